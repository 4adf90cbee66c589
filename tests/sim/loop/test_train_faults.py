"""Every fault of an equipped train has its effect, and the unit answers it."""

import pytest

from support.line import RUNNING, drive

TO_STOP = """
    train: {name: A, on: E, towards: EP, speed: 54, distance: 500, equipped: true}
    expect: {train: A, above: 53, within: 25s}
"""
"""Train A is at 15 m/s, 360 m from a signal at stop."""


@pytest.mark.parametrize("direction", ["both", "to-train", "from-train"])
def test_a_66_s_outage_brakes_the_train_and_an_18_s_one_does_not(direction):
    drive(
        RUNNING,
        f"""
        fault: {{radio: A, kind: outage, direction: {direction}, for: 18s}}
        expect: {{train: A, above: 71, for: 70s}}
        fault: {{radio: A, kind: outage, direction: {direction}, for: 66s}}
        expect: {{brake: A, is: radio-lost, after: 54s, within: 66s}}
        expect: {{authority: A, is: absent}}
        expect: {{train: A, is: standing, within: 18s}}
        expect: {{train: A, is: moving, within: 20s}}
        """,
    )


def test_an_intact_but_late_authority_is_refused():
    rig = drive("""
        train: {name: A, on: A2, towards: PA, distance: 15, equipped: true}
        expect: {authority: A, is: held, within: 5s}
        wait: 2s
        fault: {radio: A, kind: delay, time: 13s, direction: to-train}
        set: AX2-1
        expect: {signal: AX2, is: proceed, within: 5s}
        rejected: {radio: A, by: train, cause: stale, within: 20s}
        expect: {train: A, authority-ends-on: A2, for: 20s}
    """)
    cab = rig.cab("A")
    assert not cab.radio.counts["lost"] + cab.radio.counts["corrupt"]
    assert {cause for cause, count in cab.end.link.rejected.items() if count} == {"stale"}
    drive("repair: {radio: A}", "expect: {train: A, on: PA, within: 30s}", rig=rig)


def test_an_authority_that_is_slow_but_not_late_is_taken():
    drive("""
        train: {name: A, on: A2, towards: PA, distance: 15, equipped: true}
        expect: {authority: A, is: held, within: 5s}
        fault: {radio: A, kind: delay, time: 3s, direction: to-train}
        set: AX2-1
        expect: {train: A, on: PA, within: 25s}
    """)


def test_an_overloaded_link_delivers_intact_frames_too_late_and_the_train_brakes():
    rig = drive(
        RUNNING,
        """
        fault: {radio: A, kind: load, load: 2.8}
        rejected: {radio: A, by: train, cause: stale, within: 40s}
        expect: {brake: A, is: radio-lost, within: 65s}
        """,
    )
    assert not rig.cab("A").end.link.rejected["crc"]


def test_retries_carry_a_train_through_noise_and_handovers():
    drive(
        RUNNING,
        """
        fault: {radio: A, kind: noise, snr: 13}
        fault: {radio: A, kind: handovers, time: 2s, every: 10s}
        expect: {train: A, above: 71, for: 2min}
        rejected: {radio: A, by: train, cause: crc}
        rejected: {radio: A, by: centre, cause: lost}
        """,
    )


@pytest.mark.parametrize(
    "fault",
    [
        "fault: {code: A, kind: silence}",
        "fault: {code: A, kind: noise}",
        "fault: {code: A, kind: neighbour}",
    ],
)
def test_a_code_lost_after_red_and_yellow_shows_red_and_brakes(fault):
    drive(
        TO_STOP,
        "expect: {cab: A, is: red-yellow}",
        fault,
        "expect: {cab: A, is: red, within: 3s}",
        "expect: {brake: A, is: red-light, within: 1s}",
        "repair: {code: A}",
        "expect: {cab: A, is: red-yellow, within: 3s}",
    )


def test_crossed_feed_wires_do_not_change_the_code():
    drive(
        TO_STOP, "fault: {code: A, kind: inverted}", "wait: 3s", "expect: {cab: A, is: red-yellow, for: 3s}"
    )


def test_a_code_lost_after_green_shows_white_and_only_a_sleeping_driver_is_braked():
    drive(
        RUNNING,
        """
        expect: {cab: A, is: green}
        fault: {code: A, kind: silence}
        expect: {cab: A, is: white, within: 3s}
        expect: {cab: A, is: whistling, after: 59s, within: 91s}
        expect: {train: A, above: 71, for: 10s}
        fault: {driver: A, kind: asleep}
        expect: {brake: A, is: vigilance, after: 50s, within: 90s}
        """,
    )


@pytest.mark.parametrize(
    "fault", ["fault: {can: A, kind: bus-cut, bus: a}", "fault: {can: A, kind: bus-corrupt, bus: a}"]
)
def test_losing_one_bus_raises_an_alarm_and_losing_both_brakes(fault):
    rig = drive(
        TO_STOP,
        "expect: {unit: A, is: sound}",
        fault,
        """
        expect: {unit: A, is: bus-a, within: 2s}
        expect: {brake: A, is: released, for: 3s}
        fault: {can: A, kind: bus-cut, bus: b}
        expect: {brake: A, is: buses-lost, within: 2s}
        expect: {train: A, is: standing, within: 13s}
        repair: {can: A}
        expect: {train: A, is: moving, within: 5s}
        """,
    )
    assert "train A: alarm: bus-a" in [str(event) for _, event in rig.events]


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("fault: {can: A, kind: silent, module: radio}", "radio-module-lost"),
        ("fault: {can: A, kind: stuck, module: radio}", "radio-module-lost"),
        ("fault: {can: A, kind: repeated, module: cab}", "red-light"),
        ("fault: {can: A, kind: corrupt, module: cab}", "red-light"),
    ],
)
def test_a_module_that_is_not_believed_brakes_the_train(fault, cause):
    drive(TO_STOP, fault, f"expect: {{brake: A, is: {cause}, within: 3s}}")


@pytest.mark.parametrize(
    "fault", ["fault: {driver: A, kind: asleep}", "fault: {driver: A, kind: overspeeding}"]
)
def test_the_unit_stops_a_failing_driver_within_the_authority_though_one_sensor_reads_low(fault):
    drive(
        TO_STOP,
        fault,
        """
        fault: {train: A, kind: sensor-low}
        expect: {unit: A, is: speeds-differ, within: 5s}
        expect: {brake: A, is: applied, within: 30s}
        expect: {train: A, is: standing, within: 15s}
        expect: {train: A, on: E, for: 20s}
        """,
    )


SPEEDING = """
    set: 1-3
    train: {name: A, on: L2, towards: L3, speed: 160, equipped: true}
    fault: {driver: A, kind: overspeeding}
    expect: {cab: A, is: whistling, within: 45s}
    expect: {train: A, above: 100}
"""


def test_overspeed_is_braked_after_6_s_of_whistle():
    drive(SPEEDING, "expect: {brake: A, is: overspeed, after: 5.5s, within: 6.5s}", "wait: 15s")


def test_the_monitor_sees_overspeed():
    drive(
        SPEEDING,
        """
        expect: {train: A, above: 110, within: 6s}
        fault: {train: A, kind: brake-failed}
        expect: {monitor: overspeed, is: raised, within: 13s}
        """,
    )


def test_the_monitor_sees_a_turnout_taken_far_too_fast_at_once():
    drive("""
        set: BN-BX1
        train: {name: A, on: L5, towards: BP, speed: 80, distance: 700, equipped: true}
        expect: {train: A, above: 75, within: 35s}
        fault: {train: A, kind: brake-failed}
        expect: {train: A, on: PB, within: 30s}
        expect: {monitor: overspeed, is: raised, within: 300ms}
    """)


def test_the_monitor_sees_an_overrun_and_then_a_rear_end_collision():
    drive("""
        set: 1-3
        train: {name: Ahead, on: L2, towards: L3, distance: 1200}
        halt: Ahead
        train: {name: A, on: L2, towards: L3, equipped: true}
        expect: {train: A, above: 59, within: 30s}
        fault: {train: A, kind: brake-failed}
        expect: {monitor: overrun, is: raised, within: 30s}
        expect: {monitor: rear-end collision, is: raised, within: 5s}
    """)


@pytest.mark.parametrize("mode", ["virtual", "moving"])
@pytest.mark.parametrize(
    "fault", ["fault: {train: A, kind: divided}", "fault: {train: A, kind: integrity-unknown}"]
)
def test_a_train_that_loses_integrity_is_protected_by_the_physical_sections(mode, fault):
    rig = drive(
        """
        set: 1-3
        train: {name: A, on: L1, towards: L2, distance: 20, length: 60, speed: 90, equipped: true}
        expect: {section: L1, is: clear, within: 25s}
        train: {name: B, on: L1, towards: L2, distance: 500, speed: 20, equipped: true}
        expect: {train: B, authority-ends-on: L2, within: 40s}
        """,
        fault,
        """
        expect: {train: B, authority-ends-on: L1, within: 7s}
        expect: {train: B, authority-ends-on: L1, for: 50s}
        """,
        mode=mode,
    )
    if "divided" in fault:
        drive(
            """
            expect: {train: A, on: L3, within: 30s}
            expect: {train: B, is: standing, within: 40s}
            expect: {train: B, on: L1, for: 10s}
            repair: {train: A}
            """,
            rig=rig,
        )
    drive("expect: {signal: 1, is: proceed, within: 30s}", "expect: {train: B, on: L2, within: 40s}", rig=rig)
