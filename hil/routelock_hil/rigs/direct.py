"""The plant wired straight to the logic, in virtual time: no frames, no links and no boards to fail.

Lamps are still proved, throws cut off and barriers worked by the firmware's own code, so that the field
behaves as on any rig. But that runs once a cycle, and only where something has changed.
"""

from collections.abc import Mapping
from functools import partial
from random import Random
from typing import NoReturn

from micropython_oc import frame
from micropython_oc.config import Config
from micropython_oc.controller import ObjectController
from micropython_oc.link import Link
from routelock.boards import Board, configuration
from routelock.central import Command, Controller, Key, Reply, Value
from routelock.central.inputs import Inputs
from routelock.logic import Reason
from routelock.reading import InputError

from ..faults import FIELD, ON_TRAINS, Fault, Unsupported
from ..plant import Plant
from ..plant.harness import Harness
from .choice import RigChoice
from .design import Design
from .network import Network
from .rig import Counters, Rig

_KEY = bytes(range(frame.KEY_SIZE))
"""Nothing is sealed with it."""


class _Wire(Link):
    """In place of a safety link: always up, and whatever is reported has been heard."""

    def __init__(self) -> None:
        super().__init__(frame.STATUS, 0, 0, _KEY, b"", 0, b"")
        self.up, self.acknowledged = True, 1

    def poll(self, now: int) -> bool:
        return True


class _Objects(ObjectController):
    """Those that one board would serve."""

    def __init__(self, board: Board, plant: Plant) -> None:
        super().__init__(
            Config(configuration(plant.station, board)), _KEY, b"", Harness(board, plant), plant.now
        )
        self.link = _Wire()

    def work(self, command: bytes, now: int) -> tuple[bytes | None, bool]:
        """Their state once their inputs have settled, and whether time alone can change it."""
        if command != self._command:
            self._obey(command)
        self.scan(now)
        return self._state if self._settled else None, not self._steady


class DirectRig(Rig):
    def __init__(self, design: Design, seed: int = 0) -> None:
        super().__init__(design, seed)
        self.network = Network((), Random(seed))
        boards = list(design.boards.values())
        keys = {board.id: _KEY for board in boards}
        self.controller = Controller(design.logic, boards, keys, b"", self.now, self.block_store.blocks)
        self._links = [self.controller.links[board.id] for board in boards]
        self._objects = [_Objects(board, self.plant) for board in boards]
        self._outputs = [link.command for link in self._links]
        self._obeyed = list(map(bytes, self._outputs))
        self._awake = set(range(len(boards)))
        self._reports: dict[int, bytes | None] = {}
        for index, board in enumerate(boards):
            for thing in dict.fromkeys(wire.terminal[:2] for wire in board.inputs):
                self.plant.listeners[thing].append(partial(self._wake, index))
        self._commands: list[Command] = []
        self._replies: list[Reply] = []

    @property
    def values(self) -> Mapping[Key, Value]:
        return self.controller.publisher.values

    def tick(self) -> None:
        """A whole cycle passes."""
        self._advance(self.design.station.timers.cycle)
        controller, now = self.controller, self.now
        self._work()
        for device, bits in zip(controller.devices, self._readings(), strict=False):
            device.receive(bits, now, now)
        news = {
            number: report
            for number, report in self._reports.items()
            if report != controller.links[number].applied
        }
        self._reports = {}
        controller.take(
            Inputs(now, news, [device.read(now) for device in controller.devices], self._commands), now
        )
        controller.evaluate()
        if self._outputs != self._obeyed:
            for index, command in enumerate(self._outputs):
                if command != self._obeyed[index]:
                    self._obeyed[index] = bytes(command)
                    self._wake(index)
            self._work()
        done = controller.report()
        self._commands, self._replies = [], done.replies
        if done.changes or done.events:
            self._hear(done.changes, done.events)
        self.monitor.check()

    def commands(self, commands: list[Command]) -> list[Reply]:
        self._commands = [*commands, *self._commands]
        self.tick()
        return self._replies[: len(commands)]

    def press(self, command: Command) -> None:
        self._commands.append(command)

    def why_at_stop(self, signal: str) -> list[Reason]:
        return self.controller.publisher.why_at_stop(signal)

    def counters(self) -> Counters:
        return {}

    def inject(self, fault: Fault) -> None:
        if fault.target not in (*FIELD, *ON_TRAINS):
            self._unsupported()
        super().inject(fault)

    def _wake(self, index: int) -> None:
        self._awake.add(index)

    def _work(self) -> None:
        awake, self._awake = self._awake, set()
        for index in sorted(awake):
            report, restless = self._objects[index].work(self._obeyed[index], self.now)
            self._reports[self._links[index].board.id] = report
            if restless:
                self._wake(index)

    def _unsupported(self, *_: object, **__: object) -> NoReturn:
        raise Unsupported("the direct rig can break only the field and trains; use --rig sim")

    _break_process = _mend_process = _power = _stall = _unsupported


def make_rig(design: Design, choice: RigChoice, seed: int) -> DirectRig:
    if choice.redundancy:
        raise InputError.of("the direct rig has no channels and no standby", "Use --rig sim.")
    return DirectRig(design, seed)
