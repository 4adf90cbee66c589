"""`routelock export st`."""

import json
import re
from random import Random

import pytest

from routelock import load_station, route_table
from routelock.analysis.structured_text import WIDTH, structured_text
from routelock.logic import Evaluator, compile_logic
from routelock.logic.rules.crossings import barrier_program
from routelock.logic.vocabulary import Output
from routelock.station import parse_station
from support import EXAMPLES, REFERENCE, missing, routelock
from support.plc import function_blocks
from support.random_stations import random_station

COMMANDS = ("request", "cancel", "release", "call_on", "block", "give", "reset", "confirm")


def identifier(variable):
    """As the docs describe it, for names in plain letters."""
    return "_".join(re.findall("[a-z0-9]+", repr(variable).lower()))


def next_input(variable, random, state):
    """Mostly a healthy field that obeys, so that routes do get set and signals do clear."""
    name, subject = variable.meaning.name, variable.subject
    if name in COMMANDS:
        return random.random() < (0.1 if name == "request" else 0.01)
    if name in ("vacant", "on", "zone_clear", "down"):
        return state[variable] != (random.random() < (0.03 if state[variable] else 0.3))
    usual = True
    if name == "contact":
        usual = state[subject.drive] or (state[variable] and not state[subject.other.drive])
    elif name.startswith("showing"):
        usual = name == "showing_proceed" and state[subject.open]
    return usual != (random.random() < 0.003)


def run_side_by_side(program, block, cycles):
    """Returns the variables that were ever true."""
    random, state, time_ms, risen = Random(1), Evaluator(program), 0, set()
    names = [identifier(variable) for variable in program.variables]
    inputs = [variable for variable in program.variables if variable.equation is None]
    for _ in range(cycles):
        time_ms += random.choice((50, 500, 500, 1000, 1000, 3000, 30_000))
        for variable in inputs:
            value = block.values[names[variable.index]] = next_input(variable, random, state)
            state.set(variable, value)
        risen.update(state.cycle(time_ms))
        block.scan(time_ms)
        assert [block.values[name] for name in names] == list(state.now)
    return risen


def small(first="A", second="B", signal="S", title="Halt", **more):
    tracks = {
        first: {"ends": ["line", second], "length": 500},
        second: {"ends": [first, "buffer"], "length": 500},
    }
    signals = {signal: {"kind": "entry", "from": first, "to": second}}
    return parse_station(
        json.dumps({"format": 1, "name": title, "tracks": tracks, "signals": signals, **more})
    )


def hostile():
    name = "x *) y := TRUE; (* '{"
    return small(
        "Ч1",
        "ch1",
        name,
        "*) END_FUNCTION_BLOCK (*) /* // $",
        level_crossings={"END_VAR *)": {"tracks": ["ch1"]}},
        spare_inputs=["a-b", "a b", "__"],
        spare_relays=["NOT"],
        logic={
            "program": "VAR t : TON; END_VAR t(IN := a-b XOR __, PT := T#1.5s); `NOT` := t.Q;",
            "signals": {name: "`a b` (* a remark *)"},
        },
    )


@pytest.mark.parametrize(
    "path",
    [EXAMPLES / f"{name}.yaml" for name in ("user-logic", "junction", "automatic-block")],
    ids=lambda p: p.stem,
)
def test_the_exported_text_behaves_like_the_logic_that_runs(path):
    station = load_station(path)
    logic = compile_logic(route_table(station))
    risen = run_side_by_side(
        logic.program, function_blocks(structured_text(route_table(station)))["Interlocking"], 2500
    )
    assert len(risen) > 0.7 * len(logic.program.variables)
    assert sum(route.open in risen for route in logic.routes.values()) > len(logic.routes) / 2


@pytest.mark.parametrize("seed", range(2))
def test_so_does_that_of_random_layouts(seed):
    station = random_station(Random(seed), 8)
    program = compile_logic(route_table(station)).program
    risen = run_side_by_side(
        program, function_blocks(structured_text(route_table(station)))["Interlocking"], 300
    )
    assert len(risen) > 0.5 * len(program.variables)


def test_a_level_crossing_has_a_block_of_its_own():
    station = small(level_crossings={"LC": {"tracks": ["B"]}})
    road, program = barrier_program(station.level_crossings["LC"], in_station=True)
    risen = run_side_by_side(
        program, function_blocks(structured_text(route_table(station)))["crossing_LC"], 1000
    )
    assert {road.raised, road.closed} <= risen


def test_inputs_and_outputs_are_those_of_the_logic():
    done = routelock("export", "st", REFERENCE)
    declared = function_blocks(done.stdout)["Interlocking"].declared
    variables = compile_logic(route_table(load_station(REFERENCE))).program.variables
    for keyword, members in {
        "VAR_INPUT": [variable for variable in variables if variable.equation is None],
        "VAR_OUTPUT": [variable for variable in variables if isinstance(variable.meaning, Output)],
    }.items():
        assert sorted(map(str.lower, declared[keyword])) == sorted(map(identifier, members))
    assert "signal_N_green" in declared["VAR_OUTPUT"]
    assert max(len(line.partition("(*")[0]) for line in done.stdout.splitlines()) <= WIDTH


def test_names_stay_text_and_never_share_an_identifier():
    text = structured_text(route_table(hostile()))
    interlocking, _ = function_blocks(text).values()
    inputs = [v for v in compile_logic(route_table(hostile())).program.variables if v.equation is None]
    assert len(interlocking.declared["VAR_INPUT"]) == len(inputs)
    assert "(* Section Ч1 *)" in text
    assert "(* Signal x * ) y := TRUE; ( * '{ *)" in text


def test_a_name_that_comes_to_clash_never_takes_over_an_identifier():
    def inputs(*names):
        block = function_blocks(structured_text(route_table(small(spare_inputs=names))))["Interlocking"]
        return {name for name in block.declared["VAR_INPUT"] if name.startswith("input_")}

    assert inputs("a-b") == {"input_a_b_known", "input_a_b_on"}
    assert inputs("a-b", "a b") == inputs("a b", "a-b")
    assert inputs("a-b", "a b").isdisjoint(inputs("a-b"))


def test_an_independent_parser_accepts_it():
    try:
        import blark
    except ImportError:
        missing("blark")
    text = structured_text(route_table(hostile()))
    parsed = blark.parse_source_code(text)
    assert parsed.exception is None
    assert len(parsed.transform().items) == 2
    assert blark.parse_source_code(text.replace(" : BOOL;", " BOOL;", 1)).exception
