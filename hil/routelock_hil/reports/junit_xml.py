"""JUnit XML, for CI servers."""

from collections import Counter
from collections.abc import Iterable
from xml.etree.ElementTree import Element, indent, tostring

from ..markup import tag
from ..scenarios.result import Outcome, Result
from .run import Run
from .wording import account, limits, measured


def junit(run: Run) -> str:
    cases = [_case(run, result) for result in run.results]
    counts = Counter(child.tag for case in cases for child in case)
    totals = {
        "tests": len(cases),
        "failures": counts["failure"],
        "errors": counts["error"],
        "time": f"{sum(result.wall_s for result in run.results):.3f}",
    }
    suite = tag(
        "testsuite",
        _properties(run.facts.items()),
        cases,
        name=run.station,
        timestamp=f"{run.started:%Y-%m-%dT%H:%M:%S}",
        skipped=counts["skipped"],
        **totals,
    )
    root = tag("testsuites", suite, name="routelock", **totals)
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, "unicode")}\n'


def _case(run: Run, result: Result) -> Element:
    times = [
        (f"step {number}: {time.what}", f"{measured(step, time)} (limit {limits(time)})")
        for number, step in enumerate(result.steps, 1)
        if (time := step.measurement)
    ]
    return tag(
        "testcase",
        _properties(times) if times else None,
        _verdict(result),
        name=result.name,
        classname=run.station,
        file=result.file or None,
        time=f"{result.wall_s:.3f}",
    )


def _verdict(result: Result) -> Element | None:
    if not (step := result.stopped_at):
        return None
    kind = "skipped" if step.outcome is Outcome.NOT_RUN else "failure" if step.failure else "error"
    return tag(kind, "\n".join(account(result)), message=str(step.failure or step.reason).split("\n")[0])


def _properties(pairs: Iterable[tuple[str, str]]) -> Element:
    return tag("properties", (tag("property", name=name, value=value) for name, value in pairs))
