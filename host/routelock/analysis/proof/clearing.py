"""Every route can clear, so that logic which does nothing does not pass for safe."""

from collections.abc import Iterator

from ...logic import Evaluator
from ...logic.expressions import Expression, Variable, any_of
from ...logic.subjects import Route
from .observers import Observers, lamp


def clears(observers: Observers, route: Route) -> Expression:
    """The route's signal is told to clear, and the points lie for a way that ends where the route says."""
    lamps = (
        lamp(route.entry, "white") if route.shunt else lamp(route.entry, "yellow", "green", "lower_yellow")
    )
    ways = (
        watch.lying(watch.way.points)
        for watch in observers.heads[route.entry.name].watches
        if route in watch.routes and watch.way.end == route.plan.exit
    )
    return route.open & lamps & any_of(ways)


def try_routes(observers: Observers) -> Iterator[tuple[Route, bool]]:
    """Request each in turn on the evaluator that runs the station, with its real timers and a sound field."""
    trial = _Trial(observers)
    for route in observers.logic.routes.values():
        yield route, trial.clears(route, spares=False) or trial.clears(route, spares=True)


class _Trial:
    def __init__(self, observers: Observers) -> None:
        self._observers = observers
        self._logic = logic = observers.logic
        self._state = Evaluator(logic.program)
        self._now = 0
        delays = sorted({variable.delay_ms for variable in logic.program.variables})
        self._pauses = [0, 0, *(delay for delay in delays for _ in range(2))]
        self._drives = {lie.drive: lie for point in logic.points.values() for lie in point.lies.values()}
        self._permits = {
            crossing.permit: crossing for crossing in logic.crossings.values() if crossing.sections
        }

        sound: list[Variable] = [spare.known for spare in logic.spare_inputs.values()]
        for section in logic.sections.values():
            sound += section.known, section.vacant, *([section.counting] if section.counted else [])
        for point in logic.points.values():
            sound += point.known, point.at_rest, point.remote, next(iter(point.lies.values())).contact
        for signal in logic.signals.values():
            sound += signal.known, signal.obeying, signal.lit
        sound += [crossing.known for crossing in logic.crossings.values()]
        for variable in sound:
            self._set(variable, True)
        lifted = [thing.unblock for thing in observers.blocks]
        lifted += [section.unblock for section in logic.sections.values() if section.counted]
        self._press(*lifted, *(area.confirm for area in logic.areas.values()))
        self._cycle(delays[-1])

    def clears(self, route: Route, spares: bool) -> bool:
        state, goal = self._state, clears(self._observers, route)
        for spare in self._logic.spare_inputs.values():
            self._set(spare.on, spares)
        for lie in route.lies:
            if lie.point.hand:
                self._set(lie.contact, True)
                self._set(lie.other.contact, False)
        self._cycle(0)
        self._cycle(self._pauses[-1])
        self._press(route.request)
        for pause in self._pauses:
            self._cycle(pause)
            if cleared := goal.value(state.now, state.before):
                break
        if not route.plan.automatic:
            self._press(route.cancel)
            self._cycle(self._pauses[-1])
        return bool(cleared)

    def _press(self, *buttons: Variable) -> None:
        for down in True, False:
            for button in buttons:
                self._set(button, down)
            self._cycle(0)

    def _set(self, variable: Variable, value: bool) -> None:
        if variable.index >= 0:  # If not, no equation reads it.
            self._state.set(variable, value)

    def _cycle(self, pause_ms: int) -> None:
        self._now += pause_ms
        for variable in self._state.cycle(self._now):
            if (lie := self._drives.get(variable)) and self._state[variable]:
                self._set(lie.contact, True)
                self._set(lie.other.contact, False)
            elif crossing := self._permits.get(variable):
                self._set(crossing.closed, not self._state[variable])
