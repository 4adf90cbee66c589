import json
import re

import pytest

from support import EXAMPLES, REFERENCE
from support.calculating import MANUAL, RATES, called
from support.play import design_of


@pytest.fixture
def hazard(capsys, tmp_path):
    def run(text, *flags):
        (tmp_path / "rates.yaml").write_text(text, "utf-8")
        status, out, err = called(capsys, "calc", "hazard", tmp_path / "rates.yaml", *flags)
        assert (status, out) == (2, "") if err else status == 0
        return err or (json.loads(out) if "--json" in flags else out)

    return run


@pytest.mark.parametrize("flags", [(), ("--station", REFERENCE)])
def test_the_known_rates(hazard, flags):
    answer = hazard(RATES, *flags, "--json")
    assert [part["count"] for part in answer["parts"]] == [2, 1, 2, 8, 3]
    rates = (
        answer["station_per_hour"],
        answer["per_point_per_hour"],
        *(f["per_hour"] for f in answer["functions"]),
    )
    assert [f"{rate:.4e}" for rate in rates] == ["2.2376e-11", "1.1188e-11", "2.0373e-12", "2.0182e-12"]


def test_the_manual_s_example_is_what_is_printed_and_no_sil_is_claimed(hazard):
    out = hazard(RATES)
    assert re.search(r"```console\n(Hazard rate of.*?)```", MANUAL, re.DOTALL)[1] in out
    figures, _, caveat = out.partition("EN 50129")
    assert "SIL" not in figures
    assert "is not a SIL, and none is claimed" in " ".join(caveat.split())


def test_a_station_s_counts_replace_the_file_s(hazard):
    kinds = "point", "signal", "section", "crossing", "board"
    parts = "".join(f"  {kind}: {{rate: 1 FIT, count: 2, per: {kind}}}\n" for kind in kinds)
    answer = hazard(
        f"format: 1\ncounts: {{points: 99}}\nparts:\n{parts}",
        "--station",
        EXAMPLES / "automatic-block.yaml",
        "--json",
    )
    station, boards = design_of("automatic-block").station, design_of("automatic-block").boards
    counts = [
        2 * len(each)
        for each in (station.points, station.signals, station.sections, station.level_crossings, boards)
    ]
    assert [part["count"] for part in answer["parts"]] == counts
    assert answer["station_per_hour"] == pytest.approx(sum(counts) * 1e-9, abs=0)


@pytest.mark.parametrize(
    ("rate", "band"),
    [("9.99e-10", 4), ("1e-9", 3), ("1e-8", 2), ("1E-07", 1), ("9.9e-7/h", 1), ("0.000001", None)],
)
def test_a_rate_at_a_band_s_limit_is_outside_it(hazard, rate, band):
    text = f"format: 1\nparts: {{A: {{rate: {rate}, count: 10}}}}\nfunctions: {{F: {{A: 10}}, G: [{'A, ' * 10}]}}"
    answer = hazard(text, "--json")
    assert [answer["station_band"], *(each["band"] for each in answer["functions"])] == [band] * 3
    assert answer["per_point_per_hour"] is None


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        *(
            ("1.86e-12", rate, 6, "per hour")
            for rate in ("0", "-1e-9", ".nan", ".inf", "1e999", "2", "1e-9/year")
        ),
        ("1.86e-12", "1,86e-12", 6, "86e-12"),
        ("rate: 1.86e-12, ", "", 6, "has no 'rate'"),
        (", count: 1", "", 6, "is not counted"),
        ("count: 1", "count: 0", 6, "from 1 to"),
        ("count: 1", "count: 1.5", 6, "whole number"),
        ("per: point", "per: points", 7, "Did you mean 'point'?"),
        ("points: 2, ", "", 7, "Give --station"),
        ("Relay controller:", "Central:", 9, "defined twice"),
        ("Central, Point", "Centrl, Point", 11, "Did you mean 'Central'?"),
        ("[Workstation, Central, Point controller]", "[]", 11, "no list of parts"),
        ("format: 1", "format: 2", 1, "Upgrade"),
        (RATES, "format: 1\nparts:", 2, "none of the parts"),
        (RATES, "format: 1\ntracks: {}", 1, "a station file"),
    ],
)
def test_a_mistake_is_told_with_its_line(hazard, old, new, line, words):
    assert re.search(rf"rates\.yaml:{line}: .*{re.escape(words)}", hazard(RATES.replace(old, new)))
