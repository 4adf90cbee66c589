"""The two ends of one train's safety link: when each sends, repeats and gives up."""

from math import inf
from typing import NamedTuple

from micropython_oc import frame
from micropython_oc.link import Link

from ...station.radio_block_model import RADIO_TIMEOUT_MS
from .messages import (
    AUTHORITY_SIZE,
    REPORT_SIZE,
    MovementAuthority,
    Report,
    Restriction,
    TrackMap,
    decode_authority,
    encode_authority,
)

AUTHORITY_MS = 5000
REPORT_MS = 6000
RETRY_MS = 1800
RETRIES = 3
FRESH_MS = 2 * REPORT_MS
"""A frame is refused if the one that it echoes is this old."""
MARGIN = 10.0
"""Metres by which an authority ends short of a signal, a section's joint or a buffer."""

_CENTRE, _TRAIN = 0, 1


def _link(at_centre: bool, track_map: TrackMap, key: bytes, seed: bytes) -> Link:
    """Each train has a key of its own, so all can have the same address."""
    ends = (frame.COMMAND, _CENTRE, _TRAIN) if at_centre else (frame.STATUS, _TRAIN, _CENTRE)
    expects = REPORT_SIZE if at_centre else AUTHORITY_SIZE
    return Link(*ends, key, track_map.digest, expects, seed, timeout_ms=RADIO_TIMEOUT_MS, fresh_ms=FRESH_MS)


class CentreEnd:
    def __init__(self, track_map: TrackMap, key: bytes, seed: bytes) -> None:
        self._map = track_map
        self.link = _link(True, track_map, key, seed)
        self._number = 0
        self._last: MovementAuthority | None = None
        self._sent_at = -inf
        self._tries = 0
        """How often it has sent since the last acknowledgement."""
        self._asked = False

    def receive(self, datagram: bytes, now: int) -> Report | None:
        payload = self.link.open(datagram, now)
        report = None if payload is None else self._map.decode_report(payload)
        self._asked = not report and (self._asked or self.link.answer_due)
        if report and report.acknowledged == self._number:
            self._tries = 0
        return report

    def ask(self, now: int) -> bytes | None:
        """For a train with no recent report: answer it with a frame that it can echo."""
        self.link.poll(now)
        if not self._asked:
            return None
        self._asked, self._last, self._tries = False, None, 0
        return self.link.seal(encode_authority(MovementAuthority(0)), now)

    def offer(self, authority: MovementAuthority, now: int) -> tuple[int, bytes] | None:
        """The number and the frame, if it is time to send this authority."""
        if not self.link.poll(now) or now - self._sent_at < self._pause_ms(authority):
            return None
        self._number += 1
        self._last, self._sent_at = authority, now
        self._tries += 1
        return self._number, self.link.seal(encode_authority(authority._replace(number=self._number)), now)

    def _pause_ms(self, authority: MovementAuthority) -> int:
        """A train's own passage raises a doubt at every joint, so those wait their turn, or the queue would fill."""
        last = self._last
        if last is None or authority.end < last.end or authority.mission != last.mission:
            return 0
        if self._tries:
            return RETRY_MS if self._tries <= RETRIES else AUTHORITY_MS
        news = authority.end > last.end or authority.doubt != last.doubt
        return RETRY_MS if news else AUTHORITY_MS


class Held(NamedTuple):
    """The authority that a train has accepted."""

    end: float
    restrictions: tuple[Restriction, ...]
    close_up: bool
    number: int
    since: int
    """When it came. If no report is getting through, the last moment at which it was due."""


class TrainEnd:
    def __init__(self, track_map: TrackMap, key: bytes, seed: bytes) -> None:
        self._map = track_map
        self.link = _link(False, track_map, key, seed)
        self.held: Held | None = None
        self._mission = 0
        self._due = -inf

    def begin_mission(self) -> None:
        """The train has reversed. No authority for the way that it faced may be taken again."""
        self._mission = (self._mission + 1) % 256
        self.held, self._due = None, -inf

    def receive(self, datagram: bytes, now: int, odometer: float) -> None:
        payload = self.link.open(datagram, now)
        # A stale frame gets no answer, or each would go to and fro for as long as the queue was slow.
        if payload is not None or (self.link.answer_due and not self.link.up):
            self._due = now
        authority = None if payload is None else decode_authority(payload)
        if authority and authority.number and authority.mission == self._mission:
            since = min(now, self.link.proved_at + AUTHORITY_MS)
            end = authority.end_for(odometer, MARGIN)
            self.held = Held(end, authority.restrictions, authority.close_up, authority.number, since)

    def due(self, now: int) -> bool:
        self.link.poll(now)
        return now >= self._due

    def send(self, report: Report, now: int) -> bytes:
        """Every report also acknowledges the authority that the train holds."""
        self._due = now + REPORT_MS
        number, end = (self.held.number, self.held.end) if self.held else (0, report.odometer)
        report = report._replace(mission=self._mission, acknowledged=number, holds=end)
        return self.link.seal(self._map.encode_report(report), now)
