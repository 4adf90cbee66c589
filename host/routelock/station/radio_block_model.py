"""What a station file may say about equipped trains. None of it reaches the interlocking."""

from dataclasses import dataclass, field
from enum import StrEnum

RADIO_TIMEOUT_MS = 60_000
"""A train that has had no valid message for this long brakes to a stop."""
TURNOUT_KMH = {9: 25, 11: 50, 18: 80, 22: 120}
"""What the diverging leg of a 1/N turnout is built for. The monitor judges by this, and not by a cab code."""


class BlockMode(StrEnum):
    FIXED = "fixed"
    VIRTUAL = "virtual"
    MOVING = "moving"


@dataclass(frozen=True)
class RadioBlock:
    """Metres and km/h."""

    mode: BlockMode = BlockMode.FIXED
    virtual_block: float = 400
    """Each track is divided equally into blocks no longer than this."""
    protection: float = 200
    """Kept free behind the train ahead in moving block, besides the errors in its position and length."""
    aspects: int = 3
    """Of the cab code's sequence towards a signal at stop."""
    speed: float = 120
    """Of the line."""
    speeds: dict[str, float] = field(default_factory=dict)
    """The lower limits of some tracks, points and diamonds."""
