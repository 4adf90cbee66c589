"""Running a test on a rig, and turning what it found into pytest's verdict."""

from collections.abc import Generator, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

import pytest

from routelock import InputError

from ..bench import Bench
from ..markup import legible
from ..rigs import RigError
from ..scenarios import Outcome, Result, Session, load_scenario, run_on_new_rig
from ..scenarios.result import StepResult
from .settings import design_of, rig_choice, station_of

RESULT = pytest.StashKey[Result]()
_SESSION = pytest.StashKey[Session]()
_JUDGED_STEPS = pytest.StashKey[int]()
_HOOKS = "routelock-running"


class ScenarioFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        _install_hooks(self.config)
        yield ScenarioItem.from_parent(self, name=self.path.stem)


class ScenarioItem(pytest.Item):
    def runtest(self) -> None:
        config = self.config
        with _errors_as_failures():
            design = design_of(config, station_of(self))
            scenario = load_scenario(_shortest(self.path), design)
            result = run_on_new_rig(scenario, design, rig_choice(config), config.getoption("rig_seed"))
        self.stash[RESULT] = result
        _note_times(self, result)
        _conclude(result)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.name


def bench_for(item: pytest.Item) -> Iterator[Bench]:
    config = item.config
    _install_hooks(config)
    with _errors_as_failures():
        design = design_of(config, station_of(item))
        with rig_choice(config).for_tests(design, config.getoption("rig_seed")) as rig:
            rig.start()
            session = item.stash[_SESSION] = Session(rig, item.nodeid, str(_shortest(item.path)))
            item.stash[RESULT], item.stash[_JUDGED_STEPS] = session.result, -1
            try:
                yield Bench(rig, session, _stop_at)
                told = session.result.stopped_at
                _finish(item)  # Other fixtures may have run steps as they were torn down.
            finally:
                del item.stash[
                    _SESSION
                ]  # pytest keeps every item to the end, and the rig must not stay with it.
                _note_times(item, session.result)
    if not told:
        _conclude(session.result)


class _Hooks:
    @pytest.hookimpl(wrapper=True, trylast=True)
    def pytest_runtest_call(self, item: pytest.Item) -> Generator[None, None, None]:
        """The monitor has the last word here: in a fixture's teardown it would leave the test marked passed."""
        try:
            yield
        except pytest.skip.Exception:
            if (result := _finish(item)) and result.outcome is Outcome.FAILED:
                _conclude(result)
            raise
        if result := _finish(item):
            _conclude(result)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        """A skip is listed at the step that the rig cannot do, not at a line of this file."""
        report = yield
        result = item.stash.get(RESULT, None)
        step = result.stopped_at if result else None
        if step and step.outcome is Outcome.NOT_RUN and isinstance(report.longrepr, tuple):
            report.longrepr = (step.place.file, step.place.line, report.longrepr[2])
        return report


def _install_hooks(config: pytest.Config) -> None:
    if not config.pluginmanager.has_plugin(_HOOKS):
        config.pluginmanager.register(_Hooks(), _HOOKS)


def _finish(item: pytest.Item) -> Result | None:
    """Give the monitor time to judge the latest step of a test in Python, unless it has had it."""
    if not (session := item.stash.get(_SESSION, None)):
        return None
    if item.stash[_JUDGED_STEPS] != len(session.result.steps):
        item.stash[_JUDGED_STEPS] = len(session.result.steps)
        with _errors_as_failures():
            session.finish()
    return session.result


@contextmanager
def _errors_as_failures() -> Iterator[None]:
    """Never a skip: a run with its bench unplugged must not come out green."""
    try:
        yield
    except InputError as error:
        raise pytest.fail.Exception(str(error), pytrace=False) from None
    except RigError as error:
        raise pytest.fail.Exception(legible(f"the rig failed: {error}"), pytrace=False) from None


def _conclude(result: Result) -> None:
    if result.outcome is Outcome.FAILED:
        pytest.fail(legible(result.message), pytrace=False)
    if step := result.stopped_at:
        _stop_at(step)


def _stop_at(step: StepResult) -> NoReturn:
    __tracebackhide__ = True
    if step.outcome is Outcome.NOT_RUN:
        pytest.skip(legible(f"not run: {step.reason}"))
    pytest.fail(legible(str(step.failure)))


def _note_times(item: pytest.Item, result: Result) -> None:
    item.user_properties += [
        (f"step {number}: {step.measurement.what} (ms)", step.measurement.measured_ms)
        for number, step in enumerate(result.steps, 1)
        if step.measurement
    ]


def _shortest(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
