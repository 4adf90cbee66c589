"""`routelock calc masts`."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import replace
from math import floor

from ...analysis.calc.masts.line import Ground, Line, Needs, Stretch
from ...analysis.calc.masts.search import Plan, fewest_masts
from ...analysis.calc.masts.terrain import LEAST_KM, LIMITS, MOST_KM, load_terrain, metres
from ...reading import InputError
from ...reading.problems import printable, quoted
from ..common import counted
from .answer import Answer
from .numbers import number
from .plotting import add_plot, plot, spread
from .radio import HANDOVER, SPEED, add_propagation, propagation_of
from .settings import Setting


def add_arguments(parser: ArgumentParser) -> None:
    Setting(LEAST_KM, MOST_KM, "km", "the line's length").add(parser, "length")
    parser.add_argument(
        "--terrain",
        metavar="FILE",
        help="the line's stretches of other ground, forbidden sites and existing masts",
    )
    parser.add_argument(
        "--forbid",
        type=_extent,
        action="append",
        default=[],
        metavar="KM-KM",
        help="no mast here; may be repeated",
    )
    Setting(1, 100, "percent", "of the line that must have the fading margin").add(
        parser, "coverage", 100 * Needs.coverage
    )
    Setting(*LIMITS["sigma"], "the standard deviation of slow fading").add(parser, "sigma", 6)
    Setting(0, 5, "sigmas", "the fading margin").add(parser, "margin", Needs.sigmas)
    HANDOVER.add(parser, "handover", Needs.handover_s)
    SPEED.add(parser, "speed", 100)
    Setting(1, 100_000, "metres", "between candidate sites").add(parser, "step", Needs.step)
    add_plot(parser, "the masts and the power along the line")
    add_propagation(parser)


def _extent(text: str) -> tuple[float, float]:
    first, _, second = text.partition("-")
    if first and second:
        start, end = map(number(0, MOST_KM, "km"), (first, second))
        if start <= end:
            return metres(start), metres(end)
    raise ArgumentTypeError(
        f"cannot be {printable(quoted(text))}; write two places in km, in order, as in 12-14.5"
    )


def calculate(options: Namespace) -> Answer:
    line = _line(options)
    needs = Needs(options.coverage / 100, options.margin, options.handover, options.step)
    plan = fewest_masts(line, needs)
    if options.plot:
        _draw(options, line, needs, plan)
    handovers = [*plan.handovers_s, None]
    masts = [
        {"km": place / 1000, "existing": place in line.existing, "handover_s": seconds}
        for place, seconds in zip(plan.masts, handovers, strict=True)
    ]
    rows = [
        (
            str(count),
            f"{place / 1000:.3f}",
            "" if seconds is None else f"{seconds:.1f} s",
            "existing" * (place in line.existing),
        )
        for count, (place, seconds) in enumerate(zip(plan.masts, handovers, strict=True), 1)
    ]
    values = {
        "count": len(masts),
        "coverage": plan.coverage,
        "shortest_handover_s": min(plan.handovers_s, default=None),
        "coverage_with_fewer": plan.coverage_with_fewer,
        "masts": masts,
    }
    return Answer(values, [_summary(line, plan), [("Mast", "km", "Handover to the next", ""), *rows]])


def _line(options: Namespace) -> Line:
    ground = Ground(propagation_of(options), options.sigma, options.speed)
    length = options.length and metres(options.length)
    if options.terrain is not None:
        line = load_terrain(options.terrain, ground, length)
        if options.plot and options.plot.exists() and options.plot.samefile(options.terrain):
            raise InputError.of(
                "this is the terrain file itself", "Give --plot another name.", str(options.plot)
            )
    elif length:
        line = Line((Stretch(0, length, ground),))
    else:
        raise InputError.of("the line has no length", "Give --length KM, or --terrain FILE.")
    for start, _ in options.forbid:
        if start > line.length:
            cause = f"--forbid begins at km {start / 1000:g}, and the line ends at km {line.length / 1000:g}"
            raise InputError.of(cause, "Give places on the line, in km.")
    return replace(line, forbidden=(*line.forbidden, *options.forbid))


def _percent(share: float) -> str:
    """Rounded down, so that a plan which just fails never reads as if it passed."""
    return f"{floor(round(share * 10_000, 6)) / 100:g}%"


def _summary(line: Line, plan: Plan) -> str:
    count = len(plan.masts)
    said = counted(count, "mast") + (f", {count - len(line.existing)} of them new," if line.existing else "")
    said += f" for {line.length / 1000:g} km. {_percent(plan.coverage)} of the line has the fading margin."
    if plan.coverage_with_fewer is not None:
        return f"{said} Fewer masts cover {_percent(plan.coverage_with_fewer)} at best."
    if count > max(len(line.existing), 1):
        return f"{said} With fewer, a train would lose the link or have too little time for a handover."
    return said


def _draw(options: Namespace, line: Line, needs: Needs, plan: Plan) -> None:
    places, median, faded = [], [], []
    for start, end, ground in line.stretches:
        for place in spread(start, end, int(4000 * (end - start) / line.length) + 1):
            places.append(place / 1000)
            median.append(ground.propagation.received(min(abs(place - mast) for mast in plan.masts)))
            faded.append(median[-1] - needs.sigmas * ground.sigma)
    least = options.sensitivity
    low, high = min(*faded, least) - 6, least + 45
    title = f"{counted(len(plan.masts), 'mast')} for {line.length / 1000:g} km"
    with plot(options.plot, title, "km", "Received power, dBm") as axes:
        axes.plot(places, median, linewidth=1, label="Median")
        axes.plot(places, faded, linewidth=0.7, label="Less the fading margin")
        axes.axhline(least, color="tab:red", linestyle=":", label="Sensitivity")
        short = [power < least for power in faded]
        axes.fill_between(places, faded, least, where=short, color="tab:red", label="Not covered")
        for count, (start, end) in enumerate(line.forbidden):
            axes.axvspan(
                start / 1000, end / 1000, color="0.85", zorder=0, label=None if count else "Forbidden"
            )
        for label, style, existing in ("New mast", "k^", False), ("Existing mast", "gs", True):
            if masts := [mast / 1000 for mast in plan.masts if (mast in line.existing) == existing]:
                axes.plot(masts, [low + 2] * len(masts), style, markersize=5, clip_on=False, label=label)
        axes.set(xlim=(0, line.length / 1000), ylim=(low, high))
