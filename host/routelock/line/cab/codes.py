"""What each cab code means. A higher code never allows less than a lower one."""

from enum import StrEnum
from typing import NamedTuple

KMH = 1 / 3.6
"""In m/s, which every speed is unless it says otherwise."""


class Category(StrEnum):
    FREIGHT = "freight"
    PASSENGER = "passenger"
    HIGH_SPEED = "high-speed"


class Light(StrEnum):
    """The cab light. Red and white are the unit's own, for a code that was lost."""

    DARK = "dark"
    WHITE = "white"
    RED = "red"
    RED_YELLOW = "red-yellow"
    YELLOW = "yellow"
    GREEN = "green"


class Meaning(NamedTuple):
    light: Light
    kmh: tuple[int, int, int]
    """For each category, the speed at which it may pass the signal ahead."""

    def speed(self, category: Category) -> float:
        return self.kmh[_COLUMNS[category]] * KMH


_COLUMNS = {category: column for column, category in enumerate(Category)}

CODES = {
    1: Meaning(Light.RED_YELLOW, (0, 0, 0)),
    2: Meaning(Light.YELLOW, (25, 25, 25)),
    3: Meaning(Light.YELLOW, (50, 50, 50)),
    4: Meaning(Light.YELLOW, (50, 80, 80)),
    5: Meaning(Light.YELLOW, (80, 80, 80)),
    6: Meaning(Light.YELLOW, (80, 120, 120)),
    7: Meaning(Light.YELLOW, (90, 120, 120)),
    8: Meaning(Light.YELLOW, (90, 140, 140)),
    9: Meaning(Light.GREEN, (90, 140, 140)),
    10: Meaning(Light.GREEN, (90, 160, 160)),
    11: Meaning(Light.GREEN, (90, 160, 180)),
    12: Meaning(Light.GREEN, (90, 160, 200)),
    13: Meaning(Light.GREEN, (90, 160, 220)),
    14: Meaning(Light.GREEN, (90, 160, 250)),
}
"""15 and 16 are reserved. 16 would be the word 0000."""

STOP = 1
PRELIMINARY = 4
CAUTION = 6
CLEAR = 9


class Turnout(NamedTuple):
    code: int
    """Up to the signal that leads over its diverging leg."""
    warning: int
    """In the block before that."""


TURNOUTS = {9: Turnout(2, 6), 11: Turnout(3, 6), 18: Turnout(5, 7), 22: Turnout(7, 7)}
"""By the N of the ratio 1/N."""


def turnout_speed(turnout: int, category: Category) -> float:
    """Over the diverging leg. The code holds a train to it at the signal, and the track map must from there on."""
    return CODES[TURNOUTS[turnout].code].speed(category)
