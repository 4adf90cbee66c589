"""The controller's side of a polled device. A reading lapses here, whatever becomes of the gateway."""

from typing import NamedTuple

from ..logic import Evaluator, Interlocking
from ..station.modbus_model import Device

_NO_REPORT = "the Modbus master reports nothing"


class Reading(NamedTuple):
    """Bit 0 is the first input."""

    bits: int = 0
    known: int = 0
    age_ms: int | None = None
    """None if it has lapsed."""


class PolledDevice:
    UNKNOWN = Reading()

    def __init__(self, device: Device, logic: Interlocking) -> None:
        self.device = device
        self.inputs = [logic.spare_inputs[name] for name in device.inputs]
        self.applied = self.UNKNOWN
        """The reading that the logic has."""
        self.problem = _NO_REPORT
        """Why it is silent, if it is."""
        self._asked_at: int | None = None
        self._bits = 0
        self._flips = 0
        self._flickered = 0

    @property
    def online(self) -> bool:
        return self.applied.age_ms is not None

    def receive(self, bits: int, asked_at: int, now: int) -> None:
        """A reading ages from when the device was asked for it."""
        if asked_at > now or (self._asked_at is not None and asked_at < self._asked_at):
            return
        flips = bits ^ self._bits
        self._flickered |= flips & self._flips
        self._flips |= flips
        self._bits, self._asked_at, self.problem = bits, asked_at, _NO_REPORT

    def read(self, now: int) -> Reading:
        # A contact that changed and changed back since the last cycle must not pass for steady.
        known, self._flips, self._flickered = ~self._flickered, 0, 0
        if self._asked_at is None or now - self._asked_at >= self.device.timeout:
            return self.UNKNOWN
        return Reading(self._bits, known, now - self._asked_at)

    def adopt(self, reading: Reading, read_at: int) -> None:
        """Take over another controller's reading, which it made no earlier than `read_at`."""
        if reading.age_ms is not None:
            self.receive(reading.bits, read_at - reading.age_ms, read_at)
        self._flips = self._flickered = 0

    def give_inputs(self, state: Evaluator, reading: Reading) -> None:
        if reading[:2] != self.applied[:2]:
            for number, spare in enumerate(self.inputs):
                state.set(spare.known, bool(reading.known >> number & 1))
                state.set(spare.on, bool((reading.bits & reading.known) >> number & 1))
        self.applied = reading
