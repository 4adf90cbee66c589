"""Reading the state of a thing: signals, points and trains in the field, locks from the controller."""

from routelock.central import Key, RouteState
from routelock.central.status import REDUNDANT

from ..equipment import ALARMS, BRAKE_CAUSES, LIGHTS
from ..plant.lamps import ASPECTS
from ..rigs import Rig

# What `is` may say of each kind of thing.
STATES: dict[str, tuple[str, ...]] = {
    "signal": tuple(dict.fromkeys(("stop", "proceed", "shunt", *ASPECTS, "blocked", "unblocked"))),
    "point": (
        "plus",
        "minus",
        "none",
        "locked",
        "free",
        "blocked",
        "unblocked",
        "local",
        "central",
        "detected",
        "undetected",
    ),
    "section": ("locked", "free", "occupied", "clear", "disturbed"),
    "crossing": ("open", "warning", "closed"),
    "input": ("on", "off"),
    "relay": ("on", "off"),
    "route": tuple(dict.fromkeys(("locked", "free", "held", *map(str, RouteState)))),
    "board": ("online", "offline"),
    "controller": ("redundant", "degraded"),
    "train": ("moving", "standing", "gone"),
    "authority": ("held", "absent"),
    "brake": ("applied", "released", *BRAKE_CAUSES),
    "cab": (*LIGHTS, "whistling", "quiet"),
    "unit": ("sound", "alarmed", *ALARMS),
    "alarm": ("raised", "absent"),
    "monitor": ("raised", "absent"),
}
IN_THE_CAB = ("authority", "brake", "cab", "unit")
"""These are named by their equipped train."""

# The usual state of affairs, which holds whenever its opposite does not, and is not worth reporting.
_OPPOSITES = {"unblocked": "blocked", "central": "local", "detected": "undetected"}


def holds(rig: Rig, kind: str, name: str, state: str) -> bool:
    words = observe(rig, kind, name)
    return _OPPOSITES[state] not in words if state in _OPPOSITES else state in words


def observe(rig: Rig, kind: str, name: str) -> tuple[str, ...]:
    """The words that are true of the thing now, the most general first. What is unknown is locked."""
    return tuple(filter(None, _words(rig, kind, name)))


def _words(rig: Rig, kind: str, name: str) -> tuple[str, ...]:
    plant, values = rig.plant, rig.values

    def either(group: str, field: str, true: str, false: str) -> str:
        return true if values.get(Key(group, name, field), True) else false

    if kind == "signal":
        return (
            plant.signals[name].meaning,
            plant.signals[name].aspect,
            either("Signals", "Blocked", "blocked", ""),
        )
    if kind == "point":
        local = (
            plant.points[name].released
            if plant.station.points[name].hand
            else values.get(Key("Points", name, "LocalControl"))
        )
        seen = any(values.get(Key("Points", name, lie)) for lie in ("Plus", "Minus"))
        locks = either("Points", "Locked", "locked", "free"), either("Points", "Blocked", "blocked", "")
        return plant.points[name].state, *locks, "" if seen else "undetected", "local" if local else ""
    if kind == "section":
        occupancy = (
            either("Sections", "Occupied", "occupied", "clear"),
            either("Sections", "Disturbed", "disturbed", ""),
        )
        return either("Sections", "Locked", "locked", "free"), *occupancy
    if kind in plant.devices:
        return (plant.devices[kind][name].state,)
    if kind == "route":
        state = str(values.get(Key("Routes", name, "State"), RouteState.UNKNOWN))
        return (
            "free" if state == RouteState.FREE else "locked",
            "held" if state == RouteState.LOCKED else state,
        )
    if kind == "board":
        return ("online" if values.get(Key("Boards", name, "Online")) else "offline",)
    if kind == "controller":
        return ("redundant" if values.get(REDUNDANT) else "degraded",)
    if kind == "alarm":
        return ("raised" if any(name.casefold() in alarm.casefold() for alarm in rig.alarms) else "absent",)
    if kind == "monitor":
        return ("raised" if any(seen.rule == name for seen in rig.monitor.violations) else "absent",)
    if kind in IN_THE_CAB:
        return _cab_words(rig, kind, name)
    train = plant.trains.get(name)
    return ("gone" if train is None else "moving" if train.speed else "standing",)


def _cab_words(rig: Rig, kind: str, name: str) -> tuple[str, ...]:
    cab = rig.cab(name)
    outputs = cab.outputs
    if kind == "authority":
        return ("absent" if cab.train.authority_at(rig.now) is None else "held",)
    if kind == "brake":
        return "applied" if outputs.brake else "released", *sorted(outputs.causes)
    if kind == "cab":
        return outputs.light, "whistling" if outputs.whistle else "quiet"
    return "alarmed" if outputs.alarms else "sound", *sorted(outputs.alarms)
