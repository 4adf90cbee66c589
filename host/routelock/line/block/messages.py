"""What the radio's safety frames carry, as docs/line.md specifies it.

Distances are on the train's own odometer, so a message means the same however long it was on its way.
On the air they are decimetres.
"""

import struct
from hashlib import sha256
from math import ceil, floor
from typing import NamedTuple

from ...station import Station

FORMAT = 1
AUTHORITY_SIZE = 128

# Number, mission, flags, end, the first and last doubt, and how many restrictions follow.
_AUTHORITY = struct.Struct(">IBBiiiB")
_RESTRICTION = struct.Struct(">iiH")
MAX_RESTRICTIONS = (AUTHORITY_SIZE - _AUTHORITY.size) // _RESTRICTION.size
# The acknowledgement: the authority's number and mission. Then the report.
_REPORT = struct.Struct(">IB" + "IIiiHHH" + "B")
REPORT_SIZE = _REPORT.size

_DOUBTFUL, _CLOSE_UP = 1, 2
_MOST_NEIGHBOURS = 4
_MOST_SEEN = 0xFFFF


class Whereabouts(NamedTuple):
    element: str
    rear: str
    """The neighbour that it was entered from."""
    metres: float
    """Into the element. More than its length once the head has left the layout."""


class Report(NamedTuple):
    head: Whereabouts
    odometer: float
    length: float
    speed: float
    """In m/s."""
    complete: bool = True
    seen: float = 0
    """Metres ahead that the driver confirms to be free."""
    mission: int = 0
    """Changes when the train reverses, and its odometer with it."""
    acknowledged: int = 0
    """The number of the last authority that it accepted."""
    holds: float = 0
    """Where that one ends, as the train has taken it."""


class Restriction(NamedTuple):
    start: float
    end: float
    kmh: float


class MovementAuthority(NamedTuple):
    end: float
    restrictions: tuple[Restriction, ...] = ()
    doubt: tuple[float, float] | None = None
    """The first and the last place that is barred, unless the train's own passage since its report barred it."""
    close_up: bool = False
    """It leads past a block signal at stop, or into an occupied section, behind another train."""
    number: int = 0
    """0 grants nothing, and only asks for a report."""
    mission: int = 0

    def end_for(self, head: float, margin: float) -> float:
        """Only the train knows whether it has passed the places in doubt."""
        return self.end if not self.doubt or head >= self.doubt[1] else min(self.end, self.doubt[0] - margin)


def encode_authority(authority: MovementAuthority) -> bytes:
    """Rounded to the safe side, but for the last doubt: a train that has just passed it must not be stopped."""
    first, last = authority.doubt or (0, 0)
    flags = _DOUBTFUL * bool(authority.doubt) | _CLOSE_UP * authority.close_up
    places = (floor(10 * place) for place in (authority.end, first, last))
    body = _AUTHORITY.pack(authority.number, authority.mission, flags, *places, len(authority.restrictions))
    for start, end, kmh in authority.restrictions:
        body += _RESTRICTION.pack(floor(10 * start), ceil(10 * end), floor(kmh))
    return body.ljust(AUTHORITY_SIZE, b"\0")


def decode_authority(payload: bytes) -> MovementAuthority | None:
    number, mission, flags, end, first, last, count = _AUTHORITY.unpack_from(payload)
    if count > MAX_RESTRICTIONS:
        return None
    listed = _RESTRICTION.iter_unpack(payload[_AUTHORITY.size :][: count * _RESTRICTION.size])
    restrictions = tuple(Restriction(start / 10, stop / 10, kmh) for start, stop, kmh in listed)
    doubt = (first / 10, last / 10) if flags & _DOUBTFUL else None
    return MovementAuthority(end / 10, restrictions, doubt, bool(flags & _CLOSE_UP), number, mission)


class TrackMap:
    """The numbering of the layout that both ends must share. `digest` is their link's configuration."""

    def __init__(self, station: Station) -> None:
        self._elements = list(station.elements.values())
        self._numbers = {element.name: number for number, element in enumerate(self._elements)}
        layout = [(each.name, each.neighbours, station.length_of(each.name)) for each in self._elements]
        self.digest = sha256(repr((FORMAT, layout)).encode()).digest()[:8]

    def encode_report(self, report: Report) -> bytes:
        number = self._numbers[report.head.element]
        joint = number * _MOST_NEIGHBOURS + self._elements[number].neighbours.index(report.head.rear)
        return _REPORT.pack(
            report.acknowledged,
            report.mission,
            joint,
            round(10 * report.head.metres),
            round(10 * report.odometer),
            ceil(10 * report.holds),
            ceil(report.length),
            ceil(100 * report.speed),
            floor(min(report.seen, _MOST_SEEN)),
            report.complete,
        )

    def decode_report(self, payload: bytes) -> Report | None:
        """None if it names no place on this layout."""
        number, mission, joint, metres, odometer, holds, length, speed, seen, complete = _REPORT.unpack(
            payload
        )
        index, side = divmod(joint, _MOST_NEIGHBOURS)
        if index >= len(self._elements) or side >= len(self._elements[index].neighbours):
            return None
        element = self._elements[index]
        head = Whereabouts(element.name, element.neighbours[side], metres / 10)
        return Report(
            head, odometer / 10, length, speed / 100, complete == 1, seen, mission, number, holds / 10
        )
