"""The firmware from boot.py on, in real MicroPython, on fake chips whose random numbers are constant."""

import errno
import struct
from itertools import count
from random import Random

import pytest

from micropython_oc import frame, messages, serial_line, ticks
from micropython_oc.link import TIMEOUT_MS
from micropython_oc.messages import GREEN, MINUS, STOP, YELLOW
from routelock.boards import profile_names
from routelock.boards.image import board_files
from routelock.reading import InputError
from routelock_hil.rigs.micropython.process import POWER_ON, SOFT, WATCHDOG
from support.board import KEY, WIFI, Bench, planned

RECOVER_MS = 10_000


@pytest.fixture
def make(tmp_path):
    benches = []

    def make(*arguments, **options):
        benches.append(Bench(tmp_path / str(len(benches)), *arguments, **options))
        return benches[-1]

    yield make
    for bench in benches:
        bench.close()


@pytest.fixture
def bench(make):
    """Its clock moves only when the test moves it, so a busy machine cannot time the link out."""
    bench = make()
    bench.process.change(clock=0)
    return bench


def set_clock(bench, ms):
    """Returns once the board has been round its loop at that time."""
    bench.process.change(clock=ms)
    for _ in range(2):
        bench.type(serial_line.ASK + b"\n")
        bench.hear("routelock: ")


def session(bench):
    bench.connect()
    return struct.unpack_from(frame.HEADER, bench.last_frame)[5]


def patch(bench, path, old, new):
    file = bench.folder / "micropython_oc" / path
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new, 1))


@pytest.mark.parametrize("profile", profile_names())
def test_every_profile_starts_and_obeys(make, profile):
    bench = make(profile, "low", slow_network=True).start()
    bench.clear_signal()
    assert bench.process.resets == [POWER_ON]


def test_a_running_board_uses_less_than_100_kb_of_heap(make):
    bench = make(heap="115000").start()  # Compiling the source needs room for a moment.
    bench.clear_signal()
    bench.process.measure_heap()
    bench.until(lambda: "heap_used" in bench.process.state)
    assert bench.process.state["heap_used"] < 100_000  # With the fake board's 24,000.
    assert bench.reported("boots") == 1


def test_wifi_joins_the_network_as_typed_and_never_dozes(make):
    bench = make("pico-w").start()
    bench.connect()
    assert (bench.process.state["ssid"], bench.process.state["dozing"]) == (WIFI.ssid, False)


def test_a_wifi_board_is_refused_without_a_network():
    with pytest.raises(InputError, match="is on Wi-Fi"):
        board_files(*planned("pico-w"), KEY)


def test_an_active_low_relay_never_clicks_at_boot(make):
    bench = make(outputs="low").start()
    bench.until(lambda: bench.lit() == {"red"})
    quiet = [wire.pin for wire in bench.board.outputs if wire.terminal.role != "red"]
    assert {state.get(pin, 1) for state in bench.history for pin in quiet} == {1}


def test_one_lamp_goes_off_before_the_next_comes_on(bench):
    bench.start().clear_signal()
    bench.until(lambda: bench.lit() == {"yellow"}, YELLOW)
    lamps = [bench.pins[lamp].pin for lamp in ("red", "yellow", "green")]
    assert max(sum(state.get(pin, 0) for pin in lamps) for state in bench.history) == 1


def test_a_section_is_clear_only_after_debounce_and_occupied_as_its_wire_breaks(bench):
    wire = bench.pins["clear"]
    bench.process.set_inputs({wire.pin: int(not wire.active_low)})
    bench.start().connect()
    set_clock(bench, 99)
    bench.wait(0.1, STOP)
    assert bench.status[-1] != messages.CLEAR
    set_clock(bench, 100)
    bench.until(lambda: bench.status[-1] == messages.CLEAR, STOP)
    bench.process.set_inputs({})
    bench.until(lambda: bench.status[-1] != messages.CLEAR, STOP)


def test_the_led_tells_waiting_from_online_from_halted(bench):
    def watch():
        """Two seconds of the LED, an eighth at a time."""
        levels = ""
        for _ in range(16):
            set_clock(bench, next(clock))
            if bench.link.up:
                bench.until(lambda sent=bench.link.sequence: bench.link.acknowledged > sent + 1, STOP)
            levels += str(bench.process.outputs[bench.board.profile.status_led])
        return levels

    clock = count(2048, 128)
    bench.start()
    assert watch() == "1111111100000000"
    bench.connect()
    assert watch() == "0111111111111111"
    bench.process.power_off()
    (bench.folder / "settings.jsonl").unlink()
    bench.start("halted").new_host()
    assert watch() == "1010101010101010"


def test_starts_reset_cause_and_worst_loop_time_reach_the_host(bench):
    bench.start().process.power_off()
    bench.start().connect()
    assert (bench.reported("boots"), bench.reported("reset_cause")) == (2, POWER_ON)
    assert bench.reported("worst_loop_us") > 0


@pytest.mark.parametrize("error", ["ZeroDivisionError", "MemoryError", "SystemExit", "KeyboardInterrupt"])
def test_any_exception_turns_every_output_off_and_the_board_starts_again(bench, error):
    obey = "    def command(self, pattern: int) -> None:\n"
    patch(bench, "signal.py", obey, f"{obey}        if pattern == YELLOW:\n            raise {error}\n")
    bench.start().clear_signal()
    bench.until(bench.held_off, YELLOW)
    assert error in bench.hear("halted")
    bench.process.change(clock=5000)
    bench.hear("start 2")
    bench.clear_signal()


def test_a_hang_ends_in_a_watchdog_reset_with_the_outputs_released(bench):
    obey = "    def command(self, pattern: int) -> None:\n"
    patch(bench, "signal.py", obey, f"{obey}        while pattern == YELLOW:\n            pass\n")
    bench.start().clear_signal()
    bench.send(bench.command(YELLOW))
    bench.wait(3 * TIMEOUT_MS / 1000)
    assert bench.process.resets == [POWER_ON, WATCHDOG]
    assert {} in bench.history
    bench.connect()
    assert bench.reported("reset_cause") == WATCHDOG


@pytest.mark.parametrize("ms", [100, 300])
def test_a_stall_as_long_as_a_slow_garbage_collection_is_survived(bench, ms):
    bench.start().clear_signal()
    bench.process.stall(True)
    bench.wait(ms / 1000)
    bench.process.change(clock=ms, stalled=False)
    sent = bench.link.sequence
    bench.until(lambda: bench.link.acknowledged > sent, GREEN)
    assert (bench.lit(), bench.process.resets) == ({"green"}, [POWER_ON])


def test_a_command_that_waited_out_a_stall_does_not_keep_a_signal_clear(bench):
    bench.start().clear_signal()
    bench.process.stall(True)
    bench.send(bench.command(GREEN))
    bench.process.change(clock=TIMEOUT_MS, stalled=False)
    bench.until(lambda: bench.lit() == {"red"})


def test_a_link_cut_across_the_tick_wrap_times_out_on_time(bench):
    before = ticks.MASK - 100
    bench.process.change(clock=before)
    bench.start().clear_signal()
    set_clock(bench, before + TIMEOUT_MS - 1)
    assert bench.lit() == {"green"}
    set_clock(bench, before + TIMEOUT_MS)
    assert bench.lit() == {"red"}
    bench.clear_signal()


def test_a_board_with_no_host_stays_up_at_stop_and_counts_failed_sends(bench):
    bench.process.change(send_error=errno.ENOMEM)
    bench.start()
    for recovery in range(1, 8):
        set_clock(bench, recovery * RECOVER_MS)
    for _ in range(5):
        bench.send(bench.command(GREEN))
        set_clock(bench, 7 * RECOVER_MS)
    assert (bench.lit(), bench.process.resets) == ({"red"}, [POWER_ON])
    bench.process.change(send_error=0)
    set_clock(bench, 7 * RECOVER_MS)
    bench.connect()
    assert bench.reported("send_errors") == 5


def test_a_driver_that_says_connected_with_no_cable_proves_no_link(bench):
    bench.start().clear_signal()
    bench.process.change(cable=False, clock=TIMEOUT_MS - 1)
    bench.wait(0.2, GREEN)
    set_clock(bench, TIMEOUT_MS)
    assert bench.lit() == {"red"}
    bench.process.change(cable=True)
    bench.clear_signal()


@pytest.mark.parametrize("profile", ["w5500-evb-pico", "wt32-eth01"])
@pytest.mark.parametrize("cause", [SOFT, WATCHDOG, POWER_ON], ids=["soft", "watchdog", "power"])
def test_ethernet_comes_back_after_every_kind_of_reset(make, profile, cause):
    bench = make(profile).start()
    bench.clear_signal()
    if cause == SOFT:
        bench.process.soft_reset()
    elif cause == WATCHDOG:
        bench.process.stall(True)
    else:
        bench.process.power_off()
        bench.process.power_on()
    bench.hear("start 2")
    bench.process.change(clock=0)  # So that it is not the recovery that brings it back.
    bench.clear_signal()
    assert bench.process.resets == [POWER_ON, cause]


def test_a_wedged_network_is_restarted_after_a_minute_of_silence(bench):
    bench.start().process.change(wedged=True)
    for recovery in range(1, 7):
        assert bench.process.state["wedged"]
        set_clock(bench, recovery * RECOVER_MS)
    bench.clear_signal()


def test_wifi_that_was_absent_at_the_start_is_joined_later(make):
    bench = make("esp32-wifi")
    bench.process.change(cable=False, clock=0)
    bench.start().process.change(cable=True)
    set_clock(bench, RECOVER_MS)
    bench.clear_signal()


def test_recovery_waits_while_a_motor_runs(bench):
    # A shorter silence than the cut-off time, as a station with slow points would have.
    patch(bench, "port/board.py", "RECOVER_MS = 10_000", "RECOVER_MS = 1000")
    bench.start().connect()
    bench.until(lambda: "minus-motor" in bench.lit(), STOP, (1, MINUS))
    bench.process.change(wedged=True)
    for second in range(1, 9):
        set_clock(bench, second * 1000)
    assert "minus-motor" in bench.lit()
    assert bench.process.state["wedged"]


def answered_on(bench, path):
    before = bench.answers[path]
    bench.until(lambda: bench.answers[path] > before + 2, GREEN)


@pytest.mark.parametrize(
    ("profile", "second"), [("w5500-evb-pico", "serial"), ("pico-w", "serial"), ("wt32-eth01", "wifi")]
)
def test_a_board_answers_on_both_its_paths_and_goes_on_with_either(make, profile, second):
    bench = make(profile, second_path=second)
    bench.process.change(clock=0)
    bench.paths = [0, 1]
    bench.start().clear_signal()
    for bench.paths in [0, 1], [0], [1], [0, 1]:
        for path in bench.paths:
            answered_on(bench, path)
    assert bench.lit() == {"green"}
    assert bench.reported("sequence") == bench.link.rejected["sequence"] == 0


def test_a_silent_path_is_helped_back_with_the_signal_clear_and_no_interface_restarted(make):
    bench = make("wt32-eth01", second_path="wifi")
    patch(bench, "port/board.py", "RECOVER_MS = 10_000", "RECOVER_MS = 100")
    bench.process.change(second_cable=False, clock=0)
    bench.paths = [0, 1]
    bench.start().clear_signal()
    bench.process.change(second_wedged=True)  # Only a restart, which blocks, would clear this.
    for ms in range(100, 1400, 100):
        set_clock(bench, ms)
        answered_on(bench, 0)
    assert (bench.process.state["second_wedged"], bench.answers[1]) == (True, 0)
    bench.process.change(second_wedged=False, second_cable=True, clock=1400)
    answered_on(bench, 1)
    assert (bench.lit(), bench.process.resets) == ({"green"}, [POWER_ON])


def test_a_driver_that_fails_at_the_start_leaves_the_other_path_working_and_is_tried_again(make):
    bench = make("wt32-eth01", second_path="wifi")
    bench.process.change(dead_phy=True, clock=0)
    bench.paths = [1]
    bench.start().clear_signal()
    bench.process.change(dead_phy=False)
    set_clock(bench, RECOVER_MS)
    bench.paths = [0]
    bench.clear_signal()
    assert bench.process.resets == [POWER_ON]


def test_sessions_never_repeat_across_starts_or_flashing(make):
    first, flashed_again = make(), make()
    sessions = [session(flashed_again.start())]
    for _ in range(3):
        sessions.append(session(first.start()))
        first.process.power_off()
    assert len(set(sessions)) == 4


def test_a_loss_of_power_while_a_start_is_counted_does_no_harm(bench):
    before = session(bench.start())
    bench.process.power_off()
    (bench.folder / "boots.new").write_bytes(b"\x01half")
    bench.start("start 2")
    assert session(bench) != before


def flip_a_bit(path):
    data = bytearray(path.read_bytes())
    data[20] ^= 1
    path.write_bytes(data)


DAMAGE = {
    "missing": lambda path: path.unlink(),
    "empty": lambda path: path.write_bytes(b""),
    "changed": flip_a_bit,
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("name", ["config.json", "settings.jsonl", "key", "boots"])
def test_a_bad_file_leaves_every_output_off_and_is_named(make, name, damage):
    bench = make(outputs="low").start()
    bench.clear_signal()
    DAMAGE[damage](bench.folder / name)
    bench.process.soft_reset()  # Which leaves the green on.
    why = bench.hear("halted")
    assert name in why
    assert "routelock flash" in why
    bench.until(bench.held_off)


def test_a_board_that_cannot_count_its_start_stays_off_and_keeps_saying_why(bench):
    (bench.folder / "boots.new").mkdir()
    bench.start("cannot be counted")
    bench.process.change(clock=2000)
    bench.hear("cannot be counted")
    bench.wait(0.1, STOP)
    assert bench.held_off()
    assert bench.last_frame is None


def test_outputs_go_off_even_with_the_firmware_half_written(bench):
    bench.start().clear_signal()
    (bench.folder / "micropython_oc" / "link.py").write_text("def (")
    bench.process.soft_reset()
    bench.hear("SyntaxError")
    bench.until(bench.held_off)


def test_a_stray_file_cannot_take_the_place_of_one_of_micropython_s_modules(bench):
    (bench.folder / "struct.py").write_text("raise SystemExit")
    bench.start().clear_signal()
    assert bench.process.resets == [POWER_ON]


def test_files_for_another_chip_are_refused(make):
    bench = make("pico-serial", port="esp32")
    bench.process.power_on()
    assert "for an rp2 board, and this is an esp32" in bench.hear("halted")


def test_noise_on_the_serial_line_does_not_disturb_the_board(make):
    bench = make("pico-serial")
    bench.process.change(clock=0)
    bench.start().clear_signal()
    half_a_frame = serial_line.encode(bench.command(STOP))[:40]
    bench.type(Random(1).randbytes(20_000) + b"\x03\x04" * 10 + b"x" * 5000 + half_a_frame)
    bench.wait(1)  # A board that waited for the rest would be reset by its watchdog.
    assert (bench.lit(), bench.process.resets) == ({"green"}, [POWER_ON])
    bench.until(lambda: bench.lit() == {"yellow"}, YELLOW)


@pytest.mark.parametrize("profile", ["pico-serial", "wt32-eth01"])
def test_maintenance_turns_the_outputs_off_and_outlasts_the_watchdog(make, profile):
    bench = make(profile)
    patch(bench, "port/watchdog.py", "SLACK_MS = 8000", "SLACK_MS = 1000")
    bench.start().clear_signal()
    bench.type(serial_line.MAINTENANCE)
    bench.hear(serial_line.IN_MAINTENANCE.decode())
    bench.wait(1.5)
    assert bench.held_off()
    assert bench.process.resets == [POWER_ON]


def test_a_halted_board_can_be_put_into_maintenance(bench):
    (bench.folder / "key").unlink()
    bench.start("halted").type(b"routelock maintenance\r")
    assert bench.hear("in maintenance")
