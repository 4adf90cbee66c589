"""What a controller of a pair has to work with, in each of its roles."""

from dataclasses import dataclass

from ..commands import Command, Verb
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
        """Block whatever else the other controller remembers as blocked."""
        controller = self.unit.controller
        ours, theirs = controller.block_store.blocks, {Key(*key) for key in hello["blocks"]}
        if hello["digest"] != self.digest or ours is None or theirs <= ours:
            return
        if controller.held:
            controller.block_store.blocks = ours | theirs
            controller.hold(controller.held)
            return
        for group, name, _ in sorted((theirs - ours) & controller.publisher.values.keys()):
            if group == "Sections":  # No command disturbs a count.
                text = f"the other controller remembers the axle count of section {name} as disturbed"
                self.unit.announce(f"count of {name}", text)
            else:
                kind = group.lower().removesuffix("s")
                self.unit.own_commands.append(
                    Command(Verb.BLOCK, name, user="the other controller", kind=kind)
                )
