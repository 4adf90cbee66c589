"""The circuit against the evaluator, and IC3 against a search of every state."""

import random
from itertools import product

import pytest
from pysat.solvers import Solver

from routelock.analysis.proof.budget import Budget
from routelock.analysis.proof.circuit import FALSE, TRUE, Circuit
from routelock.analysis.proof.ic3 import cycles_to_failure
from routelock.analysis.proof.induction import Group, Induction
from routelock.analysis.proof.unrolling import Unrolling
from routelock.logic import Evaluator
from routelock.logic.expressions import all_of, any_of, was
from routelock.logic.vocabulary import Input, Relay, Subject
from support.proving import logic_of

USUALLY_TRUE = "known", "vacant", "counting", "at_rest", "remote", "obeying", "lit", "unblock", "closed"


@pytest.mark.parametrize("station", ["junction", "automatic-block"])
def test_the_circuit_can_do_whatever_the_evaluator_does(station):
    logic, circuit, dice = logic_of(station), Circuit(), random.Random(1)
    variables, state = logic.program.variables, Evaluator(logic.program)
    history, now = [], 0

    def choose(node, cycle):
        variable = circuit.variables[node] if node in circuit.variables else circuit.expiries[node]
        return TRUE if history[cycle][variable.index] else FALSE

    unrolling = Unrolling(circuit, Solver(), lambda _: None, choose)
    odds = dict.fromkeys(USUALLY_TRUE, 0.995) | {"vacant": 0.95, "request": 0.1}
    for cycle in range(250):
        for variable in (each for each in variables if each.equation is None):
            name = variable.meaning.name
            state.set(variable, dice.random() < odds.get(name, 0.01))
        for point in logic.points.values():
            for lie, made in zip(point.lies.values(), (cycle % 50 < 25, cycle % 50 >= 25), strict=True):
                state.set(lie.contact, made)
        state.cycle(now := now + dice.choice((50, 50, 4000, 40_000, 200_000)))
        history.append(state.now.copy())
        assert [unrolling.at(circuit.literal(each), cycle) == TRUE for each in variables] == list(state.now)
    assert any(values[route.open.index] for values in history for route in logic.routes.values())


class Bit(Subject):
    kind = "bit"

    given = Input()
    held = Relay()


def machine(dice):
    """A random machine of six latches, a claim about it, and whether that holds in every reachable state."""
    bits = [Bit(str(number)) for number in range(6)]
    inputs = [bits[0].given, bits[1].given]

    def term(choices, size):
        return all_of(each if dice.random() < 0.65 else ~each for each in dice.sample(choices, size))

    for bit in bits:
        bit.held = any_of(
            term([*inputs, *(was(each.held) for each in bits)], dice.randint(1, 3)) for _ in range(2)
        )
    claim = ~term([bit.held for bit in bits], 3)
    for index, variable in enumerate([bit.held for bit in bits] + inputs):
        variable.index = index
    states, broken = [(False,) * 6], False
    for before in states:
        for given in product((False, True), repeat=2):
            now = tuple(bit.held.equation.value([False] * 6 + [*given], before) for bit in bits)
            broken |= not claim.value(now, before)
            states += [] if now in states else [now]
    return bits, claim, not broken


def test_ic3_agrees_with_a_search_of_every_state():
    answers = []
    for seed in range(400):
        _, claim, holds = machine(random.Random(seed))
        circuit = Circuit()
        literal = circuit.literal(claim)
        assert (
            cycles_to_failure(circuit, literal, *circuit.cone([literal]), [], Budget(600)) is None
        ) == holds
        answers.append(holds)
    assert 50 < sum(answers) < 350


def test_induction_proves_no_false_claim_whatever_its_lemmas_and_windows():
    proved = 0
    for seed in range(400):
        dice = random.Random(seed)
        bits, claim, holds = machine(dice)
        groups = [
            Group(dice.sample(bits, 5), [~bit.held | ~dice.choice(bits).held for bit in dice.sample(bits, 3)])
            for _ in range(4)
        ]
        dice.choice(groups).properties.append(claim)
        if Induction(Circuit(), groups, []).run(lambda *_: None):
            assert holds
            proved += 1
    assert proved > 20
