"""What every rig can do. Scenarios and tests use nothing else."""

from abc import ABC, abstractmethod
from bisect import insort
from collections import deque
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING, Self

from routelock.boards import Terminal
from routelock.boards.wires import ON
from routelock.central import Command, Event, Key, Reply, Value, Verb
from routelock.central.blocks import BlockStore
from routelock.central.controller import JOINING_AT_ONCE
from routelock.central.redundancy import CHANNELS, Redundancy
from routelock.central.status import ACTIVE, REDUNDANT, STOPPED, EventKind
from routelock.logic import Reason

from ..equipment import Equipment
from ..faults import FIELD, ON_TRAINS, PROCESSES, Fault, Refused, Unsupported
from ..journeys import Journeys
from ..monitor import Monitor
from ..plant import EquippedTrain, Plant
from ..trace import Trace
from .design import Design
from .network import Network

if TYPE_CHECKING:
    from ..line import Cab, Line

TICK_MS = 10
_EVENTS_KEPT = 1000
_ROADS_OPEN_MS = 15_000

Counters = dict[str, dict[str, dict[str, int]]]


class RigError(Exception):
    """The rig itself failed, so nothing can be said of the station."""


class Rig(ABC):
    start_timeout_ms = 5000
    slack_ms = 0
    """Time allowed, beyond the design's own, for a change to reach the controller."""
    keeps_real_time = False
    plays_devices = True
    """Whether the plant stands in for the Modbus devices. In service the real ones are polled."""
    redundancy = Redundancy()
    network: Network

    def __init__(self, design: Design, seed: int = 0) -> None:
        self.design = design
        self._seed = seed
        self.plant = Plant(design.station)
        self.monitor = Monitor(self.plant)
        self.events: deque[tuple[int, Event]] = deque(maxlen=_EVENTS_KEPT)
        """The controller's latest events, each with its time."""
        self.listeners: list[Callable[[Mapping[Key, Value], list[Event]], None]] = []
        """Each is told what the controller has changed, and its events."""
        self.alarms: dict[str, None] = {}
        self.block_store = BlockStore(design.blocks_file)
        self.stopped = False
        """As the controller last said. A restart does not end a stop."""
        self.fitted = design.boards
        """The boards that take part."""
        self.counters_at_start: Counters = {}
        self.radio_block = design.station.radio_block
        """It may be changed until the first train is equipped."""
        self.line: Line | None = None
        """None until then."""
        self.journeys = Journeys()
        self.can_logs: Path | None = None
        """A folder in which each equipped train is to log its buses."""
        self._stalled: set[str] = set()
        self._unpowered: set[str] = set()
        self._trace: Trace | None = None
        self._appointments: list[tuple[int, Callable[[], None]]] = []

    @property
    def now(self) -> int:
        """Milliseconds since the rig was made."""
        return self.plant.now

    @property
    @abstractmethod
    def values(self) -> Mapping[Key, Value]:
        """What the controller publishes."""

    @abstractmethod
    def tick(self) -> None:
        """Let about `TICK_MS` pass."""

    @abstractmethod
    def commands(self, commands: list[Command]) -> list[Reply]:
        """Give commands all at once, and let time pass until they are answered."""

    @abstractmethod
    def press(self, command: Command) -> None:
        """Give a command, and wait for no answer."""

    @abstractmethod
    def why_at_stop(self, signal: str) -> list[Reason]: ...

    @abstractmethod
    def counters(self) -> Counters:
        """See `Controller.counters`."""

    @abstractmethod
    def _break_process(self, fault: Fault) -> None:
        """Of a controller or a channel. One that is killed starts again by itself, as in service."""

    @abstractmethod
    def _mend_process(self, target: str, name: str) -> None: ...

    @abstractmethod
    def _power(self, board: str, on: bool) -> None: ...

    @abstractmethod
    def _stall(self, board: str, stalled: bool) -> None: ...

    def close(self) -> None:  # noqa: B027 - a rig that holds nothing has nothing to close
        """Let go of every process, socket and port."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self.line:
            self.line.close()
        self.close()

    def command(self, command: Command) -> Reply:
        return self.commands([command])[0]

    def switch(self, spare_input: str, on: bool) -> None:
        if not self.plays_devices and (device := self.design.station.polled_inputs.get(spare_input)):
            raise Refused(f"input {spare_input} is polled from Modbus device {device.name}; switch it there")
        self.plant.switch(spare_input, on)

    def equip(self, train: EquippedTrain, equipment: Equipment) -> None:
        if self.line is None and self.keeps_real_time:
            # It takes a second, in which the boards that this process plays would lose their links.
            with ThreadPoolExecutor(1) as helper:
                opening = helper.submit(self._open_line)
                while not opening.done():
                    self.tick()
            self.line = opening.result()
        self.line = self.line or self._open_line()
        self.line.equip(train, equipment, self.can_logs)

    def _open_line(self) -> "Line":
        from ..line import Line, Log  # A station alone needs none of what this imports.

        log = Log(self.plant, self.journeys, self._note)
        return Line(self.plant, self.design.table, self.radio_block, log, self._seed)

    def cab(self, train: str) -> "Cab":
        """Raises `Refused` unless it is an equipped train on the layout."""
        if train not in self.plant.trains:
            raise Refused(f"train {train} has left the layout")
        if not (self.line and train in self.line.cabs):
            raise Refused(f"train {train} is not equipped: place it with 'equipped: true'")
        return self.line.cabs[train]

    def inject(self, fault: Fault) -> None:
        """Raises `Unsupported` if this rig cannot."""
        if fault.target in FIELD:
            self.plant.inject(fault)
        elif fault.target in ON_TRAINS:
            self.cab(fault.name).inject(fault)
        elif fault.target in PROCESSES:
            self._require(fault)
            self._break_process(fault)
        elif fault.target == "link":
            with self.network.lock:
                self.network.inject(fault, self.now)
        elif fault.kind == "stalled":
            self._stall(fault.name, True)
            self._stalled.add(fault.name)
        else:
            self._power(fault.name, False)
            self._unpowered.add(fault.name)
            if fault.kind == "rebooted":
                self.repair(fault.target, fault.name)

    def repair(self, target: str, name: str) -> None:
        """Take away all of one thing's faults."""
        if target in FIELD:
            self.plant.repair(target, name)
        elif target in ON_TRAINS and self.line:
            self.line.repair(target, name)
        elif target == "link":
            with self.network.lock:
                self.network.repair(name)
        elif target in PROCESSES:
            self._mend_process(target, name)
        elif target == "board":
            if name in self._stalled:
                self._stalled.remove(name)
                self._stall(name, False)
            if name in self._unpowered:
                self._unpowered.remove(name)
                self._power(name, True)

    def record(self) -> Trace:
        """Keep what happens from now on."""
        self._trace = Trace(self.plant, self.values)
        self.plant.observer = self._trace.field_changed
        return self._trace

    def later(self, ms: int, action: Callable[[], None]) -> None:
        insort(self._appointments, (self.now + ms, action), key=lambda appointment: appointment[0])

    def _require(self, fault: Fault) -> None:
        if fault.target == "channel" and fault.name not in CHANNELS[self.redundancy.channels]:
            raise Unsupported(f"there is no channel {fault.name}: give --channels 2oo3")
        if (fault.name == "standby" or fault.kind == "cut-from-peer") and not self.redundancy.paired:
            raise Unsupported("there is no standby controller: give --standby")

    def _advance(self, ms: int) -> None:
        self.plant.advance(ms)
        if self.line and self.plant.now >= self.line.due:
            self.line.step(self.values)
        while self._appointments and self._appointments[0][0] <= self.plant.now:
            self._appointments.pop(0)[1]()

    def _readings(self) -> list[int]:
        """What a poll of each Modbus device would find in the plant."""
        return [
            sum(
                self.plant.sense(Terminal("input", name, ON)) << bit for bit, name in enumerate(device.inputs)
            )
            for device in self.design.station.modbus.devices
            if self.plays_devices
        ]

    def _note(self, text: str) -> None:
        self.events.append((self.now, Event(EventKind.NOTE, text)))

    def _raise_alarm(self, text: str) -> None:
        self._hear({}, [Event(EventKind.ALARM, text)])

    def _hear(self, changes: Mapping[Key, Value], events: list[Event], live: bool = True) -> None:
        """Unless `live`, the changes are only those to the values that stand for unknown."""
        if live:
            for listener in self.listeners:
                listener(changes, events)
            self.block_store.note(changes)
            self.stopped = bool(changes.get(STOPPED, self.stopped))
            while self.block_store.problems:
                self._raise_alarm(self.block_store.problems.pop())
        if self._trace:
            self._trace.values_changed(changes)
        for event in events:
            self.events.append((self.now, event))
            if event.kind is EventKind.ALARM:
                self.alarms[event.text] = None
            elif event.kind is EventKind.CLEARED:
                self.alarms.pop(event.text, None)

    def run_until(self, condition: Callable[[], object], timeout_ms: int) -> bool:
        """True if the condition came to hold in time."""
        deadline = self.now + timeout_ms
        while not condition():
            if self.now >= deadline:
                return False
            self.tick()
        return True

    def wait(self, ms: int) -> None:
        self.run_until(lambda: False, ms)

    def start(self) -> None:
        """Bring the station to where a scenario begins: links up, track long clear, nothing locked."""

        def offline() -> list[str]:
            return [name for name in self.fitted if not self.values.get(Key("Boards", name, "Online"))]

        if not self.run_until(lambda: not offline(), self.start_timeout_ms):
            name = offline()[0]
            raise RigError(
                f"board {name} did not come online: {self.values.get(Key('Boards', name, 'Problem'))}"
            )
        if self.redundancy and not self.run_until(
            lambda: self.values.get(REDUNDANT) and self.values.get(ACTIVE), self.start_timeout_ms
        ):
            raise RigError(f"the controllers did not come into order: {'; '.join(self.alarms)}")
        reply = self.command(Command(Verb.CONFIRM, user="rig"))
        if not reply.accepted:
            raise RigError(f"the first start could not be confirmed: {reply}")
        timers = self.design.station.timers
        rejoining = len(self.fitted) // JOINING_AT_ONCE if self.redundancy.paired else 0
        self.wait(timers.clear_delay + (4 + rejoining) * timers.cycle + self.slack_ms)
        if not self.design.blocks_file:  # In service there may be trains about.
            roads = [name for board in self.fitted.values() for name in board.crossings]
            self.run_until(lambda: all(map(self.plant.open_road, roads)), _ROADS_OPEN_MS)
        self.counters_at_start = self.counters()
