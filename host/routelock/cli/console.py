"""The operator's console of `run`: one line of standard input at a time."""

import re
import shlex
from dataclasses import replace

from routelock_hil.faults import Refused, Unsupported
from routelock_hil.rigs.live import LiveRig
from routelock_hil.scenarios.observe import observe
from routelock_hil.scenarios.recording import Recording
from routelock_hil.scenarios.steps import Give, StepFailed
from routelock_hil.scenarios.write import StepData

from ..central import Command, Key
from ..central.inquiry import named
from ..central.requests import NO_ANSWER
from ..central.status import ACTIVE
from ..reading import InputError, hints
from .typed import typed_lines

HELP = """\
set ROUTE | cancel ROUTE | release ROUTE | throw POINT plus|minus | confirm
call-on ROUTE | block point|signal NAME | unblock point|signal NAME | local POINT | central POINT | reset SECTION
occupy SECTION | clear SECTION | train TRACK TOWARDS | equipped TRACK TOWARDS
switch INPUT on|off | move POINT plus|minus
why SIGNAL | explain SIGNAL|ROUTE|RELAY | show | boards | help | quit
Any scenario step works too, as in  fault: {point: P1, kind: no-detection}"""

# What must follow each command's first word.
_WANTED = {word: rest for word, *rest in map(str.split, re.split(r" \| |\n", HELP.rpartition("\n")[0]))}
# The short forms of the steps that take several values.
_ARGUMENTS = {
    "throw": ("point", "to"),
    "train": ("on", "towards"),
    "switch": ("input", "to"),
    "move": ("point", "to"),
}


class Console:
    def __init__(self, rig: LiveRig, recording: Recording) -> None:
        self._rig = rig
        self._recording = recording
        self._lines = typed_lines()
        self._unconfirmed: tuple[Command, str] | None = None

    def attend(self) -> bool:
        """Obey a line, if one has come. False after `quit`; the end of the input only ends the console."""
        line = "" if self._lines.empty() else self._lines.get().strip()
        if line.casefold() == "quit":
            return False
        try:
            answer = self._obey(line) if line else ""
        except InputError as error:
            answer = "\n".join(f"{problem.cause}. {problem.fix}" for problem in error.problems)
        except (StepFailed, Refused, Unsupported, ValueError) as error:
            answer = str(error)
        if answer:
            print(answer, flush=True)
        return True

    def _obey(self, line: str) -> str:
        if ":" in line.split()[0]:
            return self._step(line.removeprefix("- "))
        word, *rest = shlex.split(line)
        word = word.casefold()
        if word == "yes":
            return (
                self._give(*self._unconfirmed) if self._unconfirmed else "nothing is waiting to be confirmed"
            )
        wanted = _WANTED.get(word, [])
        if len(rest) < len(wanted):
            return f"Type: {' '.join((word, *wanted))}"
        if word == "why":
            return self._why(" ".join(rest))
        if word == "explain":
            named(self._rig.design.table, " ".join(rest))  # Refuses an unknown name, with a hint.
            return self._rig.explain(" ".join(rest))
        if word in ("help", "show", "boards"):
            return HELP if word == "help" else self._show() if word == "show" else self._boards()
        if word in ("block", "unblock"):
            return self._step({word: {rest[0]: " ".join(rest[1:])}})
        if word == "equipped":
            return self._step({"train": {"on": rest[0], "towards": rest[1], "equipped": "true"}})
        if word in _ARGUMENTS:
            return self._step({word: dict(zip(_ARGUMENTS[word], rest, strict=False))})
        return self._step({word: " ".join(rest) or "restart" * (word == "confirm")})

    def _step(self, text: str | StepData) -> str:
        line = self._recording.read(text)
        if isinstance(line.step, Give):
            return self._give(replace(line.step.command, user="console"), "")
        self._recording.perform(line)
        return ""

    def _give(self, command: Command, ticket: str) -> str:
        """The controller's own event tells the answer, unless it never got the command."""
        (reply,) = self._rig.give([(command, ticket)])
        self._unconfirmed = (command, reply.ticket) if reply.ticket else None
        return "Type 'yes' to confirm." if reply.ticket else str(reply) if NO_ANSWER in reply.reasons else ""

    def _why(self, name: str) -> str:
        signals = self._rig.design.station.signals
        if name not in signals:
            return f"there is no signal '{name}'. {hints.suggest(name, signals)}"
        reasons = self._rig.why_at_stop(name)
        return f"{name} is at stop: {'; '.join(map(str, reasons))}" if reasons else f"{name} is not at stop"

    def _show(self) -> str:
        rig, station = self._rig, self._rig.design.station
        lines = {
            "signals": (f"{name} {observe(rig, 'signal', name)[1]}" for name in station.signals),
            "points": (f"{name} {observe(rig, 'point', name)[0]}" for name in station.points),
            "occupied": (name for name in station.sections if "occupied" in observe(rig, "section", name)),
            "routes": (
                f"{name} {s}" for name in rig.design.table if (s := observe(rig, "route", name)[1]) != "free"
            ),
        }
        said = [f"{title}: {', '.join(items) or 'none'}" for title, items in lines.items()]
        if rig.redundancy.peer:
            said.append(f"this controller: {'active' if rig.values.get(ACTIVE) else 'not active'}")
        return "\n".join(said + (rig.line.describe() if rig.line else []))

    def _boards(self) -> str:
        counters, lines = self._rig.counters(), []
        for name, board in self._rig.design.boards.items():
            objects = ", ".join(thing.name for thing in board.things)
            lines.append(
                f"{name} ({objects}): {self._rig.values.get(Key('Boards', name, 'Problem')) or 'online'}"
            )
            for end, counts in counters.get(name, {}).items():
                if counted := ", ".join(f"{cause} {number}" for cause, number in counts.items() if number):
                    lines.append(f"  counted by the {end}: {counted}")
        if strays := counters.get("", {}).get("host"):
            lines.append(
                f"from no board: {', '.join(f'{cause} {number}' for cause, number in strays.items())}"
            )
        return "\n".join(lines)
