"""Telling what equipped trains do: their journeys for the charts, and a line for each thing that happens."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from math import inf
from weakref import WeakKeyDictionary

from routelock.line.cab import KMH
from routelock.line.onboard import Alarm, Cause

from ..journeys import Journeys, Sample
from ..plant import Plant
from ..plant.track import Piece
from .cab import Cab

_SAMPLE_MS = 1000
_SIGNALS_AHEAD = 3


@dataclass
class _Told:
    turns: int
    origin: float
    front: Piece
    sampled_at: float = -inf
    log_failed: bool = False
    causes: frozenset[Cause] = field(default_factory=frozenset)
    alarms: frozenset[Alarm] = field(default_factory=frozenset)


def describe(cab: Cab, plant: Plant) -> str:
    """For the console."""
    train, outputs, end = cab.train, cab.outputs, cab.train.authority_at(plant.now)
    words = [
        f"train {train.name}: on {train.pieces[-1].element} at {train.speed / KMH:.0f} km/h",
        f"permitted {outputs.permitted / KMH:.0f}",
    ]
    if cab.equipment.radio:
        words.append("no authority" if end is None else f"authority {max(end - train.head, 0):.0f} m")
    if cab.equipment.cab:
        words.append(f"cab {outputs.light}")
    if outputs.brake:
        words.append(f"braked ({', '.join(sorted(outputs.causes))})")
    return ", ".join((*words, *(f"alarm {alarm}" for alarm in sorted(outputs.alarms))))


class Log:
    def __init__(self, plant: Plant, journeys: Journeys, say: Callable[[str], None]) -> None:
        self._plant, self._journeys, self._say = plant, journeys, say
        self._told: WeakKeyDictionary[Cab, _Told] = WeakKeyDictionary()

    def follow(self, cab: Cab, mode: str) -> None:
        train, outputs = cab.train, cab.outputs
        told = self._told.get(cab)
        if told is None or told.turns != train.turns:
            told = self._told[cab] = _Told(train.turns, train.head, train.pieces[-1])
        causes = outputs.causes - {Cause.STARTING}
        if self._plant.now - told.sampled_at >= _SAMPLE_MS or causes != told.causes:
            told.sampled_at = self._plant.now
            self._journeys.record(train.name, self._sample(cab, told.origin, bool(causes), mode))
            self._journeys.current[train.name].ahead = tuple(
                islice(self._signals_ahead(cab, told.origin), _SIGNALS_AHEAD)
            )
        if told.front is not train.pieces[-1]:
            self._mark_signals(cab, told)
        if causes != told.causes:
            what = f"brake applied: {', '.join(sorted(causes))}" if causes else "brake released"
            self._say(f"train {train.name}: {what}")
        for alarm in sorted(outputs.alarms ^ told.alarms):
            self._say(f"train {train.name}: {'alarm' if alarm in outputs.alarms else 'cleared'}: {alarm}")
        if cab.unit.log and cab.unit.log.failure and not told.log_failed:
            told.log_failed = True
            self._say(f"train {train.name}: its CAN log has ended: {cab.unit.log.failure.strerror}")
        told.causes, told.alarms = causes, outputs.alarms

    def _sample(self, cab: Cab, origin: float, braking: bool, mode: str) -> Sample:
        train, outputs, end = cab.train, cab.outputs, cab.train.authority_at(self._plant.now)
        return Sample(
            self._plant.now,
            train.head - origin,
            train.speed / KMH,
            outputs.permitted / KMH,
            None if end is None else end - origin,
            braking,
            cab.age_ms,
            outputs.light,
            train.pieces[-1].element,
            train.authorised_over(self._plant),
            mode if cab.equipment.radio else "",
        )

    def _signals_ahead(self, cab: Cab, origin: float) -> Iterator[tuple[float, str]]:
        return ((place - origin, signal.name) for place, signal in cab.train.signals_ahead(self._plant))

    def _mark_signals(self, cab: Cab, told: _Told) -> None:
        train = cab.train
        for piece in train.pieces:
            signal = self._plant.station.signal_at.get((piece.rear, piece.element))
            if signal and signal.main and piece.start > told.front.start:
                self._journeys.mark(train.name, piece.start - told.origin, signal.name)
        told.front = train.pieces[-1]
