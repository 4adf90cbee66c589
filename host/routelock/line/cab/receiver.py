"""From the current in the rails to a code, or to none. It shares no clock, phase or polarity with the transmitter."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from .codes import CODES
from .waveform import (
    BIT_SAMPLES,
    CARRIER,
    FRAME_BITS,
    FRAME_SAMPLES,
    SAMPLE_HZ,
    SENT_BITS,
    Samples,
    envelope,
)

SENSITIVITY = 0.2
"""The least current that counts, as a share of the nominal one."""
FIT = 0.5
"""The share of all the power received that the track's own frame must explain."""
EVENNESS = 0.5
"""Each bit must have this share of the mean bit's strength, and the silence must have less."""
HOLD_MS = 2_000
"""A code outlives its last reading by this long, which bridges a joint and a change of code."""

_MAINS = slice(0, None, 50 * FRAME_SAMPLES // SAMPLE_HZ)
"""The lines of a frame's spectrum at which 50 Hz traction current and its harmonics fall."""
_TURNS: list[complex] = CARRIER[::BIT_SAMPLES].conj().tolist()
"""These undo the carrier's turn from bit to bit."""


def read_frame(window: Samples, walsh: int) -> int | None:
    """The code in a frame's length of samples, which may begin anywhere in the frame."""
    spectrum = np.fft.fft(window)
    spectrum[_MAINS] = 0
    energy = float(np.vdot(spectrum, spectrum).real) / FRAME_SAMPLES
    if not 0 < energy < np.inf:
        return None

    # How well one bit matches at every delay: a row for each bit, and a column for each timing within it.
    matches = np.fft.ifft(spectrum * _matched_filter(walsh)).reshape(FRAME_BITS, BIT_SAMPLES)
    strengths = np.abs(matches)
    timing = (strengths.sum(axis=0) - 2 * strengths.min(axis=0)).argmax()
    slots = [match * turn for match, turn in zip(matches[:, timing].tolist(), _TURNS, strict=True)]
    gap = int(strengths[:, timing].argmin())
    bits = slots[gap + 1 :] + slots[:gap]

    ones = [(bit * bits[0].conjugate()).real < 0 for bit in bits]
    aligned = [-bit if one else bit for bit, one in zip(bits, ones, strict=True)]
    mean = sum(aligned) / SENT_BITS
    current = 2 * abs(mean) / BIT_SAMPLES
    if (
        current >= SENSITIVITY
        and current**2 / 2 * SENT_BITS * BIT_SAMPLES >= FIT * energy
        and min((bit / mean).real for bit in aligned) >= EVENNESS > abs(slots[gap] / mean)
    ):
        word = sum(one << place for place, one in enumerate(reversed(ones)))
        return word if word in CODES else None
    return None


@cache
def _matched_filter(walsh: int) -> NDArray[np.complex128]:
    return np.fft.fft(envelope("0", walsh) * CARRIER).conj()


class Receiver:
    """A new code must be read twice running, because a window across a change holds bits of two words."""

    def __init__(self) -> None:
        self._pending: Samples = np.zeros(0)
        self._walsh: int | None = None
        self._reading: int | None = None
        self._code: int | None = None
        self._read_at = 0

    def feed(self, now: int, samples: Samples | None, walsh: int | None) -> int | None:
        """The code in force, given the new samples and the Walsh code that the track map has for this section."""
        if now - self._read_at > HOLD_MS:
            self._code = None
        if walsh != self._walsh:
            self._walsh, self._pending = walsh, self._pending[:0]
        if samples is None or walsh is None:
            self._reading, self._pending = None, self._pending[:0]
            return self._code

        self._pending = np.concatenate((self._pending, samples))
        while len(self._pending) >= FRAME_SAMPLES:
            reading = read_frame(self._pending[:FRAME_SAMPLES], walsh)
            self._pending = self._pending[FRAME_SAMPLES:]
            if reading is not None and reading in (self._reading, self._code):
                self._code, self._read_at = reading, now - len(self._pending) * 1000 // SAMPLE_HZ
            self._reading = reading
        return self._code
