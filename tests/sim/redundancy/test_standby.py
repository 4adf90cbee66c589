"""The hot standby, in virtual time."""

import pytest

from micropython_oc import messages
from routelock.central import Command, Key, Verb
from routelock.central.redundancy import Redundancy, standby
from routelock.central.redundancy.pair import Pair
from routelock.central.requests import NO_ANSWER
from routelock_hil.rigs.redundant import RedundantRig
from support.play import design_of, play, started
from support.redundancy import OPEN, STOPPED, redundant, with_open_signal

FAULTS = [
    "fault: {controller: NAME, kind: killed}",
    "fault: {controller: NAME, kind: frozen, for: 1s}",
    "fault: {controller: NAME, kind: frozen, for: 180ms}",
    "fault: {controller: NAME, kind: bit-flip}",
    "fault: {controller: NAME, kind: cut-from-boards, for: 1s}",
    "fault: {controller: NAME, kind: cut-from-peer, for: 1s}",
]
KILL = "fault: {controller: central, kind: killed}\n"
RECOVERED = "wait: 500ms\nexpect: {controller: central, is: redundant, within: 5s}\n"


def other(rig):
    return next(machine for machine in rig.machines if machine is not rig.shown)


def timeouts(rig):
    return sum(board.firmware.link.timeouts for board in rig.boards.values())


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("name", ["central", "standby"])
def test_no_single_failure_drops_a_signal_a_lock_or_a_board(name, fault):
    rig = play("block: {point: P2}", rig=with_open_signal("2oo3", standby=True))
    before, changes = timeouts(rig), {}
    rig.listeners.append(lambda news, _: changes.update(news))
    play(
        f"""
        {fault.replace("NAME", name)}
        expect: {{signal: N, is: proceed, for: 2s}}
        expect: {{controller: central, is: redundant, within: 3s}}
        """,
        rig=rig,
    )
    assert timeouts(rig) == before
    assert not [key for key in changes if key.group]
    play("refused: {set: CH-CH1}\noccupy: NP\nexpect: {signal: N, is: stop, within: 300ms}", rig=rig)


@pytest.mark.parametrize("cycle", [10, 100])
def test_it_takes_over_in_time_at_the_fastest_and_the_slowest_cycle(cycle):
    rig = with_open_signal(standby=True, design=design_of().with_timers({"cycle": cycle}))
    for _ in range(4):
        play(KILL + "expect: {signal: N, is: proceed, for: 1s}\n" + RECOVERED, rig=rig)


def test_a_2oo2_that_disagrees_hands_over_and_says_why():
    rig = with_open_signal("2oo2", standby=True)
    play("fault: {channel: B, kind: bit-flip}\nexpect: {signal: N, is: proceed, for: 2s}", rig=rig)
    assert any("taken over" in event.text and "channel B" in event.text for _, event in rig.events)


def test_a_fault_in_the_standbys_channel_is_an_alarm_at_the_active_controller():
    rig = redundant("2oo3", standby=True)
    other(rig).channels.restart("B")
    play("expect: {alarm: 'in the standby, channel B', is: raised, within: 300ms}\n" + RECOVERED, rig=rig)


def test_a_running_timer_goes_on_and_a_throw_is_finished():
    play(
        f"""
        set: N-N1
        {KILL.strip()}
        expect: {{signal: N, is: proceed, within: 6s}}
        expect: {{controller: central, is: redundant}}
        cancel: N-N1
        wait: 2s
        {KILL.strip()}
        expect: {{route: N-N1, is: cancelling, for: 3500ms}}
        expect: {{route: N-N1, is: free, within: 1s}}
        """,
        rig=redundant(standby=True),
    )


@pytest.mark.parametrize("seed", range(6))
def test_a_brief_occupation_during_the_takeover_is_not_lost(seed):
    rig = play(KILL + f"wait: {10 + 40 * seed}ms", rig=with_open_signal(standby=True, seed=seed))
    rig.plant.occupy("NP", True)
    rig.wait(20)
    rig.plant.occupy("NP", False)
    play("expect: {signal: N, is: stop, within: 500ms}\nexpect: {signal: N, is: stop, for: 8s}", rig=rig)


def test_polled_inputs_do_not_lapse_in_a_takeover():
    rig = play("wait: 1s", rig=redundant(standby=True, design=design_of("neighbour")))
    known, changes = Key("Inputs", "line_clear", "Known"), {}
    assert rig.values[known]
    rig.listeners.append(lambda news, _: changes.update(news))
    play(KILL + RECOVERED, rig=rig)
    assert known not in changes


def test_the_standby_shows_the_same_and_refuses_commands():
    rig = with_open_signal(standby=True)
    rig.wait(200)
    replies = []
    other(rig).asked.append((Command(Verb.CANCEL, "N-N1"), replies.append))
    play("expect: {signal: N, is: proceed, for: 1s}", rig=rig)
    assert "this is the standby" in str(replies[0])
    assert other(rig).unit.controller.publisher.values == rig.values | {Key("", "", "Active"): False}


def test_a_standby_that_was_left_behind_never_takes_over_with_its_old_state():
    rig = redundant(standby=True)
    play("fault: {controller: standby, kind: frozen}" + OPEN + KILL, rig=rig)
    play("repair: {controller: standby}" + STOPPED.replace("2s", "5s") + "refused: {set: CH-CH1}", rig=rig)


def test_a_controller_with_no_majority_stops_and_the_other_does_not_take_its_place():
    rig = with_open_signal(standby=True)
    rig.shown.cut_from_boards, other(rig).cut_from_boards = {1, 2, 3}, {1, 2, 4}
    play(STOPPED + "wait: 5s\nrefused: {confirm: restart}", rig=rig)
    assert not any(machine.unit.active for machine in rig.machines)


def test_losing_a_minority_of_the_boards_stops_only_what_is_on_them():
    rig = with_open_signal(standby=True)
    play(
        f"fault: {{board: B4, kind: dead}}\nwait: 1s\n{KILL}{RECOVERED}expect: {{section: NP, is: locked}}",
        rig=rig,
    )
    assert not rig.values[Key("", "", "RestartLocked")]


def test_at_a_cold_start_what_either_controller_remembers_as_blocked_is_blocked():
    rig = RedundantRig(design_of(), Redundancy(standby=True))
    for machine, key in zip(
        rig.machines, (Key("Points", "P1", "Blocked"), Key("Signals", "N", "Blocked")), strict=True
    ):
        machine.unit.controller.block_store.blocks = frozenset([key])
    rig.start()
    play(
        "expect: {point: P1, is: blocked}\nexpect: {signal: N, is: blocked}\nexpect: {point: P2, is: unblocked}",
        rig=rig,
    )


def test_a_block_that_only_the_cut_off_controller_knows_is_put_back_when_it_is_heard():
    rig = redundant(standby=True)
    first = rig.shown
    play("fault: {controller: central, kind: cut-from-peer}\nwait: 1s\nblock: {signal: N}", rig=rig)
    assert rig.shown is first
    play("fault: {controller: central, kind: cut-from-boards}\nwait: 5s\nconfirm: restart", rig=rig)
    play(
        """
        expect: {signal: N, is: unblocked}
        repair: {controller: central}
        expect: {signal: N, is: blocked, within: 500ms}
        unblock: {signal: N}
        """
        + RECOVERED
        + KILL
        + RECOVERED
        + "expect: {signal: N, is: unblocked}",
        rig=rig,
    )


def test_a_command_that_the_standby_may_carry_out_is_not_said_to_be_refused(monkeypatch):
    rig = redundant(standby=True)
    leader, to_peer = rig.shown, rig.to_peer

    def lose_everything_after_the_command(sender, message):
        if message["kind"] == "step" and message["inputs"]["commands"]:
            leader.cut_from_boards = set(leader.unit.controller.links)
        if sender is leader or not leader.cut_from_boards:
            to_peer(sender, message)

    monkeypatch.setattr(rig, "to_peer", lose_everything_after_the_command)
    reply = rig.command(Command(Verb.SET, "N-N1"))
    assert NO_ANSWER in reply.reasons
    assert "may have carried it out" in str(reply)
    play("expect: {signal: N, is: proceed, within: 8s}", rig=rig)


def test_a_standby_can_join_while_a_long_lines_boards_are_still_being_taken_back_in(monkeypatch):
    monkeypatch.setattr("routelock.central.controller.JOINING_AT_ONCE", 1)
    rig = started()
    leader, follower = rig.controller, rig.new_controller()
    leader.hold("a test")
    leader.decide(rig.now, [Command(Verb.CONFIRM)])
    clear = [section.clear for section in leader.logic.sections.values()]
    assert not all(leader.state[each] for each in clear)
    follower.restore(leader.snapshot())
    for _ in rig.boards:
        inputs = leader.gather(rig.now)
        for controller in leader, follower:
            controller.take(inputs, rig.now)
            controller.evaluate()
        assert follower.state.image() == leader.state.image()
    assert all(leader.state[each] for each in clear)


def test_a_controller_with_other_logic_is_not_taken_as_a_standby(monkeypatch):
    rig, live = with_open_signal(standby=True), standby.live
    monkeypatch.setattr(standby, "live", lambda pair: live(Pair(pair.unit, pair.peer, "other", pair.defers)))
    play(
        """
        fault: {controller: standby, kind: killed}
        expect: {alarm: different station files, is: raised, within: 2s}
        expect: {signal: N, is: proceed, for: 3s}
        expect: {controller: central, is: degraded}
        """,
        rig=rig,
    )


def test_a_board_with_older_firmware_is_named_and_the_station_runs_without_a_standby(monkeypatch):
    rig = with_open_signal(standby=True)
    firmware = rig.boards["B2"].firmware
    heading = firmware._heading
    monkeypatch.setattr(firmware, "_heading", lambda: bytes([messages.READY]) + heading()[1:])
    play(
        """
        fault: {controller: standby, kind: killed}
        expect: {alarm: the firmware of board B2 knows no standby, is: raised, within: 2s}
        expect: {signal: N, is: proceed, for: 2s}
        """,
        rig=rig,
    )
