"""`routelock calc erlang`."""

from argparse import ArgumentParser, Namespace

from ...analysis.calc.erlang import blocking, fewest_channels, most_traffic
from ...reading import InputError
from .answer import Answer
from .numbers import whole
from .plotting import add_plot, plot, spread
from .settings import Setting


def add_arguments(parser: ArgumentParser) -> None:
    given = parser.add_argument_group("give two, and the third is worked out")
    given.add_argument("--channels", type=whole(1, 10_000), metavar="NUMBER", help="how many there are")
    Setting(0, 10_000, "erlangs", "what is offered: calls an hour times hours a call").add(given, "traffic")
    Setting(1e-9, 0.999, "", "the share of calls that may be lost: 0.01 is 1%%").add(given, "blocking")
    add_plot(parser, "blocking against traffic")


def calculate(options: Namespace) -> Answer:
    channels, traffic, target = options.channels, options.traffic, options.blocking
    if [channels, traffic, target].count(None) != 1:
        cause = "exactly two of --channels, --traffic and --blocking are needed"
        raise InputError.of(cause, "Leave out the one that you want worked out.")
    said = ""
    if channels is None:
        channels, said = (
            fewest_channels(traffic, target),
            f"The fewest channels that lose at most {target:g}.",
        )
    elif traffic is None:
        traffic, said = most_traffic(channels, target), f"The most traffic that loses at most {target:g}."
    blocked = blocking(channels, traffic)
    carried = traffic * (1 - blocked)
    if options.plot:
        _draw(options, channels, traffic, blocked)
    return Answer(
        {"channels": channels, "traffic_erlangs": traffic, "blocking": blocked, "carried_erlangs": carried},
        [
            said,
            [
                ("Channels", f"{channels:,}"),
                ("Offered", f"{traffic:.6g} erlangs"),
                ("Blocking", f"{blocked:.6g} ({100 * blocked:.3g}% of calls)"),
                ("Carried", f"{carried:.6g} erlangs ({carried / channels:.0%} of each channel's time)"),
            ],
        ],
    )


def _draw(options: Namespace, channels: int, traffic: float, blocked: float) -> None:
    offered, step = spread(0, 1.5 * max(traffic, channels), 100), max(channels // 5, 1)
    with plot(options.plot, "Erlang B", "Offered traffic, erlangs", "Calls lost, %") as axes:
        for number, style in (channels - step, ":"), (channels, "-"), (channels + step, "--"):
            if number:
                lost = [100 * blocking(number, each) for each in offered]
                axes.plot(offered, lost, style, label=f"{number} channel{'s' * (number > 1)}")
        axes.plot(traffic, 100 * blocked, "ko", label=f"{100 * blocked:.3g}% at {traffic:.4g} erlangs")
