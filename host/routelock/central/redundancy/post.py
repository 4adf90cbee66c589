"""Messages between a controller and its channels, or its peer: authenticated JSON over UDP.

They may be lost, repeated or late, and nothing that reads them trusts otherwise. Sending never waits.
"""

import hmac
import json
import secrets
import socket
import struct
from collections import deque
from contextlib import suppress

from ..feed import Message, encode

Address = tuple[str, int]

# The message's number, the part's, and how many parts there are.
_HEADER = struct.Struct(">IHH")
_MAC_SIZE = 16
_PART_SIZE = 1200
_RECEIVE_BUFFER = 4 * 2**20
_MOST_READS = 2000
_UNFINISHED_KEPT = 8
_INBOX_SIZE = 1000


class Post:
    def __init__(self, key: bytes, local: Address = ("127.0.0.1", 0)) -> None:
        self._key = key
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self._socket.bind(local)
        except OSError:
            self.close()
            raise
        with suppress(OSError):
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _RECEIVE_BUFFER)
        self._socket.setblocking(False)
        self.address: Address = self._socket.getsockname()
        self.inbox: deque[Message] = deque(maxlen=_INBOX_SIZE)
        self._unfinished: dict[tuple[int, int], dict[int, bytes]] = {}

    def fileno(self) -> int:
        return self._socket.fileno()

    def send(self, message: Message, to: Address) -> None:
        data, number = encode(message), secrets.randbits(32)
        starts = range(0, len(data), _PART_SIZE)
        with suppress(OSError):  # Silence is what tells of an end that cannot be reached.
            for index, start in enumerate(starts):
                part = _HEADER.pack(number, index, len(starts)) + data[start : start + _PART_SIZE]
                self._socket.sendto(part + self._mac(part), to)

    def collect(self) -> None:
        """Put what has arrived in the inbox."""
        for _ in range(_MOST_READS):
            try:
                datagram = self._socket.recv(_HEADER.size + _PART_SIZE + _MAC_SIZE)
            except BlockingIOError:
                return
            except OSError:  # Some systems report an earlier, undelivered datagram here.
                continue
            part = datagram[:-_MAC_SIZE]
            if hmac.compare_digest(self._mac(part), datagram[-_MAC_SIZE:]):
                self._join(part)

    def close(self) -> None:
        self._socket.close()

    def _join(self, part: bytes) -> None:
        number, index, count = _HEADER.unpack_from(part)
        parts = self._unfinished.setdefault((number, count), {})
        parts[index] = part[_HEADER.size :]
        if len(parts) == count:
            del self._unfinished[number, count]
            self.inbox.append(json.loads(b"".join(parts[index] for index in range(count))))
        elif len(self._unfinished) > _UNFINISHED_KEPT:
            del self._unfinished[next(iter(self._unfinished))]

    def _mac(self, part: bytes) -> bytes:
        return hmac.digest(self._key, part, "sha256")[:_MAC_SIZE]
