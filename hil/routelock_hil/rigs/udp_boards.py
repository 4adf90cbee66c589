"""Simulated boards, each with a UDP socket on loopback."""

import os
import selectors
import socket
from collections import defaultdict
from contextlib import suppress
from random import SystemRandom

from micropython_oc.frame import KEY_SIZE, MAX_SIZE
from routelock.central.transport import Address

from ..faults import Direction
from ..plant import Plant
from .board_set import BoardSet
from .choice import RigChoice
from .design import Design
from .live import LiveRig
from .network import Line, Network, lines_to
from .rig import TICK_MS
from .senders import Senders
from .sim_board import SimBoard

# The most datagrams that one board reads at a time, so that a flood cannot stop the plant.
_BURST = 64


def make_rig(design: Design, choice: RigChoice, seed: int) -> LiveRig:
    return LiveRig(design, UdpBoards, seed)


class UdpBoards(BoardSet):
    def __init__(self, design: Design, plant: Plant) -> None:
        self.keys = {board.id: os.urandom(KEY_SIZE) for board in design.boards.values()}
        self._boards = {
            name: SimBoard(board, plant, self.keys[board.id], SystemRandom())
            for name, board in design.boards.items()
        }
        self._plant = plant
        self._scan_at = 0
        self._senders = defaultdict[Line, Senders[tuple[str, int]]](Senders)
        self._selector = selectors.DefaultSelector()
        self._sockets: dict[Line, socket.socket] = {}
        paths: list[dict[int, Address]] = [{}, {}]
        for name, path in lines_to(design.boards.values()):
            self._sockets[name, path] = port = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
            port.bind(("127.0.0.1", 0))
            port.setblocking(False)
            self._selector.register(port, selectors.EVENT_READ, (name, path))
            paths[path][design.boards[name].id] = port.getsockname()
        self.addresses, self.second_addresses = paths

    def adopt(self, network: Network) -> bool:
        """On a long line, a proxy's thread would cost more than the boards themselves."""
        self._network = network
        return True

    def serve(self, seconds: float) -> None:
        now = self._plant.now
        behind = now - self._scan_at > self._plant.station.timers.cycle
        if now >= self._scan_at:  # Each datagram ends the wait, so this is called far more often than that.
            self._scan_at = now + TICK_MS
            for board in self._boards.values():
                board.exchange([])
        for key, _ in self._selector.select(seconds):
            line, waiting = key.data, []
            with suppress(OSError):  # Nothing more to read.
                for _ in range(_BURST):
                    datagram, sender = self._sockets[line].recvfrom(MAX_SIZE + 1)
                    self._senders[line].note(datagram, sender)
                    waiting.append(datagram)
            # Every frame has the full state. Answering a backlog would only put a busy machine further behind.
            for datagram in waiting[-1:] if behind else waiting:
                self._carry(line, Direction.TO_BOARD, datagram)
        for _, name, direction, datagram, path in self._network.due(now):
            self._deliver((name, path), direction, datagram)

    def _carry(self, line: Line, direction: Direction, datagram: bytes) -> None:
        if self._network.carry(line[0], direction, datagram, self._plant.now, line[1]):
            self._deliver(line, direction, datagram)

    def _deliver(self, line: Line, direction: Direction, datagram: bytes) -> None:
        name, path = line
        if direction is Direction.TO_BOARD:
            for answer in self._boards[name].exchange([datagram[: MAX_SIZE + 1]], path):
                self._carry(line, Direction.FROM_BOARD, answer)
        elif host := self._senders[line].of(datagram):
            with suppress(OSError):  # Nobody is left to answer.
                self._sockets[line].sendto(datagram, host)

    def power(self, board: str, on: bool) -> None:
        (self._boards[board].power_on if on else self._boards[board].power_off)()

    def stall(self, board: str, stalled: bool) -> None:
        self._boards[board].stall(stalled)

    def close(self) -> None:
        self._selector.close()
        for port in self._sockets.values():
            port.close()
