"""Failovers at random moments, under the demo's traffic, with 2oo3 and a standby. docs/redundancy.md has the result."""

import sys
from argparse import ArgumentParser, Namespace
from collections import Counter
from pathlib import Path
from random import Random
from statistics import median

from routelock.central.redundancy import Redundancy
from routelock.cli.demo import traffic
from routelock.station import load_station
from routelock_hil.faults import Fault
from routelock_hil.rigs import Design
from routelock_hil.rigs.choice import RigChoice
from routelock_hil.scenarios.recording import Recording
from routelock_hil.soak.failovers import Failovers
from routelock_hil.soak.partitions import SplitBrain, run_partitions

STATION = Path(__file__).resolve().parents[1] / "examples/two-track.yaml"
PARTITION_MS = 300_000


def main() -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("mode", choices=("real", "virtual", "partitions"))
    parser.add_argument(
        "--count", type=int, default=1000, help="failovers, or five-minute runs of partitions"
    )
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    design = Design(load_station(STATION))
    return _partitions(design, options) if options.mode == "partitions" else _failovers(design, options)


def _failovers(design: Design, options: Namespace) -> int:
    choice, random, real = (
        RigChoice(redundancy=Redundancy("2oo3", True)),
        Random(options.seed),
        options.mode == "real",
    )
    kinds = ("killed", "frozen") if real else ("killed", "frozen", "bit-flip", "cut-from-boards")
    with choice.for_service(design) if real else choice.for_tests(design, options.seed) as rig:
        rig.start()
        run = Failovers(rig, traffic(Recording(rig)), random)
        for number in range(1, options.count + 1):
            run.suffer(Fault("controller", "central", random.choice(kinds)))
            if run.harm:
                print(
                    f"MISSED in failover {number}:",
                    *run.harm,
                    *(f"{at} {it}" for at, it in list(rig.events)[-30:]),
                    sep="\n",
                )
                return 1
            if number % 50 == 0:
                print(f"{number} failovers, {rig.now // 1000} s", file=sys.stderr, flush=True)
    _print(run.tally)
    print(
        f"Longest silence at a board: median {median(run.silences_ms):.0f} ms, worst {max(run.silences_ms)} ms"
    )
    return 0


def _partitions(design: Design, options: Namespace) -> int:
    tally, quick = Counter[str](), design.with_timers({"clear_delay": 500, "cancel": 1000})
    for seed in range(options.seed, options.seed + options.count):
        try:
            tally += run_partitions(quick, seed, PARTITION_MS)
        except SplitBrain as error:
            print(f"MISSED with seed {seed}: {error}")
            return 1
    _print(tally)
    return 0


def _print(tally: Counter[str]) -> None:
    for what, count in sorted(tally.items()):
        print(f"{count:>9,}  {what}")


if __name__ == "__main__":
    sys.exit(main())
