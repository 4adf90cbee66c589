"""Following the rails as they truly lie."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import inf

from routelock.station import Position, Station

from .devices import PointMachine

OFF_THE_RAILS = ""


@dataclass(frozen=True, slots=True)
class Piece:
    """One element as a move runs over it. `start` and `end` are metres along that move's own path."""

    element: str
    rear: str
    onward: str
    """The next element, the end of the track, or `OFF_THE_RAILS` at facing blades that lie neither way."""
    position: Position | None
    """How a point must lie for this way."""
    start: float
    end: float

    def reversed(self) -> "Piece":
        return Piece(self.element, self.onward, self.rear, self.position, -self.end, -self.start)


class Rails:
    def __init__(self, station: Station, points: Mapping[str, PointMachine]) -> None:
        self._elements = station.elements
        self._length_of = station.length_of
        self._points = points

    def piece(self, rear: str, name: str, start: float) -> Piece:
        element = self._elements.get(name)
        if element is None:  # Beyond the layout, or off the rails.
            return Piece(name, rear, name, None, start, inf)
        ways = element.ways(rear)
        if len(ways) > 1:
            ways = [way for way in ways if way[1] == self._points[name].lie] or [(OFF_THE_RAILS, None)]
        return Piece(name, rear, *ways[0], start, start + self._length_of(name))

    def beyond(self, rear: str, name: str, start: float = 0) -> Iterator[Piece]:
        """The pieces from a joint on, to the end of the track or until they come round again."""
        seen = set()
        while name in self._elements and (rear, name) not in seen:
            seen.add((rear, name))
            piece = self.piece(rear, name, start)
            yield piece
            rear, name, start = name, piece.onward, piece.end
