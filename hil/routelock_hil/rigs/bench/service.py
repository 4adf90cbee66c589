"""Real boards with a real field. Nothing is simulated, and nothing but the interlocking watches over it."""

import time
from collections.abc import Mapping
from typing import Any, NoReturn

from routelock.central import Event, Key, Value
from routelock.station import Position, Station

from ...faults import Fault, Refused
from ...monitor import Monitor
from ...plant import Plant
from ...plant.devices import Device
from ..board_set import BoardSet
from ..live import LiveRig
from ..rig import RigError
from .holding import Setup

_PAIR_SETTLES_MS = 4000
# For each group of published values: the kind of device, the states that have a value, and the one that has none.
_REPORTED = {
    "Crossings": ("crossing", ("closed", "open"), "warning"),
    "Inputs": ("input", ("on",), "off"),
    "Relays": ("relay", ("on",), "off"),
}


class ServiceRig(LiveRig):
    def __init__(self, setup: Setup) -> None:
        self._field = _ReportedField(setup.design.station)
        super().__init__(setup.design, lambda *_: _Boards(setup))
        self._field.now = self.plant.now
        self.plant = self._field
        # It judges by the true state of the field, which nobody here knows. So it is given one that is empty.
        self.monitor = Monitor(Plant(setup.design.station))

    def start(self) -> None:
        """Only a person who can see the trains may confirm a start, so restart locking runs its course."""
        online = [Key("Boards", name, "Online") for name in self.design.boards]
        if self.redundancy.peer:
            # Either machine may start first, or with its cables out. Its alarms say what it lacks.
            self.run_until(lambda: all(map(self.values.get, online)), _PAIR_SETTLES_MS)
        elif not self.run_until(lambda: all(map(self.values.get, online)), self.start_timeout_ms):
            name = next(key.name for key in online if not self.values.get(key))
            raise RigError(
                f"board {name} did not come online: {self.values.get(Key('Boards', name, 'Problem'))}"
            )

    def inject(self, fault: Fault) -> None:
        _refuse()

    def repair(self, target: str, name: str) -> None:
        _refuse()

    def _hear(self, changes: Mapping[Key, Value], events: list[Event], live: bool = True) -> None:
        super()._hear(changes, events, live)
        for group, name, field in changes:
            if (group, field) == ("Signals", "Aspect"):
                self._field.signals[name].aspect = str(self.values[Key(group, name, field)])
            elif group == "Points":
                plus, minus = (self.values.get(Key(group, name, lie.title())) for lie in Position)
                self._field.points[name].travel = 0 if plus else 1 if minus else 0.5
                self._field.points[name].released = bool(self.values.get(Key(group, name, "LocalControl")))
            elif group in _REPORTED:
                kind, words, otherwise = _REPORTED[group]
                true = (word for word in words if self.values.get(Key(group, name, word.title())))
                self._field.reported[kind][name].word = next(true, otherwise)


class _Reported(Device):
    word = "unknown"

    @property
    def state(self) -> str:
        return self.word


class _ReportedField(Plant):
    """It holds what the boards report, for the console to show."""

    def __init__(self, station: Station) -> None:
        super().__init__(station)
        kinds = (kind for kind, *_ in _REPORTED.values())
        self.reported = {kind: {name: _Reported() for name in self.devices[kind]} for kind in kinds}
        self.devices |= self.reported

    def switch(self, spare_input: str, on: bool) -> None:
        _refuse()

    def move_by_hand(self, point: str, to: Position) -> None:
        _refuse()

    def occupy(self, section: str, occupied: bool) -> None:
        _refuse()

    def add_train(self, *_: Any, **__: Any) -> NoReturn:
        _refuse()


class _Boards(BoardSet):
    breakable = False

    def __init__(self, setup: Setup) -> None:
        self.keys = setup.keys
        self.addresses, self.second_addresses = setup.addresses, setup.second_addresses

    def serve(self, seconds: float) -> None:
        time.sleep(seconds)

    def close(self) -> None:
        pass


def _refuse() -> NoReturn:
    raise Refused("this bench has a real field, so nothing in it can be simulated")
