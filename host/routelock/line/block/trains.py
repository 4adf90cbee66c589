"""What the centre knows of each train: where it is, what it has been granted, and what it has left empty."""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from ...station import Position
from .messages import Report
from .outlook import Outlook
from .session import FRESH_MS

POSITION_ERROR = 15.0
LENGTH_ERROR = 10.0
TAIL_ERROR = POSITION_ERROR + LENGTH_ERROR
# In m/s², more than any train has.
_MOST_ACCELERATION = 1.5
# A report gives two distances, each rounded.
_ROUNDING = 0.25


class Leg(NamedTuple):
    """One element of a train's path. `start` and `end` are on its odometer."""

    element: str
    section: str
    rear: str
    onward: str
    position: Position | None
    start: float
    end: float


def leg_from(outlook: Outlook, rear: str, name: str, start: float) -> Leg | None:
    """None at the end of the track, and at facing points that are not detected."""
    element = outlook.station.elements.get(name)
    ways = element.ways(rear) if element else []
    if len(ways) > 1:
        ways = [way for way in ways if way[1] == outlook.lie(name)]
    if not (element and ways):
        return None
    return Leg(name, element.section, rear, *ways[0], start, start + outlook.station.length_of(name))


class Traffic:
    """The trains whose paths run over each element."""

    def __init__(self) -> None:
        self._on: dict[str, dict[Known, Leg]] = {}

    def on(self, element: str) -> dict["Known", Leg]:
        return self._on.setdefault(element, {})

    def others(self, train: "Known", element: str) -> Iterator[tuple["Known", Leg]]:
        return (pair for pair in self.on(element).items() if pair[0] is not train)


class Known:
    """A train that has reported. All distances are on its odometer."""

    def __init__(self, report: Report, traffic: Traffic) -> None:
        self._traffic = traffic
        self.report = report
        self.heard_at = 0
        self.taken_after = 0
        """The report was made no earlier."""
        self.path: list[Leg] = []
        """From behind its tail to beyond all that it has been granted."""
        self.tail = report.odometer - report.length
        self.free_to = report.odometer
        """The track ahead has been proved empty this far, and nothing but this train has been let into it."""
        self.behind_train = False
        """Whether that proof ends at the tail of a train."""
        self.leaders: dict[str, Known] = {}
        """For each occupied section that it is let into, the train that it follows there."""
        self.swept = self.tail, self.tail
        """The stretch that it has left while complete, and that no follower has taken over."""
        self._unanswered: dict[int, float] = {}

    @property
    def head(self) -> float:
        return self.report.odometer

    @property
    def granted(self) -> float:
        """As far as it may believe that it can go. A shorter authority counts only once it is acknowledged."""
        return max(self.head, self.report.holds, *self._unanswered.values())

    def grant(self, number: int, end: float) -> None:
        self._unanswered[number] = end

    def fresh(self, now: int) -> bool:
        return now - self.heard_at < FRESH_MS

    def reach(self, now: int) -> float:
        """As far as it can have got since it made its report."""
        seconds = (now - self.taken_after) / 1000
        return self.head + POSITION_ERROR + (self.report.speed + _MOST_ACCELERATION * seconds / 2) * seconds

    def hear(self, report: Report, outlook: Outlook, now: int, taken_after: int) -> None:
        before, self.report, self.heard_at, self.taken_after = self.report, report, now, taken_after
        self._unanswered = {n: end for n, end in self._unanswered.items() if n > report.acknowledged}
        self.tail = report.odometer - report.length
        element, rear, metres = report.head
        start = report.odometer - metres
        if not any(
            (leg.element, leg.rear) == (element, rear) and abs(leg.start - start) < _ROUNDING
            for leg in self.path
        ):
            self._start_path(leg_from(outlook, rear, element, start))
        if report.holds < report.odometer - _ROUNDING:  # It has overrun, or runs on sight.
            self.free_to = report.odometer
        if report.complete:
            whole_throughout = report.length == before.length
            self.swept = min(self.swept[0], self.tail) if whole_throughout else self.tail, self.tail
        elif report.length != before.length:
            self.swept = inf, -inf
        if report.seen:
            self.prove(report.odometer + report.seen)

    def prove(self, to: float, behind_train: bool = False) -> None:
        if to > self.free_to:
            self.free_to, self.behind_train = to, behind_train

    def extend(self, outlook: Outlook) -> Leg | None:
        """Add a leg, as the points now lie. On a loop the path never meets itself."""
        last = self.path[-1]
        leg = leg_from(outlook, last.element, last.onward, last.end)
        if leg is None or self in self._traffic.on(leg.element):
            return None
        self._add(leg)
        return leg

    def shed(self, outlook: Outlook) -> None:
        """Forget the legs that it has left, and those ahead that it no longer has a right to."""
        path, granted = self.path, self.granted
        if not self.fresh(outlook.now):  # The sections tell how far a silent train has got.
            for leg in path:
                if leg.end > self.tail and not outlook.settled(leg.section):
                    break
                self.tail = max(self.tail, leg.end)
        rearmost = min(self.tail - TAIL_ERROR, self.head)
        under_tail = next((leg.section for leg in path if leg.end > rearmost), None)
        # A follower takes a section over from its joint, so the whole of that one is kept.
        while len(path) > 1 and path[0].end <= rearmost and path[0].section != under_tail:
            self._drop(0)
        while path and path[-1].start > granted + _ROUNDING:
            self._drop(-1)

    def leave(self) -> None:
        while self.path:
            self._drop(-1)

    def _start_path(self, leg: Leg | None) -> None:
        """It is not where it was led. What lies behind its head is left to the sections."""
        self.leave()
        self.free_to, self.behind_train, self.leaders = self.head, False, {}
        self.swept = self.tail, self.tail
        if leg:
            self._add(leg)

    def _add(self, leg: Leg) -> None:
        self.path.append(leg)
        self._traffic.on(leg.element)[self] = leg

    def _drop(self, index: int) -> None:
        del self._traffic.on(self.path.pop(index).element)[self]
