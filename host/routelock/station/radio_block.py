"""Reading `radio_block`, in a station file or a scenario."""

from collections.abc import Collection
from typing import Any

from ..reading import Node, Reader
from .radio_block_model import BlockMode, RadioBlock

SEPARATION = ("mode", "virtual_block", "protection")
"""The keys that a scenario may change. The others describe the track."""
_SPEED_RANGE = 5, 400


def read_radio_block(reader: Reader, node: Node | None, elements: Collection[str]) -> RadioBlock:
    keys = reader.fields(node, "'radio_block'", (), (*SEPARATION, "aspects", "speed", "speeds"))
    speeds = {}
    for key, value in reader.entries(keys.get("speeds"), "speed limit"):
        name = reader.reference(key, "'speeds'", "track, point or diamond", elements)
        speed = reader.number(value, f"the speed limit of {key.text}", *_SPEED_RANGE, "km/h")
        if name and speed:
            speeds[name] = speed
    return RadioBlock(
        **_separation(reader, keys),
        aspects=reader.integer(keys.get("aspects"), "'aspects'", 3, 4) or RadioBlock.aspects,
        speed=reader.number(keys.get("speed"), "the line's speed", *_SPEED_RANGE, "km/h") or RadioBlock.speed,
        speeds=speeds,
    )


def read_separation(reader: Reader, node: Node | None) -> dict[str, Any]:
    return _separation(reader, reader.fields(node, "'radio_block'", (), SEPARATION))


def _separation(reader: Reader, keys: dict[str, Node]) -> dict[str, Any]:
    values = {
        "mode": reader.keyword(keys.get("mode"), "the block's 'mode'", list(BlockMode)),
        "virtual_block": reader.number(keys.get("virtual_block"), "'virtual_block'", 50, 10_000, "metres"),
        "protection": reader.number(keys.get("protection"), "'protection'", 0, 2000, "metres"),
    }
    return {key: value for key, value in values.items() if value is not None}
