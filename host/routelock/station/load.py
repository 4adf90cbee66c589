"""Reading a whole station file."""

from dataclasses import fields, replace
from pathlib import Path

from ..reading import InputError, Node, Place, Reader, Scalar
from .advice import advise
from .boards import read_boards, read_hardware
from .drawing import read_drawing
from .layout import Draft, read_layout
from .modbus import read_modbus, unprotected
from .model import LevelCrossing, Station, Timers
from .radio_block import read_radio_block
from .signals import read_signals
from .user_logic import read_user_logic
from .user_logic_model import SPARE_INPUT, SPARE_RELAY

FORMAT = 1

_OPTIONAL = (
    "name",
    "points",
    "diamonds",
    "signals",
    "level_crossings",
    "axle_counters",
    "spare_inputs",
    "spare_relays",
    "logic",
    "modbus",
    "timers",
    "hardware",
    "boards",
    "exclude",
    "diagram",
    "radio_block",
)
_MAX_TITLE = 200
_TIMER_RANGE = 100, 3_600_000
# Several cycles must fit in the link timeout.
_CYCLE_RANGE = 10, 100


def load_station(path: str | Path) -> Station:
    """Read and check a station file. Raises `InputError` with all its mistakes."""
    return replace(_read(Reader.open(path)), path=Path(path))


def parse_station(text: str, file: str = "<station>") -> Station:
    """Like `load_station`, for text in memory. `file` is its name in messages."""
    return _read(Reader(text, file))


def _read(reader: Reader) -> Station:
    if reader.holds("steps") and not reader.holds("tracks"):
        fix = "Name the station first, as in 'routelock test STATION SCENARIO'."
        raise InputError.of("this is a scenario, not a station file", fix, reader.file, reader.root.line)
    top = reader.top("a station file", FORMAT, ("tracks",), _OPTIONAL)
    places = {("key", key): reader.place(node) for key, node in top.items()}

    def entries(key: str, kind: str) -> list[tuple[Scalar, Node]]:
        found = list(reader.entries(top.get(key), kind))
        places.update({(kind, name.text): reader.place(name) for name, _ in found})
        return found

    drafts, elements = read_layout(reader, top)
    if "tracks" in top and not drafts and not reader.problems:
        reader.mistake(top["tracks"], "the station has no tracks", "Run 'routelock new FILE' for an example.")
    for name, draft in drafts.items():
        places["element", name] = reader.place(draft.key)
        places.setdefault(("section", draft.section), reader.place(draft.key))
    signals = entries("signals", "signal")
    hardware = read_hardware(reader, top.get("hardware"))
    crossings = entries("level_crossings", "level crossing")
    sections = dict.fromkeys(draft.section for draft in drafts.values())
    counted = reader.items(top.get("axle_counters"), "'axle_counters'")
    wired, relays = (_spares(reader, top.get(f"spare_{kind}s"), kind, places) for kind in ("input", "relay"))
    modbus = read_modbus(reader, top.get("modbus"), places)
    inputs = (*wired, *(name for device in modbus.devices for name in device.inputs))
    timers = Timers(**read_timers(reader, top.get("timers"), places))
    station = Station(
        name=reader.name(top.get("name"), "the station's name", _MAX_TITLE) or Path(reader.file).stem,
        elements=elements,
        signals=read_signals(reader, signals, drafts),
        level_crossings=_crossings(reader, crossings, drafts, timers),
        axle_counters=tuple(
            filter(None, (reader.reference(n, "'axle_counters'", "section", sections) for n in counted))
        ),
        spare_inputs=inputs,
        spare_relays=relays,
        modbus=modbus,
        timers=timers,
        hardware=hardware,
        boards=read_boards(
            reader,
            entries("boards", "board"),
            {
                "signal": dict.fromkeys(key.text for key, _ in signals),
                "point": _names(drafts, "point"),
                "section": sections,
                "crossing": dict.fromkeys(key.text for key, _ in crossings),
                "input": wired,
                "relay": relays,
            },
            hardware,
        ),
        excluded=_excluded(reader, top.get("exclude"), places),
        radio_block=read_radio_block(reader, top.get("radio_block"), drafts),
        drawing=read_drawing(reader, top.get("diagram"), drafts, dict.fromkeys(k.text for k, _ in signals)),
        places=places,
    )
    names = {
        "section": sections,
        "point": _names(drafts, "point"),
        "signal": dict.fromkeys(key.text for key, _ in signals),
        "shunt signal": {name for name, signal in station.signals.items() if not signal.main},
        SPARE_INPUT: inputs,
        SPARE_RELAY: relays,
    }
    user_logic = read_user_logic(reader, top.get("logic"), names, places)
    reader.finish()
    warnings = *advise(station), *user_logic.warnings, *unprotected(modbus, places)
    return replace(station, user_logic=user_logic, warnings=warnings)


def _names(drafts: dict[str, Draft], kind: str) -> dict[str, None]:
    return dict.fromkeys(name for name, draft in drafts.items() if draft.kind == kind)


def _spares(
    reader: Reader, node: Node | None, kind: str, places: dict[tuple[str, str], Place]
) -> tuple[str, ...]:
    names = []
    for item in reader.items(node, f"'spare_{kind}s'"):
        name = reader.name(item, f"the name of a spare {kind}")
        if name and (kind, name) in places:
            reader.mistake(item, f"spare {kind} {name} is listed twice", "Remove one.")
        elif name:
            names.append(name)
            places[kind, name] = reader.place(item)
    return tuple(names)


def _crossings(
    reader: Reader, entries: list[tuple[Scalar, Node]], drafts: dict[str, Draft], timers: Timers
) -> dict[str, LevelCrossing]:
    tracks = _names(drafts, "track")
    crossings = {}
    for key, node in entries:
        what, before = f"level crossing {key.text}", len(reader.problems)
        keys = reader.fields(node, what, ("tracks",), ("approach",))
        approach = reader.number(keys.get("approach"), f"the approach of {what}", 10, 10_000, "metres")
        items = reader.items(keys.get("tracks"), f"'tracks' of {what}")
        if not items and len(reader.problems) == before:
            reader.mistake(key, f"{what} crosses no track", "List the tracks that the road crosses.")
        names = (reader.reference(item, what, "track", tracks) for item in items)
        crossings[key.text] = LevelCrossing(
            key.text,
            tuple(dict.fromkeys(filter(None, names))),
            approach or LevelCrossing.approach,
            timers.clear_delay,
        )
    return crossings


def read_timers(
    reader: Reader, node: Node | None, places: dict[tuple[str, str], Place], without: tuple[str, ...] = ()
) -> dict[str, int]:
    names = [timer.name for timer in fields(Timers) if timer.name not in without]
    values = {}
    for name, value in reader.fields(node, "'timers'", (), names).items():
        places["timer", name] = reader.place(value)
        if ms := reader.duration(
            value, f"timer '{name}'", *(_CYCLE_RANGE if name == "cycle" else _TIMER_RANGE)
        ):
            values[name] = ms
    return values


def _excluded(reader: Reader, node: Node | None, places: dict[tuple[str, str], Place]) -> tuple[str, ...]:
    names = []
    for item in reader.items(node, "'exclude'"):
        if name := reader.text(item, "an excluded route"):
            names.append(name)
            places["exclusion", name] = reader.place(item)
    return tuple(names)
