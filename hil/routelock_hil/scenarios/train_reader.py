"""Reading the parts of steps that are about trains."""

from collections.abc import Collection, Mapping

from routelock.reading import Node, Reader
from routelock.station import Station

from ..equipment import CATEGORIES, Equipment
from .steps import AddTrain
from .train_steps import ExpectOfTrain

TRAIN_LENGTH = 100.0
TRAIN_SPEED = 60.0

# For each word of `equipped`: whether the train has a radio, and a receiver for cab codes.
_CARRIES = {
    **dict.fromkeys(("true", "yes"), (True, True)),
    "radio": (True, False),
    "cab": (False, True),
    **dict.fromkeys(("false", "no"), (False, False)),
}


def read_train(reader: Reader, node: Node, station: Station, trains: dict[str, None]) -> AddTrain | None:
    """Its name is added to `trains`."""
    optional = ("name", "length", "speed", "distance", "stops", "equipped", "category")
    fields = reader.fields(node, "'train'", ("on", "towards"), optional)
    name = reader.name(fields.get("name"), "the train's name") or str(len(trains) + 1)
    trains[name] = None
    length = reader.number(fields.get("length"), "the train's length", 1, 10_000, "metres") or TRAIN_LENGTH
    speed = reader.number(fields.get("speed"), "the train's speed", 1, 400, "km/h") or TRAIN_SPEED
    distance = reader.number(fields.get("distance"), "'distance'", 0, 1_000_000, "metres")
    stops = [
        reader.fields(stop, "a stop", ("on", "for")) for stop in reader.items(fields.get("stops"), "'stops'")
    ]
    calls = tuple(
        (
            reader.reference(stop.get("on"), "a stop", "track", station.tracks) or "",
            reader.duration(stop.get("for"), "'for'") or 0,
        )
        for stop in stops
    )
    equipment = _equipment(reader, fields)
    on = reader.reference(fields.get("on"), "'on'", "track", station.tracks)
    towards = on and reader.reference(
        fields.get("towards"), "'towards'", f"neighbour of {on} called", station.tracks[on].ends
    )
    return AddTrain(name, on, towards, length, speed, distance, calls, equipment) if on and towards else None


def _equipment(reader: Reader, fields: Mapping[str, Node]) -> Equipment | None:
    word = reader.keyword(fields.get("equipped"), "'equipped'", _CARRIES)
    category = reader.keyword(fields.get("category"), "'category'", CATEGORIES)
    radio, cab = _CARRIES[word or "no"]
    if category and not cab and (word or "equipped" not in fields):
        cause = "'category' says what cab codes mean to a train, and this one receives none"
        reader.mistake(fields["category"], cause, "Add 'equipped: true', or remove 'category'.")
    return Equipment(radio, cab, category or Equipment.category) if radio or cab else None


def read_measure(
    reader: Reader,
    measure: str,
    node: Node,
    elements: Collection[str],
    train: str,
    times: tuple[int, int, int],
) -> ExpectOfTrain | None:
    if measure in ("above", "below"):
        kmh = reader.number(node, f"'{measure}'", 0, 400, "km/h")
        words = f"{measure} {kmh or 0:g} km/h"
        return None if kmh is None else ExpectOfTrain("train", train, words, *times, measure, kmh=kmh)
    element = reader.reference(node, f"'{measure}'", "track, point or diamond", elements)
    words = f"{'on' if measure == 'on' else 'authorised to'} {element}"
    return ExpectOfTrain("train", train, words, *times, measure, element) if element else None
