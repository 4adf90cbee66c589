"""The whole field: devices, trains and the passing of time."""

from collections.abc import Callable, Mapping
from math import inf
from typing import TypeVar

from routelock.boards import Terminal
from routelock.boards.wires import ON
from routelock.station import LINE, Position, SignalKind, Station
from routelock.station.crossings import zone

from ..faults import ELECTRICAL, Fault, Refused
from .devices import Barriers, Device, PointMachine, Spare, TrackCircuit
from .equipped import EquippedTrain
from .lamps import SignalHead
from .track import Piece, Rails
from .track_relays import TrackRelays
from .train import STANDOFF, Train

_Object = tuple[str, str]
K = TypeVar("K")
T = TypeVar("T")


class Plant:
    def __init__(self, station: Station) -> None:
        self.station = station
        self.now = 0
        self.points = {name: PointMachine() for name in station.points}
        self.sections = {name: TrackCircuit() for name in station.sections}
        self.signals = {name: SignalHead(s.kind is SignalKind.ENTRY) for name, s in station.signals.items()}
        self.rails = Rails(station, self.points)
        self.trains: dict[str, Train] = {}
        self.trains_on: dict[str, list[Train]] = {}
        """By element."""
        self.moving_points: dict[str, PointMachine] = {}
        self.permissive: dict[str, SignalHead] = {}
        """The signals that a driver may pass."""
        self.version = 0
        """Rises with every change but a train's progress within an element."""
        self.points_version = 0
        """Rises whenever a way through the layout may have changed."""
        self.listeners: dict[_Object, list[Callable[[], None]]] = {}
        """Called when what an object's wires sense may have changed."""
        self.observer: Callable[[str, str], None] | None = None
        """Called with the kind and name of any object that may have changed."""
        self._restless: dict[_Object, Device] = {}
        self.crossings: dict[str, Barriers] = {}
        self._zones: dict[str, list[str]] = {}
        for name, crossing in station.level_crossings.items():
            sections = zone(station, crossing).sections
            self.crossings[name] = Barriers([self.sections[section] for section in sections])
            for section in sections:
                self._zones.setdefault(section, []).append(name)
        self.devices: dict[str, Mapping[str, Device]] = {
            "signal": self.signals,
            "point": self.points,
            "section": self.sections,
            "crossing": self.crossings,
            "input": {name: Spare() for name in station.spare_inputs},
            "relay": {name: Spare() for name in station.spare_relays},
        }
        """By kind and name."""

    def sense(self, terminal: Terminal) -> bool:
        return self.devices[terminal.kind][terminal.name].sense(terminal.role)

    def drive(self, outputs: Mapping[Terminal, bool], powered: bool = True) -> None:
        """Switch some outputs, all at one instant."""
        for (kind, name, role), on in outputs.items():
            self.devices[kind][name].drive(role, on)
        for kind, name in dict.fromkeys(terminal[:2] for terminal in outputs):
            self._changed(kind, name, powered)

    def advance(self, ms: int) -> None:
        self.now += ms
        if self._restless:
            for thing, device in list(self._restless.items()):
                if device.advance(self.now, ms):
                    self._changed(*thing)
        if self.trains and any([train.advance(self, ms / 1000) for train in self.trains.values()]):  # noqa: C419
            self._locate_trains()

    def occupy(self, section: str, occupied: bool) -> None:
        self.sections[section].vehicle = occupied
        self._changed("section", section)

    def open_road(self, crossing: str) -> bool:
        """Spare a test the wait for barriers that are on their way up. True if they were."""
        rising = self.crossings[crossing].finish_rising()
        if rising:
            self._changed("crossing", crossing)
        return rising

    def switch(self, spare_input: str, on: bool) -> None:
        self.devices["input"][spare_input].drive(ON, on)
        self._changed("input", spare_input)

    def move_by_hand(self, point: str, to: Position) -> None:
        self.points[point].travel = float(to is Position.MINUS)
        self._changed("point", point)

    def add_train(
        self,
        name: str,
        on: str,
        towards: str,
        length: float,
        speed: float,
        distance: float | None = None,
        kind: type[Train] = Train,
    ) -> Train:
        """Stand a train on a track, with its head `distance` metres from the end that it faces.

        By default it stands as far back as fits. It sets off at once, at up to `speed` km/h.
        """
        track = self.station.tracks[on]
        rear = track.ends[0] if track.ends[1] == towards else track.ends[1]
        head = min(length, track.length - STANDOFF) if distance is None else track.length - distance
        pieces = [self.rails.piece(rear, on, 0)]
        if name in self.trains:
            raise Refused(f"there is a train {name} already")
        if head <= 0 or (head < length and rear != LINE):
            raise Refused(
                f"a train of {length:g} m does not fit there on {on}, which is {track.length:g} m long"
            )
        if head < length:
            pieces.insert(0, Piece(LINE, LINE, on, None, -inf, 0))
        train = self.trains[name] = kind(name, pieces, head, length, speed / 3.6)
        self._locate_trains()
        return train

    def remove_train(self, name: str) -> None:
        del self.trains[name]
        self._locate_trains()

    def divide(self, train: EquippedTrain) -> None:
        if _wagons_of(train.name) in self.trains:
            raise Refused(f"train {train.name} has divided already")
        wagons = train.divide(_wagons_of(train.name))
        self.trains[wagons.name] = wagons
        self._locate_trains()

    def take_wagons_away(self, train: str) -> None:
        if _wagons_of(train) in self.trains:
            self.remove_train(_wagons_of(train))

    def inject(self, fault: Fault) -> None:
        if fault.kind in ELECTRICAL and not (section := self.sections[fault.name]).relays:
            section.relays = TrackRelays(self.station, self.rails, fault.name, lambda: self.trains_on)
        self.devices[fault.target][fault.name].inject(fault)
        self._changed(fault.target, fault.name)

    def repair(self, target: str, name: str) -> None:
        self.devices[target][name].repair()
        self._changed(target, name)

    def _locate_trains(self) -> None:
        self.trains = {name: train for name, train in self.trains.items() if not train.gone}
        touched = list(self.trains_on)
        self.trains_on = {}
        for train in self.trains.values():
            for element in dict.fromkeys(piece.element for piece in train.pieces):
                if element in self.station.elements:
                    self.trains_on.setdefault(element, []).append(train)
        for section in dict.fromkeys(map(self.station.section_of, (*touched, *self.trains_on))):
            trains = sum(len(self.trains_on.get(element, ())) for element in self.station.sections[section])
            self.sections[section].trains = trains
            self._changed("section", section)

    def _changed(self, kind: str, name: str, powered: bool = True) -> None:
        self.version += 1
        if kind == "point":
            self.points_version += 1
            _keep_if(self.points[name].moving, self.moving_points, name, self.points[name])
        elif kind == "signal":
            head = self.signals[name]
            head.look(self.now, powered)
            _keep_if(head.meaning in ("proceed", "shunt"), self.permissive, name, head)
        elif kind == "section":
            for crossing in self._zones.get(name, ()):
                self._changed("crossing", crossing)
        device = self.devices[kind][name]
        _keep_if(device.restless, self._restless, (kind, name), device)
        for listener in self.listeners.get((kind, name), ()):
            listener()
        if self.observer:
            self.observer(kind, name)


def _wagons_of(train: str) -> str:
    return f"wagons of {train}"


def _keep_if(wanted: bool, group: dict[K, T], name: K, device: T) -> None:
    if wanted:
        group[name] = device
    else:
        group.pop(name, None)
