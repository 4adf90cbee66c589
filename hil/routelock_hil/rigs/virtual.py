"""A rig in virtual time: everything in one process, and the same seed gives the same run."""

from collections.abc import Callable, Collection, Mapping
from random import Random

from micropython_oc.frame import KEY_SIZE
from routelock.boards import Board
from routelock.central import Command, Controller, Key, Reply, Value
from routelock.logic import Reason

from ..faults import Direction, Fault, Unsupported
from ..plant import Plant
from .design import Design
from .network import Network, lines_to
from .rig import TICK_MS, Counters, Rig
from .sim_board import SimBoard, VirtualBoard

# Longer than the link timeout, as the start of a real process is.
RESTART_MS = 1000

MakeBoard = Callable[[Board, Plant, bytes, Random], VirtualBoard]

NOT_RUNNING = Reason("the central controller is not running")


class VirtualRig(Rig):
    def __init__(
        self, design: Design, seed: int = 0, make_board: MakeBoard = SimBoard, only: Collection[str] = ()
    ) -> None:
        """With `only`, the other boards are left switched off, and the logic knows nothing of their objects."""
        super().__init__(design, seed)
        self._random = Random(seed)
        self.fitted = {name: board for name, board in design.boards.items() if not only or name in only}
        self._keys = {board.id: self._random.randbytes(KEY_SIZE) for board in self.fitted.values()}
        self._names = {board.id: name for name, board in self.fitted.items()}
        self.boards = {
            name: make_board(board, self.plant, self._keys[board.id], self._random)
            for name, board in self.fitted.items()
        }
        self.network = Network(lines_to(self.fitted.values()), self._random)
        self._for_controller: list[tuple[bytes, int]] = []
        self._commands: list[Command] = []
        self._pressed: list[Command] = []
        self._replies: list[Reply] = []
        self.controller: Controller | None = self.new_controller()
        self._cycle_at = self._random.randrange(design.station.timers.cycle)

    @property
    def values(self) -> Mapping[Key, Value]:
        return self.controller.publisher.values if self.controller else {}

    def tick(self) -> None:
        self._advance(TICK_MS)
        for name, board in self.boards.items():
            if sent := board.exchange([]):
                self._send(name, sent, 0)
        self._control()
        for _, name, direction, data, path in self.network.due(self.plant.now):
            if direction is Direction.TO_BOARD:
                self._send(name, self.boards[name].exchange([data], path), path)
            else:
                self._to_controller(data, path)
        self.monitor.check()

    def commands(self, commands: list[Command]) -> list[Reply]:
        if not self.controller:
            return [Reply(False, (NOT_RUNNING,)) for _ in commands]
        self._commands = commands
        while self._commands:
            self.tick()
        return self._replies[: len(commands)]

    def press(self, command: Command) -> None:
        if self.controller:
            self._pressed.append(command)

    def why_at_stop(self, signal: str) -> list[Reason]:
        return self.controller.publisher.why_at_stop(signal) if self.controller else [NOT_RUNNING]

    def counters(self) -> Counters:
        return self.controller.counters() if self.controller else {}

    def close(self) -> None:
        for board in self.boards.values():
            board.close()

    def new_controller(self) -> Controller:
        boards, seed = list(self.fitted.values()), self._random.randbytes(16)
        return Controller(self.design.logic, boards, self._keys, seed, self.now, self.block_store.blocks)

    def _control(self) -> None:
        if self.plant.now >= self._cycle_at:
            self._cycle_at += self.design.station.timers.cycle
            self._cycle()

    def _cycle(self) -> None:
        now = self.now
        controller = self.controller = self.controller or self.new_controller()
        for datagram, path in self._for_controller:
            controller.receive(datagram, now, path)
        self._for_controller = []
        self._poll_devices(controller)
        for number, frame in controller.decide(now, self._commands + self._pressed):
            self._to_board(number, frame)
        done = controller.report()
        self._commands, self._pressed, self._replies = [], [], done.replies
        if done.changes or done.events:
            self._hear(done.changes, done.events)

    def _poll_devices(self, controller: Controller) -> None:
        for device, bits in zip(controller.devices, self._readings(), strict=False):
            device.receive(bits, self.now, self.now)

    def _to_board(self, number: int, frame: bytes) -> None:
        name = self._names[number]
        for path in range(len(self.fitted[name].links)):
            if self.network.carry(name, Direction.TO_BOARD, frame, self.plant.now, path):
                self._send(name, self.boards[name].exchange([frame], path), path)

    def _send(self, board: str, frames: list[bytes], path: int) -> None:
        for frame in frames:
            if self.network.carry(board, Direction.FROM_BOARD, frame, self.plant.now, path):
                self._to_controller(frame, path)

    def _to_controller(self, frame: bytes, path: int) -> None:
        if self.controller:
            self._for_controller.append((frame, path))

    def _break_process(self, fault: Fault) -> None:
        if fault.kind != "killed":
            raise Unsupported(f"in virtual time, the fault '{fault.kind}' needs --channels or --standby")
        self.controller = None
        self._cycle_at = self.now + RESTART_MS
        self.alarms.clear()

    def _mend_process(self, target: str, name: str) -> None:
        pass

    def _power(self, board: str, on: bool) -> None:
        (self.boards[board].power_on if on else self.boards[board].power_off)()

    def _stall(self, board: str, stalled: bool) -> None:
        self.boards[board].stall(stalled)
