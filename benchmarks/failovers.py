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
    """A failover that does harm is told and counted, and the rest are run on a new rig."""
    choice, random = RigChoice(redundancy=Redundancy("2oo3", standby=True)), Random(options.seed)
    real = options.mode == "real"
    kinds = ("killed", "frozen") if real else ("killed", "frozen", "bit-flip", "cut-from-boards")
    tally, silences = Counter[str](), list[int]()
    while len(silences) < options.count:
        with choice.for_service(design) if real else choice.for_tests(design, options.seed) as rig:
            rig.start()
            run = Failovers(rig, traffic(Recording(rig)), random)
            while len(silences) < options.count and not run.harm:
                run.suffer(Fault("controller", "central", random.choice(kinds)))
                silences.append(run.silences_ms[-1])
                if len(silences) % 50 == 0:
                    print(f"{len(silences)} failovers", file=sys.stderr, flush=True)
        tally += run.tally + Counter(MISSED=bool(run.harm))
        if run.harm:
            events = (f"{at / 1000:.2f}s {event}" for at, event in list(rig.events)[-30:])
            print(f"MISSED in failover {len(silences)}:", *run.harm, *events, sep="\n", flush=True)
    _print(tally)
    print(f"Longest silence at a board: median {median(silences):.0f} ms, worst {max(silences)} ms")
    return 1 if tally["MISSED"] else 0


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
