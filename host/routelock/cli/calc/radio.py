"""`routelock calc radio`."""

from argparse import ArgumentParser, Namespace
from math import expm1, log1p

from ...analysis.calc.modulation import bit_error_rate
from ...analysis.calc.propagation import Propagation, doppler_shift, free_space_loss, wavelength
from ...reading import InputError
from .answer import Answer
from .numbers import whole
from .plotting import add_plot, plot, spread
from .settings import Setting, add_settings, chosen

SPEED = Setting(1, 500, "km/h", "the train's speed")
HANDOVER = Setting(0, 600, "seconds", "the time that a handover needs")

_PROPAGATION = {
    "power": Setting(-30, 90, "dBm", "what a mast radiates"),
    "loss": Setting(0, 150, "dB", "the loss at 1 m"),
    "exponent": Setting(1.5, 6, "", "the path loss exponent: 2 in free space, more over ground"),
    "sensitivity": Setting(-150, -20, "dBm", "the least power that the receiver needs"),
    "hysteresis": Setting(0, 30, "dB", "how much stronger the next mast is when a handover starts"),
}


def add_propagation(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("received power is POWER - LOSS - 10 EXPONENT log10(metres)")
    add_settings(group, _PROPAGATION, Propagation)


def propagation_of(options: Namespace) -> Propagation:
    propagation = Propagation(**chosen(options, _PROPAGATION))
    if not propagation.reach():
        cause = f"even at 1 m the {propagation.received(1):g} dBm received is below the sensitivity"
        raise InputError.of(cause, "Raise --power, or lower --loss or --sensitivity.")
    return propagation


def add_arguments(parser: ArgumentParser) -> None:
    Setting(1, 100_000, "MHz", "the carrier").add(parser, "frequency", 450)
    SPEED.add(parser, "speed", 100)
    Setting(1, 1e6, "metres", "also give the loss at this distance").add(parser, "distance")
    Setting(-30, 100, "dB", "also give the bit errors at this Es/N0").add(parser, "snr")
    parser.add_argument(
        "--bytes",
        type=whole(1, 65_535),
        default=128,
        metavar="NUMBER",
        help="of a frame, for --snr (default: 128)",
    )
    Setting(100, 1e6, "metres", "between masts").add(parser, "spacing", 10_000)
    HANDOVER.add(parser, "handover", 10)
    add_plot(parser, "the power of two masts, and the handover between them")
    add_propagation(parser)


def calculate(options: Namespace) -> Answer:
    propagation = propagation_of(options)
    shift = doppler_shift(options.frequency, options.speed)
    parts = [
        Answer({"doppler_hz": shift}, [[(f"Doppler shift at {options.speed:g} km/h", f"{shift:.2f} Hz")]]),
        *([] if options.distance is None else [_loss(options, propagation)]),
        *([] if options.snr is None else [_errors(options.snr, options.bytes)]),
        _handover(options, propagation),
    ]
    if options.plot:
        _draw(options, propagation)
    values = {key: value for part in parts for key, value in part.values.items()}
    return Answer(
        values, [f"At {options.frequency:g} MHz.", *(block for part in parts for block in part.text)]
    )


def _loss(options: Namespace, propagation: Propagation) -> Answer:
    distance = options.distance
    if distance < (least := wavelength(options.frequency)):
        cause = f"free-space loss has no meaning within a wavelength, which is {least:.3g} m"
        raise InputError.of(cause, "Give a greater --distance, and --frequency in MHz.")
    loss, received = free_space_loss(options.frequency, distance), propagation.received(distance)
    rows = [
        (f"Free-space loss at {distance:g} m", f"{loss:.2f} dB"),
        (f"Received there, with exponent {propagation.exponent:g}", f"{received:.2f} dBm"),
    ]
    return Answer({"free_space_loss_db": loss, "received_dbm": received}, [rows])


def _errors(snr: float, size: int) -> Answer:
    bits = bit_error_rate(snr)
    frames = abs(expm1(8 * size * log1p(-bits)))
    rows = [
        (f"Bit errors of DQPSK at {snr:g} dB", f"{bits:.4g}"),
        (f"Frames of {size} bytes with an error", f"{frames:.4g}"),
    ]
    return Answer({"bit_error_rate": bits, "frame_error_rate": frames}, [rows])


def _handover(options: Namespace, propagation: Propagation) -> Answer:
    handover = propagation.handover(options.spacing)
    seconds, widest = (
        handover.seconds(options.speed),
        propagation.widest_spacing(options.speed, options.handover),
    )
    enough = handover.ends >= handover.starts and seconds >= options.handover
    time = f"{seconds:.3f} s, which is {'enough' if enough else 'too short'}"
    rows = [
        (f"Handover between masts {options.spacing:g} m apart starts at", f"{handover.starts:.1f} m"),
        (f"The old mast falls to {propagation.sensitivity:g} dBm at", f"{handover.ends:.1f} m"),
        (
            "Time for it",
            time if handover.ends >= handover.starts else "none: the link is lost before it starts",
        ),
        (f"Widest spacing that leaves {options.handover:g} s", f"{widest:.1f} m" if widest else "none"),
    ]
    values = {
        "handover_starts_m": handover.starts,
        "handover_ends_m": handover.ends,
        "handover_s": seconds,
        "handover_in_time": enough,
        "widest_spacing_m": widest,
    }
    return Answer(values, [rows])


def _draw(options: Namespace, propagation: Propagation) -> None:
    spacing, handover = options.spacing, propagation.handover(options.spacing)
    places = spread(spacing / 50, spacing * 49 / 50)
    title = f"Handover at {options.speed:g} km/h"
    with plot(options.plot, title, "Distance from the old mast, m", "Received power, dBm") as axes:
        axes.plot(places, [propagation.received(place) for place in places], label="Old mast")
        axes.plot(
            places, [propagation.received(spacing - place) for place in places], "--", label="Next mast"
        )
        axes.axhline(propagation.sensitivity, color="tab:red", linestyle=":", label="Sensitivity")
        if seconds := handover.seconds(options.speed):
            colour, verdict = ("tab:green", "") if seconds >= options.handover else ("tab:red", ": too short")
            axes.axvspan(*handover, color=colour, alpha=0.25, label=f"Handover, {seconds:.1f} s{verdict}")
        else:
            axes.axvspan(*handover, color="tab:red", alpha=0.2, label="Link lost")
        axes.set_xlim(0, spacing)
