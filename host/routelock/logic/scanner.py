"""A second way to run a program, for voting. It shares no step with the evaluator.

The evaluator walks the equations whose terms have changed. This rewrites them all as AND gates and inverters,
and works out every gate afresh, a layer at a time, as a PLC scans its whole program.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .expressions import Any, Expression, Gate, Not, Variable, Was
from .image import Image
from .program import Program

_Literal = tuple[int, bool]
"""A wire, and whether it is inverted."""


class _And(NamedTuple):
    output: _Literal
    inputs: list[_Literal]


class _Layer:
    """Gates that read only wires of earlier layers."""

    def __init__(self, gates: list[_And], timers: list[int]) -> None:
        self.sources, self.source_flips = _columns([literal for gate in gates for literal in gate.inputs])
        self.targets, self.target_flips = _columns([gate.output for gate in gates])
        self.starts = np.cumsum([0] + [len(gate.inputs) for gate in gates[:-1]])
        self.timers = np.array(timers, dtype=np.intp)


def _columns(literals: list[_Literal]) -> tuple[NDArray[np.intp], NDArray[np.uint8]]:
    wires, flips = zip(*literals, strict=True)
    return np.array(wires, dtype=np.intp), np.array(flips, dtype=np.uint8)


class Scanner:
    """Its wires are this cycle's variables, those of the cycle before, one that is always true, and the gates."""

    def __init__(self, program: Program) -> None:
        size = self._size = len(program.variables)
        self._delays = {each.index: each.delay_ms for each in program.variables if each.delay_ms}
        self._depths = [0] * (2 * size + 1)
        self._gates: defaultdict[int, list[_And]] = defaultdict(list)
        for variable in program.variables:
            if variable.equation is not None:
                self._wire_up(variable.equation, variable.index)
        self._layers = [
            _Layer(gates, [gate.output[0] for gate in gates if gate.output[0] in self._delays])
            for _, gates in sorted(self._gates.items())
        ]
        self.now = bytearray(len(self._depths))
        self.now[2 * size] = 1
        self._wires = np.frombuffer(self.now, dtype=np.uint8)
        self._timers: dict[int, int] = {}
        self._inputs: dict[int, bool] = {}
        self._settled = False
        self._gates.clear()

    def set(self, variable: Variable, value: bool) -> None:
        self._inputs[variable.index] = value

    def image(self) -> Image:
        size = self._size
        return Image(bytes(self.now[:size]), bytes(self.now[size : 2 * size]), dict(self._timers))

    def load(self, image: Image) -> None:
        self.now[: 2 * self._size] = image.now + image.before
        self._timers, self._settled = dict(image.timers), False

    def cycle(self, time_ms: int) -> None:
        wires, size = self._wires, self._size
        wires[size : 2 * size] = wires[:size]
        for index, value in self._inputs.items():
            self._settled &= self.now[index] == value
            self.now[index] = value
        self._inputs.clear()
        # A scan that changed nothing would change nothing again, until an input changes or a timer runs out.
        if self._settled and all(expiry > time_ms for expiry in self._timers.values()):
            return
        running, self._timers = self._timers, {}
        for layer in self._layers:
            terms = wires.take(layer.sources) ^ layer.source_flips
            wires[layer.targets] = np.bitwise_and.reduceat(terms, layer.starts) ^ layer.target_flips
            if len(layer.timers):
                for index in layer.timers[wires[layer.timers] > wires[layer.timers + size]].tolist():
                    if (expiry := running.get(index, time_ms + self._delays[index])) > time_ms:
                        self._timers[index], wires[index] = expiry, 0
        self._settled = np.array_equal(wires[:size], wires[size : 2 * size])

    def _wire_up(self, equation: Expression, wire: int) -> None:
        """An OR is an AND with its inputs and its output inverted."""
        inverted = isinstance(equation, Any)
        terms = equation.terms if isinstance(equation, Gate) else (equation,)
        inputs = [self._literal(term, inverted) for term in terms] or [(2 * self._size, False)]
        depth = self._depths[wire] = 1 + max(self._depths[source] for source, _ in inputs)
        self._gates[depth].append(_And((wire, inverted), inputs))

    def _literal(self, term: Expression, inverted: bool) -> _Literal:
        if isinstance(term, Variable):
            return term.index, inverted
        if isinstance(term, Was):
            return self._size + term.variable.index, inverted
        if isinstance(term, Not):
            return self._literal(term.term, not inverted)
        wire = len(self._depths)
        self._depths.append(0)
        self._wire_up(term, wire)
        return wire, inverted
