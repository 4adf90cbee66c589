"""The receiver's checks that need no memory of earlier frames, in the order of docs/protocol.md."""

import struct
from collections.abc import Mapping
from dataclasses import dataclass, field
from hashlib import sha256
from typing import NamedTuple

from routelock.boards import Board, configuration, plan_boards
from routelock.station import Station

from .seals import crc_is_right, mac_is_right
from .spec import DIGEST_SIZE, HOST, LONGEST, SHORTEST, VERSION, Kind, Shape

_ADDRESSING = struct.Struct(">xBHH")


class Way(NamedTuple):
    """One direction of one board's link. Claims go the way of commands, and pings go both ways."""

    board: int
    kind: Kind

    @property
    def back(self) -> "Way":
        return Way(self.board, Kind.STATUS if self.kind is Kind.COMMAND else Kind.COMMAND)


@dataclass(frozen=True)
class KnownBoard:
    """What a station file, and perhaps a key, say of a board's frames."""

    plan: Board
    digest: bytes
    key: bytes | None = field(default=None, repr=False)

    @property
    def shape(self) -> Shape:
        return Shape(*(len(getattr(self.plan, objects)) for objects in Shape._fields))


def known_boards(station: Station, keys: Mapping[int, bytes] | None = None) -> dict[int, KnownBoard]:
    return {
        board.id: KnownBoard(
            board, sha256(configuration(station, board)).digest()[:DIGEST_SIZE], (keys or {}).get(board.id)
        )
        for board in plan_boards(station)
    }


def claimed_way(datagram: bytes) -> Way | None:
    """The way that a frame says it is going, if there can be such a way."""
    if len(datagram) >= _ADDRESSING.size:
        kind, source, destination = _ADDRESSING.unpack_from(datagram)
        if kind in (Kind.COMMAND, Kind.CLAIM, Kind.PING) and source == HOST != destination:
            return Way(destination, Kind.COMMAND)
        if kind in (Kind.STATUS, Kind.PING) and destination == HOST != source:
            return Way(source, Kind.STATUS)
    return None


def damage(datagram: bytes) -> str:
    """The cause for which any receiver rejects this, or nothing."""
    if not SHORTEST <= len(datagram) <= LONGEST:
        return "length"
    if datagram[0] != VERSION:
        return "version"
    return "" if crc_is_right(datagram) else "crc"


def flaw(datagram: bytes, way: Way | None, board: KnownBoard | None) -> str:
    """The cause for which the receiver at the end of this way rejects it, as far as `board` can tell."""
    if cause := damage(datagram):
        return cause
    if way is None or claimed_way(datagram) != way:
        return "address"
    cause = _misfit(datagram, board) if board else ""
    return "address" if cause and datagram[1] == Kind.PING else cause


def _misfit(datagram: bytes, board: KnownBoard) -> str:
    if board.key and not mac_is_right(datagram, board.key):
        return "mac"
    if not datagram.startswith(board.digest, _ADDRESSING.size):
        return "configuration"
    return "" if len(datagram) == SHORTEST + board.shape.payload_size(datagram[1]) else "length"
