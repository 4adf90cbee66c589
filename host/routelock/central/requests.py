"""What gateways may ask of the control process: how each request is made, and how it is answered."""

import time
from collections.abc import Callable
from typing import Any

from ..logic import Reason
from . import feed
from .alarms import AlarmList
from .commands import Command, Reply
from .controller import Controller
from .countdowns import running_countdowns
from .desk import Caller, Desk
from .feed import Message
from .feed_server import Gateway
from .inquiry import account
from .status import Event, EventKind, command_event

NO_ANSWER = Reason("the central controller did not answer")
_MAX_TEXT = 250
"""Of anything that a gateway's client typed. Even as JSON's escapes, a request stays within its limit."""


def command(given: Command, caller: Caller, ticket: str = "") -> Message:
    """Answered with a `Reply`."""
    fields = feed.plain(given) | {"target": given.target[:_MAX_TEXT], "kind": given.kind[:20]}
    return {"ask": "command", "command": fields, "caller": feed.plain(caller), "ticket": ticket[:20]}


def acknowledge(alarm: str, caller: Caller) -> Message:
    """Answered with a `Reply`."""
    return {"ask": "acknowledge", "alarm": alarm[:_MAX_TEXT], "caller": feed.plain(caller)}


def alarm(identity: str, text: str, active: bool) -> Message:
    """A gateway's own trouble. Saying the same again changes nothing."""
    return {"ask": "alarm", "alarm": identity, "text": text[:_MAX_TEXT], "active": active}


def note(text: str, user: str, via: str) -> Message:
    """Something for the journal, such as a failed login."""
    return {"ask": "note", "text": text[:_MAX_TEXT], "user": user[:64], "via": via}


def reading(device: int, bits: int, asked_at: float) -> Message:
    """A polled device's inputs. It goes by its place in the station file, and the time is `monotonic`."""
    return {"ask": "reading", "device": device, "bits": bits, "at": int(asked_at * 1000)}


def no_reading(device: int, problem: str) -> Message:
    """Only words for the alarm. The last reading lapses whether or not this is said."""
    return {"ask": "no-reading", "device": device, "problem": problem[:_MAX_TEXT]}


def why(signal: str) -> Message:
    """Answered with the `Reason`s why it is at stop."""
    return {"ask": "why", "signal": signal[:_MAX_TEXT]}


def explain(name: str) -> Message:
    """Answered with an account, down to the inputs, of each signal, route and spare relay of that name."""
    return {"ask": "explain", "name": name[:_MAX_TEXT]}


def counters() -> Message:
    return {"ask": "counters"}


def channels() -> Message:
    """Answered with the greeting of each channel that is running."""
    return {"ask": "channels"}


def round_trips() -> Message:
    return {"ask": "round-trips"}


def countdowns() -> Message:
    """Answered with a `Countdown` for each timer that someone may be waiting for."""
    return {"ask": "countdowns"}


def reply_of(answer: Message | None) -> Reply:
    return Reply(False, (NO_ANSWER,)) if answer is None else feed.reply_of(answer)


class Clerk:
    """Takes one cycle's requests. Commands wait for the logic, and all else is answered at once."""

    def __init__(self, controller: Controller, alarms: AlarmList, channels: dict[str, Message]) -> None:
        self._controller = controller
        self._alarms = alarms
        self._desk = Desk()
        self._now = 0
        self._waiting: list[tuple[Gateway, Message, Command]] = []
        self._events: list[Event] = []
        self._answers: dict[str, Callable[[Message], Any]] = {
            "acknowledge": self._acknowledge,
            "alarm": self._alarm,
            "note": self._note,
            "reading": self._reading,
            "no-reading": self._no_reading,
            "why": self._why,
            "explain": lambda request: account(controller, request["name"]),
            "counters": lambda _: controller.counters(),
            "channels": lambda _: dict(channels),
            "round-trips": lambda _: controller.round_trips(),
            "countdowns": lambda _: (
                [] if controller.held else running_countdowns(controller.state, controller.time_ms)
            ),
        }

    def take(self, requests: list[tuple[Gateway, Message]], now: int) -> tuple[list[Command], list[Event]]:
        """The commands for the logic, and the events of all the other requests."""
        self._now, self._waiting, self._events = now, [], []
        for gateway, request in requests:
            try:
                if request["ask"] == "command":
                    self._command(gateway, request)
                else:
                    _answer(gateway, request, self._answers[request["ask"]](request))
            except (LookupError, TypeError, ValueError):
                gateway.close()
        return [given for _, _, given in self._waiting], self._events

    def answer(self, replies: list[Reply]) -> None:
        for (gateway, request, given), reply in zip(self._waiting, replies, strict=True):
            self._desk.answered(given, reply, self._now)
            _answer(gateway, request, feed.plain(reply))
        self._waiting = []

    def _command(self, gateway: Gateway, request: Message) -> None:
        caller = feed.caller_of(request["caller"])
        given = caller.sign(feed.command_of(request["command"]))
        if time.monotonic() < request["expires"]:
            reply = self._desk.check(given, caller, str(request["ticket"]), self._now)
        else:  # Its sender has given up on it, and the station may have changed since.
            reply = Reply(False, (Reason("the command reached the controller too late"),))
        if reply is None:
            self._waiting.append((gateway, request, given))
        else:
            self._events.append(command_event(given, reply, at_desk=True))
            _answer(gateway, request, feed.plain(reply))

    def _acknowledge(self, request: Message) -> Message:
        caller, found = feed.caller_of(request["caller"]), self._alarms.get(request["alarm"])
        if refusal := caller.refusal():
            self._note(
                {"text": f"acknowledge {request['alarm']}: {refusal}", "user": caller.user, "via": caller.via}
            )
            return feed.plain(refusal)
        if found is None or found.acknowledged:
            return feed.plain(Reply(False, (Reason("no such alarm is waiting to be acknowledged"),)))
        self._events.append(
            Event(EventKind.ACKNOWLEDGED, found.text, found.about, found.id, caller.user, caller.via)
        )
        return feed.plain(Reply(True))

    def _alarm(self, request: Message) -> None:
        identity, active = str(request["alarm"]), bool(request["active"])
        # A trouble may begin and end within one cycle.
        earlier = [
            event
            for event in self._events
            if event.alarm == identity and event.kind is not EventKind.ACKNOWLEDGED
        ]
        found = self._alarms.get(identity)
        standing = earlier[-1].kind is EventKind.ALARM if earlier else bool(found and found.active)
        if active != standing:
            text = found.text if found and not active else str(request["text"])
            self._events.append(Event(EventKind.ALARM if active else EventKind.CLEARED, text, alarm=identity))

    def _note(self, request: Message) -> None:
        self._events.append(
            Event(EventKind.NOTE, str(request["text"]), user=str(request["user"]), via=str(request["via"]))
        )

    def _reading(self, request: Message) -> None:
        device = self._controller.devices[request["device"]]
        device.receive(int(request["bits"]), int(request["at"]), self._now)

    def _no_reading(self, request: Message) -> None:
        self._controller.devices[request["device"]].problem = str(request["problem"])

    def _why(self, request: Message) -> list[Message]:
        return [feed.plain(reason) for reason in self._controller.publisher.why_at_stop(request["signal"])]


def _answer(gateway: Gateway, request: Message, answer: object) -> None:
    if request.get("tag"):
        gateway.queue(feed.encode({"tag": request["tag"], "answer": answer}))
