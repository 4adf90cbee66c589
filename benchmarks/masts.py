"""The CPU time of `routelock calc masts` for 300 km, as the whole command."""

import json
import resource
import subprocess
import sys
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

KM = 300
TARGET_S = 10


def rough_terrain() -> str:
    """Other ground in every kilometre, and a tenth of the line forbidden."""
    random = Random(0)
    stretches = [
        {"from": km, "to": km + 1, "extra-loss": random.randint(-3, 15), "sigma": random.randint(3, 8)}
        for km in range(KM)
    ]
    forbidden = [{"from": km, "to": km + 1} for km in range(5, KM, 10)]
    return json.dumps({"format": 1, "length": KM, "stretches": stretches, "forbidden": forbidden})


def measure(title: str, *flags: str) -> float:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    command = [sys.executable, "-m", "routelock", "calc", "masts", "--json", *flags]
    plan = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    print(f"{title:<30}{plan['count']:>4} masts{seconds:>6.1f} s")
    return seconds


def main() -> int:
    with TemporaryDirectory() as folder:
        terrain = Path(folder, "terrain.yaml")
        terrain.write_text(rough_terrain())
        slowest = max(
            measure("Even ground", "--length", str(KM)),
            measure(f"{KM} different stretches", "--terrain", str(terrain)),
            measure("Even ground, 30 dB more power", "--length", str(KM), "--power", "78"),
        )
    print(f"{'Met' if slowest < TARGET_S else 'MISSED'}: each in under {TARGET_S} s of CPU")
    return int(slowest >= TARGET_S)


if __name__ == "__main__":
    sys.exit(main())
