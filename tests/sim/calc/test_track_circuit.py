"""The model of a track circuit, as a calculator and as a fault in the field."""

import re
from cmath import rect
from math import radians

import pytest

from routelock import InputError
from routelock.analysis.calc.track_circuit import Circuit
from routelock.boards import Terminal
from routelock.station import parse_station
from routelock_hil.faults import Fault
from routelock_hil.plant import Plant
from support import ROOT
from support.play import play

SECTIONS = """
format: 1
name: Sections
tracks:
  A: {ends: [line, B], length: 200}
  B: {ends: [A, C], length: 1000}
  C: {ends: [B, line], length: 6000}
"""


def test_the_known_two_port(calc):
    answer = calc("track-circuit --length 1000 --rail 0.5 --rail-angle 52 --ballast 1 --shunt 0.06 --at 400")
    known = {"A": (3.11209, 3.17158), "B": (0.01464, 1.42243), "C": (19.02901, 1.86), "D": (4.13685, 4.49032)}
    assert answer["two_port"] == {name: pytest.approx(each, abs=5e-6) for name, each in known.items()}
    assert not answer["false_occupied"]
    assert not answer["false_clear"]


def test_the_relay_gets_what_a_ladder_of_one_metre_steps_gives():
    circuit, wheelsets = Circuit(800), (100, 105, 700)
    volts, amps = 1, 1 / circuit.relay_resistance
    for metre in reversed(range(800)):
        volts += amps * rect(0.5, radians(52)) / 1000
        amps += volts / 1000 / 0.3 + (volts / 0.4 if metre in wheelsets else 0)
    expected = circuit.feed / abs(volts + amps * circuit.feed_resistance)
    assert circuit.volts(0.3, 0.4, wheelsets) == pytest.approx(expected, rel=1e-3)


def test_the_verdicts_change_at_the_limits_that_it_gives(calc):
    limits = calc("track-circuit")
    for flag, limit, verdict, bad_side in (
        ("--ballast", "least_ballast_to_pick_up_ohm_km", "false_occupied", 0.999),
        ("--ballast", "least_ballast_to_hold_ohm_km", "drops_by_itself", 0.999),
        ("--shunt", "shunt_sensitivity_ohm", "false_clear", 1.001),
        ("--ballast 50 --shunt", "dry_shunt_sensitivity_ohm", "false_clear", 1.001),
    ):
        assert calc(f"track-circuit {flag}", limits[limit] * bad_side)[verdict]
        assert not calc(f"track-circuit {flag}", limits[limit] / bad_side)[verdict]


def test_a_marginal_shunt_is_missed_in_part_of_the_section(calc):
    ((near, far),) = calc("track-circuit --shunt 0.25")["false_clear_m"]
    assert near == 0 < far < 1000
    assert calc("track-circuit --shunt 0.25 --at", far)["shunted_v"] == pytest.approx(0.5)


def test_the_extremes_of_its_inputs_do_not_overflow(calc):
    answer = calc("track-circuit --length 10000 --rail 20 --rail-angle 0 --ballast 0.01 --shunt 0.001")
    assert answer["drops_by_itself"]
    assert answer["shunt_sensitivity_ohm"] is None


def reads_clear(plant, section):
    return plant.sense(Terminal("section", section, "clear"))


def seen_between(fault, length, on="A", towards="B", station=SECTIONS):
    """Drive a train through the faulty section. The metres into it at which the section's reading changes."""
    plant = Plant(parse_station(station))
    plant.inject(fault)
    train = plant.add_train("1", on, towards, length, 36, distance=10)
    joint, clear, changes = train.head + 10, True, []
    while train.pieces[0].element == on or plant.sections[fault.name].occupied or not clear:
        plant.advance(200)
        if reads_clear(plant, fault.name) != clear:
            clear = not clear
            changes.append(train.head - joint)
    return changes


def test_a_poor_shunt_hides_a_light_engine_and_both_ends_of_a_train():
    fault = Fault("section", "B", "poor-shunt")
    assert seen_between(fault, 20) == []
    drops, picks_up = seen_between(fault, 100)
    assert 35 < drops < 50
    assert 1080 < picks_up < 1100


def test_where_a_vehicle_is_seen_follows_the_calculator_and_the_direction():
    fault = Fault("section", "B", "poor-shunt", shunt=0.5)  # Two wheelsets side by side make 0.25.
    ((_, far),) = Circuit(1000).unseen(1, 0.25)
    assert seen_between(fault, 1)[0] == pytest.approx(far, abs=5)
    assert seen_between(fault, 1, on="C")[0] < 4


def test_the_elements_of_a_section_are_one_circuit():
    halves = SECTIONS.replace("[B, line]", "[B2, line]").replace(
        "B: {ends: [A, C], length: 1000}",
        "B: {ends: [A, B2], length: 300, section: S}\n  B2: {ends: [C, B], length: 700, section: S}",
    )
    whole = seen_between(Fault("section", "B", "poor-shunt", shunt=0.5), 1)
    assert seen_between(Fault("section", "S", "poor-shunt", shunt=0.5), 1, station=halves) == whole


def test_a_long_section_is_several_circuits_and_sees_a_good_shunt_in_each():
    fault = Fault("section", "C", "poor-shunt", shunt=0.06, ballast=50)
    assert seen_between(fault, 10, "B", "C") == pytest.approx([0, 6010], abs=5)


def test_the_manuals_poor_shunt_lets_a_signal_clear_into_a_vehicle_and_the_monitor_sees_it():
    (steps,) = re.findall(
        r"```yaml\n(.*?)```", (ROOT / "docs/track-circuit.md").read_text("utf-8"), re.DOTALL
    )
    assert "monitor" in steps
    play(re.sub(r"(?m)^- ", "", steps))


def test_axle_counters_have_no_ballast_to_go_wrong():
    with pytest.raises(InputError, match="has axle counters"):
        play("fault: {section: E, kind: poor-ballast}", "halt")
