"""The active controller. While the standby is armed, no output leaves before the standby has its cause."""

from dataclasses import dataclass, field

from micropython_oc.link import TIMEOUT_MS

from ..feed import Message
from ..inputs import Inputs
from .pair import SILENCE_MS, Pair
from .ports import Waits
from .seats import Seats, contest, majority, obeying, seats_held

ACK_MS = 100
"""How long the outputs wait for the standby, before the leader claims the boards for itself alone."""
_RESEND_MS = 20
_CATCH_UP_MS = 4 * TIMEOUT_MS
# Catching up is worth an alarm of its own only if it takes this many cycles.
_BRIEF_STEPS = 20
_SILENT = "the other controller is not heard"
_CATCHING_UP = "it is catching up"


@dataclass
class _Term:
    """One spell of having a standby. It ends only if it was never armed, or once the leader has won a contest."""

    id: str
    nonce: str
    heard_at: int
    step: int = 0
    acknowledged: int = 0
    armed: bool = False
    """The standby may take over, and so outputs wait for it."""
    seats: Seats = field(default_factory=dict)
    troubles: str = ""


class Leader:
    def __init__(self, pair: Pair, took_over: bool) -> None:
        self._pair, self._unit, self._peer = pair, pair.unit, pair.peer
        self._term: _Term | None = None
        self._hello: Message | None = None
        self._obstacle, self._obstacle_until = "", 0
        self._unit.active = True
        # After a cold start, the other controller may know of blocks that this one never heard of.
        self._knows_blocks = took_over

    def lead(self) -> Waits[str]:
        """Ends with why it can no longer."""
        lost = yield from self._cycles()
        if self._term:
            self._peer.send({"kind": "resign", "term": self._term.id, "why": lost})
        if not (self._term and self._term.armed):
            # Nobody will take over, so the boards need not wait to time out.
            self._unit.hold(lost)
            self._unit.command_boards()
        return lost

    def _cycles(self) -> Waits[str]:
        unit = self._unit
        unit.begin_cycles()
        while True:
            yield from unit.next_cycle()
            self._read_mail()
            term = self._term
            # It is armed only once it has kept up, so that catching up never holds the outputs back.
            if term and term.acknowledged == term.step > 0:
                term.armed = True
            inputs = unit.gather()
            if not majority(unit, obeying(unit)) or (term and term.armed and self._unanswered()):
                return "it lost touch with a majority of the boards"
            if not (yield from unit.run(inputs)):
                if term and term.armed:
                    return unit.dissent
                unit.hold(unit.dissent)
                term = self._term = None
            if term is None or (yield from self._share(term, inputs)):
                unit.command_boards()
            elif (yield from contest(unit, term.seats)):
                # Newer reports came with the boards' answers, so it is the next cycle's frames that leave.
                self._term = None
                unit.begin_cycles()
            else:
                return "it lost touch with the other controller, and could not keep the boards"
            unit.of_peer = self._of_peer()
            unit.conclude()
            self._attend_to_seeker()

    def _unanswered(self) -> bool:
        """Whether the boards have stopped answering, so that the standby should try while they still obey."""
        frames = -(-SILENCE_MS // self._unit.cycle_ms)
        ends = ((number, link.link) for number, link in self._unit.controller.links.items())
        answering = (number for number, end in ends if end.up and end.sequence - end.acknowledged < frames)
        return not majority(self._unit, answering)

    def _share(self, term: _Term, inputs: Inputs) -> Waits[bool]:
        """Send the cycle to the standby. False if that is armed, and does not acknowledge it."""
        now, seats = self._unit.site.now, seats_held(self._unit)
        moved = [(n, seats.get(n)) for n in term.seats | seats if seats.get(n) != term.seats.get(n)]
        term.step, term.seats = term.step + 1, seats
        step = {
            "kind": "step",
            "term": term.id,
            "step": term.step,
            "armed": term.armed,
            "inputs": inputs.plain(),
            "seats": moved,
            "check": self._unit.controller.state.image().check(),
        }
        self._peer.send(step)
        sent_at = began = now()
        while term.armed and term.acknowledged < term.step:
            if now() - began >= ACK_MS:
                return False
            if now() - sent_at >= _RESEND_MS:
                self._peer.send(step)
                sent_at = now()
            yield min(sent_at + _RESEND_MS, began + ACK_MS)
            self._read_mail()
        return True

    def _read_mail(self) -> None:
        while self._peer.inbox:
            message, term = self._peer.inbox.popleft(), self._term
            if message["kind"] == "hello":
                self._hello = message
            elif term and message["kind"] == "ack" and message["term"] == term.id:
                term.acknowledged = max(term.acknowledged, message["step"])
                term.heard_at, term.troubles = self._unit.site.now(), message["troubles"]

    def _attend_to_seeker(self) -> None:
        now, term = self._unit.site.now(), self._term
        if term and not term.armed and now - term.heard_at >= _CATCH_UP_MS:
            term = self._term = None
        hello, self._hello = self._hello, None
        if hello is None:
            return
        if not self._knows_blocks:
            self._pair.keep_blocks(hello)
            self._knows_blocks = hello["digest"] == self._pair.digest
        self._obstacle, self._obstacle_until = self._obstacle_to(hello), now + TIMEOUT_MS
        if self._obstacle or (term and (term.armed or term.nonce == hello["nonce"])):
            self._peer.send({"kind": "wait", "why": f"no standby is ready: {self._obstacle or _CATCHING_UP}"})
            return
        term = self._term = _Term(self._peer.nonce(), hello["nonce"], now)
        state = self._unit.controller.snapshot()
        self._peer.send({"kind": "offer", "nonce": term.nonce, "term": term.id, "state": state})

    def _obstacle_to(self, hello: Message) -> str:
        if hello["digest"] != self._pair.digest:
            return "the two controllers run different station files or releases"
        for link in self._unit.controller.links.values():
            if link.online and not link.claimable:
                return f"the firmware of board {link.board.name} knows no standby; flash it again"
        return "" if hello["fit"] else "its channels are starting"

    def _of_peer(self) -> str:
        if self._term and self._term.armed:
            return self._term.troubles and f"in the standby, {self._term.troubles}"
        if self._term and self._term.step < _BRIEF_STEPS and self._unit.of_peer:
            return self._unit.of_peer
        obstacle = self._obstacle if self._unit.site.now() < self._obstacle_until else ""
        return f"no standby is ready: {_CATCHING_UP if self._term else obstacle or _SILENT}"
