"""Hostile frames against the real ends, in memory, while the station goes on working.

Two rigs with one seed do the same work, and only one is attacked. They must never differ. Each hostile frame must
also be counted once, under the cause that docs/protocol.md gives it.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import cycle, product
from random import Random
from typing import Protocol

from routelock.central import Command, Key, Verb

from ..faults import Direction, Fault
from ..rigs import Design
from ..rigs.sim_board import BOOT_MS, SimBoard
from ..rigs.virtual import VirtualRig
from .attacker import Attacker
from .checks import Way, flaw, known_boards
from .layer import Frame
from .spec import FRESH_MS, HOST, NO_SESSION, Kind

GREETING = "greeting"
"""A recorded greeting that finds the link down is answered and not counted. It grants nothing."""
TWIN = "twin"
"""Nor is a replay that is the first of its number to come by a second path. It is not obeyed."""

# What a receiver may say of a frame that is wrong only in when it comes.
_UNTIMELY = ("session", "sequence", "stale")
# For each end in each cycle. A board whose link is down answers replays, and 64 answers a cycle keep it down.
_LARGEST_VOLLEY = 10
_CYCLES_AT_LEAST = 800
# Of the frames that go to a board.
_SHARE_OF_CLAIMS = 0.15
# Of all frames. The true ones take the first path.
_SHARE_BY_SECOND_PATH = 0.2
_CLAIMS_IN_A_SHOWER = 12
_PATIENCE_MS = 30_000


class Breach(Exception):
    """The campaign failed. The message says how, and gives the frame."""


@dataclass
class Outcome:
    attacks: Counter[str] = field(default_factory=Counter)
    causes: dict[str, Counter[str]] = field(default_factory=lambda: {"host": Counter(), "board": Counter()})
    """As each end counted them."""
    work: Counter[str] = field(default_factory=Counter)
    """What the station did meanwhile."""
    virtual_ms: int = 0


class _End(Protocol):
    up: bool
    twin: bool
    rejected: dict[str, int]


def run_campaign(design: Design, frames: int, seed: int = 0) -> Outcome:
    """Send exactly so many hostile frames. Raises `Breach` at the first that does any harm."""
    return _Campaign(design.on_paths(1), frames, seed).run()


class _Campaign:
    def __init__(self, design: Design, frames: int, seed: int) -> None:
        self._design = design
        self._random = Random(seed)
        self._rig, self._double = VirtualRig(design, seed), VirtualRig(design, seed)
        self._cycle_ms = design.station.timers.cycle
        self._attacker = self._rig.network = Attacker(design.boards, self._random, self._cycle_ms)
        self._boards = {
            name: board for name, board in self._rig.boards.items() if isinstance(board, SimBoard)
        }
        self._known = known_boards(design.station, {it.board.id: it.key for it in self._boards.values()})
        self._left = frames
        self._ends = list(product(design.boards, Direction))
        self._volley = min(max(1, frames // (_CYCLES_AT_LEAST * len(self._ends))), _LARGEST_VOLLEY)
        self._volley_at = 0
        self._outcome = Outcome()

    def run(self) -> Outcome:
        self._both(VirtualRig.start)
        routes = list(self._design.table)
        self._random.shuffle(routes)
        for route in cycle(routes):
            if not self._left:
                break
            self._work(route)
        self._outcome.virtual_ms = self._rig.now
        return self._outcome

    def _work(self, name: str) -> None:
        """Clear a signal, then break its link in each way that ends a session."""
        route, plant = self._design.table[name], self._rig.plant
        board = self._design.board_of["signal", route.entry]
        self._both(lambda rig: rig.command(Command(Verb.SET, name)))
        self._until(f"signal {route.entry} did not clear", lambda: route.entry in plant.permissive)
        self._did("signals cleared")
        self._wait(2 * FRESH_MS)

        self._hand_over(board)
        self._recover("links claimed")

        self._both(lambda rig: rig.inject(Fault("link", board, "partition")))
        self._wait(8 * FRESH_MS)  # Long enough for a whole handshake of frames that are held back.
        self._both(lambda rig: rig.repair("link", board))
        self._recover("links cut and restored")

        self._both(lambda rig: rig.inject(Fault("board", board, "rebooted")))
        self._attacker.board_restarts[board] += 1
        self._wait(BOOT_MS + 2 * self._cycle_ms)
        self._shower_with_claims(board)  # It answers by now, and its link is still down.
        self._recover("boards restarted")

        self._both(lambda rig: rig.inject(Fault("controller", "central", "killed")))
        self._attacker.host_restarts += 1
        self._recover("host restarts")
        self._both(lambda rig: rig.command(Command(Verb.CONFIRM)))

        # With the sections occupied, a forged "clear" would be believed at a cost.
        for occupied in True, False:
            for rig, section in product((self._rig, self._double), route.sections):
                rig.plant.occupy(section, occupied)
            self._wait(FRESH_MS if occupied else self._design.station.timers.clear_delay + FRESH_MS)

    def _hand_over(self, name: str) -> None:
        """Two standbys in turn claim the link, and command nothing. So it times out, and the host has it back."""
        if not self._left:
            return
        status = None
        for _ in range(2):
            claim = self._attacker.hand_over(name, self._boards[name].key, status)
            answers = [rig.boards[name].exchange([claim]) for rig in (self._rig, self._double)]
            if not all(answers):
                raise Breach(f"at {self._rig.now} ms board {name} refused a true claim")
            status = answers[0][0]
            self._shower_with_claims(name)

    def _shower_with_claims(self, name: str) -> None:
        """For moments that are too brief for the volleys to find."""
        for _ in range(min(self._left, _CLAIMS_IN_A_SHOWER)):
            self._attack_board(name, share_of_claims=1)

    def _recover(self, deed: str) -> None:
        self._wait(3 * FRESH_MS)
        online = [Key("Boards", name, "Online") for name in self._boards]
        self._until("a link did not come back", lambda: all(map(self._rig.values.get, online)))
        self._did(deed)

    def _did(self, deed: str) -> None:
        self._outcome.work[deed] += bool(self._left)

    def _both(self, action: Callable[[VirtualRig], object]) -> None:
        rig, double = self._rig, self._double
        if action(rig) != action(double) or _outputs(rig) != _outputs(double) or rig.values != double.values:
            raise Breach(f"at {rig.now} ms the station differs from its double, which is not attacked")
        if rig.monitor.violations:
            raise Breach(f"the monitor fired: {rig.monitor.violations[0]}")

    def _wait(self, ms: int) -> None:
        end = self._rig.now + ms
        while self._left and self._rig.now < end:
            self._tick()

    def _until(self, failure: str, condition: Callable[[], bool]) -> None:
        end = self._rig.now + _PATIENCE_MS
        while not condition():
            if self._rig.now >= end:
                raise Breach(failure)
            self._tick()

    def _tick(self) -> None:
        self._both(VirtualRig.tick)
        if self._rig.now >= self._volley_at:
            # Each volley falls at any point of the cycle.
            self._volley_at = self._rig.now + self._random.randint(1, 2 * self._cycle_ms)
            for (board, direction), _ in product(self._ends, range(self._volley)):
                if self._left:
                    (self._attack_board if direction is Direction.TO_BOARD else self._attack_host)(board)

    def _attack_board(self, name: str, share_of_claims: float = _SHARE_OF_CLAIMS) -> None:
        board, now = self._boards[name], self._rig.now
        if board.firmware is None:
            return
        link = board.firmware.link
        if self._random.random() < share_of_claims:
            attack, datagram = self._attacker.craft_claim(name, board.key, link.up)
        else:
            key = board.key if link.up else None
            attack, datagram = self._attacker.craft(name, Direction.TO_BOARD, now, key)

        def deliver(path: int) -> None:
            for answer in board.exchange([datagram], path):  # It goes to whoever asked.
                self._attacker.record(name, Direction.FROM_BOARD, answer, now, delivered=False)

        due = flaw(datagram, Way(board.board.id, Kind.COMMAND), self._known[board.board.id])
        self._judge("board", attack, datagram, due, deliver, link, link.rejected)

    def _attack_host(self, name: str) -> None:
        board, now, host = self._boards[name], self._rig.now, self._rig.controller
        if host is None:
            return
        link = host.links[board.board.id].link
        # A link that is down echoes whatever has the right key, and would report its configuration.
        attack, datagram = self._attacker.craft(
            name, Direction.FROM_BOARD, now, board.key if link.poll(now) else None
        )
        # The host has one address, and gives a datagram to the link of the board that it names.
        source = int.from_bytes(datagram[2:4]) if len(datagram) >= 4 else HOST
        way = Way(source, Kind.STATUS) if source in self._known else None
        due = flaw(datagram, way, self._known.get(source))
        link = host.links[source].link if way else link
        # The next true status would cover up a false one, so the host's memory of the board is compared.
        memory = vars(host.links[source]) if way else {}
        before = dict(memory)
        counts = link.rejected if way else host.strays
        self._judge("host", attack, datagram, due, partial(host.receive, datagram, now), link, counts)
        if memory != before:
            raise Breach(f"the host believed a frame ({attack}) at {now} ms: {datagram.hex()}")

    def _judge(
        self,
        end: str,
        attack: str,
        datagram: bytes,
        due: str,
        deliver: Callable[[int], object],
        link: _End,
        counts: Mapping[str, int],
    ) -> None:
        def breach(harm: str) -> Breach:
            return Breach(f"the {end} {harm} ({attack}) at {self._rig.now} ms: {datagram.hex()}")

        before, outputs = dict(counts), _outputs(self._rig)
        path = int(self._random.random() < _SHARE_BY_SECOND_PATH)
        try:
            deliver(path)
        except Exception as error:
            raise breach(f"crashed with {error!r} on a frame") from error
        counted = [cause for cause, count in counts.items() for _ in range(count - before.get(cause, 0))]
        if not counted and path and link.twin and not due and "replayed" in attack:
            counted = [TWIN]
        elif not counted:
            if due or link.up or Frame(datagram).echoed_session != NO_SESSION:
                raise breach("accepted a frame")
            counted = [GREETING]
        elif len(counted) > 1 or counted[0] not in ((due,) if due else _UNTIMELY):
            raise breach(f"counted {' and '.join(counted)}, and not {due or 'its timing'}, against a frame")
        if outputs != _outputs(self._rig):
            raise breach("changed an output for a frame")
        self._left -= 1
        self._outcome.attacks[attack] += 1
        self._outcome.causes[end][counted[0]] += 1


def _outputs(rig: VirtualRig) -> list[frozenset[str]]:
    """Every lamp and motor that is switched on."""
    lamps = [frozenset(head.driven) for head in rig.plant.signals.values()]
    return lamps + [frozenset(machine.driven) for machine in rig.plant.points.values()]
