"""A controller with no state to trust. It follows a leader, or else takes the boards and stays stopped."""

from collections.abc import Iterator

from micropython_oc.link import TIMEOUT_MS

from ..feed import Message
from .pair import Pair
from .ports import Waits
from .seats import let_go, majority, obeying
from .unit import Unit

# An earlier leader finds within one timeout that it has lost these boards, and its others stop within another.
TENURE_MS = 2 * TIMEOUT_MS + 250
_GREETING_MS = 200
_DEFERENCE_MS = 700
_NOBODY = "this controller hears no active one, and does not yet hold a majority of the boards"


def seek(pair: Pair, tells_from: int) -> Waits[Message | None]:
    """Ends with a leader's offer, or with none once a majority of the boards has obeyed for the whole tenure."""
    unit, peer = pair.unit, pair.peer
    nonce, courtship = peer.nonce(), _court(unit, pair.defers)
    why, told_until = "", 0
    let_go(unit)
    unit.begin_cycles()
    while True:
        yield from unit.next_cycle()
        while peer.inbox:
            message = peer.inbox.popleft()
            if message["kind"] == "offer" and message["nonce"] == nonce:
                let_go(unit)
                return message
            if message["kind"] == "wait":
                courtship = _court(unit, pair.defers)
                why, told_until = message["why"], unit.site.now() + TIMEOUT_MS
            elif message["kind"] == "hello":
                pair.keep_blocks(message)
        yield from unit.run(unit.gather())
        won = next(courtship)
        unit.of_peer = why if unit.site.now() < told_until else _NOBODY
        if unit.site.now() >= tells_from:
            unit.conclude(unit.of_peer)
        if won:
            return None
        blocks = sorted(unit.controller.block_store.blocks or ())
        peer.send({"kind": "hello", "nonce": nonce, "digest": pair.digest, "fit": unit.fit, "blocks": blocks})


def _court(unit: Unit, defers: bool) -> Iterator[bool]:
    """Resumed every cycle, and says whether it has won. It only greets until a majority answers.

    A board that obeys another controller does not answer, so this takes none from a leader that is cut off.
    """
    now, links = unit.site.now, unit.controller.links

    def pause(ms: int) -> Iterator[bool]:
        until = now() + ms
        while now() < until:
            yield False

    while True:
        yield from pause(_GREETING_MS + _DEFERENCE_MS * defers)
        let_go(unit)
        unit.command_boards()
        yield from pause(_GREETING_MS)
        if not majority(unit, (number for number, link in links.items() if link.link.up)):
            continue
        began, since = now(), dict[int, int]()
        while now() - began < TIMEOUT_MS or majority(unit, since):
            since = {number: since.get(number, now()) for number in obeying(unit)}
            unit.command_boards()
            yield majority(unit, (number for number in since if now() - since[number] >= TENURE_MS))
