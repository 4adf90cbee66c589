"""The order of the frames that go one way along one link, as an onlooker can judge it.

An onlooker may have no key, and may have missed the beginning. So each session is followed by itself, and one
false frame cannot make the true ones after it look wrong for long.
"""

from collections import OrderedDict, deque
from dataclasses import dataclass, field
from typing import NamedTuple

from .layer import Frame
from .spec import FRESH_MS, HISTORY, NO_SESSION, Kind

_FRAMES_KEPT = 1000
# Two true MACs differ in about 64 bits, and in so few less than once in a million million times.
_LIKE_MAC_BITS = 22


class Finding(NamedTuple):
    kind: str
    """What it is counted under."""
    words: str
    void: bool = True
    """Whether the frame's payload means nothing for it."""
    frames: int = 1


class _Sighting(NamedTuple):
    time_ms: int
    mac: int
    crc: int

    def same_frame(self, other: "_Sighting") -> bool:
        return (self.mac, self.crc) == (other.mac, other.crc)


@dataclass
class _Session:
    highest: int
    advanced_at: int
    recent: OrderedDict[int, _Sighting] = field(default_factory=OrderedDict)
    highest_on: dict[object, int] = field(default_factory=dict)
    """For each path."""

    def remember(self, sequence: int, sighting: _Sighting) -> None:
        self.recent[sequence] = sighting
        if len(self.recent) > _FRAMES_KEPT:
            self.recent.popitem(last=False)

    def forget_false_lead(self, sequence: int, now: int) -> None:
        """If the numbers go on rising below the highest, and nothing follows that one, it was forged."""
        goes_on = sequence < self.highest and sequence not in self.recent and sequence - 1 in self.recent
        if goes_on and now - self.advanced_at >= FRESH_MS // 2:
            self.recent.pop(self.highest, None)
            self.highest = sequence - 1


class Stream:
    def __init__(self) -> None:
        self._sessions: dict[bytes, _Session] = {}
        self._current = NO_SESSION
        self._latest: deque[_Sighting] = deque(maxlen=4)
        self._first_at: int | None = None
        self._last_at = 0
        self._claims: dict[bytes, bytes] = {}
        """Each session that has claimed the link, with the board's session that it named."""
        self._deposed: dict[bytes, bytes] = {}
        """Each host session that a board has left, with the board's session at the time."""
        self._echoing = NO_SESSION

    def is_twin(self, frame: Frame, path: object) -> bool:
        """Whether the frame is new on this path, and has already come, or been overtaken, by another."""
        session = self._sessions.get(frame.session)
        if session is None or not session.highest_on.get(path, 0) < frame.sequence <= session.highest:
            return False
        earlier = session.recent.get(frame.sequence)
        if earlier and (earlier.mac, earlier.crc) != (int.from_bytes(frame.mac), frame.crc):
            return False
        return any(other != path for other in session.highest_on)

    def note_path(self, frame: Frame, path: object) -> None:
        if (session := self._sessions.get(frame.session)) and frame.sequence <= session.highest:
            session.highest_on[path] = max(frame.sequence, session.highest_on.get(path, 0))

    def follow(self, frame: Frame, now: int, back: "Stream") -> list[Finding]:
        """What is odd about an intact frame. `back` is the other way of the same link."""
        name, sequence, sighting = (
            frame.session,
            frame.sequence,
            _Sighting(now, int.from_bytes(frame.mac), frame.crc),
        )
        alike = [seen for seen in self._latest if (seen.mac ^ sighting.mac).bit_count() <= _LIKE_MAC_BITS]
        if alike and not any(map(sighting.same_frame, alike)):
            return [Finding("forged", "shares its MAC with another frame, so one is forged")]
        findings = []
        if (session := self._sessions.get(name)) is None:
            session = self._sessions[name] = _Session(sequence - 1, now)
            if self._first_at is None:
                self._first_at = self._last_at = now
            else:
                findings.append(Finding("new session", f"new session {name.hex()}", void=False))
        session.forget_false_lead(sequence, now)
        if disorder := self._disorder(session, name == self._current, sequence, sighting):
            return [disorder]
        if missing := sequence - session.highest - 1:
            findings.append(Finding("skipped", f"{missing} skipped before this one", False, missing))
        if now - self._last_at >= FRESH_MS:
            words = f"first new frame for {now - self._last_at} ms, which times the link out"
            findings.append(Finding("silence", words, void=False))
        session.remember(sequence, sighting)
        session.highest, session.advanced_at = sequence, now
        self._current, self._last_at = name, now
        self._latest.append(sighting)
        if frame.kind == Kind.CLAIM:  # It echoes no frame, so it has no age.
            self._claims[name] = frame.echoed_session
            return findings
        findings += self._judge_host(frame, back)
        return findings + back._judge_echo(frame.echoed_session, frame.echoed_sequence, now)

    def _judge_host(self, frame: Frame, back: "Stream") -> list[Finding]:
        """A claim is only a request. The board's echo shows whom it obeys."""
        if frame.kind == Kind.COMMAND:
            if self._deposed.get(frame.session) == frame.echoed_session:
                return [Finding("deposed", "from a host that the board no longer obeys")]
            return []
        before, self._echoing = self._echoing, frame.echoed_session
        if before == self._echoing or back._claims.get(self._echoing) != frame.session:
            return []
        back._deposed[before] = frame.session
        return [Finding("change of host", f"change of host, to session {self._echoing.hex()}", void=False)]

    def _disorder(
        self, session: _Session, current: bool, sequence: int, sighting: _Sighting
    ) -> Finding | None:
        # No sender numbers more than a frame a millisecond.
        if sequence > session.highest + HISTORY + max(0, sighting.time_ms - session.advanced_at):
            return Finding("forged", f"its number cannot follow {session.highest}, so it is forged")
        if sequence > session.highest:
            return None
        earlier = session.recent.get(sequence)
        if earlier and not earlier.same_frame(sighting):
            # Which of the two is true cannot be told, so both are heard.
            self._latest.append(sighting)
            return Finding("forged", "differs from another of this number, so one is forged", void=False)
        if not current:
            return Finding("replayed", "replayed from an earlier session")
        if earlier:
            return Finding("repeated", f"repeats a frame of {sighting.time_ms - earlier.time_ms} ms before")
        session.remember(sequence, sighting)
        return Finding("out of order", f"out of order, after {session.highest}")

    def _judge_echo(self, name: bytes, sequence: int, now: int) -> list[Finding]:
        """An echo of one of this stream's frames."""
        if name == NO_SESSION or self._first_at is None:
            return []
        if (session := self._sessions.get(name)) is None:
            if now - self._first_at < FRESH_MS:  # It may be of a frame from just before the capture.
                return []
            return [Finding("stale", "echoes a session that is not in the capture")]
        echoed = session.recent.get(sequence)
        age = now - (echoed.time_ms if echoed else session.advanced_at)
        if age >= FRESH_MS and (echoed or sequence <= session.highest):
            return [Finding("stale", f"stale: echoes a frame at least {age} ms old")]
        return []
