"""`routelock test`."""

from argparse import ArgumentParser, Namespace

from routelock_hil.rigs import Design, RigError
from routelock_hil.scenarios import Result, run_on_new_rig

from ..boards.advice import unwired
from ..reading import InputError
from ..routes.user_table import load_table
from ..station import load_station
from .common import add_station, duration, warn
from .rig_options import add_rig, chosen_rig
from .testing.reports import Reports, add_reports
from .testing.selection import chosen_tests, write_tests
from .testing.soak import run_soak
from .testing.workers import results

_SOAK = "30min"


def add_arguments(parser: ArgumentParser) -> None:
    add_station(parser)
    add = parser.add_argument
    add("scenarios", metavar="SCENARIO", nargs="*", help="a file or a folder; with none, the generated tests")
    add("--table", metavar="TABLE.json", help="build the logic from this route table")
    add_rig(parser)
    add("--seed", type=int, default=0, metavar="N", help="for everything that is random (default: 0)")
    add(
        "-k",
        "--select",
        action="append",
        metavar="TEXT",
        help="only tests with this in their names; * is any text",
    )
    add("-x", "--fail-fast", action="store_true", help="stop at the first failure")
    add(
        "-j", "--jobs", type=int, metavar="N", help="tests at a time on sim (default: one for each processor)"
    )
    mode = parser.add_mutually_exclusive_group().add_argument
    mode("--list", action="store_true", help="print the tests' names, and run nothing")
    mode("--write", metavar="DIR", help="write the generated tests as scenario files, and run nothing")
    mode(
        "--soak",
        nargs="?",
        const=_SOAK,
        type=duration,
        metavar="TIME",
        help=f"run random traffic and faults (default: {_SOAK})",
    )
    add_reports(parser)


def main(options: Namespace) -> int:
    choice = chosen_rig(options)
    station = load_station(options.station)
    design = Design(station, load_table(options.table, station) if options.table else None)
    if options.soak is not None and (options.scenarios or options.select):
        raise InputError.of("--soak makes its own steps", "Leave out the scenarios and --select.")
    if options.write and options.scenarios:
        raise InputError.of("--write writes the generated tests", "Leave out the scenarios.")
    tests = (
        []
        if options.soak is not None
        else chosen_tests(design, options.scenarios, options.select, options.standby)
    )
    warn(design.table.warnings())
    warn(unwired(design.station, list(design.boards.values())))
    if options.list:
        print("\n".join(test.name for test in tests))
        return 0
    if options.write:
        return write_tests(tests, options.write)

    def run(number: int) -> Result:
        return run_on_new_rig(
            tests[number].scenario(), tests[number].design, choice, options.seed, bool(options.pcap)
        )

    with Reports(design, options, [test.name for test in tests] or ["soak"]) as reports:
        try:
            if options.soak is not None:
                run_soak(design, choice, options.seed, options.soak, reports)
            for result in results(run, len(tests), options.jobs if choice.name == "sim" else 1):
                reports.add(result)
                if reports.failed and options.fail_fast:
                    break
        except RigError as error:
            reports.rig_failed(error)
    return reports.exit_status
