"""The line between the control process and its gateways: JSON, one message a line, over loopback TCP.

A gateway first sends the token that it was started with. It then gets a snapshot, and an update every
cycle, whether or not anything changed. It may send requests, each with a tag that the answer carries;
`requests.py` lists them. Both ends are always of one release, so this is no stored or public format.
"""

import json
from dataclasses import dataclass, field
from typing import Any

from ..logic import Reason
from ..station import Position
from .alarms import Alarm
from .commands import Command, Reply, Verb
from .desk import Caller, Role
from .status import Event, EventKind, Key, Value

Message = dict[str, Any]
_to_json = json.JSONEncoder(separators=(",", ":")).encode


@dataclass(frozen=True)
class FeedAddress:
    port: int
    token: str = field(repr=False)
    host: str = "127.0.0.1"
    other_ports: tuple[int, ...] = ()
    """That of any second controller on this machine."""


@dataclass(frozen=True)
class Update:
    """What one cycle changed."""

    time: float
    """Seconds since 1970, for people only."""
    cycle: int
    """It counts from the controller's start. A snapshot has the number of the cycle before the next update."""
    values: dict[Key, Value]
    events: list[Event]
    snapshot: bool = False
    """It has every value. Whatever happened since the last update is lost."""
    live: bool = True
    """If not, the controller has fallen silent, and the values are those that stand for unknown."""
    alarms: tuple[Alarm, ...] = ()
    """The alarm list, in a snapshot."""
    takes_over: bool = False
    """The snapshot is of a controller that has just become active, and goes on from the updates before it."""


def encode(message: Message) -> bytes:
    return _to_json(message).encode() + b"\n"


def update_message(update: Update) -> Message:
    return {
        "time": update.time,
        "cycle": update.cycle,
        "values": [[*key, value] for key, value in update.values.items()],
        "events": [plain(event) for event in update.events],
        "snapshot": update.snapshot,
        "takes_over": update.takes_over,
        "alarms": [plain(alarm) for alarm in update.alarms],
    }


def update_of(message: Message) -> Update:
    values = {Key(group, name, field): value for group, name, field, value in message["values"]}
    return Update(
        message["time"],
        message["cycle"],
        values,
        list(map(_event_of, message["events"])),
        message["snapshot"],
        alarms=tuple(map(_alarm_of, message["alarms"])),
        takes_over=message["takes_over"],
    )


def _event_of(fields: Message) -> Event:
    fields.update(kind=EventKind(fields["kind"]), about=tuple(fields["about"]))
    fields["command"] = fields["command"] and command_of(fields["command"])
    return Event(**fields)


def _alarm_of(fields: Message) -> Alarm:
    fields["about"] = tuple(fields["about"])
    return Alarm(**fields)


def command_of(fields: Message) -> Command:
    position = Position(fields["position"]) if fields["position"] else None
    words = (str(fields[key]) for key in ("user", "kind", "via"))
    return Command(Verb(fields["verb"]), str(fields["target"]), position, *words)


def caller_of(fields: Message) -> Caller:
    return Caller(str(fields["user"]), Role(fields["role"]), str(fields["via"]))


def reasons_of(answer: list[Message]) -> tuple[Reason, ...]:
    return tuple(Reason(**reason) for reason in answer)


def reply_of(answer: Message) -> Reply:
    return Reply(answer["accepted"], reasons_of(answer["reasons"]), answer["ticket"])


def plain(thing: Command | Reply | Reason | Caller | Event | Alarm) -> Message:
    """Like `dataclasses.asdict`, without its deep copies, which take ten times as long."""
    return {name: _plain(value) for name, value in vars(thing).items()}


def _plain(value: object) -> object:
    if isinstance(value, Command | Reason):
        return plain(value)
    return tuple(map(_plain, value)) if isinstance(value, tuple) else value
