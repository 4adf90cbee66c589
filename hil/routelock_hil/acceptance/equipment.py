"""Each point, signal and axle counter on its own, and each station after a restart."""

from collections.abc import Iterator
from dataclasses import replace

from routelock.boards.wires import lamp_bits
from routelock.reading import format_duration
from routelock.routes import Route
from routelock.station import Position
from routelock.station.hardware import Circuit, Thing

from ..plant.devices import THROW_MS
from ..rigs import Design
from . import facts
from .case import Case, case
from .script import SOON_MS, Script

_RESTART_MS = 30_000
_GAP_MS = 250
"""Well within what a link survives."""


def cases(design: Design) -> Iterator[Case]:
    station = design.station
    for name, point in station.points.items():
        for to in () if point.hand else Position:
            yield case(f"point {name}: is thrown to {to} only when it may be", is_thrown, name, to)
            yield case(
                f"point {name}: is thrown to {to} over a link that loses frames", is_thrown_late, name, to
            )
        yield case(f"point {name}: is given to local control", is_handed_over, name)
        if facts.wired(design, Thing("point", name), Circuit.POINT_DETECTION):
            for lie in Position:
                yield case(f"point {name}: raises alarms at {lie}", raises_alarms, name, lie)
    for name in station.signals:
        if facts.wired(design, Thing("signal", name), Circuit.LAMP_PROVING):
            yield case(f"signal {name}: raises an alarm when it is dark", is_dark, name)
    for name in station.axle_counters:
        yield case(f"section {name}: is reset and swept after a disturbed count", is_swept, name)
    firsts = {
        facts.area(station, route): route
        for route in reversed(list(design.table.values()))
        if not route.automatic
    }
    for route in reversed(firsts.values()):
        for until, confirmed in ("until that is confirmed", True), ("for the approach time", False):
            test = case(f"{route.name}: is locked after a restart, {until}", restarts, route, confirmed)
            yield replace(test, needs_restart=True)


def is_thrown(script: Script, name: str, to: Position) -> None:
    point, section, throw = Thing("point", name), script.station.section_of(name), {"point": name, "to": to}
    script.throw(name, to.other)
    script.occupy(section)
    script.refuse("throw", throw, f"section {section} is occupied")
    script.clear(section)
    script.refuse("throw", throw, "long enough")
    script.outlast_release()
    script.do("block", {"point": name})
    script.refuse("throw", throw, "blocked")
    script.do("unblock", {"point": name})
    if facts.wired(script.design, point, Circuit.LOCAL_CONTROL):
        script.fault(point, "local-control")
        script.soon("point", name, "local")
        script.refuse("throw", throw, "local control")
        script.repair(point)
        script.soon("point", name, "central")
    script.expect("point", name, to.other, hold=SOON_MS)
    script.do("throw", throw)
    script.refuse("throw", {"point": name, "to": to.other}, "moving")
    script.refuse("local", name, "moving")
    script.soon("point", name, "none")
    script.occupy(section)  # A throw that has started is finished.
    script.expect("point", name, "undetected")
    script.expect("alarm", f"point {name} ", "absent")
    script.expect("point", name, to, within=THROW_MS + SOON_MS)
    script.expect("point", name, "detected", within=script.timers.point_throw, hold=SOON_MS)
    script.expect("alarm", f"point {name} ", "absent")
    script.expect("point", name, "free")
    if partner := script.station.points[name].coupled:
        script.expect("point", partner, to)


def is_thrown_late(script: Script, name: str, to: Position) -> None:
    """The command stands until the board has seen it, but no longer than the point may move."""

    def throw_into_gap() -> None:
        script.do("fault", {"link": {"point": name}, "kind": "partition", "for": format_duration(_GAP_MS)})
        script.wait(10)
        script.do("throw", {"point": name, "to": to})

    script.throw(name, to.other)
    throw_into_gap()
    script.do("block", {"point": name})
    script.expect("point", name, to.other, hold=2 * SOON_MS)
    script.do("unblock", {"point": name})
    throw_into_gap()
    script.expect("point", name, to, within=THROW_MS + 2 * SOON_MS)


def is_handed_over(script: Script, name: str) -> None:
    section = script.station.section_of(name)
    script.refuse("central", name, "not been given")
    script.do("block", {"point": name})
    script.refuse("local", name, "blocked")
    script.do("unblock", {"point": name})
    script.occupy(section)
    script.refuse("local", name, f"section {section}")
    script.clear(section)
    script.outlast_release()
    script.expect("point", name, "central")
    script.do("local", name)
    script.expect("point", name, "local", within=SOON_MS, hold=SOON_MS)
    script.refuse("throw", {"point": name, "to": Position.MINUS})
    script.do("move", {"point": name, "to": Position.MINUS})
    script.do("central", name)
    script.expect("point", name, "central", within=SOON_MS, hold=SOON_MS)
    script.expect("alarm", f"point {name} changed", "absent")


def raises_alarms(script: Script, name: str, lie: Position) -> None:
    point, lost, trailed = (
        Thing("point", name),
        f"point {name} has lost detection",
        f"point {name} changed position",
    )
    script.throw(name, lie)
    for fault in "no-detection", "both-contacts":
        script.fault(point, fault)
        script.soon("alarm", lost, "raised")
        script.expect("point", name, "undetected")
        script.repair(point)
        script.soon("alarm", lost, "absent")
    script.expect("alarm", trailed, "absent")
    script.fault(point, "trailed")
    script.expect("alarm", trailed, "raised", within=SOON_MS, hold=SOON_MS)
    if not script.station.points[name].hand:
        script.throw(name, lie)
        script.expect("alarm", trailed, "absent")


def is_dark(script: Script, name: str) -> None:
    signal, alarm = Thing("signal", name), f"signal {name} is dark"
    script.expect("alarm", alarm, "absent")
    script.fault(
        signal, "lamp-failed", lamp="red" if "red" in lamp_bits(script.station.signals[name]) else "blue"
    )
    script.soon("alarm", alarm, "raised")
    script.repair(signal)
    script.soon("alarm", alarm, "absent")
    script.cut(signal)
    script.expect("alarm", alarm, "absent", hold=2 * SOON_MS)


def is_swept(script: Script, name: str) -> None:
    script.refuse("reset", name, "not disturbed")
    script.fault(Thing("section", name), "disturbed")
    script.occupy(name)
    script.clear(name)
    script.expect("section", name, "disturbed", within=SOON_MS, hold=SOON_MS)
    script.do("reset", name)
    script.expect("section", name, "occupied", hold=3 * SOON_MS)
    script.occupy(name)
    script.clear(name)
    script.soon("section", name, "clear")


def restarts(script: Script, route: Route, confirmed: bool) -> None:
    station = script.station
    sections = [
        point.section
        for point in station.points.values()
        if station.areas[point.name] == facts.area(station, route)
    ]
    script.open(route)
    script.occupy(*sections[:1])
    script.do("fault", {"controller": "central", "kind": "killed"})
    script.falls(route, 2 * SOON_MS)
    script.expect("route", route.name, "restart-locked", within=_RESTART_MS)
    script.expect("board", script.design.board_of["signal", route.entry], "online", within=5 * SOON_MS)
    script.holds(route)
    for verb in "set", "cancel", "release":
        script.refuse(verb, route, "after a restart")
    longest = max(script.timers.approach_train, script.timers.approach_shunt)
    if confirmed:
        script.clear(*sections[:1])
        script.do("confirm", "restart")
        script.stays_at_stop(route)
        script.open(route)
    elif sections:
        for section in sections:
            script.needs("section", section)
        script.expect("route", route.name, "restart-locked", hold=longest + SOON_MS)
        script.clear(sections[0])
        script.timed("route", route.name, "free", longest)
    else:
        script.expect("route", route.name, "free", within=longest + SOON_MS)
