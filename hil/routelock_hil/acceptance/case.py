"""One generated test. It is an ordinary scenario, and runs from its own text."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from hashlib import sha256
from typing import Concatenate, ParamSpec

from routelock.reading import format_duration

from ..rigs import Design
from ..scenarios import Scenario, parse_scenario
from ..scenarios.write import scenario_text
from .script import Script

SHORT_TIMERS = {
    "clear_delay": 1000,
    "cancel": 1500,
    "approach_shunt": 3000,
    "approach_train": 4500,
    "emergency_release": 6000,
    "crossing_warning": 2000,
    "overlap_release": 4000,
}
"""Far enough apart that a test can tell which one ran."""

Arguments = ParamSpec("Arguments")


@dataclass(frozen=True)
class Case:
    name: str
    write: Callable[[Script], None]
    real_timers: bool = False
    needs_restart: bool = False
    """A standby would take over, and so prevent it."""

    @property
    def file_name(self) -> str:
        """The digest keeps apart names that differ only in letter case or punctuation."""
        words = re.sub(r"\W+", "-", self.name).strip("-")[:80]
        return f"{words}-{sha256(self.name.encode()).hexdigest()[:6]}.yaml"

    def text(self, design: Design) -> str:
        timers = {} if self.real_timers else SHORT_TIMERS
        script = Script(design.with_timers(timers))
        self.write(script)
        settings = {
            "timers": {name: format_duration(ms) for name, ms in timers.items()},
            "boards": script.boards(),
        }
        return scenario_text(self.name, script.steps, settings)

    def scenario(self, design: Design) -> Scenario:
        return parse_scenario(self.text(design), design, self.file_name)


def case(
    name: str,
    write: Callable[Concatenate[Script, Arguments], None],
    /,
    *rest: Arguments.args,
    **named: Arguments.kwargs,
) -> Case:
    return Case(name, lambda script: write(script, *rest, **named))
