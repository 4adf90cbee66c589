"""`routelock prove`."""

import shlex
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..analysis.proof import Counterexample, Proof, Verdict
from ..analysis.proof.assumptions import ASSUMPTIONS
from ..analysis.proof.summary import conclusion, standings
from ..reading import InputError
from ..reading.problems import printable
from ..routes import RouteTable, route_table
from ..routes.user_table import EmptyRoute, UserTable, load_table
from ..station import load_station
from .common import add_station, counted
from .proving import add_limit, proved

_LISTED = 10
_NOTE = "Written by 'routelock prove', which may write over it."


def add_arguments(parser: ArgumentParser) -> None:
    add_station(parser)
    parser.add_argument("--table", metavar="TABLE.json", help="build the logic from this route table")
    parser.add_argument(
        "--scenario",
        metavar="FILE",
        default="counterexample.yaml",
        help="where to write a failure as a scenario (default: %(default)s)",
    )
    add_limit(parser)


def main(options: Namespace) -> int:
    station = load_station(options.station)
    try:
        table = route_table(station) if options.table is None else load_table(options.table, station)
    except EmptyRoute as error:
        print(f"{error}\nNOT PROVED: no logic can be built from this table.")
        return 1
    proof = proved(table, options.limit)

    for standing in standings(proof, len(table)):
        print(f"{standing.word:<11}{standing.claim} ({counted(standing.number, standing.unit)})")
    for counterexample in proof.counterexamples:
        print(f"\nUnsafe: {counterexample}.")
        _print_differences(table, counterexample.routes)
        for number, line in enumerate(counterexample.story, 1):
            print(f"  {number}. {line[0].upper()}{line[1:]}.")
    if proof.counterexamples:
        try:
            _write_scenario(proof.counterexamples, table, options)
        except InputError as error:  # The verdict matters more.
            print(error, file=sys.stderr)
    else:
        _print_doubts(proof, table)
    print(f"\n{conclusion(proof, printable(station.name))}")
    return 0 if proof.verdict is Verdict.PROVED else 1


def _print_differences(table: RouteTable, routes: tuple[str, ...]) -> None:
    if isinstance(table, UserTable):
        for name in routes:
            for difference in table.differences(name):
                print(f"  In the table's route {name}, {difference}.")


def _print_doubts(proof: Proof, table: RouteTable) -> None:
    for name in proof.not_cleared:
        print(
            f"\nRoute {name} {'can never clear' if name in proof.never_clear else 'was not shown able to clear'}."
        )
        _print_differences(table, (name,))
    if proof.unproved:
        print("\nNeither ruled out nor shown to happen:")
        for each in proof.unproved[:_LISTED]:
            print(f"  - {each.breach}")
        if rest := proof.unproved[_LISTED:]:
            print(f"  - and {len(rest)} more")
    if isinstance(table, UserTable):
        for name in table.left_out:
            print(f"warning: the table has no row for route {name}, so it cannot be set.", file=sys.stderr)
        for note in table.conflict_notes():
            print(f"warning: {note}.", file=sys.stderr)
    if proof.unprotected:
        print("\nFlanks for which the layout offers no protection:")
        for element, ways in proof.unprotected.items():
            print(f"  - at {element}, on {', '.join(ways)}")
    print("\nAssumed:")
    for assumption in ASSUMPTIONS:
        print(f"  - {assumption}")


def _write_scenario(counterexamples: list[Counterexample], table: RouteTable, options: Namespace) -> None:
    """The first that is seen to fail on the simulated rig."""
    from routelock_hil.rigs import Design
    from routelock_hil.rigs.virtual import VirtualRig
    from routelock_hil.scenarios import Outcome, parse_scenario, run_scenario
    from routelock_hil.scenarios.write import scenario_text

    design = Design(table.station, table)
    for counterexample in (each for each in counterexamples if each.steps):
        note = "\n".join((_NOTE, *counterexample.story))
        text = scenario_text(f"Never: {counterexample}", counterexample.steps, note=note)
        rig = VirtualRig(design, 0)
        rig.start()
        result = run_scenario(parse_scenario(text, design), rig)
        if rig.monitor.violations or result.steps[-1].outcome is Outcome.FAILED:
            _save(text, Path(options.scenario))
            tail = [] if options.table is None else ["--table", options.table]
            command = shlex.join(["routelock", "test", options.station, options.scenario, *tail])
            print(f"\nThis scenario fails on the simulated rig:\n  {command}")
            return
    print("\nNo scenario is written: this needs a timing or a fault that the simulated rig did not repeat.")


def _save(text: str, path: Path) -> None:
    try:
        if path.is_file() and not path.read_bytes().startswith(f"# {_NOTE}".encode()):
            cause = "this file was not written by 'routelock prove', and is left alone"
            raise InputError.of(cause, "Give --scenario another name.", str(path))
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        fix = "Give --scenario a file in a folder that you can write to."
        raise InputError.of(f"cannot write the scenario: {error.strerror}", fix, str(path)) from None
