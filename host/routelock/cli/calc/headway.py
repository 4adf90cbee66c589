"""`routelock calc headway`."""

from argparse import ArgumentParser, Namespace

from ...analysis.calc.headway import MovingBlock, braking_needed, fixed_block, running_time, trains_per_day
from ...reading import InputError
from .answer import Answer
from .plotting import add_plot, plot, spread
from .settings import Setting, add_settings, chosen

_MOVING = {
    "braking": Setting(0.05, 5, "m/s2", "the rate of braking"),
    "protection": Setting(0, 10_000, "metres", "the protective distance behind a train"),
    "length_error": Setting(0, 1000, "metres", "the error in a train's length"),
    "position_error": Setting(0, 1000, "metres", "the error in each train's position"),
    "equipment_delay": Setting(0, 60, "minutes", "the delay of the radio and the computers"),
    "brake_delay": Setting(0, 60, "minutes", "the time that the brake takes to act"),
    "gradient_allowance": Setting(0, 60, "minutes", "the allowance for gradients"),
}
_TERMS = {
    "blocks": "running through the blocks",
    "braking": "braking to a stop",
    "protection": "running the protective distance",
    "train": "running the train's length",
    "errors": "running the errors in length and position",
    "equipment_delay": "equipment delay",
    "brake_delay": "brake delay",
    "gradient_allowance": "allowance for gradients",
}


def add_arguments(parser: ArgumentParser) -> None:
    Setting(1, 10_000, "metres", "the train's length").add(parser, "train", required=True)
    Setting(1, 500, "km/h", "its steady speed").add(parser, "speed", required=True)
    kind = parser.add_mutually_exclusive_group(required=True)
    Setting(10, 100_000, "metres", "fixed block, with blocks of this length").add(kind, "block")
    kind.add_argument("--moving", action="store_true", help="moving block")
    parser.add_argument("--aspects", type=int, choices=(3, 4), help="of the block signals (default: 3)")
    add_plot(parser, "the interval against speed")
    add_settings(parser.add_argument_group("with --moving"), _MOVING, MovingBlock)


def calculate(options: Namespace) -> Answer:
    moving, aspects = MovingBlock(**chosen(options, _MOVING)), options.aspects or 3
    if options.moving and options.aspects:
        raise InputError.of("moving block has no aspects", "Leave out --aspects, or give --block.")
    if options.block and (
        stray := [name for name in _MOVING if getattr(moving, name) != getattr(MovingBlock, name)]
    ):
        flag = f"--{stray[0].replace('_', '-')}"
        raise InputError.of(f"{flag} has no part in fixed block", "Leave it out, or give --moving.")
    train, speed, warning = options.train, options.speed, ""
    if options.moving:
        title, terms = "Moving block", moving.terms(train, speed)
        interval = moving.interval(train, speed)
    else:
        title = f"Fixed block of {options.block:g} m with {aspects} aspects"
        terms = {"blocks": running_time(aspects * options.block, speed), "train": running_time(train, speed)}
        interval = fixed_block(train, speed, options.block, aspects)
        if (needed := braking_needed(speed, options.block, aspects)) > MovingBlock.braking:
            warning = (
                f"These blocks are short for this speed: to stop, a train must brake at {needed:.2f} m/s2."
            )
    if options.plot:
        _draw(options, title, moving, aspects, interval)
    return Answer(
        {
            "interval_min": interval,
            "trains_per_day": trains_per_day(interval),
            "terms_min": terms,
            "warning": warning or None,
        },
        [
            f"{title}, for trains of {train:g} m at {speed:g} km/h.",
            [
                ("Interval", f"{interval:.4f} min ({interval * 60:.0f} s)"),
                *((f"  {_TERMS[name]}", f"{minutes:.4f}") for name, minutes in terms.items()),
                ("Trains a day", f"{trains_per_day(interval):,}"),
            ],
            warning,
        ],
    )


def _draw(options: Namespace, title: str, moving: MovingBlock, aspects: int, interval: float) -> None:
    train, speeds = options.train, spread(options.speed / 3, options.speed * 2.5)
    with plot(options.plot, f"Headway of {train:g} m trains", "Speed, km/h", "Interval, min") as axes:
        if options.block:
            axes.plot(
                speeds, [fixed_block(train, speed, options.block, aspects) for speed in speeds], label=title
            )
        axes.plot(speeds, [moving.interval(train, speed) for speed in speeds], "--", label="Moving block")
        axes.plot(options.speed, interval, "ko", label=f"{interval:.2f} min at {options.speed:g} km/h")
        axes.set_ylim(bottom=0)
