"""The current in the rails.

A bare word, repeated, cannot be told from its rotations, nor from its inverse when the coils are turned round: 0001,
stop, would read as 1110, 250 km/h. So a frame is a 0 for reference, the word, and one bit of silence.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from .walsh import CHIPS, spread

Samples = NDArray[np.float64]
"""Of the current, as a share of its nominal peak."""

CARRIER_HZ = 275
BITS_A_SECOND = 15
WORD_BITS = 4
SENT_BITS = 1 + WORD_BITS
FRAME_BITS = SENT_BITS + 1

CHIP_SAMPLES = 8
BIT_SAMPLES = CHIPS * CHIP_SAMPLES
FRAME_SAMPLES = FRAME_BITS * BIT_SAMPLES
SAMPLE_HZ = BITS_A_SECOND * BIT_SAMPLES
FRAME_MS = 1000 * FRAME_BITS // BITS_A_SECOND

CARRIER = np.exp(2j * np.pi * CARRIER_HZ / SAMPLE_HZ * np.arange(FRAME_SAMPLES))
"""A frame is a whole number of its cycles, so every frame of a word is the same."""


def sent_bits(word: int) -> str:
    return f"{word:0{SENT_BITS}b}"


def envelope(bits: str, walsh: int) -> Samples:
    """A frame's length of it: +1 for a chip of 0, -1 for a chip of 1, and silence after the bits."""
    chips = f"{spread(bits, walsh):0{len(bits) * CHIPS}b}"
    levels = np.repeat([-1.0 if chip == "1" else 1.0 for chip in chips], CHIP_SAMPLES)
    return np.pad(levels, (0, FRAME_SAMPLES - len(levels)))


@cache
def frame(word: int, walsh: int) -> Samples:
    samples: Samples = envelope(sent_bits(word), walsh) * CARRIER.real
    samples.flags.writeable = False
    return samples
