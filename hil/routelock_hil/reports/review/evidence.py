"""All that the document says, gathered before any of it is written."""

from collections import Counter
from dataclasses import dataclass, field, replace

from routelock.analysis.calc.hazard import Hazard
from routelock.analysis.proof import Proof, Verdict

from ...rigs import Design
from ...scenarios.result import Outcome, Result
from .frames import Frames


@dataclass
class Tests:
    """A group of tests. One that was chosen and has no result counts as not run."""

    chosen: list[str]
    available: int
    results: list[Result] = field(default_factory=list)

    def add(self, result: Result) -> None:
        """A whole line has tens of thousands, so only what the document uses is kept."""
        steps = [] if result.outcome is Outcome.PASSED else result.steps
        self.results.append(replace(result, steps=steps, rows={}, events=[], capture=[]))

    @property
    def outcomes(self) -> list[tuple[str, Outcome]]:
        reached = [result.outcome for result in self.results]
        rest = [Outcome.NOT_RUN] * (len(self.chosen) - len(reached))
        return list(zip(self.chosen, reached + rest, strict=True))

    @property
    def counts(self) -> Counter[Outcome]:
        return Counter(outcome for _, outcome in self.outcomes)

    @property
    def sampled(self) -> bool:
        return len(self.chosen) < self.available

    @property
    def passed(self) -> bool:
        return set(self.counts) == {Outcome.PASSED}

    def __str__(self) -> str:
        counts = self.counts
        shown = (outcome for outcome in Outcome if counts[outcome] or outcome is not Outcome.NOT_RUN)
        sample = f", in a random sample of {len(self.chosen):,} of {self.available:,}" * self.sampled
        return ", ".join(f"{counts[outcome]:,} {outcome}" for outcome in shown) + sample


@dataclass
class Evidence:
    design: Design
    facts: dict[str, str]
    """What identifies the files, the program and the run."""
    rig: str
    proof: Proof
    generated: Tests
    scenarios: Tests
    """The user's own, if any."""
    threats: Tests
    frames: Frames
    hazard: Hazard | None

    @property
    def sound(self) -> bool:
        """The proof holds, and every test that was chosen has passed."""
        groups = self.generated, self.threats, *([self.scenarios] if self.scenarios.chosen else [])
        return self.proof.verdict is Verdict.PROVED and all(tests.passed for tests in groups)
