"""Journeys, and their charts in the report."""

import re

import pytest

from routelock_hil import reports
from routelock_hil.journey_charts import on_shared_axes, speed_chart, time_chart
from routelock_hil.journeys import MAX_JOURNEYS, MAX_SAMPLES, Journey, Journeys, Sample
from support.play import attempt, design_of, started

SIZE = 1074, 262
"""It leaves 1,000 by 200 pixels inside the axes."""


def journey(name, marks=(), samples=None):
    made = Journey(name, samples or [Sample(0, 0, 0)])
    made.marks += marks
    return made


def drawn(chart, style):
    """Its lines, each as points from the axes' upper left corner."""
    path = next(each for each in chart.iter("path") if each.get("class") == style)
    lines = (re.findall(r"([\d.]+) ([\d.]+)", line) for line in path.get("d").split("M")[1:])
    return [[(round(float(x) - 52), round(float(y) - 40)) for x, y in line] for line in lines]


def test_a_long_journey_stays_small_and_keeps_its_ends_and_its_braking():
    journeys = Journeys()
    for second in range(20_000):
        journeys.record("A", Sample(1000 * second, 10 * second, 36, braking=777 <= second < 779))
    samples = journeys.current["A"].samples
    assert MAX_SAMPLES / 2 < len(samples) <= MAX_SAMPLES
    for kept in samples, journeys.current["A"].thinned(50).samples:
        assert {0, 777, 779, 19_999} <= {each.time_ms // 1000 for each in kept}


def test_the_oldest_journeys_are_forgotten_but_not_one_that_goes_on():
    journeys = Journeys()
    for number in range(2 * MAX_JOURNEYS):
        journeys.record("slow", Sample(number, number, 1))
        journeys.record(str(number), Sample(number, 0, 0))
    assert len(list(journeys)) == len(journeys.current) == MAX_JOURNEYS
    assert journeys.current["slow"].samples[0].time_ms == 0


def test_a_reversed_train_begins_another_journey():
    journeys = Journeys()
    for time_ms, distance in enumerate((0, 50, 0, 20)):
        journeys.record("A", Sample(5000 + time_ms, distance, 10))
    assert [[each.time_ms for each in one.samples] for one in journeys.since(5000)] == [[0, 1], [2, 3]]


def test_trains_share_an_axis_through_the_signals_that_they_have_in_common():
    groups = on_shared_axes(
        [
            journey("front", [(100, "5")]),
            journey("opposing", [(100, "2")]),
            journey("rear", [(300, "3")]),
            journey("middle", [(50, "3"), (2050, "5")]),
        ]
    )
    assert [{each.train: offset for each, offset in group} for group in groups] == [
        {"front": 2200, "middle": 250, "rear": 0},
        {"opposing": 0},
    ]


def test_each_line_is_drawn_where_it_happened():
    metre = 1 / 1.02  # The axis is 2% longer than the furthest authority.
    samples = [
        Sample(0, 0, 0, 50, 500),
        Sample(25_000, 204, 50, 50, 1000, radio_age_ms=11_000),
        Sample(50_000, 510, 50, 0, None, braking=True),
        Sample(100_000, 612, 0, 0, None),
    ]
    (group,) = on_shared_axes([journey("A", samples=samples)])
    time, speed = time_chart(group, SIZE), speed_chart(group[0], group, SIZE)
    assert drawn(time, "running") == [[(0, 0), (200, 50), (500, 100), (600, 200)]]
    assert drawn(time, "authority") == [
        [(round(500 * metre), 0), (round(500 * metre), 50), (round(1000 * metre), 50)]
    ]
    assert drawn(time, "silent") == [[(200, 50), (500, 100)]]
    assert drawn(speed, "braking") == [[(500, 18), (600, 200)]]
    assert drawn(speed, "permitted") == [[(0, 18), (200, 18), (500, 200), (600, 200)]]


@pytest.mark.parametrize("equipped", [True, False])
def test_the_report_has_charts_only_for_equipped_trains(equipped):
    with started() as rig:
        steps = f'train: {{name: "<b>", on: W, towards: NP, distance: 300, equipped: {equipped}}}\nwait: 10s'
        result = attempt(steps, rig)
    page = reports.html(reports.Run(design_of(), "sim", 0, [result]))
    titles = re.findall(r'aria-label="([^"]*)" class="journey"', page)
    assert titles == ["Legend", "Time against distance", "Speed of train <b&gt;"] * equipped
    if equipped:
        (only,) = result.journeys
        assert only.samples[0].time_ms < 500
        assert only.signals[0] == (pytest.approx(300), "N")
        assert 250 < only.samples[-1].authority_m <= 300
        assert ">&lt;b&gt;</text>" in page
