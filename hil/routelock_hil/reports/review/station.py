"""The chapters that describe the station: its diagram and its route table."""

from collections.abc import Iterator, Sized
from dataclasses import asdict

from routelock.boards.advice import unwired
from routelock.diagram import sheets
from routelock.reading import format_duration
from routelock.routes.formats import cells
from routelock.routes.user_table import UserTable

from ...markup import Content, tag
from ..tables import table
from .evidence import Evidence
from .parts import listed, note

# Across a landscape A4 page, this leaves the names at about 6 points.
_SHEET_WIDTH = 1500
_UNBROKEN = 24
_MANY_ROUTES = 100


def layout(evidence: Evidence) -> Iterator[Content]:
    design = evidence.design
    station = design.station
    counts: dict[str, Sized] = {
        "points": station.points,
        "signals": station.signals,
        "sections": station.sections,
        "level crossings": station.level_crossings,
        "routes": design.table,
        "boards": design.boards,
    }
    yield tag("p", ", ".join(f"{kind} {len(each):,}" for kind, each in counts.items()).capitalize(), ".")
    timers = (f"{name} {format_duration(ms)}" for name, ms in asdict(station.timers).items())
    yield note(f"Timers: {', '.join(timers)}.")
    pieces = sheets(station, _SHEET_WIDTH)
    for number, piece in enumerate(pieces, 1):
        caption = f"Sheet {number} of {len(pieces)}" + ", repeating the end of the one before" * (number > 1)
        yield tag("figure", tag("figcaption", caption, class_="note") if len(pieces) > 1 else None, piece)
    yield listed("Warnings", warnings(evidence))


def warnings(evidence: Evidence) -> list[str]:
    design = evidence.design
    problems = *design.station.warnings, *design.table.warnings()
    found = list(map(str, (*problems, *unwired(design.station, list(design.boards.values())))))
    if isinstance(design.table, UserTable):
        found += [
            f"The table has no row for route {name}, so it cannot be set." for name in design.table.left_out
        ]
        found += [f"In the table, {each}." for each in design.table.conflict_notes()]
    return found


def routes(evidence: Evidence) -> Iterator[Content]:
    design = evidence.design
    origin = "the route table that was supplied" if isinstance(design.table, UserTable) else "the layout"
    yield note(f"From {origin}. The logic that was proved and tested is built from these rows.")
    rows = [cells(design.table, name, "\n") for name in design.table]
    overlaps = ["overlap"] if any(row["overlap"] for row in rows) else []
    columns = "name", "kind", "entry", "exit", "points", "sections", "flank", *overlaps, "conflicts"
    headings = "Route", *map(str.title, columns[1:])
    kind = "routes many" if len(rows) > _MANY_ROUTES else "routes"
    yield table(kind, headings, ([_cell(row[column]) for column in columns] for row in rows))
    if design.station.excluded:
        yield note(f"The station file excludes: {', '.join(design.station.excluded)}.")


def _cell(lines: str) -> Content:
    """A name is broken only if it is too long for the paper. A list may also break at a hyphen."""
    items = (lines or "–").split("\n")
    if max(map(len, items)) > _UNBROKEN:
        return tag("span", ", ".join(items), class_="long")
    return ", ".join(items) if items[1:] else tag("span", items[0], class_="whole")
