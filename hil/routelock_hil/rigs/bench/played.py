"""The rig on a bench with testers, which put the plant on the boards' pins."""

import time
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from micropython_oc.tester import CLOSED, OPEN
from routelock.boards import Terminal

from ...faults import Unsupported
from ...plant import Plant
from ..board_set import BoardSet
from ..rig import TICK_MS
from .counting import CountingRig
from .holding import Setup
from .model import Jumper, reset_wire
from .relay import Relay
from .status import proving
from .tester_line import Contact
from .testers import Change

_EDGES_KEPT = 100_000
# Long enough for the capacitor on an ESP32's EN pin to empty through the wire's resistor.
_RESET_S = 0.05


class Edge(NamedTuple):
    """A change at a controller's pin, whether the controller or the tester made it."""

    terminal: Terminal
    active: bool
    at_ms: float
    """Stamped by the tester, and put on the scale of `Rig.now`."""


class PlayedRig(CountingRig):
    def __init__(self, setup: Setup, seed: int = 0) -> None:
        self.edges: deque[Edge] = deque(maxlen=_EDGES_KEPT)
        super().__init__(setup.design, lambda _, plant: _PlayedBoards(setup, plant, self._stamp), seed)

    def _stamp(self, change: Change) -> None:
        """Bring the plant up to the change, so that edges keep their spacing however late they are read."""
        at_ms = (change.at - self._started_at) * 1000
        self.edges.extend(Edge(j.terminal, level == j.active, at_ms) for j, level in change.levels.items())
        while (behind := int(at_ms) - self.now) > 0:
            self._advance(min(behind, TICK_MS))


class _PlayedBoards(BoardSet):
    def __init__(self, setup: Setup, plant: Plant, stamp: Callable[[Change], None]) -> None:
        self._plant = plant
        self._stamp = stamp
        self._testers = setup.hold.testers
        self._jumpers = {jumper.terminal: jumper for jumper in setup.bench.jumpers}
        self._lamps = {proving(j.terminal): j for j in setup.bench.jumpers if j.wire.output}
        self._in_reset: set[str] = set()
        self._version = -1
        self._testers.changes()
        self._drive(self._testers.levels)
        self._play()
        self.keys = setup.keys
        paths = setup.addresses, setup.second_addresses
        self._relays = [Relay({n: to for n, to in path.items() if isinstance(to, str)}) for path in paths]
        self.addresses = setup.addresses | self._relays[0].addresses
        self.second_addresses = setup.second_addresses | self._relays[1].addresses

    def serve(self, seconds: float) -> None:
        self._play()
        for change in self._testers.changes(seconds):
            self._stamp(change)
            self._drive(change.levels)
        self._play()

    def power(self, board: str, on: bool) -> None:
        """A board that is held in reset drives nothing and says nothing, like a dead one."""
        if reset_wire(board).terminal not in self._jumpers:
            raise Unsupported(f"the bench has no wire to the reset pin of board {board}")
        (self._in_reset.discard if on else self._in_reset.add)(board)
        self._version = -1
        self._play()
        if not on:
            while not self._testers.in_step:
                self.serve(TICK_MS / 1000)
            time.sleep(_RESET_S)

    def close(self) -> None:
        for relay in self._relays:
            relay.close()
        self._testers.put({})

    def _drive(self, levels: dict[Jumper, int]) -> None:
        if outputs := {j: level == j.active for j, level in levels.items() if j.wire.output}:
            powered = not any(jumper.board in self._in_reset for jumper in outputs)
            self._plant.drive({jumper.terminal: on for jumper, on in outputs.items()}, powered)

    def _play(self) -> None:
        if self._version != self._plant.version:
            self._version = self._plant.version
            inputs = (jumper for jumper in self._jumpers.values() if not jumper.wire.output)
            self._testers.put({j: Contact(j.active, self._closed_by(j)) for j in inputs})

    def _closed_by(self, jumper: Jumper) -> int:
        if jumper.resets_board:
            return CLOSED if jumper.board in self._in_reset else OPEN
        if (lamp := self._lamps.get(jumper.terminal)) and lamp.tester == jumper.tester:
            head = self._plant.signals[lamp.terminal.name]
            if lamp.terminal.role not in head.failed | head.stuck_on:
                return lamp.pin
        return CLOSED if self._plant.sense(jumper.terminal) else OPEN
