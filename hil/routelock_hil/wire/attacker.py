"""Somebody who hears every frame on a simulated network, and chooses what to send to each end."""

import sys
from collections import defaultdict, deque
from collections.abc import Iterable
from random import Random
from typing import NamedTuple

from ..faults import Direction
from ..rigs.network import Network
from . import hostile
from .layer import Frame
from .seals import with_right_mac
from .spec import FRESH_MS, Kind

_CORRUPTIONS: dict[str, hostile.Attack] = {
    "corrupted: bits flipped": hostile.flip_bits,
    "corrupted: a burst": hostile.burst,
    "corrupted: cut short": hostile.truncate,
    "corrupted: lengthened": hostile.extend,
    "corrupted: noise": hostile.noise,
}
# How far back a replay is taken from. Only the latest frames can be wrong in nothing but their age.
_REACHES = (1, 30, sys.maxsize)

_Line = tuple[str, Direction]


class _Recording(NamedTuple):
    data: bytes
    ripe_at: int
    """Before this it would be no replay: the frame's first arrival, in time, is welcome whoever brings it."""
    delivered: bool
    restarts: tuple[int, int]
    """How often the host and the board had restarted."""


class Attacker(Network):
    def __init__(self, boards: Iterable[str], random: Random, cycle_ms: int) -> None:
        super().__init__(((board, 0) for board in boards), random)
        self._cycle_ms = cycle_ms
        self._latest: dict[_Line, bytes] = {}
        self._unripe: dict[tuple[_Line, bool], deque[_Recording]] = defaultdict(deque)
        self._ripe: dict[_Line, list[_Recording]] = defaultdict(list)
        self._claims: dict[str, list[bytes]] = defaultdict(list)
        self.host_restarts = 0
        self.board_restarts: dict[str, int] = defaultdict(int)

    def carry(self, board: str, direction: Direction, data: bytes, now: int, path: int = 0) -> bool:
        delivered = super().carry(board, direction, data, now, path)
        self._latest[board, direction] = data
        self.record(board, direction, data, now, delivered)
        return delivered

    def record(self, board: str, direction: Direction, data: bytes, now: int, delivered: bool) -> None:
        # The host reads its frames at its next cycle.
        ripe_at = now + (self._cycle_ms + 1 if delivered else FRESH_MS)
        recording = _Recording(data, ripe_at, delivered, self._restarts(board))
        self._unripe[(board, direction), delivered].append(recording)

    def hand_over(self, board: str, key: bytes, status: bytes | None = None) -> bytes:
        """Play an honest standby: a true claim in answer to a status, or to the latest. It is recorded."""
        status = status or self._latest[board, Direction.FROM_BOARD]
        self._claims[board].append(hostile.claim(status, self._random).sealed(key))
        return self._claims[board][-1]

    def craft_claim(self, board: str, key: bytes, up: bool) -> tuple[str, bytes]:
        """A kind of attack and its claim. `up` is whether the board's link is."""
        random, status, recorded = (
            self._random,
            self._latest[board, Direction.FROM_BOARD],
            self._claims[board],
        )
        taken = bool(recorded) and Frame(recorded[-1]).echoed_session == Frame(status).session
        match random.randrange(4):
            case 0 if recorded:
                return "claim: replayed", random.choice(recorded[-random.choice((2, len(recorded))) :])
            case 1 if taken or not up:
                name = "claim: second to name its forebear" if up else "claim: to a link that is down"
                return name, hostile.claim(status, random).sealed(key)
            case 2:
                return "claim: the right key, one field wrong", hostile.misclaim(status, key, random)
        return "claim: forged", hostile.claim(status, random, won=True).sealed(random.randbytes(32))

    def craft(self, board: str, direction: Direction, now: int, key: bytes | None) -> tuple[str, bytes]:
        """A kind of attack and its datagram. With the `key`, it may also play a faulty end."""
        random, genuine = self._random, self._latest[board, direction]
        family = random.choice(("corrupted", "replayed", "forged"))
        if family == "replayed" and (recordings := self._recordings((board, direction), now)):
            recording = recordings[-random.randint(1, min(len(recordings), random.choice(_REACHES)))]
            return f"replayed: {self._history(recording, board)}", recording.data
        if family == "corrupted":
            name = random.choice(list(_CORRUPTIONS))
            return name, _CORRUPTIONS[name](genuine, random)
        match random.randrange(7):
            case 0:
                return "forged: altered, with the CRC mended", hostile.tamper(genuine, random)
            case 1:
                return "forged: with another key", with_right_mac(genuine, random.randbytes(32))
            case 2:
                return "forged: from another link or direction", self._stray(board, direction)
            case 4:
                ping = Frame(genuine)
                ping.kind, ping.body = Kind.PING, b""
                return "forged: a ping, with another key", ping.sealed(random.randbytes(32))
            case 3 if key:
                return "forged: the right key, one field wrong", hostile.misbuild(genuine, key, random)
        return "forged: the next frame, permissive", hostile.forge(genuine, random)

    def _recordings(self, line: _Line, now: int) -> list[_Recording]:
        for unripe in self._unripe[line, True], self._unripe[line, False]:
            while unripe and unripe[0].ripe_at <= now:
                self._ripe[line].append(unripe.popleft())
        return self._ripe[line]

    def _restarts(self, board: str) -> tuple[int, int]:
        return self.host_restarts, self.board_restarts[board]

    def _history(self, recording: _Recording, board: str) -> str:
        host, far = (then != now for then, now in zip(recording.restarts, self._restarts(board), strict=True))
        if host or far:
            return (
                f"across a restart of {'both ends' if host and far else 'the host' if host else 'the board'}"
            )
        return "with no restart between" if recording.delivered else "held back until stale"

    def _stray(self, board: str, direction: Direction) -> bytes:
        line = self._random.choice([line for line in self._latest if line != (board, direction)])
        if line[1] is direction is Direction.FROM_BOARD:
            # The host welcomes any board's frame, so this one is put in the wrong board's name.
            frame = Frame(self._latest[line])
            frame.source, frame.crc = Frame(self._latest[board, direction]).source, None
            return bytes(frame)
        return self._latest[line]
