"""Losing either of two paths raises an alarm and nothing else."""

import re

import pytest

from routelock.central import Command, Verb
from routelock.central.redundancy import Redundancy
from routelock.central.status import REDUNDANT, EventKind
from routelock.reading import InputError
from routelock_hil.faults import Direction, Fault, Unsupported
from routelock_hil.rigs.bench.lock import lock
from routelock_hil.rigs.bench.model import BenchSpec
from routelock_hil.rigs.choice import RigChoice
from routelock_hil.wire.pcap import write_pcap
from support import EXAMPLES, REFERENCE, routelock, tool
from support.benches import Pretend, one_pico
from support.play import design_of

BOARD = design_of().board_of["signal", "N"]
LOST = {1: f"board {BOARD} has lost path 1 (Ethernet)", 2: f"board {BOARD} has lost path 2 (serial)"}
SCENARIO = EXAMPLES / "redundancy" / "two-paths.yaml"


def with_n_clear(**choice):
    rig = RigChoice(paths=2, **choice).for_tests(design_of())
    rig.start()
    rig.command(Command(Verb.SET, "N-N2"))
    assert rig.run_until(lambda: "N" in rig.plant.permissive, 5000)
    rig.wait(200)
    rig.events.clear()
    return rig


def stays_clear(rig, ms):
    return not rig.run_until(lambda: "N" not in rig.plant.permissive, ms)


def raised(rig):
    return [event.text for _, event in rig.events if event.kind is EventKind.ALARM]


def counted(rig):
    ends = [link.link for link in rig.controller.links.values()]
    ends += [board.firmware.link for board in rig.boards.values()]
    return sum(sum(end.rejected.values()) + end.timeouts + end.lost for end in ends)


@pytest.mark.parametrize("path", [1, 2])
@pytest.mark.parametrize("directions", [tuple(Direction), *((way,) for way in Direction)], ids="+".join)
def test_a_cut_path_raises_an_alarm_that_names_it_and_nothing_else(path, directions):
    rig = with_n_clear()
    values = dict(rig.values)
    rig.inject(Fault("link", BOARD, "partition", directions=directions, path=path))
    assert stays_clear(rig, 700)
    assert list(rig.alarms) == [LOST[path]]
    rig.repair("link", BOARD)
    assert stays_clear(rig, 1200)
    assert (list(rig.alarms), raised(rig), counted(rig), rig.values) == ([], [LOST[path]], 0, values)


@pytest.mark.parametrize(("ms", "alarms"), [(100, []), (200, [LOST[2]]), (3000, [LOST[2]])])
def test_a_slow_path_is_lost_once_it_could_not_carry_the_link_alone(ms, alarms):
    rig = with_n_clear()
    rig.inject(Fault("link", BOARD, "delay", time=ms, path=2))
    assert stays_clear(rig, 7000)
    assert (raised(rig), counted(rig)) == (alarms, 0)
    rig.inject(Fault("link", BOARD, "partition", path=1))
    assert stays_clear(rig, 3000) == (not alarms)


def test_a_path_that_comes_and_goes_raises_one_alarm():
    rig = with_n_clear()
    rig.inject(Fault("link", BOARD, "bursts", time=700, every=1000, path=1))
    assert stays_clear(rig, 8000)
    assert raised(rig) == [LOST[1]]


@pytest.mark.parametrize("kind", ["replay", "forgery"])
def test_hostile_frames_do_not_make_a_cut_path_look_sound(kind):
    rig = with_n_clear()
    rig.inject(Fault("link", BOARD, "partition", path=2))
    rig.inject(Fault("link", BOARD, kind, path=2))
    assert stays_clear(rig, 2000)
    assert list(rig.alarms) == [LOST[2]]


def test_losing_both_paths_is_a_lost_link_and_blames_neither():
    rig = with_n_clear()
    rig.inject(Fault("link", BOARD, "partition"))
    assert not stays_clear(rig, 500)
    rig.wait(3000)
    rig.repair("link", BOARD)
    rig.wait(3000)
    assert (list(rig.alarms), [text for text in raised(rig) if "path" in text]) == ([], [])


@pytest.mark.parametrize("path", [None, 1, 2])
def test_a_standby_takes_over_by_whichever_paths_are_left(path):
    rig = with_n_clear(redundancy=Redundancy(standby=True))
    if path:
        rig.inject(Fault("link", BOARD, "partition", path=path))
    assert stays_clear(rig, 1000)
    assert rig.values[REDUNDANT] == (not path)
    rig.inject(Fault("controller", "central", "killed"))
    assert stays_clear(rig, 4000)
    assert [text for text in rig.alarms if "lost path" in text] == ([LOST[path]] if path else [])
    assert {text for text in raised(rig) if "lost path" in text} <= {LOST.get(path)}
    rig.repair("link", BOARD)
    assert rig.run_until(lambda: rig.values[REDUNDANT], 3000)


def test_a_standby_that_cannot_reach_the_boards_raises_an_alarm_before_it_is_needed():
    rig = with_n_clear(redundancy=Redundancy(standby=True))
    before = counted(rig)
    assert stays_clear(rig, 5000)
    assert (raised(rig), counted(rig)) == ([], before)
    rig.inject(Fault("controller", "standby", "cut-from-boards"))
    assert stays_clear(rig, 5000)
    (alarm,) = rig.alarms
    assert alarm.startswith("in the standby, pings get no answer from board B")
    assert not rig.values[REDUNDANT]
    rig.repair("controller", "standby")
    assert stays_clear(rig, 2500)
    assert (list(rig.alarms), rig.values[REDUNDANT], counted(rig)) == ([], True, before)


def test_decode_knows_twins_from_repeats(tmp_path):
    rig = RigChoice(paths=2).for_tests(design_of())
    capture = rig.network.capture = []
    rig.start()
    rig.inject(Fault("link", BOARD, "delay", time=100, directions=(Direction.TO_BOARD,), path=1))
    rig.inject(Fault("link", "B2", "duplication", directions=(Direction.TO_BOARD,), path=2))
    rig.wait(1000)
    write_pcap(tmp_path / "run.pcap", capture, rig.design)
    output = routelock("decode", tmp_path / "run.pcap", "--station", REFERENCE).stdout
    links = re.findall(r"(?m)^  (\w+ > \w+) +(\d+)  (.*) \((\d+) are twins", output)
    assert len(links) == 2 * len(rig.boards)
    assert {link: amiss for link, _, amiss, _ in links if amiss != "nothing amiss"} == {
        "host > B2": "repeated: 20"
    }
    assert all(int(twins) > 0.4 * int(frames) for _, frames, _, twins in links)


def test_a_fault_of_one_path_is_not_run_on_a_board_that_has_no_other():
    with pytest.raises(Unsupported, match="--paths 2"):
        RigChoice().for_tests(design_of()).inject(Fault("link", BOARD, "partition", path=1))


@pytest.mark.parametrize("rig", ["bench.yaml", "rp2040", "direct"])
def test_a_rig_that_cannot_be_given_two_paths_says_so(rig):
    with pytest.raises(InputError, match=r"second.path"):
        RigChoice(rig, paths=2)


@pytest.mark.parametrize("rig", ["sim", "micropython"])
def test_the_example_passes_on(rig):
    if rig == "micropython":
        tool(rig)
    done = routelock("test", REFERENCE, SCENARIO, "--paths", 2, "--rig", rig)
    assert (done.returncode, "1 passed" in done.stdout) == (0, True), done.stdout + done.stderr


def test_a_serial_board_is_given_two_paths_over_real_sockets():
    with RigChoice(paths=2).for_service(design_of("one-pico")) as rig:
        rig.start()
        for path, kind in (1, "Wi-Fi"), (2, "serial"):
            rig.inject(Fault("link", "B1", "partition", path=path))
            wanted = [f"board B1 has lost path {path} ({kind})"]
            assert rig.run_until(lambda wanted=wanted: list(rig.alarms) == wanted, 30_000), rig.alarms
            rig.repair("link", "B1")


def test_the_two_of_a_pair_share_a_benchs_lock_and_exclude_any_other_run(tmp_path):
    bench = BenchSpec("bench.yaml", {"B1": str(tmp_path / "port")}, (), ())
    with lock(bench, [1]):
        lock(bench, [0]).close()
        for halves in [1], [0, 1]:
            with pytest.raises(InputError, match="in use"):
                lock(bench, halves)


def test_a_bench_starts_with_a_dead_path_and_its_self_test_names_it(tmp_path):
    station = one_pico(tmp_path, "lamp-proving, local-control")
    station.write_text(
        station.read_text().replace("profile: pico-serial", "profile: pico-w\n  second_path: serial")
    )
    with Pretend(station) as bench:
        assert routelock("selftest", station, *bench.flags).returncode == 0
        bench.file.write_text(
            bench.file.read_text().replace(bench.ports["board", "B1"] + "\n", f"{tmp_path}/no\n")
        )
        done = routelock("selftest", station, *bench.flags)
        assert (done.returncode, "does not answer on path 2 (serial)" in done.stdout) == (1, True)
        with bench.rig() as rig:
            assert rig.run_until(lambda: "board B1 has lost path 2 (serial)" in rig.alarms, 30_000)
