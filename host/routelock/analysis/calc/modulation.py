"""Bit errors of TETRA's modulation in white noise."""

from math import exp, pi, sin, sqrt

_STEPS = 256
_CLEAN_DB = 40
"""Above this the answer is too small for a float."""


def bit_error_rate(snr_db: float) -> float:
    """Of Gray-coded DQPSK, detected differentially, at a ratio Es/N0.

    The textbook form is a Marcum Q function less a Bessel term, which cancel badly when errors are rare. This is
    the same as one integral of a smooth periodic function, for which a plain sum is exact to rounding.
    """
    if snr_db > _CLEAN_DB:
        return 0.0
    energy = 10 ** (snr_db / 10) * (1 + sqrt(0.5)) / 2
    ratio = sqrt(2) - 1
    terms = (1 + 2 * ratio * sin(2 * pi * step / _STEPS) + ratio**2 for step in range(_STEPS))
    return (1 - ratio**2) * sum(exp(-energy * term) / term for term in terms) / (2 * _STEPS)
