"""One end of a safety link. The host and the board run the same rules.

Every frame echoes the session and sequence number of the last frame heard from the other end. The
receiver knows when it sent that one, so it knows on its own clock how old the news can be at most.
"""

import struct
from hashlib import sha256

from . import frame
from .ticks import MASK, elapsed

TIMEOUT_MS = 500

# Why a datagram is rejected, in the order of the checks.
CAUSES = ("length", "version", "crc", "address", "mac", "configuration", "session", "sequence", "stale")

_NO_SESSION = bytes(8)
_NO_FRAME = bytes(12)
_LAST_SEQUENCE = 0xFFFFFFFF
# Send times kept: more than fit in the timeout at the fastest cycle.
_HISTORY = 64
# The header after its first six bytes, which are compared as they are.
_FIELDS = frame.HEADER.replace("BBHH", "")
# A claim's payload: the session that it succeeds, and whether it has already won a majority of the boards.
_CLAIM = ">8sB"
_CLAIM_SIZE = frame.MIN_SIZE + struct.calcsize(_CLAIM)


class Link:
    def __init__(
        self,
        sends: int,
        local: int,
        peer: int,
        key: bytes,
        configuration: bytes,
        expects: int,
        seed: bytes,
        timeout_ms: int = TIMEOUT_MS,
        fresh_ms: int = TIMEOUT_MS,
    ) -> None:
        """`sends` is this end's kind of frame, and `expects` the size of the other end's payload.

        `seed` must never have been used before: sessions are made from it. A frame is refused if the one
        that it echoes is `fresh_ms` old, and the link ends when the newest such frame is `timeout_ms` old.
        """
        self._timeout_ms = timeout_ms
        self._fresh_ms = fresh_ms
        self._sends = sends
        self._local = local
        self._peer = peer
        self._addressed = struct.pack(">BHH", frame.COMMAND + frame.STATUS - sends, peer, local)
        self._claimed = struct.pack(">BHH", frame.CLAIM, peer, local) if sends == frame.STATUS else None
        self._key = frame.Key(key)
        self._configuration = configuration
        self._size = frame.MIN_SIZE + expects
        self._seed = seed
        self._sent_at = [0] * _HISTORY
        self.rejected = {cause: 0 for cause in CAUSES}  # noqa: C420
        self.lost = 0
        self.timeouts = 0
        # The other end's configuration, as last heard while the link was down.
        self.peer_configuration = configuration
        # Whether the last datagram came from the other end and waits for a frame in return.
        self.answer_due = False
        # Whether the last datagram was a frame that had already come, or been overtaken, by the other path.
        self.twin = False
        self.new_session()

    def new_session(self) -> None:
        self._seed = sha256(self._seed).digest()
        self.session = sha256(b"session" + self._seed).digest()[:8]
        self.peer_session = _NO_SESSION
        self._peer_sequence = 0
        # The session that the peer's succeeded, if it came by a claim.
        self._forebear: bytes | None = None
        self._sequence_on = [0, 0]
        self.proved_at = 0
        self.sequence = 0
        self.acknowledged = 0
        self.up = False

    def poll(self, now: int) -> bool:
        """Whether the link is up. Call it often: a session ends here, long before the clock can wrap."""
        if self.up:
            # Here and in `age`, `ticks.elapsed` is spelt out: the call is felt in a long line's cycle.
            if (now - self.proved_at) & MASK >= self._timeout_ms:
                self.timeouts += 1
                self.new_session()
        elif self.sequence and elapsed(now, self._sent_at[self.sequence % _HISTORY]) >= self._timeout_ms:
            self.new_session()
        return self.up

    def seal(self, payload: "bytes | bytearray", now: int) -> bytes:
        """The next frame to send."""
        return self._seal(self._sends, self.peer_session, self._peer_sequence, payload, now)

    def claim(self, forebear: bytes, board_session: bytes, won: bool, now: int) -> bytes:
        """Ask a board to obey this session in place of an earlier one. It commands nothing, and echoes no frame."""
        return self._seal(frame.CLAIM, board_session, 0, struct.pack(_CLAIM, forebear, won), now)

    def _seal(
        self, kind: int, echo: bytes, acknowledged: int, payload: "bytes | bytearray", now: int
    ) -> bytes:
        if self.sequence == _LAST_SEQUENCE:
            self.new_session()
        self.sequence += 1
        self._sent_at[self.sequence % _HISTORY] = now
        header = struct.pack(
            frame.HEADER,
            frame.VERSION,
            kind,
            self._local,
            self._peer,
            self._configuration,
            self.session,
            self.sequence,
            echo,
            acknowledged,
        )
        return frame.seal(header + payload, self._key)

    def open(self, datagram: bytes, now: int, path: int = 0) -> "bytes | None":
        """The payload of a valid frame that came by path 0 or 1. Anything else gives None.

        What is neither a greeting, a valid claim nor a twin is counted by its cause.
        """
        self.answer_due = self.twin = False
        self.poll(now)
        cause = frame.damage(datagram)
        address = datagram[1:6]
        claim = address == self._claimed
        if not cause and address != self._addressed and not claim:
            cause = "address"
        if not cause and not frame.authentic(datagram, self._key):
            cause = "mac"
        if not cause:
            cause = self._yield(datagram, path) if claim else self._admit(datagram, now, path)
        if cause:
            self.rejected[cause] += 1
            return None
        if self.twin or claim or not self.up:
            return None
        return datagram[frame.HEADER_SIZE : -frame.TRAILER_SIZE]

    def age(self, acknowledged: int, now: int) -> int:
        """How long ago this end sent the frame of that number. One that it does not remember is too old."""
        remembered = acknowledged > 0 and 0 <= self.sequence - acknowledged < _HISTORY
        if not remembered:
            return self._timeout_ms
        return (now - self._sent_at[acknowledged % _HISTORY]) & MASK

    def _yield(self, datagram: bytes, path: int) -> str:
        """Pass a living link to the first session that names the present one. Its timeout runs on as it was."""
        named, session, sequence, echo, _ = struct.unpack_from(_FIELDS, datagram, 6)
        if named != self._configuration:
            return "configuration"
        if len(datagram) != _CLAIM_SIZE:
            return "length"
        if not self.up or self.session != echo:
            return "session"
        if self.peer_session != session:
            forebear, won = struct.unpack_from(_CLAIM, datagram, frame.HEADER_SIZE)
            # Of two rivals, the one with a majority also gets the boards that the other reached first.
            outvoted = won and forebear == self._forebear
            if forebear != self.peer_session and not outvoted:
                return "session"
            self.peer_session, self._forebear = session, forebear
            self._sequence_on = [0, 0]
        elif self._peer_sequence >= sequence:
            return "" if self._is_twin(sequence, path) else "sequence"
        self._echo(sequence, path)
        return ""

    def _admit(self, datagram: bytes, now: int, path: int) -> str:
        """Take an authentic frame into the session, or say why not."""
        configuration, session, sequence, echo, acknowledged = struct.unpack_from(_FIELDS, datagram, 6)
        if not self.up:
            # It may be a recording, but echoing it grants nothing, and is how a session begins.
            self.peer_configuration = configuration
            self.peer_session = session
            self._peer_sequence = sequence
            self.answer_due = True
        if configuration != self._configuration:
            return "configuration"
        if len(datagram) != self._size:
            return "length"
        old = self.up and session == self.peer_session and sequence <= self._peer_sequence
        # A slow path may still bring the greeting when the link is already up.
        if echo == _NO_SESSION and (not self.up or (old and self._is_twin(sequence, path))):
            return ""
        if echo != self.session or session != self.peer_session:
            return "session"
        if old and self._is_twin(sequence, path):
            return ""
        if old:
            return "sequence"
        if self.age(acknowledged, now) >= self._fresh_ms:
            if self.up and self._fresh_ms < self._timeout_ms:
                # After a long gap each end echoes only what is stale, unless one of them moves on.
                self._echo(sequence, path)
            return "stale"
        if self.up:
            self.lost += sequence - self._peer_sequence - 1
        self._echo(sequence, path)
        self.proved_at = self._sent_at[acknowledged % _HISTORY]
        self.acknowledged = acknowledged
        self.up = True
        return ""

    def _echo(self, sequence: int, path: int) -> None:
        self._peer_sequence = self._sequence_on[path] = sequence
        self.answer_due = True

    def _is_twin(self, sequence: int, path: int) -> bool:
        """Of a frame that is no news. Numbers must still rise on each path by itself."""
        if sequence > self._sequence_on[path]:
            self._sequence_on[path] = sequence
            self.twin = True
        return self.twin

    def ping(self, number: int) -> "tuple[bytes, bytes]":
        """A frame that asks a board only whether it can be reached, and the answer that it will give."""
        name = self.session + struct.pack(">I", number & _LAST_SEQUENCE)
        ping = self._ping_header(self._local, self._peer) + name + _NO_FRAME
        answer = self._ping_header(self._peer, self._local) + _NO_FRAME + name
        return frame.seal(ping, self._key), frame.seal(answer, self._key)

    def pong(self, datagram: bytes) -> "bytes | None":
        """The answer, if this is a true ping. It is outside any session, and the link knows nothing of it."""
        self.answer_due = self.twin = False
        asked = datagram.startswith(self._ping_header(self._peer, self._local))
        if not asked or frame.damage(datagram) or not frame.authentic(datagram, self._key):
            return None
        return frame.seal(self._ping_header(self._local, self._peer) + _NO_FRAME + datagram[14:26], self._key)

    def _ping_header(self, source: int, destination: int) -> bytes:
        return struct.pack(">BBHH", frame.VERSION, frame.PING, source, destination) + self._configuration
