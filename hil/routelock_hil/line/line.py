"""The block centre and every equipped train, stepped together on the plant's clock."""

from collections.abc import Mapping
from itertools import count
from pathlib import Path
from random import Random

from micropython_oc.frame import KEY_SIZE
from routelock.boards.keys import file_name
from routelock.central import Key, Value
from routelock.line.block import BlockCentre, TrainEnd
from routelock.line.cab import KMH, CabCodes
from routelock.line.onboard import Unit
from routelock.line.onboard.interface import STEP_MS
from routelock.routes import RouteTable
from routelock.station import RadioBlock

from ..equipment import Equipment
from ..plant import EquippedTrain, Plant
from ..radio import Way
from .cab import Cab
from .log import Log, describe


class Line:
    def __init__(self, plant: Plant, table: RouteTable, rules: RadioBlock, log: Log, seed: int) -> None:
        self._plant, self._log = plant, log
        self._random = Random(seed)
        self._codes = CabCodes(table, rules.aspects, rules.speed * KMH)
        # Both take a while the first time, which a rig in real time can spare now, but not later.
        Unit().close()
        _ = self._codes.walsh
        self.centre = BlockCentre(table, rules)
        self.cabs: dict[str, Cab] = {}
        self.due = plant.now
        """When it is next to be stepped."""

    def equip(self, train: EquippedTrain, equipment: Equipment, logs: Path | None = None) -> None:
        self._part_with_those_gone()
        random, centre = self._random, self.centre
        key = random.randbytes(KEY_SIZE)
        centre.register(train.name, key, random.randbytes(16))
        end = TrainEnd(centre.track_map, key, random.randbytes(16))
        log = _new_file(logs, file_name(train.name)) if logs else None
        self.cabs[train.name] = Cab(
            train, equipment, self._plant, self._codes, end, Random(random.random()), log
        )

    def step(self, values: Mapping[Key, Value]) -> None:
        now = self._plant.now
        self.due = now + STEP_MS - (now - self.due) % STEP_MS
        self._part_with_those_gone()
        if not self.cabs:
            return
        for name, cab in self.cabs.items():
            for datagram in cab.listen():
                self.centre.receive(name, datagram, now)
        for name, frame in self.centre.step(values, now):
            self.cabs[name].radio.send(Way.TO_TRAIN, frame, now)
        for cab in self.cabs.values():
            cab.step(values)
            self._log.follow(cab, self.centre.rules.mode)

    def repair(self, target: str, name: str) -> None:
        """Wagons that were lost are taken away, even if their train has gone. It goes on shorter."""
        if target == "train":
            self._plant.take_wagons_away(name)
        if name in self.cabs:
            self.cabs[name].repair(target)

    def describe(self) -> list[str]:
        return [describe(cab, self._plant) for cab in self.cabs.values()]

    def close(self) -> None:
        while self.cabs:
            self.cabs.popitem()[1].unit.close()

    def _part_with_those_gone(self) -> None:
        for name, cab in list(self.cabs.items()):
            if self._plant.trains.get(name) is not cab.train:
                self.centre.deregister(name, handed_over=cab.train.gone and cab.train.complete)
                self.cabs.pop(name).unit.close()


def _new_file(folder: Path, stem: str) -> Path:
    """In candump's format. No earlier log is overwritten."""
    return next(path for number in count(1) if not (path := folder / f"{stem}-{number}.log").exists())
