"""Headway, Erlang B and radio, and what all the planning calculators share."""

import re
from fractions import Fraction
from math import factorial

import pytest
from pytest import approx  # noqa: PT013

from support import ROOT
from support.calculating import called

HEADWAYS = {
    (399, 65): [(1.4760, 975), (2.5837, 557), (3.6914, 390), (1.8721, 769)],
    (266, 65): [(1.3532, 1064), (2.4609, 585), (3.5686, 403), (1.7494, 823)],
    (785, 40): [(2.9775, 483), (4.7775, 301), (6.5775, 218), (2.7048, 532)],
}


@pytest.mark.parametrize(("train", "speed"), HEADWAYS)
def test_known_headways(calc, train, speed):
    kinds = "--block 400", "--block 800", "--block 1200", "--moving"
    for kind, (minutes, trains) in zip(kinds, HEADWAYS[train, speed], strict=True):
        answer = calc(f"headway --train {train} --speed {speed} {kind}")
        assert (answer["interval_min"], answer["trains_per_day"]) == (approx(minutes, abs=5e-5), trains)
        assert sum(answer["terms_min"].values()) == approx(answer["interval_min"])


def test_a_fourth_aspect_adds_a_block(calc):
    answer = calc("headway --train 400 --speed 60 --block 800 --aspects 4")
    assert (answer["interval_min"], answer["trains_per_day"]) == (approx(3.6), 400)


def test_each_term_of_moving_block_is_an_option(calc):
    answer = calc(
        "headway --train 400 --speed 60 --moving --braking 0.5 --protection 100 --length-error 20 "
        "--position-error 40 --equipment-delay 0.01 --brake-delay 0.02 --gradient-allowance 0"
    )
    assert answer["interval_min"] == approx(0.552 + 0.6 + 0.03)


def test_blocks_too_short_to_stop_in_are_pointed_out(calc):
    assert "1.39 m/s2" in calc("headway --train 400 --speed 120 --block 400")["warning"]
    assert calc("headway --train 400 --speed 120 --block 400 --aspects 4")["warning"] is None


@pytest.mark.parametrize(
    ("traffic", "lost"), [(10, 0.001869), (15, 0.045593), (20, 0.158892), (30, 0.380085), (0, 0)]
)
def test_known_blocking_on_20_channels(calc, traffic, lost):
    assert calc(f"erlang --channels 20 --traffic {traffic}")["blocking"] == approx(lost, abs=5e-7)


def test_erlang_b_is_exact_where_factorials_overflow_a_float(calc):
    terms = [Fraction(280**number, factorial(number)) for number in range(301)]
    assert calc("erlang --channels 300 --traffic 280")["blocking"] == approx(float(terms[-1] / sum(terms)))


def test_erlang_works_out_whichever_figure_is_left_out(calc):
    assert calc("erlang --traffic 15 --blocking 0.0456")["channels"] == 20
    assert calc("erlang --traffic 15 --blocking 0.0455")["channels"] == 21
    assert calc("erlang --channels 20 --blocking 0.380085")["traffic_erlangs"] == approx(30, abs=1e-4)
    assert calc("erlang --traffic 0 --blocking 0.01")["channels"] == 1


@pytest.mark.parametrize(("distance", "loss"), [(50, 59.49), (1500.8, 89.04)])
def test_known_free_space_loss_and_doppler_shift(calc, distance, loss):
    answer = calc(f"radio --frequency 450 --distance {distance} --speed 100")
    assert (answer["free_space_loss_db"], answer["doppler_hz"]) == approx((loss, 41.70), abs=0.005)


@pytest.mark.parametrize(
    ("snr", "rate"), [(0, 0.2693), (8, 0.03066), (12, 1.282e-3), (16, 7.565e-7), (100, 0)]
)
def test_known_bit_error_rates(calc, snr, rate):
    answer = calc(f"radio --snr {snr} --bytes 5")
    assert float(f"{answer['bit_error_rate']:.4g}") == rate
    assert answer["frame_error_rate"] == approx(1 - (1 - rate) ** 40, rel=1e-3)


def test_the_known_handover(calc):
    answer = calc("radio --spacing 10000 --speed 100")
    assert (answer["handover_starts_m"], answer["handover_ends_m"]) == approx((5573.1, 5843.4), abs=0.05)
    assert (answer["handover_s"], answer["handover_in_time"]) == (approx(9.731, abs=5e-4), False)
    assert calc("radio --spacing", answer["widest_spacing_m"])["handover_s"] == approx(10)


def test_masts_too_far_apart_leave_no_time_rather_than_a_negative_one(calc):
    answer = calc("radio --spacing 20000 --handover 0")
    assert (answer["handover_s"], answer["handover_in_time"]) == (0, False)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("headway --train 399 --speed 0 --block 800", "--speed: cannot be '0'"),
        ("headway --train nan --speed 65 --moving", "--train: cannot be 'nan'"),
        ("headway --train 399 --speed 65", "--block --moving is required"),
        ("headway --train 399 --speed 65 --block 800 --moving", "not allowed with"),
        ("headway --train 399 --speed 65 --moving --aspects 4", "moving block has no aspects"),
        ("headway --train 399 --speed 65 --block 800 --brake-delay 1", "--brake-delay has no part"),
        ("erlang --channels 20", "exactly two"),
        ("erlang --channels 2.5 --traffic 1", "a whole number"),
        ("erlang --traffic 5 --blocking 2", "--blocking: cannot be '2'"),
        ("radio --frequency 1 --distance 50", "within a wavelength"),
        ("radio --loss 150", "even at 1 m"),
        ("radio --plot picture.jpg", "end its name with .svg"),
        ("radio --plot /nowhere/picture.svg", "cannot write the file"),
        ("track-circuit --length 300 --at 400", "beyond the end"),
        ("track-circuit --ballast 0", "--ballast: cannot be '0'"),
    ],
)
def test_impossible_input_is_refused_with_its_cause(refusal, words, said):
    assert said in refusal(words)


@pytest.mark.parametrize(
    ("words", "name", "holds"),
    [
        ("headway --train 399 --speed 65 --block 800", "a.svg", b"2.58 min at 65 km/h"),
        ("erlang --channels 1 --traffic 1", "a.PNG", b"\x89PNG"),
        ("radio --spacing 20000", "a.svg", b"Link lost"),
        ("radio --spacing 10000 --speed 100", "a.svg", b"Handover, 9.7 s: too short"),
        ("masts --length 20 --forbid 5-7", "a.svg", b"4 masts for 20 km"),
        ("track-circuit --shunt 0.25", "a.svg", b"False clear"),
    ],
)
def test_a_plot_is_drawn_beside_the_answer(calc, tmp_path, words, name, holds):
    assert calc(words, "--plot", tmp_path / name) == calc(words)
    assert holds in (tmp_path / name).read_bytes()


@pytest.mark.parametrize("name", ["headway", "erlang", "radio", "masts", "track-circuit"])
def test_each_has_help(capsys, name):
    status, out, _ = called(capsys, "calc", name, "--help")
    assert (status, "--plot FILE" in out) == (0, True)


@pytest.mark.parametrize("page", ["planning.md", "track-circuit.md"])
def test_the_manual_shows_what_the_commands_print(capsys, monkeypatch, tmp_path, page):
    manual = (ROOT / "docs" / page).read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "valley.yaml").write_text(re.findall(r"```yaml\n(.*?)```", manual, re.DOTALL)[0])
    examples = re.findall(r"```console\n\$ routelock (.*?)\n(.*?)(?:…\n)?```", manual, re.DOTALL)
    assert examples
    for command, shown in examples:
        assert called(capsys, *command.split())[1].startswith(shown)
