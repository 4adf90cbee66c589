"""The object controller's core: frames and input levels in, frames and output levels out."""

import struct

from . import frame, messages
from .config import Config
from .crossing import Crossing
from .debounce import Debounce
from .link import Link
from .point import Point
from .signal import Signal
from .ticks import elapsed

# A path that lags the other by more frames than this gets no answer.
_ANSWERS_KEPT = 16

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    class Pins(Protocol):
        """Electrical levels, one bit for each channel of the configuration."""

        def read(self) -> int: ...

        def write(self, levels: int) -> None: ...


class ObjectController:
    """Call `scan` every few milliseconds, and `receive` with each datagram."""

    def __init__(
        self, config: Config, key: bytes, seed: bytes, pins: "Pins", now: int, paths: int = 2
    ) -> None:
        """`seed` must differ at every start of the board."""
        self._config = config
        self._pins = pins
        self._signals = [Signal(head, wiring, now) for head, wiring in config.signals]
        self._points = [(Point(*wiring), Debounce(config.debounce_ms)) for wiring in config.points]
        # A track relay is a contact like any other.
        self._contacts = [
            (channel, Debounce(config.debounce_ms)) for channel in config.sections + config.contacts
        ]
        self._crossings = [(Crossing(*wiring), Debounce(config.debounce_ms)) for wiring in config.crossings]
        self._relays = 0
        size = messages.command_size(
            len(self._signals), len(self._points), len(config.relays + config.crossings)
        )
        self.link = Link(frame.STATUS, config.id, config.host, key, config.digest, size, seed)
        # The port's own figures, by their names in `messages.DIAGNOSTICS`.
        self.diagnostics: dict[str, int] = {}
        self._started_at = now
        self._settled = False
        # The command being obeyed. None while the link is down.
        self._command: bytes | None = None
        self._inputs = 0
        self._outputs = -1
        self._state = b""
        self._answers = [b""] * (_ANSWERS_KEPT if paths > 1 else 0)
        # While nothing is moving, flashing or settling, a scan with the same inputs has nothing to do.
        self._steady = False
        self.scan(now)

    @property
    def must_scan(self) -> bool:
        """Whether a point's motor is running or a road is open, which only a scan can end."""
        return any(point.outputs for point, _ in self._points) or any(
            road.outputs for road, _ in self._crossings
        )

    def scan(self, now: int) -> None:
        """Read the inputs, apply the timeouts and set the outputs."""
        if not self.link.poll(now):
            self._stop()
        inputs = self._pins.read() ^ self._config.inputs.inverted
        if inputs != self._inputs or not self._steady:
            self._inputs = inputs
            self._work(inputs, now)

    def receive(self, datagram: bytes, now: int, path: int = 0) -> "bytes | None":
        """Obey a valid command. Returns the frame to send back by the `path` that the datagram came by, if any."""
        if not self.link.poll(now):
            self._stop()
        if len(datagram) == frame.MIN_SIZE and (pong := self.link.pong(datagram)):
            return pong
        command = self.link.open(datagram, now, path)
        if command is not None and command != self._command:
            self._obey(command)
        if self.link.twin and self._answers:
            # The very answer that the first copy got, so that the host can time this path too.
            answer = self._answers[frame.sequence(datagram) % _ANSWERS_KEPT]
            return answer if frame.echoes(answer, datagram) else None
        if not self.link.answer_due:
            return None
        self.scan(now)
        answer = self.link.seal(self._heading() + self._state, now)
        if self._answers:
            self._answers[frame.sequence(datagram) % _ANSWERS_KEPT] = answer
        return answer

    def _stop(self) -> None:
        if self._command is not None:
            self._command = None
            self._steady = False
            for signal in self._signals:
                signal.fall()
            self._relays = 0
            for crossing, _ in self._crossings:
                crossing.permit = False

    def _obey(self, command: bytes) -> None:
        at = 0
        for signal in self._signals:
            signal.command(command[at])
            at += 1
        for point, _ in self._points:
            point.command(command[at], command[at + 1], self._command is None)
            at += 2
        self._relays = 0
        for channel in self._config.relays:
            self._relays |= channel if command[at] == messages.ON else 0
            at += 1
        for crossing, _ in self._crossings:
            crossing.permit = command[at] == messages.ON
            at += 1
        self._command = command
        self._steady = False

    def _work(self, inputs: int, now: int) -> None:
        sent, acknowledged = self.link.sequence, self.link.acknowledged
        # Until the debounce time has passed every section reads occupied, which must not look like a train.
        self._settled = self._settled or elapsed(now, self._started_at) >= self._config.debounce_ms
        steady = self._settled
        outputs = self._relays
        state = bytearray()
        for signal in self._signals:
            signal.scan(inputs, now)
            outputs |= signal.outputs
            steady = steady and signal.steady
            shown, sound = signal.status()
            state.append(shown)
            state.append(sound)
        for point, filtered in self._points:
            point.scan(inputs, now)
            outputs |= point.outputs
            filtered.update(point.state, now, sent, acknowledged)
            steady = steady and point.steady and filtered.steady
            state.append(point.number)
            state.append(filtered.value)
        for channel, filtered in self._contacts:
            filtered.update(messages.ON if inputs & channel else 0, now, sent, acknowledged)
            steady = steady and filtered.steady
            state.append(filtered.value)
        for crossing, filtered in self._crossings:
            crossing.scan(inputs, now)
            outputs |= crossing.outputs
            filtered.update(crossing.state, now, sent, acknowledged)
            steady = steady and crossing.steady and filtered.steady
            state.append(filtered.value)
        self._state = bytes(state)
        self._steady = steady
        if outputs != self._outputs:
            self._outputs = outputs
            self._pins.write(outputs ^ self._config.outputs.inverted)

    def _heading(self) -> bytes:
        link = self.link
        index = link.sequence % len(messages.DIAGNOSTICS)
        name = messages.DIAGNOSTICS[index]
        if name in link.rejected:
            value = link.rejected[name]
        elif name in ("lost", "timeouts"):
            value = getattr(link, name)
        else:
            value = self.diagnostics.get(name, 0)
        flags = messages.CLAIMABLE | (messages.READY if link.up and self._settled else 0)
        return struct.pack(messages.HEADING, flags, index, min(value, 0x3FFFFFFF))
