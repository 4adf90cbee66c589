"""The least interval between following trains at one steady speed. Metres, km/h and minutes."""

from dataclasses import dataclass
from math import floor

_MINUTES_A_DAY = 1440


def running_time(metres: float, speed: float) -> float:
    return 0.06 * metres / speed


def fixed_block(train: float, speed: float, block: float, aspects: int = 3) -> float:
    """The follower sees only green while it keeps as many blocks behind as the signals have aspects."""
    return running_time(aspects * block + train, speed)


def braking_needed(speed: float, block: float, aspects: int = 3) -> float:
    """In m/s², to stop between the first signal that is not green and the one at stop."""
    return (speed / 3.6) ** 2 / (2 * (aspects - 2) * block)


@dataclass(frozen=True)
class MovingBlock:
    braking: float = 1.0
    """In m/s²."""
    protection: float = 200
    length_error: float = 10
    position_error: float = 15
    """Of each of the two trains."""
    equipment_delay: float = 0.0833
    brake_delay: float = 0.2
    gradient_allowance: float = 0.7

    def terms(self, train: float, speed: float) -> dict[str, float]:
        """What the interval is the sum of."""
        return {
            # The whole time to stop, as published: 0.0046 is 1 / (3.6 * 60), rounded.
            "braking": 0.0046 * speed / self.braking,
            "protection": running_time(self.protection, speed),
            "train": running_time(train, speed),
            "errors": running_time(self.length_error + 2 * self.position_error, speed),
            "equipment_delay": self.equipment_delay,
            "brake_delay": self.brake_delay,
            "gradient_allowance": self.gradient_allowance,
        }

    def interval(self, train: float, speed: float) -> float:
        return sum(self.terms(train, speed).values())


def trains_per_day(interval: float) -> int:
    """Rounding first keeps an interval that divides the day exactly from losing a train."""
    return floor(round(_MINUTES_A_DAY / interval, 9))
