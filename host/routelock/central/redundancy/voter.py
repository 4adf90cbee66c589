"""A cycle's outputs may leave only when two channels have come to the same state as the control process."""

from collections.abc import Callable
from dataclasses import dataclass

from micropython_oc.link import TIMEOUT_MS

from ...logic import Evaluator
from ..feed import Message
from .ports import Channels, Waits

NEEDED = 2
PROBATION_CYCLES = 20


@dataclass
class _Member:
    answered: int
    """The last step that it has answered."""
    votes_from: int


class Voter:
    def __init__(self, channels: Channels, cycle_ms: int, clock: Callable[[], int]) -> None:
        self._channels = channels
        self._clock = clock
        self._most_behind = TIMEOUT_MS // cycle_ms
        self.troubles: dict[str, str] = {}
        """What became of each channel that has no vote now."""
        self._members: dict[str, _Member] = {}
        self._step = 0
        self._checks: dict[int, str] = {}
        self._beginning: Message = {}
        self._last_dissent = ""
        self.outvoted = False
        """In the last vote two channels agreed with each other, and not with the control process."""

    @property
    def ready(self) -> bool:
        return sum(map(self._channels.running, self._channels.names)) >= NEEDED

    @property
    def whole(self) -> bool:
        return not self.troubles and all(map(self._channels.running, self._channels.names))

    def begin_at_rest(self, time_ms: int) -> None:
        """Each channel works that state out for itself."""
        self._beginning = {"rest": time_ms}

    def begin_from(self, state: Evaluator) -> None:
        self._beginning = {"image": state.image().plain()}

    def ask(self, state: Evaluator, time_ms: int) -> None:
        """Set the channels going on the cycle that `state` is about to run."""
        self._step = step = self._step + 1
        inputs = [(variable.index, value) for variable, value in state.inputs.items()]
        order, beginning = {"step": step, "time": time_ms, "inputs": inputs}, self._beginning
        self._beginning, self._last_dissent, self.outvoted = {}, "", False
        for name in self._channels.names:
            member = self._members.get(name)
            if not self._channels.running(name):
                self._members.pop(name, None)
                self.troubles.setdefault(name, "has ended")
            elif beginning or member is None:
                self._members[name] = _Member(step - 1, step if beginning else step + PROBATION_CYCLES)
                self._channels.send(name, order | (beginning or {"image": state.image().plain()}))
            elif step - member.answered > self._most_behind:
                self._expel(name, "does not answer")
            else:
                self._channels.send(name, order)

    def agrees(self, check: str) -> Waits[bool]:
        """Whether enough channels have come to this state. A slower one is judged in a later cycle."""
        step, deadline = self._step, self._clock() + TIMEOUT_MS
        self._checks[step] = check
        self._checks.pop(step - self._most_behind - 1, None)
        while True:
            while self._channels.inbox:
                self._judge(self._channels.inbox.popleft())
            voters = {name: it for name, it in self._members.items() if it.votes_from <= step}
            awaited = [name for name, member in voters.items() if member.answered < step]
            if len(voters) - len(awaited) >= NEEDED or len(voters) < NEEDED:
                return len(voters) >= NEEDED
            if self._clock() < deadline:
                yield deadline
            else:
                for name in awaited:
                    self._expel(name, "does not answer")

    def _judge(self, answer: Message) -> None:
        name, step = answer["name"], answer["step"]
        member = self._members.get(name)
        if member is None or step <= member.answered or step not in self._checks:
            return
        if answer["check"] != self._checks[step]:
            self._expel(name, "disagreed" if answer["check"] else "found its state damaged")
            self.outvoted |= answer["check"] == self._last_dissent != ""
            self._last_dissent = answer["check"]
            return
        member.answered = step
        if step >= member.votes_from:
            self.troubles.pop(name, None)

    def _expel(self, name: str, trouble: str) -> None:
        """It gets a new process, since its equations may be what is damaged."""
        del self._members[name]
        self.troubles[name] = trouble
        self._channels.restart(name)
