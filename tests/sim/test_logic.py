import json
from random import Random

import pytest

from routelock import route_table
from routelock.logic import Evaluator, Program, compile_logic
from routelock.logic.expressions import was
from routelock.logic.subjects import variables_of
from routelock.logic.vocabulary import Input, Output, Relay, Subject
from routelock.station import parse_station
from support import REFERENCE
from support.play import design_of, started


class Lamp(Subject):
    kind = "lamp"
    switch = Input()
    a = Relay()
    b = Relay()


def test_a_loop_within_one_cycle_is_refused_and_one_through_was_is_not():
    lamp = Lamp("x")
    lamp.a, lamp.b = lamp.switch & lamp.b, ~lamp.a
    with pytest.raises(ValueError, match="depends on itself"):
        Program(variables_of(lamp))
    lamp = Lamp("y")
    lamp.a = ~was(lamp.a)
    state = Evaluator(Program(variables_of(lamp)))
    assert [bool(state.cycle(time)) and state[lamp.a] for time in range(4)] == [True, False, True, False]


def test_a_relay_needs_exactly_one_equation():
    lamp = Lamp("x")
    lamp.a = lamp.b
    with pytest.raises(AttributeError, match="already has an equation"):
        lamp.a = lamp.switch
    with pytest.raises(ValueError, match="no rule gives it an equation"):
        Program(variables_of(lamp))


RARE = "request cancel release confirm call_on block give showing_proceed showing_white".split()  # noqa: SIM905


def test_evaluating_only_what_changed_equals_evaluating_everything():
    program = design_of("yard").logic.program
    inputs = [variable for variable in program.variables if variable.equation is None]
    random, state = Random(1), Evaluator(program)
    now, since, ever_true = [False] * len(program.variables), {}, set()
    for time in range(0, 1_500_000, 1000):
        before = now.copy()
        for variable in inputs:
            healthy = variable.meaning.name not in RARE
            now[variable.index] = random.random() < (0.97 if healthy else 0.03)
            if variable.meaning.name == "contact":
                now[variable.index] = (variable.subject.position == "plus") == (time // 60_000 % 2 == 0)
            state.set(variable, now[variable.index])
        for variable in program.variables:
            if variable.equation is not None:
                holds = variable.equation.value(now, before)
                if not holds:
                    since.pop(variable, None)
                now[variable.index] = holds and time - since.setdefault(variable, time) >= variable.delay_ms
        ever_true.update(state.cycle(time))
        assert list(state.now) == now
    assert len(ever_true) > 0.7 * len(now)


def test_with_every_input_false_no_output_is_ever_true():
    program = design_of().logic.program
    state = Evaluator(program)
    outputs = [variable for variable in program.variables if isinstance(variable.meaning, Output)]
    for time in range(0, 1_000_000, 10_000):
        state.cycle(time)
        assert outputs
        assert not any(state[output] for output in outputs)


def test_an_idle_cycle_evaluates_nothing():
    rig = started()
    before = rig.controller.state.evaluations
    rig.wait(5000)
    assert rig.controller.state.evaluations == before


def fan(count):
    """A ladder of dead ends. Every route conflicts with every other."""
    tracks = {"P-1": {"ends": ["line", "P0"]}, f"P{count}": {"ends": [f"P{count - 1}", "buffer"]}}
    tracks |= {f"T{n}": {"ends": [f"P{n}", "buffer"]} for n in range(count)}
    return {
        "format": 1,
        "tracks": {name: {**track, "length": 100} for name, track in tracks.items()},
        "points": {
            f"P{n}": {"toe": f"P{n - 1}", "plus": f"P{n + 1}", "minus": f"T{n}"} for n in range(count)
        },
        "signals": {"S": {"kind": "entry", "from": "P-1", "to": "P0"}},
    }


def test_the_logic_grows_with_the_routes_lengths_and_not_with_their_pairs():
    def variables_a_step(station):
        table = route_table(station)
        return len(compile_logic(table).program.variables) / sum(len(route.steps) for route in table.values())

    small = variables_a_step(parse_station(REFERENCE.read_text()))
    assert variables_a_step(parse_station(json.dumps(fan(30)))) < small
