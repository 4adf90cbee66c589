"""CRC-32C (Castagnoli). Ethernet's polynomial differs, so the two do not miss the same errors."""

import sys
from array import array

_REFLECTED_POLYNOMIAL = 0x82F63B78


def _entry(value: int) -> int:
    for _ in range(8):
        value = (value >> 1) ^ (_REFLECTED_POLYNOMIAL if value & 1 else 0)
    return value


_TABLE = array("I", [_entry(byte) for byte in range(256)])
_RESULT = bytearray(4)


def portable(data: bytes) -> bytes:
    """The CRC, most significant byte first."""
    crc = 0xFFFFFFFF
    for byte in data:
        crc = _TABLE[(crc ^ byte) & 0xFF] ^ (crc >> 8)
    return (crc ^ 0xFFFFFFFF).to_bytes(4, "big")


def _compiled(data: bytes) -> bytes:
    crc_viper.compute(data, len(data), _TABLE, _RESULT)
    return bytes(_RESULT)


def _library(data: bytes) -> bytes:
    return _pack(_value(data))


if sys.implementation.name == "micropython":
    # A board's small integers have 31 bits, so `portable` allocates for every byte.
    try:
        from . import crc_viper

        crc32c = _compiled
    except (ImportError, SyntaxError, ValueError):  # This build has no native code emitter.
        crc32c = portable
else:
    from struct import Struct

    from google_crc32c import value as _value

    _pack = Struct(">I").pack
    crc32c = _library
