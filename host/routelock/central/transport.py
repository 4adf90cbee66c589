"""Carrying frames to the boards and back. The safety protocol trusts none of this."""

import socket
from collections.abc import Mapping
from contextlib import suppress

from micropython_oc.frame import MAX_SIZE

from .serial_port import SerialPort

Address = tuple[str, int] | str
"""A host and a UDP port, or a serial device or pyserial URL."""

# The default buffer holds 256 frames, which one cycle of a long line would fill.
_RECEIVE_BUFFER = 4 * 2**20
# The most datagrams read in a cycle, beyond two for each board, so that a flood cannot stop the cycle.
_SPARE_READS = 2000


class Transport:
    """One path to each board. Nothing here ever waits."""

    def __init__(self, addresses: Mapping[int, Address]) -> None:
        """`addresses` are by board id."""
        self._addresses = {board: to for board, to in addresses.items() if not isinstance(to, str)}
        local = all(host.startswith("127.") for host, _ in self._addresses.values())
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        with suppress(OSError):  # Some systems refuse a size that others silently cap.
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _RECEIVE_BUFFER)
        self._socket.bind(("127.0.0.1" if local else "0.0.0.0", 0))
        self._socket.setblocking(False)
        self.port: int = self._socket.getsockname()[1]
        self._serial = {board: SerialPort(to) for board, to in addresses.items() if isinstance(to, str)}

    def receive(self) -> list[bytes]:
        datagrams = [datagram for port in self._serial.values() for datagram in port.receive()]
        for _ in range(2 * len(self._addresses) + _SPARE_READS):
            try:
                # One byte more than a frame can have, so that a longer datagram is not cut to fit.
                datagrams.append(self._socket.recv(MAX_SIZE + 1))
            except BlockingIOError:
                break
            except OSError:  # Some systems report an earlier, undelivered datagram here.
                continue
        return datagrams

    def send(self, frames: list[tuple[int, bytes]]) -> None:
        """A frame for a board that is not on this path is passed over."""
        for board, frame in frames:
            if address := self._addresses.get(board):
                try:  # noqa: SIM105 - `suppress` is felt in a long line's cycle
                    self._socket.sendto(frame, address)
                except OSError:  # The link's timeout is what reports a board that cannot be reached.
                    pass
            elif port := self._serial.get(board):
                port.send(frame)

    def problem(self, board: int) -> str:
        """Why a board on a serial port is silent, if that is known. It is for people, and decides nothing."""
        return self._serial[board].problem if board in self._serial else ""

    def close(self) -> None:
        self._socket.close()
        for port in self._serial.values():
            port.close()


class Paths:
    """Every path to the boards. Each has its own socket, so frames that pile up on one cannot block the other."""

    def __init__(self, first: Mapping[int, Address], second: Mapping[int, Address]) -> None:
        self.transports = [Transport(first), Transport(second)] if second else [Transport(first)]

    def receive(self) -> list[tuple[bytes, int]]:
        """Each datagram with its path, 0 or 1."""
        return [
            (each, path) for path, transport in enumerate(self.transports) for each in transport.receive()
        ]

    def send(self, frames: list[tuple[int, bytes]]) -> None:
        for transport in self.transports:
            transport.send(frames)

    def close(self) -> None:
        for transport in self.transports:
            transport.close()
