"""What a train's coils pick up from the rails, with the faults that a bench can put in."""

import numpy as np

from .codes import CODES
from .walsh import WALSH
from .waveform import FRAME_SAMPLES, SAMPLE_HZ, Samples, frame

FAULTS = ("silence", "noise", "neighbour", "inverted")

_SILENCE = np.zeros(FRAME_SAMPLES)
_NOISE = 10.0
_NEIGHBOUR = 3.0
"""Both are multiples of the nominal current."""


class Transmitter:
    """One for each train: it stands for the transmitter of whichever section the train's head is in."""

    def __init__(self, seed: int = 0) -> None:
        self.faults: set[str] = set()
        self._random = np.random.default_rng(abs(seed))
        self._neighbour_lag = int(self._random.integers(FRAME_SAMPLES))
        self._sent: int | None = None
        self._walsh: int | None = None
        self._frame = _SILENCE

    def samples(self, now: int, code: int | None, walsh: int | None) -> Samples:
        """Those since the last call. A section's code changes only between frames."""
        end = now * SAMPLE_HZ // 1000
        at = end if self._sent is None else self._sent
        wanted = _SILENCE if code is None or walsh is None else frame(code, walsh)
        if walsh != self._walsh:
            self._frame = wanted
        self._sent, self._walsh = end, walsh

        pieces = [_SILENCE[:0]]
        while at < end:
            offset = at % FRAME_SAMPLES
            if not offset:
                self._frame = wanted
            pieces.append(self._disturbed(self._frame)[offset : offset + end - at])
            at += len(pieces[-1])
        return np.concatenate(pieces)

    def _disturbed(self, current: Samples) -> Samples:
        if "inverted" in self.faults:
            current = -current
        if "silence" in self.faults:
            current = _SILENCE
        if "neighbour" in self.faults:
            # The worst that a failed joint can do: only the best code, from next door.
            other = next(walsh for walsh in WALSH if walsh != self._walsh)
            current = _NEIGHBOUR * np.roll(frame(max(CODES), other), self._neighbour_lag)
        if "noise" in self.faults:
            current = current + self._random.normal(0, _NOISE, FRAME_SAMPLES)
        return current
