"""The command line's grammar. Commands and flags are public: add to them, and take nothing away.

Each command is the module of its name, with `add_arguments(parser)` and `main(options)`. Only the chosen
one is imported, so that the light commands start at once. A package with `COMMANDS` of its own is a group,
and its `attach(parser, module)` joins the chosen member to the parser.
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from types import ModuleType

COMMANDS = {
    "demo": "run the reference station on simulated boards, with trains",
    "new": "write a commented station file to start from",
    "check": "check a station file",
    "view": "show a station's diagram, routes and mistakes in the browser, as its file is edited",
    "routes": "print the route table",
    "prove": "prove a station's logic safe, or show how it fails",
    "explain": "say why a signal is at stop or a route is refused",
    "test": "test a station on a rig",
    "run": "run a station in real time, taking commands from standard input",
    "bench": "measure the speed and memory of a station under traffic, against their targets",
    "onboard": "run a train's onboard unit, or some of its modules, on two CAN buses",
    "users": "list, add and remove the people who may log in",
    "journal": "list or export what happened, or turn it into a scenario",
    "wiring": "write the pin tables, the harness drawing and the parts list",
    "boards": "list the boards attached to this computer",
    "flash": "install the firmware, configuration and key on boards",
    "selftest": "find open, shorted and swapped wires on a bench",
    "decode": "explain a capture of safety frames",
    "export": "write a station in another tool's format",
    "report": "gather the evidence about a station in one document, for a reviewer",
    "calc": "work out safety and planning figures",
}


def parse(arguments: Sequence[str]) -> Namespace:
    top = ArgumentParser(
        prog="routelock",
        description="An open railway interlocking with its own test bench. "
        "It is for benches, teaching and prototypes, and is not certified for a railway.",
        epilog="Start with 'routelock demo'.",
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=_version() if "--version" in arguments else "")
    return _choose(top, COMMANDS, str(__package__), _attach, arguments)


def _choose(
    group: ArgumentParser,
    summaries: Mapping[str, str],
    package: str,
    attach: Callable[[ArgumentParser, ModuleType], None],
    arguments: Sequence[str],
) -> Namespace:
    commands = group.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in summaries.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        parser = commands.add_parser(name, help=summary, description=description, allow_abbrev=False)
        if arguments and arguments[0] == name:
            module = import_module(f"{package}.{name.replace('-', '_')}")
            if hasattr(module, "COMMANDS"):
                return _choose(parser, module.COMMANDS, module.__name__, module.attach, arguments[1:])
            attach(parser, module)
            return parser.parse_intermixed_args(arguments[1:])
    return group.parse_args(arguments)


def _attach(parser: ArgumentParser, command: ModuleType) -> None:
    command.add_arguments(parser)
    parser.set_defaults(main=command.main)


def _version() -> str:
    from importlib.metadata import version

    return f"routelock {version('routelock')}"
