"""Running a soak, and shrinking one that fails."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from random import Random

from routelock.reading import format_duration, parse_duration

from ..monitor import Violation
from ..rigs import Design, Rig
from ..rigs.choice import RigChoice
from ..scenarios import Outcome, Result, Session
from ..scenarios.reader import read_step
from ..scenarios.steps import Give, KeepCalling
from ..scenarios.write import StepData, step_text
from .line import LineChooser, LineRulebook
from .moves import Chooser, Rulebook

_MOST_SHRINK_RUNS = 600
_SIM = RigChoice()


@dataclass
class Soak:
    result: Result
    steps: list[StepData] = field(default_factory=list)
    """What was done, as a scenario that does it again."""
    violation: Violation | None = None
    tally: Counter[str] = field(default_factory=Counter)


def soak(rig: Rig, seed: int, duration_ms: int) -> Soak:
    """On a started rig, until the time is up or the monitor fires."""
    chooser = (LineChooser if _has_line(rig) else Chooser)(rig, Random(seed))
    end = rig.now + duration_ms

    def steps() -> Iterator[StepData]:
        while rig.now < end:
            yield chooser.choose()

    return _play(rig, steps(), f"Soak with seed {seed}")


def shrink(failed: Soak, design: Design, seed: int, choice: RigChoice = _SIM) -> Soak:
    """The fewest and shortest steps found that break the same rule on `sim`. `failed` itself if none do."""
    assert failed.violation
    rule, best, runs = failed.violation.rule, failed, 0

    def keeps_failing(steps: list[StepData]) -> bool:
        nonlocal best, runs
        runs += 1
        if runs > _MOST_SHRINK_RUNS or not steps:
            return False
        with choice.virtual(design, seed) as rig:
            rig.start()
            again = _play(rig, iter(steps), failed.result.name)
        if again.violation and again.violation.rule == rule:
            best = again
        return best is again

    # The cause is usually near the end, and a short tail is quick to try.
    tails = (failed.steps[-(2**power) :] for power in range(1, len(failed.steps).bit_length() + 1))
    if not any(map(keeps_failing, tails)):
        return failed
    size = len(best.steps) // 2
    while size:
        before, at = len(best.steps), 0
        while at < len(best.steps):
            if not keeps_failing(best.steps[:at] + best.steps[at + size :]):
                at += size
        size = 1 if size == 1 and len(best.steps) < before else size // 2
    for at in range(len(best.steps)):
        while at < len(best.steps) and (ms := parse_duration(best.steps[at].get("wait", "")) or 0) >= 200:
            if not keeps_failing(
                [*best.steps[:at], {"wait": format_duration(ms // 200 * 100)}, *best.steps[at + 1 :]]
            ):
                break
    return best


def _has_line(rig: Rig) -> bool:
    return ("key", "radio_block") in rig.design.station.places


def _play(rig: Rig, steps: Iterator[StepData], name: str) -> Soak:
    session, rulebook = Session(rig, name), (LineRulebook if _has_line(rig) else Rulebook)(rig)
    run = Soak(session.result)
    trains: dict[str, None] = {}
    for step in steps:
        step = step.get("refused", step)
        since = rig.now
        if "wait" not in step:
            session.catch_up()
        if not rulebook.allows(step):
            if rig.now == since:
                continue
            step = {
                "wait": format_duration(rig.now - since)
            }  # The time has passed, and must in a replay too.
            run.steps.append(step)
            continue
        line = read_step(step, rig.design, trains)
        done = session.run(line)
        if not rig.monitor.violations and done.outcome is not Outcome.PASSED:
            # A command may be refused, and a rig may be unable to cause a fault. Neither ends a soak.
            session.result.steps.pop()
            if isinstance(line.step, KeepCalling):
                step = {"call-on": line.step.command.target}
            elif not isinstance(line.step, Give):
                continue
            step = {"refused": step}
            session.result.steps.append(
                replace(done, text=step_text(step), outcome=Outcome.PASSED, failure=None)
            )
        run.steps.append(step)
        run.tally[next(iter(step))] += 1
        if rig.monitor.violations:
            break
    session.finish()
    run.violation = next(iter(rig.monitor.violations), None)
    return run
