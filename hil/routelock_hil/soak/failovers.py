"""Single failures at random moments under traffic, on a rig with 2oo3 and a standby. None may show in the field."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from random import Random

from micropython_oc.frame import COMMAND
from routelock.central import Key, Value
from routelock.central.status import REDUNDANT

from ..faults import Direction, Fault
from ..rigs import Rig

_NOTICED_MS = 5000
_RECOVERED_MS = 60_000
_LONGEST_LULL_MS = 300


class Failovers:
    def __init__(self, rig: Rig, traffic: Iterator[None], random: Random) -> None:
        """`traffic` is resumed after every tick. It may run trains and set routes, and cancels none."""
        self._rig, self._traffic, self._random = rig, traffic, random
        self.harm: list[str] = []
        self.tally = Counter[str]()
        self.silences_ms: list[int] = []
        """For each failure, the longest that any board went without a command."""
        self._fault = ""
        self._noticed = False
        self._permissive: set[str] = set()
        rig.plant.observer = self._field_changed
        rig.listeners.append(lambda changes, _: self._values_changed(changes))

    def suffer(self, fault: Fault) -> None:
        """Cause it, repair it once it has been noticed, and wait until the redundancy is whole again."""
        rig, self._fault = self._rig, str(fault)
        rig.network.capture = []
        end = rig.now + self._random.randint(3 * rig.design.station.timers.cycle, _LONGEST_LULL_MS)
        self.until(lambda: rig.now >= end, _NOTICED_MS)
        self.tally["with a signal at proceed"] += bool(rig.plant.permissive)
        self.tally["with a train moving"] += any(train.speed for train in rig.plant.trains.values())
        self.tally["with a point moving"] += bool(rig.plant.moving_points)
        self._noticed = False
        rig.inject(fault)
        if not self.until(lambda: self._noticed, _NOTICED_MS):
            self._harmed("it was not noticed")
        rig.repair(fault.target, fault.name)
        if not self.until(lambda: rig.values[REDUNDANT], _RECOVERED_MS):
            self._harmed("the redundancy did not come back")
        while rig.monitor.violations:
            self._harmed(f"the monitor saw {rig.monitor.violations.pop()}")
        self.tally[self._fault] += 1
        self.silences_ms.append(self._longest_silence())

    def until(self, condition: Callable[[], object], timeout_ms: int) -> bool:
        return self._rig.run_until(lambda: next(self._traffic) or condition(), timeout_ms)

    def _harmed(self, how: str) -> None:
        self.harm.append(f"at {self._rig.now / 1000:.2f}s, after {self._fault}: {how}")

    def _field_changed(self, kind: str, name: str) -> None:
        plant = self._rig.plant
        if kind != "signal":
            return
        if plant.signals[name].meaning in ("proceed", "shunt"):
            self._permissive.add(name)
        elif name in self._permissive:
            self._permissive.remove(name)
            if not plant.sections[plant.station.section_of(plant.station.signals[name].ahead)].occupied:
                self._harmed(f"signal {name} fell with no train past it")

    def _values_changed(self, changes: Mapping[Key, Value]) -> None:
        self._noticed |= changes.get(REDUNDANT) is False
        for key, value in changes.items():
            if (key.field, value) in (("Online", False), ("RestartLocked", True)):
                self._harmed(f"{key} became {value}")

    def _longest_silence(self) -> int:
        last: dict[str, int] = {}
        longest = 0
        for time_ms, board, direction, data, *_ in self._rig.network.capture or ():
            if direction is Direction.TO_BOARD and data[1] == COMMAND:
                longest, last[board] = max(longest, time_ms - last.get(board, time_ms)), time_ms
        return longest
