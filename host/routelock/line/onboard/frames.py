"""The frames that onboard.dbc describes, with their counters and checksums."""

from binascii import crc_hqx
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from math import floor
from typing import cast

from cantools.database import Database, Message, load_string

Signals = Mapping[str, float]

COUNTS = 256
_COUNTER = 2
"""The byte that holds it. The checksum has the two before."""


def dbc() -> str:
    return files(__package__).joinpath("onboard.dbc").read_text("ascii")


class Frame:
    """One message of the DBC."""

    def __init__(self, message: Message) -> None:
        self.name = message.name
        self.identifier = message.frame_id
        self.sender = message.senders[0]
        self.cycle = message.cycle_time or 0
        self.timeout = self.cycle * 7 // 2
        """Two frames in a row may go missing, and the third be late."""
        self._message = message
        self._start = crc_hqx(self.identifier.to_bytes(2, "little"), 0xFFFF)
        self._ranges = {each.name: (each.scale, 2**each.length - 1) for each in message.signals}

    def encode(self, counter: int, signals: Signals) -> bytes:
        """Values are rounded down and held to their range. One that is not a number becomes 0."""
        raw = {"Checksum": 0, "Counter": counter}
        for name, value in signals.items():
            scale, most = self._ranges[name]
            raw[name] = floor(min(value / scale + 1e-6, most)) if value > 0 else 0
        body = self._message.encode(raw, scaling=False, strict=False)[_COUNTER:]
        return self._checksum(body) + body

    def counter(self, data: bytes) -> int | None:
        """None unless the frame is intact."""
        intact = len(data) == self._message.length and data[:_COUNTER] == self._checksum(data[_COUNTER:])
        return data[_COUNTER] if intact else None

    def decode(self, data: bytes) -> Signals:
        return cast(Signals, self._message.decode_simple(data, decode_choices=False))

    def _checksum(self, body: bytes) -> bytes:
        return crc_hqx(body, self._start).to_bytes(2, "little")


@cache
def frames() -> dict[str, Frame]:
    return {message.name: Frame(message) for message in cast(Database, load_string(dbc(), "dbc")).messages}
