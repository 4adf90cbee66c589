"""The chapter on the proof."""

from collections.abc import Iterator

from routelock.analysis.proof import Counterexample, Verdict
from routelock.analysis.proof.assumptions import ASSUMPTIONS, NOT_COVERED
from routelock.analysis.proof.summary import conclusion, standings
from routelock.routes import RouteTable
from routelock.routes.user_table import UserTable

from ...markup import Content, tag
from ..tables import table
from .evidence import Evidence
from .parts import Tone, listed, note, sentence, toned

_TONES = {True: Tone.GOOD, False: Tone.BAD, None: Tone.OPEN}
_VERDICTS = {Verdict.PROVED: Tone.GOOD, Verdict.UNKNOWN: Tone.OPEN}
_LISTED = 50


def verdict(evidence: Evidence) -> Content:
    proof = evidence.proof
    return toned(_VERDICTS.get(proof.verdict, Tone.BAD), conclusion(proof, evidence.design.station.name))


def chapter(evidence: Evidence) -> Iterator[Content]:
    proof, routes = evidence.proof, evidence.design.table
    yield tag("p", verdict(evidence))
    yield note(
        "The proof is of the equations that run the station, from power-on and without a limit of time. "
        "What they must satisfy is worked out from the layout, not from the route table."
    )
    rows = (
        (sentence(each.claim), f"{each.number:,}", toned(_TONES[each.holds], each.word))
        for each in standings(proof, len(routes))
    )
    yield table("rules", ("Rule", "Checks", "Result"), rows)
    for counterexample in proof.counterexamples:
        yield _counterexample(counterexample, routes)
    if proof.counterexamples:
        yield note("There may be more. 'routelock prove' writes one as a scenario, if a rig can repeat it.")
    else:
        doubts = [sentence(each.breach) for each in proof.unproved]
        more = [f"And {len(doubts) - _LISTED:,} more"] * (len(doubts) > _LISTED)
        yield listed("Neither ruled out nor shown to happen", doubts[:_LISTED] + more)
    yield listed(
        "Routes that were not seen to clear",
        (
            f"{name} {'can never clear' if name in proof.never_clear else 'was not shown able to clear'}. "
            + " ".join(_differences(routes, name))
            for name in proof.not_cleared
        ),
    )
    yield listed(
        "Flanks for which the layout offers no protection",
        (f"At {element}, on {', '.join(ways)}" for element, ways in proof.unprotected.items()),
    )
    yield listed("Assumptions", ASSUMPTIONS)
    yield listed("What the proof does not cover", NOT_COVERED)


def _counterexample(found: Counterexample, routes: RouteTable) -> Content:
    return tag(
        "div",
        tag("b", f"Unsafe: {found}."),
        (tag("p", line) for name in found.routes for line in _differences(routes, name)),
        tag("ol", (tag("li", f"{sentence(line)}.") for line in found.story)),
        class_="findings failed",
    )


def _differences(routes: RouteTable, name: str) -> list[str]:
    found = routes.differences(name) if isinstance(routes, UserTable) else ()
    return [f"In the table's route {name}, {difference}." for difference in found]
