"""A station several times over, end to end."""

import json
from typing import Any

from routelock.reading import format_duration
from routelock.routes import Route, RouteTable, route_table
from routelock.station import BUFFER, LINE, Point, Signal, SignalKind, Station, Track, parse_station
from routelock.station.load import FORMAT


def _in_copy(number: int, name: str) -> str:
    return name if name in (LINE, BUFFER) else f"{number}_{name}"


def lengthened(station: Station, times: int, joined: bool) -> str:
    """The text of a station file, with only the layout, the signals, the crossings and the timers.

    If they are `joined`, and the station has two open ends, each copy's last leads to the next copy's first.
    """
    tree: dict[str, Any] = {key: {} for key in ("tracks", "points", "diamonds", "signals", "level_crossings")}
    open_ends = [track.name for track in station.tracks.values() if LINE in track.ends]
    for number in range(times):
        _add_copy(tree, station, number)
        if joined and number and len(open_ends) > 1:
            joint = _in_copy(number - 1, open_ends[-1]), _in_copy(number, open_ends[0])
            for one, other in joint, joint[::-1]:
                ends = tree["tracks"][one]["ends"]
                ends[ends.index(LINE)] = other
    timers = {name: format_duration(ms) for name, ms in vars(station.timers).items()}
    return json.dumps({"format": FORMAT, "timers": timers, **tree}, indent=0, ensure_ascii=False)


def same_routes(station: Station, number: int, joined: bool) -> list[tuple[str, str]]:
    """The routes that joining leaves as they are, by their names in a single copy and in this inner one."""

    def moved(route: Route, to: int) -> str:
        ends = (_in_copy(to, name.partition("_")[2]) for name in (route.entry, route.exit))
        return "-".join(ends) + route.name.removeprefix(f"{route.entry}-{route.exit}")

    def surroundings(table: RouteTable, name: str) -> list[int]:
        route = table[name]
        return [
            len(table.conflicts(name)),
            len(table.ending_at(route.entry)),
            len(table.starting_at(route.exit)),
        ]

    once, thrice = (route_table(parse_station(lengthened(station, times, joined))) for times in (1, 3))
    return [
        (name, moved(route, number))
        for name, route in once.items()
        if not route.automatic
        and moved(route, 1) in thrice
        and surroundings(thrice, moved(route, 1)) == surroundings(once, name)
    ]


def _add_copy(tree: dict[str, Any], station: Station, number: int) -> None:
    def one(name: str) -> str:
        return _in_copy(number, name)

    def each(names: tuple[str, ...]) -> list[str]:
        return list(map(one, names))

    for name, element in station.elements.items():
        entry: dict[str, object]
        if isinstance(element, Track):
            key, entry = "tracks", {"ends": each(element.ends), "length": element.length}
            entry["siding"] = element.siding
        elif isinstance(element, Point):
            key, entry = "points", dict(zip(("toe", "plus", "minus"), each(element.neighbours), strict=True))
            entry |= {"foul": each(element.foul), "hand": element.hand}
            entry["coupled"] = element.coupled and one(element.coupled)
        else:
            key, entry = "diamonds", {"a": each(element.a), "b": each(element.b), "foul": each(element.foul)}
        entry["section"] = element.section != name and one(element.section)
        tree[key][one(name)] = _given(entry)
    for name, signal in station.signals.items():
        tree["signals"][one(name)] = {"from": one(signal.rear), "to": one(signal.ahead), **_manner(signal)}
    for name, crossing in station.level_crossings.items():
        tree["level_crossings"][one(name)] = {"tracks": each(crossing.tracks), "approach": crossing.approach}


def _manner(signal: Signal) -> dict[str, object]:
    shunt = signal.shunt and signal.kind is not SignalKind.SHUNT
    return _given({"kind": signal.kind, "shunt": shunt, "overlap": signal.overlap})


def _given(entry: dict[str, object]) -> dict[str, object]:
    """Every key's default is false, empty or nought."""
    return {key: value for key, value in entry.items() if value}
