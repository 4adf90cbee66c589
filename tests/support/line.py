"""Running scenario text with equipped trains, on the example line."""

from dataclasses import replace

from routelock.station import BlockMode
from routelock_hil.rigs.direct import DirectRig
from routelock_hil.scenarios import Scenario, run_scenario
from routelock_hil.scenarios.reader import read_step
from support.play import design_of

RUNNING = """
    set: 1-3
    train: {name: A, on: L2, towards: L3, speed: 72, equipped: true}
    expect: {train: A, above: 71, within: 35s}
"""
"""Train A is at 20 m/s, with 5 km of clear line ahead."""

_OPEN = []


def line_rig(mode="moving", design=None, seed=0, kind=DirectRig):
    close_rigs()
    rig = kind(design or design_of("radio-line"), seed)
    rig.radio_block = replace(rig.radio_block, mode=BlockMode(mode))
    rig.start()
    _OPEN.append(rig)
    return rig


def close_rigs():
    while _OPEN:
        _OPEN.pop().__exit__()


def drive(*steps, rig=None, **settings):
    """Assert that every step passes, and that the monitor stays silent."""
    __tracebackhide__ = True
    rig = rig or line_rig(**settings)
    trains = dict.fromkeys(rig.plant.trains)
    texts = [line.strip() for part in steps for line in part.splitlines() if line.strip()]
    lines = tuple(read_step(text, rig.design, trains) for text in texts)
    result = run_scenario(Scenario("", "", lines), rig)
    assert result.outcome == "passed", result.message
    return rig
