"""Why a variable has its value, read from the equations."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from .evaluator import Evaluator
from .expressions import Expression, Gate, Not, Values, Variable, Was


@dataclass(frozen=True)
class Reason:
    """One cause in railway words, and the thing to blame."""

    text: str
    kind: str = ""
    name: str = ""

    def __str__(self) -> str:
        return self.text


class Reading(NamedTuple):
    """A variable in one cycle: the values of that cycle, and of the one before it."""

    variable: Variable
    now: Values
    before: Values
    steady: bool = False
    """Nothing is kept of two cycles ago. If steady, it is taken to have been like the cycle before."""

    @property
    def value(self) -> bool:
        return self.now[self.variable.index] == 1

    @property
    def words(self) -> str | None:
        words = self.variable.meaning.words[self.value]
        return words and words.format(it=self.variable.subject)

    def deciders(self) -> Iterator["Reading"]:
        """The variables in its equation that give it its value."""
        equation = self.variable.equation
        if equation is None:
            return
        if not self.steady or self.variable.delay_ms or equation.value(self.now, self.before) == self.value:
            yield from self._deciders(equation)

    def _deciders(self, term: Expression) -> Iterator["Reading"]:
        _, now, before, steady = self
        if isinstance(term, Not):
            yield from self._deciders(term.term)
        elif isinstance(term, Gate):
            value = term.value(now, before)
            for part in term.terms:
                if part.value(now, before) == value:
                    yield from self._deciders(part)
        elif isinstance(term, Was):
            # A latch is not its own cause.
            if term.variable is not self.variable and (steady or now is not before):
                yield Reading(term.variable, before, before, steady)
        elif isinstance(term, Variable):
            yield Reading(term, now, before, steady)


def explain(variable: Variable, state: Evaluator) -> list[Reason]:
    """Every cause, within its own equation, of the value that a variable took in the last cycle."""
    return list(causes(Reading(variable, state.now, state.before)))


def causes(
    effect: Reading, words_for: Callable[[Reading], str | None] = lambda reading: reading.words
) -> dict[Reason, Reading]:
    """The nearest variables that decide it and have words. Those without are looked into."""
    found: dict[Reason, Reading] = {}
    seen: set[tuple[Variable, int]] = set()
    pending = [*effect.deciders()][::-1]
    while pending:
        reading = pending.pop()
        if (key := (reading.variable, id(reading.now))) in seen:
            continue
        seen.add(key)
        subject, words = reading.variable.subject, words_for(reading)
        if words:
            found[Reason(words, subject.kind, subject.name)] = reading
        elif words is None:
            pending += [*reading.deciders()][::-1]
    return _unhidden(found)


def _unhidden(found: dict[Reason, Reading]) -> dict[Reason, Reading]:
    hides = {reason: reading.variable.meaning.hides for reason, reading in found.items()}
    if "all" in hides.values():
        return {reason: found[reason] for reason in found if hides[reason] == "all"}
    hidden = {(reason.kind, reason.name) for reason in found if hides[reason]}
    return {r: found[r] for r in found if hides[r] or (r.kind, r.name) not in hidden}
