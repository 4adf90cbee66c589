"""Which tests to run: scenario files, or the station's generated ones."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from routelock_hil.acceptance import Case, acceptance_tests
from routelock_hil.rigs import Design
from routelock_hil.scenarios import Scenario, load_scenario

from ...reading import InputError, Problem, hints
from ...reading.problems import quoted
from ..common import counted


class Test(NamedTuple):
    name: str
    design: Design
    scenario: Callable[[], Scenario]
    case: Case | None = None


def chosen_tests(
    design: Design, paths: list[str], patterns: list[str] | None, paired: bool = False
) -> list[Test]:
    """A `paired` controller does not restart as a lone one does, so those generated tests are left out."""
    if paths:
        tests = [Test(each.name, design, partial(_same, each)) for each in _load(paths, design)]
    else:
        # The user's conditions may hold any signal at stop, and only their author knows when they should not.
        plain = design.without_user_logic()
        tests = [
            Test(case.name, plain, partial(case.scenario, plain), case)
            for case in acceptance_tests(plain)
            if not (paired and case.needs_restart)
        ]
        if not tests:
            raise InputError.of("the station has no route, point or signal to test", "Add signals to it.")
    if not patterns:
        return tests
    searches = {text: _pattern(text).search for text in patterns}
    for text, search in searches.items():
        if not any(search(test.name) for test in tests):
            raise InputError.of(f"no test has {quoted(text)} in its name", _other_spelling(text, tests))
    return [test for test in tests if any(search(test.name) for search in searches.values())]


def write_tests(tests: list[Test], folder: str) -> int:
    texts = {
        Path(folder, test.case.file_name): test.case.text(test.design).encode() for test in tests if test.case
    }
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
        if edited := [path for path, text in texts.items() if path.exists() and path.read_bytes() != text]:
            cause = f"{counted(len(edited), 'file')} would be overwritten, such as {edited[0].name}"
            raise InputError.of(cause, "Empty the folder, or name another.", folder)
        for path, text in texts.items():
            path.write_bytes(text)
    except OSError as error:
        raise InputError.of(
            f"cannot write the tests: {error.strerror}", "Name another folder.", folder
        ) from None
    print(f"Wrote {counted(len(texts), 'scenario')} to {folder}.")
    return 0


def _pattern(text: str) -> re.Pattern[str]:
    return re.compile(".*".join(map(re.escape, text.split("*"))), re.IGNORECASE)


def _other_spelling(text: str, tests: list[Test]) -> str:
    alike = _pattern(hints.outline(text))
    for test in tests:
        if alike.search(hints.outline(test.name)):
            return f"Check for Latin and Cyrillic letters that look the same: there is {quoted(test.name)}."
    return "See the names with --list."


def _same(scenario: Scenario) -> Scenario:
    return scenario


def _load(paths: list[str], design: Design) -> list[Scenario]:
    """All of them, or every mistake in every file before any is run."""
    scenarios: list[Scenario] = []
    problems: list[Problem] = []
    for path in map(Path, paths):
        try:
            files = (
                sorted(each for each in path.iterdir() if each.suffix.lower() in (".yaml", ".yml"))
                if path.is_dir()
                else [path]
            )
        except OSError as error:
            raise InputError.of(
                f"cannot read the folder: {error.strerror}", "Check its permissions.", str(path)
            ) from None
        if not files:
            raise InputError.of(
                "there is no scenario to run", "Name scenario files, or a folder that holds some.", str(path)
            )
        for file in files:
            try:
                scenarios.append(load_scenario(file, design))
            except InputError as error:
                problems += error.problems
    if problems:
        raise InputError(*problems)
    return scenarios
