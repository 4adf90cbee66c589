"""What a scenario can expect of a train's motion, its authority and its radio link."""

from dataclasses import dataclass

from ..rigs import Rig
from .result import Failure
from .steps import Expect, Step, StepFailed

MEASURES = ("on", "authority-ends-on", "above", "below")


@dataclass(frozen=True)
class ExpectOfTrain(Expect):
    """`state` is the same in words."""

    measure: str = ""
    element: str = ""
    kmh: float = 0

    def _holds(self, rig: Rig) -> bool:
        train = rig.plant.trains.get(self.name)
        if train is None:
            return False
        if self.measure == "on":
            return train.pieces[-1].element == self.element
        if self.measure == "authority-ends-on":
            return _authority_ends_on(rig, self.name) == self.element
        return train.speed * 3.6 > self.kmh if self.measure == "above" else train.speed * 3.6 < self.kmh

    def _seen(self, rig: Rig) -> tuple[str, ...]:
        train = rig.plant.trains.get(self.name)
        if train is None:
            return ("gone",)
        where = f"on {train.pieces[-1].element} at {train.speed * 3.6:.0f} km/h"
        if self.measure != "authority-ends-on":
            return (where,)
        end = _authority_ends_on(rig, self.name)
        return f"authorised to {end}" if end else "unauthorised", where


def _authority_ends_on(rig: Rig, name: str) -> str | None:
    covered = rig.cab(name).train.authorised_over(rig.plant)
    return covered[-1] if covered else None


@dataclass(frozen=True)
class RadioRejected(Step):
    """One end of a train's link has counted a rejection, or a loss, since the train was placed."""

    train: str
    end: str
    cause: str
    within_ms: int
    acts = False

    def run(self, rig: Rig) -> None:
        cab = rig.cab(self.train)
        assert rig.line
        link = (cab.end if self.end == "train" else rig.line.centre.ends[self.train]).link

        def counts() -> dict[str, int]:
            return {**link.rejected, "lost": link.lost, "timeouts": link.timeouts}

        if not rig.run_until(lambda: counts()[self.cause], self.within_ms):
            counted = ", ".join(f"{cause} {number}" for cause, number in counts().items() if number)
            expected = f"the {self.end}'s end of the radio link of train {self.train} to count '{self.cause}'"
            raise StepFailed(Failure(expected, f"it has counted {counted or 'nothing'}"))

    def lag_ms(self, rig: Rig) -> int:
        return 0
