from pathlib import Path
from uuid import uuid4

import can
import cantools
import pytest
from crccheck.crc import Crc16CcittFalse

from routelock.line.cab import KMH, Light
from routelock.line.onboard import MODULES, Alarm, Cause, Inputs, Settings, Unit
from routelock.line.onboard.chainage import Fix
from routelock.line.onboard.connection import MAX_FRAMES
from routelock.line.onboard.frames import dbc, frames
from routelock.line.onboard.log import SUFFIXES
from routelock.line.onboard.network import BUS_FAULTS, MODULE_FAULTS
from routelock.line.onboard.watch import Watch
from support.onboard import braking, standing

DATABASE = cantools.database.load_string(dbc(), "dbc", strict=True)
SPEED = frames()["Speed1"]


@pytest.fixture
def buses():
    return {name: f"virtual:{uuid4().hex}" for name in "ab"}


@pytest.fixture
def tap(buses):
    """Another node on bus a."""
    with can.Bus(buses["a"].removeprefix("virtual:"), "virtual") as bus:
        yield bus


def watched(*steps):
    """The counter in force after each step's frames, which are (bus, counter)."""
    watch, believed = Watch(SPEED), []
    for step, arrivals in enumerate(steps):
        watch.expire(200 * step)
        for bus, counter in arrivals:
            watch.take(200 * step, bus, SPEED.encode(counter % 256, {"Speed": 0, "Valid": 1}))
        believed.append(watch.signals and watch.signals["Counter"])
    return believed, watch


def on_a(*counters):
    return watched(*([] if counter is None else [("a", counter)] for counter in counters))[0]


def test_the_dbc_describes_what_the_modules_use():
    assert [node.name for node in DATABASE.nodes] == list(MODULES)
    for message, signal, names in ("Status", "Light", Light), ("Position", "Fix", Fix):
        choices = DATABASE.get_message_by_name(message).get_signal_by_name(signal).choices
        assert {number: str(name) for number, name in choices.items()} == dict(enumerate(names))
    for signal, names in ("Alarms", Alarm), ("Causes", Cause):
        comment = DATABASE.get_message_by_name("Diagnosis").get_signal_by_name(signal).comment
        assert comment == f"From bit 0: {', '.join(names)}."


def test_any_error_of_one_or_two_bits_a_wrong_length_and_a_wrong_identifier_are_caught():
    data = SPEED.encode(7, {"Speed": 80, "Valid": 1})
    assert SPEED.counter(data) == 7
    flips = {1 << one | 1 << other for one in range(40) for other in range(40)}
    assert {SPEED.counter((int.from_bytes(data) ^ flip).to_bytes(5)) for flip in flips} == {None}
    assert SPEED.counter(data + b"\0") is SPEED.counter(b"") is frames()["Speed2"].counter(data) is None


def test_a_sender_is_believed_from_its_third_frame_and_over_a_wrap_or_a_short_gap():
    assert on_a(253, 254, 255, 256, None, None, 259, 259) == [None, None, 255, 0, 0, 0, 3, 3]


def test_a_sender_that_goes_back_is_given_up_before_it_is_believed_again():
    assert on_a(50, 51, 52, 1, 2, 3, 4, 5, 6) == [None, None, 52, 52, 52, 52, None, None, 6]


def test_a_bus_that_runs_late_is_not_believed_and_counts_as_lost():
    believed, watch = watched(*([("a", n), ("b", n - 5)] if n > 5 else [("a", n)] for n in range(15)))
    assert believed[2:] == list(range(2, 15))
    assert (watch.missing_from("a"), watch.missing_from("b")) == (False, True)


@pytest.mark.parametrize("fault", BUS_FAULTS)
@pytest.mark.parametrize("bus", "ab")
def test_losing_one_bus_raises_an_alarm_and_nothing_else(ride, bus, fault):
    train = ride()
    train.speed, train.unit.faults.buses[bus] = 20, fault
    assert train.until(lambda out: out.alarms) <= 0.8
    assert {(out.alarms, out.brake, out.code) for out in train.run(10)} == {
        (frozenset([f"bus-{bus}"]), False, 9)
    }
    train.unit.faults.buses.clear()
    assert not train.run(1.2)[-1].alarms


@pytest.mark.parametrize("fault", BUS_FAULTS)
def test_losing_both_buses_brakes(ride, fault):
    train = ride()
    train.speed = 20
    train.unit.faults.buses.update(a="cut", b=fault)
    assert train.until(braking) <= 0.8
    assert "buses-lost" in train.out.causes
    assert {"bus-a", "bus-b"} <= train.out.alarms
    train.run(20)
    assert train.press().brake
    assert train.unit.display is None
    del train.unit.faults.buses["b"]
    assert train.run(2)[-1].brake
    assert not train.press().brake


@pytest.mark.parametrize("fault", MODULE_FAULTS)
@pytest.mark.parametrize(
    ("module", "brakes", "light"),
    [("speed1", False, "green"), ("radio", True, "green"), ("cab", False, "white")],
)
def test_a_silent_stuck_repeating_or_corrupt_sender_is_caught(ride, module, brakes, light, fault):
    train = ride()
    train.speed, train.unit.faults.modules[module] = 20, fault
    assert train.until(lambda out: module in out.alarms) <= 1.6
    assert {(module in out.alarms, out.brake, out.light) for out in train.run(5)} == {(True, brakes, light)}
    assert train.unit.trouble(module) == fault
    assert not {"bus-a", "bus-b"} & train.out.alarms


def test_losing_both_speed_sensors_brakes(ride):
    train = ride()
    train.speed = 20
    train.unit.faults.modules.update(speed1="stuck", speed2="silent")
    assert train.until(braking) <= 0.8
    assert train.out.causes == {"speed-unknown"}


def test_the_display_shows_what_it_hears_and_goes_blank_without_the_supervisor(ride):
    train = ride(code=6)
    train.limits, train.speed, train.unit.faults.buses["a"] = [(0, 40)], 50 * KMH, "cut"
    train.until(braking)
    train.until(standing)
    train.run(2)
    assert train.unit.display == train.out
    train.unit.faults.modules["supervisor"] = "stuck"
    train.run(2)
    assert train.unit.display is None


def test_the_brake_is_on_until_the_modules_are_heard_and_without_a_supervisor(buses):
    settings = Settings(radio=False, cab=False)
    with (
        Unit(settings, modules=["supervisor"], buses=buses) as supervisor,
        Unit(settings, modules=["speed1", "speed2"], buses=buses) as wheels,
    ):
        assert all(supervisor.step(now, Inputs()).brake for now in range(0, 3000, 200))
        for now in range(3000, 3600, 200):
            assert wheels.step(now, Inputs()).brake
            out = supervisor.step(now, Inputs())
        assert not out.brake


def test_a_modules_own_frames_do_not_vouch_for_a_bus_that_cannot_echo(buses):
    settings, plain = (
        Settings(radio=False),
        {name: f"{bus},receive_own_messages=false" for name, bus in buses.items()},
    )
    with (
        Unit(settings, modules=["supervisor", "speed1", "speed2"], buses=plain) as supervisor,
        Unit(settings, modules=["cab"], buses=plain) as cab,
    ):
        for now in range(0, 2000, 200):
            cab.step(now, Inputs())
            out = supervisor.step(now, Inputs())
        assert not out.brake
        assert [supervisor.step(now, Inputs()) for now in range(2000, 4000, 200)][-1].causes == {"buses-lost"}


def test_a_supervisor_that_has_stalled_brakes(ride):
    train = ride()
    train.now += 1000
    assert train.step().brake


def test_other_traffic_is_passed_over(ride, buses, tap):
    train = ride(buses=buses)
    for counter in range(10, 30):
        fast = SPEED.encode(counter + 1, {"Speed": 200, "Valid": 1})
        tap.send(can.Message(arbitration_id=SPEED.identifier, is_extended_id=True, data=fast))
        for odd in {"data": b""}, {"is_remote_frame": True}, {"is_error_frame": True}:
            tap.send(can.Message(arbitration_id=SPEED.identifier, is_extended_id=False, **odd))
        tap.send(can.Message(arbitration_id=0x7FF, is_extended_id=False, data=fast))
        out = train.step()
        assert (out.speed, out.alarms) == (0, set())


def test_a_flooded_bus_counts_as_lost(ride, buses, tap):
    train = ride(buses=buses)
    for _ in range(4):
        for _ in range(MAX_FRAMES):
            tap.send(can.Message(arbitration_id=0))
        train.step()
    assert (train.out.alarms, train.out.brake) == ({"bus-a"}, False)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_python_can_and_cantools_read_the_log_back(ride, tmp_path, suffix):
    train = ride(code=6, log=tmp_path / f"run{suffix}")
    train.speed = 72 * KMH
    train.run(1)
    train.unit.close()
    with can.LogReader(tmp_path / f"run{suffix}") as reader:
        logged = list(reader)
    last = {DATABASE.get_message_by_frame_id(each.arbitration_id).name: each for each in logged}
    decoded = {name: DATABASE.decode_message(name, each.data) for name, each in last.items()}
    assert (decoded["Speed2"]["Speed"], decoded["CabCode"]["Code"], decoded["Status"]["Light"]) == (
        72,
        6,
        "yellow",
    )
    assert logged[-1].timestamp - logged[0].timestamp == pytest.approx(2.8, abs=0.01)
    assert len({each.channel for each in logged}) == 2
    for name, each in last.items():
        covered = each.arbitration_id.to_bytes(2, "little") + each.data[2:]
        assert decoded[name]["Checksum"] == Crc16CcittFalse.calc(covered)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
def test_a_full_disk_ends_the_log_and_not_the_supervision(ride, tmp_path):
    (tmp_path / "run.log").symlink_to("/dev/full")
    train = ride(log=tmp_path / "run.log")
    assert not any(out.brake for out in train.run(20))
    assert train.unit.log.failure
