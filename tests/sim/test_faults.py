"""Every field fault has its effect in the plant, and the interlocking answers it. In virtual time."""

import re
from itertools import pairwise
from pathlib import Path

import pytest

from routelock.station import Position
from routelock_hil.faults import FAULTS
from support.play import attempt, play


def test_every_fault_has_a_test():
    here = Path(__file__)
    text = here.read_text("utf-8") + here.with_name("test_link_faults.py").read_text("utf-8")
    text += (here.parent / "loop" / "test_train_faults.py").read_text("utf-8")
    text += "".join(path.read_text("utf-8") for path in here.parent.glob("redundancy/*.py"))
    tested = set(re.findall(r"fault: \{+(\w+): (?:\{.*?\}|\S+), kind: ([\w-]+)", text))
    tested |= {("link", kind) for kind in re.findall(r'faulty\("([\w-]+)"', text)}
    assert {(target, kind) for target, kinds in FAULTS.items() for kind in kinds} <= tested


def test_a_jammed_point_never_arrives_and_its_motor_is_cut_off():
    rig = play("""
        fault: {point: P1, kind: jammed}
        set: N-N1
        expect: {point: P1, is: none, within: 500ms}
        expect: {alarm: route N-N1 was dropped, is: raised, after: 9s, within: 12s}
        expect: {signal: N, is: stop, for: 1s}
        expect: {point: P1, is: none}
    """)
    assert not rig.plant.points["P1"].motor


def test_a_slow_point_delays_its_signal():
    play("""
        fault: {point: P1, kind: slow, time: 7s}
        set: N-N1
        expect: {signal: N, is: proceed, after: 7s, within: 8s}
    """)


def test_a_trailed_point_lies_the_other_way_with_an_alarm():
    play("""
        set: N-N2
        expect: {signal: N, is: proceed, within: 1s}
        fault: {point: P1, kind: trailed}
        expect: {point: P1, is: minus}
        expect: {signal: N, is: stop, within: 300ms}
        expect: {alarm: point P1 changed position with no command, is: raised, within: 1s}
    """)


@pytest.mark.parametrize(
    ("fault", "made"),
    [("fault: {point: P1, kind: no-detection}", False), ("fault: {point: P1, kind: both-contacts}", True)],
)
def test_a_point_with_no_contact_made_or_both_is_undetected(fault, made):
    rig = play(f"set: N-N2\nexpect: {{signal: N, is: proceed, within: 1s}}\n{fault}")
    assert [rig.plant.points["P1"].sense(f"{end}-contact") for end in Position] == [made, made]
    play(
        """
        expect: {signal: N, is: stop}
        expect: {alarm: point P1 has lost detection, is: raised}
        expect: {point: P1, is: plus}
        repair: {point: P1}
        expect: {alarm: point P1 has lost detection, is: absent, within: 1s}
        """,
        rig=rig,
    )


def test_a_point_on_local_control_is_not_thrown():
    play("""
        fault: {point: P1, kind: local-control}
        refused: {throw: {point: P1, to: minus}, because: local control}
        repair: {point: P1}
        throw: {point: P1, to: minus}
    """)


def test_a_motor_that_is_stuck_on_moves_a_locked_point_and_the_monitor_says_so():
    play("""
        set: N-N2
        expect: {signal: N, is: proceed, within: 1s}
        fault: {point: P1, kind: stuck-on, motor: minus}
        expect: {monitor: point moved, is: raised, within: 100ms}
        expect: {signal: N, is: stop, within: 300ms}
        expect: {point: P1, is: minus, within: 4s}
    """)


def test_a_failed_lamp_is_dark_and_raises_an_alarm():
    play("""
        fault: {signal: N, kind: lamp-failed, lamp: red}
        expect: {signal: N, is: dark}
        expect: {alarm: signal N is dark, is: raised, within: 1s}
        repair: {signal: N}
        expect: {signal: N, is: red}
    """)


def test_a_lamp_that_is_stuck_on_stays_alight_and_keeps_its_signal_from_clearing():
    rig = play("""
        fault: {signal: N, kind: stuck-on, lamp: green}
        expect: {alarm: 'signal N has a lamp fault: green', is: raised, within: 1s}
    """)
    attempt("set: N-N2\nwait: 2s", rig)
    head = rig.plant.signals["N"]
    assert (head.sense("green-proving"), head.driven) == (True, {"red"})


def test_a_stuck_section_reads_occupied_with_nothing_in_it():
    rig = play("""
        fault: {section: T2, kind: stuck}
        expect: {section: T2, is: occupied, within: 300ms, for: 5s}
        refused: {set: N-N2, because: T2}
    """)
    assert not rig.plant.sections["T2"].occupied


def test_a_chattering_section_comes_and_goes_and_releases_nothing():
    rig = play("""
        set: N-N2
        expect: {signal: N, is: proceed, within: 1s}
        fault: {section: NP, kind: chattering, time: 400ms}
    """)
    seen = []
    rig.run_until(lambda: seen.append(rig.plant.sections["NP"].sense("clear")), 4000)
    assert sum(one != other for one, other in pairwise(seen)) == 20
    play("expect: {signal: N, is: stop}\nexpect: {section: NP, is: locked, for: 10s}", rig=rig)


def test_poor_ballast_drops_a_long_section_and_not_a_short_one():
    play("""
        fault: {section: T1, kind: poor-ballast}
        fault: {section: 1SP, kind: poor-ballast}
        expect: {section: T1, is: occupied, within: 1s}
        expect: {section: 1SP, is: clear, for: 1s}
        refused: {set: N-N1, because: T1}
        repair: {section: T1}
        expect: {section: T1, is: clear, within: 1s}
    """)


def test_on_marginal_ballast_the_relay_holds_but_does_not_pick_up_again():
    play("""
        fault: {section: T1, kind: poor-ballast, ballast: 0.3}
        expect: {section: T1, is: clear, for: 1s}
        occupy: T1
        clear: T1
        expect: {section: T1, is: occupied, for: 1s}
    """)


def test_a_poor_shunt_hides_a_vehicle_only_if_it_is_poor_enough():
    play("""
        fault: {section: T1, kind: poor-shunt, shunt: 0.1}
        fault: {section: T2, kind: poor-shunt, shunt: 0.3}
        occupy: T1
        occupy: T2
        expect: {section: T1, is: occupied, within: 1s}
        expect: {section: T2, is: clear, for: 1s}
        repair: {section: T2}
        expect: {section: T2, is: occupied, within: 1s}
    """)


def test_a_section_that_has_lost_shunt_reads_clear_under_a_vehicle():
    rig = play("""
        occupy: T2
        expect: {section: T2, is: occupied, within: 300ms}
        fault: {section: T2, kind: loss-of-shunt}
        expect: {section: T2, is: clear, within: 4s}
    """)
    assert rig.plant.sections["T2"].occupied


def test_a_disturbed_axle_count_outlasts_a_repair():
    steps = """
        fault: {section: E, kind: disturbed}
        expect: {section: E, is: disturbed, within: 300ms}
        repair: {section: E}
        expect: {section: E, is: occupied, for: 5s}
    """
    play(steps, "halt")


@pytest.mark.parametrize(
    ("fault", "road"),
    [
        ("fault: {crossing: Road, kind: jammed}", "warning"),
        ("fault: {crossing: Road, kind: no-detection}", "closed"),
    ],
)
def test_barriers_that_are_not_proved_down_keep_the_signal_at_stop(fault, road):
    steps = f"""
        {fault}
        set: S-E
        expect: {{signal: S, is: stop, for: 30s}}
        expect: {{crossing: Road, is: {road}}}
        expect: {{alarm: level crossing Road, is: raised}}
    """
    play(steps, "halt")


def test_a_crossing_whose_zone_is_stuck_closes_the_road_with_no_train():
    play("fault: {crossing: Road, kind: stuck}\nexpect: {crossing: Road, is: closed, within: 15s}", "halt")


def test_a_dead_board_is_dark_and_silent_until_it_is_repaired():
    play("""
        fault: {board: {signal: N}, kind: dead}
        expect: {signal: N, is: dark}
        expect: {board: {signal: N}, is: offline, within: 600ms, for: 5s}
        repair: {board: {signal: N}}
        expect: {board: {signal: N}, is: online, within: 2s}
    """)


def test_a_rebooted_board_comes_back_by_itself_at_stop():
    play("""
        set: N-N2
        expect: {signal: N, is: proceed, within: 1s}
        fault: {board: {signal: N}, kind: rebooted}
        expect: {signal: N, is: dark}
        expect: {board: {signal: N}, is: offline, within: 600ms}
        expect: {board: {signal: N}, is: online, within: 2s}
        expect: {signal: N, is: red, for: 3s}
    """)


def test_a_short_stall_is_survived_and_the_watchdog_ends_a_long_one():
    play("""
        set: N-N2
        expect: {signal: N, is: proceed, within: 1s}
        fault: {board: {signal: N}, kind: stalled, for: 300ms}
        expect: {signal: N, is: proceed, for: 2s}
        fault: {board: {signal: N}, kind: stalled}
        expect: {signal: N, is: dark, after: 450ms, within: 550ms}
        expect: {signal: N, is: red, within: 1s}
        expect: {board: {signal: N}, is: online, within: 2s}
    """)


def test_a_killed_controller_leaves_signals_at_stop_and_starts_again_locked():
    play("""
        set: N-N2
        expect: {signal: N, is: proceed, within: 1s}
        fault: {controller: central, kind: killed}
        expect: {signal: N, is: stop, within: 600ms}
        expect: {board: {signal: N}, is: online, within: 3s}
        refused: {set: CH-CH1, because: restart}
    """)
