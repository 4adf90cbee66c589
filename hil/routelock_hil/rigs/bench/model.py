"""A bench: where its boards are, and which tester pin is wired to which of their pins."""

from dataclasses import dataclass, field
from typing import Self

from routelock.boards import Board, Profile, Terminal, Wire
from routelock.central.transport import Address
from routelock.reading import Place


def reset_wire(board: str) -> Wire:
    """A Pico's RUN or an ESP32's EN: it has no number, and holds the board in reset while it is low."""
    return Wire(Terminal("board", board, "reset"), output=False, pin=-1, active_low=True)


@dataclass(frozen=True)
class Jumper:
    """One wire from a tester's pin to a controller's."""

    tester: str
    pin: int
    board: str
    wire: Wire
    labels: tuple[str, str]
    """The names of the tester's pin and the board's. A bare number would be taken for a place on the header."""

    @classmethod
    def between(cls, tester: str, profile: Profile, pin: int, board: Board, wire: Wire) -> Self:
        return cls(tester, pin, board.name, wire, (profile.label(pin), board.profile.label(wire.pin)))

    @property
    def terminal(self) -> Terminal:
        return self.wire.terminal

    @property
    def active(self) -> int:
        """The level that means on, or closed."""
        return int(not self.wire.active_low)

    @property
    def resets_board(self) -> bool:
        return self.wire == reset_wire(self.board)

    @property
    def near_end(self) -> str:
        return f"{self.tester} {self.labels[0]}"

    @property
    def far_end(self) -> str:
        if self.resets_board:
            return f"{self.board}'s reset pin"
        return f"{self.board} {self.labels[1]} ({self.terminal})"

    def __str__(self) -> str:
        return f"{self.near_end} to {self.far_end}"


@dataclass(frozen=True)
class TesterSpec:
    name: str
    port: str
    place: Place


@dataclass(frozen=True)
class BenchSpec:
    """A bench file, as it applies to one station."""

    file: str
    addresses: dict[str, Address]
    """By board name."""
    testers: tuple[TesterSpec, ...]
    jumpers: tuple[Jumper, ...]
    second_addresses: dict[str, Address] = field(default_factory=dict)
    """Of the boards that have a second path."""
