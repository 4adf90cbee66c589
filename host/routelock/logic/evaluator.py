"""Running a program one cycle at a time, at a cost in proportion to what changed."""

from copy import copy
from heapq import heappop, heappush

from .expressions import Variable
from .image import Image
from .program import Program


class Evaluator:
    def __init__(self, program: Program) -> None:
        self._program = program
        self.now = bytearray(len(program.variables))
        self.before = self.now.copy()
        self.evaluations = 0
        """Equations evaluated so far."""
        self.inputs: dict[Variable, bool] = {}
        """Those that have been set for the next cycle."""
        self._changed: list[Variable] = []
        self._due = {variable.index for variable in program.variables if variable.equation is not None}
        # When each running timer expires, by index. The heap may also hold entries of stopped timers.
        self._expiry: dict[int, int] = {}
        self._timers: list[tuple[int, int]] = []

    def __getitem__(self, variable: Variable) -> bool:
        return self.now[variable.index] == 1

    def set(self, variable: Variable, value: bool) -> None:
        """Give an input the value that it has from the next cycle on."""
        assert variable.index >= 0, f"no rule mentions {variable}"
        self.inputs[variable] = value

    def fork(self, ahead_ms: int = 0) -> "Evaluator":
        """A copy to go on from, on a clock that is this far ahead."""
        twin = copy(self)
        vars(twin).update({name: copy(part) for name, part in vars(self).items()})
        twin._expiry = {index: expiry + ahead_ms for index, expiry in self._expiry.items()}
        twin._timers = [(expiry + ahead_ms, index) for expiry, index in self._timers]
        return twin

    def image(self) -> Image:
        return Image(bytes(self.now), bytes(self.before), dict(self._expiry))

    def load(self, image: Image) -> None:
        """Go on from another's state."""
        self.now[:], self.before[:] = image.now, image.before
        pairs = zip(self._program.variables, image.now, image.before, strict=True)
        self._changed = [variable for variable, now, before in pairs if now != before]
        self._expiry = dict(image.timers)
        self._timers = sorted((expiry, index) for index, expiry in image.timers.items())
        self._due.clear()
        self.inputs.clear()

    def remaining_ms(self, timer: Variable, time_ms: int) -> int | None:
        """None if the timer is not running."""
        expiry = self._expiry.get(timer.index)
        return None if expiry is None else max(expiry - time_ms, 0)

    def running_timers(self, time_ms: int) -> dict[Variable, int]:
        """The milliseconds that each has left."""
        variables = self._program.variables
        return {variables[index]: max(expiry - time_ms, 0) for index, expiry in self._expiry.items()}

    def cycle(self, time_ms: int) -> list[Variable]:
        """Evaluate once, at a time on any clock that never goes back. Returns the variables that changed."""
        program, now, before, due = self._program, self.now, self.before, self._due
        for variable in self._changed:
            before[variable.index] = now[variable.index]
            due.update(program.late_readers[variable.index])
        self._changed = changed = []
        for variable, given in self.inputs.items():
            if now[variable.index] != given:
                now[variable.index] = given
                changed.append(variable)
                due.update(program.readers[variable.index])
        self.inputs.clear()
        while self._timers and self._timers[0][0] <= time_ms:
            due.add(heappop(self._timers)[1])

        variables, readers, queue = program.variables, program.readers, sorted(due)
        while queue:
            index = heappop(queue)
            variable = variables[index]
            assert variable.equation is not None
            value = variable.equation.value(now, before)
            if variable.delay_ms:
                value = self._time(variable, value, time_ms)
            if value != now[index]:
                now[index] = value
                changed.append(variable)
                for reader in readers[index]:
                    if reader not in due:
                        due.add(reader)
                        heappush(queue, reader)
        self.evaluations += len(due)
        due.clear()
        return changed

    def _time(self, timer: Variable, condition: int, time_ms: int) -> int:
        if condition and not self.now[timer.index]:
            if timer.index not in self._expiry:
                self._expiry[timer.index] = time_ms + timer.delay_ms
                heappush(self._timers, (time_ms + timer.delay_ms, timer.index))
            if self._expiry[timer.index] > time_ms:
                return False
        self._expiry.pop(timer.index, None)
        return condition
