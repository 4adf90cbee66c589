"""A satellite receiver's sentences."""

from datetime import datetime, timedelta
from typing import NamedTuple

from pynmeagps import GET, NMEAMessage, NMEAMessageError, NMEAParseError, NMEAReader, NMEATypeError

_LONGEST = 256
"""The standard allows a sentence 82 characters, and precise receivers take a few more."""
_MEASURED_QUALITY = (1, 2, 3, 4, 5)
_MEASURED_MODES = ("A", "D", "F", "P", "R")
"""The rest of each are no fix, dead reckoning, a position typed in, and a simulator."""


class Sentence(NamedTuple):
    time: str
    place: tuple[float, float] | None
    """The latitude and longitude, if the receiver has measured them."""


class Sentences:
    """GGA and RMC from any constellation, out of bytes that arrive in any pieces. The rest are passed over."""

    def __init__(self) -> None:
        self._partial = b""

    def feed(self, data: bytes) -> list[Sentence]:
        *lines, rest = (self._partial + data).replace(b"\r", b"\n").split(b"\n")
        self._partial = rest[-_LONGEST:]
        sentences = (line[line.rfind(b"$") :] for line in lines)
        return [read for each in sentences if each[3:7] in (b"GGA,", b"RMC,") and (read := _parse(each))]


def _parse(sentence: bytes) -> Sentence | None:
    try:
        message = NMEAReader.parse(sentence)
        if message.msgID == "GGA":
            measured = message.quality in _MEASURED_QUALITY
        else:
            measured = message.status == "A" and (getattr(message, "posMode", "") or "A") in _MEASURED_MODES
        if not measured:
            return Sentence(str(message.time), None)
        sound = message.NS in ("N", "S") and message.EW in ("E", "W")
        if sound and abs(message.lat) <= 90 and abs(message.lon) <= 180:
            return Sentence(str(message.time), (message.lat, message.lon))
    except (NMEAParseError, NMEAMessageError, NMEATypeError, AttributeError, TypeError, ValueError):
        pass  # A bad checksum; or a good one, over fields that are missing or make no sense.
    return None


def gga(now: int, place: tuple[float, float] | None) -> bytes:
    """What a receiver at that latitude and longitude would send, `now` milliseconds after midnight."""
    fields = {"lat": place[0], "lon": place[1], "quality": 1, "numSV": 9, "HDOP": 0.9} if place else {}
    time = (datetime.min + timedelta(milliseconds=now)).time()
    return bytes(NMEAMessage("GN", "GGA", GET, time=time, **fields).serialize())
