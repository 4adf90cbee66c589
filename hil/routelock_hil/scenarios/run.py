"""Running steps under the monitor."""

import time
from dataclasses import replace

from routelock.central import Verb

from ..faults import Refused, Unsupported
from ..monitor import REACTION_MS
from ..rigs import Design, Rig
from ..rigs.choice import RigChoice
from .load import Scenario
from .reader import Line
from .result import Failure, Outcome, Result, StepResult
from .steps import Break, Expect, Give, StepFailed, Wait


class Session:
    """One run on a started rig, a step at a time."""

    def __init__(self, rig: Rig, name: str, file: str = "") -> None:
        self._rig = rig
        self._started = self._heard_at = rig.now
        self._wall = time.perf_counter()
        self._trace = rig.record()
        self.result = Result(name, file, [], rows=self._trace.rows)

    def run(self, line: Line, judge: bool = True) -> StepResult:
        """Without `judge`, what the monitor sees is left for a later step to claim."""
        rig, step = self._rig, line.step
        if step.acts:
            self.catch_up()
        if isinstance(step, Expect):
            self._trace.show(step.kind, step.name)
        elif isinstance(step, Break):
            self._trace.show(step.fault.target, step.fault.name)
        done = StepResult(line.place, line.text, Outcome.PASSED, rig.now - self._started)
        try:
            done = replace(done, measurement=step.run(rig))
        except StepFailed as error:
            done = replace(done, outcome=Outcome.FAILED, failure=error.failure, measurement=error.measurement)
        except Refused as error:
            done = replace(
                done, outcome=Outcome.FAILED, failure=Failure("the step to be possible", str(error))
            )
        except Unsupported as error:
            done = replace(done, outcome=Outcome.NOT_RUN, reason=str(error))
        # A `wait` is the author's own timing, however short.
        self._heard_at = (
            rig.now if isinstance(step, Wait) else max(self._heard_at, rig.now + step.lag_ms(rig))
        )
        if isinstance(step, Give) and step.refused and step.command.verb is Verb.SET and not done.failure:
            self.result.routes.setdefault(step.command.target, set()).add("refused")
        self.result.steps.append(replace(done, ended_ms=rig.now - self._started))
        if judge:
            self._judge()
        return self.result.steps[-1]

    def catch_up(self) -> None:
        """Let the controller hear of the steps so far."""
        self._rig.wait(self._heard_at - self._rig.now)

    def finish(self) -> Result:
        rig, result = self._rig, self.result
        if result.steps and result.outcome is Outcome.PASSED:
            rig.wait(REACTION_MS)  # A danger that the last step caused must not go unjudged.
            self._judge()
        result.elapsed_ms, result.wall_s = rig.now - self._started, time.perf_counter() - self._wall
        result.events = [(at - self._started, str(event)) for at, event in rig.events if at >= self._started]
        result.journeys = rig.journeys.since(self._started)
        result.capture = rig.network.capture or []
        for (kind, name), states in result.rows.items():
            if kind == "route":
                result.routes.setdefault(name, set()).update(state for _, state in states[1:])
        return result

    def _judge(self) -> None:
        """A violation fails the step that it falls in, whatever else became of that step."""
        if violations := self._rig.monitor.violations:
            step = self.result.steps[-1]
            seen = Failure("no danger", f"the monitor saw {'; '.join(map(str, violations))}")
            also = (str(step.failure),) if step.failure else ()
            self.result.steps[-1] = replace(
                step, outcome=Outcome.FAILED, failure=replace(seen, explanation=also)
            )


def run_scenario(scenario: Scenario, rig: Rig) -> Result:
    """On a rig that has been started."""
    rig.radio_block = replace(rig.radio_block, **scenario.radio_block)
    session = Session(rig, scenario.name, scenario.file)
    lines = scenario.lines
    for number, line in enumerate(lines, 1):
        claimed_next = number < len(lines) and lines[number].step.claims_violation
        if session.run(line, judge=not claimed_next).outcome is not Outcome.PASSED:
            session.result.steps += [
                StepResult(rest.place, rest.text, Outcome.NOT_RUN) for rest in lines[number:]
            ]
            break
    return session.finish()


def run_on_new_rig(
    scenario: Scenario, design: Design, choice: RigChoice, seed: int = 0, capture: bool = False
) -> Result:
    """Raises `RigError` if the rig cannot be brought to where a scenario begins."""
    with choice.for_tests(design.with_timers(scenario.timers), seed, scenario.boards) as rig:
        rig.network.capture = [] if capture else None
        rig.start()
        return run_scenario(scenario, rig)
