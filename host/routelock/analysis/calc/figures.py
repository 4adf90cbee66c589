"""Writing very small numbers."""

from decimal import MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal


def scientific(value: Decimal | float, digits: int = 5, rounding: str = ROUND_HALF_EVEN) -> str:
    """As in `2.2376e-11`, with no zeros at the end."""
    rounded = Context(digits, rounding, MIN_EMIN).normalize(Decimal(str(value)))
    return f"{rounded:e}".replace("e+", "e") if rounded else "0"


def at_most(value: Decimal, digits: int = 3) -> str:
    """Rounded so that a bound stays one."""
    return scientific(value, digits, ROUND_CEILING)


def at_least(value: Decimal, digits: int = 3) -> str:
    return scientific(value, digits, ROUND_FLOOR)
