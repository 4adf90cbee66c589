"""A relay between the control process and each UDP board, which puts the network's faults on real sockets."""

import selectors
import socket
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from importlib import import_module

from routelock.central.transport import Address

from ..faults import Direction
from .network import Line, Network
from .senders import Senders

_LARGEST_DATAGRAM = 65_535
_POLL_S = 0.005


class _Relay:
    def __init__(self, board: tuple[str, int]) -> None:
        self._board = board
        self.senders = Senders[tuple[str, int]]()
        outward = "127.0.0.1" if board[0].startswith("127.") else "0.0.0.0"
        self.facing_host, self.facing_board = _socket("127.0.0.1"), _socket(outward)

    def deliver(self, direction: Direction, data: bytes) -> None:
        with suppress(OSError):
            if direction is Direction.TO_BOARD:
                self.facing_board.sendto(data, self._board)
            elif host := self.senders.of(data):
                self.facing_host.sendto(data, host)


class Proxy:
    """It works in a thread of its own."""

    def __init__(
        self, boards: Mapping[Line, tuple[str, int]], network: Network, clock: Callable[[], int]
    ) -> None:
        self._network = network
        self._clock = clock
        self._relays = {line: _Relay(address) for line, address in boards.items()}
        self.addresses: dict[Line, Address] = {
            line: relay.facing_host.getsockname() for line, relay in self._relays.items()
        }
        """What the control process is given in place of the boards' own."""
        self._selector = selectors.DefaultSelector()
        for line, relay in self._relays.items():
            for port, direction in (
                (relay.facing_host, Direction.TO_BOARD),
                (relay.facing_board, Direction.FROM_BOARD),
            ):
                self._selector.register(port, selectors.EVENT_READ, (line, port, direction))
        self._closing = not boards
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing = True
        self._thread.join()
        self._selector.close()
        for relay in self._relays.values():
            relay.facing_host.close()
            relay.facing_board.close()

    def _run(self) -> None:
        if self._relays:
            # Now, while the control process starts. At the first forgery it would hold up every link.
            import_module("..wire.hostile", __package__)
        while not self._closing:
            ready = self._selector.select(_POLL_S)
            with self._network.lock:
                for key, _ in ready:
                    self._relay(*key.data)
                for _, name, direction, data, path in self._network.due(self._clock()):
                    self._relays[name, path].deliver(direction, data)

    def _relay(self, line: Line, port: socket.socket, direction: Direction) -> None:
        relay, (name, path) = self._relays[line], line
        with suppress(OSError):
            data, sender = port.recvfrom(_LARGEST_DATAGRAM)
            if direction is Direction.TO_BOARD:
                relay.senders.note(data, sender)
            if self._network.carry(name, direction, data, self._clock(), path):
                relay.deliver(direction, data)


def _socket(host: str) -> socket.socket:
    port = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    port.bind((host, 0))
    port.setblocking(False)
    return port
