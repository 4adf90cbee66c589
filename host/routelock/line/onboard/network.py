"""One process's connection to the two buses, with the faults that a bench can put in."""

from collections import deque
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from random import Random

import can

from .connection import Connection, Outgoing
from .frames import COUNTS, Frame, Signals, frames
from .log import Log
from .watch import BUSES, Watch

BUS_FAULTS = ("cut", "corrupt")
MODULE_FAULTS = ("silent", "stuck", "repeated", "corrupt")

_REPEATED = 2
"""How many of its last frames a repeating module sends again and again."""


@dataclass
class Faults:
    buses: dict[str, str] = field(default_factory=dict)
    """For bus a or b, one of `BUS_FAULTS`."""
    modules: dict[str, str] = field(default_factory=dict)
    """For a module that sends, one of `MODULE_FAULTS`."""


@dataclass(slots=True)
class _Sending:
    due: float = float("-inf")
    counter: int = 0
    last: deque[bytes] = field(default_factory=lambda: deque(maxlen=_REPEATED))


class Network:
    def __init__(
        self, buses: Mapping[str, Connection], modules: Collection[str], log: Log | None, seed: int
    ) -> None:
        """`modules` are those of this process."""
        self.faults = Faults()
        self.watches = {name: Watch(frame) for name, frame in frames().items()}
        self._by_identifier = {watch.frame.identifier: watch for watch in self.watches.values()}
        self._sending = {name: _Sending() for name, frame in frames().items() if frame.sender in modules}
        self._buses, self._log = buses, log
        self._random = Random(seed)

    def crosses_bus(self, name: str) -> bool:
        """Whether hearing a message shows that a bus works."""
        return name not in self._sending or all(bus.echoes for bus in self._buses.values())

    def due(self, now: int, name: str) -> bool:
        return now >= self._sending[name].due

    def send(self, now: int, name: str, signals: Signals) -> None:
        frame, sending = frames()[name], self._sending[name]
        # It keeps to its cycle through late steps, and does not make up for those that it missed.
        sending.due = sending.due + frame.cycle if now - sending.due < frame.cycle else now + frame.cycle
        data = self._data(frame, sending, signals)
        if data is None:
            return
        for bus in BUSES:
            fault = self.faults.buses.get(bus)
            if fault == "cut":
                continue
            sent = self._corrupted(data) if fault == "corrupt" else data
            message = Outgoing(arbitration_id=frame.identifier, is_extended_id=False, data=sent)
            if self._buses[bus].send(message) and not self._buses[bus].echoes:
                self._take(now, bus, message)

    def receive(self, now: int) -> None:
        # First, so that frames which have waited out a stall do not hide it.
        for watch in self.watches.values():
            watch.expire(now)
        for bus in BUSES:
            fault = self.faults.buses.get(bus)
            messages = self._buses[bus].receive()
            for message in () if fault == "cut" else messages:
                if fault == "corrupt" and not self._is_own(message):
                    message.data = bytearray(self._corrupted(bytes(message.data)))
                # Some interfaces echo unasked, and those frames were taken as they were sent.
                if self._buses[bus].echoes or not self._is_own(message):
                    self._take(now, bus, message)

    def _take(self, now: int, bus: str, message: can.Message) -> None:
        if self._log:
            self._log.write(now, BUSES.index(bus), message)
        if not (message.is_extended_id or message.is_error_frame or message.is_remote_frame) and (
            watch := self._by_identifier.get(message.arbitration_id)
        ):
            watch.take(now, bus, bytes(message.data))

    def _is_own(self, message: can.Message) -> bool:
        watch = self._by_identifier.get(message.arbitration_id)
        return watch is not None and watch.frame.name in self._sending

    def _data(self, frame: Frame, sending: _Sending, signals: Signals) -> bytes | None:
        fault = self.faults.modules.get(frame.sender)
        if fault == "silent":
            return None
        if fault in ("stuck", "repeated") and sending.last:
            sending.last.rotate(fault == "repeated")
            return sending.last[-1]
        sending.counter = (sending.counter + 1) % COUNTS
        sending.last.append(data := frame.encode(sending.counter, signals))
        return self._corrupted(data) if fault == "corrupt" else data

    def _corrupted(self, data: bytes) -> bytes:
        flip = 1 << self._random.randrange(8 * len(data)) if data else 0
        return (int.from_bytes(data) ^ flip).to_bytes(len(data))
