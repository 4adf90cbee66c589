"""A train, and the driver who obeys what the lamps show."""

from collections import deque
from collections.abc import Iterator
from copy import copy
from enum import Enum, auto
from itertools import chain, takewhile, tee
from math import inf, sqrt
from typing import TYPE_CHECKING

from routelock.station import BUFFER, LINE, Signal

from .track import OFF_THE_RAILS, Piece

if TYPE_CHECKING:
    from .plant import Plant

ACCELERATION = 0.8
BRAKING = 0.9
EMERGENCY_BRAKING = 1.2
"""All in m/s². A signal that falls to stop within the emergency braking distance is overrun."""
SHUNTING_SPEED = 25 / 3.6
STANDOFF = 3.0
"""Metres short of a signal, a buffer or another vehicle at which a driver stops."""


class Authority(Enum):
    NONE = auto()
    """Placed or reversed: it draws up to the next signal of any kind, on sight."""
    TRAIN = auto()
    """Past a main signal: it ignores shunt signals, and trusts the track to be clear."""
    SHUNT = auto()
    """Past a white light: it obeys every signal, and drives on sight."""
    CALLED_ON = auto()
    """Past a calling-on aspect: it ignores shunt signals, and drives on sight."""


class Train:
    def __init__(self, name: str, pieces: list[Piece], head: float, length: float, top_speed: float) -> None:
        self.name = name
        self.pieces = deque(pieces)
        """What it stands on, from tail to head."""
        self.head = head
        self.length = length
        self.top_speed = top_speed
        self.speed = 0.0
        self.authority = Authority.NONE
        self.halted = False
        """It brakes and stands: when told to, after overrunning a signal, or after an accident."""
        self.overran: str | None = None
        self.stops: deque[tuple[str, int]] = deque()
        """The tracks at whose far end it is yet to call, in order, each with the milliseconds that it stands."""
        self._stood = 0.0
        self._way: Iterator[Piece] = iter(())
        self._way_from: tuple[Piece, int] | None = None

    @property
    def gone(self) -> bool:
        return self.pieces[0].element == LINE and self.pieces[0].end == inf

    def reverse(self) -> None:
        self.pieces = deque(piece.reversed() for piece in reversed(self.pieces))
        self.head = self.length - self.head
        self.speed, self.authority, self.halted = 0, Authority.NONE, False

    def extent(self, piece: Piece) -> tuple[float, float] | None:
        """The stretch that it covers of the element under someone else's `piece`, in that piece's metres."""
        for own in self.pieces:
            if own.element == piece.element:
                near, far = (
                    max(self.head - self.length, own.start) - own.start,
                    min(self.head, own.end) - own.start,
                )
                if (own.rear, own.onward) == (piece.rear, piece.onward):
                    return piece.start + near, piece.start + far
                if (own.rear, own.onward) == (piece.onward, piece.rear):
                    return piece.end - far, piece.end - near
                return piece.start, piece.end  # On the other road of a point or a diamond.
        return None

    def way(self, plant: "Plant", to: float = inf) -> Iterator[Piece]:
        """The pieces of the layout from its head on, as the rails now lie, that begin before a place."""
        front = self.pieces[-1]
        if (front, plant.points_version) != self._way_from:
            self._way_from = front, plant.points_version
            onward = chain([front], plant.rails.beyond(front.element, front.onward, front.end))
            (self._way,) = tee(onward if front.element in plant.station.elements else (), 1)
        # A copy of a tee goes over what has been worked out already, and then on from there.
        return takewhile(lambda piece: max(piece.start, self.head) < to, copy(self._way))

    def signals_ahead(self, plant: "Plant", to: float = inf) -> Iterator[tuple[float, Signal]]:
        """The main signals along its way, each with its place."""
        for piece in self.way(plant, to):
            if (signal := plant.station.signal_at.get((piece.element, piece.onward))) and signal.main:
                yield piece.end, signal

    def way_to_signal(self, plant: "Plant") -> list[Piece]:
        """Up to the next main signal, or as far as the track goes."""
        return list(self.way(plant, next((place for place, _ in self.signals_ahead(plant)), inf)))

    def advance(self, plant: "Plant", seconds: float) -> bool:
        """Drive for a moment. True if that changed the elements that it stands on."""
        self._drive(plant, seconds)
        self.head += self.speed * seconds
        if self.stops and self._is_at_stop():
            self._stood += seconds * 1000
            if self._stood >= self.stops[0][1]:
                self.stops.popleft()
                self._stood = 0

        moved = False
        while self.head > (front := self.pieces[-1]).end:
            self._pass_joint(plant, front)
            self.pieces.append(plant.rails.piece(front.element, front.onward, front.end))
            moved = True
        while self.pieces[0].end <= self.head - self.length:
            self.pieces.popleft()
            moved = True
        return moved

    def _is_at_stop(self) -> bool:
        return self.stops[0][0] == self.pieces[-1].element and not self.speed

    def _drive(self, plant: "Plant", seconds: float) -> None:
        self._drive_up_to(*self._look_ahead(plant), self.top_speed, seconds)

    def _drive_up_to(self, stop: float, vehicle: float, limit: float, seconds: float) -> None:
        room = 0 if self.halted else max(min(stop, vehicle) - STANDOFF - self.head, 0)
        if self.authority in (Authority.SHUNT, Authority.CALLED_ON):
            limit = min(limit, SHUNTING_SPEED)
        wanted = min(limit, sqrt(2 * BRAKING * room), self.speed + ACCELERATION * seconds)
        self.speed = max(wanted, self.speed - EMERGENCY_BRAKING * seconds)
        if vehicle - STANDOFF <= self.head:  # Driving on sight is taken to succeed.
            self.speed = 0

    def _pass_joint(self, plant: "Plant", front: Piece) -> None:
        if front.onward in (BUFFER, OFF_THE_RAILS):
            self.speed, self.halted = 0, True
        elif authority := self._authority_beyond(plant, front, self.authority):
            self.authority = authority
            if signal := plant.station.signal_at.get((front.element, front.onward)):
                head = plant.signals[signal.name]
                head.taken_by = self if signal.name in plant.permissive else None
        else:
            self.overran, self.halted = plant.station.signal_at[front.element, front.onward].name, True

    def _look_ahead(self, plant: "Plant") -> tuple[float, float]:
        """Where it must stop for a signal or a buffer, and where for a vehicle that the driver can see."""
        horizon = self.head + self.speed**2 / (2 * BRAKING) + self.speed + 2 * STANDOFF
        front = self.pieces[-1]
        authority: Authority | None = self.authority
        for piece in chain([front], plant.rails.beyond(front.element, front.onward, front.end)):
            assert authority
            vehicle = inf
            for other in plant.trains_on.get(piece.element, ()):
                on_sight = authority is not Authority.TRAIN or other.authority is Authority.SHUNT
                if (
                    other is not self
                    and on_sight
                    and (extent := other.extent(piece))
                    and extent[1] > self.head
                ):
                    vehicle = min(vehicle, extent[0])
            ends_here = piece.onward == BUFFER or (self.stops and self.stops[0][0] == piece.element)
            authority = None if ends_here else self._authority_beyond(plant, piece, authority)
            if authority is None or vehicle < inf or piece.end > horizon:
                return inf if authority else piece.end, vehicle
        return inf, inf

    def _authority_beyond(self, plant: "Plant", piece: Piece, authority: Authority) -> Authority | None:
        """What a driver holds once past the end of a piece. None if a signal there forbids it."""
        signal = plant.station.signal_at.get((piece.element, piece.onward))
        if signal is None or (authority in (Authority.TRAIN, Authority.CALLED_ON) and not signal.main):
            return authority
        head = plant.signals[signal.name]
        if head.aspect == "calling-on" and not head.taken_by:
            return Authority.CALLED_ON
        return (
            None
            if head.taken_by
            else {"proceed": Authority.TRAIN, "shunt": Authority.SHUNT}.get(head.meaning)
        )
