"""One controller's computer in virtual time: the real loop and real channels, with no process and no socket."""

import json
from collections import deque
from collections.abc import Callable, Iterable
from functools import partial
from math import inf
from random import Random
from typing import NoReturn, Protocol

from routelock.central import Command, Controller, Cycle, Reply
from routelock.central.alarms import AlarmList
from routelock.central.feed import Message, encode
from routelock.central.redundancy import CHANNELS, Redundancy, standby
from routelock.central.redundancy.channel import Channel
from routelock.central.redundancy.pair import Pair
from routelock.central.redundancy.ports import Waits
from routelock.central.redundancy.unit import STOPPED_BEFORE, Unit
from routelock.logic.program import Program

from .virtual import RESTART_MS


class World(Protocol):
    stopped: bool

    @property
    def now(self) -> int: ...

    def new_controller(self) -> Controller: ...

    def to_board(self, sender: "Machine", board: int, frame: bytes) -> None: ...

    def to_peer(self, sender: "Machine", message: Message) -> None: ...

    def published(self, sender: "Machine", cycle: Cycle) -> None: ...


class Machine:
    """It is its loop's `Site` and `Peer`."""

    def __init__(self, world: World, redundancy: Redundancy, defers: bool, random: Random) -> None:
        self._world, self._redundancy, self._defers, self._random = world, redundancy, defers, random
        self.cut_from_boards: set[int] = set()
        self.cut_from_peer = False
        self.inbox: deque[Message] = deque()
        self.received: list[tuple[bytes, int]] = []
        self.asked: list[tuple[Command, Callable[[Reply], None]]] = []
        self._start()

    def _start(self) -> None:
        for queue in self.inbox, self.received, self.asked:
            queue.clear()
        controller, names = self._world.new_controller(), CHANNELS[self._redundancy.channels]
        self.channels = VirtualChannels(names, controller.logic.program, self.now)
        self.unit = Unit(controller, self, self.channels if names else None)
        if self._world.stopped:
            self.unit.hold(STOPPED_BEFORE)
        self._loop: Waits[NoReturn] = (
            standby.live(Pair(self.unit, self, "", self._defers))
            if self._redundancy.paired
            else self.unit.alone()
        )
        self.alarms = AlarmList()
        self._answering: list[Callable[[Reply], None]] = []
        self._due = self.now() + self._random.randrange(self.unit.cycle_ms)
        self._restart_at = self._fuse = inf
        self._killed = False
        self._unsent: list[Callable[[], None]] = []

    @property
    def running(self) -> bool:
        return self._fuse > 0

    def halt(self, killed: bool) -> None:
        """Killed or frozen at a random point of its next cycle, which may be between any two datagrams."""
        self._fuse = min(self._fuse, self._random.randrange(len(self.unit.controller.links) + 3))
        if killed and not self._killed:
            self._killed, self._restart_at = True, self.now() + RESTART_MS

    def thaw(self) -> None:
        if not self._killed:
            self._fuse = inf
            while self._unsent:
                self._unsent.pop(0)()

    def work(self, has_mail: bool = False) -> None:
        if self.now() >= self._restart_at:
            self._start()
        if self.running and (has_mail or self.now() >= self._due):
            self._due = next(self._loop)

    def _act(self, action: Callable[[], None]) -> None:
        if self.running:
            self._fuse -= 1
            action()
        else:
            self._unsent.append(action)

    def now(self) -> int:
        return self._world.now

    def from_boards(self) -> Iterable[tuple[bytes, int]]:
        received, self.received = self.received, []
        return received

    def to_boards(self, frames: list[tuple[int, bytes]]) -> None:
        for board, frame in frames:
            self._act(partial(self._world.to_board, self, board, frame))

    def commands(self) -> list[Command]:
        asked, self.asked = self.asked, []
        self._answering = [answer for _, answer in asked]
        return [command for command, _ in asked]

    def publish(self, cycle: Cycle) -> None:
        self.alarms.follow(cycle.events, 0)
        self._act(partial(self._answer, self._answering, cycle))
        self._answering = []

    def _answer(self, answering: list[Callable[[Reply], None]], cycle: Cycle) -> None:
        for answer, reply in zip(answering, cycle.replies, strict=True):
            answer(reply)
        self._world.published(self, cycle)

    def send(self, message: Message) -> None:
        self._act(partial(self._world.to_peer, self, json.loads(encode(message))))

    def nonce(self) -> str:
        return self._random.randbytes(8).hex()


class VirtualChannels:
    def __init__(self, names: str, program: Program, clock: Callable[[], int]) -> None:
        self.names = names
        self.inbox: deque[Message] = deque()
        self._program, self._clock = program, clock
        self.channels = {name: Channel(name, program) for name in names}
        self.frozen: set[str] = set()
        self._running_from = dict.fromkeys(names, 0)

    def running(self, name: str) -> bool:
        return self._clock() >= self._running_from[name]

    def send(self, name: str, message: Message) -> None:
        if name not in self.frozen:
            self.inbox.append(self.channels[name].step(message))

    def restart(self, name: str) -> None:
        self.channels[name] = Channel(name, self._program)
        self.frozen.discard(name)
        self._running_from[name] = self._clock() + RESTART_MS
