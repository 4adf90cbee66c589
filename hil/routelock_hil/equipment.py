"""What an equipped train carries. It is apart from `line`, which a station alone never needs to import."""

from dataclasses import dataclass

CATEGORIES = ("passenger", "freight", "high-speed")
BUSES = ("a", "b")
MODULES = ("speed1", "speed2", "radio", "cab")
"""Those that a scenario can break."""
LIGHTS = ("green", "yellow", "red-yellow", "red", "white", "dark")
BRAKE_CAUSES = (
    "overspeed",
    "braking-curve",
    "vigilance",
    "red-light",
    "radio-lost",
    "buses-lost",
    "speed-unknown",
    "radio-module-lost",
)
ALARMS = ("bus-a", "bus-b", *MODULES, "speeds-differ", "code-lost", "radio-lost")


@dataclass(frozen=True)
class Equipment:
    radio: bool = True
    cab: bool = True
    category: str = CATEGORIES[0]
    """Which speeds the cab codes mean to it."""
