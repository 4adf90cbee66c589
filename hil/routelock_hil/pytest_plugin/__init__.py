"""The pytest plugin: scenario files as tests, the `bench` fixture, and `--rig`.

It is loaded into every pytest run where routelock is installed, so it imports the product only when it must.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

from .recognise import signs
from .settings import default_stations, rig_choice

if TYPE_CHECKING:
    from ..bench import Bench


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("routelock").addoption
    add("--station", metavar="FILE", help="the station file for scenarios and the bench fixture")
    add("--rig", default="sim", help="sim, micropython, rp2040, or a bench file (default: sim)")
    add("--rig-seed", type=int, default=0, metavar="N", help="the seed of simulated rigs (default: 0)")
    add("--rig-image", metavar="FILE", help="the MicroPython image that the rp2040 rig boots")
    add("--rig-data", metavar="DIR", help="the folder that holds the boards' keys")
    add("--rig-channels", default="1oo1", metavar="VOTE", help="vote on the logic: 2oo2 or 2oo3")
    add("--rig-standby", action="store_true", help="keep a second controller ready to take over")
    add("--rig-paths", type=int, choices=(1, 2), help="paths to each simulated board")
    add("--rig-html", metavar="FILE", help="write a report of the tests that use a rig, with timing diagrams")
    parser.addini("routelock_station", "the station file, if nothing else names one", type="paths")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "station(path): the bench fixture's station, relative to the test's file"
    )
    if config.getoption("rig") != "sim" or config.getoption("rig_channels") != "1oo1":
        from routelock import InputError

        try:
            choice = rig_choice(config)
        except InputError as error:
            raise pytest.UsageError(str(error)) from None
        if choice.is_bench and config.getoption("tx", None):
            raise pytest.UsageError("one run holds a bench at a time: leave out -n")
    if config.getoption("rig_html"):
        from .html_report import register

        register(config)


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    if file_path.suffix.lower() not in (".yaml", ".yml") or not _is_scenario(file_path, parent.session):
        return None
    from .running import ScenarioFile

    return ScenarioFile.from_parent(parent, path=file_path)


@pytest.fixture
def bench(request: pytest.FixtureRequest) -> Iterator["Bench"]:
    """A running station on the chosen rig: links up, track long clear, points at plus, nothing locked."""
    from .running import bench_for

    yield from bench_for(request.node)


def _is_scenario(path: Path, session: pytest.Session) -> bool:
    """Other tools have `steps`, and may have `format`, but not in a project that names a station."""
    seen = signs(path)
    if seen.railway:
        return seen.steps or seen.format
    likely = seen.steps and (seen.format or session.isinitpath(path))
    return likely and bool(default_stations(session.config, path))
