"""Working the boards with no interlocking, through the same safety frames and keys that it would use."""

import os
import time
from collections.abc import Callable, Collection, Mapping
from typing import Self

from micropython_oc import frame, messages
from micropython_oc.config import digest
from micropython_oc.link import Link
from micropython_oc.signal import HEADS
from routelock.boards import HOST_ID, Board, Terminal, configuration
from routelock.boards.wires import head
from routelock.central.transport import Address, Paths
from routelock.reading import InputError
from routelock.station import Position, Signal, Station

from ..design import Design
from ..rig import RigError
from .model import BenchSpec, reset_wire
from .status import TARGETS, Status, lamps_of, payload_sizes, switched

_CYCLE_S = 0.015
_ANSWER_S = 5.0
# A board that has just been reset needs this long to be back on USB, and this much more to join a network.
_ENUMERATION_S = 2.5
ABSENT_S = 15.0


def showing_every_lamp(signal: Signal) -> list[int]:
    """Lawful patterns, each of which lights one lamp that the ones before it do not."""
    seen = set(lamps_of(signal, messages.STOP))
    patterns = []
    for pattern in HEADS[head(signal)][1]:
        if not seen.issuperset(lamps := lamps_of(signal, pattern)):
            seen.update(lamps)
            patterns.append(pattern)
    return patterns


class _End:
    def __init__(self, station: Station, board: Board, key: bytes) -> None:
        self.board = board
        self.digest = digest(configuration(station, board))
        sizes = payload_sizes(board)
        self.link = Link(
            frame.COMMAND, HOST_ID, board.id, key, self.digest, sizes[frame.STATUS], os.urandom(32)
        )
        self.command = bytearray(sizes[frame.COMMAND])
        self.state: bytes | None = None
        self.unheard = set(range(len(board.links)))
        """The paths by which no answer has come."""


class Probe:
    def __init__(self, bench: BenchSpec, design: Design, keys: Mapping[int, bytes]) -> None:
        self.station = design.station
        self.status = Status()
        """Of the boards that are online."""
        self.meanwhile: Callable[[], object] = lambda: None
        """Called once a cycle."""
        self._bench = bench
        self._ends = {board.id: _End(self.station, board, keys[board.id]) for board in design.boards.values()}
        self._wired = {wire.terminal for board in design.boards.values() for wire in board.inputs}
        self._addresses = bench.addresses, bench.second_addresses
        self._paths = Paths(
            *({design.boards[name].id: to for name, to in path.items()} for path in self._addresses)
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._paths.close()

    @property
    def silent(self) -> list[str]:
        return [end.board.name for end in self._ends.values() if end.state is None]

    @property
    def active(self) -> set[Terminal]:
        """The wired inputs that read as closed. A silent board counts as one whose reset is."""
        return self.status.active & self._wired | {reset_wire(name).terminal for name in self.silent}

    def connect(self) -> None:
        """Wait for every board, or say in one line what is wrong with one that does not come."""
        self.run_until(lambda: not self.silent, _ENUMERATION_S)
        self.run_until(
            lambda: not self.silent or any(map(self._known_trouble, self._ends.values())), ABSENT_S
        )
        if silent := [end for end in self._ends.values() if end.state is None]:
            end = max(silent, key=lambda end: bool(self._known_trouble(end)))
            cause, fix = self._known_trouble(end) or self._silence(end.board.name)
            raise InputError.of(f"board {end.board.name} {cause}", fix, self._bench.file)

    def dead_paths(self) -> list[tuple[str, str]]:
        """Of boards that are online, each path that does not answer, as a cause and a fix."""
        self.run_until(lambda: not any(end.unheard for end in self._ends.values()), _ANSWER_S)
        return [self._dead_path(end.board, path) for end in self._ends.values() for path in end.unheard]

    def show(self, patterns: Mapping[str, int]) -> None:
        """Every other signal is put to stop."""
        for end in self._ends.values():
            end.command[: len(end.board.signals)] = (patterns.get(name, 0) for name in end.board.signals)
        self.sync()

    def turn_on(self, wanted: Collection[Terminal]) -> None:
        """These relays and permits, and no others."""
        for end in self._ends.values():
            states = [messages.ON * (what in wanted) for what in switched(end.board)]
            end.command[len(end.command) - len(states) :] = states
        self.sync()

    def throw(self, point: str, position: Position) -> None:
        self.sync()  # A board takes no throw from the first command of a session.
        end = next(end for end in self._ends.values() if point in end.board.points)
        at = len(end.board.signals) + 2 * end.board.points.index(point)
        end.command[at : at + 2] = (end.command[at] + 1) & 0xFF, TARGETS[position]
        self.sync()

    def sync(self) -> None:
        """Return once every board has obeyed the present command, and reported since."""
        sent = {end: (end.link.timeouts, end.link.sequence) for end in self._ends.values()}

        def behind() -> list[str]:
            return [
                end.board.name
                for end, before in sent.items()
                if end.state is None or (end.link.timeouts, end.link.acknowledged) <= before
            ]

        if not self.run_until(lambda: not behind(), _ANSWER_S):
            raise RigError(f"board {behind()[0]} stopped answering. Check its power and its cable.")

    def wait(self, seconds: float) -> None:
        self.run_until(lambda: False, seconds)

    def run_until(self, condition: Callable[[], object], seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while not condition():
            if time.monotonic() >= deadline:
                return False
            self.cycle()
        return True

    def cycle(self) -> None:
        self._paths.send([(n, end.link.seal(bytes(end.command), _now())) for n, end in self._ends.items()])
        time.sleep(_CYCLE_S)
        for datagram, path in self._paths.receive():
            if end := self._ends.get(frame.source(datagram)):
                if status := end.link.open(datagram, _now(), path):
                    end.state = status[messages.HEADING_SIZE :] if status[0] & messages.READY else None
                if status or end.link.twin:
                    end.unheard.discard(path)
        self.status = Status()
        for end in self._ends.values():
            if not end.link.poll(_now()):
                end.state = None
            if end.state is not None:
                self.status.add(self.station, end.board, end.state)
        self.meanwhile()

    def _known_trouble(self, end: _End) -> tuple[str, str] | None:
        if end.link.peer_configuration != end.digest:
            return "was flashed for another station, or another version of it", "Run 'routelock flash' again."
        # The problem names its own remedy. With two paths, the other may yet answer.
        if not end.board.second_link and (problem := self._paths.transports[0].problem(end.board.id)):
            return f"cannot be reached: {problem}", "Then try again."
        return None

    def _dead_path(self, board: Board, path: int) -> tuple[str, str]:
        where = _where(self._addresses[path][board.name])
        cause = f"board {board.name} does not answer on {board.path_name(path)}"
        if problem := self._paths.transports[path].problem(board.id):
            return f"{cause}: {problem}", "Then try again."
        return f"{cause}, at {where}", "Check its cable, and that the board was flashed with both its paths."

    def _silence(self, board: str) -> tuple[str, str]:
        where = " or ".join(_where(path[board]) for path in self._addresses if board in path)
        reset = any(jumper.terminal == reset_wire(board).terminal for jumper in self._bench.jumpers)
        wires = ", its cable and its reset wire" if reset else " and its cable"
        fix = f"Check its power{wires}, and that it was flashed with the keys in use here (--data)."
        return f"does not answer at {where}", fix


def _where(address: Address) -> str:
    return address if isinstance(address, str) else "{}:{}".format(*address)


def _now() -> int:
    return time.monotonic_ns() // 1_000_000
