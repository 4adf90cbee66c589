"""From a capture's packets to what happened on each link."""

import struct
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from routelock.reading.problems import printable

from .capture import Packet
from .checks import KnownBoard, Way, claimed_way, damage, flaw
from .layer import Claim, Frame
from .spec import CLAIM_SIZE, DIAGNOSTICS, HEADING_SIZE, NO_SESSION, READY, Kind
from .stream import Finding, Stream
from .udp import LINK_TYPES, Address, Udp, find_udp, is_made_up_host
from .words import describe, describe_claim

# After so long without its board's frames, an address may have been given to another.
_TENURE_MS = 5000


class Entry(NamedTuple):
    """One datagram, explained."""

    packet: int
    time_ms: int
    """Since the capture's first packet."""
    way: Way | None
    """None if all that is known is that it went to the host."""
    sequence: int | None
    findings: list[Finding]
    state: list[str]
    changes: list[str]
    """The part of `state` that is news."""


@dataclass
class Tally:
    """All that is known of one way."""

    frames: int = 0
    twins: int = 0
    sender: Address | None = None
    """Of the last frame with nothing amiss."""
    findings: Counter[str] = field(default_factory=Counter)
    stream: Stream = field(default_factory=Stream)
    state: set[str] = field(default_factory=set)
    diagnostics: dict[int, int] = field(default_factory=dict)


class Decoder:
    """The protocol has no port of its own. An address belongs to a link once an intact frame has gone to it."""

    def __init__(self, boards: Mapping[int, KnownBoard]) -> None:
        self.boards = boards
        self.tallies: dict[Way | None, Tally] = defaultdict(Tally)
        self.packets = 0
        self.duration_ms = 0
        self.clipped = 0
        """UDP datagrams of which the capture has only the beginning."""
        self.unread_link_types: set[int] = set()
        self._began_us: int | None = None
        self._made_up_host: Address | None = None
        self._flows: dict[tuple[Address, Address], tuple[Way, int]] = {}
        self._receivers: dict[Address, Way | None] = {}

    def name(self, board: int) -> str:
        return printable(self.boards[board].plan.name) if board in self.boards else f"board {board}"

    def take(self, packet: Packet) -> Entry | None:
        """None for a packet that is none of the protocol's business."""
        if self._began_us is None:
            self._began_us = packet.time_us
        now = (packet.time_us - self._began_us) // 1000
        self.packets += 1
        self.duration_ms = max(self.duration_ms, now)
        if packet.link_type not in LINK_TYPES:
            self.unread_link_types.add(packet.link_type)
        if (udp := find_udp(packet.link_type, packet.data)) is None:
            return None
        if not udp.whole:
            self.clipped += 1
            return None
        self._notice_next_run(udp)
        self._learn(udp, now)
        if udp.destination not in self._receivers:
            return None
        flow = self._flows.get((udp.source, udp.destination))
        way = flow[0] if flow else self._receivers[udp.destination]
        entry = self._explain(Entry(packet.number, now, way, None, [], [], []), udp)
        tally = self.tallies[way]
        tally.frames += 1
        if not entry.findings:
            tally.sender = udp.source
        elif way is None or tally.sender not in (None, udp.source):
            last = entry.findings.pop()
            entry.findings.append(last._replace(words=f"{last.words}, from {udp.source}"))
        for finding in entry.findings:
            tally.findings[finding.kind] += finding.frames
        return entry

    def _notice_next_run(self, udp: Udp) -> None:
        """Tests with one seed use the same sessions, so each would look like an attack on the one before."""
        host = next(filter(is_made_up_host, (udp.source, udp.destination)), None)
        if host and host != self._made_up_host:
            self._made_up_host = host
            for way, tally in self.tallies.items():
                self.tallies[way] = Tally(tally.frames, findings=tally.findings)

    def _learn(self, udp: Udp, now: int) -> None:
        if (way := claimed_way(udp.data)) is None:
            return
        flow = udp.source, udp.destination
        owner, heard_at = self._flows.get(flow, (way, now))
        if (owner == way or now - heard_at > _TENURE_MS) and not damage(udp.data):
            self._flows[flow] = way, now
            # The host hears every board at one address, so that does not tell the link.
            if owner != way or udp.destination not in self._receivers:
                self._receivers[udp.destination] = way if way.kind is Kind.COMMAND else None

    def _path(self, udp: Udp, way: Way) -> Address | None:
        """A path is known by the board's address on it. None for a status from where no command has gone."""
        address = udp.destination if way.kind is Kind.COMMAND else udp.source
        return address if self._receivers.get(address) == Way(way.board, Kind.COMMAND) else None

    def _explain(self, entry: Entry, udp: Udp) -> Entry:
        way, datagram = entry.way, udp.data
        board = self.boards.get(way.board) if way else None
        cause = flaw(datagram, way, board)
        if cause:
            entry.findings.append(self._flaw_in_words(cause, datagram, board))
        # With another configuration, it may be the station file that is wrong, and the link that is sound.
        if way is None or cause not in ("", "configuration"):
            return entry
        frame, tally = Frame(datagram), self.tallies[way]
        if frame.kind == Kind.PING:  # It is outside any session.
            entry.state.append("ping" if way.kind is Kind.COMMAND else "answers a ping")
            return entry
        path = self._path(udp, way)
        twin = path is not None and tally.stream.is_twin(frame, path)
        order = [] if twin else tally.stream.follow(frame, entry.time_ms, self.tallies[way.back].stream)
        if path is not None:
            tally.stream.note_path(frame, path)
        entry.findings.extend(order)
        if twin:
            tally.twins += 1
            entry.state.append(f"twin, by {path}")
        elif not any(finding.void for finding in order):
            entry.state.extend(_state(frame, way.kind, None if cause else board))
            entry.changes.extend(phrase for phrase in entry.state if phrase not in tally.state)
            tally.state = set(entry.state)
            if way.kind is Kind.STATUS:
                _note_diagnostic(entry, frame.body, tally.diagnostics)
        return entry._replace(sequence=frame.sequence)

    def _flaw_in_words(self, cause: str, datagram: bytes, board: KnownBoard | None) -> Finding:
        if cause == "length":
            return Finding("wrong length", f"wrong length: {len(datagram)} bytes")
        if cause == "version":
            return Finding("unknown version", f"unknown version {datagram[0]}")
        if cause == "address":
            way = claimed_way(datagram)
            if datagram[1] == Kind.PING:
                return Finding("false ping", "a ping that is not this link's")
            claim = f"a {way.kind.name.lower()} of {self.name(way.board)}'s link" if way else "of no link"
            return Finding("misaddressed", f"misaddressed: it is {claim}")
        if cause == "configuration" and board:
            words = f"configuration {Frame(datagram).configuration.hex()}, not this station's {board.digest.hex()}"
            return Finding("other configuration", words)
        return Finding(f"bad {cause.upper()}", f"bad {cause.upper()}")


def _state(frame: Frame, kind: Kind, board: KnownBoard | None) -> list[str]:
    if frame.kind == Kind.CLAIM and len(frame.body) == CLAIM_SIZE:
        claim = Claim(frame.body)
        return [describe_claim(claim.forebear, claim.won)]
    phrases = ["greeting"] if frame.echoed_session == NO_SESSION else []
    objects = frame.body
    if kind is Kind.STATUS and len(objects) >= HEADING_SIZE:
        if not objects[0] & READY:  # The host takes nothing from such a frame.
            return [*phrases, "not ready"]
        phrases.append("ready")
        objects = objects[HEADING_SIZE:]
    if board:
        return phrases + describe(board.plan, kind, objects)
    return [*phrases, f"payload {objects.hex(' ')}"] if objects else phrases


def _note_diagnostic(entry: Entry, body: bytes, known: dict[int, int]) -> None:
    if len(body) < HEADING_SIZE:
        return
    index, value = struct.unpack_from(">xBI", body)
    if index < len(DIAGNOSTICS):
        entry.state.append(f"reports {DIAGNOSTICS[index]} = {value}")
        if value not in (0, known.get(index)):
            entry.changes.append(entry.state[-1])
        known[index] = value
