"""A stretch of the journal, as the history of each thing in the station."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import Generic, NamedTuple, TypeVar

from micropython_oc.link import TIMEOUT_MS
from routelock.central import Key, Value
from routelock.central.status import STOPPED, UNKNOWN
from routelock.gateways.journal import Entry, Filter, Journal, Kind, State
from routelock.gateways.journal.entries import BREAKS, time_text
from routelock.reading import InputError

from ..rigs import Design

RESTART_LOCKED = Key("", "", "RestartLocked")
FAULTY_LAMPS = "faulty lamps"
"""A field of signals here, beside the published ones."""
MAX_ENTRIES = 100_000

Fields = dict[str, Value]
T = TypeVar("T")


class Look(NamedTuple):
    """A thing's fields from a time on. None while its board or the controller was not heard."""

    at: int
    fields: Fields | None


@dataclass(frozen=True)
class Phase(Generic[T]):
    """A time in which something stayed the same. The first begins at 0, and the last has no end."""

    state: T
    start: int
    end: int | None


@dataclass
class Stretch:
    """Times are in ms from `began`, on the controller's cycle."""

    design: Design
    began: float
    state: State
    """At `began`."""
    length: int = 0
    events: list[tuple[int, Entry]] = field(default_factory=list)
    restarts: list[tuple[int, int]] = field(default_factory=list)
    """When the controller was last heard, and when it was heard again."""
    looks: dict[tuple[str, str], list[Look]] = field(default_factory=dict)

    def at(self, time: float) -> int:
        cycle = self.design.station.timers.cycle
        return round((time - self.began) * 1000 / cycle) * cycle

    def names(self, group: str) -> list[str]:
        return [name for each, name in self.looks if each == group]

    def phases(self, group: str, name: str, state: Callable[[Fields], T]) -> list[Phase[T]]:
        """A thing is taken to have stayed as it was while it could not be seen."""
        seen = ((at, state(fields)) for at, fields in self.looks.get((group, name), ()) if fields is not None)
        starts = [next(same) for _, same in groupby(seen, key=lambda look: look[1])]
        ends = [*(at for at, _ in starts[1:]), None]
        return [Phase(value, at, end) for (at, value), end in zip(starts, ends, strict=False)]


def read_stretch(journal: Journal, design: Design, began: float, until: float) -> Stretch:
    state = journal.state_at(began)
    stretch = Stretch(design, began, state.copy())
    _look(stretch, 0, state, _things(state))
    broke: Entry | None = None
    for _, same in groupby(_entries(journal, began, until), key=lambda entry: entry.time):
        touched: dict[tuple[str, str], None] = {}
        for entry in same:
            at = stretch.length = max(stretch.at(entry.time), stretch.length, design.station.timers.cycle)
            if entry.key == STOPPED and entry.value and state.values.get(STOPPED) is False:
                # A lone controller that is killed does the same to the field, a timeout later.
                stretch.restarts.append((max(at - TIMEOUT_MS, 0), at))
            state.follow(entry)
            if entry.kind in BREAKS:
                broke = broke or entry
            elif entry.kind is Kind.START and broke:
                _bridge(stretch, broke, entry)
                broke = None
            if entry.kind in (Kind.START, *BREAKS) or entry.key.group == "Boards":
                touched |= dict.fromkeys(stretch.looks)
            elif entry.key[:2] in stretch.looks:
                touched[entry.key[:2]] = None
            if entry.kind is not Kind.STATE:
                stretch.events.append((at, entry))
        _look(stretch, stretch.length, state, list(touched))
    if not broke:
        stretch.length = max(stretch.length, stretch.at(until))
    for looks in stretch.looks.values():  # The recording ended, and what it last saw is still to be checked.
        if broke and len(looks) > 1 and looks[-1] == (stretch.length, None):
            looks.pop()
    return stretch


def _entries(journal: Journal, began: float, until: float) -> Iterator[Entry]:
    for count, entry in enumerate(journal.entries(Filter(began + 0.001, until))):
        if count == MAX_ENTRIES:
            cause = f"the stretch has more than {MAX_ENTRIES} entries, which is too many for a scenario"
            raise InputError.of(cause, "Narrow it with --since and --until.")
        yield entry


def _bridge(stretch: Stretch, broke: Entry, start: Entry) -> None:
    """A restart forgets everything, so what was missed before it does not matter."""
    assert start.state
    if not start.state.values.get(RESTART_LOCKED):
        began, ended = time_text(broke.time), time_text(start.time)
        raise InputError.of(
            f"the journal has a gap from {began} to {ended}, and a replay cannot cross it",
            f"Give --until {began}, or --since {ended}.",
        )
    stretch.restarts.append((stretch.at(broke.time), stretch.at(start.time)))


def _things(state: State) -> list[tuple[str, str]]:
    return list(dict.fromkeys(key[:2] for key in state.values if key.group in UNKNOWN and key.group))


def _look(stretch: Stretch, at: int, state: State, things: list[tuple[str, str]]) -> None:
    for group, name in things:
        board = stretch.design.board_of.get((group.lower().removesuffix("s"), name))
        fields: Fields | None = None
        if state.values and (board is None or state.values.get(Key("Boards", board, "Online"))):
            fields = {
                each: state.values.get(Key(group, name, each), value)
                for each, value in UNKNOWN[group].items()
            }
            if group == "Signals":
                fields[FAULTY_LAMPS] = state.alarms.get(str(Key(group, name, "lamp")), "").rpartition(": ")[2]
        looks = stretch.looks.setdefault((group, name), [])
        if not looks or looks[-1].fields != fields:
            looks.append(Look(at, fields))
