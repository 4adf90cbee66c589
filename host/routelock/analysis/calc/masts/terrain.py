"""The terrain file: a line's stretches of different ground, and where masts may not stand or already do."""

from dataclasses import replace
from itertools import pairwise

from ....reading import InputError, Node, Reader
from .line import Ground, Line, Stretch

FORMAT = 1
LEAST_KM, MOST_KM = 0.1, 2500
MAX_STRETCHES = 5000

# What a stretch may set: its least and greatest value, and its unit.
LIMITS: dict[str, tuple[float, float, str]] = {
    "extra-loss": (-50, 100, "dB"),
    "exponent": (1.5, 6, ""),
    "sigma": (0, 20, "dB"),
    "speed": (1, 500, "km/h"),
}


def metres(km: float) -> float:
    return round(km * 1000, 6)


def load_terrain(path: str, ground: Ground, length: float | None = None) -> Line:
    """`ground` is what the file does not describe. With a `length`, only so much of the line is taken."""
    reader = Reader.open(path)
    top = reader.top("a terrain file", FORMAT, ("length",), ("stretches", "forbidden", "existing"))
    whole = reader.number(top.get("length"), "the line's length", LEAST_KM, MOST_KM, "km") or MOST_KM

    def place(node: Node | None, what: str) -> float | None:
        km = reader.number(node, what, 0, whole, "km")
        return None if km is None else metres(km)

    def extent(node: Node, fields: dict[str, Node], what: str) -> tuple[float, float] | None:
        start, end = place(fields.get("from"), "'from'"), place(fields.get("to"), "'to'")
        if start is None or end is None:
            return None
        if start >= end:
            reader.mistake(node, f"{what} does not end after it begins", "Make 'to' greater than 'from'.")
        return start, end

    stretches, forbidden = [], []
    for node in reader.items(top.get("stretches"), "'stretches'"):
        fields = reader.fields(node, "a stretch", ("from", "to"), LIMITS)
        own = _ground(reader, fields, ground)
        if found := extent(node, fields, "a stretch"):
            stretches.append((Stretch(*found, own), node))
    for node in reader.items(top.get("forbidden"), "'forbidden'"):
        what = "a forbidden stretch"
        if found := extent(node, reader.fields(node, what, ("from", "to")), what):
            forbidden.append(found)
    existing = {place(node, "an existing mast") for node in reader.items(top.get("existing"), "'existing'")}
    stretches.sort(key=lambda each: each[0].start)
    for (before, other), (after, node) in pairwise(stretches):
        if after.start < before.end:
            cause = f"this stretch overlaps the one on line {other.line}"
            reader.mistake(node, cause, "Give each part of the line one stretch at most.")
    if len(stretches) > MAX_STRETCHES:
        reader.mistake(
            top["stretches"], f"there are more than {MAX_STRETCHES:,} stretches", "Join similar ones."
        )
    reader.finish()
    if length and length > metres(whole):
        cause = f"--length is more than the {whole:g} km that the file describes"
        raise InputError.of(cause, "Leave it out.", path, top["length"].line)
    length = length or metres(whole)
    return Line(
        _filled([stretch for stretch, _ in stretches], ground, length),
        tuple(forbidden),
        tuple(sorted(mast for mast in existing if mast is not None and mast <= length)),
    )


def _ground(reader: Reader, fields: dict[str, Node], ground: Ground) -> Ground:
    def value(key: str, default: float) -> float:
        found = reader.number(fields.get(key), f"'{key}'", *LIMITS[key])
        return default if found is None else found

    usual = ground.propagation
    propagation = replace(
        usual, loss=usual.loss + value("extra-loss", 0), exponent=value("exponent", usual.exponent)
    )
    return Ground(propagation, value("sigma", ground.sigma), value("speed", ground.speed))


def _filled(stretches: list[Stretch], ground: Ground, length: float) -> tuple[Stretch, ...]:
    filled, reached = [], 0.0
    for stretch in stretches:
        filled += [Stretch(reached, stretch.start, ground), stretch]
        reached = stretch.end
    filled.append(Stretch(reached, length, ground))
    cut = (each._replace(end=min(each.end, length)) for each in filled)
    return tuple(each for each in cut if each.start < each.end)
