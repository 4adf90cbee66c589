"""A track circuit as a chain of two-ports: the feed, the rails with wheelsets across them, and the relay.

Lengths are metres from the feed end. Impedances are in ohms, the rails' in ohms a km and the ballast's in ohm-km.
"""

from cmath import cosh, rect, sinh, sqrt
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import radians
from typing import NamedTuple

from .roots import boundary

GOOD_SHUNT = 0.06
"""The most that a clean wheelset is taken to have."""
DRY_BALLAST = 50.0
BALLASTS = 0.01, 1000.0
SHUNTS = 0.001, 1000.0
"""The least and the greatest that the model takes."""

_POSITIONS = 200


class TwoPort(NamedTuple):
    a: complex
    b: complex
    c: complex
    d: complex

    def then(self, other: "TwoPort") -> "TwoPort":
        a, b, c, d = self
        return TwoPort(
            a * other.a + b * other.c,
            a * other.b + b * other.d,
            c * other.a + d * other.c,
            c * other.b + d * other.d,
        )


@dataclass(frozen=True)
class Circuit:
    length: float
    rail: float = 0.5
    rail_angle: float = 52
    feed_resistance: float = 0.5
    relay_resistance: float = 1
    pick_up: float = 1
    """In volts."""
    release: float = 0.5
    """The share of `pick_up` below which a relay that is up drops."""
    design_ballast: float = 1
    reserve: float = 1.2
    """The feed is set so that on the design's ballast the relay gets this many times `pick_up`."""

    @property
    def drop_away(self) -> float:
        return self.release * self.pick_up

    @cached_property
    def feed(self) -> float:
        return self.reserve * self.pick_up * self._attenuation(self.rails(self.design_ballast))

    def rails(self, ballast: float, shunt: float = GOOD_SHUNT, wheelsets: Iterable[float] = ()) -> TwoPort:
        """From end to end, with a wheelset of resistance `shunt` at each of those places."""
        series = rect(self.rail, radians(self.rail_angle))
        gamma, impedance = sqrt(series / ballast), sqrt(series * ballast)

        def line(metres: float) -> TwoPort:
            along, across = cosh(gamma * metres / 1000), sinh(gamma * metres / 1000)
            return TwoPort(along, impedance * across, across / impedance, along)

        places = [*sorted(wheelsets), self.length]
        whole, wheelset = line(places[0]), TwoPort(1, 0, 1 / shunt, 1)
        for near, far in pairwise(places):
            whole = whole.then(wheelset).then(line(far - near))
        return whole

    def volts(self, ballast: float, shunt: float = GOOD_SHUNT, wheelsets: Iterable[float] = ()) -> float:
        """At the relay."""
        return self.feed / self._attenuation(self.rails(ballast, shunt, wheelsets))

    def is_up(self, volts: float, was_up: bool) -> bool:
        """Between its two thresholds a relay stays as it was. Up is clear."""
        return volts >= (self.drop_away if was_up else self.pick_up)

    def profile(self, ballast: float, shunt: float) -> list[tuple[float, float]]:
        """Places from end to end, each with what one wheelset there leaves at the relay."""
        places = (self.length * step / _POSITIONS for step in range(_POSITIONS + 1))
        return [(place, self.volts(ballast, shunt, [place])) for place in places]

    def worst_place(self, ballast: float, shunt: float) -> float:
        return max(self.profile(ballast, shunt), key=lambda each: each[1])[0]

    def unseen(self, ballast: float, shunt: float) -> list[tuple[float, float]]:
        """The stretches in which one wheelset does not drop the relay."""

        def missed(place: float) -> bool:
            return self.is_up(self.volts(ballast, shunt, [place]), True)

        states = [(place, self.is_up(volts, True)) for place, volts in self.profile(ballast, shunt)]
        edges = [0.0] if states[0][1] else []
        for (near, before), (far, after) in pairwise(states):
            if before != after:
                edges.append(boundary(missed, near, far) if before else boundary(missed, far, near))
        edges += [self.length] if states[-1][1] else []
        return list(zip(edges[::2], edges[1::2], strict=True))

    def shunt_sensitivity(self, ballast: float) -> float | None:
        """The greatest resistance that drops the relay wherever it stands. None if the relay is down anyway."""
        if not self.is_up(self.volts(ballast), True):
            return None

        def seen(shunt: float) -> bool:
            return not any(self.is_up(volts, True) for _, volts in self.profile(ballast, shunt))

        return boundary(seen, 0, SHUNTS[1])

    def least_ballast(self, was_up: bool) -> float | None:
        """On which the relay of an empty section holds, or picks up. None if it does on any."""

        def clear(ballast: float) -> bool:
            return self.is_up(self.volts(ballast), was_up)

        return None if clear(BALLASTS[0]) else boundary(clear, self.design_ballast, BALLASTS[0])

    def _attenuation(self, rails: TwoPort) -> float:
        load = self.relay_resistance
        return abs(rails.a + rails.b / load + self.feed_resistance * (rails.c + rails.d / load))
