"""Braking curves, on level track."""

from dataclasses import dataclass
from math import inf, sqrt
from typing import NamedTuple


class Limit(NamedTuple):
    """A speed not to be exceeded from so many metres ahead. At 0 or less it is in force."""

    distance: float
    speed: float


@dataclass(frozen=True)
class Braking:
    service: float = 0.8
    """The m/s² that a driver is expected to brake at."""
    emergency: float = 1.2
    """The m/s² that the brake valve is sure to give."""
    delay: float = 1.0
    """Seconds from passing a curve to full braking, the unit's own step included."""
    margin: float = 5.0
    """Metres short of a limit at which the permitted speed reaches it."""

    def __post_init__(self) -> None:
        if not (
            0 < self.service <= self.emergency < inf and 0 <= self.delay < inf and 0 <= self.margin < inf
        ):
            raise ValueError("braking needs 0 < service <= emergency, and a delay and a margin of 0 or more")

    def permitted(self, limit: Limit) -> float:
        """The speed from which a driver meets the limit, with as long to react as the brake takes to act."""
        return _curve(limit.distance - self.margin, limit.speed, self.service, 2 * self.delay)

    def intervention(self, limit: Limit) -> float:
        """The speed above which only the emergency brake, applied now, still meets it."""
        return _curve(limit.distance, limit.speed, self.emergency, self.delay)


def _curve(distance: float, target: float, deceleration: float, delay: float) -> float:
    """The v for which v · delay + (v² - target²) / (2 · deceleration) is the distance."""
    if not distance > 0:
        return target
    lag = deceleration * delay
    return max(target, sqrt(lag * lag + target * target + 2 * deceleration * distance) - lag)
