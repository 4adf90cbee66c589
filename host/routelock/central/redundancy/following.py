"""The standby. It runs the leader's inputs through its own logic and channels, and only pings the boards."""

from micropython_oc.link import TIMEOUT_MS

from ..feed import Message
from ..inputs import Inputs
from .pair import SILENCE_MS, Pair
from .pings import Pings
from .ports import Waits
from .seats import Seats, contest

_REFUSAL = "this is the standby controller: give commands to the active one"


def follow(pair: Pair, offer: Message) -> Waits[str | None]:
    """Ends with why its state is no longer to be trusted, or with None once it has taken over."""
    unit, peer, term = pair.unit, pair.peer, offer["term"]
    controller, now = unit.controller, unit.site.now
    controller.restore(offer["state"])
    unit.stopped_at = now()  # If the leader is stopped, it was no later than this.
    if unit.voter:
        unit.voter.begin_from(controller.state)
    step, armed, seats = 0, False, Seats()
    heard_at, why = now(), "it fell silent"
    pings = Pings(unit)

    def acknowledge() -> None:
        troubles = " and ".join(filter(None, (*unit.troubles.values(), pings.trouble)))
        peer.send({"kind": "ack", "term": term, "step": step, "troubles": troubles})

    while True:
        if not peer.inbox:
            deadline = heard_at + (unit.cycle_ms + SILENCE_MS if armed else TIMEOUT_MS)
            # Even if it is late: after a slow cycle of its own, the next step may be waiting to be read.
            yield deadline
            if now() >= deadline and not peer.inbox:
                break
            continue
        message = peer.inbox.popleft()
        if message.get("term") != term or message["kind"] not in ("step", "resign"):
            continue
        if message["kind"] == "resign":
            why = message["why"]
            break
        if message["step"] > step + 1:
            return "it missed a cycle of the active controller"
        if message["step"] <= step:
            acknowledge()
            continue
        # An armed leader gathers a step only once it has the last acknowledgement, so the step is no older.
        gathered_after, heard_at = heard_at, now()
        step, armed, inputs = message["step"], message["armed"], Inputs.of(message["inputs"])
        acknowledge()
        controller.set_clock(inputs.time_ms, heard_at)
        seats = {number: seat for number, seat in (seats | dict(message["seats"])).items() if seat}
        for device, reading in zip(controller.devices, inputs.readings, strict=True):
            device.adopt(reading if armed else device.UNKNOWN, gathered_after)
        if not (yield from unit.run(inputs)):
            return unit.dissent
        if controller.state.image().check() != message["check"]:
            return "its state came to differ from the active controller's"
        pings.cycle()
        unit.of_peer = pings.trouble and f"in the standby, {pings.trouble}"
        if not armed:
            unit.of_peer = "the standby is catching up"
        unit.conclude(_REFUSAL)
    pings.listen()  # Or a link would count the last answers against its board.
    if armed and (yield from contest(unit, seats)):
        unit.announce("takeover", f"the standby has taken over from the active controller: {why}")
        return None
    return "it lost touch with the active controller, and could not take over"
