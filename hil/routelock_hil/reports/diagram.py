"""The timing diagram of one test."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element

from routelock.reading import format_duration

from ..markup import tag
from ..scenarios.result import Outcome, Result
from ..trace import Row
from .axis import Span, lay_out

MAX_CHANGES = 10_000
"""Past this a browser labours, so only the last are drawn: a test ends where it fails."""

_WIDTH = 860
_LEFT, _RIGHT = 36, 96  # For the labels of the first and the last instant.
_ROW = 26  # As `.names div` in page.css.
_TOP, _BOTTOM = 5, 21  # Of what is drawn in a row.
_LETTER = 6.7  # The width of one in the diagram's font.
_IDLE_MS = 5000

_ORDER = ("route", "signal", "point", "section", "lock", "board")
# A row with two states is a line, which is high in this one. Any other row is a chain of labelled boxes.
_HIGH = {"section": "occupied", "lock": "locked", "board": "online"}


class _Stretch(NamedTuple):
    start_ms: int
    end_ms: int
    state: str


class _Mark(NamedTuple):
    """The steps that began at one instant."""

    at_ms: int
    label: str
    text: str


def diagram(result: Result) -> Element:
    changes = sorted(at for states in result.rows.values() for at, _ in states[1:])
    start = changes[-MAX_CHANGES - 1] if len(changes) > MAX_CHANGES else 0
    end = max([result.elapsed_ms, *changes[-1:], *(step.ended_ms for step in result.steps)])
    edge = end + 1  # So that a state which began as the test ended has somewhere to be drawn.
    rows = {row: _stretches(result.rows[row], start, edge) for row in sorted(result.rows, key=_rank)}
    marks = [mark for mark in _marks(result) if mark.at_ms >= start]
    x = lay_out([Span(start, edge), *_spans(result, rows, marks, start, end)], _WIDTH)
    height = _ROW * (len(rows) + 2)
    width = x[edge] + _LEFT + _RIGHT
    picture = tag(
        "svg",
        _time_axis({at: place for at, place in x.items() if at != edge}, height - _ROW),
        _steps(marks, x, height - _ROW),
        (
            tag("g", _row(kind, stretches, x), transform=f"translate(0 {_ROW * number})", class_=kind)
            for number, ((kind, _), stretches) in enumerate(rows.items(), 1)
        ),
        _stop(result, marks, x, height - _ROW),
        width=width,
        height=height,
        viewBox=f"{-_LEFT} 0 {width} {height}",
        role="img",
        aria_label="Timing diagram",
    )
    names = (tag("div", tag("i", kind), " ", name, title=f"{kind} {name}") for kind, name in rows)
    cut = (
        f"Only the last {MAX_CHANGES:,} of {len(changes):,} changes are drawn, from {format_duration(start)}."
    )
    return tag(
        "figure",
        tag("div", tag("div", tag("i", "step")), names, tag("div", tag("i", "time")), class_="names"),
        tag("div", picture, class_="plot from-end" if result.stopped_at else "plot", tabindex=0),
        tag("figcaption", cut, class_="note") if start else None,
        tag("figcaption", "Nothing changed.", class_="note") if not changes else None,
    )


def _rank(row: Row) -> int:
    return _ORDER.index(row[0]) if row[0] in _ORDER else len(_ORDER)


def _stretches(states: list[tuple[int, str]], start: int, end: int) -> list[_Stretch]:
    return [
        _Stretch(max(at, start), until, state)
        for (at, state), (until, _) in pairwise([*states, (end, "")])
        if until > start or not start
    ]


def _marks(result: Result) -> Iterator[_Mark]:
    stop = result.stopped_at
    ran = [
        (number, step)
        for number, step in enumerate(result.steps, 1)
        if step.text and (step.outcome is not Outcome.NOT_RUN or step is stop)
    ]
    for at, group in groupby(ran, key=lambda numbered: numbered[1].started_ms):
        steps = dict(group)
        label = f"{min(steps)}–{max(steps)}" if len(steps) > 1 else str(min(steps))
        yield _Mark(at, label, "\n".join(f"{number}. {step.text}" for number, step in steps.items()))


def _room(label: str) -> float:
    return len(label) * _LETTER + 10


def _spans(
    result: Result, rows: dict[Row, list[_Stretch]], marks: list[_Mark], start: int, end: int
) -> Iterator[Span]:
    for (kind, _), stretches in rows.items():
        for since, until, state in stretches:
            yield Span(since, until, 0 if kind in _HIGH else _room(state))
    for mark, following in pairwise([*marks, _Mark(end, "", "")]):
        yield Span(mark.at_ms, following.at_ms, (_room(mark.label) + _room(following.label)) / 2 + 2)
    if step := result.stopped_at:
        yield Span(max(start, step.ended_ms), end)


def _row(kind: str, stretches: list[_Stretch], x: dict[int, int]) -> Iterator[Element]:
    if kind in _HIGH:
        levels = "".join(
            f"V{_TOP if state == _HIGH[kind] else _BOTTOM}H{x[to]}" for _, to, state in stretches
        )
        first = _TOP if stretches[0].state == _HIGH[kind] else _BOTTOM
        yield tag("path", d=f"M0 {first}{levels}", class_="level")
    for since, until, state in stretches:
        left, width = x[since], x[until] - x[since]
        tip = tag("title", f"{state} from {format_duration(since)}")
        if not width and not since:
            continue  # What the row began as, when it changed in the test's first instant.
        if kind not in _HIGH or state == _HIGH[kind]:
            # A state that lasted no time, such as the dark between two aspects, still shows as a sliver.
            yield tag("rect", tip, x=left, y=_TOP, width=width or 1, height=_BOTTOM - _TOP, class_=state)
        if width + 1 >= _room(state):
            # Repeated along a long stretch, whose beginning may be scrolled out of sight.
            for place in range(left, left + width + 2 - int(_room(state)), _WIDTH):
                yield tag("text", state, x=place + 5, y=_BOTTOM - 4)


def _steps(marks: list[_Mark], x: dict[int, int], bottom: int) -> Element:
    return tag(
        "g",
        tag("path", d="".join(f"M{x[mark.at_ms]} {_BOTTOM}V{bottom}" for mark in marks)),
        (
            (
                tag(
                    "rect",
                    tag("title", text),
                    x=round(x[at] - _room(label) / 2),
                    y=_TOP,
                    width=round(_room(label)),
                    height=_BOTTOM - _TOP,
                    rx=8,
                ),
                tag("text", label, x=x[at], y=_BOTTOM - 4),
            )
            for at, label, text in marks
        ),
        class_="marks",
    )


def _stop(result: Result, marks: list[_Mark], x: dict[int, int], bottom: int) -> Element | None:
    step = result.stopped_at
    if not step or step.ended_ms not in x:
        return None
    at = x[step.ended_ms]
    beside = max([at, *(x[mark.at_ms] + round(_room(mark.label) / 2) for mark in marks[-1:])]) + 4
    return tag(
        "g",
        tag("title", f"{step.outcome} at {format_duration(step.ended_ms)}"),
        tag("path", d=f"M{at} {_BOTTOM if beside > at + 4 else _TOP}V{bottom + 5}"),
        tag("text", step.outcome.upper(), x=beside, y=_BOTTOM - 4),
        class_=f"stop {step.outcome.replace(' ', '-')}",
    )


def _time_axis(x: dict[int, int], top: int) -> Element:
    """A tick at each instant, as many times as fit, and a break wherever nothing happened for long."""
    marks = [f"M0 {top}H{max(x.values())}", *(f"M{place} {top}v4" for place in x.values())]
    labels, idle, free_from = [], [], float("-inf")
    for at, place in x.items():
        half = _room(label := format_duration(at)) / 2
        if place - half >= free_from:
            labels.append(tag("text", label, x=place, y=top + 20))
            marks.append(f"M{place} {top}v9")
            free_from = place + half
    for before, at in pairwise(x):
        if at - before >= _IDLE_MS:
            middle = (x[before] + x[at]) // 2
            tip = tag("title", f"{format_duration(at - before)} with no change")
            idle.append(tag("rect", tip, x=middle - 6, y=_ROW, width=12, height=top - _ROW))
            marks.append(f"M{middle - 6} {top + 5}l5 -10M{middle} {top + 5}l5 -10")
    return tag("g", idle, tag("path", d="".join(marks)), labels, class_="axis")
