"""The whole state of a running program, in the form that every way of evaluating it shares."""

import zlib
from base64 import b64decode, b64encode
from dataclasses import dataclass
from hashlib import sha256
from typing import Any, Self


@dataclass(frozen=True)
class Image:
    now: bytes
    before: bytes
    timers: dict[int, int]
    """When each running timer expires, by its variable's index."""

    def check(self) -> str:
        """64 bits of a hash, which any flipped bit of the state changes."""
        digest = sha256(self.now)
        digest.update(self.before)
        digest.update(repr(sorted(self.timers.items())).encode())
        return digest.hexdigest()[:16]

    def later(self, ms: int) -> "Image":
        """The same state, on a clock that is this far ahead."""
        return Image(self.now, self.before, {index: expiry + ms for index, expiry in self.timers.items()})

    def plain(self) -> list[Any]:
        """For JSON."""
        return [b64encode(zlib.compress(self.now + self.before, 1)).decode(), list(self.timers.items())]

    @classmethod
    def of(cls, plain: list[Any]) -> Self:
        values = zlib.decompress(b64decode(plain[0]))
        return cls(values[: len(values) // 2], values[len(values) // 2 :], dict(plain[1]))
