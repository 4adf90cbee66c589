"""The control cycle, with no I/O: time, datagrams and commands are handed in."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from micropython_oc import frame

from ..boards import Board
from ..logic import Interlocking, Reason, Variable, explain
from ..logic.image import Image
from ..logic.subjects import Area
from .blocks import Blocks, BlockStore, inputs_to_lift
from .board_link import BoardLink
from .commands import Button, Command, Reply, Verb, button
from .feed import Message
from .inputs import Inputs
from .polled import PolledDevice
from .publisher import EMERGENCY_RELEASES, Publisher
from .status import Event, Key, Value, command_event

JOINING_AT_ONCE = 16
_CYCLES_TO_JOIN = 20


@dataclass(frozen=True)
class Cycle:
    """What one cycle has to tell, once its frames are out."""

    replies: list[Reply]
    """One for each command, in order."""
    changes: dict[Key, Value]
    events: list[Event]


class Controller:
    """Each cycle: `receive` what has arrived, `decide` and send the frames, then `report`."""

    def __init__(
        self,
        logic: Interlocking,
        boards: Sequence[Board],
        keys: Mapping[int, bytes],
        seed: bytes,
        now: int,
        blocks: Blocks = frozenset(),
    ) -> None:
        """`keys` are by board id. `seed` must be new at every start. Time is in ms, and never goes back."""
        self.logic = logic
        self.state = logic.at_rest.fork(now)
        self.links = {
            board.id: BoardLink(board, logic, keys[board.id], seed + board.id.to_bytes(2)) for board in boards
        }
        self.strays = Counter[str]()
        """Rejected datagrams that name no board of this station, by cause."""
        self.devices = [PolledDevice(device, logic) for device in logic.table.station.modbus.devices]
        self._areas = _areas(logic, list(self.links.values()))
        self.publisher = Publisher(logic, self.state, list(self.links.values()), self.devices, self._areas)
        self.held = ""
        """Why it is stopped, if it is."""
        self.block_store = BlockStore()
        self.block_store.blocks = blocks
        self.time_ms = now
        """The logic's clock. It stands during a hold, and a standby takes it from the active controller."""
        self._ahead_ms = 0
        self._started_at = self._now = now
        self._outputs = {output: link for link in self.links.values() for output in link.outputs}
        self._pressed: list[tuple[Command, Button | Reason]] = []
        self._lifting = self._inputs_to_lift()
        self._pulsed: list[Variable] = []
        self._changed: list[Variable] = []
        self._heard: list[BoardLink] = []
        # Boards whose reports are to be read again, though they have not changed.
        self._stale: dict[BoardLink, None] = {}
        # After a fresh start the logic is given the reports again, as it is when the boards come online.
        self._rejoining: list[BoardLink] = []
        self._at_once = max(JOINING_AT_ONCE, len(self.links) // _CYCLES_TO_JOIN)

    def receive(self, datagram: bytes, now: int, path: int = 0) -> None:
        if link := self.links.get(frame.source(datagram)):
            if link.receive(datagram, now, path):
                self.publisher.tell_paths(link)
        else:
            self.strays[frame.damage(datagram) or "address"] += 1

    def decide(self, now: int, commands: Sequence[Command] = ()) -> list[tuple[int, bytes]]:
        """Run the logic once. Voting and a standby take these four steps one at a time."""
        self.take(self.gather(now, commands), now)
        self.evaluate()
        return self.frames(now)

    def gather(self, now: int, commands: Sequence[Command] = (), may_release: bool = True) -> Inputs:
        releases = may_release and bool(self.held) and any(each.verb is Verb.CONFIRM for each in commands)
        return Inputs(
            self.time_ms if self.held and not releases else now + self._ahead_ms,
            self._news(now),
            [device.read(now) for device in self.devices],
            commands,
            releases,
        )

    def take(self, inputs: Inputs, now: int) -> None:
        """Set the logic's inputs for its next cycle."""
        state = self.state
        self.time_ms, self._now = inputs.time_ms, now
        if inputs.releases:
            self.held = ""
            self._start_afresh()
        for number, report in inputs.boards.items():
            self.links[number].applied = report
            self._stale[self.links[number]] = None
        if self._rejoining:
            self._stale |= dict.fromkeys(self._rejoining[: self._at_once])
            del self._rejoining[: self._at_once]
        self._heard, self._stale = list(self._stale), {}
        for link in self._heard:
            link.give_inputs(state)
        for device, reading in zip(self.devices, inputs.readings, strict=False):
            device.give_inputs(state, reading)
        for variable in self._pulsed:
            state.set(variable, False)
        self._pressed = [(command, self._button(command)) for command in inputs.commands]
        self._pulsed, self._lifting = self._lifting, []
        self._pulsed += (each for _, it in self._pressed if isinstance(it, Button) for each in it.inputs)
        for variable in self._pulsed:
            state.set(variable, True)

    def set_clock(self, time_ms: int, now: int) -> None:
        """Make the logic's clock go on from another controller's."""
        self._ahead_ms = time_ms - now

    def evaluate(self) -> None:
        self._changed = self.state.cycle(self.time_ms)
        if not self.held:
            for variable in self._changed:
                if (link := self._outputs.get(variable)) and link.write_output(
                    variable, self.state[variable]
                ):
                    self._stale[link] = None

    def frames(self, now: int) -> list[tuple[int, bytes]]:
        """One for each board, with its id. A frame acknowledges the last report, so the logic must have had that."""
        return [(number, link.frame(now)) for number, link in self.links.items()]

    def report(self) -> Cycle:
        replies = [self._reply(pressed) for _, pressed in self._pressed]
        changes, events = self.publisher.update(self._changed, self._heard, self._now - self._started_at)
        # During a hold nothing is voted on, so nothing may lift a block.
        self.block_store.note({key: True for key in changes if changes[key]} if self.held else changes)
        given = [
            command_event(command, reply, at_desk=bool(self.held) and isinstance(pressed, Reason))
            for (command, pressed), reply in zip(self._pressed, replies, strict=True)
        ]
        return Cycle(replies, changes, given + events)

    def hold(self, reason: str) -> None:
        """Forget all but the blocks, and command stop everywhere until someone confirms.

        Meanwhile the logic only shows the field. It starts afresh again when the hold ends.
        The commands of a cycle that has not been reported get no reply.
        """
        self.held = reason
        for output, link in self._outputs.items():
            link.write_output(output, False)
        self._start_afresh()
        self.take(Inputs(self.time_ms), self._now)
        self.evaluate()

    def snapshot(self) -> Message:
        """All that another controller needs to go on from this one's last cycle."""
        reports = {number: link.applied for number, link in self.links.items()}
        return {
            "image": self.state.image().plain(),
            "inputs": Inputs(self.time_ms, reports, [device.applied for device in self.devices]).plain(),
            "commands": [link.command.hex() for link in self.links.values()],
            "pulsed": [variable.index for variable in self._pulsed],
            "stale": [link.board.id for link in self._stale],
            "rejoining": [link.board.id for link in self._rejoining],
            "held": self.held,
            "blocks": sorted(self.block_store.blocks or ()),
            "releases": self.publisher.values[EMERGENCY_RELEASES],
        }

    def restore(self, snapshot: Message) -> None:
        inputs = Inputs.of(snapshot["inputs"])
        self.state.load(Image.of(snapshot["image"]))
        self.time_ms, self.held = inputs.time_ms, snapshot["held"]
        self.block_store.blocks = frozenset(Key(*key) for key in snapshot["blocks"])
        for (number, link), command in zip(self.links.items(), snapshot["commands"], strict=True):
            link.applied, link.command[:] = inputs.boards[number], bytes.fromhex(command)
            if link.paths:  # A standby hears no board, so it could never end the alarm.
                link.paths.forget()
                self.publisher.tell_paths(link)
        for device, reading in zip(self.devices, inputs.readings, strict=True):
            device.applied = reading
        self._pulsed = [self.logic.program.variables[index] for index in snapshot["pulsed"]]
        self._pressed, self._lifting, self._changed = [], [], []
        self._stale = {self.links[number]: None for number in snapshot["stale"]}
        self._rejoining = [self.links[number] for number in snapshot["rejoining"]]
        self.publisher.put(EMERGENCY_RELEASES, snapshot["releases"])
        self.publisher.start_afresh()

    def counters(self) -> dict[str, dict[str, dict[str, int]]]:
        """For each board, what the host's end and the board's own end have counted."""
        return {
            link.board.name: {
                "host": {**link.link.rejected, "lost": link.link.lost, "timeouts": link.link.timeouts},
                "board": link.diagnostics,
            }
            for link in self.links.values()
        } | {"": {"host": dict(self.strays), "board": {}}}

    def round_trips(self) -> dict[str, tuple[int | None, int | None]]:
        """For each board, the latest if its link is up, and the worst if it ever was, in ms."""
        return {
            link.board.name: (link.round_trip_ms if link.link.up else None, link.worst_round_trip_ms or None)
            for link in self.links.values()
        }

    def _news(self, now: int) -> dict[int, bytes | None]:
        """The reports that have changed. Boards come online a few at a time, and are unknown until then.

        A whole line's at once would make one cycle so long that a busy machine lost their links again.
        """
        news = {number: link.reported for number, link in self.links.items() if link.has_news(now)}
        joining = [number for number in news if not self.links[number].online]
        for number in joining[self._at_once :]:
            del news[number]
        return news

    def _start_afresh(self) -> None:
        self.state.load(self.logic.at_rest.image().later(self.time_ms))
        self._lifting, self._pulsed = self._inputs_to_lift(), []
        self._rejoining = list(self.links.values())
        for device in self.devices:
            device.applied = device.UNKNOWN
        self.publisher.start_afresh()

    def _inputs_to_lift(self) -> list[Variable]:
        return [
            each for link in self.links.values() for each in inputs_to_lift(link, self.block_store.blocks)
        ]

    def _button(self, command: Command) -> Button | Reason:
        if not self.held or command.verb is Verb.BLOCK:
            return button(self.logic, command, self._areas)
        if command.verb is Verb.CONFIRM:
            return Reason("the controller cannot start again yet: wait for its channels, and confirm again")
        return Reason(f"the interlocking is stopped: {self.held}")

    def _reply(self, pressed: Button | Reason) -> Reply:
        if isinstance(pressed, Reason):
            return Reply(False, (pressed,))
        if self.state[pressed.verdict] == pressed.accepted_if:
            return Reply(True)
        return Reply(False, tuple(explain(pressed.verdict, self.state)))


def _areas(logic: Interlocking, links: list[BoardLink]) -> list[Area]:
    """All of them, unless a test has fitted only some boards: then those whose locks reach these boards' things."""
    if sum(len(link.sections) for link in links) == len(logic.sections):
        return list(logic.areas.values())
    sections = [section for link in links for section in link.sections]
    routes = {step.route for section in sections for step in section.steps}
    locks = {lock for route in routes for lock in route.hostile}
    routes.update(claim.route for lock in locks for claim in lock.claims)
    reached = (
        {each.area for each in sections}
        | {each.area for each in routes}
        | {signal.ahead.area for link in links for signal in link.signals}
    )
    return [area for area in logic.areas.values() if area in reached]
