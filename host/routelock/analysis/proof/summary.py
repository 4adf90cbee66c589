"""A proof's result in words, the same wherever it is shown."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from .properties import Rule
from .prover import Proof, Verdict


class Standing(NamedTuple):
    claim: str
    number: int
    unit: str
    """What `number` counts."""
    holds: bool | None
    """None if it was not decided."""
    word: str


def standings(proof: Proof, routes: int) -> Iterator[Standing]:
    stated = Counter(each.rule for each in proof.properties)
    unproved = {each.rule for each in proof.unproved}
    broken = {each.rule for each in proof.counterexamples}
    for rule in filter(stated.get, Rule):
        holds = False if rule in broken else None if rule in unproved else True
        yield Standing(rule.value, stated[rule], "check", holds, _word(holds, "proved"))
    holds = False if proof.never_clear else None if proof.not_cleared else True
    yield Standing("every route can clear", routes, "route", holds, _word(holds, "shown"))


def conclusion(proof: Proof, station: str) -> str:
    runs, stuck = len(proof.counterexamples), len(proof.never_clear)
    return {
        Verdict.PROVED: f"PROVED: {station}, in every cycle, for any inputs, commands and timing.",
        Verdict.UNSAFE: f"UNSAFE: {station} has {runs} counterexample{'s' * (runs != 1)}.",
        Verdict.STUCK: f"NOT PROVED: {station} has {stuck} route{'s' * (stuck != 1)} that can never clear.",
        Verdict.UNKNOWN: f"UNKNOWN: {station} is not proved. A longer --limit may decide it.",
    }[proof.verdict]


def _word(holds: bool | None, done: str) -> str:
    return {True: done, None: f"not {done}", False: "FAILS"}[holds]
