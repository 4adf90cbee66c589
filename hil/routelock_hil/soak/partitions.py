"""Any number of failures at once, against a pair that is given conflicting commands. In virtual time.

Signals may fall. What must hold is that all that the boards obey comes from one history of the logic.
"""

import struct
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from random import Random

from micropython_oc import frame, messages
from routelock.central import Command, Controller, Verb
from routelock.central.inputs import Inputs
from routelock.central.redundancy import Redundancy

from ..faults import Direction, Fault
from ..rigs import Design
from ..rigs.machine import Machine
from ..rigs.redundant import RedundantRig


class SplitBrain(Exception):
    """The boards have obeyed two histories, or the monitor has seen a danger."""


@dataclass(eq=False)
class _State:
    """One cycle's result. A start after a stop has no parent, and so begins a history."""

    parent: "_State | None"
    depth: int = 0
    history: int = 0

    def continues(self, earlier: "_State") -> bool:
        state = self
        while state.parent and state.depth > earlier.depth:
            state = state.parent
        return state is earlier


class _Genealogy:
    """It knows the controllers only by their states' checks, and the boards only by their answers."""

    def __init__(self) -> None:
        self._states: dict[tuple[int, str], _State] = {}
        self._frames: dict[tuple[bytes, int], tuple[_State, Controller]] = {}
        self.histories = self.handovers = 0
        self._tip: _State | None = None
        self._commander: Controller | None = None

    def watch(self, controller: Controller) -> Controller:
        take, evaluate, frames = controller.take, controller.evaluate, controller.frames
        parent: _State | None = None

        def identity() -> tuple[int, str]:
            return controller.time_ms, controller.state.image().check()

        def taking(inputs: Inputs, now: int) -> None:
            nonlocal parent
            parent = None if controller.held else self._states[identity()]
            take(inputs, now)

        def evaluating() -> None:
            evaluate()
            if not controller.held and (key := identity()) not in self._states:
                self.histories += parent is None
                self._states[key] = (
                    _State(parent, parent.depth + 1, parent.history)
                    if parent
                    else _State(None, 0, self.histories)
                )

        def framing(now: int) -> list[tuple[int, bytes]]:
            made = frames(now)
            if not controller.held:
                origin = self._states[identity()], controller
                self._frames |= {struct.unpack_from(frame.HEADER, data)[5:7]: origin for _, data in made}
            return made

        vars(controller).update(take=taking, evaluate=evaluating, frames=framing)
        return controller

    def hear(self, answer: bytes, signals_at_proceed: bool) -> None:
        """A board that is ready, and echoes a command, has obeyed it."""
        origin = self._frames.pop(struct.unpack_from(frame.HEADER, answer)[7:9], None)
        if origin is None or not answer[frame.HEADER_SIZE] & messages.READY:
            return
        (state, commander), tip = origin, self._tip
        if tip and state.history != tip.history:
            if state.history < tip.history or signals_at_proceed:
                raise SplitBrain("a new start overlaps with outputs from before it")
        elif tip and tip.continues(state):
            return
        elif tip and not state.continues(tip):
            raise SplitBrain("the boards have obeyed two controllers whose states had parted")
        elif tip:
            self.handovers += commander is not self._commander
        self._tip, self._commander = state, commander


class WatchedPair(RedundantRig):
    """A tick raises `SplitBrain`."""

    def __init__(self, design: Design, channels: str, seed: int) -> None:
        self.genealogy = _Genealogy()
        super().__init__(design, Redundancy(channels, standby=True), seed)
        self.network.capture = []

    def new_controller(self) -> Controller:
        return self.genealogy.watch(super().new_controller())

    def tick(self) -> None:
        at_proceed = bool(self.plant.permissive)
        super().tick()
        captured, self.network.capture = self.network.capture or (), []
        for datagram in captured:
            if datagram.direction is Direction.FROM_BOARD:
                self.genealogy.hear(datagram.data, at_proceed)
        if self.monitor.violations:
            raise SplitBrain(f"the monitor saw {self.monitor.violations[0]}")


def run_partitions(design: Design, seed: int, duration_ms: int, channels: str = "1oo1") -> Counter[str]:
    """Raises `SplitBrain`. Returns how much happened."""
    rig, random, tally = WatchedPair(design, channels, seed), Random(seed), Counter[str]()
    rig.start()
    routes = [name for name, route in design.table.items() if not route.automatic]
    end = rig.now + duration_ms
    while rig.now < end:
        for _ in range(random.choice((1, 1, 2, 3))):
            rig.later(random.randrange(250), _mishap(rig, random))
            tally["failures"] += 1
        lull_ends = rig.now + random.choice((300, 1000, 3000, 6000))
        while rig.now < lull_ends:
            # Each controller gets commands of its own, whatever it says of itself.
            for machine in rig.machines:
                verb = random.choice((Verb.SET, Verb.SET, Verb.SET, Verb.CANCEL, Verb.CONFIRM))
                command = Command(verb, "" if verb is Verb.CONFIRM else random.choice(routes))
                machine.asked.append((command, lambda reply: tally.update(accepted=reply.accepted)))
            rig.wait(50)
            tally["looks with a signal at proceed"] += bool(rig.plant.permissive)
    return tally + Counter(handovers=rig.genealogy.handovers, starts=rig.genealogy.histories)


def _mishap(rig: RedundantRig, random: Random) -> Callable[[], None]:
    """Something that goes wrong, and is put right after a random time."""
    machine, board = random.choice(rig.machines), random.choice(list(rig.boards))
    everyone = [each.id for each in rig.fitted.values()]
    some = set(random.sample(everyone, random.randint(1, len(everyone))))
    lasts_ms = int(50 * 120 ** random.random())

    def setting(*changes: tuple[RedundantRig | Machine, str, object, object]) -> None:
        for owner, name, broken, sound in changes:
            setattr(owner, name, broken)
            rig.later(lasts_ms, partial(setattr, owner, name, sound))

    def freeze() -> None:
        machine.halt(killed=False)
        rig.later(lasts_ms, machine.thaw)

    def fault(fault: Fault) -> None:
        rig.inject(fault)
        rig.later(lasts_ms, lambda: rig.repair(fault.target, fault.name))

    apart = machine, "cut_from_peer", True, False
    rest = next(each for each in rig.machines if each is not machine), "cut_from_boards", set(everyone) - some
    mishaps: list[Callable[[], None]] = [
        partial(machine.halt, killed=True),
        freeze,
        partial(setting, apart),
        partial(setting, (machine, "cut_from_boards", some, set())),
        partial(setting, apart, (machine, "cut_from_boards", some, set())),
        partial(setting, apart, (machine, "cut_from_boards", some, set()), (*rest, set())),
        partial(
            setting,
            (rig, "peer_loss", random.random(), 0),
            (rig, "peer_delay_ms", random.randrange(300), 0),
        ),
        partial(fault, Fault("board", board, "rebooted")),
        partial(
            fault,
            Fault("link", board, "delay", time=random.randint(10, 300), directions=(Direction.TO_BOARD,)),
        ),
    ]
    return random.choice(mishaps)
