"""The chapter on the tests."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from routelock.station.user_logic_model import UserLogic

from ...markup import Content, tag
from ...scenarios.result import Outcome, Result
from ..tables import badge, cleared, table
from ..wording import findings, heading
from .evidence import Evidence, Tests
from .parts import Tone, listed, note, pairs, toned

_IN_FULL = 20
_RIGS = {
    "direct": "with the simulated field wired straight to the logic, in virtual time",
    "sim": "on simulated boards, in virtual time. No hardware took part",
    "micropython": "on the firmware under MicroPython's unix port. No hardware took part",
    "rp2040": "on an emulated RP2040. No hardware took part",
}


def verdict(tests: Tests) -> Content:
    whole = tests.passed and not tests.sampled
    return toned(Tone.BAD if tests.counts[Outcome.FAILED] else Tone.GOOD if whole else Tone.OPEN, str(tests))


def where(evidence: Evidence) -> str:
    return _RIGS.get(evidence.rig, f"on the bench that {evidence.rig} describes")


def chapter(evidence: Evidence) -> Iterator[Content]:
    generated, routes = evidence.generated, evidence.design.table
    yield tag(
        "p",
        f"The tests were run for this report, {where(evidence)}. A monitor judged each from the layout alone.",
    )
    yield tag("h3", "Generated tests")
    yield tag("p", verdict(generated))
    if generated.sampled:
        yield tag("p", f"The other {generated.available - len(generated.chosen):,} were not run.")
    opened = cleared(routes, {result.name: result for result in generated.results})
    yield tag("p", f"Tests that passed cleared the signal of {opened:,} of the {len(routes):,} routes.")
    yield note(
        "They are written from the route table, and fail each condition of each route in turn. "
        "All but those of the timers themselves shorten the long timers."
    )
    if evidence.design.station.user_logic != UserLogic():
        yield tag("p", "They run without the station file's own logic. The proof includes it.")
    yield failures(generated)
    yield _by_subject(generated)
    if evidence.scenarios.chosen:
        yield tag("h3", "The station's own scenarios")
        yield tag("p", verdict(evidence.scenarios))
        yield failures(evidence.scenarios)
        rows = ((name, badge(outcome)) for name, outcome in evidence.scenarios.outcomes)
        yield table("scenarios", ("Scenario", "Result"), rows)


def failures(tests: Tests) -> Iterator[Content]:
    stopped = [result for result in tests.results if result.outcome is not Outcome.PASSED]
    stopped.sort(key=lambda result: result.outcome is not Outcome.FAILED)
    yield map(_account, stopped[:_IN_FULL])
    yield listed(
        "Others that did not pass", ((badge(each.outcome), " ", each.name) for each in stopped[_IN_FULL:])
    )
    if unreached := len(tests.chosen) - len(tests.results):
        yield tag("p", toned(Tone.OPEN, f"The run ended with {unreached:,} still to be run."))


def _account(result: Result) -> Content:
    step = result.stopped_at
    assert step
    told = [("test", result.name), ("where", heading(result, step)), *findings(step)]
    return pairs((pair for pair in told if pair[1]), f"findings {result.outcome.replace(' ', '-')}")


def _by_subject(tests: Tests) -> Content:
    """A generated test's name begins with what it tests."""
    subjects = defaultdict(list)
    for name, outcome in tests.outcomes:
        subject, _, rest = name.partition(": ")
        subjects[subject].append((rest, outcome))

    def entry(subject: str, own: list[tuple[str, Outcome]]) -> Content:
        counts = Counter(outcome for _, outcome in own)
        tallies = ((" ", tag("span", f"{counts[each]} ", badge(each))) for each in Outcome if counts[each])
        names = tag("ul", (tag("li", badge(outcome), " ", name) for name, outcome in own))
        return tag("details", tag("summary", tag("span", subject, class_="name"), tallies), names)

    return tag("div", (entry(*each) for each in subjects.items()), class_="subjects")
