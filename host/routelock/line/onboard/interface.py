"""What goes into the unit and comes out of it. Metres, metres a second and milliseconds throughout."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from ..cab import Category, Light
from ..cab.waveform import Samples
from .braking import Braking, Limit
from .chainage import Survey

STEP_MS = 200
"""The unit is to be stepped this often, or more."""


@dataclass(frozen=True)
class Settings:
    category: Category = Category.PASSENGER
    braking: Braking = field(default_factory=Braking)
    radio: bool = True
    """Whether the train needs a movement authority."""
    cab: bool = True
    """Whether it obeys cab codes."""
    survey: Survey | None = None
    """The line's posts. Without them there is no chainage."""
    seed: int = 0


class Authority(NamedTuple):
    """The last movement authority that the safety link accepted."""

    distance: float
    """From the train's head, now, to its end."""
    age: int
    """Since the last valid message."""
    limits: Sequence[Limit] = ()
    supersedes_code: bool = False
    """The block centre leads the train past signals at stop, as in virtual and moving block."""


class Inputs(NamedTuple):
    """Each module reads only its own."""

    speeds: tuple[float, float] = (0.0, 0.0)
    rail: Samples | None = None
    """What the coils have picked up since the last step."""
    walsh: int | None = None
    """The track map's, for the section under the head."""
    authority: Authority | None = None
    nmea: bytes = b""
    """What the satellite receiver has sent since the last step."""
    limits: Sequence[Limit] = ()
    """The track map's, in force and ahead."""
    to_signal: float = 0.0
    """The track map's distance to the next main signal or buffer. At 0 a code's speed holds at once."""
    handle: bool = False
    on_sight: bool = False
    """The driver's key for passing a signal at stop, as when called on."""


class Cause(StrEnum):
    """Why the brake was applied."""

    STARTING = "starting"
    OVERSPEED = "overspeed"
    CURVE = "braking-curve"
    VIGILANCE = "vigilance"
    RED = "red-light"
    RADIO = "radio-lost"
    BUSES = "buses-lost"
    SPEED = "speed-unknown"
    RADIO_MODULE = "radio-module-lost"


class Alarm(StrEnum):
    BUS_A = "bus-a"
    BUS_B = "bus-b"
    SPEED1 = "speed1"
    SPEED2 = "speed2"
    CAB = "cab"
    RADIO = "radio"
    POSITION = "position"
    SPEEDS_DIFFER = "speeds-differ"
    CODE_LOST = "code-lost"
    RADIO_LOST = "radio-lost"
    NO_CHAINAGE = "no-chainage"


class Outputs(NamedTuple):
    """The defaults are those of a unit with no supervisor: the valve brakes unless it is held open."""

    brake: bool = True
    whistle: bool = False
    light: Light = Light.DARK
    code: int | None = None
    permitted: float = 0.0
    speed: float | None = None
    chainage: float | None = None
    alarms: frozenset[Alarm] = frozenset()
    causes: frozenset[Cause] = frozenset()
    """All that have held since the brake was applied."""
