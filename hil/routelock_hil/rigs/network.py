"""The links between the controller and the boards, with their faults. It has no sockets and no clock."""

from collections import deque
from collections.abc import Iterable, Iterator
from heapq import heappop, heappush
from itertools import count, cycle, islice, product
from random import Random
from threading import Lock
from typing import NamedTuple

from routelock.boards import Board

from ..faults import Direction, Fault, Unsupported

_RECORDED_FRAMES = 200
_INJECT_EVERY_MS = 50
# Long enough for the next frame to overtake.
_REORDER_MS = 120


class Datagram(NamedTuple):
    time_ms: int
    board: str
    direction: Direction
    data: bytes
    path: int = 0


Line = tuple[str, int]
"""A board, and one of its paths: 0 or 1."""


def lines_to(boards: Iterable[Board]) -> list[Line]:
    return [(board.name, path) for board in boards for path in range(len(board.links))]


class _Lane:
    """One direction of one line."""

    def __init__(self) -> None:
        self.faults: dict[str, tuple[Fault, int]] = {}
        """By kind, each with the time at which it began."""
        self.recent: deque[bytes] = deque(maxlen=_RECORDED_FRAMES)
        self.playback: Iterator[bytes] = iter(())
        self.inject_at = 0


class Network:
    def __init__(self, lines: Iterable[Line], random: Random) -> None:
        self._random = random
        self._lanes = {(board, direction, path): _Lane() for board, path in lines for direction in Direction}
        self._faulty: dict[tuple[str, Direction, int], _Lane] = {}
        self._held: list[tuple[int, int, Datagram]] = []
        self._order = count()
        self.lock = Lock()
        """For a rig that carries frames in another thread."""
        self.capture: list[Datagram] | None = None
        """Set it to a list to keep every datagram as its receiver gets it."""

    def inject(self, fault: Fault, now: int) -> None:
        paths = [path for path in (0, 1) if (fault.name, Direction.TO_BOARD, path) in self._lanes]
        if not paths:
            raise Unsupported(f"this rig cannot reach into the link of board {fault.name}")
        if fault.path and len(paths) == 1:
            raise Unsupported(f"board {fault.name} has one path; a simulated rig gives it two with --paths 2")
        if fault.kind == "misdirection" and len(self._lanes) == len(Direction) * len(paths):
            raise Unsupported("there is no other board whose frames could go astray")
        for direction, path in product(fault.directions, [fault.path - 1] if fault.path else paths):
            lane = self._faulty[fault.name, direction, path] = self._lanes[fault.name, direction, path]
            lane.faults[fault.kind] = fault, now
            if fault.kind == "replay":
                lane.playback = cycle(list(lane.recent))

    def repair(self, board: str) -> None:
        """Frames that are being delayed still arrive."""
        for direction, path in product(Direction, (0, 1)):
            if lane := self._faulty.pop((board, direction, path), None):
                lane.faults.clear()

    def watched(self) -> set[str]:
        """The boards whose frames must be carried. A rig may let the others' go straight to their ends."""
        if self.capture is not None:
            return {board for board, *_ in self._lanes}
        boards = {board for board, *_ in self._faulty}
        if any("misdirection" in lane.faults for lane in self._faulty.values()):
            boards.update(islice((board for board, *_ in self._lanes if board not in boards), 1))
        return boards

    def carry(self, board: str, direction: Direction, data: bytes, now: int, path: int = 0) -> bool:
        """Take a datagram. True if it is to be delivered at once; else it comes out of `due`, or never."""
        lane = self._lanes[board, direction, path]
        lane.recent.append(data)
        if not lane.faults:
            if self.capture is not None:
                self.capture.append(Datagram(now, board, direction, data, path))
            return True
        for delay, copy in self._mishandle(lane, data, now):
            held = Datagram(now + delay, board, direction, copy, path)
            heappush(self._held, (held.time_ms, next(self._order), held))
        return False

    def due(self, now: int) -> list[Datagram]:
        """What a faulty line delivers by now: frames that it held, and frames of its own."""
        arrived = []
        for (board, direction, path), lane in self._faulty.items():
            if now >= lane.inject_at:
                lane.inject_at = now + _INJECT_EVERY_MS
                hostile = self._hostile(lane, board, direction)
                arrived += [Datagram(now, board, direction, data, path) for data in hostile]
        while self._held and self._held[0][0] <= now:
            arrived.append(heappop(self._held)[2]._replace(time_ms=now))
        if self.capture is not None:
            self.capture += arrived
        return arrived

    def _mishandle(self, lane: _Lane, data: bytes, now: int) -> list[tuple[int, bytes]]:
        """What becomes of a genuine frame: any number of copies, each with a delay."""
        delay, copies, chance = 0, 1, self._random.random
        for kind, (fault, since) in lane.faults.items():
            in_burst = kind == "bursts" and (now - since) % fault.every < fault.time
            if kind == "partition" or in_burst or (kind == "loss" and chance() < fault.rate):
                return []
            if kind == "duplication" and chance() < fault.rate:
                copies += 1
            elif kind == "reordering" and chance() < fault.rate:
                delay += _REORDER_MS
            elif kind == "delay":
                delay += fault.time
            elif kind == "creeping-delay":
                delay += int((now - since) * fault.rate)
            elif kind == "bit-errors":
                errors = sum(1 << bit for bit in range(8 * len(data)) if chance() < fault.rate)
                data = (int.from_bytes(data) ^ errors).to_bytes(len(data))
        return [(delay, data)] * copies

    def _hostile(self, lane: _Lane, board: str, direction: Direction) -> Iterator[bytes]:
        """Frames that neither end sent. They get through a partition, as an attacker's would."""
        for kind, (fault, _) in lane.faults.items():
            if kind == "replay" and lane.recent:
                yield next(lane.playback, lane.recent[0])  # An unwatched line had no recording.
            elif kind == "misdirection":
                others = [
                    other
                    for (name, way, _), other in self._lanes.items()
                    if way is direction and name != board
                ]
                if others := [other for other in others if other.recent]:
                    yield self._random.choice(others).recent[-1]
            elif kind in ("forgery", "flooding") and lane.recent:
                from ..wire import hostile  # Scapy is slow to import.

                if kind == "forgery":
                    yield hostile.forge(lane.recent[-1], self._random)
                else:
                    yield from hostile.flood(lane.recent[-1], fault.count, self._random)
