"""`routelock onboard`, alone in virtual time and across processes on slcan."""

import fcntl
import io
import os
import select
import subprocess
import sys
import termios
import threading
import tty
from contextlib import ExitStack

import can
import cantools
import pytest

from routelock.cli import main
from routelock.line.onboard import Inputs, Settings, Unit
from routelock.line.onboard.connection import connect
from routelock.line.onboard.nmea import gga
from support import EXAMPLES, ROUTELOCK, routelock
from support.running import Running, wait_for

POSTS = EXAMPLES / "onboard" / "posts.yaml"


class Cable:
    """A CAN bus with two slcan adapters on it, each a pty. They acknowledge what they are sent, as real ones do."""

    def __init__(self, stack):
        self.cut = False
        self._ends, self.addresses = [], []
        for _ in range(2):
            near, far = os.openpty()
            tty.setraw(far)
            os.set_blocking(near, False)
            stack.callback(os.close, near)
            stack.callback(os.close, far)
            self._ends.append(near)
            self.addresses.append(f"slcan:{os.ttyname(far)},bitrate=250000,sleep_after_open=0")
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._carry)
        self._thread.start()
        stack.callback(self.stop)

    def stop(self):
        self._stopping.set()
        self._thread.join()

    def _carry(self):
        partial = dict.fromkeys(self._ends, b"")
        while not self._stopping.is_set():
            for end in select.select(self._ends, [], [], 0.05)[0]:
                *lines, partial[end] = (partial[end] + os.read(end, 4096)).split(b"\r")
                frames = [line + b"\r" for line in lines if line.startswith(b"t")]
                os.write(end, b"z\r" * len(frames) + b"\r" * (len(lines) - len(frames)))
                if not self.cut:
                    os.write(self._ends[end == self._ends[0]], b"".join(frames))


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def played(monkeypatch, capsys):
    def play(script, *arguments):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(script.encode())))
        status = main(["onboard", *map(str, arguments)])
        return status, "".join(capsys.readouterr())

    return play


def start(stack, *arguments):
    command = [*ROUTELOCK, "onboard", "--for", "60s", *map(str, arguments)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    process = stack.enter_context(subprocess.Popen(command, encoding="utf-8", **pipes))
    stack.callback(process.kill)
    return Running(process)


def read_until(unit, wanted):
    """A busy machine may stall a process into the brake, which is right. The driver then releases it."""
    while not wanted(line := unit.read_until("km/h")):
        if "brake" in line:
            unit.say("wait 1s\nhandle\nshow")
    return line


def test_modules_in_two_processes_on_slcan_survive_one_bus_and_brake_without_both(stack, tmp_path):
    a, b = Cable(stack), Cable(stack)
    satellites, port = os.openpty()
    for each in satellites, port:
        stack.callback(os.close, each)
    buses = [["--bus-a", a.addresses[end], "--bus-b", b.addresses[end], "--posts", POSTS] for end in (0, 1)]
    sensors = start(
        stack, "--modules", "speed1,speed2,radio,cab,position,display", "--nmea", os.ttyname(port), *buses[0]
    )
    supervisor = start(stack, "--modules", "supervisor", "--log", tmp_path / "run.log", *buses[1])
    sensors.say("code 3\nauthority 3000")
    read_until(supervisor, lambda line: line.endswith("0 of  50 km/h  yellow, code 3; alarm: no-chainage\n"))
    sensors.read_until("0 of  50 km/h  yellow, code 3")

    os.write(satellites, gga(0, (48.443935, 34.830780)))
    read_until(supervisor, lambda line: "km/h at 37" in line)
    a.cut = True
    read_until(supervisor, lambda line: "bus-a" in line and "bus-b" not in line and "brake" not in line)
    b.cut = True
    assert "buses-lost" in supervisor.read_until("brake")
    sensors.read_until("the supervisor is not heard")
    supervisor.say("quit")
    assert supervisor.process.wait(30) == 0
    assert " can1 120#" in (tmp_path / "run.log").read_text()


@pytest.fixture
def adapter(stack):
    """The far end of a pty that nothing reads, and a connection to it."""
    near, far = os.openpty()
    for each in near, far:
        stack.callback(os.close, each)
    connection = connect(f"slcan:{os.ttyname(far)},sleep_after_open=0")
    stack.callback(connection.close)
    return near, far, connection


def test_an_adapters_acknowledgements_and_garbled_lines_delay_no_frame(adapter):
    near, far, connection = adapter
    sent = sum(connection.send(can.Message(arbitration_id=1)) for _ in range(5))
    data = b"z\r" * sent + b"tZZZ\rt1\rt1230\r"
    os.write(near, data)
    wait_for(lambda: int.from_bytes(fcntl.ioctl(far, termios.FIONREAD, bytes(4)), sys.byteorder) == len(data))
    assert [message.arbitration_id for message in connection.receive()] == [0x123]


def test_an_adapter_that_takes_no_more_does_not_hold_the_sender_up(adapter):
    _, far, connection = adapter
    termios.tcflow(far, termios.TCOOFF)
    assert not connection.send(can.Message(arbitration_id=1))


def test_an_adapter_that_is_unplugged_is_a_lost_bus():
    with ExitStack() as plugged:
        unit = Unit(Settings(radio=False, cab=False), buses={"b": Cable(plugged).addresses[0]})
        assert not [unit.step(now, Inputs()) for now in range(0, 2000, 200)][-1].alarms
    with unit:
        out = [unit.step(now, Inputs()) for now in range(2000, 4000, 200)][-1]
    assert (out.alarms, out.brake) == ({"bus-b"}, False)


def test_the_example_runs_and_cantools_decodes_its_log_with_the_exported_dbc(tmp_path):
    script = (EXAMPLES / "onboard" / "red-signal.txt").read_text()
    done = routelock("onboard", "--fast", "--log", tmp_path / "run.log", input=script)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.endswith("  0 of   0 km/h  red-yellow, code 1; brake: overspeed; alarm: bus-a\n")
    assert main(["export", "dbc", "-o", str(tmp_path / "onboard.dbc")]) == 0
    database = cantools.database.load_file(tmp_path / "onboard.dbc")
    with open(tmp_path / "run.log") as log:
        frames = list(cantools.logreader.Parser(log))
    assert len(frames) == len((tmp_path / "run.log").read_text().splitlines())
    assert [database.decode_message(each.frame_id, each.data) for each in frames if each.frame_id == 512][-1][
        "Brake"
    ]


def test_only_the_dbc_needs_no_station(capsys):
    assert main(["export", "svg"]) == 2
    assert "svg is made from a station" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("script", "last"),
    [
        ("speed 50\nradio off\nwait 60s", "brake: braking-curve, radio-lost; alarm: radio-lost"),
        ("fault speed2 repeated\nwait 2s", "alarm: speed2 repeated"),
        ("fault cab corrupt\nwait 3s\nREPAIR cab\nwait 3s", "green, code 9"),
        ("fault code neighbour  # A joint fails.\r\nwait 4s", "white; alarm: code-lost"),
        ("speed 50 20\nwait 1s", "alarm: speeds-differ"),
        ("code 1\nwait 2s\non-sight on\nwait 1s", "0 of  20 km/h  red-yellow, code 1"),
        ("limit 9\nspeed 15\nwait 20s\nhandle", "0 of   9 km/h  green, code 9"),
    ],
)
def test_the_stand_plays_what_is_typed(played, script, last):
    status, output = played(f"\ufeffauthority 9000\ncode 9\nwait 2s\n{script}\nshow\n", "--fast")
    assert (status, output.splitlines()[-1][-len(last) :]) == (0, last)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("sped 5", "Did you mean 'speed'?"),
        ("speed nan", "from 0 to 400"),
        ("authority -5", "cannot be metres"),
        ("code 15", "there is no code '15'"),
        ("wait 5", "Type: wait DURATION"),
        ("fault bus-a stuck", "Use one of: cut, corrupt."),
    ],
)
def test_a_wrong_line_ends_a_script_and_is_named(played, line, words):
    status, output = played(f"code 9\n{line}\n", "--fast")
    assert status == 2
    assert "<stdin>:2: " in output
    assert words in output


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--modules", "supervizor"], "Did you mean 'supervisor'?"),
        (["--bus-a", "slcann:x"], "Did you mean 'slcan'?"),
        (["--bus-a", "slcan"], "Write INTERFACE:CHANNEL"),
        (["--bus-a", "slcan:absent"], "cannot open the bus 'slcan:absent'"),
        (["--bus-a", "virtual:x", "--bus-b", "virtual:x"], "one channel"),
        (["--bus-a", "virtual:x", "--fast"], "Leave out --fast"),
        (["--log", "run.yaml"], "End its name with one of .log"),
        (["--log", "absent/run.log"], "cannot write the log"),
        (["--log", "posts.log", "--posts", "posts.log"], "this file is being read"),
        (["--nmea", "absent"], "Give --posts"),
        (["--nmea", "absent", "--posts", POSTS], "cannot open the satellite receiver"),
    ],
)
def test_bad_usage_gets_exit_2_and_a_remedy(played, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "posts.log").write_text(POSTS.read_text())
    status, output = played("", *arguments, "--for", "0s")
    assert status == 2
    assert words in output
    assert (tmp_path / "posts.log").read_text() == POSTS.read_text()
