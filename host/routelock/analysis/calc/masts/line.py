"""A line for radio planning, and how well two neighbouring masts serve the track between them. Metres and km/h.

The loss depends on the distance and on the ground where the train is, as in Hata's model. So the nearest mast is
always the strongest, and what happens between two masts depends on those two alone.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..propagation import Propagation

Floats = NDArray[np.float64]


class Ground(NamedTuple):
    propagation: Propagation
    sigma: float
    """Of the slow fading, in dB."""
    speed: float


class Stretch(NamedTuple):
    start: float
    end: float
    ground: Ground


@dataclass(frozen=True)
class Line:
    stretches: tuple[Stretch, ...]
    """In order, from 0 to the end, with no gap."""
    forbidden: tuple[tuple[float, float], ...] = ()
    """No new mast stands between these places, or at either."""
    existing: tuple[float, ...] = ()

    @property
    def length(self) -> float:
        return self.stretches[-1].end


@dataclass(frozen=True)
class Needs:
    coverage: float = 0.95
    sigmas: float = 1.645
    """The fading margin."""
    handover_s: float = 10
    step: float = 50
    """Between candidate sites."""


class Survey:
    """Its methods take arrays of places, since the search asks about a million pairs of sites."""

    def __init__(self, line: Line, needs: Needs) -> None:
        self.line, self.needs = line, needs
        grounds = [stretch.ground for stretch in line.stretches]
        self._edges = np.array([0, *(stretch.end for stretch in line.stretches)], float)
        self._reach = np.array([each.propagation.reach() for each in grounds], float)
        self._covers = np.array(
            [each.propagation.reach(needs.sigmas * each.sigma) for each in grounds], float
        )
        self._share = np.array([each.propagation.handover_share for each in grounds])
        self._pace = np.array([3.6 / each.speed for each in grounds])
        self._times = np.concatenate([[0], np.cumsum(np.diff(self._edges) * self._pace)])

    @cached_property
    def mirrored(self) -> "Survey":
        """As a train that runs the other way finds it. A place `x` there is `length - x` here."""
        length = self.line.length
        stretches = (
            Stretch(length - end, length - start, ground) for start, end, ground in self.line.stretches
        )
        return Survey(Line(tuple(stretches)[::-1]), self.needs)

    def clock(self, places: Floats) -> Floats:
        """Seconds of running from the start. Past the end, the last stretch goes on."""
        beyond = np.maximum(places - self._edges[-1], 0)
        return np.asarray(np.interp(places, self._edges, self._times) + beyond * self._pace[-1])

    def lost_at(self, masts: Floats) -> Floats:
        """Where a train that leaves each mast first finds its median power below the sensitivity."""
        lost: Floats = np.maximum(masts + self._reach[-1], self._edges[-2])
        for each in reversed(range(len(self._reach) - 1)):
            place = np.maximum(masts + self._reach[each], self._edges[each])
            lost = np.where(place < self._edges[each + 1], place, lost)
        return lost

    def handover_starts(self, old: Floats, new: Floats) -> Floats:
        """Where the new mast is first stronger by the hysteresis."""
        starts = new
        for each in self._between(old, new)[::-1]:
            place = np.maximum(old + self._share[each] * (new - old), self._edges[each])
            starts = np.where(place < self._edges[each + 1], np.minimum(place, starts), starts)
        return starts

    def uncovered(self, left: Floats, right: Floats) -> Floats:
        """The metres between two masts that lack the fading margin. An infinite place is no mast on that side."""
        total = np.zeros(np.broadcast(left, right).shape)
        for each in self._between(left, right):
            near = np.maximum(left + self._covers[each], self._edges[each])
            far = np.minimum(right - self._covers[each], self._edges[each + 1])
            total += np.maximum(far - near, 0)
        return total

    def _between(self, left: Floats, right: Floats) -> range:
        """The stretches that any of these pairs touch."""
        first, last = np.searchsorted(self._edges, [left.min(), right.max()], "right")
        return range(max(first - 1, 0), min(last, len(self._reach)))
