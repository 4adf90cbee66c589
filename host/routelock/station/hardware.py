"""What a station file says about its boards and their wires."""

from dataclasses import dataclass, field
from enum import Enum
from ipaddress import IPv4Address, IPv4Network
from typing import NamedTuple

from ..reading import Place

MAX_BOARD_ID = 0xFFFE
MAX_PIN = 255
LEVELS = ("high", "low")
SECOND_PATHS = ("serial", "wifi", "none")
# What an output can drive.
LOADS = ("led", "relay")


class Circuit(Enum):
    """What a wire is for. Polarity is declared, and inputs are left unwired, by these words."""

    LAMPS = "lamps", True, "led"
    MOTORS = "motors", True, "relay"
    TRACK = "track", False, "contact"
    RELAYS = "relays", True, "relay"
    CONTACTS = "contacts", False, "contact"
    LAMP_PROVING = (
        "lamp-proving",
        False,
        "optocoupler",
        "A lamp is taken to be alight whenever it is driven, so a dark signal goes unnoticed",
    )
    POINT_DETECTION = (
        "point-detection",
        False,
        "contact",
        "A point is taken to lie where it was last driven, so a signal can clear over one that is "
        "jammed or moved by hand",
    )
    LOCAL_CONTROL = (
        "local-control",
        False,
        "contact",
        "A point is taken to be under remote control, so its motor can start while someone works on it",
    )

    def __init__(self, word: str, output: bool, device: str, loss: str = "") -> None:
        self.word = word
        self.output = output
        self.device = device
        """What is at the wire's far end on a bench, unless `loads` says otherwise."""
        self.loss = loss
        """What is given up by leaving it unwired. A circuit with none must be wired."""


class Thing(NamedTuple):
    """A field object, such as ("signal", "N")."""

    kind: str
    name: str

    def __str__(self) -> str:
        return f"{self.kind} {self.name}"


class Terminal(NamedTuple):
    """One connection of a field object, such as ("signal", "N", "red-proving")."""

    kind: str
    name: str
    role: str

    @property
    def thing(self) -> Thing:
        return Thing(self.kind, self.name)

    def __str__(self) -> str:
        return f"{self.kind} {self.name} {self.role}"


@dataclass(frozen=True)
class Settings:
    """Given under `hardware` for the whole bench. A board may change any of them for itself."""

    profile: str = "w5500-evb-pico"
    network: IPv4Network = IPv4Network("10.77.0.0/16")  # noqa: RUF009 - it cannot change
    gateway: IPv4Address | None = None
    second_path: str = ""
    """`serial` or `wifi`, beside the profile's own link."""
    second_network: IPv4Network = IPv4Network("10.78.0.0/16")  # noqa: RUF009 - it cannot change
    active_low: frozenset[Circuit] = frozenset(circuit for circuit in Circuit if not circuit.output)
    unwired: frozenset[Circuit] = frozenset()
    loads: dict[Circuit, str] = field(default_factory=dict, hash=False)
    """These shape the drawings and the parts list, and nothing on the board."""
    places: dict[str, Place] = field(default_factory=dict, compare=False, repr=False)
    """Where each key that is in force was written."""


@dataclass(frozen=True)
class PinSpec:
    """What the station file fixes about one wire."""

    pin: int | None
    active_low: bool | None
    place: Place = field(compare=False)


@dataclass(frozen=True)
class BoardSpec:
    """What the station file fixes about one board."""

    name: str
    settings: Settings
    id: int | None = None
    address: IPv4Address | None = None
    second_address: IPv4Address | None = None
    serial: str | None = None
    things: tuple[Thing, ...] = ()
    """The objects that it lists. A board that lists none takes whatever fits."""
    pins: dict[Terminal, PinSpec] = field(default_factory=dict)
