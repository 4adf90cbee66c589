"""What a controller of a pair has to work with, in each of its roles."""

from dataclasses import dataclass

from ..feed import Message
from ..status import Key
from .ports import Peer
from .unit import Unit

SILENCE_MS = 150
"""How long the leader may be overdue, or the boards may leave it unanswered, before the standby claims them."""


@dataclass(frozen=True)
class Pair:
    unit: Unit
    peer: Peer
    digest: str
    """Of the logic and the boards' configurations. Controllers that differ in it do not follow each other."""
    defers: bool
    """True of one of the two, which gives the other a head start when neither has the boards."""

    def keep_blocks(self, hello: Message) -> None:
        """While there is no state to trust, whatever either controller remembers as blocked is blocked."""
        controller = self.unit.controller
        ours, theirs = controller.block_store.blocks, {Key(*key) for key in hello["blocks"]}
        if controller.held and hello["digest"] == self.digest and ours is not None and theirs - ours:
            controller.block_store.blocks = ours | theirs
            controller.hold(controller.held)
