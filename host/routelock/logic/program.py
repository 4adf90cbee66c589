"""A set of equations, put in the order in which one cycle evaluates them."""

from array import array
from collections.abc import Iterable
from itertools import accumulate

from .expressions import Variable, leaves
from .vocabulary import Input


class Readers:
    """For each variable's index, the indices of some others. A list for each would take a long line 30 MB."""

    def __init__(self, size: int, pairs: "array[int]") -> None:
        """`pairs` holds a variable and one of its readers, again and again."""
        counts = [0] * size
        for index in pairs[::2]:
            counts[index] += 1
        self._starts = array("I", accumulate(counts, initial=0))
        self._readers, free = pairs[1::2], self._starts[:]
        for index, reader in zip(pairs[::2], pairs[1::2], strict=True):
            self._readers[free[index]] = reader
            free[index] += 1

    def __getitem__(self, index: int) -> "array[int]":
        return self._readers[self._starts[index] : self._starts[index + 1]]


class Program:
    """`variables` is ordered so that each reads this cycle's value only of those before it."""

    def __init__(self, variables: Iterable[Variable]) -> None:
        self.variables = _in_order(variables)
        present, past = array("I"), array("I")
        for variable in self.variables:
            if variable.equation is not None:
                for leaf in set(leaves(variable.equation)):
                    if isinstance(leaf, Variable):
                        present.fromlist([leaf.index, variable.index])
                    else:
                        past.fromlist([leaf.variable.index, variable.index])
        self.readers = Readers(len(self.variables), present)
        """For each variable, those whose equations read its present value."""
        self.late_readers = Readers(len(self.variables), past)
        """And those that read its value of the cycle before."""


def _in_order(variables: Iterable[Variable]) -> list[Variable]:
    """A depth-first topological sort, which also numbers the variables."""
    order: list[Variable] = []
    placed: dict[Variable, bool] = {}  # False while what it reads is being placed.
    for root in variables:
        pending = [(root, False)]
        while pending:
            variable, ready = pending.pop()
            if ready:
                variable.index = len(order)
                order.append(variable)
                placed[variable] = True
            elif variable not in placed:
                placed[variable] = False
                pending.append((variable, True))
                pending += [(read, False) for read in _reads(variable) if not placed.get(read)]
            elif not placed[variable]:
                raise ValueError(f"{variable} depends on itself within one cycle")
    return order


def _reads(variable: Variable) -> list[Variable]:
    if variable.equation is not None:
        return [leaf for leaf in leaves(variable.equation) if isinstance(leaf, Variable)]
    if not isinstance(variable.meaning, Input):
        raise ValueError(f"{variable} is used, but no rule gives it an equation")
    return []
