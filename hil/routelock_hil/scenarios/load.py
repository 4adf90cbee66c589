"""Reading a scenario file against the station that it is for."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from routelock.reading import InputError, Reader
from routelock.station.load import read_timers
from routelock.station.radio_block import read_separation

from ..rigs import Design
from .reader import Line, StepReader

FORMAT = 1

# The boards hold `point_throw`, so a scenario cannot change it without their being flashed again.
_FIXED_TIMERS = ("point_throw", "cycle")


@dataclass(frozen=True)
class Scenario:
    name: str
    file: str
    lines: tuple[Line, ...]
    timers: dict[str, int] = field(default_factory=dict)
    """Those that differ from the station's for this run."""
    boards: tuple[str, ...] = ()
    """The only boards that it needs, if it says so. A simulated rig leaves the others switched off."""
    radio_block: dict[str, Any] = field(default_factory=dict)
    """How equipped trains are kept apart, where that differs from the station's way."""


def load_scenario(path: str | Path, design: Design) -> Scenario:
    """Raises `InputError` with all the file's mistakes."""
    return _read(Reader.open(path), design)


def parse_scenario(text: str, design: Design, file: str = "<scenario>") -> Scenario:
    return _read(Reader(text, file), design)


def _read(reader: Reader, design: Design) -> Scenario:
    if reader.holds("tracks") and not reader.holds("steps"):
        fix = "Name only scenarios after the station, and keep them in a folder of their own."
        raise InputError.of("this is a station file, not a scenario", fix, reader.file, reader.root.line)
    top = reader.top("a scenario file", FORMAT, ("steps",), ("name", "timers", "boards", "radio_block"))
    name = reader.name(top.get("name"), "the scenario's name", 300) or Path(reader.file).stem
    timers = read_timers(reader, top.get("timers"), {}, without=_FIXED_TIMERS)
    boards = [
        reader.reference(node, "'boards'", "board", design.boards)
        for node in reader.items(top.get("boards"), "'boards'")
    ]
    needed = tuple(filter(None, boards))
    before = len(reader.problems)
    nodes = reader.items(top.get("steps"), "'steps'")
    if "steps" in top and not nodes and len(reader.problems) == before:
        reader.mistake(top["steps"], "the scenario has no steps", "Add one, such as '- set: ROUTE'.")
    steps = StepReader(reader, design, boards=needed)
    lines = tuple(filter(None, map(steps.line, nodes)))
    separation = read_separation(reader, top.get("radio_block"))
    reader.finish()
    return Scenario(name, reader.file, lines, timers, needed, separation)
