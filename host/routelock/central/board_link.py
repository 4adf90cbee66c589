"""The host's end of one board's link: status frames become inputs, and outputs become command frames."""

import struct

from micropython_oc import frame, messages
from micropython_oc.config import digest
from micropython_oc.link import Link
from micropython_oc.ticks import MASK

from ..boards import HOST_ID, Board, Terminal, configuration
from ..boards.wires import COIL, COUNTING, RELEASE
from ..logic import Evaluator, Interlocking, Variable
from ..logic.subjects import Signal
from ..station import Position
from .path_watch import PathWatch

_unpack_heading = struct.Struct(messages.HEADING).unpack_from
_DIAGNOSTICS = len(messages.DIAGNOSTICS)
_TARGETS = {Position.PLUS: messages.PLUS, Position.MINUS: messages.MINUS}
_LAMPS = {
    "yellow": messages.YELLOW,
    "green": messages.GREEN,
    "lower_yellow": messages.LOWER_YELLOW,
    "white": messages.WHITE,
    "flashing": messages.FLASHING,
}


class BoardLink:
    def __init__(self, board: Board, logic: Interlocking, key: bytes, seed: bytes) -> None:
        self.board = board
        self.signals = [logic.signals[name] for name in board.signals]
        self.points = [logic.points[name] for name in board.points]
        self.sections = [logic.sections[name] for name in board.sections]
        self.crossings = [logic.crossings[name] for name in board.crossings]
        self._spare_inputs = [logic.spare_inputs[name] for name in board.names("input")]
        self._contacts = [
            logic.sections[name].counting if role == COUNTING else logic.spare_inputs[name].on
            for _, name, role in board.contacts
        ]
        self._digest = digest(configuration(logic.table.station, board))
        others = len(self.sections) + len(self._contacts) + len(self.crossings)
        size = messages.status_size(len(self.signals), len(self.points), others)
        self.link = Link(frame.COMMAND, HOST_ID, board.id, key, self._digest, size, seed)
        self.reported: bytes | None = None
        """The state of the board's objects, while it obeys this controller."""
        self.applied: bytes | None = None
        """The report that the logic has. A standby is told it by the active controller."""
        self.paths = PathWatch() if board.second_link else None
        self._flags = 0
        self._counts: list[int | None] = [None] * _DIAGNOSTICS
        self.round_trip_ms = self.worst_round_trip_ms = 0
        """From sending a frame to the cycle that reads its echo: the age that the link's timeout is about."""
        self._unknown = bytes(size - messages.HEADING_SIZE)
        switched = [_relay(logic, terminal) for terminal in board.relays]
        switched += [crossing.permit if crossing.sections else None for crossing in self.crossings]
        self.command = bytearray(messages.command_size(len(self.signals), len(self.points), len(switched)))
        self._throws = range(len(self.signals), len(self.command) - len(switched))
        # Each output variable, with the byte and the bit of the command that carry it.
        self.outputs: dict[Variable, tuple[int, int]] = {}
        for at, signal in enumerate(self.signals):
            wired = (lamp for lamp in _LAMPS if lamp in signal.variables)
            self.outputs |= {signal.variables[lamp]: (at, _LAMPS[lamp]) for lamp in wired}
        for index, point in enumerate(self.points):
            at = self._throws[2 * index + 1]
            self.outputs |= {lie.drive: (at, _TARGETS[position]) for position, lie in point.lies.items()}
        for at, output in enumerate(switched, self._throws.stop):
            if output is not None:
                self.outputs[output] = at, messages.ON

    def receive(self, datagram: bytes, now: int, path: int = 0) -> bool:
        """True if it shows that a path has been lost, or is back."""
        status = self.link.open(datagram, now, path)
        if status is not None:
            self.round_trip_ms = took = (now - self.link.proved_at) & MASK  # `ticks.elapsed`, spelt out.
            if took > self.worst_round_trip_ms:
                self.worst_round_trip_ms = took
            flags, index, value = _unpack_heading(status)
            self._flags = flags
            self.reported = status[messages.HEADING_SIZE :] if flags & messages.READY else None
            if index < _DIAGNOSTICS:
                self._counts[index] = value
        if self.paths and (status is not None or self.link.twin):
            return self.paths.hear(path, self.link.age(frame.echoed_sequence(datagram), now), now)
        return False

    @property
    def claimable(self) -> bool:
        return bool(self._flags & messages.CLAIMABLE)

    @property
    def diagnostics(self) -> dict[str, int]:
        """The board's own counters, as last reported."""
        counts = zip(messages.DIAGNOSTICS, self._counts, strict=True)
        return {name: count for name, count in counts if count is not None}

    def has_news(self, now: int) -> bool:
        if not self.link.poll(now):
            self.reported = None
        return self.reported != self.applied

    def obeys(self, now: int) -> bool:
        return self.link.poll(now) and self.reported is not None

    def let_go(self) -> None:
        """End this session. The board keeps to it until it is claimed, or times out."""
        self.link.new_session()
        self.reported = None

    @property
    def online(self) -> bool:
        return self.applied is not None

    def give_inputs(self, state: Evaluator) -> None:
        """They are all false unless the board is online."""
        online, fields = self.online, iter(self.applied or self._unknown)
        for signal in self.signals:
            shown, _ = next(fields), next(fields)
            state.set(signal.known, online)
            state.set(signal.obeying, bool(shown & messages.OBEYING))
            state.set(signal.lit, bool(shown & messages.LIT))
            state.set(signal.showing_proceed, bool(shown & (messages.YELLOW | messages.GREEN)))
            state.set(signal.showing_white, bool(shown & messages.WHITE))
        for point, at in zip(self.points, self._throws[::2], strict=True):
            last_seen, bits = next(fields), next(fields)
            state.set(point.known, online)
            state.set(point.remote, bool(bits & messages.REMOTE))
            state.set(point.at_rest, bool(bits & messages.AT_REST) and last_seen == self.command[at])
            for position, lie in point.lies.items():
                state.set(lie.contact, bool(bits & _TARGETS[position]))
        for section in self.sections:
            state.set(section.known, online)
            state.set(section.vacant, bool(next(fields) & messages.CLEAR))
        for contact in self._contacts:
            state.set(contact, bool(next(fields) & messages.ON))
        for spare in self._spare_inputs:
            state.set(spare.known, online)
        for crossing, bits in zip(self.crossings, fields, strict=True):
            state.set(crossing.known, online)
            state.set(crossing.closed, bits == messages.CLOSED)
            state.set(crossing.opened, bits == messages.OPENED)

    def write_output(self, output: Variable, value: bool) -> bool:
        """True if that changes what the board's report means."""
        at, bit = self.outputs[output]
        self.command[at] = self.command[at] | bit if value else self.command[at] & ~bit
        if throws := value and at in self._throws:
            # A new throw gets a new number, and the point is not at rest until the board has seen it.
            self.command[at - 1] = (self.command[at - 1] + 1) & 0xFF
        return throws

    def frame(self, now: int) -> bytes:
        return self.link.seal(self.command, now)

    def lamps(self, signal: Signal) -> tuple[int, int]:
        """The two status bytes of one of this board's signals."""
        at = 2 * self.signals.index(signal)
        report = self.applied or self._unknown
        return report[at], report[at + 1]

    @property
    def problem(self) -> str:
        """Why the board is not online, or nothing."""
        if self.online:
            return ""
        if self.link.peer_configuration != self._digest:
            return (
                f"refused: it runs configuration {self.link.peer_configuration.hex()}, and not the "
                f"{self._digest.hex()} of this station; flash it again, or run the file it was flashed from"
            )
        return "no valid frame: check its power, its cable and its key"


def _relay(logic: Interlocking, terminal: Terminal) -> Variable | None:
    _, name, role = terminal
    if role == COIL:
        return logic.spare_relays[name].drive
    return logic.points[name].release_lock if role == RELEASE else logic.sections[name].resetting
