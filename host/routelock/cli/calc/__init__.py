"""`routelock calc`.

Each calculator is the module of its name, with `add_arguments(parser)` and `calculate(options)`, which
returns an `Answer`. Only the chosen one is imported.
"""

from argparse import ArgumentParser, Namespace
from types import ModuleType

COMMANDS = {
    "crc": "give a CRC's Hamming distance and its chance of missing an error",
    "hazard": "add up hazard rates from the failure rates that you supply",
    "headway": "give the interval between trains in fixed or moving block",
    "erlang": "relate radio channels, traffic and lost calls, by Erlang B",
    "radio": "give a link's loss, Doppler shift, bit errors and time for a handover",
    "masts": "place the fewest radio masts that serve a line",
    "track-circuit": "say whether poor ballast or a poor shunt misleads a track circuit",
}


def attach(parser: ArgumentParser, calculator: ModuleType) -> None:
    def main(options: Namespace) -> int:
        answer = calculator.calculate(options)
        print(answer.as_json() if options.json else answer.as_text())
        return int(answer.status)

    calculator.add_arguments(parser)
    parser.add_argument("--json", action="store_true", help="as JSON")
    parser.set_defaults(main=main)
