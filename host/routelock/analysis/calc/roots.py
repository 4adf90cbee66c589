"""Finding where something stops being true."""

from collections.abc import Callable

_HALVINGS = 60


def boundary(holds: Callable[[float], bool], inside: float, outside: float) -> float:
    """The last value at which it holds on the way from `inside`, where it does, to `outside`, where it does not."""
    for _ in range(_HALVINGS):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    return inside
