"""Ten equipped trains on a line of 15 stations, with the plant wired straight to the logic."""

import argparse
import time
from pathlib import Path

from routelock import load_station
from routelock.central import Command, Verb
from routelock_hil.equipment import Equipment
from routelock_hil.rigs import Design, Rig
from routelock_hil.rigs.direct import DirectRig
from routelock_hil.scenarios.steps import AddTrain

LINE = Path(__file__).resolve().parents[1] / "examples" / "line-410.yaml"
TRAINS = 10
TARGET = 20
_DISPATCH_MS = 5000


def dispatch(rig: Rig) -> None:
    """Ask for the straightest route from the signal ahead of each train. It is refused until the line is clear."""
    plant, table = rig.plant, rig.design.table
    for train in plant.trains.values():
        for _, signal in train.signals_ahead(plant, train.head + 4000):
            if signal.name not in plant.permissive:
                route = min(table.starting_at(signal.name), key=lambda each: each.diverging)
                rig.press(Command(Verb.SET, route.name))
                break


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("station", nargs="?", default=LINE)
    parser.add_argument("--minutes", type=int, default=20, help="of simulated time (default: 20)")
    options = parser.parse_args()
    with DirectRig(Design(load_station(options.station))) as rig:
        rig.start()
        began, started = time.process_time(), rig.now
        for number in range(1, TRAINS + 1):
            AddTrain(str(number), f"K{number}_T1", f"K{number}_E1", 400, 100, equipment=Equipment()).run(rig)
        while rig.now - started < options.minutes * 60_000:
            dispatch(rig)
            rig.wait(_DISPATCH_MS)
        cpu_s, simulated_s = time.process_time() - began, (rig.now - started) / 1000
        runs = [journey.samples[-1].distance_m / 1000 for journey in rig.journeys]
        brakes = sum("brake applied" in event.text for _, event in rig.events)
        print(f"{len(runs)} trains ran {min(runs):.1f} to {max(runs):.1f} km, and were braked {brakes} times")
        print(
            f"{simulated_s:.0f} s in {cpu_s:.1f} s of CPU: {simulated_s / cpu_s:.1f} times real time (target {TARGET})"
        )
        for violation in rig.monitor.violations:
            print(f"The monitor saw {violation}")
        raise SystemExit(bool(rig.monitor.violations))


if __name__ == "__main__":
    main()
