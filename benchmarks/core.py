"""The speed of the route table, and of virtual time."""

import resource
import subprocess
import sys
import time
from pathlib import Path

from routelock import load_station
from routelock.reading.shipped import shipped
from routelock_hil.rigs import Design
from routelock_hil.rigs.virtual import VirtualRig
from routelock_hil.scenarios import load_scenario, run_scenario

LINE = shipped("examples/line-410.yaml")


def routes(path: Path) -> float:
    """The whole command's processor time, the least of five runs."""
    times = []
    for _ in range(5):
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run(
            [sys.executable, "-m", "routelock", "routes", path, "--json"], capture_output=True, check=True
        )
        times.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)
    return min(times)


def times_real_time(design: Design) -> float:
    scenario, began = load_scenario(shipped("examples/scenarios/crossing.yaml"), design), time.process_time()
    rig = VirtualRig(design)
    rig.start()
    assert run_scenario(scenario, rig).outcome == "passed"
    return rig.now / 1000 / (time.process_time() - began)


def main() -> int:
    one = routes(LINE)
    print(f"routes on 410 points: {one:.2f} s")
    design = Design(load_station(shipped("examples/two-track.yaml")))
    speed = max(times_real_time(design) for _ in range(3))
    print(f"virtual time: {speed:.0f} times real time")
    return int(one >= 1 or speed < 100)


if __name__ == "__main__":
    sys.exit(main())
