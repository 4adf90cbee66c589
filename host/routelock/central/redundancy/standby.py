"""The loop of one controller of a pair. Both are alike, and each is seeking, following or leading.

| Message | From | Says |
|---|---|---|
| `hello` | seeker | It has no state. With its nonce, its blocks and the digest of its logic |
| `wait` | leader | It is alive, but makes no offer now |
| `offer` | leader | Its whole state, for that nonce. This begins a term |
| `step` | leader | A cycle's inputs, and the check of the state after it |
| `ack` | follower | It has that step |
| `resign` | leader | Why it has stopped. The standby need not wait for its silence |
"""

from typing import NoReturn

from micropython_oc.link import TIMEOUT_MS

from .following import follow
from .leading import Leader
from .pair import Pair
from .ports import Waits
from .seeking import seek

VERSION = b"1"
"""Of these messages. It is part of the digest."""


def live(pair: Pair) -> Waits[NoReturn]:
    unit, tells_from = pair.unit, 0
    lost = "it has started, and cannot know what was set or blocked before"
    while True:
        unit.active = False
        unit.hold(lost or "it stood down")
        offer = yield from seek(pair, tells_from)
        trouble = (yield from follow(pair, offer)) if offer else None
        if trouble is None:
            trouble = yield from Leader(pair, took_over=bool(offer)).lead()
        lost = trouble
        # It is usually following again by then, and its gateways have been spared a moment of knowing nothing.
        tells_from = unit.site.now() + TIMEOUT_MS
