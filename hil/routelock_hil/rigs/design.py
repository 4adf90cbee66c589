"""Everything that follows from a station file, worked out once and shared by any number of runs."""

from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from routelock.boards import Board, plan_boards
from routelock.central.redundancy import Redundancy
from routelock.logic import Interlocking, compile_logic
from routelock.routes import RouteTable, route_table
from routelock.station import Station, Timers
from routelock.station.user_logic_model import UserLogic


class Design:
    def __init__(self, station: Station, table: RouteTable | None = None) -> None:
        self.station = station
        self.table = route_table(station) if table is None else table
        self.boards = {board.name: board for board in plan_boards(station)}
        self.board_of = {
            wire.terminal[:2]: board.name for board in self.boards.values() for wire in board.wires
        }
        """The board of each (kind, name)."""
        self.blocks_file: Path | None = None
        """Where a station in service keeps its blocks. A test starts with none."""
        self.redundancy = Redundancy()
        """What a rig in real time is to run it with."""
        self._variants: dict[Timers | int, Design] = {}

    @cached_property
    def logic(self) -> Interlocking:
        return compile_logic(self.table)

    def with_timers(self, timers: Mapping[str, int]) -> "Design":
        """The same station and boards, with some of the central controller's timers changed."""
        changed = replace(self.station.timers, **timers)
        if changed == self.station.timers:
            return self
        if changed not in self._variants:
            self._variants[changed] = self._with(replace(self.station, timers=changed))
        return self._variants[changed]

    def on_paths(self, paths: int | None) -> "Design":
        """For a simulation: the same wires, with every board on one path or on two. None is as planned."""
        if paths is None or all(len(board.links) == paths for board in self.boards.values()):
            return self
        if paths not in self._variants:
            variant = self._variants[paths] = copy(self)
            variant.boards = {name: _on_paths(board, paths) for name, board in self.boards.items()}
            variant._variants = {}
        return self._variants[paths]

    def run_with(self, redundancy: Redundancy) -> "Design":
        if redundancy == self.redundancy:
            return self
        variant = copy(self)
        variant.redundancy, variant._variants = redundancy, {}
        return variant

    def without_user_logic(self) -> "Design":
        return self._with(replace(self.station, user_logic=UserLogic()))

    def _with(self, station: Station) -> "Design":
        variant = copy(self)
        variant.station = station
        variant.table = RouteTable(station, list(self.table.values()))
        variant._variants = {}
        vars(variant).pop("logic", None)
        return variant


def _on_paths(board: Board, paths: int) -> Board:
    if paths == 1:
        return replace(board, second_link="", second_address=None)
    if not board.profile.networked:  # It is given a radio, which takes none of its pins.
        board = replace(
            board, profile=replace(board.profile, link="wifi"), address=board.settings.network[-2]
        )
    return replace(board, second_link=board.second_link or "serial")
