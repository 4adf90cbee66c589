"""The links between the controller and the boards, with their faults. It has no sockets and no clock."""

from collections import deque
from collections.abc import Iterable, Iterator
from heapq import heappop, heappush
from itertools import count, cycle, islice
from random import Random
from threading import Lock
from typing import NamedTuple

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


class _Line:
    """One direction of one link."""

    def __init__(self) -> None:
        self.faults: dict[str, tuple[Fault, int]] = {}
        """By kind, each with the time at which it began."""
        self.recent: deque[bytes] = deque(maxlen=_RECORDED_FRAMES)
        self.playback: Iterator[bytes] = iter(())
        self.inject_at = 0


class Network:
    def __init__(self, boards: Iterable[str], random: Random) -> None:
        self._random = random
        self._lines = {(board, direction): _Line() for board in boards for direction in Direction}
        self._faulty: dict[tuple[str, Direction], _Line] = {}
        self._held: list[tuple[int, int, Datagram]] = []
        self._order = count()
        self.lock = Lock()
        """For a rig that carries frames in another thread."""
        self.capture: list[Datagram] | None = None
        """Set it to a list to keep every datagram as its receiver gets it."""

    def inject(self, fault: Fault, now: int) -> None:
        if (fault.name, Direction.TO_BOARD) not in self._lines:
            raise Unsupported(f"this rig cannot reach into the link of board {fault.name}")
        if fault.kind == "misdirection" and len(self._lines) == len(Direction):
            raise Unsupported("there is no other board whose frames could go astray")
        for direction in fault.directions:
            line = self._faulty[fault.name, direction] = self._lines[fault.name, direction]
            line.faults[fault.kind] = fault, now
            if fault.kind == "replay":
                line.playback = cycle(list(line.recent))

    def repair(self, board: str) -> None:
        """Frames that are being delayed still arrive."""
        for direction in Direction:
            if line := self._faulty.pop((board, direction), None):
                line.faults.clear()

    def watched(self) -> set[str]:
        """The boards whose frames must be carried. A rig may let the others' go straight to their ends."""
        if self.capture is not None:
            return {board for board, _ in self._lines}
        boards = {board for board, _ in self._faulty}
        if any("misdirection" in line.faults for line in self._faulty.values()):
            boards.update(islice((board for board, _ in self._lines if board not in boards), 1))
        return boards

    def carry(self, board: str, direction: Direction, data: bytes, now: int) -> bool:
        """Take a datagram. True if it is to be delivered at once; else it comes out of `due`, or never."""
        line = self._lines[board, direction]
        line.recent.append(data)
        if not line.faults:
            if self.capture is not None:
                self.capture.append(Datagram(now, board, direction, data))
            return True
        for delay, copy in self._mishandle(line, data, now):
            heappush(
                self._held, (now + delay, next(self._order), Datagram(now + delay, board, direction, copy))
            )
        return False

    def due(self, now: int) -> list[Datagram]:
        """What a faulty line delivers by now: frames that it held, and frames of its own."""
        arrived = []
        for (board, direction), line in self._faulty.items():
            if now >= line.inject_at:
                line.inject_at = now + _INJECT_EVERY_MS
                arrived += [Datagram(now, board, direction, data) for data in self._hostile(line, direction)]
        while self._held and self._held[0][0] <= now:
            arrived.append(heappop(self._held)[2]._replace(time_ms=now))
        if self.capture is not None:
            self.capture += arrived
        return arrived

    def _mishandle(self, line: _Line, data: bytes, now: int) -> list[tuple[int, bytes]]:
        """What becomes of a genuine frame: any number of copies, each with a delay."""
        delay, copies, chance = 0, 1, self._random.random
        for kind, (fault, since) in line.faults.items():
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

    def _hostile(self, line: _Line, direction: Direction) -> Iterator[bytes]:
        """Frames that neither end sent. They get through a partition, as an attacker's would."""
        for kind, (fault, _) in line.faults.items():
            if kind == "replay" and line.recent:
                yield next(line.playback, line.recent[0])  # An unwatched line had no recording.
            elif kind == "misdirection":
                others = [
                    other for (_, way), other in self._lines.items() if way is direction and other is not line
                ]
                if others := [other for other in others if other.recent]:
                    yield self._random.choice(others).recent[-1]
            elif kind in ("forgery", "flooding") and line.recent:
                from ..wire import hostile  # Scapy is slow to import.

                if kind == "forgery":
                    yield hostile.forge(line.recent[-1], self._random)
                else:
                    yield from hostile.flood(line.recent[-1], fault.count, self._random)
