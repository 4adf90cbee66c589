import json
import random
import re
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from itertools import combinations

import pytest

from micropython_oc import frame
from micropython_oc.crc import crc32c
from routelock.analysis.calc import codewords
from routelock.analysis.calc.crc import CRC_32C, Method, searched, strength
from routelock.analysis.calc.figures import at_least, at_most
from support.calculating import MANUAL, called


@pytest.fixture
def crc(capsys):
    def answer(generator, bits, *flags):
        status, out, err = called(
            capsys, "calc", "crc", "--generator", generator, "--bits", bits, *flags, "--json"
        )
        assert status == 0, err
        return json.loads(out)

    return answer


def close(value, within=1e-6):
    return pytest.approx(value, rel=within, abs=0)


def every_multiple(generator, bits):
    words = [0]
    for shift in range(bits - generator.bit_length() + 1):
        words += [word ^ generator << shift for word in words]
    return Counter(word.bit_count() for word in words[1:])


def some_generator(rng, degree):
    return 1 << degree | rng.getrandbits(degree) | 1


@pytest.mark.parametrize(
    ("bits", "four", "six", "chances"),
    [(64, 5046, 585892, (5.015819e-13, 4.752554e-9)), (72, 8182, 1220644, (8.126561e-13, 7.645002e-9))],
)
def test_the_known_weights_and_chances(crc, bits, four, six, chances):
    for ber, chance in zip((1e-4, 1e-3), chances, strict=True):
        answer = crc("0x131", bits, "--ber", ber)
        assert (answer["hamming_distance"], answer["weights"]["4"], answer["weights"]["6"]) == (4, four, six)
        assert answer["p_undetected"] == close(chance)
        assert answer["p_undetected_exact"]


@pytest.mark.parametrize(
    ("generator", "distance", "data_bits"),
    [
        *((0xB, 3, 4), (0x13, 3, 11), (0x25, 3, 26), (0x67, 3, 57), (0xCB, 3, 120), (0x1CF, 3, 247)),
        *(
            (0x2B, 4, 10),
            (0x47, 4, 25),
            (0xB7, 4, 56),
            (0x131, 4, 119),
            (0xE5, 5, 4),
            (0x1D7, 5, 9),
            (0x137, 6, 4),
        ),
    ],
)
@pytest.mark.parametrize("method", [strength, searched])
def test_one_bit_past_koopman_s_limit_the_distance_falls(method, generator, distance, data_bits):
    bits = data_bits + generator.bit_length() - 1
    assert method(generator, bits).distance == distance
    assert method(generator, bits + 1).distance < distance


def test_the_chance_of_many_errors_in_one_channel_and_in_two_and_the_hourly_rate(crc):
    answer = crc("0x131", 64, "--channels", 2, "--frames-per-second", 20)
    assert answer["p_distance_or_more"] == close(6.323337e-11)
    assert answer["p_distance_or_more_in_all_channels"] == close(3.99846e-21)
    assert answer["undetected_per_hour"] == close(5.015819e-13 * 72_000)


@pytest.mark.parametrize("seed", range(40))
def test_every_method_agrees_with_brute_force(seed):
    rng = random.Random(seed)
    degree = rng.randint(1, 14)
    generator, bits = some_generator(rng, degree), degree + rng.randint(1, 13)
    truth = every_multiple(generator, bits)
    exact, bounded = strength(generator, bits), searched(generator, bits)
    for code in exact, bounded:
        assert (code.distance, code.distance_exact) == (min(truth), True)
        assert code.weights == {w: truth[w] for w in code.weights} != {}
    for ber in 0.5, 0.2, 1e-3, 1e-9, 1e-40:
        p = Fraction(str(ber))
        chance = sum(words * p**w * (1 - p) ** (bits - w) for w, words in truth.items())
        assert abs(Fraction(exact.undetected(ber).at_most) / chance - 1) < 1e-30
        bounds = bounded.undetected(ber)
        assert Fraction(bounds.at_least) / chance - 1 < 1e-30 > 1 - Fraction(bounds.at_most) / chance


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("effort", [300, 1_000_000])
def test_the_bounds_hold_the_exact_chance_however_soon_the_search_ends(seed, effort, monkeypatch):
    monkeypatch.setattr(codewords, "_MAX_LOOKED_UP", effort)
    rng = random.Random(seed)
    generator, bits = some_generator(rng, rng.randint(12, 16)), rng.randint(32, 200)
    exact, bounded = strength(generator, bits), searched(generator, bits)
    assert exact.method is Method.DUAL_CODE
    assert (
        bounded.distance == exact.distance if bounded.distance_exact else bounded.distance <= exact.distance
    )
    assert all(exact.weights.get(w, 0) == words for w, words in bounded.weights.items())
    for ber in 0.4, 1e-2, 1e-4, 1e-8:
        bounds = bounded.undetected(ber)
        assert bounds.at_least <= exact.undetected(ber).at_most <= bounds.at_most


def test_a_tiny_chance_is_neither_cancelled_nor_rounded_to_nothing(crc):
    assert crc("0x131", 64, "--ber", 1e-15)["p_undetected"] == close(5046e-60, 1e-12)
    beyond_floats = crc("0x131", 64, "--ber", 1e-200)
    assert (beyond_floats["p_undetected"] > 0, beyond_floats["p_undetected_exact"]) == (True, False)
    assert crc("0x131", 64, "--ber", 0)["p_undetected"] == 0


def test_a_printed_bound_is_rounded_outwards():
    assert (at_most(Decimal("1.231e-9")), at_least(Decimal("1.239e-9"))) == ("1.24e-9", "1.23e-9")


def test_ethernet_s_crc_misses_the_published_number_of_four_bit_errors(crc):
    answer = crc("crc-32", 12144)
    assert (answer["hamming_distance"], answer["weights"]) == (4, {"4": 223_059})
    assert not answer["p_undetected_exact"]


def test_the_firmware_s_own_crc_misses_just_the_errors_that_are_counted():
    """Independently of the search: two sets of three bits that do the same to the check make a missed error."""
    size = 23
    zero = int.from_bytes(crc32c(bytes(size)))
    effects = [int.from_bytes(crc32c((1 << bit).to_bytes(size))) ^ zero for bit in range(8 * size)]
    effects += [1 << bit for bit in range(32)]
    threes = Counter(a ^ b ^ c for a, b, c in combinations(effects, 3))
    missed = sum(alike * (alike - 1) // 2 for alike in threes.values() if alike > 1) // 10
    assert strength(CRC_32C, len(effects)).weights == {6: missed} != {6: 0}


def test_the_longest_frame_still_has_distance_six():
    code = strength(CRC_32C, 8 * (frame.MAX_SIZE - frame.MAC_SIZE))
    assert (code.distance, code.distance_exact) == (6, True)


def test_a_distance_that_was_not_reached_is_given_as_at_least(capsys, monkeypatch):
    monkeypatch.setattr(codewords, "_MAX_LOOKED_UP", 100_000)
    monkeypatch.setattr("routelock.analysis.calc.crc.strength", searched)  # It keeps no results.
    _, out, _ = called(capsys, "calc", "crc", "--generator", "crc-32c", "--bits", 400)
    assert re.search(r"Hamming distance +at least 6\n", out)
    assert re.search(r"undetected error +at most \S+\n", out)


def test_the_manual_s_example_is_what_is_printed(capsys):
    command, shown = re.search(r"\$ routelock (calc crc .*?)\n(.*?)```", MANUAL, re.DOTALL).groups()
    assert called(capsys, *command.split())[1].startswith(shown)


def test_a_catalogue_s_generator_without_its_top_term_is_pointed_out(capsys):
    assert "top term: 0x11021" in called(capsys, "calc", "crc", "--generator", "0x1021", "--bits", 64)[1]


@pytest.mark.parametrize(
    ("flag", "value", "words"),
    [
        ("--generator", "0x8F6E37A0", "write 0x11EDC6F41"),
        ("--generator", "x^8+1", "hexadecimal"),
        ("--generator", "1", "degree"),
        ("--generator", "-0x131", "degree"),
        ("--generator", hex(2**65 + 1), "degree"),
        ("--bits", "8", "no room for data"),
        ("--bits", "64.5", "whole number"),
        ("--bits", "1e99", "to 131072"),
        ("--bits", "64 bits", "no unit"),
        *(("--ber", value, "from 0 to 0.5") for value in ("nan", "inf", "-1e-4", "2", "")),
        ("--ber", "0,001", "no commas"),
        ("--ber", "1e-999", "too small"),
    ],
)
def test_bad_input_is_named(capsys, flag, value, words):
    status, out, err = called(capsys, "calc", "crc", "--generator=0x131", "--bits=64", f"{flag}={value}")
    assert (status, out) == (2, "")
    assert flag in err.splitlines()[-1]
    assert words in err
