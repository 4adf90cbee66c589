"""One central controller, and a line of 282 boards whose firmware runs in MicroPython, over UDP.

A loaded machine may lose links for a while, which is safe. So each step waits for its result, and asks again.
"""

import gc
import socket
from contextlib import suppress

import pytest

from routelock.central import Command, Key, Verb
from routelock.station import load_station
from routelock_hil.faults import Direction, Fault
from routelock_hil.rigs import Design, RigError
from routelock_hil.rigs.choice import RigChoice
from support import EXAMPLES, tool

pytestmark = pytest.mark.xdist_group("whole line")

PATIENCE_MS = 180_000
ENTRIES = {f"K{number}_N": f"K{number}_N-K{number}_N1" for number in (2, 8, 14)}


@pytest.fixture(scope="module")
def rig():
    tool("micropython")
    with RigChoice("micropython").for_tests(Design(load_station(EXAMPLES / "line-410.yaml"))) as rig:
        gc.freeze()
        rig.start_timeout_ms = PATIENCE_MS
        for _ in range(5):
            with suppress(RigError):  # On a loaded machine the confirmation may be answered too late.
                rig.start()
                break
        yield rig
    gc.unfreeze()


def eventually(rig, condition, meanwhile=lambda: None):
    deadline = rig.now + PATIENCE_MS
    while not condition():
        assert rig.now < deadline
        meanwhile()
        rig.run_until(condition, 1000)


def offline(rig):
    return {name for name in rig.design.boards if not rig.values[Key("Boards", name, "Online")]}


def counted(rig, board, what):
    return rig.counters().get(board, {}).get("board", {}).get(what, 0)


def clear(rig, *signals):
    def ask():
        for signal in signals:
            rig.press(Command(Verb.SET, ENTRIES[signal]))

    eventually(rig, lambda: set(signals) <= rig.plant.permissive.keys(), ask)


def test_one_controller_works_a_whole_line_of_micropython_boards(rig):
    assert len(set(rig.boards.addresses.values())) == len(rig.design.boards) >= 255
    eventually(rig, lambda: not offline(rig))
    clear(rig, *ENTRIES)
    assert rig.plant.points["K8_W1"].state == "minus"

    rig.plant.occupy("K8_T1", True)
    eventually(rig, lambda: rig.plant.signals["K8_N"].aspect == "red")
    eventually(rig, lambda: rig.values[Key("Sections", "K8_T1", "Occupied")] and not offline(rig))
    rig.plant.occupy("K8_T1", False)
    assert not rig.monitor.violations


def test_a_board_in_a_rack_loses_power_and_stalls_alone(rig):
    board, head = rig.design.board_of["signal", "K2_N"], rig.plant.signals["K2_N"]
    (names,) = (
        names
        for names in ([each.name for each in rack.boards] for rack in rig.boards.racks)
        if board in names
    )
    clear(rig, "K2_N")
    rig.inject(Fault("board", board, "dead"))
    eventually(rig, lambda: head.aspect == "dark" and offline(rig) == {board})
    rig.repair("board", board)
    eventually(rig, lambda: head.aspect == "red" and counted(rig, board, "boots") == 2)

    rig.inject(Fault("board", board, "stalled"))
    eventually(rig, lambda: counted(rig, board, "boots") == 3 and counted(rig, board, "reset_cause") == 3)
    rig.repair("board", board)
    eventually(rig, lambda: counted(rig, names[names.index(board) - 1], "boots") == 1)


def test_the_link_of_a_board_in_a_rack_can_be_cut_and_attacked(rig):
    board = rig.design.board_of["signal", "K14_N"]
    clear(rig, "K14_N")
    rig.inject(Fault("link", board, "partition"))
    eventually(rig, lambda: rig.plant.signals["K14_N"].aspect == "red" and offline(rig) == {board})
    rig.repair("link", board)

    def refused(*causes):
        ends = rig.counters().get(board, {})
        return min((sum(end.get(cause, 0) for cause in causes) for end in ends.values()), default=0)

    for kind, causes in ("replay", ["sequence", "session"]), ("bit-errors", ["crc"]):
        eventually(rig, lambda: not offline(rig))
        wanted = refused(*causes) + 10
        rig.inject(Fault("link", board, kind, rate=0.002))
        eventually(rig, lambda causes=causes, wanted=wanted: refused(*causes) >= wanted)
        rig.repair("link", board)
    rig.inject(Fault("link", board, "misdirection"))
    eventually(rig, lambda: counted(rig, board, "address"))
    rig.repair("link", board)
    assert not rig.monitor.violations


def test_a_capture_has_both_directions_of_every_board_in_a_rack(rig):
    rig.network.capture = capture = []
    wanted = len(rig.design.boards) * len(Direction)
    try:
        eventually(rig, lambda: len({(each.board, each.direction) for each in capture}) == wanted)
    finally:
        rig.network.capture = None


def test_a_rack_ends_with_its_line_to_the_rig_which_then_fails(rig):
    rig.boards.racks[0].line.shutdown(socket.SHUT_WR)
    with pytest.raises(RigError, match=r"process of boards B1 to B.* ended"):
        rig.wait(PATIENCE_MS)
