"""How a radio signal weakens along a line, and what that leaves for a handover. Metres, km/h, MHz and dB."""

from dataclasses import dataclass
from math import log10, pi
from typing import NamedTuple

_LIGHT = 299_792_458


def wavelength(frequency: float) -> float:
    return _LIGHT / (frequency * 1e6)


def free_space_loss(frequency: float, distance: float) -> float:
    return 20 * log10(4 * pi * distance / wavelength(frequency))


def doppler_shift(frequency: float, speed: float) -> float:
    """In Hz, heading straight for the mast."""
    return speed / 3.6 / wavelength(frequency)


class Handover(NamedTuple):
    """Distances from the old mast. If it `ends` before it `starts`, the train loses the link."""

    starts: float
    ends: float

    def seconds(self, speed: float) -> float:
        return max(self.ends - self.starts, 0) / (speed / 3.6)


@dataclass(frozen=True)
class Propagation:
    """The log-distance model, of the median power."""

    power: float = 48
    loss: float = 30
    """At one metre."""
    exponent: float = 3
    sensitivity: float = -95
    hysteresis: float = 3
    """How much stronger the next mast must be for a handover to start."""

    def received(self, distance: float) -> float:
        return self.power - self.loss - 10 * self.exponent * log10(max(distance, 1))

    def reach(self, margin: float = 0) -> float:
        """How far from a mast the power stays `margin` above the receiver's sensitivity."""
        spare = self.received(1) - self.sensitivity - margin
        return 10 ** (spare / (10 * self.exponent)) if spare >= 0 else 0

    @property
    def handover_share(self) -> float:
        """How much of the way to the next mast is behind a train when its handover starts."""
        return 1 / (1 + 10 ** (-self.hysteresis / (10 * self.exponent)))

    def handover(self, spacing: float) -> Handover:
        return Handover(spacing * self.handover_share, self.reach())

    def widest_spacing(self, speed: float, seconds: float) -> float | None:
        """That leaves so long for a handover. None if none does."""
        room = self.reach() - seconds * speed / 3.6
        return room / self.handover_share if room > 0 else None
