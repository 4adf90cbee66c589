"""Finding the examples, board profiles and threat scenarios that come with routelock."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]


def shipped(path: str) -> Path:
    """`path` is as in the repository. A wheel carries those folders inside the package."""
    installed = _PACKAGE / "_data"
    return (installed if installed.is_dir() else _PACKAGE.parents[1]) / path
