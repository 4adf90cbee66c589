"""The whistle, and what the driver must do about it."""

from random import Random

RESPONSE_MS = 6_000
CHECK_EVERY_MS = (60_000, 90_000)


class Whistle:
    """One reason for it to sound, which the driver has 6 s to end."""

    def __init__(self) -> None:
        self._since: int | None = None

    def ignored(self, now: int, sounding: bool) -> bool:
        if not sounding:
            self._since = None
            return False
        if self._since is None:
            self._since = now
        return now - self._since >= RESPONSE_MS


class Vigilance:
    """Checks come at uneven times, and a press before one is no answer, so habit cannot answer for the driver."""

    def __init__(self, seed: int) -> None:
        self._random = Random(seed)
        self._next: int | None = None
        self._asking = False

    def asking(self, now: int, needed: bool, moving: bool, pressed: bool) -> bool:
        if self._asking and pressed:
            self._asking, self._next = False, None
        if not needed:
            self._next = None  # A check that has begun still wants its answer.
        elif self._next is None:
            self._next = now + self._random.randrange(*CHECK_EVERY_MS, 1000)
        elif moving and now >= self._next:
            self._asking = True
        return self._asking
