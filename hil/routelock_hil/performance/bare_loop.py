"""The yardstick for the control cycle: a loop that only sends, receives and authenticates the same frames.

It runs as a child in the controller's place, against the same boards. It calls none of the controller's code,
so that nothing slow there can hide in both.
"""

import socket
import struct
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from hashlib import sha256
from hmac import compare_digest
from typing import NamedTuple

from google_crc32c import value as crc32c

from micropython_oc.frame import HEADER, MAC_SIZE, MAX_SIZE, TRAILER_SIZE
from routelock.central.feed import Message

_SEQUENCE_AT = struct.calcsize(HEADER[: HEADER.index("I")])
_WARM_UP_S = 1
_word = struct.Struct(">I").pack


class Peer(NamedTuple):
    id: int
    address: tuple[str, int]
    key: bytes
    command: bytes
    """A frame that the controller would send it."""


@dataclass(frozen=True)
class Setup:
    peers: list[Peer] = field(repr=False)
    cycle_ms: int
    cycles: int


def _signer(key: bytes) -> Callable[[bytes], bytes]:
    """HMAC with the key's two blocks hashed beforehand, which is the fastest that Python offers."""
    inner_start, outer_start = (sha256(bytes(b ^ pad for b in key.ljust(64, b"\0"))) for pad in (0x36, 0x5C))

    def sign(message: bytes) -> bytes:
        inner, outer = inner_start.copy(), outer_start.copy()
        inner.update(message)
        outer.update(inner.digest())
        return outer.digest()[:MAC_SIZE]

    return sign


def run(setup: Setup, ready: Callable[[Message], None]) -> None:
    port = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    port.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4 * 2**20)
    port.bind(("127.0.0.1", 0))
    port.setblocking(False)
    signers = {peer.id.to_bytes(2): _signer(peer.key) for peer in setup.peers}
    outgoing = [
        (address, signers[number.to_bytes(2)], frame[:_SEQUENCE_AT], frame[_SEQUENCE_AT + 4 : -TRAILER_SIZE])
        for number, address, _, frame in setup.peers
    ]

    def cycle(sequence: bytes) -> int:
        # Calls to the system are kept together, as they are in the controller, since that is faster.
        arrived = []
        with suppress(BlockingIOError):
            while True:
                arrived.append(port.recv(MAX_SIZE + 1))
        authentic = 0
        for frame in arrived:
            if _word(crc32c(frame[:-TRAILER_SIZE])) == frame[-TRAILER_SIZE:-MAC_SIZE]:
                authentic += compare_digest(signers[frame[2:4]](frame[:-MAC_SIZE]), frame[-MAC_SIZE:])
        sealed = []
        for address, sign, before, after in outgoing:
            body = before + sequence + after
            body += _word(crc32c(body))
            sealed.append((body + sign(body), address))
        for frame, address in sealed:
            port.sendto(frame, address)
        return authentic

    def repeat(sequences: range) -> Message:
        answers, began = 0, time.process_time()
        for sequence in sequences:
            due = time.monotonic() + setup.cycle_ms / 1000
            answers += cycle(_word(sequence))
            time.sleep(max(due - time.monotonic(), 0))
        return {
            "cpu_ms": 1000 * (time.process_time() - began) / len(sequences),
            "answered": answers / len(sequences) / len(outgoing),
        }

    # The boards answer once their links to the controller have timed out.
    warm = _WARM_UP_S * 1000 // setup.cycle_ms
    repeat(range(1, warm))
    ready(repeat(range(warm, warm + setup.cycles)))
