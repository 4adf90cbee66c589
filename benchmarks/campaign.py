"""A million corrupted, replayed and forged frames against the reference station's host and boards."""

import sys
from argparse import ArgumentParser
from collections import Counter
from pathlib import Path
from time import process_time

from routelock.station import load_station
from routelock_hil.rigs import Design
from routelock_hil.wire.campaign import GREETING, TWIN, Breach, run_campaign
from routelock_hil.wire.spec import CAUSES

STATION = Path(__file__).resolve().parents[1] / "examples/two-track.yaml"


def main() -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=1_000_000)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    try:
        outcome = run_campaign(Design(load_station(STATION)), options.frames, options.seed)
    except Breach as breach:
        print(f"MISSED: {breach}")
        return 1
    _table("Sent", outcome.attacks)
    print(f"\n{'Counted as':<48}{'host':>9}{'boards':>9}")
    for cause in (*CAUSES, GREETING, TWIN):
        print(f"  {cause:<46}{outcome.causes['host'][cause]:>9,}{outcome.causes['board'][cause]:>9,}")
    _table(f"\nMeanwhile, in {outcome.virtual_ms / 1000:.0f} s of virtual time", outcome.work)
    sent = outcome.attacks.total()
    accepted = sent - sum(causes.total() for causes in outcome.causes.values())
    print(f"\nAccepted: {accepted} of {sent:,} (target: 0 of 1,000,000), in {process_time():.0f} s of CPU")
    return 0


def _table(title: str, counts: Counter[str]) -> None:
    print(title)
    for name, count in sorted(counts.items()):
        print(f"  {name:<46}{count:>9,}")


if __name__ == "__main__":
    sys.exit(main())
