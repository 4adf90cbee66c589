"""The standby's argument, checked by seeded simulation of the real code, and that the simulation can fail."""

import inspect
import textwrap
from random import Random

import pytest

from micropython_oc.link import Link
from routelock.central import Command, Verb
from routelock.central.redundancy import leading, seats, seeking
from routelock.cli.demo import traffic
from routelock_hil.faults import Fault
from routelock_hil.scenarios.recording import Recording
from routelock_hil.soak import soak
from routelock_hil.soak.failovers import Failovers
from routelock_hil.soak.partitions import SplitBrain, WatchedPair, run_partitions
from support.play import design_of, play
from support.redundancy import OPEN, redundant

QUICK = design_of().with_timers({"clear_delay": 500, "cancel": 1000})

# For each step of the argument in docs/redundancy.md: a function, its rule, and what is left without it.
RULES = {
    "a board yields to one claim": (Link, "_yield", "forebear != self.peer_session and", "False and"),
    "a leader needs a majority": (leading.Leader, "_cycles", "not majority(unit, obeying(unit)) or", ""),
    "outputs wait for the standby": (
        leading.Leader,
        "_share",
        "    self._peer.send(step)\n    sent_at = began",
        "    self._unit.command_boards()\n    self._peer.send(step)\n    sent_at = began",
    ),
    "a leader contests before it goes on alone": (
        leading.Leader,
        "_cycles",
        "(yield from contest(unit, term.seats))",
        "True",
    ),
    "two majorities share a board": (seats, "majority", "+ (min(everyone) in some) >", ">="),
}
# Earlier seeds do not happen to need these rules.
FIRST_SEEDS = {"a leader needs a majority": 8, "two majorities share a board": 3}


def take_out(monkeypatch, owner, name, rule, left):
    function = getattr(owner, name)
    source, made = textwrap.dedent(inspect.getsource(function)), {}
    assert source.count(rule) == 1
    exec(source.replace(rule, left), function.__globals__, made)
    monkeypatch.setattr(function, "__code__", made[name].__code__)


@pytest.mark.parametrize(("seed", "channels"), [(0, "1oo1"), (1, "1oo1"), (2, "2oo3")])
def test_whatever_fails_the_boards_obey_one_history(seed, channels):
    tally = run_partitions(QUICK, seed, 80_000, channels)
    assert tally["handovers"] >= 2
    assert tally["starts"] >= 2
    assert tally["looks with a signal at proceed"] > 100


@pytest.mark.parametrize("rule", RULES)
def test_the_simulation_finds_a_split_brain_without_any_one_rule(monkeypatch, rule):
    take_out(monkeypatch, *RULES[rule])
    runs = (run_partitions(QUICK, seed, 30_000) for seed in range(FIRST_SEEDS.get(rule, 0), 60))
    with pytest.raises(SplitBrain):
        list(runs)


def cold_start_beside_a_leader(phase_ms):
    """The leader loses all but the board of a signal at proceed, and that one just before it would notice."""
    rig = WatchedPair(QUICK, "1oo1", 0)
    rig.start()
    play(
        "fault: {controller: central, kind: killed}"
        + OPEN
        + "fault: {controller: central, kind: cut-from-peer}",
        rig=rig,
    )
    leader, (seeker,) = rig.shown, (each for each in rig.machines if each is not rig.shown)
    everyone = set(leader.unit.controller.links)
    rig.wait(phase_ms)
    leader.cut_from_boards = everyone - {QUICK.boards[QUICK.board_of["signal", "N"]].id}
    rig.later(420, lambda: leader.cut_from_boards.update(everyone))
    for _ in range(60):
        seeker.asked.append((Command(Verb.CONFIRM), lambda _: None))
        rig.wait(50)
    assert not seeker.unit.controller.held


def test_a_cold_start_waits_until_the_last_leaders_signals_have_fallen(monkeypatch):
    def every_phase():
        for phase_ms in range(0, 400, 100):
            cold_start_beside_a_leader(phase_ms)

    every_phase()
    monkeypatch.setattr(seeking, "TENURE_MS", 0)
    with pytest.raises(SplitBrain, match="overlaps"):
        every_phase()


def test_failovers_at_random_moments_do_not_show_in_the_field():
    rig, random = redundant("2oo3", standby=True), Random(0)
    run = Failovers(rig, traffic(Recording(rig)), random)
    for kind in ("killed", "frozen", "bit-flip", "cut-from-boards") * 5:
        run.suffer(Fault("controller", "central", kind))
    assert not run.harm
    assert run.tally["with a signal at proceed"] >= 5
    assert 200 <= max(run.silences_ms) < 300


def test_the_same_trial_sees_the_harm_where_there_is_no_standby():
    rig = redundant("2oo3")
    run = Failovers(rig, traffic(Recording(rig)), Random(0))
    run.until(lambda: rig.plant.permissive, 20_000)
    run.suffer(Fault("controller", "central", "killed"))
    assert any("fell with no train past it" in harm for harm in run.harm)
    assert any("RestartLocked" in harm for harm in run.harm)


def test_a_soak_with_channels_and_a_standby_never_trips_the_monitor():
    run = soak(redundant("2oo2", standby=True), 3, 150_000)
    assert run.violation is None
    assert {"controller", "channel"} & {target for step in run.steps for target in step.get("fault", ())}
