"""Point machines, train detection, barriers and spares, as their wires see them."""

from routelock.boards.wires import CONTACT, COUNTING, MOTOR, RELEASE, REMOTE
from routelock.station import Position

from ..faults import ELECTRICAL, Fault
from .track_relays import TrackRelays

THROW_MS = 4000
BARRIER_MS = 6000


class Device:
    def __init__(self) -> None:
        self.faults: set[str] = set()

    @property
    def state(self) -> str:
        """In truth, and in a word."""
        raise NotImplementedError

    @property
    def restless(self) -> bool:
        """Whether time alone changes it."""
        return False

    def advance(self, now: int, ms: int) -> bool:
        """True if that changed anything that can be seen."""
        return False

    def drive(self, role: str, on: bool) -> None:
        raise NotImplementedError

    def sense(self, role: str) -> bool:
        raise NotImplementedError

    def inject(self, fault: Fault) -> None:
        self.faults.add(fault.kind)

    def repair(self) -> None:
        self.faults.clear()


class PointMachine(Device):
    def __init__(self) -> None:
        super().__init__()
        self.travel: float = 0
        """How far the blades are from plus (0) towards minus (1)."""
        self.throw_ms = THROW_MS
        self.stuck_on: set[Position] = set()
        self.driven: set[Position] = set()
        self.released = False
        """A hand point's electric lock."""

    @property
    def motor(self) -> set[Position]:
        return self.driven | self.stuck_on

    @property
    def lie(self) -> Position | None:
        return {0.0: Position.PLUS, 1.0: Position.MINUS}.get(self.travel)

    @property
    def state(self) -> str:
        return self.lie or "none"

    @property
    def moving(self) -> bool:
        stuck = "jammed" in self.faults and self.lie is None
        return len(self.motor) == 1 and self.lie not in self.motor and not stuck

    @property
    def restless(self) -> bool:
        return self.moving

    def drive(self, role: str, on: bool) -> None:
        if role == RELEASE:
            self.released = on
        else:
            (self.driven.add if on else self.driven.discard)(Position(role.removesuffix(f"-{MOTOR}")))

    def sense(self, role: str) -> bool:
        if role == REMOTE:
            return "local-control" not in self.faults and not self.released
        if "no-detection" in self.faults:
            return False
        return "both-contacts" in self.faults or self.lie == role.removesuffix(f"-{CONTACT}")

    def advance(self, now: int, ms: int) -> bool:
        """Jammed blades leave their end, and stop there."""
        lie, step = self.lie, ms / self.throw_ms
        self.travel = min(max(self.travel + (step if Position.MINUS in self.motor else -step), 0), 1)
        return self.lie != lie or not self.moving

    def inject(self, fault: Fault) -> None:
        if fault.kind == "slow":
            self.throw_ms = fault.time
        elif fault.kind == "stuck-on":
            self.stuck_on.add(Position(fault.motor))
        elif fault.kind == "trailed":
            self.travel = 1 - round(self.travel)
        else:
            super().inject(fault)

    def repair(self) -> None:
        """Trailed blades stay where they were pushed."""
        super().repair()
        self.stuck_on.clear()
        self.throw_ms = THROW_MS


class TrackCircuit(Device):
    """Or a pair of axle counters."""

    def __init__(self) -> None:
        super().__init__()
        self.trains = 0
        self.vehicle = False
        """Something stands here that is no simulated train: a scenario's `occupy`."""
        self.relays: TrackRelays | None = None
        """Only with an electrical fault. Otherwise detection is perfect, and costs nothing."""
        self._chatter_ms = 0
        self._dropped = False
        self._disturbed = False
        self._uncounted = False

    @property
    def occupied(self) -> bool:
        """In truth, whatever the circuit says."""
        return self.vehicle or self.trains > 0

    @property
    def state(self) -> str:
        return "occupied" if self.occupied else "clear"

    @property
    def restless(self) -> bool:
        return bool(self._chatter_ms or self.relays)

    def advance(self, now: int, ms: int) -> bool:
        dropped, self._dropped = self._dropped, now % (self._chatter_ms or 1) < self._chatter_ms / 2
        return bool(self.relays and self.relays.measure(self.vehicle)) or dropped != self._dropped

    def drive(self, role: str, on: bool) -> None:
        """A reset makes the count zero, whatever stands in the section."""
        if on and self._disturbed:
            self._disturbed, self._uncounted = False, self.occupied

    def sense(self, role: str) -> bool:
        if self._uncounted and not self.occupied:  # More axles have left than were counted in.
            self._disturbed, self._uncounted = True, False
        if role == COUNTING or self._disturbed:
            return not self._disturbed
        unseen = self._uncounted or "loss-of-shunt" in self.faults
        clear = self.relays.clear if self.relays else not self.occupied
        return not (self._dropped or "stuck" in self.faults) and (clear or (unseen and self.occupied))

    def inject(self, fault: Fault) -> None:
        if fault.kind == "disturbed":
            self._disturbed = True
            return
        super().inject(fault)
        if fault.kind == "chattering":
            self._chatter_ms = fault.time
        elif fault.kind in ELECTRICAL:
            assert self.relays
            self.relays.spoil(fault, self.vehicle)

    def repair(self) -> None:
        """Only a reset ends a disturbance."""
        super().repair()
        self._chatter_ms, self._dropped, self.relays = 0, False, None


class Barriers(Device):
    """They fall, and the lights flash, unless a board holds them off."""

    def __init__(self, zone: list[TrackCircuit]) -> None:
        super().__init__()
        self._zone = zone
        self._driven: set[str] = set()
        self._height = 0

    @property
    def state(self) -> str:
        if not self._height:
            return "closed"
        return "open" if self._height == BARRIER_MS and "quiet" in self._driven else "warning"

    @property
    def restless(self) -> bool:
        return self._height != (BARRIER_MS if "raised" in self._driven else 0) and "jammed" not in self.faults

    def advance(self, now: int, ms: int) -> bool:
        state = self.state
        self._height = min(max(self._height + (ms if "raised" in self._driven else -ms), 0), BARRIER_MS)
        return self.state != state or not self.restless

    def finish_rising(self) -> bool:
        """False unless they are being raised."""
        if "raised" in self._driven:
            self._height = BARRIER_MS
        return "raised" in self._driven

    def drive(self, role: str, on: bool) -> None:
        (self._driven.add if on else self._driven.discard)(role)

    def sense(self, role: str) -> bool:
        if role == "down":
            return not self._height and "no-detection" not in self.faults
        return "stuck" not in self.faults and not any(section.occupied for section in self._zone)


class Spare(Device):
    """A switch on a spare input, or whatever a spare relay feeds."""

    on = False

    @property
    def state(self) -> str:
        return "on" if self.on else "off"

    def drive(self, role: str, on: bool) -> None:
        self.on = on

    def sense(self, role: str) -> bool:
        return self.on
