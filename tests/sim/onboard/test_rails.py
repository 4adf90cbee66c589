from itertools import permutations, product

import numpy as np
import pytest

from routelock.line.cab import Receiver, Transmitter
from routelock.line.cab.codes import CODES
from routelock.line.cab.receiver import read_frame
from routelock.line.cab.walsh import WALSH, spread
from routelock.line.cab.waveform import FRAME_SAMPLES, SAMPLE_HZ, frame

OWN, OTHER = WALSH[:2]
TIME = np.arange(FRAME_SAMPLES) / SAMPLE_HZ


def heard(codes, faults=(), start=0, walsh=lambda step: OWN):
    """What the receiver holds after each step of 200 ms."""
    rails, receiver = Transmitter(), Receiver()
    rails.faults.update(faults)
    steps = [(start + 200 * step, code, walsh(step)) for step, code in enumerate(codes)]
    return [receiver.feed(now, rails.samples(now, code, track), track) for now, code, track in steps]


def test_a_word_is_spread_by_the_tracks_walsh_code():
    assert spread("1010", 0b1001100101100110) == 0x6699996666999966


def test_the_rails_carry_those_chips_at_15_bits_a_second_on_275_hz():
    mixed = frame(0b1010, 0x9966) * np.cos(2 * np.pi * 275 * TIME)
    chips = mixed.reshape(-1, SAMPLE_HZ // (15 * 16)).sum(axis=1)
    assert int("".join("01"[int(chip < 0)] for chip in chips[:80]), 2) == 0x9966_6699996666999966
    assert not chips[80:].any()


def test_the_codes_are_walsh_functions():
    rows = {sum(((row & chip).bit_count() & 1) << 15 - chip for chip in range(16)) for row in range(16)}
    assert all(code in rows or code ^ 0xFFFF in rows for code in WALSH)


def test_every_code_is_read_at_any_timing_strength_and_polarity():
    random = np.random.default_rng(1)
    for walsh, code, gain in product(WALSH, CODES, (0.3, -1, 30)):
        for lag in random.integers(FRAME_SAMPLES, size=5):
            assert read_frame(gain * np.roll(frame(code, walsh), lag), walsh) == code


def test_a_neighbours_code_is_no_code_at_any_timing_strength_and_polarity():
    random = np.random.default_rng(2)
    for (own, other), code, gain in product(permutations(WALSH, 2), CODES, (1, -1, 100)):
        for lag in 0, *random.integers(FRAME_SAMPLES, size=3):
            assert read_frame(gain * np.roll(frame(code, other), lag), own) is None


def test_no_neighbour_explains_a_quarter_of_the_power_at_any_delay():
    spectra = {walsh: np.fft.fft([frame(code, walsh) for code in range(16)]) for walsh in WALSH}
    energy = (frame(0, OWN) ** 2).sum()
    for own, other in permutations(WALSH, 2):
        assert (np.fft.ifft(spectra[own][:, None] * spectra[other].conj()).real.max() / energy) ** 2 < 0.25


def test_a_neighbour_on_top_of_the_code_never_changes_it():
    random, read = np.random.default_rng(3), {0.5: set(), 1: set(), 3: set()}
    for gain, other, lag in product(read, WALSH[1:], random.integers(FRAME_SAMPLES, size=40)):
        read[gain].add(read_frame(frame(1, OWN) + gain * np.roll(frame(14, other), lag), OWN))
    assert (read[0.5], read[1] | {1, None}, read[3]) == ({1}, {1, None}, {None})


def test_a_neighbour_that_makes_two_words_match_alike_gives_no_code():
    """Half a bit late, 3 under this Walsh code is much like 7."""
    windows = (frame(3, 0x0F0F) + 0.8 * np.roll(frame(1, 0x00FF), lag) for lag in range(FRAME_SAMPLES))
    assert {read_frame(window, 0x0F0F) for window in windows} == {3, None}


def test_silence_noise_and_tones_are_no_code():
    random = np.random.default_rng(4)
    noises = [random.normal(0, level, FRAME_SAMPLES) for level in (0.01, 1, 100) for _ in range(200)]
    tones = [np.sin(2 * np.pi * hz * TIME) for hz in np.arange(1, 960, 1.3)]
    flat = [np.full(FRAME_SAMPLES, level) for level in (0, 1, np.nan)]
    assert {read_frame(window, walsh) for window in noises + tones + flat for walsh in WALSH[::2]} == {None}


def test_a_faint_current_and_a_reserved_word_are_no_code():
    assert read_frame(0.1 * frame(9, OWN), OWN) is None
    assert read_frame(frame(15, OWN), OWN) is read_frame(frame(0, OWN), OWN) is None


def test_a_frame_with_a_bit_missing_or_no_silence_is_no_code():
    clipped, filled = frame(9, OWN).copy(), frame(9, OWN).copy()
    clipped[256:384] *= 0.1
    filled[640:] = 0.8 * frame(0, OWN)[256:384]
    assert read_frame(clipped, OWN) is read_frame(filled, OWN) is None


def test_a_code_is_read_through_some_hum_and_noise():
    hum = sum(0.15 * np.sin(2 * np.pi * hz * TIME) for hz in (50, 150, 250, 300, 350))
    noise = np.random.default_rng(5).normal(0, 0.3, FRAME_SAMPLES)
    assert {read_frame(frame(6, walsh) + hum + noise, walsh) for walsh in WALSH} == {6}


@pytest.mark.parametrize("start", [0, 70, 140, 200, 270])
def test_a_change_of_code_shows_no_third_code_and_no_gap(start):
    for old, new in (1, 14), (14, 1), (9, 6), (6, 1), (3, 12):
        codes = heard([old] * 8 + [new] * 8, start=start)[7:]
        assert (codes[0], codes[-1], set(codes)) == (old, new, {old, new})


def test_a_code_is_held_over_a_run_of_short_sections():
    assert set(heard([6] * 40, walsh=lambda step: WALSH[step // 3 % 5])[8:]) == {6}


def test_a_code_is_lost_2_s_after_its_last_reading_even_if_no_samples_come():
    codes = heard([9] * 9 + [None] * 12)
    assert codes[-3:] == [9, None, None]
    receiver = Receiver()
    assert receiver.feed(800, np.tile(frame(9, OWN), 2), OWN) == 9
    assert [receiver.feed(now, None, OWN) for now in (2800, 3000)] == [9, None]


@pytest.mark.parametrize(
    ("fault", "code"), [("silence", None), ("noise", None), ("neighbour", None), ("inverted", 1)]
)
def test_no_fault_in_the_rails_turns_stop_into_another_code(fault, code):
    assert set(heard([1] * 50, [fault])[6:]) == {code}
