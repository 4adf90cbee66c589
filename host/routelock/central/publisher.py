"""From the logic's variables to published values, alarms and explanations. Nothing here decides anything."""

from collections.abc import Callable, Iterable
from functools import partial

from micropython_oc import messages
from micropython_oc.link import TIMEOUT_MS

from ..boards.wires import lamp_bits
from ..logic import Evaluator, Interlocking, Reason, Variable, explain
from ..logic.subjects import Area, Crossing, Point, Route, Section, Signal, SpareInput
from ..reading import format_duration
from ..station import Position
from .board_link import BoardLink
from .bulletin import Bulletin
from .polled import PolledDevice
from .status import STOPPED, Aspect, Event, EventKind, Key, RouteState, Value
from .throws import SLOW_SHARE, Stopwatch, Throw, timed_points

# Boards are given this long to answer for the first time before their silence is an alarm.
_GRACE_MS = 4 * TIMEOUT_MS

_ASPECTS = {
    messages.YELLOW: Aspect.YELLOW,
    messages.GREEN: Aspect.GREEN,
    messages.YELLOW | messages.FLASHING: Aspect.FLASHING_YELLOW,
    messages.YELLOW | messages.LOWER_YELLOW: Aspect.TWO_YELLOWS,
    messages.YELLOW | messages.LOWER_YELLOW | messages.FLASHING: Aspect.TWO_YELLOWS_FLASHING,
    messages.WHITE | messages.FLASHING: Aspect.CALLING_ON,
    messages.WHITE: Aspect.WHITE,
}

EMERGENCY_RELEASES = Key("", "", "EmergencyReleases")
STOP_ALARM = Key("", "", "stopped")

_Refresh = Callable[[], None]


class _OnChange(partial[None]):
    """It tells of a change, and not of a state."""


class Publisher(Bulletin):
    def __init__(
        self,
        logic: Interlocking,
        state: Evaluator,
        links: list[BoardLink],
        devices: list[PolledDevice],
        areas: list[Area],
    ) -> None:
        super().__init__()
        self._devices = devices
        self._logic = logic
        self._areas = areas
        self._state = state
        self._stopped_by: dict[Route, list[Reason]] = {}
        self._offline = dict.fromkeys(links)
        self._uptime_ms = 0
        self._throw_limit_ms = logic.table.station.timers.point_throw
        self._stopwatch = Stopwatch(timed_points(link.board for link in links), self._throw_limit_ms)
        self._slow: dict[tuple[str, Position], bool] = {}
        # What to refresh when a variable changes.
        self._watchers: dict[Variable, list[_Refresh]] = {}
        self._links = links
        self._afresh = False
        self.short_of_a_path: set[BoardLink] = set()
        self._put_all(
            "", "", EmergencyReleases=0, MissedCycles=0, Active=True, Redundant=False, Stopped=False
        )
        self._watch(self._station, [area.running for area in areas])
        for link in links:
            for signal in link.signals:
                self._lamps(signal, link)
                self._mirror(Key("Signals", signal.name, "Blocked"), signal.unblocked, true_if=False)
            for name in link.board.names("input"):
                self._input(logic.spare_inputs[name], unprotected=False)
            for name in link.board.names("relay"):
                self._mirror(Key("Relays", name, "On"), logic.spare_relays[name].drive)
            for crossing in link.crossings:
                self._watch(
                    partial(self._crossing, crossing), (crossing.closed, crossing.opened, crossing.stuck)
                )
        for spare in (spare for device in devices for spare in device.inputs):
            self._input(spare, unprotected=True)
        for point in (point for link in links for point in link.points):
            detected = [lie.detected for lie in point.lies.values()]
            watched = point.known, point.unlocked, point.detection_lost, point.local, point.trailed, *detected
            self._watch(partial(self._point, point), watched)
            self._mirror(Key("Points", point.name, "Blocked"), point.unblocked, true_if=False)
        for section in (section for link in links for section in link.sections):
            counter = [section.trusted, section.known] if section.counted else []
            self._watch(partial(self._section, section), (section.clear, section.free, *counter))
        routes = (route for link in links for signal in link.signals for route in signal.routes)
        for route in sorted(routes, key=lambda route: route.index):
            self._watch(partial(self._route, route), (*self.stages(route), route.failed))
            self._watchers.setdefault(route.wanted, []).append(_OnChange(self._note_stop, route))
            self._watchers.setdefault(route.releasing, []).append(_OnChange(self._count_release, route))
        for link in links:
            self._board(link)

    def update(
        self, changed: list[Variable], links: list[BoardLink], uptime_ms: int
    ) -> tuple[dict[Key, Value], list[Event]]:
        """What follows from one cycle's changed variables and boards."""
        self._uptime_ms = uptime_ms
        due = dict.fromkeys(each for variable in changed for each in self._watchers.get(variable, ()))
        if self._afresh:
            everything = (each for watchers in self._watchers.values() for each in watchers)
            due = dict.fromkeys(each for each in everything if not isinstance(each, _OnChange))
            links, self._afresh = self._links, False
        for link in dict.fromkeys((*links, *self._offline)):
            self._board(link)
        for device in self._devices:
            self._device(device)
        for link in links:
            for signal in link.signals:
                self._lamps(signal, link)
        for refresh in due:
            refresh()
        for throw in self._stopwatch.follow(self._changes, uptime_ms):
            self._throw(throw)
        return self._take_news()

    def start_afresh(self) -> None:
        """The state has been replaced, so the next update looks at everything."""
        self._afresh = True
        self._stopped_by.clear()

    def tell_paths(self, link: BoardLink) -> None:
        board, lost = link.board, link.paths.lost if link.paths else []
        (self.short_of_a_path.add if any(lost) else self.short_of_a_path.discard)(link)
        for path, active in enumerate(lost):
            text = f"board {board.name} has lost {board.path_name(path)}"
            self.alarm(Key("Boards", board.name, f"path{path + 1}"), active, text)

    def why_at_stop(self, name: str) -> list[Reason]:
        """Nothing if the signal is being told to clear."""
        state, signal = self._state, self._logic.signals[name]
        if self.values[STOPPED]:
            return [Reason(self._alarms[STOP_ALARM])]
        if any(state[route.open] or state[route.calling] for route in signal.routes):
            return []
        reasons: list[Reason] = []
        for route in signal.routes:
            if not state[route.area.running]:
                return explain(route.whole, state)
            if route.plan.automatic:
                waiting = Reason(
                    f"the line beyond signal {name} has not been clear for long enough", "signal", name
                )
                return [waiting] if state[route.wanted] else explain(route.wanted, state)
            if state[route.wanted] or state[route.summoned]:
                return explain(route.open if state[route.wanted] else route.calling, state)
            if state[route.whole]:
                present = explain(route.wanted, state)
                past = [str(cause) for cause in self._stopped_by.get(route, ()) if cause not in present]
                text = f"route {route.name} must be requested again" + (
                    f" (earlier, {'; '.join(past)})" if past else ""
                )
                reasons += [*present, Reason(text, "route", route.name)]
        return reasons or [Reason(f"no route is set from signal {name}", "signal", name)]

    def _watch(self, refresh: _Refresh, variables: Iterable[Variable]) -> None:
        refresh()
        for variable in variables:
            self._watchers.setdefault(variable, []).append(refresh)

    def _mirror(self, key: Key, variable: Variable, true_if: bool = True) -> None:
        self._watch(lambda: self.put(key, self._state[variable] == true_if), [variable])

    def _station(self) -> None:
        self._put_all("", "", RestartLocked=not all(self._state[a.running] for a in self._areas))

    def _board(self, link: BoardLink) -> None:
        name, problem = link.board.name, link.problem
        if link.online:
            self._offline.pop(link, None)
        else:
            self._offline[link] = None
        self._put_all("Boards", name, Online=link.online, Problem=problem)
        self.alarm(
            Key("Boards", name, "offline"),
            not link.online and self._uptime_ms >= _GRACE_MS,
            f"board {name}: {problem}",
        )

    def _device(self, polled: PolledDevice) -> None:
        name = polled.device.name
        self.alarm(
            Key("", "", f"Modbus device {name}"),
            not polled.online and self._uptime_ms >= _GRACE_MS + polled.device.timeout,
            f"the inputs of Modbus device {name} are unknown: {polled.problem}",
        )

    def _input(self, spare: SpareInput, unprotected: bool) -> None:
        self._mirror(Key("Inputs", spare.name, "On"), spare.on)
        self._mirror(Key("Inputs", spare.name, "Known"), spare.known)
        self.put(Key("Inputs", spare.name, "Unprotected"), unprotected)

    def _lamps(self, signal: Signal, link: BoardLink) -> None:
        name, (shown, sound) = signal.name, link.lamps(signal)
        aspect = _ASPECTS.get(shown & messages.PATTERN, Aspect.RED if signal.plan.main else Aspect.BLUE)
        if not shown & messages.LIT:
            aspect = Aspect.DARK if link.online else Aspect.UNKNOWN
        faulty = [lamp for lamp, bit in lamp_bits(signal.plan).items() if link.online and not sound & bit]
        proceed = aspect is not Aspect.DARK and bool(shown & (messages.YELLOW | messages.GREEN))
        self._put_all("Signals", name, Proceed=proceed, Aspect=aspect, LampFault=bool(faulty))
        self.alarm(Key("Signals", name, "dark"), self._state[signal.dark], f"signal {name} is dark")
        self.alarm(
            Key("Signals", name, "lamp"), bool(faulty), f"signal {name} has a lamp fault: {', '.join(faulty)}"
        )

    def _point(self, point: Point) -> None:
        name, state = point.name, self._state
        # Before the first cycle every variable is false, `detection_lost` included.
        lost = state[point.detection_lost] or not state[point.known]
        self._put_all(
            "Points",
            name,
            Plus=state[point.lies[Position.PLUS].detected],
            Minus=state[point.lies[Position.MINUS].detected],
            Locked=not (state[point.unlocked] and state[point.known]),
            DetectionLost=lost,
            LocalControl=state[point.local],
        )
        self.alarm(
            Key("Points", name, "detection"), lost and state[point.known], f"point {name} has lost detection"
        )
        self.alarm(
            Key("Points", name, "trailed"),
            state[point.trailed],
            f"point {name} changed position with no command",
        )

    def _throw(self, throw: Throw) -> None:
        """A point may be stiff one way only, so a good throw the other way does not end the alarm."""
        name, limit = throw.point, self._throw_limit_ms
        if throw.arrived:
            self._slow[name, throw.to] = throw.took_ms > SLOW_SHARE * limit
            self.alarm(
                Key("Points", name, "slow"),
                any(self._slow.get((name, to)) for to in Position),
                f"point {name} is slow: a throw took over {SLOW_SHARE:.0%} of the {format_duration(limit)} allowed",
            )

    def _section(self, section: Section) -> None:
        name, state = section.name, self._state
        disturbed = section.counted and not state[section.trusted]
        self._put_all(
            "Sections",
            name,
            Occupied=not state[section.clear],
            Locked=not state[section.free],
            Disturbed=disturbed,
        )
        self.alarm(
            Key("Sections", name, "count"),
            disturbed and state[section.known],
            f"the axle count of section {name} is disturbed",
        )

    def _crossing(self, crossing: Crossing) -> None:
        name, state = crossing.name, self._state
        self._put_all("Crossings", name, Closed=state[crossing.closed], Open=state[crossing.opened])
        self.alarm(
            Key("Crossings", name, "barriers"),
            state[crossing.stuck],
            f"level crossing {name} is neither open nor closed",
        )

    @staticmethod
    def stages(route: Route) -> dict[Variable, tuple[bool, RouteState]]:
        """The first of these variables that has the given value names the route's state."""
        return {
            route.area.running: (False, RouteState.RESTART_LOCKED),
            route.idle: (True, RouteState.FREE),
            route.releasing: (True, RouteState.RELEASING),
            route.cancelling: (True, RouteState.CANCELLING),
            route.setting: (True, RouteState.SETTING),
            route.open: (True, RouteState.OPEN),
            route.calling: (True, RouteState.CALLING_ON),
            route.entered: (True, RouteState.IN_USE),
        }

    def _route(self, route: Route) -> None:
        name, state = route.name, self._state
        stages = (
            stage for variable, (value, stage) in self.stages(route).items() if state[variable] == value
        )
        self._put_all("Routes", name, State=next(stages, RouteState.LOCKED))
        if state[route.failed] != (Key("Routes", name, "dropped") in self._alarms):
            late = ", ".join(lie.name for lie in route.lies if not state[lie.detected])
            text = f"route {name} was dropped: point {late} was not detected in time"
            self.alarm(Key("Routes", name, "dropped"), state[route.failed], text)

    def _note_stop(self, route: Route) -> None:
        """The cause may last one cycle, so it is read now and kept."""
        if not self._state[route.wanted] and not route.plan.automatic:
            reasons = self._stopped_by[route] = explain(route.wanted, self._state)
            verb = "returned to stop" if self._state.before[route.open.index] else "will not clear"
            text = f"signal {route.entry.name} {verb}: {'; '.join(map(str, reasons))}"
            self._events.append(Event(EventKind.SIGNAL, text, ("Signals", route.entry.name)))

    def _count_release(self, route: Route) -> None:
        if self._state[route.releasing]:
            self.count("EmergencyReleases", 1)
