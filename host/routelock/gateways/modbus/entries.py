"""What the server offers for a station. Each entry has the name of its OPC UA node, if it has one."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum, StrEnum

from ...boards import Board
from ...central import Command, Key, Value, Verb
from ...central.status import ACTIVE, REDUNDANT, STOPPED, UNKNOWN
from ...routes import RouteTable
from ...station import Position
from ...station.modbus_model import Table
from ..published import things

VALID = "Modbus/Valid"
HEARTBEAT = "Modbus/Heartbeat"
_RESULT = "Modbus/Result"
# Their values come from the field, so each of their things has a validity bit of its own.
_FIELD_GROUPS = ("Signals", "Points", "Sections", "Crossings", "Inputs", "Relays")
# These are given their addresses after all the others, so that older maps hold.
_LAST = ACTIVE, REDUNDANT, STOPPED
# Nothing here lifts a protection or needs a second step, since Modbus cannot tell who is asking.
_COMMANDS: dict[str, dict[str, tuple[Verb, Position | None]]] = {
    "Routes": {"Set": (Verb.SET, None), "Cancel": (Verb.CANCEL, None)},
    "Points": {
        "ThrowPlus": (Verb.THROW, Position.PLUS),
        "ThrowMinus": (Verb.THROW, Position.MINUS),
        "Block": (Verb.BLOCK, None),
    },
    "Signals": {"Block": (Verb.BLOCK, None)},
}


class Result(IntEnum):
    NONE = 0
    PENDING = 1
    ACCEPTED = 2
    REFUSED = 3
    NO_ANSWER = 4
    NOT_ARMED = 5


@dataclass(frozen=True)
class Entry:
    """Itself, it stands for something that the station no longer has, and always reads `unknown`."""

    table: Table
    name: str
    unknown: int
    """What it reads while nothing is known."""
    meaning: str


@dataclass(frozen=True)
class Published(Entry):
    key: Key


@dataclass(frozen=True)
class Validity(Entry):
    key: Key
    """Any value of the thing."""


@dataclass(frozen=True)
class Heartbeat(Entry):
    pass


@dataclass(frozen=True)
class Button(Entry):
    command: Command


@dataclass(frozen=True)
class Outcome(Entry):
    button: str


def entries(table: RouteTable, boards: list[Board]) -> Iterator[Entry]:
    """In the order in which they are given addresses."""
    station = table.station
    groups = things(table, boards)
    whole = Key("", "", "RestartLocked")
    yield Validity(Table.DISCRETE_INPUT, VALID, 0, "1 while the central controller is heard", whole)
    yield Heartbeat(Table.INPUT_REGISTER, HEARTBEAT, 0, "the controller's cycles, modulo 65536")
    for group, names in groups.items():
        for name in names:
            keys = [Key(group, name, field) for field in UNKNOWN[group]]
            polled = group == "Inputs" and name in station.polled_inputs
            if group in _FIELD_GROUPS:
                yield Validity(
                    Table.DISCRETE_INPUT, f"{VALID}/{group}/{name}", 0, "1 while it is known", keys[0]
                )
            note = "; polled, and unprotected by the safety protocol" * polled
            yield from (_published(key, note) for key in keys if key not in _LAST)
    results = _legend(each.name.lower().replace("_", " ") for each in Result)
    for group, commands in _COMMANDS.items():
        for name in groups[group]:
            for method, (verb, position) in commands.items():
                kind = group.lower().removesuffix("s") if len(verb.kinds) > 1 else ""
                command, button = Command(verb, name, position, kind=kind), f"{group}/{name}/{method}"
                yield Button(Table.COIL, button, 0, "write 0, then 1", command)
                yield Outcome(Table.INPUT_REGISTER, f"{_RESULT}/{button}", Result.NONE, results, button)
    yield from map(_published, _LAST)


def _published(key: Key, note: str = "") -> Published:
    unknown = UNKNOWN[key.group][key.field]
    return Published(_table(unknown), str(key), number(key, unknown), _meaning(unknown) + note, key)


def retired(name: str) -> Entry | None:
    """The entry for a name that some station could have had. None if none could."""
    meaning = "retired: it always reads as unknown"
    if name.startswith(f"{VALID}/"):
        return Entry(Table.DISCRETE_INPUT, name, 0, meaning)
    if name.startswith(f"{_RESULT}/"):
        button = name.removeprefix(f"{_RESULT}/")
        return Outcome(Table.INPUT_REGISTER, name, Result.NONE, "retired: its command is refused", button)
    group, _, rest = name.partition("/")
    thing, _, field = rest.rpartition("/")
    if thing and field in _COMMANDS.get(group, ()):
        return Entry(Table.COIL, name, 0, "retired: it is always refused")
    if group and thing and field in UNKNOWN.get(group, ()):
        unknown = UNKNOWN[group][field]
        return Entry(_table(unknown), name, number(Key(group, thing, field), unknown), meaning)
    return None


def number(key: Key, value: Value) -> int:
    """A published value as a bit or a register."""
    if not isinstance(value, str):
        return value & 0xFFFF
    unknown = UNKNOWN[key.group][key.field]
    return list(map(str, type(unknown))).index(value) if isinstance(unknown, StrEnum) else int(bool(value))


def _table(unknown: Value) -> Table:
    return Table.DISCRETE_INPUT if isinstance(unknown, bool) else Table.INPUT_REGISTER


def _meaning(unknown: Value) -> str:
    if isinstance(unknown, StrEnum):
        return _legend(iter(type(unknown)))
    return {bool: "1 if true", int: "a count, modulo 65536", str: "1 if there is any"}[type(unknown)]


def _legend(words: Iterator[str]) -> str:
    return ", ".join(f"{value} {word}" for value, word in enumerate(words))
