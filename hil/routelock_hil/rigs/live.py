"""A rig in real time: the control process and the gateways as they run in service, over real sockets."""

import secrets
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from random import Random
from typing import Any

from routelock.central import Command, Key, Reply, Value, feed, requests
from routelock.central.child import Child
from routelock.central.desk import Caller, Role
from routelock.central.feed import FeedAddress, Message
from routelock.central.feed_client import SILENCE_S, FeedClient
from routelock.central.process import ControlSetup
from routelock.gateways import GatewayPlan, GatewaySetup
from routelock.logic import Reason

from ..faults import Fault
from ..plant import Plant
from .board_set import BoardSet
from .controllers import Controllers
from .design import Design
from .network import Network, lines_to
from .proxy import Proxy
from .rig import TICK_MS, Counters, Rig


def _caller(command: Command) -> Caller:
    """Whoever runs the rig is its maintainer."""
    return Caller(command.user or "rig", Role.MAINTAINER, "rig")


class LiveRig(Rig):
    start_timeout_ms = 30_000
    slack_ms = 150
    keeps_real_time = True

    def __init__(self, design: Design, boards: Callable[[Design, Plant], BoardSet], seed: int = 0) -> None:
        super().__init__(design, seed)
        self.redundancy = design.redundancy
        self._random = Random(seed)
        self._started_at = time.monotonic()
        self._feed: FeedClient | None = None
        self._readings_due = 0
        self._restarts: dict[str, None] = {}
        self.children: dict[str, Child] = {}
        self._resources = ExitStack()
        try:
            self.boards = boards(design, self.plant)
            self._resources.callback(self.boards.close)
            paths = dict(self.boards.addresses), dict(self.boards.second_addresses)
            relayed = {
                (name, path): address
                for name, path in lines_to(design.boards.values())
                if self.boards.breakable and isinstance(address := paths[path][design.boards[name].id], tuple)
            }
            self.network = Network(relayed, Random(seed))
            self._proxy = Proxy({} if self.boards.adopt(self.network) else relayed, self.network, self._clock)
            for (name, path), proxied in self._proxy.addresses.items():
                paths[path][design.boards[name].id] = proxied
            self._resources.callback(self._proxy.close)
            setup = ControlSetup(
                design.table,
                list(design.boards.values()),
                self.boards.keys,
                paths[0],
                FeedAddress(0, secrets.token_hex(16)),
                self.block_store.blocks,
                second_addresses=paths[1],
            )
            self._controllers = Controllers(setup, self.redundancy, self._spawn)
            self._resources.callback(self._controllers.close)
            self._address = self._controllers.wait(self._greeting)
            self._feed = FeedClient(self._address)
            self._resources.callback(self._feed.close)
        except BaseException:
            self.close()
            raise

    def start_gateways(self, plans: list[GatewayPlan]) -> Callable[[], list[str]]:
        """Start them side by side. What is returned waits until all serve, and gives what they have to say."""
        boards, started = list(self.design.boards.values()), []
        for plan in sorted(plans, key=lambda plan: not plan.records):
            setup = GatewaySetup(self._address, self.design.table, boards, plan.endpoint, plan.options)
            child = self._spawn(plan.title, plan.module, setup, plan.records)
            started.append((child, setup))
            if plan.records:
                self._greeting(child)

        def wait() -> list[str]:
            said = []
            for child, setup in started:
                greeting = self._greeting(child)
                if setup.endpoint:
                    child.setup = replace(setup, endpoint=replace(setup.endpoint, port=greeting["port"]))
                said.append(greeting.get("says", ""))
            return list(filter(None, said))

        return wait

    @property
    def values(self) -> Mapping[Key, Value]:
        return self._feed.values if self._feed else {}

    def tick(self) -> None:
        self.boards.serve(TICK_MS / 1000)
        # In short steps even after a stall, so that a train cannot jump a section or a signal.
        behind = self._clock() - self.now
        while behind > 0:
            self._advance(min(behind, TICK_MS))
            behind -= TICK_MS
        self.monitor.check()
        self._listen()
        self._play_devices()
        for child in self.children.values():
            if child.revive():
                self._restarts[child.name] = None
        while self._restarts and self._feed and self._feed.connected:
            name, _ = self._restarts.popitem()
            for active in True, False:  # It is over, but someone should acknowledge it.
                self._feed.ask(
                    requests.alarm(name, f"the {name} ended, and was restarted", active), answered=False
                )

    def commands(self, commands: list[Command]) -> list[Reply]:
        """A command that takes two steps gets both."""
        replies = self.give([(command, "") for command in commands])
        return [
            self.give([(command, reply.ticket)])[0] if reply.ticket else reply
            for command, reply in zip(commands, replies, strict=True)
        ]

    def give(self, commands: list[tuple[Command, str]]) -> list[Reply]:
        """Each with its ticket, if it has one."""
        asked = (requests.command(command, _caller(command), ticket) for command, ticket in commands)
        return list(map(requests.reply_of, self._ask(*asked)))

    def press(self, command: Command) -> None:
        assert self._feed
        self._feed.ask(requests.command(command, _caller(command)), answered=False)

    def why_at_stop(self, signal: str) -> list[Reason]:
        (answer,) = self._ask(requests.why(signal))
        return [requests.NO_ANSWER] if answer is None else list(feed.reasons_of(answer))

    def explain(self, name: str) -> str:
        """The causes of a signal's, a route's or a spare relay's state, down to the inputs."""
        return self._ask(requests.explain(name))[0] or requests.NO_ANSWER.text

    def counters(self) -> Counters:
        return self._ask(requests.counters())[0] or {}

    def close(self) -> None:
        self._resources.close()

    def _listen(self) -> None:
        if not self._feed:
            return
        for update in self._feed.updates():
            if update.snapshot or not update.live:
                standing = (alarm for alarm in self._feed.alarms.values() if alarm.active and update.live)
                self.alarms = dict.fromkeys(alarm.text for alarm in standing)
            self._hear(update.values, update.events, update.live)
        self._controllers.restart_with(self.block_store.blocks, self.stopped)

    def _play_devices(self) -> None:
        if self._feed and self.now >= self._readings_due:
            self._readings_due = self.now + self.design.station.timers.cycle
            for device, bits in enumerate(self._readings()):
                self._feed.ask(requests.reading(device, bits, time.monotonic()), answered=False)

    def _spawn(self, name: str, module: str, setup: object, saves: bool = False) -> Child:
        child = Child(name, module, setup, saves)
        self._resources.callback(child.stop)
        return child

    def _greeting(self, child: Child) -> Message:
        while (greeting := child.ready()) is None:
            self.tick()
        self.children[child.name] = child
        return greeting

    def _raise_alarm(self, text: str) -> None:
        assert self._feed
        self._feed.ask(requests.alarm(text, text, True), answered=False)

    def _ask(self, *requests: Message) -> list[Any]:
        """None for each that gets no answer."""
        client = self._feed
        assert client
        tags = [client.ask(request) for request in requests]
        self.run_until(lambda: all(tag in client.answers for tag in tags if tag), int(2 * SILENCE_S * 1000))
        return [client.answers.pop(tag, None) if tag else None for tag in tags]

    def _clock(self) -> int:
        return int((time.monotonic() - self._started_at) * 1000)

    def _break_process(self, fault: Fault) -> None:
        assert self._feed
        if fault.target == "controller":
            self._controllers.break_controller(fault, self._feed.port)
        else:
            running = self._ask(requests.channels())[0] or {}
            self._controllers.break_channel(fault, running.get(fault.name), self._random)

    def _mend_process(self, target: str, name: str) -> None:
        self._controllers.thaw(name)

    def _power(self, board: str, on: bool) -> None:
        self.boards.power(board, on)

    def _stall(self, board: str, stalled: bool) -> None:
        self.boards.stall(board, stalled)
