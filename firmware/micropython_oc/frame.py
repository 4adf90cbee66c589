"""The safety frame's bytes, as docs/protocol.md specifies them."""

import struct
import sys
from hashlib import sha256

from .crc import crc32c

VERSION = 1
COMMAND = 1
STATUS = 2
CLAIM = 3
PING = 4

# Version, kind, source, destination, configuration, session, sequence, echoed session, echoed sequence.
HEADER = ">BBHH8s8sI8sI"
HEADER_SIZE = struct.calcsize(HEADER)
CRC_SIZE = 4
MAC_SIZE = 16
TRAILER_SIZE = CRC_SIZE + MAC_SIZE
MIN_SIZE = HEADER_SIZE + TRAILER_SIZE
MAX_SIZE = 512
KEY_SIZE = 32

_SHA256_BLOCK = 64

# A host has hundreds of frames in each cycle, and quicker means than a board's.
_ON_HOST = sys.implementation.name != "micropython"
if _ON_HOST:
    from hmac import compare_digest


class Key:
    """One board's secret. MicroPython has no `hmac`, so RFC 2104 is spelt out here."""

    def __init__(self, secret: bytes) -> None:
        if len(secret) != KEY_SIZE or len(set(secret)) == 1:
            raise ValueError("a key must be %d random bytes" % KEY_SIZE)
        block = secret + bytes(_SHA256_BLOCK - KEY_SIZE)
        self._inner = bytes([byte ^ 0x36 for byte in block])
        self._outer = bytes([byte ^ 0x5C for byte in block])
        if _ON_HOST:
            # A board's hashes cannot be copied, and its stubs say so.
            self._begin_inner = sha256(self._inner).copy  # type: ignore[attr-defined, unused-ignore]
            self._begin_outer = sha256(self._outer).copy  # type: ignore[attr-defined, unused-ignore]

    def mac(self, message: bytes) -> bytes:
        if _ON_HOST:
            inner, outer = self._begin_inner(), self._begin_outer()
        else:
            inner, outer = sha256(self._inner), sha256(self._outer)
        # Nothing is joined, since finding room for a long string costs a board as much as hashing it.
        inner.update(message)
        outer.update(inner.digest())
        return outer.digest()[:MAC_SIZE]


def seal(body: bytes, key: Key) -> bytes:
    """Add the CRC and the MAC to a header and its payload."""
    body += crc32c(body)
    return body + key.mac(body)


def damage(datagram: bytes) -> str:
    """Why a datagram is not an intact frame, or nothing if it is one."""
    if not MIN_SIZE <= len(datagram) <= MAX_SIZE:
        return "length"
    if datagram[0] != VERSION:
        return "version"
    if crc32c(datagram[:-TRAILER_SIZE]) != datagram[-TRAILER_SIZE:-MAC_SIZE]:
        return "crc"
    return ""


def authentic(frame: bytes, key: Key) -> bool:
    expected = key.mac(frame[:-MAC_SIZE])
    difference = 0
    if _ON_HOST:
        difference = not compare_digest(expected, frame[-MAC_SIZE:])
    else:  # Unlike a comparison of bytes, the XOR does not stop at the first difference.
        for at in range(-MAC_SIZE, 0):
            difference |= expected[at] ^ frame[at]
    return not difference


def session(datagram: bytes) -> bytes:
    return datagram[14:22]


def echoed_session(datagram: bytes) -> bytes:
    return datagram[26:34]


def sequence(datagram: bytes) -> int:
    return int.from_bytes(datagram[22:26], "big")


def echoed_sequence(datagram: bytes) -> int:
    return int.from_bytes(datagram[34:38], "big")


def echoes(answer: bytes, datagram: bytes) -> bool:
    """Whether one frame's echo is another's session and sequence number."""
    return answer[26:38] == datagram[14:26]


def source(datagram: bytes) -> int:
    """Who a datagram claims to be from."""
    return datagram[2] << 8 | datagram[3] if len(datagram) > 3 else 0
