"""Which code each track carries, from the layout and the controller's published values."""

from collections.abc import Mapping
from functools import cached_property

from ...central.status import Aspect, Key, RouteState, Value
from ...routes import Route, RouteKind, RouteTable
from ...station import BUFFER, Position, Signal
from .codes import CAUTION, CLEAR, CODES, PRELIMINARY, STOP, TURNOUTS, Category, Turnout
from .walsh import allocate

Values = Mapping[Key, Value]

_AT_STOP = (Aspect.RED, Aspect.DARK, Aspect.CALLING_ON, Aspect.WHITE)
_NEXT_AT_STOP = (Aspect.YELLOW, Aspect.TWO_YELLOWS)
_NEXT_CLEAR = (Aspect.GREEN, Aspect.FLASHING_YELLOW, Aspect.TWO_YELLOWS_FLASHING)


class CabCodes:
    """It only reads the interlocking, and keeps nothing between calls."""

    def __init__(self, table: RouteTable, aspects: int = 3, line_speed: float | None = None) -> None:
        if aspects not in (3, 4):
            raise ValueError(f"a block has 3 or 4 aspects, not {aspects}")
        self._table = table
        self._station = table.station
        self._after_stop = CAUTION if aspects == 3 else PRELIMINARY
        enough = (
            code for code in CODES if CODES[code].speed(Category.HIGH_SPEED) >= (line_speed or 0) - 0.01
        )
        self._highest = max(CLEAR, next(enough, max(CODES)))
        # So many signals ahead can bear on a code: the stop, the yellows, and one for each green.
        self._reach = aspects - 1 + self._highest - CLEAR + 1

    @cached_property
    def walsh(self) -> dict[str, int | None]:
        """Each section's Walsh code."""
        return allocate(self._station)

    def code(self, values: Values, element: str, came_from: str) -> int | None:
        """For a train whose head is on `element`. None if the rails carry no code there."""
        station, passed = self._station, set()
        if element not in station.elements:
            return None
        own = station.section_of(element)
        while element in station.elements and element not in passed:
            passed.add(element)
            section = station.section_of(element)
            # The code is fed from the signal towards the train, so any axle between them shunts it.
            if section != own and values.get(Key("Sections", section, "Occupied"), True):
                return None
            ways = station.elements[element].ways(came_from)
            onward = next((to for to, lie in ways if lie is None or _locked(values, element, lie)), None)
            if onward is None:
                return None
            if (signal := station.signal_at.get((element, onward))) and signal.main:
                return self._up_to(values, signal, self._reach)[0]
            came_from, element = element, onward
        return STOP if element == BUFFER else None

    def _up_to(self, values: Values, signal: Signal, reach: int) -> tuple[int | None, int]:
        """The code in rear of a signal, and the highest that the block before that may carry."""
        aspect = values.get(Key("Signals", signal.name, "Aspect"))
        if aspect in _AT_STOP or not reach:
            return STOP, self._after_stop
        route = self._open_route(values, signal)
        if route is None or aspect not in _NEXT_AT_STOP + _NEXT_CLEAR:
            # Lamps that still show proceed for a route that has closed are about to go to stop.
            known = aspect in _NEXT_AT_STOP + _NEXT_CLEAR and self._routes_known(values, signal)
            return STOP if known else None, self._after_stop
        code = self._after_stop
        if aspect in _NEXT_CLEAR and route.ends_at_signal:
            code = self._up_to(values, self._station.signals[route.exit], reach - 1)[1]
        warning = CAUTION if code < CAUTION else min(max(code + 1, CLEAR), self._highest)
        if turnout := self._sharpest(route):
            return min(code, turnout.code), min(warning, turnout.warning)
        return code, warning

    def _open_route(self, values: Values, signal: Signal) -> Route | None:
        for route in self._table.starting_at(signal.name):
            if route.kind is RouteKind.TRAIN and _state(values, route) == RouteState.OPEN:
                return route
        return None

    def _routes_known(self, values: Values, signal: Signal) -> bool:
        return all(
            _state(values, each) != RouteState.UNKNOWN for each in self._table.starting_at(signal.name)
        )

    def _sharpest(self, route: Route) -> Turnout | None:
        points = self._station.points
        taken = [points[name].turnout for name, lie in route.points.items() if lie is Position.MINUS]
        return TURNOUTS[min(taken)] if taken else None


def _state(values: Values, route: Route) -> Value:
    return values.get(Key("Routes", route.name, "State"), RouteState.UNKNOWN)


def _locked(values: Values, point: str, lie: Position) -> bool:
    return all(values.get(Key("Points", point, field)) for field in (lie.title(), "Locked"))
