"""From the harness's words of channels to a chip's numbered pins, and back."""

from collections.abc import Callable, Mapping

from routelock.boards import Board

from ...plant import Plant
from ...plant.harness import Harness


class WiredPins:
    def __init__(self, board: Board, plant: Plant, stirred: Callable[[], object] = lambda: None) -> None:
        """`stirred` is called whenever the inputs may have changed."""
        self._harness = Harness(board, plant, stirred)
        self._inputs = board.inputs
        self._outputs = board.outputs
        self._unpulled = board.profile.chip.input_only
        self._read: int | None = None

    def new_inputs(self) -> dict[int, int] | None:
        """What the plant puts on the pins, if that has changed."""
        if (levels := self._harness.read()) == self._read:
            return None
        self._read = levels
        # A contact is either closed or open. Open, it leaves the pin to its pull, or to a resistor.
        return {
            wire.pin: levels >> bit & 1
            for bit, wire in enumerate(self._inputs)
            if levels >> bit & 1 != wire.active_low or wire.pin in self._unpulled
        }

    def drive(self, driven: Mapping[int, int]) -> None:
        """The level of each pin that the board drives."""
        if driven:
            levels = (driven.get(wire.pin, wire.active_low) for wire in self._outputs)
            self._harness.write(sum(level << bit for bit, level in enumerate(levels)))
        else:
            self._harness.release()
