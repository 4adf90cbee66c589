"""A section's track relays, worked by the electrical model from where the wheelsets truly are."""

from collections.abc import Callable, Iterator, Mapping
from math import ceil
from typing import TYPE_CHECKING, NamedTuple

from routelock.analysis.calc.track_circuit import GOOD_SHUNT, Circuit
from routelock.station import Diamond, Point, Station, Track

from ..faults import Fault

if TYPE_CHECKING:
    from .track import Rails
    from .train import Train

LONGEST_CIRCUIT = 1500
"""A longer section is cut into equal circuits, and is clear when all their relays are up."""
WHEELSETS_APART = 5.0


class _Laid(NamedTuple):
    """Where an element lies in the circuit."""

    start: float
    end: float
    forward_from: tuple[str, ...]
    """The neighbours from which a train runs away from the feed."""


class TrackRelays:
    def __init__(
        self,
        station: Station,
        rails: "Rails",
        section: str,
        trains_on: Callable[[], Mapping[str, list["Train"]]],
    ) -> None:
        self._laid = _lay_out(station, rails, section)
        self._trains_on = trains_on
        length = max(each.end for each in self._laid.values())
        self._up = [True] * ceil(length / LONGEST_CIRCUIT)
        self._circuit = Circuit(length / len(self._up))
        self._ballast, self._shunt = self._circuit.design_ballast, GOOD_SHUNT
        self._worst_place = 0.0
        self._wheelsets: list[float] | None = None

    @property
    def clear(self) -> bool:
        return all(self._up)

    def spoil(self, fault: Fault, vehicle: bool) -> None:
        self.measure(vehicle)  # A relay that was down before the fault needs more to pick up.
        self._ballast, self._shunt = fault.ballast or self._ballast, fault.shunt or self._shunt
        self._worst_place = self._circuit.worst_place(self._ballast, self._shunt)
        self._wheelsets = None
        self.measure(vehicle)

    def measure(self, vehicle: bool) -> bool:
        """True if that changed what the section reads. A `vehicle` is one wheelset, where it is hardest to see."""
        wheelsets, circuit, was_clear = (
            [round(place, 0) for place in self._places()],
            self._circuit,
            self.clear,
        )
        wheelsets += [self._worst_place] * vehicle
        if wheelsets != self._wheelsets:
            self._wheelsets = wheelsets
            within: list[list[float]] = [[] for _ in self._up]
            for place in wheelsets:
                number = min(int(place / circuit.length), len(within) - 1)
                within[number].append(min(place - number * circuit.length, circuit.length))
            self._up = [
                circuit.is_up(circuit.volts(self._ballast, self._shunt, places), up)
                for places, up in zip(within, self._up, strict=True)
            ]
        return self.clear != was_clear

    def _places(self) -> Iterator[float]:
        """Of the trains' wheelsets, from the feed. A train has one at each end, and the rest evenly between."""
        trains_on = self._trains_on()
        for element, laid in self._laid.items():
            for train in trains_on.get(element, ()):
                gaps = ceil(train.length / WHEELSETS_APART)
                wheelsets = [train.head - train.length * number / gaps for number in range(gaps + 1)]
                for piece in train.pieces:
                    if piece.element == element:
                        forward = piece.rear in laid.forward_from
                        for place in wheelsets:
                            if piece.start < place <= piece.end:
                                into = place - piece.start
                                yield laid.start + into if forward else laid.end - into


def _lay_out(station: Station, rails: "Rails", section: str) -> dict[str, _Laid]:
    """End to end from the feed, which is at the first joint that the file names. Branches are bonded in series."""
    elements = {name: station.elements[name] for name in station.sections[section]}
    ways_in = [(near, name) for name, element in elements.items() for near in element.neighbours]
    waiting = sorted(ways_in, key=lambda way: way[0] in elements)[::-1]
    laid: dict[str, _Laid] = {}
    reached = 0.0
    while waiting:
        near, name = waiting.pop()
        if name in elements and name not in laid:
            laid[name] = _Laid(
                reached, rails.piece(near, name, reached).end, _same_side(elements[name], near)
            )
            reached = laid[name].end
            waiting += [(name, far) for far in elements[name].neighbours]
    return laid


def _same_side(element: Track | Point | Diamond, near: str) -> tuple[str, ...]:
    if isinstance(element, Point) and near != element.toe:
        return element.plus, element.minus
    if isinstance(element, Diamond):
        return near, (element.b if near in element.a else element.a)[0]
    return (near,)
