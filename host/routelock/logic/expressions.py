"""The language that the rules are written in: `&`, `|`, `~`, `was`, `latch` and `after`."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .vocabulary import Meaning, Subject

# A byte for each variable, by its index: 1 is true.
Values = bytearray


class Expression:
    __slots__ = ()

    def value(self, now: Values, before: Values) -> int:
        raise NotImplementedError

    def __and__(self, other: "Expression") -> "Expression":
        return _gate(All, (self, other), TRUE, FALSE)

    def __or__(self, other: "Expression") -> "Expression":
        return _gate(Any, (self, other), FALSE, TRUE)

    def __invert__(self) -> "Expression":
        return Not(self)

    def __bool__(self) -> bool:
        raise TypeError("an expression has no truth value: combine them with &, | and ~")


class Leaf(Expression):
    """A long line mentions each many times, so its negation is made once."""

    __slots__ = ("_negation",)
    _negation: "Not | None"

    def __invert__(self) -> Expression:
        if self._negation is None:
            self._negation = Not(self)
        return self._negation


class Variable(Leaf):
    """An input, or the result of one equation. Every variable starts false."""

    __slots__ = ("_was", "delay_ms", "equation", "index", "meaning", "subject")

    def __init__(self, subject: "Subject", meaning: "Meaning") -> None:
        self.subject = subject
        self.meaning = meaning
        self.equation: Expression | None = None
        self.delay_ms = 0
        """For a timer, how long its equation must hold before the variable does."""
        self.index = -1
        self._negation = None
        self._was: Was | None = None

    def value(self, now: Values, before: Values) -> int:
        return now[self.index]

    def __repr__(self) -> str:
        return f"{self.subject}.{self.meaning.name}"


class Was(Leaf):
    """A variable's value in the cycle before."""

    __slots__ = ("variable",)

    def __init__(self, variable: Variable) -> None:
        self.variable = variable
        self._negation = None

    def value(self, now: Values, before: Values) -> int:
        return before[self.variable.index]

    def __repr__(self) -> str:
        return f"was({self.variable})"


class Not(Expression):
    __slots__ = ("term",)

    def __init__(self, term: Expression) -> None:
        self.term = term

    def value(self, now: Values, before: Values) -> int:
        return not self.term.value(now, before)

    def __invert__(self) -> Expression:
        return self.term

    def __repr__(self) -> str:
        return f"~{self.term}"


class Gate(Expression):
    __slots__ = ("terms",)

    def __init__(self, terms: tuple[Expression, ...]) -> None:
        self.terms = terms


class All(Gate):
    __slots__ = ()

    def value(self, now: Values, before: Values) -> int:
        for term in self.terms:  # noqa: SIM110 - the loop is three times as fast as all()
            if not term.value(now, before):
                return False
        return True

    def __repr__(self) -> str:
        return f"({' & '.join(map(repr, self.terms))})" if self.terms else "TRUE"


class Any(Gate):
    __slots__ = ()

    def value(self, now: Values, before: Values) -> int:
        for term in self.terms:  # noqa: SIM110
            if term.value(now, before):
                return True
        return False

    def __repr__(self) -> str:
        return f"({' | '.join(map(repr, self.terms))})" if self.terms else "FALSE"


TRUE: Expression = All(())
FALSE: Expression = Any(())


def all_of(terms: Iterable[Expression]) -> Expression:
    return _gate(All, terms, TRUE, FALSE)


def any_of(terms: Iterable[Expression]) -> Expression:
    return _gate(Any, terms, FALSE, TRUE)


def _gate(
    gate: type[Gate], terms: Iterable[Expression], empty: Expression, decisive: Expression
) -> Expression:
    flat: list[Expression] = []
    for term in terms:
        if term is decisive:
            return decisive
        if type(term) is gate:
            flat += term.terms
        else:
            flat.append(term)
    return gate(tuple(flat)) if len(flat) > 1 else flat[0] if flat else empty


def was(variable: Variable) -> Expression:
    if variable._was is None:
        variable._was = Was(variable)
    return variable._was


@dataclass(frozen=True, slots=True)
class Latch:
    set: Expression
    hold: Expression


def latch(set: Expression, hold: Expression) -> Latch:
    """A stick relay: it picks up with `set`, and then stays up for as long as `hold`."""
    return Latch(set, hold)


@dataclass(frozen=True, slots=True)
class Timer:
    delay_ms: int
    condition: Expression


def after(delay_ms: int, condition: Expression) -> Timer:
    """An on-delay timer: true once the condition has held for the whole delay."""
    return Timer(delay_ms, condition)


def leaves(expression: Expression) -> list[Variable | Was]:
    """What an expression reads."""
    found: list[Variable | Was] = []
    pending = [expression]
    while pending:
        term = pending.pop()
        if type(term) is Variable or type(term) is Was:
            found.append(term)
        elif isinstance(term, Gate):
            pending += term.terms
        elif isinstance(term, Not):
            pending.append(term.term)
    return found
