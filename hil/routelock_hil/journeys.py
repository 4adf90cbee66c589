"""What each equipped train did and was allowed to do, for the report's and the panel's charts."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

MAX_SAMPLES = 1000
MAX_JOURNEYS = 100
_MAX_MARKS = 1000


class Sample(NamedTuple):
    time_ms: int
    distance_m: float
    """Of the head, from where the train began."""
    speed_kmh: float
    permitted_kmh: float | None = None
    authority_m: float | None = None
    """Where the authority that the train holds ends, measured as `distance_m` is."""
    braking: bool = False
    """Whether the onboard unit has applied the brake."""
    radio_age_ms: int | None = None
    cab: str = ""
    element: str = ""
    """Under the head."""
    authority_over: tuple[str, ...] = ()
    """The elements from the head to the authority's end."""
    mode: str = ""


@dataclass
class Journey:
    """However long it lasts, it keeps at most `MAX_SAMPLES`, further and further apart."""

    train: str
    samples: list[Sample]
    """The last is always the latest."""
    marks: deque[tuple[float, str]] = field(default_factory=lambda: deque(maxlen=_MAX_MARKS))
    """The signals that it has passed, each with its distance."""
    ahead: tuple[tuple[float, str], ...] = ()
    """The next few, as the rails now lie."""
    _apart_ms: int = 1000

    @property
    def signals(self) -> list[tuple[float, str]]:
        return [*self.marks, *self.ahead]

    def add(self, sample: Sample) -> None:
        samples = self.samples
        if len(samples) > 1 and not self._worth_keeping(samples[-2], samples[-1], sample):
            samples.pop()
        samples[-1] = samples[-1]._replace(authority_over=())  # Only the latest is shown.
        samples.append(sample)
        if len(samples) > MAX_SAMPLES:
            self.samples, self._apart_ms = _every_other(samples), 2 * self._apart_ms

    def _worth_keeping(self, before: Sample, sample: Sample, after: Sample) -> bool:
        if sample.braking != before.braking:
            return True
        idle = before[1:5] == sample[1:5] == after[1:5]
        return not idle and sample.time_ms - before.time_ms >= self._apart_ms

    def thinned(self, most: int) -> "Journey":
        """A copy that is quicker to draw."""
        samples = self.samples
        while len(samples) > most:
            samples = _every_other(samples)
        return replace(self, samples=samples)


def _every_other(samples: list[Sample]) -> list[Sample]:
    """With the last, and those where the brake came on or off, unless they are many."""
    edges = {number for number, pair in enumerate(pairwise(samples), 1) if pair[0].braking != pair[1].braking}
    kept = {len(samples) - 1, *(edges if len(edges) <= len(samples) // 4 else ())}
    return [each for number, each in enumerate(samples) if not number % 2 or number in kept]


class Journeys:
    """The latest `MAX_JOURNEYS`, in the order in which they began."""

    def __init__(self) -> None:
        self._all: list[Journey] = []
        self.current: dict[str, Journey] = {}
        """The latest of each train."""

    def __iter__(self) -> Iterator[Journey]:
        return iter(self._all)

    def since(self, start_ms: int) -> list[Journey]:
        """Copies, with their times counted from then."""
        copies = []
        for journey in self._all:
            shifted = (each._replace(time_ms=each.time_ms - start_ms) for each in journey.samples)
            if samples := [each for each in shifted if each.time_ms >= 0]:
                copies.append(replace(journey, samples=samples, marks=journey.marks.copy()))
        return copies

    def record(self, train: str, sample: Sample) -> None:
        """A distance that falls begins another journey: the train has reversed, or its name is used again."""
        journey = self.current.get(train)
        if journey and sample.distance_m >= journey.samples[-1].distance_m:
            journey.add(sample)
            return
        self.current[train] = Journey(train, [sample])
        self._all.append(self.current[train])
        if len(self._all) > MAX_JOURNEYS:
            stalest = min(self._all, key=lambda each: each.samples[-1].time_ms)
            self._all = [each for each in self._all if each is not stalest]
            self.current = {each.train: each for each in self._all}

    def mark(self, train: str, distance_m: float, label: str) -> None:
        """Trains that pass the same mark are drawn on one axis."""
        if journey := self.current.get(train):
            journey.marks.append((distance_m, label))
