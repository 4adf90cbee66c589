"""Who holds the boards. A board obeys one session at a time, and any two majorities share a board."""

from collections.abc import Collection, Iterable

from micropython_oc.link import TIMEOUT_MS

from .ports import Waits
from .unit import Unit

Seat = tuple[str, str]
"""The controller's session with a board, and the board's own."""
Seats = dict[int, Seat]

_CLAIM_EVERY_MS = 20
_LOOK_EVERY_MS = 2
# Once the majority has answered, the others are waited for this long, so that their signals need not drop.
_STRAGGLERS_MS = 100


def majority(unit: Unit, boards: Iterable[int]) -> bool:
    """Of two halves, the one with the lowest id is the majority."""
    everyone, some = unit.controller.links, set(boards)
    return 2 * len(some) + (min(everyone) in some) > len(everyone)


def seats_held(unit: Unit) -> Seats:
    return {
        number: (link.link.session.hex(), link.link.peer_session.hex())
        for number, link in unit.controller.links.items()
        if link.reported is not None
    }


def obeying(unit: Unit) -> Collection[int]:
    now = unit.site.now()
    return [number for number, link in unit.controller.links.items() if link.obeys(now)]


def let_go(unit: Unit) -> None:
    for link in unit.controller.links.values():
        link.let_go()


def contest(unit: Unit, seats: Seats) -> Waits[bool]:
    """Claim these seats for new sessions. Each board yields to one claimant, so at most one of them wins."""
    site, links = unit.site, unit.controller.links
    let_go(unit)
    began = claim_at = site.now()
    won_at: int | None = None
    while True:
        unit.listen()
        now, held = site.now(), set(obeying(unit))
        if won_at is None and majority(unit, held):
            won_at = claim_at = now
        if won_at is not None and (held >= seats.keys() or now - won_at >= _STRAGGLERS_MS):
            return True
        if won_at is None and now - began >= TIMEOUT_MS:
            return False
        if now >= claim_at:
            claim_at, won = now + _CLAIM_EVERY_MS, won_at is not None
            site.to_boards(
                [
                    (number, links[number].link.claim(bytes.fromhex(ours), bytes.fromhex(its), won, now))
                    for number, (ours, its) in seats.items()
                    if number not in held
                ]
            )
        yield now + _LOOK_EVERY_MS
