"""What the monitor looks for, and how long it lets a danger stand."""

from typing import NamedTuple

REACTION_MS = 1250
"""How long a signal may stay clear after a danger arises by itself.

At worst the board that sees it falls silent, and then the signal's board does: two link timeouts of 500 ms,
two cycles of at most 100 ms, and a margin. What the interlocking itself causes is allowed no time at all.
"""

RULES = (
    "collision",
    "derailment",
    "point moved",
    "conflict",
    "proceed into danger",
    "wrong aspect",
    "open flank",
    "open crossing",
    "overspeed",
    "overrun",
    "rear-end collision",
    "unsafe authority",
)


class Danger(NamedTuple):
    rule: str
    text: str
    allowed_ms: int = 0
