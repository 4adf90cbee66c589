"""`routelock test --soak`."""

from itertools import count
from pathlib import Path

from routelock_hil.rigs import Design
from routelock_hil.rigs.choice import RigChoice
from routelock_hil.scenarios.write import scenario_text
from routelock_hil.soak import shrink, soak

from ..common import counted
from .reports import Reports


def run_soak(design: Design, choice: RigChoice, seed: int, duration_ms: int, reports: Reports) -> None:
    with choice.for_tests(design, seed) as rig:
        rig.network.capture = [] if reports.capturing else None
        rig.start()
        run = soak(rig, seed, duration_ms)
    reports.add(run.result)
    print(
        f"{counted(len(run.steps), 'step')}: {', '.join(f'{n} {what}' for what, n in run.tally.most_common())}"
    )
    if runs := [journey.samples[-1].distance_m for journey in rig.journeys]:
        print(f"Equipped trains ran {sum(runs) / 1000:.1f} km in their last {counted(len(runs), 'journey')}")
    if not run.violation:
        return
    print("Shrinking the failure...", flush=True)
    short = shrink(run, design, seed, choice)
    note = f"The monitor saw {short.violation}.\nIt was found by a soak. Run it with --seed {seed}."
    text = scenario_text(f"Soak with seed {seed}", short.steps, note=note)
    names = (Path(f"soak-{seed}{f'-{number}' * (number > 1)}.yaml") for number in count(1))
    path = next(name for name in names if not name.exists())
    try:
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        print(f"{path} cannot be written ({error.strerror}), so here it is:\n{text}")
    else:
        print(f"Wrote {path}, with {counted(len(short.steps), 'step')}. Run it with --seed {seed}.")
