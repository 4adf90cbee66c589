"""Voting channels and the hot standby. docs/redundancy.md has the argument."""

from dataclasses import dataclass

from .post import Address

CHANNELS = {"1oo1": "", "2oo2": "AB", "2oo3": "ABC"}
"""The names of each arrangement's channels."""


@dataclass(frozen=True)
class Redundancy:
    channels: str = "1oo1"
    standby: bool = False
    """A second controller runs on this machine."""
    peer: tuple[Address, Address] | None = None
    """Or on another: where this one listens for it, and where it listens."""

    @property
    def paired(self) -> bool:
        return self.standby or self.peer is not None

    def __bool__(self) -> bool:
        return self.paired or bool(CHANNELS[self.channels])
