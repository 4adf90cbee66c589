"""A controller with its channels, and the steps of which every one of its loops is made."""

from collections.abc import Sequence
from typing import NoReturn

from micropython_oc.link import TIMEOUT_MS

from ...logic import Reason
from ..commands import Command, Reply
from ..controller import Controller, Cycle
from ..inputs import Inputs
from ..publisher import STOP_ALARM
from ..requests import NO_ANSWER
from ..status import ACTIVE, REDUNDANT, STOPPED, Event, EventKind, Key, command_event
from .ports import Channels, Site, Waits
from .voter import Voter

STOPPED_BEFORE = "it was stopped when it restarted"
_NOTHING = Cycle([], {}, [])
_MAY_BE_DONE = Reason("the active controller stood down, and the standby may have carried it out")


class Unit:
    def __init__(self, controller: Controller, site: Site, channels: Channels | None = None) -> None:
        self.controller = controller
        self.site = site
        self.cycle_ms = controller.logic.table.station.timers.cycle
        self.voter = Voter(channels, self.cycle_ms, site.now) if channels else None
        if self.voter:
            self.voter.begin_at_rest(controller.time_ms)
        self.active = True
        self.of_peer: str | None = None
        """In a pair, what is wrong with the other controller, if anything."""
        self._commands: Sequence[Command] = ()
        self.own_commands: list[Command] = []
        """For the next cycle. Nobody waits for their replies."""
        self._alarms: dict[str, str] = {}
        self._due = 0
        self.stopped_at = site.now()

    def alone(self) -> Waits[NoReturn]:
        """The loop of a controller that has no standby."""
        self.begin_cycles()
        while True:
            yield from self.next_cycle()
            if not (yield from self.run(self.gather())):
                self.hold(self.dissent)
            self.command_boards()
            self.conclude()

    @property
    def fit(self) -> bool:
        return not self.voter or self.voter.ready

    @property
    def troubles(self) -> dict[str, str]:
        """Of its channels, by the alarm's id."""
        troubles = self.voter.troubles if self.voter else {}
        return {f"channel {name}": f"channel {name} {trouble}" for name, trouble in sorted(troubles.items())}

    @property
    def dissent(self) -> str:
        """Why the last vote failed."""
        if self.voter and self.voter.outvoted:
            return "the control process's own state differed from its channels'"
        return " and ".join(self.troubles.values())

    def begin_cycles(self) -> None:
        """The next is due at once."""
        self._due = self.site.now()

    def next_cycle(self) -> Waits[None]:
        while self.site.now() < self._due:
            yield self._due
        # After a stall the missed cycles are dropped, not run in a burst.
        missed = (self.site.now() - self._due) // self.cycle_ms
        self._due += (missed + 1) * self.cycle_ms
        self.controller.publisher.count("MissedCycles", missed)

    def listen(self) -> None:
        arrived = list(self.site.from_boards())
        # The clock is read after they have all come, so that none is taken for fresher than it was.
        receive, now = self.controller.receive, self.site.now()
        for datagram, path in arrived:
            receive(datagram, now, path)

    def gather(self) -> Inputs:
        self._commands = self.site.commands() if self.active else ()
        self.listen()
        now = self.site.now()
        # A board that did not hear of the stop holds its old outputs until it times out.
        may_release = bool(self.controller.held) and self.fit and now - self.stopped_at >= TIMEOUT_MS
        own, self.own_commands = self.own_commands, []
        return self.controller.gather(now, [*self._commands, *own], may_release)

    def run(self, inputs: Inputs) -> Waits[bool]:
        """One cycle of the logic. False if the channels do not bear it out, and so nothing of it may leave."""
        controller, voter = self.controller, self.voter
        controller.take(inputs, self.site.now())
        if not voter or controller.held:
            controller.evaluate()
            return True
        if inputs.releases:
            voter.begin_at_rest(inputs.time_ms)
        voter.ask(controller.state, inputs.time_ms)
        controller.evaluate()
        return (yield from voter.agrees(controller.state.image().check()))

    def hold(self, reason: str) -> None:
        self.controller.hold(reason)
        self.stopped_at = self.site.now()
        commands, self._commands = self._commands, ()
        if commands and self.active:
            self._refuse(commands, f"the interlocking is stopped: {reason}", _NOTHING)
        elif commands:
            notes = [
                Event(EventKind.NOTE, f"{each}: {_MAY_BE_DONE}", user=each.user, via=each.via)
                for each in commands
            ]
            self.site.publish(Cycle([Reply(False, (NO_ANSWER, _MAY_BE_DONE))] * len(commands), {}, notes))

    def command_boards(self) -> None:
        self.site.to_boards(self.controller.frames(self.site.now()))

    def conclude(self, refusal: str = "") -> None:
        """Tell the world of the cycle. One that is not active gives a `refusal` for every command."""
        self._tell_health()
        cycle, asked, self._commands = self.controller.report(), len(self._commands), ()
        if refusal:
            self._refuse(self.site.commands(), refusal, cycle)
        else:
            self.site.publish(Cycle(cycle.replies[:asked], cycle.changes, cycle.events))

    def announce(self, identity: str, text: str) -> None:
        """An alarm that is over as it begins, but that someone should acknowledge."""
        for active in True, False:
            self.controller.publisher.alarm(Key("", "", identity), active, text)

    def _refuse(self, commands: Sequence[Command], why: str, cycle: Cycle) -> None:
        reply = Reply(False, (Reason(why),))
        events = [*cycle.events, *(command_event(command, reply, at_desk=True) for command in commands)]
        self.site.publish(Cycle([reply] * len(commands), cycle.changes, events))

    def _tell_health(self) -> None:
        publisher, held = self.controller.publisher, self.controller.held
        alarms = self.troubles
        if self.of_peer:
            alarms["standby"] = self.of_peer
        whole = not alarms and (self.voter.whole if self.voter else self.of_peer is not None)
        if held:
            alarms[STOP_ALARM.field] = f"the interlocking is stopped until someone confirms: {held}"
        for identity in self._alarms | alarms:
            publisher.alarm(Key("", "", identity), identity in alarms, alarms.get(identity, ""))
        self._alarms = alarms
        publisher.put(STOPPED, bool(held))
        publisher.put(ACTIVE, self.active)
        publisher.put(REDUNDANT, whole and not publisher.short_of_a_path)
