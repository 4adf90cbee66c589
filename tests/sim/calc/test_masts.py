from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise
from random import Random

import numpy as np
import pytest

from routelock import InputError
from routelock.analysis.calc.masts.line import Ground, Line, Needs, Stretch
from routelock.analysis.calc.masts.search import fewest_masts
from routelock.analysis.calc.propagation import Propagation


class BruteForce:
    """It shares no formula with the search: it works out the power of each mast at every metre."""

    def __init__(self, line, needs):
        self.line, self.needs = line, needs
        self.places = np.arange(-8000, line.length + 8000) + 0.5
        self.on_line = (self.places > 0) & (self.places < line.length)
        which = np.searchsorted([each.end for each in line.stretches[:-1]], self.places)
        rows = [(g.propagation.loss, g.propagation.exponent, g.sigma, g.speed) for _, _, g in line.stretches]
        self.loss, self.exponent, self.sigma, self.speed = np.array(rows)[which].T
        self.power, self.handover_s, self.covered = map(cache, (self.power, self.handover_s, self.covered))

    def power(self, mast):
        return 48 - self.loss - 10 * self.exponent * np.log10(abs(self.places - mast))

    def covered(self, mast):
        return (self.power(mast) - self.needs.sigmas * self.sigma >= -95)[self.on_line]

    def handover_s(self, old, new):
        way = 1 if new > old else -1
        run = np.flatnonzero((self.places - old) * way > 0)[::way]
        clock = np.cumsum(3.6 / self.speed[run])
        starts = np.argmax(self.power(new)[run] >= self.power(old)[run] + 3)
        ends = np.argmax(self.power(old)[run] < -95)
        return min(clock[ends] - clock[starts], clock[int(abs(new - old))])

    def coverage(self, masts):
        """None if a train would lose the link."""
        if not set(self.line.existing) <= set(masts):
            return None
        if any(
            min(self.handover_s(a, b), self.handover_s(b, a)) < self.needs.handover_s
            for a, b in pairwise(masts)
        ):
            return None
        for mast, outside in (masts[0], self.places < masts[0]), (masts[-1], self.places > masts[-1]):
            if (self.power(mast)[outside & self.on_line] < -95).any():
                return None
        return np.logical_or.reduce([self.covered(mast) for mast in masts]).mean()

    def best(self):
        """The fewest masts, and the most that so many cover."""
        grid = range(0, int(self.line.length) + 1, self.needs.step)
        allowed = {site for site in grid if not any(a <= site <= b for a, b in self.line.forbidden)}
        sites = sorted(allowed | set(self.line.existing))
        for count in range(1, len(sites) + 1):
            most = max(self.coverage(masts) or 0 for masts in combinations(sites, count))
            if most >= self.needs.coverage:
                return count, most
        return None


def small_case(seed):
    random = Random(seed)
    length = random.randrange(4000, 5900, 100)
    edges = [0, *sorted(random.sample(range(100, length, 100), random.randrange(4))), length]
    stretches = tuple(
        Stretch(
            start,
            end,
            Ground(
                Propagation(loss=random.uniform(46, 54), exponent=random.uniform(2.9, 3.2)),
                random.uniform(0, 6),
                random.uniform(60, 160),
            ),
        )
        for start, end in pairwise(edges)
    )
    forbidden = [
        (start, start + random.randrange(900)) for start in random.sample(range(length), random.randrange(2))
    ]
    existing = random.sample(range(length), random.choice([0, 0, 1, 2]))
    needs = Needs(random.choice([0.6, 0.8, 0.95, 1]), step=500, handover_s=random.choice([3, 10]))
    return Line(stretches, tuple(forbidden), tuple(existing)), needs


def test_the_plan_is_as_good_as_the_best_of_every_set_of_sites():
    counts = []
    for seed in range(80):
        line, needs = small_case(seed)
        # Whole metres blur a handover by up to 0.06 s, so a plan is held between a strict and a lenient judge.
        strict, lenient = (
            BruteForce(line, replace(needs, handover_s=needs.handover_s + by)) for by in (0.07, -0.07)
        )
        best = strict.best()
        try:
            plan = fewest_masts(line, needs)
        except InputError:
            assert best is None, seed
        else:
            assert lenient.coverage(plan.masts) == pytest.approx(plan.coverage, abs=0.001), seed
            assert plan.coverage >= needs.coverage - 1e-6, seed
            assert not best or (len(plan.masts), -plan.coverage) <= (best[0], 0.001 - best[1]), seed
        counts.append(best and best[0])
    assert {None, 2, 3, 4, 5, 6} <= set(counts)


def test_on_even_ground_the_count_is_the_length_over_what_one_mast_covers(calc):
    covers = 2 * 10 ** ((48 - 30 + 95 - 1.645 * 6) / 30)
    plan = calc("masts --length 100")
    assert plan["count"] == np.ceil(95_000 / covers) == 18
    assert plan["coverage_with_fewer"] == pytest.approx(17 * covers / 100_000)
    spacings = np.diff([mast["km"] for mast in plan["masts"]])
    assert np.ptp(spacings) < 0.051


def test_without_fading_the_handover_sets_the_spacing(calc):
    """Masts 10 km apart leave 9.731 s, and the outer ones reach 5.8 km further."""
    assert calc("masts --length 31.6 --sigma 0 --handover 9.7")["shortest_handover_s"] == pytest.approx(
        9.731, abs=5e-4
    )
    assert calc("masts --length 31.6 --sigma 0")["count"] == 4


def test_one_mast_serves_a_short_line_from_its_middle(calc):
    assert calc("masts --length 2")["masts"] == [{"km": 1, "existing": False, "handover_s": None}]


def test_a_terrain_file_keeps_existing_masts_avoids_forbidden_sites_and_can_be_taken_in_part(calc, tmp_path):
    file = tmp_path / "terrain.yaml"
    file.write_text(
        "format: 1\nlength: 40\nstretches: [{from: 20, to: 40, extra-loss: 9}]\n"
        "forbidden: [{from: 7, to: 10}]\nexisting: [2.222, 39]\n"
    )
    masts = calc("masts --forbid 12-14 --terrain", file)["masts"]
    places = [mast["km"] for mast in masts]
    assert [mast["km"] for mast in masts if mast["existing"]] == [2.222, 39]
    assert not [km for km in places if 7 <= km <= 10 or 12 <= km <= 14]
    assert sum(km > 20 for km in places) > 1.5 * sum(km < 20 for km in places)
    assert calc("masts --length 4 --terrain", file)["count"] == 1


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("", "the line has no length"),
        ("--length 300000", "a number of km"),
        ("--length 50 --forbid 20-35", "no mast can follow the one at km 19.95"),
        ("--length 50 --forbid 0-7", "must reach km 0"),
        ("--length 50 --forbid 0-50", "every site is forbidden"),
        ("--length 50 --forbid 20-29", "they cover only 92.75%"),
        ("--length 50 --forbid 9-3", "in order"),
        ("--length 50 --forbid 60-70", "the line ends at km 50"),
        ("--length 50 --coverage 0.95", "a number of percent"),
        ("--length 50 --handover 600", "600 s for a handover"),
        ("--length 2000 --step 1", "longer --step"),
        ("--length 1000 --power 90", "longer --step"),
    ],
)
def test_an_impossible_line_is_refused_with_its_cause(refusal, words, said):
    assert said in refusal(f"masts {words}")


def test_every_mistake_in_a_terrain_file_is_given_with_its_line(refusal, tmp_path):
    file = tmp_path / "terrain.yaml"
    file.write_text(
        "format: 1\nlength: 40\nstretches:\n- {from: 1, to: 5, sigma: -1}\n- {from: 4, to: 6}\n"
        "- {from: 9, to: 8}\n- {from: 10, to: 11, exponant: 3}\nexisting: [41]\n"
    )
    said = refusal("masts --terrain", file).splitlines()
    causes = {
        4: "'sigma' cannot",
        5: "overlaps the one on line 4",
        6: "does not end",
        7: "'exponent'",
        8: "to 40",
    }
    for message, (line, cause) in zip(said[:-1], causes.items(), strict=True):
        assert message.startswith(f"{file}:{line}: ")
        assert cause in message


def test_a_plot_never_overwrites_the_terrain_file(refusal, tmp_path):
    file = tmp_path / "terrain.svg"
    file.write_text("format: 1\nlength: 4\n")
    assert "the terrain file itself" in refusal("masts --terrain", file, "--plot", file)
    assert file.read_text() == "format: 1\nlength: 4\n"
