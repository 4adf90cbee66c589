"""A layout: elements joined to their neighbours, and signals at the joints."""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from ..reading import Place, Problem
from .drawing_model import DrawingHints
from .hardware import BoardSpec, Settings
from .modbus_model import Device, Modbus
from .radio_block_model import TURNOUT_KMH, RadioBlock
from .user_logic_model import UserLogic

if TYPE_CHECKING:
    from .lines import Line

LINE = "line"
BUFFER = "buffer"
TRACK_ENDS = (LINE, BUFFER)
FITTING_LENGTH = 30.0
"""Metres over a point or a diamond, for which the station file has no length."""


class Position(StrEnum):
    PLUS = "plus"
    MINUS = "minus"

    @property
    def other(self) -> "Position":
        return Position.MINUS if self is Position.PLUS else Position.PLUS


class SignalKind(StrEnum):
    ENTRY = "entry"
    EXIT = "exit"
    BLOCK = "block"
    SHUNT = "shunt"


# A way through an element: the neighbour that it leads to, and the position that a point needs for it.
Way = tuple[str, Position | None]


@dataclass(frozen=True)
class Track:
    name: str
    section: str
    ends: tuple[str, str]
    length: float
    siding: bool = False

    @property
    def neighbours(self) -> tuple[str, ...]:
        return self.ends

    def ways(self, came_from: str) -> list[Way]:
        return [(_far_end(self.ends, came_from), None)]


@dataclass(frozen=True)
class Point:
    name: str
    section: str
    toe: str
    plus: str
    minus: str
    foul: tuple[str, ...] = ()
    """The neighbours whose joint is so near that a vehicle beyond it fouls the other road."""
    coupled: str | None = None
    """The point that it moves and locks together with."""
    hand: bool = False
    """It has an electric lock in place of a motor."""
    turnout: int = field(default=9, repr=False)
    """The N of its ratio, 1/N. Only cab codes and speeds depend on it."""

    @property
    def neighbours(self) -> tuple[str, ...]:
        return self.toe, self.plus, self.minus

    def ways(self, came_from: str) -> list[Way]:
        if came_from == self.toe:
            return [(self.plus, Position.PLUS), (self.minus, Position.MINUS)]
        return [(self.toe, Position.PLUS if came_from == self.plus else Position.MINUS)]


@dataclass(frozen=True)
class Diamond:
    name: str
    section: str
    a: tuple[str, str]
    b: tuple[str, str]
    foul: tuple[str, ...] = ()

    @property
    def neighbours(self) -> tuple[str, ...]:
        return self.a + self.b

    def ways(self, came_from: str) -> list[Way]:
        return [(_far_end(self.a if came_from in self.a else self.b, came_from), None)]


Element = Track | Point | Diamond


def _far_end(ends: tuple[str, str], near: str) -> str:
    return ends[1] if near == ends[0] else ends[0]


@dataclass(frozen=True)
class Signal:
    """Stands between the elements `rear` and `ahead`, and governs moves that way."""

    name: str
    kind: SignalKind
    rear: str
    ahead: str
    shunt: bool = False
    """Whether shunt routes start here: at every shunt signal, and at exit signals marked so."""
    overlap: float = 0
    """Metres beyond it that a train route up to it locks and proves clear."""

    @property
    def main(self) -> bool:
        return self.kind is not SignalKind.SHUNT


@dataclass(frozen=True)
class LevelCrossing:
    name: str
    tracks: tuple[str, ...]
    approach: float = 1000
    """On the open line, the metres each side within which a train closes the road."""
    clear_delay: int = 3_000
    """The station's. The board holds it, so a scenario's own timers leave it alone."""


@dataclass(frozen=True)
class Timers:
    """All in milliseconds."""

    cancel: int = 6_000
    approach_train: int = 180_000
    approach_shunt: int = 60_000
    emergency_release: int = 180_000
    clear_delay: int = 3_000
    point_throw: int = 10_000
    crossing_warning: int = 30_000
    overlap_release: int = 60_000
    cycle: int = 50


@dataclass(frozen=True)
class Station:
    name: str
    elements: dict[str, Element]
    signals: dict[str, Signal]
    level_crossings: dict[str, LevelCrossing] = field(default_factory=dict)
    timers: Timers = Timers()
    hardware: Settings = field(default_factory=Settings)
    boards: dict[str, BoardSpec] = field(default_factory=dict)
    axle_counters: tuple[str, ...] = ()
    """The sections that have them in place of a track circuit."""
    spare_inputs: tuple[str, ...] = ()
    """Those wired to a board, then those polled."""
    spare_relays: tuple[str, ...] = ()
    user_logic: UserLogic = field(default_factory=UserLogic)
    modbus: Modbus = field(default_factory=Modbus)
    excluded: tuple[str, ...] = ()
    radio_block: RadioBlock = field(default_factory=RadioBlock)
    drawing: DrawingHints = field(default_factory=DrawingHints, compare=False, repr=False)
    path: Path | None = field(default=None, compare=False)
    """The file that it came from. The pin lock and the user's profiles are found from there."""
    places: dict[tuple[str, str], Place] = field(default_factory=dict, compare=False, repr=False)
    """Where each (kind, name) was written, for the messages of later checks."""
    warnings: tuple[Problem, ...] = field(default=(), compare=False, repr=False)

    @cached_property
    def tracks(self) -> dict[str, Track]:
        return {name: element for name, element in self.elements.items() if isinstance(element, Track)}

    @cached_property
    def points(self) -> dict[str, Point]:
        return {name: element for name, element in self.elements.items() if isinstance(element, Point)}

    @cached_property
    def sections(self) -> dict[str, list[str]]:
        """The elements in each detection section."""
        sections: dict[str, list[str]] = {}
        for element in self.elements.values():
            sections.setdefault(element.section, []).append(element.name)
        return sections

    @cached_property
    def polled_inputs(self) -> dict[str, Device]:
        """The spare inputs that have no pin, and no protection by the safety protocol."""
        return {name: device for device in self.modbus.devices for name in device.inputs}

    @cached_property
    def signal_at(self) -> dict[tuple[str, str], Signal]:
        """The signal that governs the move from one element to the next."""
        return {(signal.rear, signal.ahead): signal for signal in self.signals.values()}

    @cached_property
    def areas(self) -> dict[str, str]:
        """For each element, the station or stretch of open line that it is in, named by its first element.

        Entry signals are the boundaries.
        """
        entries = [signal for signal in self.signals.values() if signal.kind is SignalKind.ENTRY]
        boundaries = {frozenset((signal.rear, signal.ahead)) for signal in entries}
        areas: dict[str, str] = {}
        for first in self.elements:
            reached = [first]
            while reached:
                name = reached.pop()
                if name in self.elements and name not in areas:
                    areas[name] = first
                    neighbours = self.elements[name].neighbours
                    reached += [other for other in neighbours if frozenset((name, other)) not in boundaries]
        return areas

    @cached_property
    def lines(self) -> dict[str, "Line"]:
        """For each track that is in one, its stretch of line with block signals."""
        from .lines import find_lines

        return find_lines(self)

    @cached_property
    def guarded_tracks(self) -> set[str]:
        """Those that only a locked route may run over: by a foul joint, or over a station's level crossing."""
        fittings = (element for element in self.elements.values() if not isinstance(element, Track))
        crossings = filter(self.in_station, self.level_crossings.values())
        return {name for element in fittings for name in element.foul}.union(
            *(each.tracks for each in crossings)
        )

    @cached_property
    def _station_areas(self) -> set[str]:
        return {
            self.areas[signal.ahead] for signal in self.signals.values() if signal.kind is SignalKind.ENTRY
        }

    def in_station(self, crossing: LevelCrossing) -> bool:
        """Whether it lies within some station's entry signals. If not, it is on the open line."""
        return any(self.areas[track] in self._station_areas for track in crossing.tracks)

    def section_of(self, element: str) -> str:
        return self.elements[element].section

    def length_of(self, element: str) -> float:
        return self.tracks[element].length if element in self.tracks else FITTING_LENGTH

    def speed_limit(self, element: str, position: Position | None) -> float:
        """In km/h, for an equipped train on an element that lies so."""
        block = self.radio_block
        diverging = TURNOUT_KMH[self.points[element].turnout] if position is Position.MINUS else block.speed
        return min(block.speed, block.speeds.get(element, block.speed), diverging)

    def place(self, kind: str, name: str) -> Place:
        return self.places.get((kind, name), Place())
