"""The HTML report: one file, which fetches nothing and can be read without its script."""

from collections.abc import Iterator
from importlib.resources import files
from itertools import count
from xml.etree.ElementTree import Element, tostring

from routelock.reading import format_duration

from ..journey_charts import legend, on_shared_axes, speed_chart, time_chart
from ..markup import Content, tag
from ..scenarios.result import Outcome, Result
from . import tables
from .diagram import diagram
from .head import page_head
from .run import Run, tally
from .tables import Tests
from .wording import findings, heading

_WORST_FIRST = (Outcome.FAILED, Outcome.NOT_RUN, Outcome.PASSED)
_OPENED = 5
_TIME_CHART, _SPEED_CHART = (1100, 380), (1100, 200)
_SPEEDS_SHOWN = 3

_COVERAGE_NOTE = (
    "How many passed tests saw each route do each thing. Routes that none of them opened come first."
)
_DIAGRAM_NOTE = (
    "In a diagram, time is not to scale: short stretches are widened, and // marks a long one with no change. "
    "A thing that took no part has no row. Signals, points and sections are as the field showed them; "
    "routes, locks and boards are as the controller published them."
)


def html(run: Run, *more: Run) -> str:
    """A part for each run: one pytest session may test several stations."""
    runs = (run, *more)
    style, script = (files(__package__).joinpath(name).read_text("utf-8") for name in ("page.css", "page.js"))
    total = tally(result for each in runs for result in each.results)
    head = page_head(f"{total}: {', '.join(each.station for each in runs)}", style, script)
    ids = (f"test-{number}" for number in count(1))
    parts = {f"station-{number}": each for number, each in enumerate(runs, 1)}
    articles = (
        tag("article", _part(key, each, {next(ids): result for result in each.results}), id=key)
        for key, each in parts.items()
    )
    contents = (
        tag("li", tag("a", each.station, href=f"#{key}"), f": {tally(each.results)}")
        for key, each in parts.items()
    )
    body = tag(
        "body",
        tag("nav", tag("b", f"In all: {total}"), tag("ul", contents)) if more else None,
        articles,
        tag("script", script),
    )
    return f"<!DOCTYPE html>\n{tostring(tag('html', head, body, lang='en'), 'unicode', method='html')}\n"


def _part(key: str, run: Run, tests: Tests) -> Iterator[Content]:
    by_outcome = {
        outcome: {test: result for test, result in tests.items() if result.outcome is outcome}
        for outcome in _WORST_FIRST
    }
    sections: dict[str, Content] = {"Tests": _tests(by_outcome), "Measured times": tables.times(tests)}
    if run.design:
        note = tag("p", _COVERAGE_NOTE, class_="note")
        sections["Coverage of the route table"] = (note, tables.coverage(run.design.table, tests))
    ids = {title: f"{key}-{title.split()[0].lower()}" for title in sections}
    yield tag("header", tag("p", "routelock test report", class_="note"), tag("h1", run.station))
    yield _summary(run, tests, by_outcome)
    yield _pairs([(name, value) for name, value in run.facts.items() if name != "station"], "facts")
    yield tag("p", (tag("a", title, href=f"#{ids[title]}") for title in sections), class_="contents")
    for title, content in sections.items():
        yield tag("section", tag("h2", title), content, id=ids[title])


def _tests(by_outcome: dict[Outcome, Tests]) -> Iterator[Element]:
    yield tag("p", _DIAGRAM_NOTE, class_="note")
    yield tag("input", type="search", placeholder="Filter by name or result", aria_label="Filter", hidden="")
    tests = (
        _test(key, result, opened=outcome is not Outcome.PASSED and number < _OPENED)
        for outcome, some in by_outcome.items()
        for number, (key, result) in enumerate(some.items())
    )
    yield tag("div", tests, class_="tests")


def _summary(run: Run, tests: Tests, by_outcome: dict[Outcome, Tests]) -> Element:
    tiles = [
        (
            f"{len(by_outcome[outcome]):,}",
            str(outcome),
            outcome.replace(" ", "-") if by_outcome[outcome] else "",
        )
        for outcome in Outcome
    ]
    if run.design:
        routes = run.design.table
        tiles.append((f"{tables.cleared(routes, tests):,} of {len(routes):,}", "routes opened", ""))
    tiles.append((_clock(sum(result.elapsed_ms for result in run.results) / 1000), "on the rig's clock", ""))
    tiles.append((_clock(sum(result.wall_s for result in run.results)), "in real time", ""))
    return tag(
        "ul",
        (tag("li", tag("b", figure), " ", what, class_=style or None) for figure, what, style in tiles),
        class_="summary",
    )


def _clock(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.1f}s"
    return f"{seconds / 60:.1f}min" if seconds < 7200 else f"{seconds / 3600:.1f}h"


def _test(key: str, result: Result, opened: bool) -> Element:
    stop = result.stopped_at
    events = ((format_duration(at), text) for at, text in result.events)
    return tag(
        "details",
        tag(
            "summary",
            tables.badge(result.outcome),
            " ",
            tag("span", result.name, class_="name"),
            " ",
            tag("span", format_duration(result.elapsed_ms), class_="note"),
        ),
        _pairs([("where", heading(result, stop)), *findings(stop)], "findings")
        if stop
        else tag("p", result.file, class_="note"),
        diagram(result) if any(step.text for step in result.steps) else None,
        _journeys(result) if result.journeys else None,
        tables.steps(result),
        tables.folded("The controller's events", tables.table("events", ("At", "Event"), events))
        if result.events
        else None,
        id=key,
        class_=f"test {result.outcome.replace(' ', '-')}",
        open="" if opened else None,
    )


def _journeys(result: Result) -> Iterator[Element]:
    yield legend()
    for group in on_shared_axes(result.journeys):
        yield time_chart(group, _TIME_CHART)
        speeds = [speed_chart(placed, group, _SPEED_CHART) for placed in group]
        yield from speeds[:_SPEEDS_SHOWN]
        if len(speeds) > _SPEEDS_SHOWN:
            yield tables.folded("The other trains' speeds", tag("div", speeds[_SPEEDS_SHOWN:]))


def _pairs(pairs: list[tuple[str, str]], style: str) -> Element:
    return tag("dl", ((tag("dt", name), tag("dd", value)) for name, value in pairs if value), class_=style)
