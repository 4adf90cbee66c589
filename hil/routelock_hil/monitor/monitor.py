"""Watching the plant, and reporting each danger that outlasts its allowance."""

from dataclasses import dataclass

from ..plant import Plant
from .danger import Danger
from .equipped import EquippedTrains
from .signals import signal_dangers
from .trains import Roads, collisions, derailments


@dataclass(frozen=True)
class Violation:
    time_ms: int
    rule: str
    text: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.text}"


class Monitor:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._roads = Roads(plant)
        self._equipped = EquippedTrains(plant)
        self.violations: list[Violation] = []
        self._seen_version = -1
        self._standing: list[Danger] = []
        self._since: dict[Danger, int] = {}
        self._reported: set[Danger] = set()

    def check(self) -> None:
        """Call after every step of the plant. Each danger is reported once, until it has passed."""
        plant = self._plant
        if plant.version != self._seen_version:
            self._seen_version = plant.version
            self._standing = [*derailments(plant), *signal_dangers(plant, self._roads)]
        dangers = self._standing
        if plant.trains:
            dangers = [*dangers, *collisions(plant), *self._roads.crossed_open(), *self._equipped.dangers()]
        if dangers or self._since:
            self._since = {danger: self._since.get(danger, plant.now) for danger in dangers}
            self._reported &= self._since.keys()
            for danger, since in self._since.items():
                if plant.now - since >= danger.allowed_ms and danger not in self._reported:
                    self._reported.add(danger)
                    self.violations.append(Violation(plant.now, danger.rule, danger.text))
