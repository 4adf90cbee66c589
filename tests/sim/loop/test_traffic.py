"""Many trains for a long time: the soak, and headways."""

import re

import pytest

from routelock.analysis.calc.headway import MovingBlock, fixed_block
from routelock.station import BlockMode
from routelock_hil.line.headway import Case
from routelock_hil.soak import soak
from support import ROOT
from support.line import line_rig


def test_a_seeded_soak_with_radio_code_and_can_faults_never_trips_the_monitor():
    rig, close = line_rig("moving", seed=0), []

    def look():
        close.append(any(cab.train.passed_at_stop for cab in rig.line.cabs.values()) if rig.line else False)
        rig.later(5000, look)

    look()
    run = soak(rig, 5, 600_000)
    assert run.violation is None
    broken = {next(iter(step["fault"])) for step in run.steps if "fault" in step}
    assert {"radio", "code", "can"} <= broken
    # It would prove nothing if the trains stood still, were never braked, or never followed each other.
    runs = sorted(journey.samples[-1].distance_m for journey in rig.journeys)
    assert sum(runs) > 10_000
    assert runs[-2] > 3000
    assert any(sample.braking for journey in rig.journeys for sample in journey.samples)
    assert any(close)


@pytest.mark.parametrize(("mode", "block"), [("fixed", 800), ("virtual", 400), ("moving", "")])
def test_the_manuals_headways_are_those_of_the_formulas_and_of_the_simulation(mode, block):
    row = rf"\| 399 m, 65 km/h \| {mode} \| {block} ?\| (\d+) \| (\d+) \|"
    formula, measured = map(int, re.search(row, (ROOT / "docs" / "line.md").read_text("utf-8")).groups())
    assert formula == round(60 * (fixed_block(399, 65, block) if block else MovingBlock().interval(399, 65)))
    trial = Case(BlockMode(mode), 399, 65, block or 400).trial(measured + 1)
    assert not trial.hindered
    assert trial.spare_s < 4
