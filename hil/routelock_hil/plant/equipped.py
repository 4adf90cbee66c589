"""A train with an onboard unit: its brake valve, what its cab shows, and a driver who may fail."""

from math import inf
from typing import TYPE_CHECKING

from routelock.station import SignalKind

from .track import Piece
from .train import ACCELERATION, EMERGENCY_BRAKING, Authority, Train

if TYPE_CHECKING:
    from .plant import Plant

# In m/s: how far the driver keeps below the permitted speed, and the least that is worth moving at.
_UNDER = 0.4
_CRAWL = 0.3
_GLANCE_MS = 200
_SIGHT = 400.0
_ON_SIGHT = 40 / 3.6
"""At this speed or less, a driver can confirm so many metres to be free."""
_COUPLING = 1.0
_PLATFORM_END = 25.0


class EquippedTrain(Train):
    """Whoever works its unit sets the first group of attributes. Until then the brake is on."""

    def __init__(self, name: str, pieces: list[Piece], head: float, length: float, top_speed: float) -> None:
        super().__init__(name, pieces, head, length, top_speed)
        self.braked = True
        self.permitted = 0.0
        self.needs_authority = True
        self.authority_end: float | None = None
        """Where the movement authority that it holds ends, measured as `head` is."""
        self.authority_came = self.authority_lapses = 0
        self.close_up = False
        """The authority leads past block signals at stop."""

        self.faults: set[str] = set()
        """Its own and its driver's."""
        self.passed_at_stop = False
        """Whether the last main signal was such a one."""
        self.turns = 0
        self._placed = True
        self._glance_at = 0
        self._in_view = inf, inf

    @property
    def complete(self) -> bool:
        """What its integrity monitor says."""
        return not self.faults & {"divided", "integrity-unknown"}

    def authority_at(self, now: int) -> float | None:
        """Where its authority ends, unless it has none or that has lapsed."""
        return self.authority_end if now < self.authority_lapses else None

    def authorised_over(self, plant: "Plant") -> tuple[str, ...]:
        """The elements from the one under its head to the one on which its authority ends."""
        end = self.authority_at(plant.now)
        return (
            () if end is None else tuple(each.element for each in self.way(plant, max(end, self.head + 0.01)))
        )

    def reverse(self) -> None:
        super().reverse()
        self.turns += 1
        self.authority_end, self.permitted, self.close_up = None, 0, False
        self._placed, self._glance_at = True, 0

    def divide(self, name: str) -> Train:
        """Its rear half comes away, and brakes to a stand by itself."""
        self.length /= 2
        head, length = self.head - self.length - _COUPLING, max(self.length - _COUPLING, 0.1)
        pieces = [piece for piece in self.pieces if piece.start < head and piece.end > head - length]
        wagons = Train(name, pieces or [self.pieces[0]], head, length, 0)
        wagons.speed, wagons.authority, wagons.halted = self.speed, Authority.TRAIN, True
        while self.pieces[0].end <= self.head - self.length:
            self.pieces.popleft()
        return wagons

    def seen_free(self, plant: "Plant") -> float:
        """Metres ahead, within its own section, that the driver can vouch for.

        Whoever has just placed or turned a train has looked along all of that section.
        """
        front, station = self.pieces[-1], plant.station
        if self.speed > _ON_SIGHT or "asleep" in self.faults or front.element not in station.elements:
            return 0
        section, free = station.section_of(front.element), self.head
        for piece in self.way(plant):
            if station.section_of(piece.element) != section or plant.sections[section].vehicle:
                break
            extents = (
                other.extent(piece) for other in plant.trains_on.get(piece.element, ()) if other is not self
            )
            free = min([piece.end, *(extent[0] for extent in extents if extent and extent[1] > self.head)])
            if free < piece.end:
                break
        return max(min(free - self.head, inf if self._placed else _SIGHT), 0)

    def _is_at_stop(self) -> bool:
        """Waiting further back, for an authority or for the brake, is not calling there."""
        return super()._is_at_stop() and self.pieces[-1].end - self.head < _PLATFORM_END

    def _drive(self, plant: "Plant", seconds: float) -> None:
        self._placed &= not self.speed
        faults = self.faults
        if "brake-failed" in faults and self.speed:
            return
        if self.braked:
            self.speed = max(self.speed - EMERGENCY_BRAKING * seconds, 0)
        elif "asleep" in faults:
            pass  # The controller stays where it was.
        elif "overspeeding" in faults and not self.halted and (self.speed or self.permitted):
            self.speed = min(self.speed + ACCELERATION * seconds, self.top_speed)
        else:
            if plant.now >= self._glance_at:
                self._glance_at, self._in_view = plant.now + _GLANCE_MS, self._look_ahead(plant)
            wanted = self.permitted - _UNDER
            self._drive_up_to(*self._in_view, min(self.top_speed, wanted) if wanted > _CRAWL else 0, seconds)

    def _pass_joint(self, plant: "Plant", front: Piece) -> None:
        signal = plant.station.signal_at.get((front.element, front.onward))
        if signal and signal.main:
            self.passed_at_stop = signal.name not in plant.permissive and self._is_led_past(plant, front)
        super()._pass_joint(plant, front)

    def _authority_beyond(self, plant: "Plant", piece: Piece, authority: Authority) -> Authority | None:
        """The driver obeys the lamps as well as the unit, but for a block signal that the authority leads past."""
        if self._is_led_past(plant, piece):
            return Authority.TRAIN
        return super()._authority_beyond(plant, piece, authority)

    def _is_led_past(self, plant: "Plant", piece: Piece) -> bool:
        signal = self.close_up and plant.station.signal_at.get((piece.element, piece.onward))
        return bool(signal and signal.kind is SignalKind.BLOCK and (self.authority_end or -inf) > piece.end)
