"""What an equipped train must keep to, and what no authority may cover."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import inf

from routelock.station import SignalKind

from ..plant import EquippedTrain, Plant
from ..plant.track import OFF_THE_RAILS, Piece
from ..plant.train import EMERGENCY_BRAKING
from .danger import Danger

_EVERY_MS = 200
_BRAKE_LAG_S = 2.0
"""From an authority being cut short until the train must be braking fully."""
_NEWS_MS = 15_000
"""An authority that comes this long after a danger arose must allow for it: no older frame is accepted."""
# A driver has 6 s of whistle, in which the train can gain 18 km/h, and the brake then needs 5 s to take that off.
_OVERSPEEDS = ((5, 13_000), (25, 0))
_ROUNDING = 0.5
_STOPPING_ERROR = 2.0
"""Both in metres."""


@dataclass
class _Watch:
    turns: int
    may_reach: float
    end: float = -inf
    since: dict[str, int] = field(default_factory=dict)
    """When each thing that is wrong within its authority was first seen there."""


class EquippedTrains:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._watches: dict[EquippedTrain, _Watch] = {}
        self._due = 0
        self._dangers: list[Danger] = []

    def dangers(self) -> list[Danger]:
        plant = self._plant
        if plant.now >= self._due:
            self._due = plant.now + _EVERY_MS
            trains = (train for train in plant.trains.values() if isinstance(train, EquippedTrain))
            self._watches = {train: self._watch(train) for train in trains}
            self._dangers = [danger for pair in self._watches.items() for danger in self._judge(*pair)]
        return self._dangers

    def _watch(self, train: EquippedTrain) -> _Watch:
        watch = self._watches.get(train)
        return watch if watch and watch.turns == train.turns else _Watch(train.turns, train.head)

    def _judge(self, train: EquippedTrain, watch: _Watch) -> Iterator[Danger]:
        plant = self._plant
        yield from self._overspeed(train)
        if not train.needs_authority:
            return
        end = train.authority_at(plant.now)
        if end is None:
            end = -inf
        if end != watch.end:
            # One that is cut short, or lapses, binds the train only as soon as it can stop.
            stop = train.head + train.speed * _BRAKE_LAG_S + train.speed**2 / (2 * EMERGENCY_BRAKING)
            watch.end, watch.may_reach = end, max(end, min(watch.may_reach, stop + _STOPPING_ERROR))
        if train.head > watch.may_reach + _ROUNDING:
            yield Danger("overrun", f"train {train.name} ran past the end of its authority")

        covered = list(train.way(plant, end))
        for piece in covered:
            if piece.element in plant.moving_points:
                text = f"point {piece.element} moved within the authority of train {train.name}"
                yield Danger("unsafe authority", text)
        wrong = (what for piece in covered for what in self._wrong(train, piece, end, watch))
        watch.since = {what: watch.since.get(what, plant.now) for what in wrong}
        for what, since in watch.since.items():
            if train.authority_came - since >= _NEWS_MS:
                yield Danger("unsafe authority", f"the authority of train {train.name} leads {what}")

    def _overspeed(self, train: EquippedTrain) -> Iterator[Danger]:
        if train.speed:
            limit = min(self._plant.station.speed_limit(each.element, each.position) for each in train.pieces)
            for excess, allowed_ms in _OVERSPEEDS:
                if train.speed * 3.6 > limit + excess:
                    text = f"train {train.name} ran more than {excess} km/h over its limit of {limit:g}"
                    yield Danger("overspeed", text, allowed_ms)

    def _wrong(self, train: EquippedTrain, piece: Piece, end: float, watch: _Watch) -> Iterator[str]:
        plant, station = self._plant, self._plant.station
        for other in plant.trains_on.get(piece.element, ()):
            extent = other is not train and other.extent(piece)
            if extent and extent[0] < end and extent[1] > train.head:
                yield f"into train {other.name}"
        section = station.section_of(piece.element)
        into, circuit = f"into occupied section {section}", plant.sections[section]
        # A vehicle that came while a train was there is hidden. One that was there first is not.
        if circuit.vehicle and (not circuit.trains or into in watch.since):
            yield into
        machine = plant.points.get(piece.element)
        if machine and (piece.onward == OFF_THE_RAILS or machine.lie != piece.position):
            yield f"over point {piece.element}, which does not lie for it"
        signal = station.signal_at.get((piece.element, piece.onward))
        if signal and signal.main and piece.end < end and signal.name not in plant.permissive:
            on_plain_line = signal.kind is SignalKind.BLOCK and signal.ahead in station.lines
            if not (on_plain_line and train.close_up):
                yield f"past signal {signal.name} at stop"
