"""The page's tables: steps, measured times, and coverage of the route table."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from heapq import nsmallest
from xml.etree.ElementTree import Element

from routelock.central import RouteState
from routelock.reading import format_duration
from routelock.routes import RouteTable

from ..markup import Content, tag
from ..scenarios.result import Measurement, Outcome, Result, StepResult
from .wording import limits, measured

Tests = dict[str, Result]
"""Results by their ids in the page."""

_SIGNS = {Outcome.PASSED: "✓", Outcome.FAILED: "✗", Outcome.NOT_RUN: "–"}
_UNFOLDED = 40
_BEFORE_STOP = 10
_TIGHTEST = 10
_BAR = 100

_COVERED = {
    RouteState.OPEN: "Signal cleared",
    RouteState.IN_USE: "Train entered",
    RouteState.FREE: "Freed",
    "refused": "Refused",
    RouteState.CANCELLING: "Timed cancel",
    RouteState.RELEASING: "Emergency release",
}


def badge(outcome: Outcome) -> Element:
    return tag("span", f"{_SIGNS[outcome]} {outcome}", class_=f"badge {outcome.replace(' ', '-')}")


def table(kind: str, headings: Iterable[str], rows: Iterable[Iterable[Content]]) -> Element:
    head = tag("thead", tag("tr", (tag("th", heading) for heading in headings)))
    body = tag("tbody", (tag("tr", (tag("td", cell) for cell in row)) for row in rows))
    return tag("div", tag("table", head, body, class_=kind), class_="wide")


def folded(summary: str, content: Content) -> Element:
    return tag("details", tag("summary", summary), content, class_="fold")


def steps(result: Result) -> Iterator[Element]:
    """Of a long test, only the steps that led to its stop are unfolded."""
    numbered = [(number, step) for number, step in enumerate(result.steps, 1) if step.text]
    stop = result.stopped_at

    def part(some: Sequence[tuple[int, StepResult]]) -> Element:
        rows: Iterator[tuple[Content, ...]] = (
            (
                str(number),
                badge(step.outcome),
                format_duration(step.started_ms) if step.outcome is not Outcome.NOT_RUN else "",
                tag("code", step.text, title=step.place or None),
                *(_time(step, step.measurement) if step.measurement else ("", "", "")),
            )
            for number, step in some
        )
        return table("steps", ("Step", "Result", "At", "", "Measured", "Limit", ""), rows)

    if len(numbered) <= _UNFOLDED:
        yield from [part(numbered)] if numbered else []
        return
    last = next((index for index, (_, step) in enumerate(numbered, 1) if step is stop), len(numbered))
    first = max(0, last - _BEFORE_STOP)
    if first:
        yield folded(f"Steps 1 to {first}: passed", part(numbered[:first]))
    yield part(numbered[first:last])
    if numbered[last:]:
        yield folded(f"Steps {last + 1} to {len(numbered)}: not run", part(numbered[last:]))


def times(tests: Tests) -> Iterator[Element]:
    found = [
        (key, step, step.measurement)
        for key, result in tests.items()
        for step in result.steps
        if step.measurement
    ]
    if not found:
        yield tag("p", "No step with a time limit was run.", class_="note")
        return
    if len(found) > _TIGHTEST:
        note = f"The {_TIGHTEST} of {len(found):,} that are nearest to a limit or past it. Each test lists its own."
        yield tag("p", note, class_="note")
    rows = (
        (badge(step.outcome), time.what, _link(key, tests[key].name), *_time(step, time))
        for key, step, time in nsmallest(_TIGHTEST, found, key=lambda each: _margin(each[2]))
    )
    yield table("times", ("Step", "Until", "Test", "Measured", "Limit", ""), rows)


def cleared(routes: RouteTable, tests: Tests) -> int:
    """How many routes had their signal cleared in a test that passed."""
    seen = _seen(tests)
    return sum((name, RouteState.OPEN) in seen for name in routes)


def coverage(routes: RouteTable, tests: Tests) -> Element:
    seen = _seen(tests)

    def cell(keys: Sequence[str]) -> Content:
        return tag("a", f"✓ {len(keys)}", href=f"#{keys[0]}", title=tests[keys[0]].name) if keys else "–"

    rows: list[tuple[Content, ...]] = [
        (name, route.kind, *(cell(seen.get((name, state), ())) for state in _COVERED))
        for name, route in sorted(routes.items(), key=lambda item: (item[0], RouteState.OPEN) in seen)
    ]
    totals = (f"{sum((name, state) in seen for name in routes)} of {len(routes)}" for state in _COVERED)
    grid = table("coverage", ("Route", "Kind", *_COVERED.values()), [("All routes", "", *totals), *rows])
    if len(rows) <= _UNFOLDED:
        return grid
    return folded(f"Signal cleared on {cleared(routes, tests):,} of {len(routes):,} routes", grid)


def _seen(tests: Tests) -> dict[tuple[str, str], list[str]]:
    """The tests that saw each (route, state). One that did not pass is evidence of nothing."""
    seen = defaultdict(list)
    for key, result in tests.items():
        if result.outcome is Outcome.PASSED:
            for route, states in result.routes.items():
                for state in states:
                    seen[route, state].append(key)
    return seen


def _link(key: str, name: str) -> Element:
    return tag("a", name, href=f"#{key}")


def _margin(time: Measurement) -> float:
    """The time to spare, as a share of what the limits allow. Below zero, a limit was broken."""
    spare = time.at_most_ms - time.measured_ms
    if time.at_least_ms:
        spare = min(spare, time.measured_ms - time.at_least_ms)
    return spare / max(1, time.at_most_ms - time.at_least_ms)


def _time(step: StepResult, time: Measurement) -> tuple[str, str, Element]:
    """The figure, its limits, and a gauge whose band is what the limits allow."""
    scale = _BAR / max(1, time.at_most_ms, time.measured_ms)
    least, most, at = (round(ms * scale) for ms in (time.at_least_ms, time.at_most_ms, time.measured_ms))
    gauge = tag(
        "svg",
        tag("path", d=f"M0 7H{_BAR}"),
        tag("rect", x=least, y=2, width=max(1, most - least), height=10),
        tag("circle", cx=at, cy=7, r=4),
        viewBox=f"-5 0 {_BAR + 10} 14",
        class_="gauge failed" if step.outcome is Outcome.FAILED or _margin(time) < 0 else "gauge passed",
    )
    return measured(step, time), limits(time), gauge
