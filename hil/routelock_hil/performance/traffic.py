"""As many moves at once as a station has room for: trains, and trials of how soon a signal falls to stop."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import count
from random import Random

from routelock.central import Command, Key, Verb
from routelock.central.status import RouteState
from routelock.routes import Route

from ..rigs import Rig

_TRAIN_M, _TRAIN_KMH = 100, 80
_SHARE_WITH_TRAINS = 1 / 5
"""Of the routes that are set. The others are being tried."""
_LONG_M, _LONG_AT_ONCE = 3000, 2
"""A train to the next station keeps two throats from other moves for many minutes, so there are few."""
_CHOOSE_EVERY_MS, _CANDIDATES = 100, 10
_ANSWER_MS = 3000
_SLOWEST_M_S = 3

_Waiting = Generator[None, None, bool]


@dataclass
class _Move:
    route: Route
    sections: set[str]
    """With the one in rear of its signal."""
    long: bool
    train: str = ""


class Traffic:
    """Call `attend` after every tick of a rig that has started."""

    def __init__(self, rig: Rig, random: Random) -> None:
        self._rig = rig
        self._random = random
        self._station = rig.design.station
        self._routes = [route for route in rig.design.table.values() if usable(route)]
        self._conflicts = cache(lambda name: frozenset(rig.design.table.conflicts(name)))
        self._moves: dict[Iterator[None], _Move] = {}
        self._choose_at = 0
        self._numbers = count(1)
        self.reactions_ms: list[int] = []
        """From each occupation, at the pin, to stop at the lamp."""
        self.routes_set = self.trains_started = self.trains_arrived = 0

    def attend(self) -> None:
        for steps in list(self._moves):
            if next(steps, True):
                del self._moves[steps]
        if self._rig.now >= self._choose_at and self._routes:
            self._choose_at = self._rig.now + _CHOOSE_EVERY_MS
            for route in self._random.choices(self._routes, k=_CANDIDATES):
                self._consider(route)

    def _consider(self, route: Route) -> None:
        others, station = self._moves.values(), self._station
        if any(route.name in self._conflicts(other.route.name) for other in others):
            return
        rear = station.section_of(station.signals[route.entry].rear)
        move = _Move(route, {rear, *route.sections, *route.must_be_clear}, self._metres(route) > _LONG_M)
        crowded = move.long and sum(other.long for other in others) >= _LONG_AT_ONCE
        if not crowded and all(move.sections.isdisjoint(other.sections) for other in others):
            self._moves[self._make(move)] = move

    def _make(self, move: _Move) -> Iterator[None]:
        route, timers = move.route, self._station.timers
        self._press(Verb.SET, route)
        if not (yield from self._until(lambda: not self._is_free(route), _ANSWER_MS)):
            return
        self.routes_set += 1
        while (yield from self._cleared(route)):
            with_trains = sum(bool(other.train) for other in self._moves.values())
            due = move.long or with_trains < _SHARE_WITH_TRAINS * len(self._moves)
            # However few the moves, neither trains nor trials may crowd out the others.
            if self._random.random() < (0.25 if due else 0.02):
                yield from self._run_train(move)
                break
            yield from self._try_signal(route)
        while not self._is_free(route):
            self._press(Verb.CANCEL, route)
            yield from self._until(lambda: self._is_free(route), timers.cancel + _ANSWER_MS)

    def _cleared(self, route: Route) -> _Waiting:
        timers, head = self._station.timers, self._rig.plant.signals[route.entry]
        patience = 3 * timers.point_throw + timers.crossing_warning + timers.clear_delay + _ANSWER_MS
        yield from self._until(lambda: head.meaning != "stop" or self._is_free(route), patience)
        # A random pause, so that what follows falls at every phase of the cycle.
        yield from self._until(lambda: False, self._random.randrange(timers.cycle, 3 * timers.cycle))
        return route.entry in self._rig.plant.permissive

    def _try_signal(self, route: Route) -> Iterator[None]:
        """Occupy one section of the route, time the signal, and ask for it again."""
        rig, section = self._rig, self._random.choice(route.must_be_clear)
        head, occupied = rig.plant.signals[route.entry], Key("Sections", section, "Occupied")
        began = rig.now
        rig.plant.occupy(section, True)
        yield from self._until(lambda: head.meaning == "stop", _ANSWER_MS)
        self.reactions_ms.append(rig.now - began)
        yield from self._until(lambda: rig.values[occupied], _ANSWER_MS)
        rig.plant.occupy(section, False)
        yield from self._until(lambda: not rig.values[occupied], _ANSWER_MS)
        self._press(Verb.SET, route)

    def _run_train(self, move: _Move) -> Iterator[None]:
        """It starts from the signal, and is taken off once it has released the route."""
        plant, route, station = self._rig.plant, move.route, self._station
        signal = station.signals[route.entry]
        if signal.rear not in station.tracks:
            return
        ends = (
            station.tracks[name].length for name in (signal.rear, route.path[-1]) if name in station.tracks
        )
        length = min(_TRAIN_M, *(metres / 2 for metres in ends))
        move.train = str(next(self._numbers))
        plant.add_train(move.train, signal.rear, signal.ahead, length, _TRAIN_KMH, length / 10)
        self.trains_started += 1
        patience = int((self._metres(route) + 2 * _TRAIN_M) / _SLOWEST_M_S * 1000)
        arrived = yield from self._until(lambda: self._is_free(route), patience)
        self.trains_arrived += arrived
        if move.train in plant.trains:
            plant.remove_train(move.train)

    def _metres(self, route: Route) -> float:
        """As far as its last element, where a train has released it."""
        return sum(map(self._station.length_of, route.path[:-1]))

    def _is_free(self, route: Route) -> bool:
        return self._rig.values[Key("Routes", route.name, "State")] == RouteState.FREE

    def _press(self, verb: Verb, route: Route) -> None:
        self._rig.press(Command(verb, route.name, user="traffic"))

    def _until(self, condition: Callable[[], object], timeout_ms: int) -> _Waiting:
        deadline = self._rig.now + timeout_ms
        while not condition():
            if self._rig.now >= deadline:
                return False
            yield
        return True


def usable(route: Route) -> bool:
    """Whether it can be requested, and has a section whose occupation puts its signal to stop."""
    return not route.automatic and bool(route.must_be_clear)
