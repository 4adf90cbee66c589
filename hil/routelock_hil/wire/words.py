"""Payloads in railway words. `routelock decode` and the Wireshark dissector both speak from these tables."""

from collections.abc import Callable
from typing import NamedTuple

from routelock.boards import Board
from routelock.boards.wires import CONTACTS, RELAYS
from routelock.reading.problems import printable

from .spec import (
    AT_REST,
    CLEAR,
    CLOSED,
    FLASHING,
    OBEYING,
    ON,
    OPEN,
    PATTERN,
    POSITION,
    PROVED,
    REMOTE,
    Kind,
    Lamp,
    Target,
)

_TWO_YELLOWS = Lamp.YELLOW | Lamp.LOWER_YELLOW
_ASPECTS: dict[int, str] = {
    0: "stop",
    Lamp.YELLOW: "yellow",
    Lamp.GREEN: "green",
    Lamp.WHITE: "white",
    Lamp.YELLOW | FLASHING: "flashing-yellow",
    _TWO_YELLOWS: "two-yellows",
    _TWO_YELLOWS | FLASHING: "two-yellows-flashing",
    Lamp.WHITE | FLASHING: "calling-on",
}
_LAMPS = {
    Lamp.YELLOW: "yellow",
    Lamp.GREEN: "green",
    Lamp.LOWER_YELLOW: "lower-yellow",
    Lamp.WHITE: "white",
    Lamp.STOP: "red or blue",
}
_TARGETS: dict[int, str] = {Target.NONE: "not driven", Target.PLUS: "to plus", Target.MINUS: "to minus"}
_POSITIONS: dict[int, str] = {0: "not detected", Target.PLUS: "at plus", Target.MINUS: "at minus"}
_ROADS = {CLOSED: "closed", OPEN: "open"}


def _commanded(byte: int) -> str:
    return f"to {_ASPECTS[byte]}" if byte in _ASPECTS else "to stop, by an unlawful pattern"


def _shown(byte: int) -> str:
    words = f"shows {_ASPECTS.get(byte & PATTERN, 'an unlawful pattern')}"
    return (
        words
        + ("" if byte & PROVED else ", not proved alight")
        + ("" if byte & OBEYING else ", held by the board")
    )


def _sound_lamps(byte: int) -> str:
    faulty = [name for lamp, name in _LAMPS.items() if not byte & lamp]
    return f", lamp fault: {' and '.join(faulty)}" if faulty else ""


def _point_state(byte: int) -> str:
    words = _POSITIONS.get(byte & POSITION, "at both plus and minus") if byte & AT_REST else "not at rest"
    return words + ("" if byte & REMOTE else ", on local control")


_READINGS: dict[str, Callable[[int], str]] = {
    "pattern": _commanded,
    "shown": _shown,
    "lamps": _sound_lamps,
    "throw": lambda byte: f" (throw {byte})" if byte else "",
    "target": lambda byte: _TARGETS.get(byte, "not driven, by an unlawful target"),
    "point": _point_state,
    "section": lambda byte: "clear" if byte & CLEAR else "occupied",
    "coil": lambda byte: "to on" if byte == ON else "to off",
    "release": lambda byte: "lock to release" if byte == ON else "lock to hold",
    "reset": lambda byte: "count to be reset" if byte == ON else "count to be kept",
    "permit": lambda byte: "permitted to open" if byte == ON else "has no permit",
    "on": lambda byte: "on" if byte & ON else "off",
    "counting": lambda byte: "counting" if byte & ON else "count disturbed",
    "won": lambda byte: ", having won a majority" if byte else "",
    "crossing": lambda byte: _ROADS.get(byte & (CLOSED | OPEN), "neither open nor closed"),
}
WORDS = {name: [say(byte) for byte in range(256)] for name, say in _READINGS.items()}
"""For each kind of byte, the words for each of its values."""

# For each kind of object, and each role of a relay or contact, its bytes
# in the order that they are said: the offset and the kind of each.
Bytes = tuple[tuple[int, str], ...]
BYTES: dict[Kind, dict[str, Bytes]] = {
    Kind.COMMAND: {
        "signal": ((0, "pattern"),),
        "point": ((1, "target"), (0, "throw")),
        **{role: ((0, role),) for role in RELAYS},
        "crossing": ((0, "permit"),),
    },
    Kind.STATUS: {
        "signal": ((0, "shown"), (1, "lamps")),
        "point": ((1, "point"), (0, "throw")),
        "section": ((0, "section"),),
        **{role: ((0, role),) for role in CONTACTS},
        "crossing": ((0, "crossing"),),
    },
}


class Thing(NamedTuple):
    kind: str
    name: str
    layout: str
    """Its key in `BYTES`."""


def things(board: Board, kind: Kind) -> list[Thing]:
    """In the order of the payload. Their names are safe to print."""

    def whole(*sorts: str) -> list[tuple[str, str, str]]:
        return [(sort, name, sort) for sort in sorts for name in board.names(sort)]

    middle = board.relays if kind is Kind.COMMAND else (*whole("section"), *board.contacts)
    order = *whole("signal", "point"), *middle, *whole("crossing")
    return [Thing(sort, printable(name), layout) for sort, name, layout in order]


def describe_claim(forebear: bytes, won: int) -> str:
    return f"claims the link from session {forebear.hex()}{WORDS['won'][won]}"


def describe(board: Board, kind: Kind, objects: bytes) -> list[str]:
    """One phrase for each thing, from a payload without its heading."""
    phrases, at = [], 0
    for thing in things(board, kind):
        parts = BYTES[kind][thing.layout]
        state = "".join(WORDS[words][objects[at + offset]] for offset, words in parts)
        phrases.append(f"{thing.kind} {thing.name} {state}")
        at += len(parts)
    return phrases
