"""All that one cycle of the logic depends on. Two controllers in the same state that take it stay alike."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

from . import feed
from .commands import Command
from .feed import Message
from .polled import Reading


@dataclass(frozen=True)
class Inputs:
    time_ms: int
    """On the logic's clock."""
    boards: dict[int, bytes | None] = field(default_factory=dict)
    """By id, the reports that have changed. None is a board that is not online."""
    readings: Sequence[Reading] = ()
    """One for each polled device."""
    commands: Sequence[Command] = ()
    releases: bool = False
    """It ends a hold."""

    def plain(self) -> Message:
        return {
            "time": self.time_ms,
            "boards": [(n, None if report is None else report.hex()) for n, report in self.boards.items()],
            "readings": list(self.readings),
            "commands": list(map(feed.plain, self.commands)),
            "releases": self.releases,
        }

    @classmethod
    def of(cls, plain: Message) -> Self:
        return cls(
            plain["time"],
            {n: None if report is None else bytes.fromhex(report) for n, report in plain["boards"]},
            [Reading(*reading) for reading in plain["readings"]],
            list(map(feed.command_of, plain["commands"])),
            plain["releases"],
        )
