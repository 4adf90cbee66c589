"""`--plot FILE`. Matplotlib is slow to import, so that waits until a plot is asked for."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING

from ...reading import InputError
from ...reading.problems import printable, quoted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SUFFIXES = ".svg", ".png", ".pdf"


def add_plot(parser: ArgumentParser, shows: str) -> None:
    parser.add_argument("--plot", metavar="FILE", type=_picture, help=f"draw {shows}, as .svg, .png or .pdf")


def _picture(text: str) -> Path:
    if Path(text).suffix.lower() not in _SUFFIXES:
        raise ArgumentTypeError(f"cannot be {printable(quoted(text))}; end its name with .svg, .png or .pdf")
    return Path(text)


@contextmanager
def plot(path: Path, title: str, x: str, y: str) -> Iterator["Axes"]:
    """Whatever is drawn with a label gets into the legend."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 5), dpi=120, layout="constrained")
    axes = figure.subplots()
    axes.set(title=title, xlabel=x, ylabel=y)
    axes.grid(alpha=0.3)
    axes.margins(x=0)
    yield axes
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    picture = BytesIO()
    figure.savefig(picture, format=path.suffix[1:].lower())
    try:
        path.write_bytes(picture.getvalue())
    except OSError as error:
        fix = "Give --plot a file in a folder that you can write to."
        raise InputError.of(f"cannot write the file: {error.strerror}", fix, str(path)) from None


def spread(low: float, high: float, steps: int = 200) -> list[float]:
    return [low + (high - low) * step / steps for step in range(steps + 1)]
