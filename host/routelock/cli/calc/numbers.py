"""Numbers on the command line. Each has both bounds, so no formula meets nan, infinity or an overflow."""

from argparse import ArgumentTypeError
from collections.abc import Callable

from ...reading.problems import printable, quoted


def number(low: float, high: float, unit: str = "") -> Callable[[str], float]:
    """An argument's `type`: from `low` to `high`, both included."""

    def read(text: str) -> float:
        return _within(text, low, high, "a number", unit)

    return read


def whole(low: int, high: int, unit: str = "") -> Callable[[str], int]:
    def read(text: str) -> int:
        return int(_within(text, low, high, "a whole number", unit, float.is_integer))

    return read


def _within(
    text: str, low: float, high: float, kind: str, unit: str, fits: Callable[[float], bool] = lambda _: True
) -> float:
    try:
        if (value := float(text)) == 0 and any(digit in "123456789" for digit in text.lower().split("e")[0]):
            raise ArgumentTypeError(f"{quoted(text)} is too small to tell from 0; write 0, or 1e-300 or more")
        if low <= value <= high and fits(value):
            return value + 0.0  # Never minus zero.
        how = ""
    except ValueError:
        how = ", with no commas" if "," in text else ", with no unit" if text[:1].isdigit() else ""
    wanted = f"{kind}{unit and ' of ' + unit} from {low:.12g} to {high:.12g}{how}"
    raise ArgumentTypeError(f"cannot be {printable(quoted(text))}; write {wanted}")
