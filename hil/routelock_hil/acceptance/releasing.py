"""A train releases a route section by section, and nothing else that looks like one does."""

from collections.abc import Iterator
from itertools import pairwise

from routelock.routes import Route
from routelock.station import Station
from routelock.station.crossings import zone
from routelock.station.hardware import Thing

from ..plant.train import SHUNTING_SPEED, STANDOFF
from ..rigs import Design
from . import facts
from .case import Case, case
from .script import CLOSING_MS, SOON_MS, Script

_TRAIN_LENGTH = 60
_SHORTEST_TRAIN = 15
_SPEED = 100 / 3.6


def cases(design: Design, route: Route) -> Iterator[Case]:
    if not facts.can_be_walked(design.station, route):
        return
    if _train_length(design.station, route) >= _SHORTEST_TRAIN:
        yield case(f"{route.name}: is released behind a train", behind_a_train, route)
    yield case(f"{route.name}: is released section by section", section_by_section, route)
    if len(route.steps) == 1:
        yield case(f"{route.name}: is not released by a flicker", only_section_flickers, route)
    for index, (here, _) in enumerate(pairwise(route.sections)):
        for words, test in _FALSE_PASSAGES.items():
            yield case(f"{route.name}: keeps section {here} {words}", test, route, index)
        if index:
            yield case(
                f"{route.name}: keeps section {here} while the one before it is locked",
                too_early,
                route,
                index,
            )


def _length(station: Station, elements: list[str]) -> float:
    return sum(map(station.length_of, elements))


def _train_length(station: Station, route: Route) -> int:
    """It must fit before the signal, and in the last section."""
    rear = station.tracks.get(station.signals[route.entry].rear)
    last = _length(station, [name for name in route.path if station.section_of(name) == route.sections[-1]])
    return int(min(_TRAIN_LENGTH, rear.length - 2 * STANDOFF, last - 2 * STANDOFF)) if rear else 0


def behind_a_train(script: Script, route: Route) -> None:
    station, signal = script.station, script.station.signals[route.entry]
    roads = {
        name: zone(station, station.level_crossings[name])
        for name in facts.crossings(station, route, in_station=False)
    }
    approaches = (min(station.level_crossings[name].approach, each.shortest) for name, each in roads.items())
    speed = min(
        SHUNTING_SPEED if facts.is_shunt(route) else _SPEED,
        *(metres / (CLOSING_MS / 1000 + 3) for metres in approaches),
        _SPEED,
    )
    script.approach(route)
    for name, each in roads.items():
        if facts.approach(station, route) in each.sections:
            script.expect("crossing", name, "closed", within=CLOSING_MS + SOON_MS)
    where = {"on": signal.rear, "towards": signal.ahead, "distance": STANDOFF}
    script.do("train", {**where, "length": _train_length(station, route), "speed": max(int(speed * 3.6), 1)})
    script.clear(facts.approach(station, route))
    script.open(route)
    running_ms = int(_length(station, list(route.path)) / speed + 60) * 1000
    script.expect("signal", route.entry, "stop", within=30_000)
    script.expect("route", route.name, "free", within=running_ms)
    script.holds(route, len(route.steps))


def enter(script: Script, route: Route, sections: int) -> None:
    """A move passes the signal, and stands wholly in the last of these first few sections."""
    walk = (facts.approach(script.station, route), *route.sections)[: sections + 1]
    script.approach(route)
    script.open(route)
    for here, onward in pairwise(walk):
        script.occupy(onward)
        script.clear(here)


def section_by_section(script: Script, route: Route) -> None:
    sections, delay = route.sections, script.timers.clear_delay
    enter(script, route, 1)
    script.falls(route)
    if len(sections) > 1:
        script.soon("route", route.name, "in-use")
        script.refuse("cancel", route, "has entered")
    for index, (here, onward) in enumerate(pairwise(sections), 1):
        script.occupy(onward)
        script.wait()
        script.holds(route, index - 1)
        script.clear(here)
        script.timed("section", here, "free", delay)
        if onward != sections[-1]:
            script.holds(route, index)
            script.refuse("cancel", route, "has entered")
            script.refuse("set", route)
    script.expect("route", route.name, "free", within=delay + SOON_MS)
    for point, _ in route.steps[-1].points:
        script.expect("point", point, "locked")
    script.clear(sections[-1])
    script.outlast_release()
    script.is_free(route)
    # What the first move proved must not count for the second.
    script.open(route)
    script.outlast_release()
    script.holds(route)
    script.cancel(route)


def only_section_flickers(script: Script, route: Route) -> None:
    script.open(route)
    script.occupy(*route.sections)
    script.clear(*route.sections)
    script.outlast_release()
    script.holds(route)


def _approach_section(script: Script, route: Route, index: int) -> tuple[str, str]:
    """A move comes up to a section, and stands just before it."""
    enter(script, route, index)
    return route.sections[index], route.sections[index + 1]


def _keeps(script: Script, route: Route, index: int) -> None:
    script.outlast_release()
    for section in route.sections[index:]:
        script.expect("section", section, "locked")


def _move_in(script: Script, route: Route, index: int) -> tuple[str, str]:
    enter(script, route, index + 1)
    return route.sections[index], route.sections[index + 1]


def vanishes(script: Script, route: Route, index: int) -> None:
    here, onward = _move_in(script, route, index)
    script.clear(here)
    script.occupy(onward)
    _keeps(script, route, index)


def backs_out(script: Script, route: Route, index: int) -> None:
    here, onward = _move_in(script, route, index)
    script.occupy(onward)
    script.clear(onward, here)
    _keeps(script, route, index)


def out_of_order(script: Script, route: Route, index: int) -> None:
    here, onward = _approach_section(script, route, index)
    script.occupy(onward, here)
    script.clear((facts.approach(script.station, route), *route.sections)[index], here)
    _keeps(script, route, index)


def comes_back(script: Script, route: Route, index: int) -> None:
    """The loss of shunt is shorter than `clear_delay`. The true passage that follows it counts."""
    here, onward = _move_in(script, route, index)
    script.occupy(onward)
    script.clear(here)
    script.occupy(here)
    _keeps(script, route, index)
    script.clear(here)
    script.timed("section", here, "free", script.timers.clear_delay)


def unseen(script: Script, route: Route, index: int, silent: int = 0) -> None:
    sections = here, onward = _move_in(script, route, index)
    script.occupy(onward)
    script.cut(Thing("section", sections[silent]))
    script.mend(Thing("section", sections[silent]))
    script.clear(here)
    _keeps(script, route, index)


def too_early(script: Script, route: Route, index: int) -> None:
    here, onward = route.sections[index : index + 2]
    script.open(route)
    script.occupy(here, onward)
    script.clear(here)
    _keeps(script, route, 0)


_FALSE_PASSAGES = {
    "if the move vanishes from it": vanishes,
    "if the move backs out of the next": backs_out,
    "if the next is occupied first": out_of_order,
    "through a short loss of shunt": comes_back,
    "after its board was silent": unseen,
    "after the next one's board was silent": lambda script, route, index: unseen(script, route, index, 1),
}
