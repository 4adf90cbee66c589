"""Speed and time against distance, as SVG. The report and the panel each colour it with their own stylesheet."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from math import ceil, floor, log10
from typing import NamedTuple
from xml.etree.ElementTree import Element

from .journeys import Journey, Sample
from .markup import Content, tag

SILENT_MS = 10_000
"""With no message for longer than this, two authorities in a row have gone missing."""
COLOURS = 6

_LEFT, _RIGHT, _TOP, _BOTTOM = 52, 22, 40, 22
_LETTER = 7

_Point = tuple[float, float]


class Placed(NamedTuple):
    """A journey on a shared axis, which it joins at `offset` metres."""

    journey: Journey
    offset: float


def is_silent(sample: Sample) -> bool:
    return (sample.radio_age_ms or 0) > SILENT_MS


def on_shared_axes(journeys: Iterable[Journey]) -> list[list[Placed]]:
    """Group those that pass a signal in common, and so run the same way. Each axis starts at the rearmost."""
    waiting, groups = list(journeys), []
    while waiting:
        group = [Placed(waiting.pop(0), 0)]
        for placed in group:  # It grows as we go.
            known = {label: placed.offset + distance for distance, label in reversed(placed.journey.signals)}
            for journey in list(waiting):
                offsets = (known[label] - distance for distance, label in journey.signals if label in known)
                if (offset := next(offsets, None)) is not None:
                    group.append(Placed(journey, offset))
                    waiting = [each for each in waiting if each is not journey]
        rear = min(placed.offset for placed in group)
        groups.append([Placed(journey, offset - rear) for journey, offset in group])
    return groups


def speed_chart(placed: Placed, group: Sequence[Placed], size: tuple[int, int]) -> Element:
    journey, offset = placed
    fastest = max(max(each.speed_kmh, each.permitted_kmh or 0) for each in journey.samples)
    frame = _Frame(size, _length(group), top=max(1.1 * fastest, 20), bottom=0)

    def speed(sample: Sample) -> _Point:
        return offset + sample.distance_m, sample.speed_kmh

    def permitted(sample: Sample) -> _Point | None:
        return None if sample.permitted_kmh is None else (offset + sample.distance_m, sample.permitted_kmh)

    latest = journey.samples[-1]
    authority = None
    if latest.authority_m is not None and offset + latest.authority_m <= frame.length:
        end = offset + latest.authority_m
        authority = frame.path([[(end, frame.bottom), (end, frame.top)]], "authority")
    return frame.svg(
        f"Speed of train {journey.train}",
        "km/h",
        frame.signals([placed]),
        frame.path(_lines(journey.samples, permitted), "permitted"),
        tag("g", authority, _running(frame, journey.samples, speed), class_=_colour(placed, group)),
    )


def time_chart(group: Sequence[Placed], size: tuple[int, int]) -> Element:
    """Time runs down the page, as in a train graph."""
    first = min(journey.samples[0].time_ms for journey, _ in group)
    last = max(first + 10_000, *(journey.samples[-1].time_ms for journey, _ in group))
    unit, ms = ("s", 1000) if last - first < 900_000 else ("min", 60_000)
    frame = _Frame(size, _length(group), top=first / ms, bottom=last / ms)

    def train(placed: Placed) -> Element:
        journey, offset = placed

        def head(sample: Sample) -> _Point:
            return offset + sample.distance_m, sample.time_ms / ms

        def authority(sample: Sample) -> _Point | None:
            end = None if sample.authority_m is None else offset + sample.authority_m
            return None if end is None or end > frame.length else (end, sample.time_ms / ms)

        x, y = frame.place(head(journey.samples[len(journey.samples) // 2]))
        x = x - 8 - _LETTER * len(journey.train) if x > _LEFT + 8 + _LETTER * len(journey.train) else x + 8
        return tag(
            "g",
            tag("title", f"Train {journey.train}"),
            frame.path(map(_stepped, _lines(journey.samples, authority)), "authority"),
            _running(frame, journey.samples, head),
            tag("text", journey.train, x=round(x), y=round(min(y + 14, size[1] - _BOTTOM)), class_="train"),
            class_=_colour(placed, group),
        )

    return frame.svg("Time against distance", unit, frame.signals(group), map(train, group))


def legend() -> Element:
    words = {
        "running": "the train",
        "permitted": "permitted speed",
        "authority": "end of its authority",
        "braking": "brake applied",
        "silent": f"no message for {SILENT_MS // 1000} s",
    }
    entries, x = [], 0
    for style, text in words.items():
        entries += [tag("path", d=f"M{x + 4} 9h24", class_=style), tag("text", text, x=x + 38, y=13)]
        x += 46 + _LETTER * len(text)
    return _svg("Legend", (x, 18), tag("g", entries, class_="train-0"))


def _length(group: Sequence[Placed]) -> float:
    """Far enough for the authorities, unless that would squeeze the running into less than a third."""
    samples = [(offset, each) for journey, offset in group for each in journey.samples]
    run = max(offset + each.distance_m for offset, each in samples)
    granted = max(offset + (each.authority_m or 0) for offset, each in samples)
    return 1.02 * max(run, min(granted, 3 * run + 2000), 100)


def _colour(placed: Placed, group: Sequence[Placed]) -> str:
    return f"train-{[each is placed for each in group].index(True) % COLOURS}"


def _running(frame: "_Frame", samples: list[Sample], point: Callable[[Sample], _Point]) -> Iterator[Content]:
    def where(holds: Callable[[Sample], bool]) -> Iterator[list[_Point]]:
        for held, pairs in groupby(pairwise([*samples, samples[-1]]), lambda pair: holds(pair[0])):
            if held:
                yield [point(sample) for pair in pairs for sample in pair]

    yield frame.path(where(is_silent), "silent")
    yield frame.path([list(map(point, samples))], "running")
    yield frame.path(where(lambda sample: sample.braking), "braking")


def _lines(samples: list[Sample], point: Callable[[Sample], _Point | None]) -> Iterator[list[_Point]]:
    """Broken wherever there is no value."""
    for present, points in groupby(map(point, samples), bool):
        if present:
            yield list(filter(None, points))


def _stepped(line: list[_Point]) -> list[_Point]:
    """An authority stays where it is until the next comes."""
    return line[:1] + [point for (x, _), after in pairwise(line) for point in ((x, after[1]), after)]


class _Frame(NamedTuple):
    size: tuple[int, int]
    length: float
    top: float
    bottom: float
    """The values at the upper and the lower edge."""

    def place(self, point: _Point) -> _Point:
        width, height = self.size[0] - _LEFT - _RIGHT, self.size[1] - _TOP - _BOTTOM
        down = (point[1] - self.top) / (self.bottom - self.top)
        return round(_LEFT + width * point[0] / self.length, 1), round(_TOP + height * down, 1)

    def path(self, lines: Iterable[Iterable[_Point]], style: str) -> Element | None:
        d = "".join("M" + "L".join(f"{x:g} {y:g}" for x, y in self._corners(line)) for line in lines)
        return tag("path", d=d, class_=style) if d else None

    def _corners(self, line: Iterable[_Point]) -> list[_Point]:
        """At least two, so that a single sample shows as a dot."""
        kept: list[_Point] = []
        for point in map(self.place, line):
            if len(kept) > 1 and _on_the_way(kept[-2], kept[-1], point):
                kept.pop()
            if point not in kept[-1:]:
                kept.append(point)
        return kept if len(kept) > 1 else kept * 2

    def signals(self, group: Sequence[Placed]) -> Element:
        """A signal is drawn only where its name has room."""
        found = {(round(offset + at), label) for journey, offset in group for at, label in journey.signals}
        drawn: list[Content] = []
        free = 0.0
        for distance, label in sorted(found):
            x, half = self.place((distance, 0))[0], _LETTER * len(label) / 2
            if distance <= self.length and x - half >= free:
                drawn += [
                    self.path([[(distance, self.top), (distance, self.bottom)]], "signal"),
                    tag("text", label, x=x, y=_TOP - 5, text_anchor="middle"),
                ]
                free = x + half + _LETTER
        return tag("g", drawn)

    def svg(self, title: str, unit: str, *content: Content) -> Element:
        width, height = self.size
        axes: list[Content] = [tag("text", f"{title}, {unit}", x=0, y=14, class_="title")]
        for value in _ticks(
            min(self.top, self.bottom), max(self.top, self.bottom), (height - _TOP - _BOTTOM) // 32
        ):
            axes += [
                self.path([[(0, value), (self.length, value)]], "grid"),
                tag("text", f"{value:g}", x=_LEFT - 8, y=self.place((0, value))[1] + 4, text_anchor="end"),
            ]
        for value in _ticks(0, self.length, width // 90):
            x = self.place((value, 0))[0]
            axes += [
                tag("path", d=f"M{x} {height - _BOTTOM}v4", class_="signal"),
                tag("text", f"{value / 1000:g} km", x=x, y=height - 5, text_anchor="middle"),
            ]
        return _svg(title, self.size, axes, content)


def _on_the_way(first: _Point, middle: _Point, last: _Point) -> bool:
    """Along a level or an upright line."""
    in_line = first[0] == middle[0] == last[0] or first[1] == middle[1] == last[1]
    return in_line and min(first, last) <= middle <= max(first, last)


def _ticks(low: float, high: float, most: int) -> list[float]:
    least_step = (high - low) / max(most, 2)
    power = 10.0 ** floor(log10(least_step))
    step = next(power * each for each in (1, 2, 5, 10) if power * each >= least_step)
    return [step * number for number in range(ceil(low / step), floor(high / step) + 1)]


def _svg(title: str, size: tuple[int, int], *content: Content) -> Element:
    return tag(
        "svg",
        content,
        xmlns="http://www.w3.org/2000/svg",
        width=size[0],
        height=size[1],
        viewBox=f"0 0 {size[0]} {size[1]}",
        role="img",
        aria_label=title,
        class_="journey",
    )
