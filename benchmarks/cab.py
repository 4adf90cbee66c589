"""How often the cab-code receiver reads a code that was not sent, and how often it misses one that was.

Each trial is one frame, at a random timing. The unit needs two equal readings running, which helps against noise
but not against a steady neighbour.
"""

import sys
from collections.abc import Callable

import numpy as np

from routelock.line.cab.codes import CODES
from routelock.line.cab.receiver import read_frame
from routelock.line.cab.walsh import WALSH
from routelock.line.cab.waveform import CARRIER, FRAME_SAMPLES, SENT_BITS, Samples, envelope, sent_bits

random = np.random.default_rng(1)
ENVELOPES = {(code, walsh): envelope(sent_bits(code), walsh) for code in CODES for walsh in WALSH}
POWER = SENT_BITS / (SENT_BITS + 1) / 2
"""Of the nominal current, over a frame."""
LINES = np.fft.rfftfreq(FRAME_SAMPLES)


def any_code() -> int:
    return int(random.integers(1, max(CODES) + 1))


def sent(code: int, walsh: int, decibels: float = 0) -> Samples:
    """At any carrier phase, and so either polarity, and at any delay, whole samples or not."""
    current = ENVELOPES[code, walsh] * (CARRIER * np.exp(2j * np.pi * random.random())).real
    delay = np.exp(-2j * np.pi * LINES * random.uniform(0, FRAME_SAMPLES))
    return np.fft.irfft(np.fft.rfft(current * 10 ** (decibels / 20)) * delay)


def noise(decibels: float) -> Samples:
    return random.normal(0, (POWER * 10 ** (decibels / 10)) ** 0.5, FRAME_SAMPLES)


def neighbours(own: int, count: int, low: float, high: float) -> Samples:
    others = random.permutation([walsh for walsh in WALSH if walsh != own])[:count]
    return np.asarray(sum(sent(any_code(), int(other), random.uniform(low, high)) for other in others))


# Whether the track's own code is there, and what is added to it. Decibels are against the nominal current.
CASES: dict[str, tuple[bool, Callable[[int], Samples]]] = {
    "noise alone, -20 to 40 dB": (False, lambda own: noise(random.uniform(-20, 40))),
    "a neighbour alone, -10 to 40 dB": (False, lambda own: neighbours(own, 1, -10, 40)),
    "two neighbours alone, -3 to 3 dB": (False, lambda own: neighbours(own, 2, -3, 3)),
    "the code and a neighbour at -6 dB": (True, lambda own: neighbours(own, 1, -6, -6)),
    "the code and a neighbour at -6 to 0 dB": (True, lambda own: neighbours(own, 1, -6, 0)),
    "the code and a neighbour at 0 to 20 dB": (True, lambda own: neighbours(own, 1, 0, 20)),
    "the code and noise at -3 dB": (True, lambda own: noise(-3)),
    "the code and noise at -3 to 10 dB": (True, lambda own: noise(random.uniform(-3, 10))),
}


def main(trials: int) -> None:
    for name, (coded, disturbance) in CASES.items():
        right = false = 0
        for trial in range(trials):
            own, code = WALSH[trial % len(WALSH)], any_code() if coded else None
            read = read_frame(disturbance(own) + (sent(code, own) if code else 0), own)
            right += read is not None and read == code
            false += read not in (None, code)
        print(f"{name}: {false} false in {trials:,}" + f", {right / trials:.2%} read" * coded, flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 50_000)
