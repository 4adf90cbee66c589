"""The steps of a scenario, and what each does on a rig."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

from micropython_oc.link import TIMEOUT_MS
from routelock.boards.configuration import DEBOUNCE_MS
from routelock.central import Command, Key, RouteState, Verb
from routelock.reading import format_duration
from routelock.station import Position

from ..equipment import Equipment
from ..faults import FIELD, ON_TRAINS, Fault, Refused
from ..plant import EquippedTrain, Train
from ..rigs import Rig
from .observe import holds, observe
from .result import Failure, Measurement

_RENEWAL_MS = 500


class StepFailed(Exception):
    def __init__(self, failure: Failure, measurement: Measurement | None = None) -> None:
        super().__init__(failure)
        self.failure = failure
        self.measurement = measurement


class Step(ABC):
    acts: ClassVar[bool] = True
    """Whether it does something, and so first lets the controller hear of the steps before it."""

    @abstractmethod
    def run(self, rig: Rig) -> Measurement | None:
        """Raises `StepFailed`, `Refused` or `Unsupported`."""

    def lag_ms(self, rig: Rig) -> int:
        """How long the controller may take to know what this step did or saw."""
        return DEBOUNCE_MS + 4 * rig.design.station.timers.cycle + rig.slack_ms

    @property
    def claims_violation(self) -> bool:
        return False


@dataclass(frozen=True)
class Give(Step):
    """An operator's command, which must be accepted or must be refused."""

    command: Command
    refused: bool = False
    because: str = ""

    def run(self, rig: Rig) -> None:
        reply = rig.command(self.command)
        reasons = tuple(map(str, reply.reasons))
        said = not reply.accepted and self.because.casefold() in "; ".join(reasons).casefold()
        if not (said if self.refused else reply.accepted):
            expected = (
                "refused" + (self.because and f" because '{self.because}'") if self.refused else "accepted"
            )
            observed = "it was accepted" if reply.accepted else "it was refused"
            raise StepFailed(Failure(f"'{self.command}' to be {expected}", observed, reasons))

    def lag_ms(self, rig: Rig) -> int:
        return 0


@dataclass(frozen=True)
class KeepCalling(Step):
    """The operator holds the calling-on button for a time, while later steps run."""

    command: Command
    for_ms: int

    def run(self, rig: Rig) -> None:
        until = rig.now + self.for_ms
        Give(self.command).run(rig)

        def renew() -> None:
            state = rig.values.get(Key("Routes", self.command.target, "State"))
            if rig.now <= until and state not in (RouteState.FREE, RouteState.CANCELLING):
                rig.press(self.command)
                rig.later(_RENEWAL_MS, renew)

        rig.later(_RENEWAL_MS, renew)


@dataclass(frozen=True)
class Race(Step):
    """Conflicting routes requested in one cycle. Exactly one must be granted."""

    routes: tuple[str, ...]

    def run(self, rig: Rig) -> None:
        replies = rig.commands([Command(Verb.SET, route) for route in self.routes])
        if (granted := sum(reply.accepted for reply in replies)) != 1:
            told = (f"{route}: {reply}" for route, reply in zip(self.routes, replies, strict=True))
            raise StepFailed(Failure("one request to be granted", f"{granted} were", tuple(told)))


@dataclass(frozen=True)
class Expect(Step):
    """Reach a state `within` a time but only `after` another, then keep it `for` a time."""

    kind: str
    name: str
    state: str
    within_ms: int = 0
    after_ms: int = 0
    for_ms: int = 0
    acts = False

    def run(self, rig: Rig) -> Measurement | None:
        is_so = partial(self._holds, rig)
        started = rig.now
        reached = rig.run_until(is_so, self.within_ms)
        took = rig.now - started
        what = f"{self.kind} {self.name} {self.state}"
        measurement = Measurement(what, took, self.within_ms, self.after_ms) if self.within_ms else None
        if not reached:
            raise self._failed(rig, "within", self.within_ms, took, measurement)
        if took < self.after_ms:
            raise self._failed(rig, "no sooner than", self.after_ms, took, measurement)
        if rig.run_until(lambda: not is_so(), self.for_ms):
            raise self._failed(rig, "for", self.for_ms, rig.now - started - took, measurement)
        if self.claims_violation:
            rig.monitor.violations[:] = [seen for seen in rig.monitor.violations if seen.rule != self.name]
        return measurement

    def lag_ms(self, rig: Rig) -> int:
        return super().lag_ms(rig) if self.kind in ("point", "train", "crossing") else 0

    @property
    def claims_violation(self) -> bool:
        return (self.kind, self.state) == ("monitor", "raised")

    def _holds(self, rig: Rig) -> bool:
        return holds(rig, self.kind, self.name, self.state)

    def _seen(self, rig: Rig) -> tuple[str, ...]:
        return observe(rig, self.kind, self.name)

    def _failed(
        self, rig: Rig, word: str, limit: int, took: int, measurement: Measurement | None
    ) -> StepFailed:
        first, *others = dict.fromkeys(self._seen(rig))
        expected = f"{self.kind} {self.name} to be {self.state}" + (
            f" {word} {format_duration(limit)}" if limit else ""
        )
        observed = f"after {format_duration(took)} " * bool(limit) + f"it was {first}"
        observed += f" ({', '.join(others)})" if others else ""
        why = list(map(str, rig.why_at_stop(self.name))) if self.kind == "signal" and first == "stop" else []
        return StepFailed(
            Failure(expected, observed, (*why, *(f"alarm: {alarm}" for alarm in rig.alarms))), measurement
        )


@dataclass(frozen=True)
class Rejected(Step):
    """One end of a link has counted a rejection, or a loss, since the scenario began."""

    board: str
    end: str
    cause: str
    within_ms: int
    acts = False

    def run(self, rig: Rig) -> None:
        def counts() -> dict[str, int]:
            return rig.counters().get(self.board, {}).get(self.end, {})

        before = rig.counters_at_start.get(self.board, {}).get(self.end, {}).get(self.cause, 0)
        if not rig.run_until(lambda: counts().get(self.cause, 0) > before, self.within_ms):
            counted = ", ".join(f"{cause} {number}" for cause, number in counts().items() if number)
            expected = f"the {self.end}'s end of link {self.board} to count '{self.cause}'"
            raise StepFailed(Failure(expected, f"it has counted {counted or 'nothing'}"))

    def lag_ms(self, rig: Rig) -> int:
        return 0


@dataclass(frozen=True)
class Wait(Step):
    ms: int
    acts = False

    def run(self, rig: Rig) -> None:
        rig.wait(self.ms)


@dataclass(frozen=True)
class Occupy(Step):
    section: str
    occupied: bool

    def run(self, rig: Rig) -> None:
        rig.plant.occupy(self.section, self.occupied)


@dataclass(frozen=True)
class Switch(Step):
    spare_input: str
    on: bool

    def run(self, rig: Rig) -> None:
        rig.switch(self.spare_input, self.on)


@dataclass(frozen=True)
class Move(Step):
    """Staff on the ground move a point that is on local control."""

    point: str
    to: Position

    def run(self, rig: Rig) -> None:
        if not holds(rig, "point", self.point, "local"):
            raise Refused(f"point {self.point} is not on local control")
        rig.plant.move_by_hand(self.point, self.to)


@dataclass(frozen=True)
class Break(Step):
    fault: Fault
    for_ms: int = 0
    """If given, the target is repaired after this long, while later steps run."""

    def run(self, rig: Rig) -> None:
        rig.inject(self.fault)
        if self.for_ms:
            rig.later(self.for_ms, partial(rig.repair, self.fault.target, self.fault.name))

    def lag_ms(self, rig: Rig) -> int:
        if self.fault.target in ON_TRAINS:
            return 0
        return super().lag_ms(rig) + (0 if self.fault.target in FIELD else TIMEOUT_MS)


@dataclass(frozen=True)
class Repair(Step):
    target: str
    name: str

    def run(self, rig: Rig) -> None:
        rig.repair(self.target, self.name)

    def lag_ms(self, rig: Rig) -> int:
        return super().lag_ms(rig) + (0 if self.target in (*FIELD, *ON_TRAINS) else 2 * TIMEOUT_MS)


@dataclass(frozen=True)
class AddTrain(Step):
    name: str
    on: str
    towards: str
    length: float
    speed: float
    distance: float | None = None
    stops: tuple[tuple[str, int], ...] = ()
    equipment: Equipment | None = None

    def run(self, rig: Rig) -> None:
        kind = EquippedTrain if self.equipment else Train
        train = rig.plant.add_train(
            self.name, self.on, self.towards, self.length, self.speed, self.distance, kind
        )
        if self.equipment and isinstance(train, EquippedTrain):
            rig.equip(train, self.equipment)
        train.stops.extend(self.stops)
        rig.tick()  # It sets off, so that a following step does not find it standing.


@dataclass(frozen=True)
class Drive(Step):
    """An order to a train's driver: `halt`, `resume`, `reverse` or `remove`."""

    order: str
    name: str

    def run(self, rig: Rig) -> None:
        train = rig.plant.trains.get(self.name)
        if train is None:
            raise Refused(f"train {self.name} has left the layout")
        if self.order == "remove":
            rig.plant.remove_train(self.name)
        elif self.order != "reverse":
            train.halted = self.order == "halt"
        elif train.speed:
            raise Refused(f"train {self.name} is moving: halt it, and expect it standing, before it reverses")
        else:
            train.reverse()
        rig.tick()
