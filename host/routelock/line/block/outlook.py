"""What the interlocking's published values prove. A value that is missing proves nothing."""

from collections.abc import Mapping
from itertools import pairwise
from math import inf

from ...central.status import Aspect, Key, RouteState, Value
from ...routes import Route, RouteKind, RouteTable
from ...station import Position, Signal

Joint = tuple[str, str]
"""The element that a move leaves, and the one that it enters."""

_SET = RouteState.OPEN, RouteState.IN_USE
_DIRECTED = RouteState.OPEN, RouteState.LOCKED
_UNLIT = Aspect.UNKNOWN, Aspect.DARK
# For a block signal to be seen to clear, once `clear_delay` has run.
_CLEARING_MS = 1500


class Outlook:
    def __init__(self, table: RouteTable) -> None:
        self._table = table
        self.station = station = table.station
        self._values: Mapping[Key, Value] = {}
        self.now = 0
        self._detection = [(name, Key("Sections", name, "Occupied")) for name in station.sections]
        self.occupied = set(station.sections)
        self._occupied_at = dict.fromkeys(station.sections, -inf)
        self._occupied_since = dict.fromkeys(station.sections, -inf)
        self._over: dict[Joint, list[tuple[Key, Route]]] = {}
        self._directions: dict[tuple[str, int], Key] = {}
        for route in table.values():
            key, joints = Key("Routes", route.name, "State"), (station.signals[route.entry].rear, *route.path)
            if route.automatic:
                line = station.lines[joints[1]]
                self._directions[line.name, line.direction(*joints[:2])] = key
            elif route.kind is RouteKind.TRAIN:
                for joint in pairwise(joints):
                    self._over.setdefault(joint, []).append((key, route))
        self._conditions = {(each.kind, each.name) for each in station.user_logic.conditions}

    def read(self, values: Mapping[Key, Value], now: int) -> None:
        self._values, self.now = values, now
        before, self.occupied = (
            self.occupied,
            {name for name, key in self._detection if values.get(key, True)},
        )
        for name in before | self.occupied:
            self._occupied_at[name] = now
        for name in self.occupied - before:
            self._occupied_since[name] = now

    def occupied_since(self, section: str) -> float:
        return self._occupied_since[section]

    def settled(self, section: str, longer_ms: int = 0) -> bool:
        """Clear for `clear_delay`, so that a short loss of shunt is not taken for free track."""
        return self.now - self._occupied_at[section] >= self.station.timers.clear_delay + longer_ms

    def unlocked(self, section: str) -> bool:
        return not self._values.get(Key("Sections", section, "Locked"), True)

    def holds(self, point: str, position: Position) -> bool:
        """Whether it is detected and locked so, and nobody on the ground has it."""
        locked, local = (self._values.get(Key("Points", point, each)) for each in ("Locked", "LocalControl"))
        return self.lie(point) is position and bool(locked) and not local

    def lie(self, point: str) -> Position | None:
        plus, minus = (bool(self._values.get(Key("Points", point, lie))) for lie in ("Plus", "Minus"))
        return None if plus == minus else Position.PLUS if plus else Position.MINUS

    def is_set(self, joint: Joint) -> bool:
        """Whether a train route over it is open or in use, and still holds the section beyond."""
        routes = self._over.get(joint, ())
        return any(self._values.get(key) in _SET for key, _ in routes) and not self.unlocked(
            self.station.section_of(joint[1])
        )

    def open_route(self, signal: Signal) -> Route | None:
        """The route for which it is proved to show proceed."""
        if self._values.get(Key("Signals", signal.name, "Proceed")):
            for route in self._table.starting_at(signal.name):
                if route.kind is RouteKind.TRAIN and self._state(route) == RouteState.OPEN:
                    return route
        return None

    def approach(self, signal: Signal) -> set[str]:
        """The sections in which a train holds the signal's route for the approach time, if that is cancelled."""
        station = self.station
        sections = {station.section_of(signal.rear)}
        for route in self._table.ending_at(signal.name):
            if route.kind is RouteKind.TRAIN and self._state(route) in (*_SET, *_DIRECTED):
                sections.update(route.sections, [station.section_of(station.signals[route.entry].rear)])
        return sections

    def directed(self, joint: Joint, against: bool = False) -> bool:
        """Whether it leads onto a line with block signals that is locked for this way, or else `against` it."""
        line = self.station.lines.get(joint[1])
        key = line and self._directions.get((line.name, line.direction(*joint) ^ against))
        return bool(key and self._values.get(key) in _DIRECTED)

    def waiting_block(self, signal: Signal) -> Route | None:
        """The automatic route of a signal that nothing but the trains beyond it can be holding at stop.

        What the user's own logic demands is not published, so a signal with such a condition never counts.
        """
        route = next((each for each in self._table.starting_at(signal.name) if each.automatic), None)
        if route is None or self._conditions & {("signal", signal.name), ("route", route.name)}:
            return None
        lit = (signal.name, *[route.exit] * route.ends_at_signal)
        sound = (
            self._state(route) in _DIRECTED
            and not self._values.get(Key("Signals", signal.name, "Blocked"), True)
            and all(self._aspect(name) not in _UNLIT for name in lit)
            and all(self._aspect(name) in (Aspect.BLUE, Aspect.RED) for name in route.held_signals)
            and not all(self.settled(section, _CLEARING_MS) for section in route.must_be_clear)
        )
        return route if sound else None

    def _state(self, route: Route) -> Value | None:
        return self._values.get(Key("Routes", route.name, "State"))

    def _aspect(self, signal: str) -> Value:
        return self._values.get(Key("Signals", signal, "Aspect"), Aspect.UNKNOWN)
