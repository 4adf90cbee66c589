"""`routelock report`."""

import random
import shlex
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path
from time import monotonic

from routelock_hil.reports import Run, stopped
from routelock_hil.reports.review import MARK, Evidence, Tests, document
from routelock_hil.reports.review.frames import Frames
from routelock_hil.reports.review.identity import identify
from routelock_hil.reports.review.threats import THREATS, try_threats
from routelock_hil.rigs import Design, RigError
from routelock_hil.rigs.choice import RigChoice
from routelock_hil.scenarios import Outcome, Result, run_on_new_rig

from ..analysis.calc.failure_rates import load_hazard, station_counts
from ..analysis.proof.summary import conclusion
from ..boards.lock import lock_path
from ..reading import InputError, Place, format_duration
from ..reading.problems import printable
from ..routes.user_table import load_table
from ..station import load_station
from .calc.crc import add_ber
from .calc.numbers import whole
from .common import add_station
from .proving import add_limit, proved
from .rig_options import add_rig, chosen_rig
from .testing.selection import Test, chosen_tests
from .testing.workers import results

_MANY = 5000
_USUAL_SAMPLE = 300
_PROGRESS_S = 5


def add_arguments(parser: ArgumentParser) -> None:
    add_station(parser)
    add = parser.add_argument
    add(
        "scenarios",
        metavar="SCENARIO",
        nargs="*",
        help="a file or a folder to run beside the generated tests",
    )
    add(
        "-o",
        "--output",
        metavar="FILE",
        help="the HTML file (default: the station file's name, with -report.html)",
    )
    add("--rates", metavar="RATES.yaml", help="your parts' failure rates, as for 'routelock calc hazard'")
    add_ber(parser)
    add("--table", metavar="TABLE.json", help="build the logic from this route table")
    add_limit(parser)
    add(
        "--sample",
        type=_sample_size,
        metavar="N",
        help=f"run N of the generated tests, or 'all' (default: all, or {_USUAL_SAMPLE} if over {_MANY:,})",
    )
    add_rig(parser)
    add("--seed", type=int, default=0, metavar="N", help="for everything that is random (default: 0)")
    add(
        "-j",
        "--jobs",
        type=whole(1, 1024),
        metavar="N",
        help="tests at a time on sim (default: one for each processor)",
    )
    parser.epilog = (
        "The exit status is 0 only if the proof holds and every test passes. The report is written anyway."
    )


def main(options: Namespace) -> int:
    choice = chosen_rig(options)
    station = load_station(options.station)
    design = Design(station, None if options.table is None else load_table(options.table, station))
    counts = station_counts(station, list(design.boards.values()))
    hazard = None if options.rates is None else load_hazard(options.rates, counts)
    own = chosen_tests(design, options.scenarios, None) if options.scenarios else []
    available = chosen_tests(design, [], None, options.standby)
    generated = _sample(available, options.sample, options.seed)
    facts = identify(
        Run(design, options.rig, options.seed, []), _files(design, own, options), _command(options)
    )
    path = Path(f"{Path(options.station).stem}-report.html" if options.output is None else options.output)
    _check(path)
    if choice.redundancy:
        standby = ", with a standby, and so without the generated tests of a restart" * options.standby
        facts["Controller"] = f"{options.channels}{standby}"
    if options.sample is None and len(generated) < len(available):
        told = f"only {len(generated):,} of the {len(available):,} generated tests will be run"
        print(f"warning: {told}. '--sample all' runs every one.", file=sys.stderr)

    evidence = Evidence(
        design,
        facts,
        options.rig,
        proved(design.table, options.limit),
        generated=Tests([test.name for test in generated], len(available)),
        scenarios=Tests([test.name for test in own], len(own)),
        threats=Tests(list(THREATS), len(THREATS)),
        frames=Frames(design, options.ber),
        hazard=hazard,
    )
    try:
        for result in try_threats(options.seed):
            evidence.threats.add(result)
        for number, result in enumerate(_run(own + generated, choice, options)):
            (evidence.scenarios if number < len(own) else evidence.generated).add(result)
    except KeyboardInterrupt:
        _finish(evidence, path)
        raise
    _finish(evidence, path)
    return 0 if evidence.sound else 1


def _sample_size(text: str) -> int | str:
    return text if text == "all" else whole(1, 10**9, "tests")(text)


def _sample(tests: list[Test], size: int | str | None, seed: int) -> list[Test]:
    if size is None and len(tests) > _MANY:
        size = _USUAL_SAMPLE
    if not isinstance(size, int) or size >= len(tests):
        return tests
    return [tests[number] for number in sorted(random.Random(seed).sample(range(len(tests)), size))]


def _files(design: Design, own: list[Test], options: Namespace) -> dict[str, str]:
    lock = lock_path(design.station)
    files = {
        "pin lock": lock if lock and lock.is_file() else None,
        "route table": options.table,
        "failure rates": options.rates,
        "image": options.image,
        **{f"scenario {number}": test.scenario().file for number, test in enumerate(own, 1)},
    }
    return {what: str(file) for what, file in files.items() if file}


def _command(options: Namespace) -> str:
    """One that gives the same findings again."""
    names = "table", "rates", "ber", "sample", "rig", "image", "paths", "channels", "seed"
    flags = {name: getattr(options, name) for name in names}
    flags["limit"] = format_duration(options.limit)
    given = (f"--{name}={value}" for name, value in flags.items() if value is not None)
    return shlex.join(
        ["routelock", "report", options.station, *options.scenarios, *given, *["--standby"] * options.standby]
    )


def _run(tests: list[Test], choice: RigChoice, options: Namespace) -> Iterator[Result]:
    """A rig that fails ends the run, and fails the test that it was for."""

    def run(number: int) -> Result:
        return run_on_new_rig(tests[number].scenario(), tests[number].design, choice, options.seed)

    done, shown = 0, monotonic()
    try:
        for done, result in enumerate(
            results(run, len(tests), options.jobs if choice.name == "sim" else 1), 1
        ):
            yield result
            if monotonic() - shown >= _PROGRESS_S:
                shown = monotonic()
                print(f"testing: {done:,} of {len(tests):,}", file=sys.stderr, flush=True)
    except RigError as error:
        yield stopped(tests[done].name, Place(), Outcome.FAILED, f"the rig failed: {error}")


def _check(path: Path) -> None:
    """Before the work, which may take an hour."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        new = not path.exists()
        if path.is_file() and path.stat().st_size:
            with path.open("rb") as file:
                if MARK.encode() not in file.read(200):
                    cause = "this file was not written by 'routelock report', and is left alone"
                    raise InputError.of(cause, "Give -o another name.", str(path))
        if new and path.suffix.lower() == ".pdf":
            fix = "Name an .html file, and print that to PDF from a browser."
            raise InputError.of("the report is written as HTML", fix, str(path))
        if not path.is_fifo():
            path.open("a").close()
        if new:
            path.resolve().unlink()
    except OSError as error:
        raise _unwritable(path, error) from None


def _finish(evidence: Evidence, path: Path) -> None:
    print(conclusion(evidence.proof, printable(evidence.design.station.name)))
    print(f"Generated tests: {evidence.generated}.")
    if evidence.scenarios.chosen:
        print(f"Own scenarios: {evidence.scenarios}.")
    print(f"Threat scenarios: {evidence.threats}.")
    if evidence.hazard is None:
        print("No hazard rate: give your parts' failure rates with --rates.")
    text = document(evidence)
    try:
        path.write_text(text, "utf-8")
    except OSError as error:
        raise _unwritable(path, error) from None
    print(f"Wrote {printable(str(path))}.")


def _unwritable(path: Path, error: OSError) -> InputError:
    fix = "Give -o a file in a folder that you can write to."
    return InputError.of(f"cannot write the report: {error.strerror}", fix, str(path))
