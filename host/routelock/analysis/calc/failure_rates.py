"""Reading the file in which a user gives the parts' rates of dangerous failure."""

import re
from collections import Counter
from collections.abc import Mapping, Sized
from decimal import Decimal
from pathlib import Path

from ...boards import Board
from ...reading import InputError, Node, Reader, Sequence
from ...reading import Mapping as MappingNode
from ...reading.problems import quoted
from ...station import Station
from .hazard import Function, Hazard, Part

FORMAT = 1
KINDS = ("point", "signal", "section", "crossing", "board")

_MAX_COUNT = 1_000_000
_LEAST_RATE = Decimal("1e-30")
_FIT = Decimal("1e-9")
_RATE = re.compile(r"\+?((?:[0-9]{1,30}\.?[0-9]{0,30}|\.[0-9]{1,30})(?:e[+-]?[0-9]{1,3})?)\s*(fit|/h)?", re.I)


def station_counts(station: Station, boards: list[Board]) -> dict[str, int]:
    things: tuple[Sized, ...] = (
        station.points,
        station.signals,
        station.sections,
        station.level_crossings,
        boards,
    )
    return dict(zip(KINDS, map(len, things), strict=True))


def load_hazard(path: str | Path, counts: Mapping[str, int] | None = None) -> Hazard:
    """A station's `counts` take the place of the file's own. Raises `InputError` with all the mistakes."""
    reader = Reader.open(path)
    if reader.holds("tracks"):
        fix = "Name a file that lists 'parts' with their rates."
        raise InputError.of("this is a station file, not failure rates", fix, reader.file, reader.root.line)
    top = reader.top("a file of failure rates", FORMAT, ("parts",), ("source", "counts", "functions"))
    source = " ".join((reader.text(top.get("source"), "'source'") or "").split())
    stated = reader.fields(top.get("counts"), "'counts'", (), [f"{kind}s" for kind in KINDS])
    own = {key[:-1]: reader.integer(node, f"'{key}'", 0, _MAX_COUNT) or 0 for key, node in stated.items()}
    counts = own if counts is None else counts
    parts = {
        key.text: _part(reader, key.text, node, counts)
        for key, node in reader.entries(top.get("parts"), "part")
    }
    functions = tuple(
        _function(reader, key.text, node, parts)
        for key, node in reader.entries(top.get("functions"), "function")
    )
    if not reader.problems and not any(part.count for part in parts.values()):
        fix = "Add one that it has, such as 'Central: {rate: RATE, count: 1}'."
        reader.mistake(top["parts"], "the station has none of the parts", fix)
    reader.finish()
    return Hazard(source, tuple(parts.values()), functions, counts)


def _part(reader: Reader, name: str, node: Node, counts: Mapping[str, int]) -> Part:
    what, before = f"part {name}", len(reader.problems)
    fields = reader.fields(node, what, ("rate",), ("count", "per"), {"rate": "FAILURES_PER_HOUR"})
    if len(reader.problems) == before and not fields.keys() & {"count", "per"}:
        reader.mistake(node, f"{what} is not counted", "Add 'count: 1', or such as 'per: point'.")
    rate = _rate(reader, fields.get("rate"), f"the rate of {what}")
    count = reader.integer(fields.get("count"), f"the count of {what}", 1, _MAX_COUNT) or 1
    if (kind := reader.keyword(fields.get("per"), f"'per' of {what}", KINDS)) is None:
        return Part(name, rate, count, "given")
    if kind not in counts:
        fix = f"Give --station, or add 'counts: {{{kind}s: NUMBER}}'."
        reader.mistake(
            fields["per"], f"{what} is counted per {kind}, and the number of those is not known", fix
        )
    return Part(name, rate, count * counts.get(kind, 0), f"{count} per {kind}")


def _rate(reader: Reader, node: Node | None, what: str) -> Decimal:
    text = reader.text(node, what)
    if node is not None and text is not None:
        if match := _RATE.fullmatch(text):
            rate = Decimal(match[1]) * (_FIT if text.casefold().endswith("fit") else 1)
            if _LEAST_RATE <= rate <= 1:
                return rate
        fix = "Write dangerous failures per hour, from 1e-30 to 1, as in 2.5e-9 or 2.5 FIT."
        reader.mistake(node, f"{what} cannot be {quoted(text)}", fix)
    return Decimal(0)


def _function(reader: Reader, name: str, node: Node, parts: Mapping[str, Part]) -> Function:
    """Its path is a list of parts, or parts with their numbers."""
    what, path = f"function {name}", Counter[str]()
    uses: list[tuple[Node, Node | None]] = []
    if isinstance(node, MappingNode):
        uses += reader.entries(node, "part")
    elif isinstance(node, Sequence):
        uses += [(item, None) for item in node.items]
    if not uses:
        reader.mistake(node, f"{what} has no list of parts", "Write it as [a, b], or as {a: 1, b: 2}.")
    for key, number in uses:
        if part := reader.reference(key, what, "part", parts):
            path[part] += reader.integer(number, f"the number of {part} in {what}", 1, _MAX_COUNT) or 1
    return Function(name, tuple((parts[part], number) for part, number in path.items()))
