"""The boards of a rig that runs in real time."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from types import MappingProxyType

from routelock.central.transport import Address

from ..faults import Unsupported
from .network import Network


class BoardSet(ABC):
    """Boards whose pins are joined to the plant, and which a control process can reach."""

    keys: dict[int, bytes]
    addresses: dict[int, Address]
    """Both by board id."""
    second_addresses: Mapping[int, Address] = MappingProxyType({})
    """Of the boards that have a second path."""
    breakable = True
    """Whether frames go through the rig's network, so that a test can damage them. Never in service."""

    @abstractmethod
    def serve(self, seconds: float) -> None:
        """Carry pin levels between the boards and the plant. Wait for at most this long."""

    def adopt(self, network: Network) -> bool:
        """True if the set will itself pass its frames through this network, and so needs no proxy."""
        return False

    def power(self, board: str, on: bool) -> None:
        raise Unsupported("this rig cannot switch a board's power")

    def stall(self, board: str, stalled: bool) -> None:
        """Freeze a board's processor, with its outputs as they are, or let it go on."""
        raise Unsupported("this rig cannot stall a board")

    @abstractmethod
    def close(self) -> None: ...
