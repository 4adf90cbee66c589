"""Accidents: what has happened to a train."""

from collections.abc import Iterator
from itertools import combinations

from routelock.station import BUFFER

from ..plant import Authority, EquippedTrain, Plant
from .danger import Danger

_ROAD_WIDTH = 10.0


def collisions(plant: Plant) -> Iterator[Danger]:
    for element, trains in plant.trains_on.items():
        for one, other in combinations(trains, 2):
            piece = next(piece for piece in one.pieces if piece.element == element)
            first, second = one.extent(piece), other.extent(piece)
            if first and second and first[0] < second[1] and second[0] < first[1]:
                behind, ahead = (one, other) if first[::-1] < second[::-1] else (other, one)
                same_way = any((each.element, each.rear) == (element, piece.rear) for each in other.pieces)
                if same_way and isinstance(behind, EquippedTrain):
                    yield Danger(
                        "rear-end collision", f"train {behind.name} ran into the rear of {ahead.name}"
                    )
                else:
                    yield Danger("collision", f"trains {one.name} and {other.name} collided on {element}")


def derailments(plant: Plant) -> Iterator[Danger]:
    for train in plant.trains.values():
        for piece in train.pieces:
            machine = plant.points.get(piece.element)
            if piece.element == BUFFER:
                yield Danger("collision", f"train {train.name} hit the buffer of {piece.rear}")
            elif machine and machine.moving:
                yield Danger("point moved", f"point {piece.element} moved under train {train.name}")
            if machine and (machine.lie is None or machine.lie != piece.position):
                yield Danger("derailment", f"train {train.name} derailed on point {piece.element}")


class Roads:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self.over: dict[str, list[str]] = {}
        """The level crossings on each track."""
        for name, crossing in plant.station.level_crossings.items():
            for track in crossing.tracks:
                self.over.setdefault(track, []).append(name)

    def crossed_open(self) -> Iterator[Danger]:
        """A train that was placed or reversed drives on sight, and may have been put next to the road."""
        for train in self._plant.trains.values():
            front = train.pieces[-1]
            for name in self.over.get(front.element, ()):
                on_road = 0 <= train.head - (front.start + front.end) / 2 <= _ROAD_WIDTH
                if (
                    on_road
                    and train.authority is not Authority.NONE
                    and self._plant.crossings[name].state != "closed"
                ):
                    yield Danger(
                        "open crossing", f"train {train.name} ran over {name} before its barriers were down"
                    )
