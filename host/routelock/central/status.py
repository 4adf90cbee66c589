"""What the controller tells the world. Names and the order of enumerations are public, and only grow."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from .commands import Command, Reply


class Aspect(StrEnum):
    UNKNOWN = "unknown"
    DARK = "dark"
    RED = "red"
    YELLOW = "yellow"
    GREEN = "green"
    FLASHING_YELLOW = "flashing-yellow"
    TWO_YELLOWS = "two-yellows"
    TWO_YELLOWS_FLASHING = "two-yellows-flashing"
    CALLING_ON = "calling-on"
    BLUE = "blue"
    WHITE = "white"


class RouteState(StrEnum):
    UNKNOWN = "unknown"
    FREE = "free"
    SETTING = "setting"
    LOCKED = "locked"
    OPEN = "open"
    IN_USE = "in-use"
    CANCELLING = "cancelling"
    RELEASING = "releasing"
    RESTART_LOCKED = "restart-locked"
    CALLING_ON = "calling-on"


class Key(NamedTuple):
    """One published value. The station's own values have no group and no name."""

    group: str
    name: str
    field: str

    def __str__(self) -> str:
        return "/".join(filter(None, self))


ACTIVE = Key("", "", "Active")
REDUNDANT = Key("", "", "Redundant")
STOPPED = Key("", "", "Stopped")

Value = bool | int | str

# Every field of every group, with the value that it has while nothing is known.
UNKNOWN: dict[str, dict[str, Value]] = {
    "": {
        "RestartLocked": True,
        "EmergencyReleases": 0,
        "MissedCycles": 0,
        "Active": False,
        "Redundant": False,
        "Stopped": True,
    },
    "Signals": {"Proceed": False, "Aspect": Aspect.UNKNOWN, "LampFault": False, "Blocked": True},
    "Points": {
        "Plus": False,
        "Minus": False,
        "Locked": True,
        "DetectionLost": True,
        "LocalControl": False,
        "Blocked": True,
    },
    "Sections": {"Occupied": True, "Locked": True, "Disturbed": True},
    "Routes": {"State": RouteState.UNKNOWN},
    "Crossings": {"Closed": False, "Open": False},
    "Inputs": {"On": False, "Known": False, "Unprotected": True},
    "Relays": {"On": False},
    "Boards": {"Online": False, "Problem": "nothing is known yet"},
}


class EventKind(StrEnum):
    COMMAND = "command"
    SIGNAL = "signal"
    ALARM = "alarm"
    CLEARED = "cleared"
    ACKNOWLEDGED = "acknowledged"
    NOTE = "note"


@dataclass(frozen=True)
class Event:
    kind: EventKind
    text: str
    about: tuple[str, str] = "", ""
    """A group and a name, as in a `Key`."""
    alarm: str = ""
    """The alarm's id."""
    user: str = ""
    via: str = ""
    command: Command | None = None
    accepted: bool = False
    waiting: bool = False
    """For the command's second step."""
    at_desk: bool = False
    """The command was answered without reaching the logic."""

    def __str__(self) -> str:
        if self.kind is EventKind.ACKNOWLEDGED:
            return f"acknowledged by {self.user}: {self.text}"
        return f"{self.kind}: {self.text}" if self.kind in (EventKind.ALARM, EventKind.CLEARED) else self.text


def command_event(command: Command, reply: Reply, at_desk: bool = False) -> Event:
    kind = command.kind or next(iter(command.verb.kinds), "")
    text = f"{command}{command.user and f' ({command.user})'}: {reply}"
    about = kind and f"{kind.title()}s", command.target
    outcome = reply.accepted, bool(reply.ticket), at_desk
    return Event(EventKind.COMMAND, text, about, "", command.user, command.via, command, *outcome)
