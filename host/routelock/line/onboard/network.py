"""One process's connection to the two buses, with the faults that a bench can put in."""

from collections import deque
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from random import Random

import can

from .frames import COUNTS, Frame, Signals, frames
from .watch import BUSES, Watch

BUS_FAULTS = ("cut", "corrupt")
MODULE_FAULTS = ("silent", "stuck", "repeated", "corrupt")

_MAX_FRAMES = 500
"""From one bus in one step, so that a babbling node cannot hold the supervisor up."""
_SEND_TIMEOUT = 0.005
_REPEATED = 2
"""How many of its last frames a repeating module sends again and again."""
_BUS_ERRORS = (can.CanError, OSError, ValueError, IndexError)
"""Serial interfaces raise the last two for a garbled line."""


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
        self,
        buses: Mapping[str, can.BusABC],
        modules: Collection[str],
        echoing: Collection[str],
        log: Callable[[can.Message], None] | None,
        seed: int,
    ) -> None:
        """`modules` are those of this process. The buses in `echoing` hand back what is sent on them."""
        self.faults = Faults()
        self.watches = {name: Watch(frame) for name, frame in frames().items()}
        self._by_identifier = {watch.frame.identifier: watch for watch in self.watches.values()}
        self._sending = {name: _Sending() for name, frame in frames().items() if frame.sender in modules}
        self._buses, self._echoing, self._log = buses, echoing, log
        self._random = Random(seed)

    def crosses_bus(self, name: str) -> bool:
        """Whether hearing a message shows that a bus works."""
        return name not in self._sending or len(self._echoing) == len(BUSES)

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
            message = can.Message(arbitration_id=frame.identifier, is_extended_id=False, data=sent)
            try:
                self._buses[bus].send(message, _SEND_TIMEOUT)
            except _BUS_ERRORS:
                continue  # The receivers find out, and they are the ones to act.
            if bus not in self._echoing:
                self._take(now, bus, message)

    def receive(self, now: int) -> None:
        # First, so that frames which have waited out a stall do not hide it.
        for watch in self.watches.values():
            watch.expire(now)
        for bus in BUSES:
            fault = self.faults.buses.get(bus)
            for _ in range(_MAX_FRAMES):
                try:
                    message = self._buses[bus].recv(0)
                except _BUS_ERRORS:
                    continue
                if message is None:
                    break
                if fault == "corrupt" and not self._is_own(message):
                    message.data = bytearray(self._corrupted(bytes(message.data)))
                if fault != "cut":
                    self._take(now, bus, message)

    def _take(self, now: int, bus: str, message: can.Message) -> None:
        if self._log:
            message.timestamp, message.channel = now / 1000, BUSES.index(bus)
            self._log(message)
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
