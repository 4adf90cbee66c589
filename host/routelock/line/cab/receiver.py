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
    WORD_BITS,
    Samples,
    envelope,
    sent_bits,
)

SENSITIVITY = 0.2
"""The least current that counts, as a share of the nominal one."""
FIT = 0.5
"""The share of all the power received that the track's own frame must explain."""
RIVAL = 0.87
"""No other word may match with more than this share of the best one's strength. In a clean frame one has 0.8."""
WEAKEST_BIT = 0.6
LOUDEST_SILENCE = 0.35
"""Both are shares of the mean bit's strength."""
HOLD_MS = 2_000
"""A code outlives its last reading by this long, which bridges a joint and a change of code."""

_TURNS = CARRIER[::BIT_SAMPLES, None].conj()
"""These undo the carrier's turn from bit to bit."""
_SIGNS = np.array(
    [
        np.roll(envelope(sent_bits(word), 0)[::BIT_SAMPLES], first)
        for word in range(2**WORD_BITS)
        for first in range(FRAME_BITS)
    ]
)
"""A row for each word, and each bit of the window that its frame may begin at. The silence has 0."""


def read_frame(window: Samples, walsh: int) -> int | None:
    """The code in a frame's length of samples, which may begin anywhere in the frame."""
    energy = float(window @ window)
    if not 0 < energy < np.inf:
        return None

    # How well one bit matches at every delay: a row for each bit, and a column for each timing within it.
    matches = np.fft.ifft(np.fft.fft(window) * _matched_filter(walsh)).reshape(FRAME_BITS, -1) * _TURNS
    # A Walsh code can match itself part of a bit late, so the word and the timing are chosen together.
    sums = (_SIGNS @ matches.view(np.float64)).view(np.complex128)
    strengths = np.abs(sums)
    row, timing = divmod(int(strengths.argmax()), BIT_SAMPLES)
    *_, second, best = sorted(strengths.reshape(2**WORD_BITS, -1).max(axis=1).tolist())
    if second > RIVAL * best:
        return None

    mean = complex(sums[row, timing]) / SENT_BITS
    current = 2 * abs(mean) / BIT_SAMPLES
    if current < SENSITIVITY or current**2 / 2 * SENT_BITS * BIT_SAMPLES < FIT * energy:
        return None
    bits = zip((matches[:, timing] / mean).tolist(), _SIGNS[row].tolist(), strict=True)
    even = all(bit.real * sign >= WEAKEST_BIT if sign else abs(bit) <= LOUDEST_SILENCE for bit, sign in bits)
    word = row // FRAME_BITS
    return word if even and word in CODES else None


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
