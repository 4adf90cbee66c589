"""An emulated Pico with the plant on its pins, and frames on its console."""

from micropython_oc import serial_line
from routelock.boards import Board

from ...plant import Plant
from ...plant.harness import Harness
from ..sim_board import VirtualBoard
from .pico import Pico

# How often the pins are compared with the plant. A lamp's proving contact follows it within this time.
_STEP_MS = 2


class PicoBoard(VirtualBoard):
    def __init__(self, board: Board, plant: Plant, pico: Pico) -> None:
        self.board = board
        self.pico = pico
        self._plant = plant
        self._harness = Harness(board, plant)
        self._inputs, self._outputs = board.inputs, board.outputs
        self._lines = serial_line.Lines()
        self._ran_until = plant.now
        self._sensed: int | None = None
        self._driven: list[bool | None] = []

    def exchange(self, datagrams: list[bytes], path: int = 0) -> list[bytes]:
        while self._ran_until < self._plant.now:
            step = min(_STEP_MS, self._plant.now - self._ran_until)
            self._sense()
            self.pico.run(step)
            self._drive()
            self._ran_until += step
        self.pico.write(b"".join(map(serial_line.encode, datagrams)))
        return [frame for line in self._lines.feed(self.pico.read()) if (frame := serial_line.decode(line))]

    def power_off(self) -> None:
        self.pico.power_off()
        self._drive()

    def power_on(self) -> None:
        self.pico.power_on()

    def stall(self, stalled: bool) -> None:
        self.pico.stalled = stalled

    def _sense(self) -> None:
        """An input is a contact. While it is open, only the pull that the firmware chose sets the level."""
        if (levels := self._harness.read()) != self._sensed:
            self._sensed = levels
            for bit, wire in enumerate(self._inputs):
                level = bool(levels >> bit & 1)
                self.pico.apply(wire.pin, level if level != wire.active_low else None)

    def _drive(self) -> None:
        """A pin that the chip does not drive leaves its load off."""
        driven = [self.pico.level(wire.pin) for wire in self._outputs]
        if driven == self._driven:
            return
        self._driven = driven
        if all(level is None for level in driven):
            self._harness.release()
        else:
            levels = (
                wire.active_low if level is None else level
                for wire, level in zip(self._outputs, driven, strict=True)
            )
            self._harness.write(sum(level << bit for bit, level in enumerate(levels)))
