"""Which frames of one message to believe."""

from dataclasses import dataclass
from math import inf

from .frames import COUNTS, Frame, Signals

BUSES = ("a", "b")

_MAX_STRIDE = 4
"""A counter can have risen by this much within the timeout."""
_PROOF = 3
"""A sender that is new, or was given up, is believed from this many frames in sequence."""


@dataclass(slots=True)
class _Path:
    """The message as one bus carries it."""

    counter: int | None = None
    run: int = 0
    heard: float = -inf
    """When it last brought a frame that was new, or that the other bus had only just brought."""


class Watch:
    """The first intact copy of each new frame counts, from either bus. Nothing else keeps a message alive."""

    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        self.signals: Signals | None = None
        """None while the sender is not believed."""
        self.at = 0
        """When they came."""
        self.trouble = "silent"
        """What has come instead since then."""
        self._counter = 0
        self._since = 0
        self._paths = {bus: _Path() for bus in BUSES}

    def take(self, now: int, bus: str, data: bytes) -> None:
        counter, path = self.frame.counter(data), self._paths[bus]
        if counter is None or counter == path.counter:  # CAN itself sends a frame twice now and then.
            self._note(now, "corrupt" if counter is None else "stuck")
            return
        stride = None if path.counter is None else (counter - path.counter) % COUNTS
        path.counter, path.run = counter, path.run + 1 if stride == 1 else 1

        believed = self.signals is not None
        is_new = 0 < (counter - self._counter) % COUNTS <= _MAX_STRIDE if believed else path.run >= _PROOF
        if is_new:
            self._since = self._since if believed else now
            self.signals, self._counter, self.trouble = self.frame.decode(data), counter, "silent"
            self.at = path.heard = now
        elif stride is not None and stride > COUNTS // 2:
            self._note(now, "repeated")
        elif believed and (self._counter - counter) % COUNTS < _MAX_STRIDE:
            path.heard = now

    def expire(self, now: int) -> None:
        if self.signals is not None and now - self.at > self.frame.timeout:
            self.signals = None
            for path in self._paths.values():
                path.run = 0

    def missing_from(self, bus: str) -> bool:
        """Whether only the other bus keeps the message alive."""
        silent_since = max(self._paths[bus].heard, self._since)
        return self.signals is not None and self.at - silent_since > self.frame.timeout

    def _note(self, now: int, trouble: str) -> None:
        if now != self.at:  # Or else it is only the other bus's copy that is at fault.
            self.trouble = trouble
