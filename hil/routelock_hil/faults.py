"""What can be broken on purpose. docs/scenarios.md says what each fault does."""

from dataclasses import dataclass
from enum import StrEnum


class Direction(StrEnum):
    TO_BOARD = "to-board"
    FROM_BOARD = "from-board"


# For each kind of target, its faults; for each of those, its settings with their defaults. None is no default.
FAULTS: dict[str, dict[str, dict[str, float | None]]] = {
    "point": {
        "no-detection": {},
        "both-contacts": {},
        "jammed": {},
        "slow": {"time": 8000},
        "trailed": {},
        "local-control": {},
        "stuck-on": {"motor": None},
    },
    "signal": {"lamp-failed": {"lamp": None}, "stuck-on": {"lamp": None}},
    "section": {
        "stuck": {},
        "chattering": {"time": 200},
        "loss-of-shunt": {},
        "disturbed": {},
        "poor-ballast": {"ballast": 0.1},
        "poor-shunt": {"shunt": 2, "ballast": 0},
    },
    "crossing": {"jammed": {}, "no-detection": {}, "stuck": {}},
    "board": {"dead": {}, "rebooted": {}, "stalled": {}},
    "link": {
        "partition": {},
        "loss": {"rate": 0.2},
        "bursts": {"time": 200, "every": 1000},
        "duplication": {"rate": 1},
        "reordering": {"rate": 0.3},
        "delay": {"time": 100},
        "creeping-delay": {"rate": 0.05},
        "bit-errors": {"rate": 0.0005},
        "replay": {},
        "forgery": {},
        "misdirection": {},
        "flooding": {"count": 100},
    },
    "controller": {"killed": {}, "frozen": {}, "bit-flip": {}, "cut-from-boards": {}, "cut-from-peer": {}},
    "channel": {"killed": {}, "frozen": {}, "bit-flip": {}},
    "radio": {
        "outage": {},
        "load": {"load": 2.8},
        "noise": {"snr": 13},
        "handovers": {"time": 1000, "every": 30_000},
        "delay": {"time": 15_000},
    },
    "code": {"silence": {}, "noise": {}, "neighbour": {}, "inverted": {}},
    "can": {
        "bus-cut": {"bus": None},
        "bus-corrupt": {"bus": None},
        **{kind: {"module": None} for kind in ("silent", "stuck", "repeated", "corrupt")},
    },
    "driver": {"asleep": {}, "overspeeding": {}},
    "train": {"divided": {}, "integrity-unknown": {}, "sensor-low": {}, "brake-failed": {}},
}
ON_TRAINS = ("radio", "code", "can", "driver", "train")
"""These targets are named by their equipped train."""
PROCESSES = ("controller", "channel")
FIELD = ("point", "signal", "section", "crossing")
ELECTRICAL = ("poor-ballast", "poor-shunt")
"""The faults whose effect the model of the track circuit decides."""


@dataclass(frozen=True)
class Fault:
    target: str
    name: str
    """Of the object. A link has its board's name, and a controller is `central` or `standby`."""
    kind: str
    lamp: str = ""
    motor: str = ""
    time: int = 0
    every: int = 0
    rate: float = 0
    count: int = 0
    load: float = 0
    snr: float = 0
    bus: str = ""
    module: str = ""
    way: str = ""
    """The one direction in which a radio fails, if it is only one."""
    directions: tuple[Direction, ...] = tuple(Direction)
    path: int | None = None
    """Of a link that has two, 1 or 2. None is all that it has."""
    ballast: float = 0
    shunt: float = 0

    def __post_init__(self) -> None:
        for setting, default in FAULTS[self.target][self.kind].items():
            if default and not getattr(self, setting):
                object.__setattr__(self, setting, default)

    def __str__(self) -> str:
        return f"{self.target} {self.name} {self.kind} {self.lamp or self.motor or self.bus or self.module}".strip()


class Refused(Exception):
    """The rig was asked for something that makes no sense as things stand."""


class Unsupported(Exception):
    """This rig cannot do that. The test is reported as not run, never as passed."""
