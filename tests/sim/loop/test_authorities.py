"""Where the block centre ends an authority, and why."""

from textwrap import dedent

import pytest

from routelock.station import BlockMode, parse_station
from routelock_hil.line.headway import Case
from routelock_hil.rigs import Design
from routelock_hil.rigs.virtual import VirtualRig
from support import EXAMPLES
from support.line import drive, line_rig

LEADER = """
    set: 1-3
    train: {name: A, on: L1, towards: L2, distance: 20, length: 60, speed: 120, equipped: radio}
    expect: {section: L1, is: clear, within: 25s}
"""
FOLLOWER = """
    train: {name: B, on: L1, towards: L2, equipped: radio}
    halt: B
"""
AT_THE_SIGNAL = "expect: {train: B, authority-ends-on: L1, within: 8s, for: 8s}"
FOLLOWING = "expect: {train: B, authority-ends-on: L2, within: 25s}"
LEAVING = """
    set: AX2-1
    train: {name: A, on: A2, towards: PA, equipped: radio}
    halt: A
    expect: {train: A, authority-ends-on: L5, within: 10s}
"""


def ends_at(rig, name):
    """The element on which a train's authority ends, and the metres into it."""
    train = rig.plant.trains[name]
    *_, piece = train.way(rig.plant, train.authority_end)
    return piece.element, pytest.approx(train.authority_end - piece.start, abs=0.2)


def tail_of(rig, name):
    train = rig.plant.trains[name]
    return train.head - train.length - train.pieces[0].start


def variant(more):
    return Design(parse_station((EXAMPLES / "radio-line.yaml").read_text("utf-8") + more))


@pytest.mark.parametrize("mode", ["fixed", "virtual", "moving"])
def test_an_authority_ends_at_the_signal_the_virtual_block_or_the_train_ahead_less_a_margin(mode):
    rig = drive(
        LEADER,
        FOLLOWER,
        "wait: 15s",
        "halt: A",
        "expect: {train: A, is: standing, within: 30s}",
        "wait: 9s",
        mode=mode,
    )
    tail = tail_of(rig, "A")
    assert 450 < tail < 800
    assert (
        ends_at(rig, "B")
        == {"fixed": ("L1", 590), "virtual": ("L2", 390), "moving": ("L2", tail - 240)}[mode]
    )


def test_an_authority_needs_a_route_and_carries_the_speed_limits():
    rig = drive(
        """
        train: {name: A, on: A1, towards: PA, equipped: radio}
        halt: A
        expect: {train: A, authority-ends-on: A1, within: 5s}
        """
    )
    assert ends_at(rig, "A") == ("A1", 590)
    drive("set: AX1-1", "expect: {train: A, authority-ends-on: L5, within: 10s}", rig=rig)
    assert ends_at(rig, "A") == ("L5", 790)
    assert rig.cab("A").end.held.restrictions == ((600, 630, 50), (7330, 8130, 80))


@pytest.mark.parametrize(
    ("change", "end"),
    [
        ("cancel: AX2-1", "A2"),
        ("fault: {point: PA, kind: no-detection}", "A2"),
        ("occupy: L3", "L2"),
        ("block: {signal: 5}", "L3"),
    ],
)
def test_an_authority_is_shortened_at_once(change, end):
    drive(LEAVING, change, f"expect: {{train: A, authority-ends-on: {end}, within: 2s, for: 2s}}")


@pytest.mark.parametrize("kind", ["no-detection", "local-control"])
def test_a_point_that_fails_beyond_a_signal_already_passed_ends_the_authority(kind):
    drive(
        """
        set: BN-BX2
        train: {name: A, on: L5, towards: BP, distance: 20, speed: 20, equipped: radio}
        expect: {train: A, on: BP, within: 20s}
        expect: {train: A, authority-ends-on: B2, for: 2s}
        """,
        f"fault: {{point: PB, kind: {kind}}}",
        "expect: {train: A, authority-ends-on: BP, within: 3s, for: 20s}",
    )


def test_while_the_controller_is_down_nothing_is_granted_beyond_the_trains_own_section():
    drive(
        LEAVING,
        "fault: {controller: central, kind: killed}",
        "expect: {train: A, authority-ends-on: A2, within: 2s, for: 5s}",
        kind=VirtualRig,
    )


def test_a_short_loss_of_shunt_grants_nothing():
    drive("""
        set: BN-BX2
        train: {name: A, on: L5, towards: BP, distance: 20, speed: 10, equipped: radio}
        expect: {train: A, on: BP, within: 20s}
        occupy: B2
        expect: {train: A, authority-ends-on: PB, within: 3s, for: 3s}
        fault: {section: B2, kind: loss-of-shunt, for: 2.5s}
        expect: {train: A, authority-ends-on: PB, for: 6s}
        clear: B2
        expect: {train: A, authority-ends-on: B2, after: 3s, within: 7s}
    """)


@pytest.mark.parametrize(
    "ahead",
    [
        LEADER.replace("equipped: radio", "equipped: false"),
        LEADER.replace("equipped: radio", "equipped: cab"),
        LEADER + "wait: 22s\n fault: {radio: A, kind: outage}\n wait: 13s",
        LEADER + "block: {signal: 1}",
        # What lies between the joint and where it was placed, nobody has seen.
        "set: 1-3\n train: {name: A, on: L2, towards: L3, distance: 900, equipped: radio}",
    ],
    ids=["unequipped", "no radio", "silent", "blocked signal", "placed inside"],
)
def test_separation_falls_back_to_the_signals(ahead):
    drive(ahead, FOLLOWER, AT_THE_SIGNAL, "expect: {train: B, authority-ends-on: L1, for: 10s}")


def test_a_signal_with_a_condition_of_the_users_is_never_passed_at_stop():
    design = variant("spare_inputs: [Slide]\nlogic:\n  signals: {1: NOT Slide}\n")
    drive(
        LEADER, FOLLOWER, AT_THE_SIGNAL, "expect: {train: B, authority-ends-on: L1, for: 10s}", design=design
    )


def test_a_section_that_stays_occupied_when_the_train_ahead_has_left_is_taken_back():
    drive(
        LEADER,
        FOLLOWER,
        FOLLOWING,
        "occupy: L2",
        "expect: {train: A, on: L3, within: 90s}",
        "expect: {train: B, authority-ends-on: L1, within: 12s, for: 5s}",
    )


TWO_SECTIONS = """
    format: 1
    tracks:
      L1: {ends: [line, L2], length: 100}
      L2: {ends: [L1, L2b], length: 700}
      L2b: {ends: [L2, L3], length: 2000}
      L3: {ends: [L2b, line], length: 500}
    signals:
      1: {kind: block, from: L1, to: L2}
      3: {kind: block, from: L2b, to: L3}
"""
UNHEARD = """
    set: 1-3
    train: {name: A, on: L1, towards: L2, distance: 20, length: 50, speed: 72, equipped: radio}
    expect: {train: A, above: 71, within: 35s}
    wait: 7s
    fault: {radio: A, kind: outage, for: 22s}
"""


@pytest.mark.parametrize(
    "vehicle", ["occupy: L2b", "train: {name: W, on: L2b, towards: L3, distance: 900}\n halt: W"]
)
def test_a_train_that_enters_a_section_unheard_does_not_hide_what_was_there_before_it(vehicle):
    drive(
        UNHEARD,
        vehicle,
        """
        expect: {train: A, on: L2b, within: 22s}
        expect: {train: A, is: standing, within: 35s}
        expect: {train: A, on: L2b, for: 70s}
        """,
        design=Design(parse_station(dedent(TWO_SECTIONS))),
    )


def test_the_monitor_sees_a_centre_that_forgets_such_a_vehicle(monkeypatch):
    monkeypatch.setattr("routelock.line.block.authority.Walk._withdraw_proof", lambda _: None)
    drive(
        UNHEARD,
        "occupy: L2b",
        "expect: {monitor: unsafe authority, is: raised, within: 35s}",
        design=Design(parse_station(dedent(TWO_SECTIONS))),
    )


def test_silence_of_the_train_ahead_takes_nothing_back_and_adds_nothing():
    rig = drive(LEADER, FOLLOWER, FOLLOWING, "fault: {radio: A, kind: outage}", "wait: 3s")
    held = rig.plant.trains["B"].authority_end
    drive("wait: 25s", rig=rig)
    assert rig.plant.trains["B"].authority_end == held


def test_no_train_follows_another_into_a_station():
    drive("""
        set: BN-BX2
        train: {name: A, on: L5, towards: BP, distance: 20, length: 60, equipped: radio}
        expect: {section: L5, is: clear, within: 25s}
        train: {name: B, on: L5, towards: BP, equipped: radio}
        expect: {train: B, authority-ends-on: L5, within: 5s, for: 25s}
    """)


def test_a_route_is_granted_only_once_approach_locking_would_outlast_an_outage():
    """From further off it could be cancelled in 6 s, and its points thrown, under an authority not yet withdrawn."""
    drive("""
        set: 1-3
        set: BN-BX2
        train: {name: A, on: L3, towards: L4, distance: 60, equipped: radio}
        expect: {signal: BN, is: proceed}
        expect: {train: A, authority-ends-on: L5, within: 5s, for: 8s}
        expect: {train: A, authority-ends-on: B2, within: 15s}
        expect: {train: A, on: L4}
        fault: {radio: A, kind: outage}
        cancel: BN-BX2
        expect: {authority: A, is: absent, within: 61s}
        expect: {train: A, is: standing, within: 20s}
        refused: {throw: {point: PB, to: minus}}
    """)


def test_track_stays_reserved_until_its_train_confirms_giving_it_up():
    drive("""
        set: BN-BX2
        train: {name: A, on: L5, towards: BP, equipped: radio}
        halt: A
        expect: {train: A, authority-ends-on: B2, within: 5s}
        fault: {radio: A, kind: outage, direction: to-train, for: 10s}
        cancel: BN-BX2
        train: {name: B, on: B2, towards: PB, equipped: radio}
        expect: {authority: B, is: held, within: 5s}
        expect: {train: B, is: standing, for: 5s}
        expect: {train: A, authority-ends-on: L5, within: 10s}
        expect: {train: B, is: moving, within: 5s}
    """)


def test_a_train_that_has_reversed_takes_no_authority_for_the_other_way():
    rig = drive(
        LEAVING, "fault: {radio: A, kind: delay, time: 4s, direction: to-train}", "wait: 6s", "reverse: A"
    )
    train = rig.plant.trains["A"]
    assert rig.run_until(lambda: train.authority_end is not None, 20_000)
    assert train.authority_end <= 0  # The buffer is at 0, and the old authority ended at 8,120.


def test_a_trains_own_passage_takes_nothing_from_it_though_its_reports_lag():
    rig = drive("""
        set: BN-BX1
        set: BX1-E
        train: {name: A, on: L5, towards: BP, distance: 100, length: 20, speed: 100, equipped: true}
        expect: {authority: A, is: held, within: 5s}
        fault: {radio: A, kind: delay, time: 3s, direction: from-train}
        expect: {train: A, is: gone, within: 130s}
    """)
    (journey,) = rig.journeys
    assert not any(sample.braking for sample in journey.samples)
    assert 45 < max(sample.speed_kmh for sample in journey.samples if sample.element in ("PB", "PC")) <= 50
    assert [label for _, label in journey.marks] == ["BN", "BX1"]


def test_a_train_with_only_a_cab_receiver_can_be_called_on():
    drive("""
        train: {name: Stabled, on: B2, towards: PC, distance: 10}
        train: {name: A, on: L5, towards: BP, distance: 30, equipped: cab}
        expect: {cab: A, is: red-yellow, within: 3s}
        call-on: {route: BN-BX2, for: 40s}
        expect: {train: A, on: B2, within: 50s}
        expect: {train: A, below: 21}
    """)


@pytest.mark.parametrize(
    ("danger", "text"),
    [
        ("train: {name: X, on: L1, towards: L2}\n halt: X", "into train X"),
        ("occupy: L1", "into occupied section L1"),
        ("cancel: AX2-1", "past signal AX2 at stop"),
        ("fault: {point: PA, kind: trailed}", "over point PA"),
    ],
)
def test_the_monitor_sees_a_centre_that_goes_on_granting_what_it_should_not(danger, text, monkeypatch):
    rig = drive(LEAVING)
    granted = rig.plant.trains["A"].authority_end
    monkeypatch.setattr("routelock.line.block.authority.Walk._end", lambda _: granted)
    drive(danger, rig=rig)
    rig.wait(21_000)
    assert any(seen.rule == "unsafe authority" and text in seen.text for seen in rig.monitor.violations)


def test_the_monitor_sees_a_point_move_under_an_authority_when_approach_locking_is_too_short():
    design = variant("timers: {approach_train: 10s}\n")
    assert "lost its radio" in design.station.warnings[0].cause
    drive(
        LEAVING,
        """
        fault: {radio: A, kind: outage}
        cancel: AX2-1
        expect: {route: AX2-1, is: free, within: 11s}
        throw: {point: PA, to: minus}
        expect: {monitor: unsafe authority, is: raised, within: 1s}
        """,
        rig=line_rig(design=design),
    )


def test_a_follower_runs_on_when_the_train_ahead_has_left_the_layout():
    design = Case(BlockMode.MOVING, 100, 60).design()
    rig = drive(
        """
        set: S0-S1
        train: {name: A, on: T1, towards: T2, distance: 200, speed: 100, equipped: radio}
        train: {name: B, on: T1, towards: T2, distance: 600, speed: 120, equipped: radio}
        expect: {train: B, on: T2, within: 70s}
        expect: {train: A, is: gone, within: 90s}
        expect: {train: B, above: 85, for: 15s}
        """,
        design=design,
    )
    assert rig.plant.trains["B"].authority_end > 4800


def test_an_equipped_train_calls_at_its_stops():
    drive("""
        set: BX2-E
        train: {name: A, on: B2, towards: PC, distance: 100, equipped: true, stops: [{on: B2, for: 10s}]}
        expect: {train: A, above: 20, within: 15s}
        expect: {train: A, is: standing, within: 20s}
        expect: {train: A, is: moving, after: 9s, within: 11s}
    """)
