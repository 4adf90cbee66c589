"""The numbers and words of docs/protocol.md."""

from enum import IntEnum, IntFlag
from typing import NamedTuple

VERSION = 1
HOST = 0
HEADER_SIZE = 38
CRC_SIZE = 4
MAC_SIZE = 16
SHORTEST = HEADER_SIZE + CRC_SIZE + MAC_SIZE
LONGEST = 512
DIGEST_SIZE = 8
NO_SESSION = bytes(8)
FRESH_MS = 500
HISTORY = 64
HEADING_SIZE = 6
CLAIM_SIZE = 9

CAUSES = ("length", "version", "crc", "address", "mac", "configuration", "session", "sequence", "stale")
DIAGNOSTICS = (*CAUSES, "lost", "timeouts", "send_errors", "boots", "reset_cause", "worst_loop_us")


class Kind(IntEnum):
    COMMAND = 1
    STATUS = 2
    CLAIM = 3
    PING = 4


class Lamp(IntFlag):
    YELLOW = 0x01
    GREEN = 0x02
    LOWER_YELLOW = 0x04
    WHITE = 0x08
    STOP = 0x10


class Target(IntEnum):
    NONE = 0
    PLUS = 1
    MINUS = 2


# In a pattern, in place of the stop lamp's bit.
FLASHING = 0x10
PATTERN = 0x1F
# Beside the pattern that a signal shows.
PROVED = 0x20
OBEYING = 0x40
# In a point's state, above its position.
POSITION = 0x03
AT_REST = 0x04
REMOTE = 0x08

READY = 0x01
CLAIMABLE = 0x02
CLEAR = 0x01
# A relay's or a permit's whole byte, and a contact's bit.
ON = 0x01
# In a crossing's state.
CLOSED = 0x01
OPEN = 0x02


class Shape(NamedTuple):
    """How many objects a board has. A frame does not say, so its payload cannot be read without this."""

    signals: int
    points: int
    sections: int
    relays: int = 0
    contacts: int = 0
    crossings: int = 0

    def payload_size(self, kind: int) -> int:
        if kind == Kind.PING:
            return 0
        if kind == Kind.CLAIM:
            return CLAIM_SIZE
        if kind == Kind.COMMAND:
            return self.signals + 2 * self.points + self.relays + self.crossings
        return (
            HEADING_SIZE + 2 * self.signals + 2 * self.points + self.sections + self.contacts + self.crossings
        )
