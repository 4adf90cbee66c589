"""The fewest masts, by dynamic programming.

Whether a handover has time, and how much track lacks the margin, depend only on two neighbouring masts. So of all
the chains of k masts that end at one site, only the one that leaves least uncovered matters, and it is such a chain
of k - 1 and one more. Trying k = 1, 2, ... until the line is covered well enough therefore misses no better plan.
"""

from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ....reading import InputError
from .line import Floats, Line, Needs, Survey

MAX_SITES = 50_000
MAX_PAIRS = 25_000_000
MAX_MASTS = 1000

_TOLERANCE = 0.001
"""Metres of coverage. Plans that differ by less are told apart by how even their spacing is."""
_ROWS = 128
"""Sites are surveyed this many at a time, so that each batch meets few stretches."""


@dataclass(frozen=True)
class Plan:
    masts: list[float]
    coverage: float
    handovers_s: list[float]
    """Between each mast and the next, in the worse direction."""
    coverage_with_fewer: float | None
    """The best that fewer masts can do. None if they cannot keep the link at all."""


def candidate_sites(line: Line, step: float) -> Floats:
    if line.length / step > MAX_SITES:
        raise InputError.of(f"that is more than {MAX_SITES:,} candidate sites", "Give a longer --step.")
    sites = np.round(np.arange(int(round(line.length / step, 9)) + 1, dtype=float) * step, 6)
    for start, end in line.forbidden:
        sites = sites[(sites < start) | (sites > end)]
    return np.union1d(sites, line.existing)


def fewest_masts(line: Line, needs: Needs) -> Plan:
    """Raises `InputError`, with the reason, if no plan meets the needs."""
    sites = candidate_sites(line, needs.step)
    if not len(sites):
        raise InputError.of("every site is forbidden", "Allow a mast somewhere.")
    links = _Links(Survey(line, needs), sites)
    allowed = (1 - needs.coverage) * line.length + _TOLERANCE
    links.check_possible(allowed)
    costs, with_fewer = links.first, inf
    choices: list[np.ndarray] = []
    while (least := (costs + links.last).min()) > allowed:
        if len(choices) + 1 == MAX_MASTS:
            fix = "Check --power, --loss and --sensitivity, or plan the line in parts."
            raise InputError.of(f"the line needs more than {MAX_MASTS:,} masts", fix)
        with_fewer = min(with_fewer, least)
        options = sliding_window_view(np.concatenate([np.full(links.width, inf), costs[:-1]]), links.width)
        options = options + links.between
        choices.append(options.argmin(axis=1).astype(np.uint16))
        costs = options[np.arange(len(sites)), choices[-1]]
    chain = [int((costs + links.last).argmin())]
    for choice in reversed(choices):
        chain.append(chain[-1] - links.width + int(choice[chain[-1]]))
    chosen = np.array(chain[::-1])
    masts = sites[chosen]
    uncovered = links.survey.uncovered(np.append(-inf, masts), np.append(masts, inf)).sum()
    return Plan(
        masts.tolist(),
        float(1 - uncovered / line.length),
        links.handover_s(chosen[:-1], chosen[1:]).tolist() if choices else [],
        None if with_fewer == inf else float(max(1 - with_fewer / line.length, 0)),
    )


class _Links:
    """The uncovered metres that each step of a chain costs, or infinity if the step is not allowed.

    `first` and `last` are for a site as that mast of the line. `between[j, w]` is from site `j - width + w` to `j`.
    """

    def __init__(self, survey: Survey, sites: Floats) -> None:
        self.survey, self._sites = survey, sites
        length, existing = survey.line.length, np.array(sorted(survey.line.existing))
        self._lost_ahead = survey.lost_at(sites)
        self._lost_behind = survey.mirrored.lost_at(length - sites)
        # A handover starts past half way, so a neighbour is less than twice as far as the signal lasts.
        index = np.arange(len(sites))
        self.width = max(
            int((np.searchsorted(sites, 2 * self._lost_ahead - sites, "right") - index).max()) - 1, 1
        )
        if self.width * len(sites) > MAX_PAIRS:
            raise InputError.of(
                "a mast reaches too many candidate sites to try them all", "Give a longer --step."
            )
        # No step may pass over an existing mast.
        before, up_to = np.searchsorted(existing, sites, "left"), np.searchsorted(existing, sites, "right")
        evenness = _TOLERANCE / 2 / length**2

        first = survey.uncovered(np.array([-inf]), sites) + 2 * evenness * sites**2
        last = survey.uncovered(sites, np.array([inf])) + 2 * evenness * (length - sites) ** 2
        self.first = np.where((self._lost_behind >= length) & (before == 0), first, inf)
        self.last = np.where((self._lost_ahead >= length) & (up_to == len(existing)), last, inf)
        self.between = np.empty((len(sites), self.width))
        for row in range(0, len(sites), _ROWS):
            right = index[row : row + _ROWS, None]
            left = np.maximum(right + np.arange(-self.width, 0), 0)
            apart_s = survey.clock(sites[right]) - survey.clock(sites[left])
            # Masts that are closer than a handover lasts would start the next before it was over.
            in_time = np.minimum(self.handover_s(left, right), apart_s) >= survey.needs.handover_s - 1e-9
            allowed = in_time & (right + np.arange(-self.width, 0) >= 0) & (before[right] == up_to[left])
            cost = survey.uncovered(sites[left], sites[right]) + evenness * (sites[right] - sites[left]) ** 2
            self.between[row : row + _ROWS] = np.where(allowed, cost, inf)

    def handover_s(self, left: np.ndarray, right: np.ndarray) -> Floats:
        """Between the sites with these numbers, in the worse direction."""
        up, down, sites = self.survey, self.survey.mirrored, self._sites
        starts_up = up.handover_starts(sites[left], sites[right])
        starts_down = down.handover_starts(up.line.length - sites[right], up.line.length - sites[left])
        return np.minimum(
            up.clock(self._lost_ahead[left]) - up.clock(starts_up),
            down.clock(self._lost_behind[right]) - down.clock(starts_down),
        )

    def check_possible(self, allowed: float) -> None:
        """Find the best chain of any number of masts, and say what is wrong if even that will not do."""
        costs = np.concatenate([np.full(self.width, inf), self.first])
        for site, row in enumerate(self.between):
            costs[self.width + site] = min(self.first[site], (costs[site : site + self.width] + row).min())
        costs, needs = costs[self.width :], self.survey.needs
        least = (costs + self.last).min()
        if least == inf:
            reached = self._sites[costs < inf]
            cause = "no site can be the first mast: its signal must reach km 0"
            if len(reached):
                cause = (
                    f"no mast can follow the one at km {reached[-1] / 1000:g} with {needs.handover_s:g} s "
                    "for a handover, and its signal does not reach the end"
                )
            fix = "Allow more sites there, raise --power, or lower --speed or --handover."
            raise InputError.of(cause, fix)
        if least > allowed:
            best = np.floor(max(1 - least / self.survey.line.length, 0) * 10_000) / 100
            cause = (
                f"however many masts there are, they cover only {best:g}% of the line with the fading margin"
            )
            raise InputError.of(cause, "Allow more sites, raise --power, or lower --coverage.")
