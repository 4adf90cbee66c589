"""Reading a fault's kind and settings."""

from collections.abc import Mapping
from typing import Any

from routelock.analysis.calc.track_circuit import BALLASTS, SHUNTS
from routelock.boards.wires import lamp_bits
from routelock.reading import Node, Reader
from routelock.station import Position, Station

from ..equipment import BUSES, MODULES
from ..faults import ELECTRICAL, FAULTS, Direction, Fault
from ..radio import Way

_OF_LINKS = ("direction", "path")
SETTINGS = (
    *dict.fromkeys(key for kinds in FAULTS.values() for keys in kinds.values() for key in keys),
    *_OF_LINKS,
)


def read_fault(
    reader: Reader, station: Station, node: Node, target: str, name: str | None, fields: Mapping[str, Node]
) -> Fault | None:
    """`fields` are those of `node`, and `name` is what its `target` key names."""
    kind = reader.keyword(fields.get("kind"), f"the fault of a {target}", FAULTS[target])
    if not (name and kind):
        return None
    if kind == "disturbed" and name not in station.axle_counters:
        reader.mistake(fields[target], f"section {name} has no axle counters", "Use the fault 'stuck'.")
    elif kind in ELECTRICAL and name in station.axle_counters:
        cause = f"section {name} has axle counters, and no track circuit"
        reader.mistake(fields[target], cause, "Use the fault 'disturbed'.")
    elif kind == "stuck-on" and target == "point" and station.points[name].hand:
        reader.mistake(fields[target], f"point {name} has no motor", "Choose another fault.")
    takes = {
        **FAULTS[target][kind],
        **(dict.fromkeys(_OF_LINKS, 1) if target == "link" else {}),
        **({"direction": 1} if target == "radio" and kind != "handovers" else {}),
    }
    for setting in SETTINGS:
        if setting in fields and setting not in takes:
            fix = f"It takes {', '.join((*takes, 'for'))}."
            reader.mistake(fields[setting], f"the fault '{kind}' has no '{setting}'", fix)
        elif setting not in fields and takes.get(setting, 1) is None:
            reader.mistake(node, f"the fault '{kind}' needs '{setting}'", f"Add '{setting}: ...'.")
    given = {key: value for key, value in fields.items() if key in takes}
    fault = Fault(target, name, kind, **_settings(reader, station, target, name, given))
    if kind == "handovers" and fault.time >= fault.every:
        reader.mistake(node, "there is no time between these handovers", "Make 'every' longer than 'time'.")
    return fault


def _settings(
    reader: Reader, station: Station, target: str, name: str, fields: Mapping[str, Node]
) -> dict[str, Any]:
    lamps = lamp_bits(station.signals[name]) if "lamp" in fields else ()
    directions: list[str] = list(Way) if target == "radio" else list(Direction)
    direction = reader.keyword(fields.get("direction"), "'direction'", (*directions, "both"))
    path = reader.keyword(fields.get("path"), "'path'", ("1", "2", "both"))
    settings = {
        "lamp": reader.keyword(fields.get("lamp"), f"a lamp of signal {name}", lamps),
        "motor": reader.keyword(fields.get("motor"), "'motor'", list(Position)),
        "time": reader.duration(fields.get("time"), "'time'", 10),
        "every": reader.duration(fields.get("every"), "'every'", 10),
        "rate": reader.number(fields.get("rate"), "'rate'", 1e-9, 1),
        "count": reader.integer(fields.get("count"), "'count'", 1, 10_000),
        "ballast": reader.number(fields.get("ballast"), "'ballast'", *BALLASTS, "ohm-km"),
        "shunt": reader.number(fields.get("shunt"), "'shunt'", *SHUNTS, "ohms"),
        "load": reader.number(fields.get("load"), "'load'", 0.01, 100, "kbit/s"),
        "snr": reader.number(fields.get("snr"), "'snr'", 1, 30, "dB"),
        "bus": reader.keyword(fields.get("bus"), "'bus'", BUSES),
        "module": reader.keyword(fields.get("module"), "'module'", MODULES),
        "directions": (direction,) if isinstance(direction, Direction) else None,
        "way": direction if isinstance(direction, Way) else None,
        "path": int(path) if path and path != "both" else None,
    }
    return {key: value for key, value in settings.items() if value}
