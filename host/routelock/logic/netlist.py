"""A program's bare equations as numbers, to hand to another process. It is no stored format."""

import zlib
from array import array
from collections.abc import Iterator

from .expressions import All, Any, Expression, Gate, Not, Variable, Was
from .program import Program
from .vocabulary import Input, Subject

# An equation is written operator first. A leaf is twice its variable's index, plus one for the cycle before.
_INPUT, _NOT, _ALL, _ANY = range(-4, 0)


class _Nameless(Subject):
    kind = "netlist"
    value = Input()


def flatten(program: Program) -> bytes:
    codes = array("q")

    def write(term: Expression | None) -> None:
        if isinstance(term, Variable):
            codes.append(2 * term.index)
        elif isinstance(term, Was):
            codes.append(2 * term.variable.index + 1)
        elif isinstance(term, Not):
            codes.append(_NOT)
            write(term.term)
        elif isinstance(term, Gate):
            codes.extend((_ALL if isinstance(term, All) else _ANY, len(term.terms)))
            for part in term.terms:
                write(part)
        else:
            codes.append(_INPUT)

    codes.append(len(program.variables))
    for variable in program.variables:
        codes.append(variable.delay_ms)
        write(variable.equation)
    return zlib.compress(codes, 1)


def unflatten(netlist: bytes) -> Program:
    """The same equations in the same order, with no names."""
    codes: Iterator[int] = iter(array("q", zlib.decompress(netlist)))
    nobody = _Nameless("")
    variables = [Variable(nobody, _Nameless.value) for _ in range(next(codes))]

    def read(code: int) -> Expression:
        if code >= 0:
            return Was(variables[code // 2]) if code % 2 else variables[code // 2]
        if code == _NOT:
            return Not(read(next(codes)))
        return (All if code == _ALL else Any)(tuple([read(next(codes)) for _ in range(next(codes))]))

    for variable in variables:
        variable.delay_ms, code = next(codes), next(codes)
        variable.equation = None if code == _INPUT else read(code)
    return Program(variables)
