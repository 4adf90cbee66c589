"""`routelock calc track-circuit`."""

from argparse import ArgumentParser, Namespace

from ...analysis.calc.track_circuit import BALLASTS, DRY_BALLAST, GOOD_SHUNT, SHUNTS, Circuit
from ...reading import InputError
from .answer import Answer
from .plotting import add_plot, plot
from .settings import Setting, add_settings, chosen

_CIRCUIT = {
    "rail": Setting(0.01, 20, "ohms a km", "the impedance of the rails"),
    "rail_angle": Setting(0, 90, "degrees", "its phase"),
    "feed_resistance": Setting(0.01, 100, "ohms", "in series with the feed"),
    "relay_resistance": Setting(0.01, 1000, "ohms", "of the relay, as the rails see it"),
    "pick_up": Setting(0.01, 100, "volts", "at which the relay picks up"),
    "release": Setting(0.05, 1, "", "the share of that below which it drops"),
    "design_ballast": Setting(0.05, 100, "ohm-km", "the worst ballast that the feed is set for"),
    "reserve": Setting(1, 10, "", "how many times its pick-up voltage the relay gets on that ballast"),
}


def add_arguments(parser: ArgumentParser) -> None:
    Setting(10, 10_000, "metres", "of the section").add(parser, "length", 1000)
    Setting(*BALLASTS, "ohm-km", "the ballast today").add(parser, "ballast", 1)
    Setting(*SHUNTS, "ohms", "of a wheelset").add(parser, "shunt", GOOD_SHUNT)
    Setting(0, 10_000, "metres", "of the wheelset from the feed (default: the worst place)").add(parser, "at")
    add_plot(parser, "the relay's voltage against the wheelset's place")
    add_settings(parser.add_argument_group("the circuit"), _CIRCUIT, Circuit)


def calculate(options: Namespace) -> Answer:
    circuit = Circuit(options.length, **chosen(options, _CIRCUIT))
    ballast, shunt = options.ballast, options.shunt
    at = circuit.worst_place(ballast, shunt) if options.at is None else options.at
    if at > circuit.length:
        cause = f"a wheelset at {at:g} m is beyond the end of a section of {circuit.length:g} m"
        raise InputError.of(cause, "Lower --at, or raise --length.")
    clear, shunted = circuit.volts(ballast), circuit.volts(ballast, shunt, [at])
    unseen, rails = circuit.unseen(ballast, shunt), circuit.rails(ballast, shunt, [at])
    picks_up, holds = circuit.least_ballast(False), circuit.least_ballast(True)
    today, dry = circuit.shunt_sensitivity(ballast), circuit.shunt_sensitivity(DRY_BALLAST)
    if options.plot:
        _draw(options, circuit, unseen)
    values = {
        "false_occupied": not circuit.is_up(clear, False),
        "drops_by_itself": not circuit.is_up(clear, True),
        "false_clear": bool(unseen),
        "false_clear_m": unseen,
        "feed_v": circuit.feed,
        "clear_v": clear,
        "shunted_v": shunted,
        "at_m": at,
        "least_ballast_to_pick_up_ohm_km": picks_up,
        "least_ballast_to_hold_ohm_km": holds,
        "shunt_sensitivity_ohm": today,
        "dry_shunt_sensitivity_ohm": dry,
        "two_port": {name: [each.real, each.imag] for name, each in zip("ABCD", rails, strict=True)},
    }
    any_ballast = f"under {BALLASTS[0]:g} ohm-km"
    figures = [
        ("Feed", f"{circuit.feed:.4g} V"),
        ("The relay picks up at, and drops below", f"{circuit.pick_up:g} V, {circuit.drop_away:g} V"),
        ("It gets, with the section empty", f"{clear:.4g} V"),
        (f"It gets, with the wheelset at {at:g} m", f"{shunted:.4g} V"),
        ("Least ballast on which it picks up", f"{picks_up:.3g} ohm-km" if picks_up else any_ballast),
        ("Least ballast on which it holds", f"{holds:.3g} ohm-km" if holds else any_ballast),
        ("Greatest shunt that is seen everywhere", _ohms(today)),
        (f"The same on dry ballast of {DRY_BALLAST:g} ohm-km", _ohms(dry)),
    ]
    two_port = [
        (name, f"{each.real:.6g} {each.imag:+.6g}j") for name, each in zip("ABCD", rails, strict=True)
    ]
    verdict = f"{_when_empty(circuit, clear)} {_when_occupied(circuit, shunt, unseen, dry)}"
    return Answer(values, [verdict, figures, "The rails with that wheelset, as a two-port:", two_port])


def _ohms(sensitivity: float | None) -> str:
    return "any: the relay is down already" if sensitivity is None else f"{sensitivity:.3g} ohms"


def _when_empty(circuit: Circuit, volts: float) -> str:
    if circuit.is_up(volts, False):
        return "The empty section reads clear."
    if circuit.is_up(volts, True):
        return "FALSE OCCUPIED after the next train: the relay holds, but cannot pick up again."
    return "FALSE OCCUPIED: the relay drops with no train."


def _when_occupied(
    circuit: Circuit, shunt: float, unseen: list[tuple[float, float]], dry: float | None
) -> str:
    wheelset = f"wheelset of {shunt:g} ohms"
    if unseen == [(0, circuit.length)]:
        return f"FALSE CLEAR: a {wheelset} drops the relay nowhere."
    if unseen:
        where = " and ".join(f"from {near:.0f} to {far:.0f} m" for near, far in unseen)
        return f"FALSE CLEAR: a {wheelset} does not drop the relay {where}."
    later = ", but will not be once the ballast dries" if dry is not None and shunt > dry else ""
    return f"A {wheelset} is seen everywhere{later}."


def _draw(options: Namespace, circuit: Circuit, unseen: list[tuple[float, float]]) -> None:
    ballast, shunt = options.ballast, options.shunt
    title = f"A wheelset of {shunt:g} Ω in a track circuit of {circuit.length:g} m"
    with plot(options.plot, title, "Its distance from the feed, m", "Voltage at the relay, V") as axes:
        for each, style, word in (ballast, "-", "On"), (DRY_BALLAST, "--", "On dry ballast of"):
            places, volts = zip(*circuit.profile(each, shunt), strict=True)
            axes.plot(places, volts, style, label=f"{word} {each:g} Ω·km")
        axes.axhline(circuit.volts(ballast), color="0.4", linestyle="-.", label="Section empty")
        axes.axhline(circuit.pick_up, color="tab:green", linestyle=":", label="Picks up")
        axes.axhline(circuit.drop_away, color="tab:red", linestyle=":", label="Drops")
        for count, (near, far) in enumerate(unseen):
            axes.axvspan(near, far, color="tab:red", alpha=0.15, label=None if count else "False clear")
        axes.set_ylim(bottom=0)
