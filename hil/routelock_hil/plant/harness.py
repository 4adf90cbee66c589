"""The wires between one board's pins and the plant."""

from collections.abc import Callable

from routelock.boards import Board

from .plant import Plant


class Harness:
    """Electrical levels, one bit for each channel: what the firmware takes as its pins."""

    def __init__(self, board: Board, plant: Plant, stirred: Callable[[], object] = lambda: None) -> None:
        """`stirred` is called whenever the inputs may have changed."""
        self._stirred = stirred
        self._plant = plant
        self._inputs = board.inputs
        self._outputs = board.outputs
        self._levels: int | None = None
        for thing in dict.fromkeys(wire.terminal[:2] for wire in self._inputs):
            plant.listeners.setdefault(thing, []).append(self._forget)

    def read(self) -> int:
        if self._levels is None:
            sense = self._plant.sense
            self._levels = sum(
                (sense(wire.terminal) != wire.active_low) << bit for bit, wire in enumerate(self._inputs)
            )
        return self._levels

    def write(self, levels: int) -> None:
        self._plant.drive(
            {
                wire.terminal: bool(levels >> bit & 1) != wire.active_low
                for bit, wire in enumerate(self._outputs)
            }
        )

    def release(self) -> None:
        """The board has lost power or been reset, and drives nothing."""
        self._plant.drive({wire.terminal: False for wire in self._outputs}, powered=False)

    def _forget(self) -> None:
        self._levels = None
        self._stirred()
