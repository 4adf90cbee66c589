"""What was examined, and by what."""

from collections.abc import Mapping
from hashlib import sha256
from pathlib import Path

import micropython_oc
import routelock
import routelock_hil

from ..run import Run, file_digest


def identify(run: Run, files: Mapping[str, str], command: str) -> dict[str, str]:
    """`files` are those that were read besides the station's, by what each is."""
    facts = {name: value for name, value in run.facts.items() if name != "station"}
    first = {
        name: facts.pop(name, "unknown: it came from a pipe") for name in ("station file", "station SHA-256")
    }
    for what, file in files.items():
        first |= {what: file, f"{what} SHA-256": file_digest(file) or "unknown: it came from a pipe"}
    return first | facts | {"program SHA-256": _program(), "command": command}


def _program() -> str:
    """Of all the Python source, since a clone keeps one version number through many changes."""
    digest = sha256()
    for package in routelock, routelock_hil, micropython_oc:
        folder = Path(package.__path__[0])
        for name in sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.py")):
            if not name.startswith("_data/"):
                digest.update(name.encode() + sha256((folder / name).read_bytes()).digest())
    return digest.hexdigest()
