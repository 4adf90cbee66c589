"""Saving a run's datagrams as a pcap file.

A rig's links may be memory or serial lines, so each datagram is put in a made-up Ethernet, IP and UDP packet.
"""

import struct
from collections.abc import Iterable
from contextlib import suppress
from ipaddress import IPv4Address
from pathlib import Path
from typing import Self

from routelock.reading import InputError

from ..faults import Direction
from ..rigs.design import Design
from ..rigs.network import Datagram
from .udp import ETHERNET, IPV4, UDP, Address, made_up_host

# In the same range as the host's. A board's last two bytes are its id, and its second path has the next port.
BOARD_ADDRESSES = IPv4Address("198.19.0.0")
BOARD_PORT = 50159
PAUSE_MS = 10_000

# Microseconds, version 2.4, no time zone, room for any datagram.
_FILE_HEADER = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 262_144, ETHERNET)
_LOCAL_MAC = b"\x02\x00"


class PcapWriter:
    """For a run too long to keep in memory. The file can be opened after every `write`.

    Its clock is the rig's, so the same seed gives the same file.
    """

    def __init__(self, path: str | Path, design: Design) -> None:
        self._path = str(path)
        self._boards = {
            (name, path): Address((BOARD_ADDRESSES + board.id).packed, BOARD_PORT + path)
            for name, board in design.boards.items()
            for path in (0, 1)
        }
        self._run = 0
        self._run_began = 0
        self._last: int | None = None
        try:
            self._file = open(path, "wb")  # noqa: SIM115 - closed by close()
        except OSError as error:
            raise self._failure(error) from None
        self._append([_FILE_HEADER])

    def write(self, datagrams: Iterable[Datagram]) -> None:
        self._append(map(self._record, datagrams))

    def next_run(self) -> None:
        """What follows is from a rig whose clock starts again. It goes after a pause, with a new host."""
        if self._last is not None:
            self._run += 1
            self._run_began = self._last + PAUSE_MS

    def close(self) -> None:
        with suppress(OSError):  # Every write was flushed, so its failure has been reported.
            self._file.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _record(self, datagram: Datagram) -> bytes:
        self._last = self._run_began + datagram.time_ms
        seconds, ms = divmod(self._last, 1000)
        host, board = made_up_host(self._run), self._boards[datagram.board, datagram.path]
        sender, receiver = (host, board) if datagram.direction == Direction.TO_BOARD else (board, host)
        packet = _packet(sender, receiver, datagram.data)
        return struct.pack("<IIII", seconds, 1000 * ms, len(packet), len(packet)) + packet

    def _append(self, records: Iterable[bytes]) -> None:
        try:
            self._file.writelines(records)
            self._file.flush()
        except OSError as error:
            self.close()
            raise self._failure(error) from None

    def _failure(self, error: OSError) -> InputError:
        fix = "Check that its folder exists, is yours to write to and has room."
        return InputError.of(f"cannot write the capture: {error.strerror}", fix, self._path)


def write_pcap(path: str | Path, datagrams: Iterable[Datagram], design: Design) -> None:
    with PcapWriter(path, design) as writer:
        writer.write(datagrams)


def _packet(sender: Address, receiver: Address, data: bytes) -> bytes:
    (source, source_port), (destination, destination_port) = sender, receiver
    udp = struct.pack("!HHHH", source_port, destination_port, 8 + len(data), 0) + data  # 0: no checksum

    def ip(checksum: int) -> bytes:
        return struct.pack("!BxH4xBBH4s4s", 0x45, 20 + len(udp), 64, UDP, checksum, source, destination)

    # The ones' complement sum of 16-bit words is the remainder by 0xFFFF.
    header = ip(-int.from_bytes(ip(0)) % 0xFFFF)
    return _LOCAL_MAC + destination + _LOCAL_MAC + source + IPV4 + header + udp
