"""Warnings: what a station file may say, but its author should know about."""

from collections.abc import Iterator
from math import ceil

from micropython_oc.link import TIMEOUT_MS

from ..reading import Problem, format_duration, hints
from .crossings import zone
from .model import Station
from .radio_block_model import RADIO_TIMEOUT_MS

# A signal may stay clear for one timeout on the board that sees the danger, and one on its own.
_SLOWEST_STOP_MS = 2 * TIMEOUT_MS
# An authority may be 15 s old when it comes, and a brake gives at least this many km/h a second.
_OLDEST_NEWS_S, _BRAKING = 15, 4


def advise(station: Station) -> Iterator[Problem]:
    yield from _look_alikes(station)
    yield from _short_timers(station)
    yield from _short_approaches(station)
    yield from _short_for_radio(station)


def _look_alikes(station: Station) -> Iterator[Problem]:
    seen: dict[tuple[str, str], str] = {}
    for (kind, name), place in station.places.items():
        first = seen.setdefault((kind, hints.outline(name)), name)
        if first != name:
            cause = f"{kind} {name} looks the same as {first}, but {hints.difference(name, first)}"
            yield Problem(place, cause, "If they are meant to differ, rename one.")


def _short_approaches(station: Station) -> Iterator[Problem]:
    for name, crossing in station.level_crossings.items():
        if (shortest := zone(station, crossing).shortest) < crossing.approach:
            cause = f"a train from the line is first seen {shortest:g} m from level crossing {name}"
            fix = (
                f"Lengthen the track, so that its approach of {crossing.approach:g} m lies within the layout."
            )
            yield Problem(station.place("level crossing", name), cause, fix)


def _short_timers(station: Station) -> Iterator[Problem]:
    timers = station.timers
    stop = _SLOWEST_STOP_MS, "the time that a signal can take to reach stop when links fail"
    floors = {
        "cancel": stop,
        "clear_delay": stop,
        "approach_train": (timers.cancel, "'cancel'"),
        "approach_shunt": (timers.cancel, "'cancel'"),
        "emergency_release": (max(timers.approach_train, timers.approach_shunt), "the approach time"),
    }
    for name, (floor, meaning) in floors.items():
        if getattr(timers, name) < floor:
            place = station.places.get(("timer", name)) or station.place("key", "timers")
            cause = f"timer '{name}' is shorter than {meaning}, so locks can go too early"
            yield Problem(place, cause, f"Make it {format_duration(floor)} or more.")


def _short_for_radio(station: Station) -> Iterator[Problem]:
    floor = RADIO_TIMEOUT_MS + 1000 * (_OLDEST_NEWS_S + ceil(station.radio_block.speed / _BRAKING))
    if ("key", "radio_block") in station.places and station.timers.approach_train < floor:
        cause = "timer 'approach_train' can free a cancelled route before a train that has lost its radio has stopped"
        place = station.places.get(("timer", "approach_train")) or station.place("key", "radio_block")
        yield Problem(place, cause, f"Make it {format_duration(floor)} or more.")
