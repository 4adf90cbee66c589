"""`routelock bench`: that it measures what it says, and can fail. No test here asserts a speed."""

import json
from dataclasses import replace
from random import Random

import pytest

from routelock.cli import main
from routelock.routes import route_table
from routelock.station import load_station, parse_station
from routelock_hil.faults import Fault
from routelock_hil.performance import figures, loading
from routelock_hil.performance.loading import Comparison, Load, Request
from routelock_hil.performance.longer import lengthened, same_routes
from routelock_hil.performance.service import Service
from routelock_hil.performance.traffic import Traffic
from routelock_hil.rigs import Design
from routelock_hil.rigs.virtual import VirtualRig
from support import EXAMPLES, REFERENCE, routelock

AT_THE_LIMITS = Service(
    boards=255,
    redundant=False,
    seconds=600,
    cycles=12_000,
    missed_cycles=0,
    cycle_cpu_ms=10,
    bare_cpu_ms=5,
    reactions_ms=[400] * 3 + [149] * 2997,
    memory_mb=[140, 149, 149.5, 149.25],
    traffic={},
    heard={},
    cores={},
    upsets=[],
)
IN_PROPORTION = Comparison((Load(10, 1), Load(100, 12)), (Request(100, 50), Request(125, 50)), 5)


def verdicts(found, met):
    return [figure.name for figure in found if figure.met is met]


def under_traffic(station, seconds, prepare=lambda rig: None):
    rig = VirtualRig(Design(load_station(EXAMPLES / station)))
    rig.start()
    prepare(rig)
    traffic = Traffic(rig, Random(0))
    rig.run_until(traffic.attend, 1000 * seconds)
    assert not rig.monitor.violations
    return traffic


def test_one_run_gives_every_figure_and_leaves_nothing_behind(tmp_path, monkeypatch):
    for name in "HOME", "XDG_DATA_HOME", "TMPDIR":
        monkeypatch.setenv(name, str(tmp_path))
    done = routelock("bench", REFERENCE, "--for", "5s", "--json")
    result = json.loads(done.stdout)
    assert done.returncode == (0 if result["met"] else 1)
    found = result["figures"]
    assert list(found) == ["cpu", "missed_cycles", "reaction", "memory", "loading", "request"]
    assert found["cpu"]["cycle_ms"] > 0 < found["cpu"]["bare_loop_ms"]
    assert found["missed_cycles"]["cycles"] >= 99
    assert found["reaction"]["caveat"] or not found["reaction"]["met"]
    assert found["memory"]["peak_mb"] > 10
    assert 20 < found["request"]["ten_times_equations"] <= found["request"]["once_equations"]
    heard = result["service"]["heard"]
    assert set(heard) == {"OPC UA", "Modbus TCP", "Modbus RTU", "panel", "journal"}
    assert heard["Modbus TCP"]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("ratio", "status", "verdict"), [(12, 0, "met "), (12.1, 1, "MISSED ")])
def test_a_missed_target_is_marked_and_is_status_1(monkeypatch, capsys, ratio, status, verdict):
    measured = IN_PROPORTION._replace(loads=(Load(10, 1), Load(100, ratio)))
    monkeypatch.setattr(loading, "compare", lambda *_: measured)
    assert main(["bench", str(REFERENCE), "--only", "loading"]) == status
    (line,) = (line for line in capsys.readouterr().out.splitlines() if "Loading" in line)
    assert line.startswith(verdict)


@pytest.mark.parametrize(
    ("change", "missed"),
    [
        ({}, []),
        ({"cycle_cpu_ms": 10.1}, ["cpu"]),
        ({"cycle_cpu_ms": 10.1, "boards": 254}, []),
        ({"missed_cycles": 1}, ["missed_cycles"]),
        ({"missed_cycles": 1, "redundant": True}, []),
        ({"reactions_ms": [150] * 4 + [60] * 2996}, ["reaction"]),
        ({"reactions_ms": [150] + [60] * 998}, ["reaction"]),
        ({"reactions_ms": []}, ["reaction"]),
        ({"memory_mb": [150, 150]}, ["memory"]),
        ({"memory_mb": [100, 100.3, 100.6, 100.9]}, ["memory"]),
    ],
)
def test_each_target_in_service_is_missed_just_past_its_limit(change, missed):
    assert verdicts(figures.of_service(replace(AT_THE_LIMITS, **change)), False) == missed


@pytest.mark.parametrize("longer", [Request(126, 50), Request(100, 51)])
def test_a_request_may_cost_no_more_on_the_longer_line(longer):
    assert not verdicts(figures.of_loading(IN_PROPORTION), False)
    dearer = IN_PROPORTION._replace(requests=(Request(100, 50), longer))
    assert verdicts(figures.of_loading(dearer), False) == ["request"]


def test_a_short_run_says_what_it_cannot_show():
    assert not any(figure.caveat for figure in figures.of_service(AT_THE_LIMITS))
    short = figures.of_service(replace(AT_THE_LIMITS, seconds=60, reactions_ms=[90] * 2999))
    assert [figure.name for figure in short if figure.caveat] == ["missed_cycles", "reaction", "memory"]


@pytest.mark.parametrize("station", ["junction.yaml", "automatic-block.yaml"])
def test_the_traffic_runs_trains_and_tries_signals_safely(station):
    traffic = under_traffic(station, 120)
    assert traffic.trains_arrived >= 2
    assert len(traffic.reactions_ms) > 10
    assert 50 <= min(traffic.reactions_ms) < max(traffic.reactions_ms) <= 100


def test_a_slow_network_shows_in_the_reaction_times():
    def slow(rig):
        for board in rig.design.boards:
            rig.inject(Fault("link", board, "delay", time=60))

    assert min(under_traffic("two-track.yaml", 40, slow).reactions_ms) > figures.MOST_REACTION_MS


@pytest.mark.parametrize("station", ["two-track.yaml", "junction.yaml"])
def test_a_lengthened_station_is_its_copies_joined_end_to_end(station):
    original = load_station(EXAMPLES / station)
    once, longer = (route_table(parse_station(lengthened(original, times, True))) for times in (1, 10))
    assert [len(route.steps) for route in once.values()] == [
        len(route.steps) for route in route_table(replace(original, excluded=())).values()
    ]
    assert len(longer.station.elements) == 10 * len(original.elements)
    assert any(route.entry.startswith("4_") and route.exit.startswith("5_") for route in longer.values())
    pairs = same_routes(original, 5, True)
    assert pairs
    assert all(len(once[short].path) == len(longer[long].path) for short, long in pairs)


@pytest.mark.parametrize(
    "flags", [["--for", "0s"], ["--for", "25h"], ["--for", "nan"], ["--rig", "mine.yaml"]]
)
def test_a_bad_flag_is_status_2(flags):
    with pytest.raises(SystemExit, match="2"):
        main(["bench", *flags])


def test_a_station_with_no_routes_is_refused(tmp_path, capsys):
    path = tmp_path / "plain.yaml"
    path.write_text("format: 1\ntracks:\n  A: {ends: [line, buffer], length: 100}\n")
    assert main(["bench", str(path)]) == 2
    assert "no route that can be requested" in capsys.readouterr().err
