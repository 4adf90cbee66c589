"""One equipped train's wiring: its sensors and radio into its unit, and the unit to the brake and the driver."""

from collections.abc import Iterator, Mapping
from math import inf
from pathlib import Path
from random import Random

from routelock.central import Key, Value
from routelock.line.block import Report, TrainEnd, Whereabouts
from routelock.line.cab import KMH, CabCodes, Category, Transmitter
from routelock.line.onboard import Authority, Inputs, Limit, Outputs, Settings, Unit
from routelock.station import BUFFER
from routelock.station.radio_block_model import RADIO_TIMEOUT_MS

from .. import plant as field
from ..equipment import Equipment
from ..faults import FAULTS, Fault, Refused
from ..plant.track import Piece
from ..radio import RadioLink, Way

_HANDLE_MS = 1000
"""A driver who is awake answers the whistle after this long."""
_CODE_SETTLES_MS = 5000
"""The code may still say stop for a moment after the authority has ceased to stand in for it."""


class Cab:
    def __init__(
        self,
        train: field.EquippedTrain,
        equipment: Equipment,
        plant: field.Plant,
        codes: CabCodes,
        end: TrainEnd,
        random: Random,
        log: Path | None = None,
    ) -> None:
        self.train, self.equipment, self.end = train, equipment, end
        self._plant, self._codes = plant, codes
        self.radio = RadioLink(random)
        self.rails = Transmitter(random.getrandbits(32))
        category, seed = Category(equipment.category), random.getrandbits(32)
        self.unit = Unit(Settings(category, radio=equipment.radio, cab=equipment.cab, seed=seed), log=log)
        self.outputs = Outputs()
        train.needs_authority = equipment.radio
        self._turns = train.turns
        self._last_piece = train.pieces[-1]
        self._whistle_at: float = inf
        self._close_up_at = -inf
        self._handle = False

    @property
    def age_ms(self) -> int | None:
        """Of the authority that it holds."""
        return self._plant.now - self.end.held.since if self.end.held else None

    def listen(self) -> Iterator[bytes]:
        """Take in the frames that have come for the train, and yield those that have reached the centre."""
        train, now = self.train, self._plant.now
        if train.turns != self._turns:
            self._turns = train.turns
            self.end.begin_mission()
        before = self.end.held
        for way, datagram in self.radio.due(now):
            if way is Way.TO_TRAIN:
                self.end.receive(datagram, now, train.head)
            else:
                yield datagram
        if (held := self.end.held) and held is not before:
            train.authority_end, train.close_up = held.end, held.close_up
            train.authority_came, train.authority_lapses = now, held.since + RADIO_TIMEOUT_MS

    def step(self, values: Mapping[Key, Value]) -> None:
        train, plant, now = self.train, self._plant, self._plant.now
        self._last_piece = next(
            (piece for piece in reversed(train.pieces) if piece.element in plant.station.elements),
            self._last_piece,
        )
        if self.equipment.radio and self.end.due(now):
            self.radio.send(Way.FROM_TRAIN, self.end.send(self._report(), now), now)
        inputs = Inputs(
            speeds=(train.speed / 2 if "sensor-low" in train.faults else train.speed, train.speed),
            authority=self._authority(),
            limits=self._track_map(),
            handle=self._press(),
        )
        if self.equipment.cab:
            inputs = self._with_code(inputs, values)
        self.outputs = self.unit.step(now, inputs)
        train.braked, train.permitted = self.outputs.brake, self.outputs.permitted

    def inject(self, fault: Fault) -> None:
        train, carried = self.train, self.equipment
        if not carried.radio and "radio" in (fault.target, fault.module):
            raise Refused(f"train {train.name} has no radio")
        if not carried.cab and (fault.target == "code" or fault.module == "cab"):
            raise Refused(f"train {train.name} has no receiver for cab codes")
        if fault.target == "radio":
            self._break_radio(fault, self._plant.now)
        elif fault.target == "code":
            self.rails.faults.add(fault.kind)
        elif fault.bus:
            self.unit.faults.buses[fault.bus] = fault.kind.removeprefix("bus-")
        elif fault.module:
            self.unit.faults.modules[fault.module] = fault.kind
        else:
            if fault.kind == "divided":
                self._plant.divide(train)
            train.faults.add(fault.kind)

    def repair(self, target: str) -> None:
        train = self.train
        if target == "radio":
            self.radio.repair(self._plant.now)
        elif target == "code":
            self.rails.faults.clear()
        elif target == "can":
            self.unit.faults.buses.clear()
            self.unit.faults.modules.clear()
        else:
            train.faults -= FAULTS[target].keys()

    def _break_radio(self, fault: Fault, now: int) -> None:
        radio, ways = self.radio, [way for way in Way if fault.way in ("", way)]
        if fault.kind == "outage":
            radio.outage(now, ways=ways)
        elif fault.kind == "load":
            radio.load(now, fault.load, ways)
        elif fault.kind == "noise":
            radio.noise(fault.snr, ways)
        elif fault.kind == "delay":
            radio.delay(fault.time, ways)
        else:
            radio.handovers(now, fault.time, fault.every)

    def _report(self) -> Report:
        train, piece = self.train, self._last_piece
        head = Whereabouts(piece.element, piece.rear, train.head - piece.start)
        return Report(
            head, train.head, train.length, train.speed, train.complete, train.seen_free(self._plant)
        )

    def _authority(self) -> Authority | None:
        train, held, now = self.train, self.end.held, self._plant.now
        if held is None:
            return None
        if held.close_up or train.passed_at_stop:
            self._close_up_at = now
        limits = [
            Limit(start - train.head, kmh * KMH)
            for start, end, kmh in held.restrictions
            if end > train.head - train.length
        ]
        return Authority(
            held.end - train.head, now - held.since, limits, now - self._close_up_at < _CODE_SETTLES_MS
        )

    def _with_code(self, inputs: Inputs, values: Mapping[Key, Value]) -> Inputs:
        train, plant = self.train, self._plant
        ahead = train.way_to_signal(plant)
        if not ahead:
            return inputs._replace(rail=self.rails.samples(plant.now, None, None), to_signal=inf)
        front, last = ahead[0], ahead[-1]
        walsh = self._codes.walsh[plant.station.section_of(front.element)]
        code = None if self._shunted(ahead) else self._codes.code(values, front.element, front.rear)
        signal = plant.station.signal_at.get((last.element, last.onward))
        invited = bool(signal and plant.signals[signal.name].aspect in ("calling-on", "white"))
        return inputs._replace(
            rail=self.rails.samples(plant.now, code, walsh),
            walsh=walsh,
            to_signal=last.end - train.head if signal or last.onward == BUFFER else inf,
            on_sight=invited or train.authority in (field.Authority.CALLED_ON, field.Authority.SHUNT),
        )

    def _track_map(self) -> list[Limit]:
        """The limits under the train. Those ahead come with its authority, if it has a radio."""
        train, station = self.train, self._plant.station
        pieces = list(train.pieces)
        if not self.equipment.radio:
            pieces += train.way(self._plant, train.head + train.top_speed**2)  # Past any braking distance.
        nearest: dict[float, float] = {}
        for piece in pieces:
            nearest.setdefault(
                station.speed_limit(piece.element, piece.position), max(piece.start - train.head, 0)
            )
        return [Limit(distance, kmh * KMH) for kmh, distance in nearest.items()]

    def _shunted(self, ahead: list[Piece]) -> bool:
        """The code is fed from the signal, so it does not get past the axles of a train in between."""
        train, trains_on = self.train, self._plant.trains_on
        return any(
            other is not train and (extent := other.extent(piece)) and extent[1] > train.head
            for piece in ahead
            for other in trains_on.get(piece.element, ())
        )

    def _press(self) -> bool:
        """The driver answers the whistle, and tries the handle until the brake of a standing train lets go."""
        train, outputs, now = self.train, self.outputs, self._plant.now
        self._whistle_at = min(self._whistle_at, now) if outputs.whistle else inf
        wanted = now - self._whistle_at >= _HANDLE_MS or (outputs.brake and not train.speed)
        self._handle = wanted and not self._handle and "asleep" not in train.faults
        return self._handle
