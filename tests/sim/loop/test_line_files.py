"""What users write for the line, and what they see of it."""

import subprocess
import sys

import can
import pytest

from routelock import InputError
from routelock.line import cab, onboard
from routelock.line.cab import transmitter
from routelock.line.onboard import network
from routelock.station import parse_station
from routelock.station.radio_block_model import TURNOUT_KMH
from routelock_hil import equipment
from routelock_hil.faults import FAULTS
from routelock_hil.rigs.choice import RigChoice
from routelock_hil.scenarios import load_scenario, parse_scenario, run_on_new_rig
from support import EXAMPLES, ROOT
from support.line import line_rig
from support.play import attempt, design_of
from support.running import running

TRAIN = "train: {name: A, on: L2, towards: L3, equipped: true}"


@pytest.mark.parametrize("path", sorted((EXAMPLES / "line-scenarios").iterdir()), ids=lambda path: path.stem)
def test_the_example_passes(path):
    rig = (
        "sim" if path.stem == "divided" else "direct"
    )  # It is the one that turns on when a section is heard of.
    design = design_of("radio-line")
    result = run_on_new_rig(load_scenario(path, design), design, RigChoice(rig))
    assert result.outcome == "passed", result.message


def test_a_scenario_can_choose_the_block_mode():
    design = design_of("radio-line")
    text = (EXAMPLES / "line-scenarios" / "divided.yaml").read_text("utf-8") + "radio_block: {mode: fixed}"
    result = run_on_new_rig(parse_scenario(text, design), design, RigChoice("direct"))
    assert (
        "expected train B to be authorised to L2 within 25s, but after 25s it was authorised to L1"
        in result.message
    )


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ("{mode: movng}", "moving"),
        ("{speed: .nan}", "from 5 to 400"),
        ("{speed: 0}", "from 5 to 400"),
        ("{virtual_block: -1}", "from 50 to 10000"),
        ("{aspects: 5}", "from 3 to 4"),
        ("{speeds: {X: 40}}", "there is no track, point or diamond 'X'"),
        ("{speeds: {T: fast}}", "the speed limit of T"),
        ("moving", "must be keys with values"),
    ],
)
def test_a_mistake_in_the_station_file_is_named(keys, said):
    with pytest.raises(InputError, match=f":3: .*{said}"):
        parse_station(f"format: 1\ntracks: {{T: {{ends: [line, buffer], length: 90}}}}\nradio_block: {keys}")


@pytest.mark.parametrize(
    ("step", "said"),
    [
        ("fault: {radio: B, kind: outage}", "there is no train 'B'"),
        ("fault: {radio: A, kind: outage, direction: to-board}", "to-train"),
        ("fault: {radio: A, kind: noise, snr: 0}", "from 1 to 30"),
        ("fault: {radio: A, kind: handovers, time: 30s}", "no time between"),
        ("fault: {can: A, kind: bus-cut}", "needs 'bus'"),
        ("fault: {code: A, kind: silence, bus: a}", "has no 'bus'"),
        ("expect: {train: A, on: L2, above: 5}", "has both 'on' and 'above'"),
        ("expect: {train: A, on: L9}", "there is no track, point or diamond 'L9'"),
        ("expect: {train: A}", "has no 'is'"),
        ("expect: {signal: 1, is: stop, on: L2}", "unknown key 'on'"),
        ("rejected: {radio: A, by: board, cause: stale}", "'by' cannot be 'board'"),
        ("train: {on: L3, towards: L4, category: freight}", "equipped: true"),
    ],
)
def test_a_mistake_in_a_step_is_named(step, said):
    with pytest.raises(InputError, match=f":4: .*{said}"):
        parse_scenario(f"format: 1\nsteps:\n- {TRAIN}\n- {step}", design_of("radio-line"))


@pytest.mark.parametrize(
    ("equipped", "step", "said"),
    [
        ("false", "fault: {driver: A, kind: asleep}", "train A is not equipped"),
        ("false", "expect: {brake: A, is: released}", "train A is not equipped"),
        ("cab", "fault: {radio: A, kind: outage}", "train A has no radio"),
        ("radio", "fault: {code: A, kind: noise}", "train A has no receiver"),
        ("true", "fault: {controller: central, kind: killed}", "use --rig sim"),
    ],
)
def test_a_step_that_the_train_or_the_rig_is_not_fitted_for_does_not_pass(equipped, step, said):
    result = attempt(f"{TRAIN.replace('true', equipped)}\n{step}", line_rig())
    assert result.outcome != "passed"
    assert said in result.message


def test_the_words_of_scenarios_are_those_of_the_unit():
    assert set(equipment.CATEGORIES) == set(cab.Category)
    assert set(equipment.LIGHTS) == set(cab.Light)
    assert set(equipment.BRAKE_CAUSES) == set(onboard.Cause) - {"starting"}
    assert set(equipment.ALARMS) == set(onboard.Alarm) - {"position", "no-chainage"}
    assert set(equipment.MODULES) < set(onboard.MODULES)
    assert set(FAULTS["code"]) == set(transmitter.FAULTS)
    assert set(FAULTS["can"]) == {*network.MODULE_FAULTS, *(f"bus-{each}" for each in network.BUS_FAULTS)}


def test_no_cab_code_allows_more_than_its_turnout_is_built_for():
    for turnout, kmh in TURNOUT_KMH.items():
        assert max(cab.turnout_speed(turnout, each) for each in cab.Category) / cab.KMH == pytest.approx(kmh)


def test_a_station_alone_imports_nothing_of_the_line():
    code = (
        "import sys; from support.play import play; play('train: {on: W, towards: NP}');"
        "print([name for name in ('can', 'numpy', 'routelock.line') if name in sys.modules])"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT / "tests", capture_output=True, text=True)
    assert done.stdout == "[]\n", done.stderr


def test_run_shows_an_equipped_train_and_logs_its_buses(tmp_path):
    with running("run", EXAMPLES / "radio-line.yaml", "--no-journal", "--can-log", tmp_path / "can") as run:
        for line in "equipped E EP", "expect: {train: 1, is: moving, within: 60s}", "show":
            run.say(line)
        assert "authority 6" in run.read_until("train 1: on E")
        run.say("quit")
        assert run.process.wait(30) == 0
    (log,) = (tmp_path / "can").iterdir()
    with can.LogReader(log) as frames:
        assert len({frame.channel for frame in frames}) == 2
