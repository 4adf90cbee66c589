"""The virtual rig with voting channels, a standby, or both."""

from collections.abc import Collection, Mapping
from functools import partial
from heapq import heappop, heappush
from itertools import count

from micropython_oc.frame import echoed_session, source
from routelock.central import Command, Cycle, Key, Reply, Value
from routelock.central.feed import Message
from routelock.central.feed_client import SILENCE_S
from routelock.central.redundancy import Redundancy
from routelock.central.requests import NO_ANSWER
from routelock.central.status import ACTIVE

from ..faults import Fault
from .design import Design
from .machine import Machine
from .sim_board import SimBoard
from .virtual import MakeBoard, VirtualRig


class RedundantRig(VirtualRig):
    start_timeout_ms = 10_000

    def __init__(
        self,
        design: Design,
        redundancy: Redundancy,
        seed: int = 0,
        make_board: MakeBoard = SimBoard,
        only: Collection[str] = (),
    ) -> None:
        """A pair needs a majority of the station's boards, so it has them all."""
        super().__init__(design, seed, make_board, () if redundancy.paired else only)
        self.redundancy = redundancy
        self.machines = [
            Machine(self, redundancy, bool(n), self._random) for n in range(1 + redundancy.paired)
        ]
        self.shown = self.machines[0]
        """The one that the gateways follow."""
        self.controller = self.shown.unit.controller
        self.peer_loss = 0.0
        self.peer_delay_ms = 0
        """The most that a message between the controllers takes."""
        self._values: dict[Key, Value] = {}
        self._mail: list[tuple[int, int, Machine, Message]] = []
        self._order = count()
        self._broken: dict[str, list[Machine]] = {}

    @property
    def values(self) -> Mapping[Key, Value]:
        return self._values

    def commands(self, commands: list[Command]) -> list[Reply]:
        replies: dict[int, Reply] = {}
        asked = [(command, partial(replies.__setitem__, n)) for n, command in enumerate(commands)]
        machine = self.shown
        machine.asked += asked
        self.run_until(lambda: len(replies) == len(commands), int(SILENCE_S * 1000))
        machine.asked = [each for each in machine.asked if each not in asked]
        return [replies.get(n, Reply(False, (NO_ANSWER,))) for n in range(len(commands))]

    def press(self, command: Command) -> None:
        if self.shown.running:
            self.shown.asked.append((command, lambda _: None))

    def to_board(self, sender: Machine, board: int, frame: bytes) -> None:
        if board not in sender.cut_from_boards:
            self._to_board(board, frame)

    def to_peer(self, sender: Machine, message: Message) -> None:
        if (
            not any(machine.cut_from_peer for machine in self.machines)
            and self._random.random() >= self.peer_loss
        ):
            at = self.now + self._random.randint(0, self.peer_delay_ms)
            heappush(self._mail, (at, next(self._order), self._other(sender), message))

    def published(self, sender: Machine, cycle: Cycle) -> None:
        changes, controller = cycle.changes, sender.unit.controller
        if sender is not self.shown or controller is not self.controller:
            promoted = changes.get(ACTIVE) or sender.unit.active > self.shown.unit.active
            if not (promoted or sender is self.shown):
                return
            self.shown, self.controller = sender, controller
            values = controller.publisher.values
            changes = {key: value for key, value in values.items() if self._values.get(key) != value}
            self.alarms = dict.fromkeys(alarm.text for alarm in sender.alarms.values() if alarm.active)
        self._values |= changes
        if changes or cycle.events:
            self._hear(changes, cycle.events)

    def _control(self) -> None:
        for machine in self.machines:
            if machine is self.shown:
                self._poll_devices(machine.unit.controller)
            machine.work()
        while self._mail and self._mail[0][0] <= self.now:
            *_, receiver, message = heappop(self._mail)
            receiver.inbox.append(message)
            receiver.work(has_mail=True)

    def _to_controller(self, frame: bytes, path: int) -> None:
        """A board answers whoever spoke to it, and a stray frame goes to the active controller."""
        board, receiver = source(frame), self.shown
        for machine in self.machines:
            link = machine.unit.controller.links.get(board)
            if link and link.link.session == echoed_session(frame):
                receiver = machine
        if board not in receiver.cut_from_boards:
            receiver.received.append((frame, path))

    def _other(self, machine: Machine) -> Machine:
        return self.machines[machine is self.machines[0]]

    def _break_process(self, fault: Fault) -> None:
        machine = self._other(self.shown) if fault.name == "standby" else self.shown
        self._broken.setdefault(fault.name, []).append(machine)
        match fault.target, fault.kind:
            case "channel", "killed":
                machine.channels.restart(fault.name)
            case "channel", "frozen":
                machine.channels.frozen.add(fault.name)
            case _, "bit-flip":
                owner = machine.channels.channels.get(fault.name) or machine.unit.controller
                at = self._random.randrange(len(self.design.logic.program.variables))
                owner.state.now[at] ^= 1 << self._random.randrange(8)
            case _, "cut-from-boards":
                machine.cut_from_boards = set(machine.unit.controller.links)
            case _, "cut-from-peer":
                machine.cut_from_peer = True
            case _:
                machine.halt(killed=fault.kind == "killed")

    def _mend_process(self, target: str, name: str) -> None:
        for machine in self._broken.pop(name, ()):
            if target == "channel":
                machine.channels.frozen.discard(name)
            else:
                machine.cut_from_boards, machine.cut_from_peer = set(), False
                machine.thaw()
