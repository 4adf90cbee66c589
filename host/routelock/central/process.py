"""The control process. It does nothing but the cycle, and waits for no gateway and no disk."""

import gc
import os
import secrets
import select
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from hashlib import sha256
from typing import NoReturn

from ..boards import Board, configuration
from ..logic import compile_logic
from ..logic.netlist import flatten
from ..reading import InputError
from ..routes import RouteTable
from . import feed
from .alarms import AlarmList
from .blocks import Blocks
from .commands import Command
from .controller import Controller, Cycle
from .feed import FeedAddress, Message, Update
from .feed_server import FeedServer
from .redundancy import CHANNELS, post, standby
from .redundancy.channel_process import ChannelProcesses
from .redundancy.pair import Pair
from .redundancy.ports import Waits
from .redundancy.post import Post
from .redundancy.unit import STOPPED_BEFORE, Unit
from .requests import Clerk
from .status import ACTIVE, Event
from .transport import Address, Paths


@dataclass(frozen=True)
class ControlSetup:
    table: RouteTable
    boards: list[Board]
    keys: dict[int, bytes] = field(repr=False)
    addresses: dict[int, Address]
    feed: FeedAddress
    blocks: Blocks = frozenset()
    stopped: bool = False
    """Its forerunner was, and so it is too."""
    channels: str = "1oo1"
    peer: tuple[post.Address, post.Address] | None = None
    """Where this controller listens for the other of a pair, and where that one does."""
    second_addresses: dict[int, Address] = field(default_factory=dict)


def run(setup: ControlSetup, ready: Callable[[Message], None]) -> None:
    # The logic is a great many objects that live for ever. A collection that visited them would miss cycles.
    gc.disable()
    process = _ControlProcess(setup)
    gc.freeze()
    gc.enable()
    ready({"feed": process.gateways.port, "udp": process.paths.transports[0].port})
    for deadline in process.loop:
        process.wait(deadline)


class _ControlProcess:
    """The `Site` of a controller in real time."""

    def __init__(self, setup: ControlSetup) -> None:
        peer = setup.peer and _Peer(setup.keys, *setup.peer)
        logic, names = compile_logic(setup.table), CHANNELS[setup.channels]
        netlist = flatten(logic.program) if names or peer else b""
        channels = ChannelProcesses(names, netlist) if names else None
        self._posts = [each.post for each in (peer, channels) if each]
        while channels and not all(map(channels.running, names)):
            self.wait(self.now() + 10)
        self._controller = Controller(
            logic, setup.boards, setup.keys, os.urandom(32), self.now(), setup.blocks
        )
        self._alarms = AlarmList()
        self._clerk = Clerk(self._controller, self._alarms, channels.greetings if channels else {})
        self._events: list[Event] = []
        self._cycles = 0
        self.paths = Paths(setup.addresses, setup.second_addresses)
        self.gateways = FeedServer(setup.feed, self._snapshot)
        unit = Unit(self._controller, self, channels)
        if setup.stopped:
            unit.hold(STOPPED_BEFORE)
        self.loop: Waits[NoReturn] = (
            standby.live(Pair(unit, peer, _digest(setup, netlist), peer.defers)) if peer else unit.alone()
        )
        # The first cycle looks at everything and is slow, so it is run before anyone waits for it.
        for deadline in self.loop:
            if self._cycles:
                break
            self.wait(deadline)
        unit.begin_cycles()

    def wait(self, deadline: int) -> None:
        """Until then, or until a channel or the peer has sent something."""
        seconds = max(deadline / 1000 - time.monotonic(), 0)
        if not self._posts:
            time.sleep(seconds)
            return
        select.select(self._posts, [], [], seconds)
        for each in self._posts:
            each.collect()

    @staticmethod
    def now() -> int:
        return time.monotonic_ns() // 1_000_000

    def from_boards(self) -> Iterable[tuple[bytes, int]]:
        return self.paths.receive()

    def to_boards(self, frames: list[tuple[int, bytes]]) -> None:
        self.paths.send(frames)

    def commands(self) -> list[Command]:
        commands, events = self._clerk.take(self.gateways.requests(), self.now())
        self._events += events
        return commands

    def publish(self, cycle: Cycle) -> None:
        self._cycles += 1
        update = Update(time.time(), self._cycles, cycle.changes, self._events + cycle.events)
        self._events = []
        if self._cycles > 1 and cycle.changes.get(ACTIVE):
            self._alarms.forget_ended()  # They were the other controller's to have acknowledged.
            self.gateways.publish(self._snapshot(takes_over=True))
        self._alarms.follow(update.events, update.time)
        self.gateways.publish(feed.update_message(update))
        self._clerk.answer(cycle.replies)
        self.gateways.flush()

    def _snapshot(self, takes_over: bool = False) -> Message:
        values, alarms = self._controller.publisher.values, tuple(self._alarms.values())
        return feed.update_message(
            Update(
                time.time(), self._cycles - takes_over, values, [], True, alarms=alarms, takes_over=takes_over
            )
        )


class _Peer:
    def __init__(self, keys: dict[int, bytes], local: post.Address, remote: post.Address) -> None:
        """Whoever has every board's key can command the station anyway, so the pair's key is made of those."""
        key = sha256(b"standby" + b"".join(keys[board] for board in sorted(keys))).digest()
        try:
            self.post = Post(key, local)
        except OSError as error:
            cause = f"cannot listen for the other controller on {local[0]}:{local[1]}: {error.strerror}"
            raise InputError.of(
                cause, "Give --listen an address of this machine, with a free port."
            ) from None
        self.inbox = self.post.inbox
        self.defers = local > remote
        self._remote = remote

    def send(self, message: Message) -> None:
        self.post.send(message, self._remote)

    @staticmethod
    def nonce() -> str:
        return secrets.token_hex(8)


def _digest(setup: ControlSetup, netlist: bytes) -> str:
    configurations = (configuration(setup.table.station, board) for board in setup.boards)
    return sha256(b"".join((standby.VERSION, netlist, *configurations))).hexdigest()
