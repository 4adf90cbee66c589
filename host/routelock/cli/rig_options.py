"""The flags that choose a rig."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from ipaddress import IPv4Address

from routelock_hil.rigs import RigError
from routelock_hil.rigs.choice import RIGS, RigChoice

from ..central.redundancy import CHANNELS, Redundancy
from ..central.redundancy.post import Address
from ..gateways.endpoint import Endpoint
from ..reading import InputError
from ..reading.problems import quoted


def add_rig(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--rig", default="sim", metavar="RIG", help=f"{', '.join(RIGS)}, or a bench file (default: sim)"
    )
    parser.add_argument("--image", metavar="FILE", help="the MicroPython image that the rp2040 rig boots")
    parser.add_argument("--data", metavar="DIR", help="the folder that holds the boards' keys")
    _add_redundancy(parser)


def _add_redundancy(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--channels", choices=CHANNELS, default="1oo1", help="vote on the logic in two or three processes"
    )
    parser.add_argument("--standby", action="store_true", help="keep a second controller ready to take over")
    parser.add_argument(
        "--paths", type=int, choices=(1, 2), help="paths to each simulated board (default: as in the station)"
    )


def add_peer(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--peer", metavar="H:P", help="pair with the controller that listens there, on another machine"
    )
    parser.add_argument("--listen", metavar="H:P", help="where this controller listens for its peer")


def add_simulated_rig(parser: ArgumentParser) -> None:
    """For a command that must not work real boards, and needs real time."""
    parser.add_argument(
        "--rig",
        default="sim",
        choices=("sim", "micropython"),
        help="what the firmware runs on (default: sim)",
    )
    _add_redundancy(parser)
    parser.set_defaults(image=None, data=None)


def chosen_rig(options: Namespace) -> RigChoice:
    redundancy = Redundancy(options.channels, options.standby, _peer(options))
    choice = RigChoice(options.rig, options.image, options.data, redundancy, options.paths)
    if redundancy.peer and not choice.is_bench:
        fix = "Give both machines the same bench file with --rig, or use --standby for a pair on this one."
        raise InputError.of("--peer needs boards that both machines can reach, and these are simulated", fix)
    return choice


def _peer(options: Namespace) -> tuple[Address, Address] | None:
    listen, peer = getattr(options, "listen", None), getattr(options, "peer", None)
    if listen is None and peer is None:
        return None
    if listen is None or peer is None:
        raise InputError.of(
            "--peer and --listen go together", "Each machine's --peer is the other's --listen."
        )
    if options.standby:
        raise InputError.of("--standby and --peer would make three controllers", "Leave out one of them.")
    ends = _address(listen, "--listen"), _address(peer, "--peer")
    if ends[0] == ends[1]:
        raise InputError.of("--peer is the same as --listen", "Give --peer the other machine's address.")
    return ends


def _address(text: str, flag: str) -> Address:
    """A name would need a name server, and the two controllers compare their addresses."""
    end = Endpoint.parse(text, flag)
    with suppress(ValueError):
        if end.port and not IPv4Address(end.host).is_unspecified:
            return end.host, end.port
    cause = f"{flag}: {quoted(text)} is not one machine's IPv4 address and a port above 0"
    raise InputError.of(cause, "Write it as in 192.168.1.2:7500.")


def rig_failed(error: RigError) -> int:
    print(f"The rig failed: {error}", file=sys.stderr)
    return 1
