"""2oo2 and 2oo3, in virtual time."""

from itertools import count
from random import Random

import pytest

from routelock.central import Command, Verb
from routelock.central.redundancy.channel import Channel
from routelock.central.redundancy.voter import PROBATION_CYCLES
from routelock.central.status import STOPPED as STOPPED_VALUE
from routelock.logic import Evaluator
from routelock.logic.image import Image
from routelock.logic.netlist import flatten, unflatten
from routelock.logic.scanner import Scanner
from support.play import attempt, design_of, play, started
from support.redundancy import OPEN, STOPPED, redundant, with_open_signal

FAULTS = {
    "fault: {channel: NAME, kind: killed}": "has ended",
    "fault: {channel: NAME, kind: frozen}": "does not answer",
    "fault: {channel: NAME, kind: bit-flip}": "found its state damaged",
}


@pytest.mark.parametrize("station", ["reference", "yard", "automatic-block", "user-logic"])
def test_the_two_ways_of_evaluating_agree_on_random_inputs(station):
    program, random = design_of(station).logic.program, Random(1)
    walker, scanner = Evaluator(program), Scanner(unflatten(flatten(program)))
    inputs = [variable for variable in program.variables if variable.equation is None]
    time, timed_out = 0, set()
    for cycle in range(600):
        for variable in random.sample(inputs, random.choice((0, 0, 1, 2, 20))):
            value = random.random() < 0.7
            walker.set(variable, value)
            scanner.set(variable, value)
        time += random.choice((0, 50, 50, 3000, 100_000))
        timed_out.update(variable for variable in walker.cycle(time) if variable.delay_ms)
        scanner.cycle(time)
        assert walker.image() == scanner.image()
        if cycle % 100 == 99:  # Each goes on from the other's state.
            images = Image.of(scanner.image().plain()), walker.image()
            walker, scanner = Evaluator(program), Scanner(program)
            walker.load(images[0])
            scanner.load(images[1])
    assert len(timed_out) > 3


def test_any_two_channels_evaluate_in_a_way_that_the_voter_does_not():
    ways = [type(Channel(name, design_of().logic.program).state) for name in "ABC"]
    assert ways == [Evaluator, Scanner, Scanner]


@pytest.mark.parametrize("name", "AB")
def test_a_channel_catches_a_flipped_bit_anywhere_in_its_state(name):
    program = design_of().logic.program
    channel, idle = Channel(name, program), {"step": 1, "time": 0, "inputs": []}
    channel.step(idle | {"inputs": [(v.index, True) for v in program.variables if v.equation is None]})
    sound = channel.state.image()
    assert sound.timers

    def flipped(values, at):
        return values[:at] + bytes([values[at] ^ 1 << at % 8]) + values[at + 1 :]

    places = range(len(sound.now))
    damaged = [Image(flipped(sound.now, at), sound.before, sound.timers) for at in places]
    damaged += [Image(sound.now, flipped(sound.before, at), sound.timers) for at in places]
    damaged += [Image(sound.now, sound.before, sound.timers | {n: at ^ 1}) for n, at in sound.timers.items()]
    for image in damaged:
        channel.state.load(image)
        assert channel.step(idle)["check"] == ""
    channel.state.load(sound)
    assert channel.step(idle)["check"]


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("name", "ABC")
def test_a_2oo3_outvotes_a_channel_raises_an_alarm_and_takes_it_back(name, fault):
    rig = play(
        f"""
        {fault.replace("NAME", name)}
        expect: {{alarm: channel {name} {FAULTS[fault]}, is: raised, within: 700ms}}
        expect: {{controller: central, is: degraded}}
        expect: {{signal: N, is: proceed, for: 3s}}
        expect: {{controller: central, is: redundant}}
        """,
        rig=with_open_signal("2oo3"),
    )
    assert not rig.alarms
    # Its vote is needed now.
    other = "B" if name == "A" else "A"
    play(f"fault: {{channel: {other}, kind: killed}}\nexpect: {{signal: N, is: proceed, for: 1s}}", rig=rig)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("name", "AB")
def test_a_2oo2_stops_until_someone_confirms(name, fault):
    rig = play(fault.replace("NAME", name) + STOPPED, rig=with_open_signal("2oo2"))
    assert f"channel {name} {FAULTS[fault]}" in str(rig.command(Command(Verb.SET, "CH-CH2")))
    play("wait: 1s\nconfirm: restart" + OPEN + "expect: {controller: central, is: redundant}", rig=rig)


def miswire(rig, name):
    """Give a channel wrong equations, which its own check cannot see."""
    channel, vacant = rig.shown.channels.channels[name], design_of().logic.sections["NP"].vacant
    obey = channel.state.set
    channel.state.set = lambda variable, value: obey(variable, value or variable.index == vacant.index)


def test_a_disagreement_lets_no_output_of_that_cycle_leave():
    rig = play("wait: 1s", rig=redundant("2oo2"))
    rig.shown.channels.channels["B"].state.set = lambda *_: None
    assert "channel B disagreed" in str(rig.command(Command(Verb.SET, "N-N1")))
    play("expect: {point: P1, is: plus, for: 2s}\nexpect: {signal: N, is: stop}", rig=rig)


def test_a_2oo3_outvotes_a_channel_that_misses_a_train():
    rig = with_open_signal("2oo3")
    miswire(rig, "C")
    play(
        """
        occupy: NP
        expect: {signal: N, is: stop, within: 300ms}
        expect: {alarm: channel C disagreed, is: raised, within: 100ms}
        expect: {alarm: stopped, is: absent, for: 1s}
        """,
        rig=rig,
    )


def test_a_channel_that_is_catching_up_has_no_vote():
    rig = with_open_signal("2oo3")
    rig.shown.channels.restart("C")
    assert rig.run_until(lambda: rig.shown.channels.running("C"), 2000)
    rig.wait(PROBATION_CYCLES // 2 * rig.design.station.timers.cycle)
    play("fault: {channel: A, kind: killed}" + STOPPED, rig=rig)


def test_a_flipped_bit_in_the_voter_itself_stops_a_2oo3():
    rig = with_open_signal("2oo3")
    rig.controller.state.now[design_of().logic.sections["NP"].free.index] ^= 1
    play(STOPPED + "expect: {alarm: own state differed, is: raised}", rig=rig)


def test_no_timer_ends_a_stop_and_it_keeps_the_blocks_and_shows_the_field():
    rig = redundant("2oo2", design=design_of().with_timers({"approach_train": 2000, "approach_shunt": 2000}))
    play(
        """
        block: {point: P1}
        fault: {channel: A, kind: killed}
        refused: {confirm: restart}
        expect: {route: N-N1, is: restart-locked, for: 8s}
        block: {signal: CH}
        refused: {unblock: {point: P1}}
        occupy: NP
        expect: {section: NP, is: occupied, within: 300ms}
        confirm: restart
        expect: {route: N-N1, is: free}
        expect: {point: P1, is: blocked}
        expect: {signal: CH, is: blocked}
        expect: {point: P2, is: unblocked}
        """,
        rig=rig,
    )


def test_a_stop_outlasts_the_control_process_and_is_given_as_the_cause():
    rig = redundant("2oo2", design=design_of().with_timers({"approach_train": 2000, "approach_shunt": 2000}))
    play("fault: {channel: A, kind: bit-flip}" + STOPPED, rig=rig)
    assert "channel A found its state damaged" in str(rig.why_at_stop("N")[0])
    play("fault: {controller: central, kind: killed}\nwait: 6s\nrefused: {set: N-N1}", rig=rig)
    assert rig.values[STOPPED_VALUE]
    play("confirm: restart" + OPEN, rig=rig)
    assert not rig.values[STOPPED_VALUE]


def test_a_bit_that_flips_during_a_stop_lifts_no_block():
    rig = play("block: {signal: N}\nfault: {channel: A, kind: killed}\nwait: 2s", rig=redundant("2oo2"))
    rig.controller.state.set(rig.design.logic.signals["N"].unblock, True)
    play(
        "expect: {signal: N, is: unblocked, within: 200ms}\nconfirm: restart\nexpect: {signal: N, is: blocked}",
        rig=rig,
    )


def test_the_logics_clock_loses_nothing_to_the_time_that_a_cycle_takes():
    rig = redundant("2oo2")
    site, readings = rig.shown, count()
    site.now = lambda: rig.now + next(readings) // 100
    rig.wait(10_000)
    assert site.now() - rig.controller.time_ms <= rig.design.station.timers.cycle


def test_a_rig_without_the_channel_or_the_standby_does_not_run_the_step():
    for rig, fault, remedy in (
        (redundant("2oo2"), "channel: C", "--channels 2oo3"),
        (started(), "controller: standby", "--standby"),
    ):
        result = attempt(f"fault: {{{fault}, kind: killed}}", rig)
        assert result.outcome == "not run"
        assert remedy in result.message
