"""What a controller's loop needs of the world. The control process gives it sockets, and the rig a simulation.

A loop is a generator. It yields the time until which it has nothing to do, and may be resumed sooner.
"""

from collections import deque
from collections.abc import Generator, Iterable
from typing import Protocol, TypeVar

from ..commands import Command
from ..controller import Cycle
from ..feed import Message

Result = TypeVar("Result")
Waits = Generator[int, None, Result]


class Site(Protocol):
    def now(self) -> int: ...

    def from_boards(self) -> Iterable[tuple[bytes, int]]:
        """Each datagram with the path that it came by."""

    def to_boards(self, frames: list[tuple[int, bytes]]) -> None:
        """Each frame goes by every path to its board."""

    def commands(self) -> list[Command]:
        """Those given since the last cycle. `publish` answers them."""

    def publish(self, cycle: Cycle) -> None: ...


class Peer(Protocol):
    """The other controller of a pair."""

    inbox: deque[Message]

    def send(self, message: Message) -> None: ...

    def nonce(self) -> str:
        """A word that has never been used before."""


class Channels(Protocol):
    names: str
    inbox: deque[Message]

    def running(self, name: str) -> bool: ...

    def send(self, name: str, message: Message) -> None: ...

    def restart(self, name: str) -> None:
        """It is not `running` until that is done."""
