"""What running a scenario found. Reports are made from this alone. Times count from the scenario's start."""

from dataclasses import dataclass, field
from enum import StrEnum

from routelock.reading import Place

from ..journeys import Journey
from ..rigs.network import Datagram
from ..trace import Row


class Outcome(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    NOT_RUN = "not run"


@dataclass(frozen=True)
class Measurement:
    """How long something took, against the limits that the scenario set."""

    what: str
    measured_ms: int
    at_most_ms: int
    at_least_ms: int = 0


@dataclass(frozen=True)
class Failure:
    expected: str
    observed: str
    explanation: tuple[str, ...] = ()
    """The logic's own account."""

    def __str__(self) -> str:
        return "\n".join(
            (f"expected {self.expected}, but {self.observed}", *(f"  {why}" for why in self.explanation))
        )


@dataclass(frozen=True)
class StepResult:
    place: Place
    text: str
    outcome: Outcome
    started_ms: int = 0
    ended_ms: int = 0
    measurement: Measurement | None = None
    failure: Failure | None = None
    reason: str = ""
    """Why this rig could not run it."""


@dataclass
class Result:
    name: str
    file: str
    steps: list[StepResult]
    """Every step. Those after a failure, or after one that the rig cannot do, are not run."""
    elapsed_ms: int = 0
    """On the rig's clock."""
    wall_s: float = 0
    rows: dict[Row, list[tuple[int, str]]] = field(default_factory=dict)
    """See `Trace`."""
    events: list[tuple[int, str]] = field(default_factory=list)
    routes: dict[str, set[str]] = field(default_factory=dict)
    """What was seen of each route: the states that it took, and `refused`."""
    capture: list[Datagram] = field(default_factory=list)
    journeys: list[Journey] = field(default_factory=list)
    """Of the equipped trains."""

    @property
    def stopped_at(self) -> StepResult | None:
        return next((step for step in self.steps if step.outcome is not Outcome.PASSED), None)

    @property
    def outcome(self) -> Outcome:
        return self.stopped_at.outcome if self.stopped_at else Outcome.PASSED

    @property
    def message(self) -> str:
        step = self.stopped_at
        return f"{step.place}: {step.text}\n{step.failure or step.reason}" if step else ""
