"""One voting channel: the equations, a state of its own, and the check on that state."""

from ...logic import Evaluator
from ...logic.image import Image
from ...logic.program import Program
from ..feed import Message


class Channel:
    def __init__(self, name: str, program: Program) -> None:
        """Channel A walks the equations, as the voter does, and the others scan gates.

        So any two that agree with the voter have between them used both ways.
        """
        from ...logic.scanner import Scanner  # NumPy is slow to import.

        self._name = name
        self._variables = program.variables
        self.state = Evaluator(program) if name == "A" else Scanner(program)
        for _ in range(2):
            self.state.cycle(0)
        self._at_rest = self.state.image()
        self._check = self._at_rest.check()

    def step(self, order: Message) -> Message:
        """Run one cycle. The answer has the new state's check, or none if the old state was damaged."""
        state = self.state
        if "rest" in order:
            state.load(self._at_rest.later(order["rest"]))
        elif "image" in order:
            state.load(Image.of(order["image"]))
        elif state.image().check() != self._check:
            return {"name": self._name, "step": order["step"], "check": ""}
        for index, value in order["inputs"]:
            state.set(self._variables[index], value)
        state.cycle(order["time"])
        self._check = state.image().check()
        return {"name": self._name, "step": order["step"], "check": self._check}
