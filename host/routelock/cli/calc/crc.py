"""`routelock calc crc`."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from decimal import Decimal
from functools import partial

from ...analysis.calc import crc
from ...analysis.calc.figures import at_least, at_most, scientific
from ...reading import InputError
from ...reading.problems import printable, quoted
from .answer import Answer
from .numbers import number, whole

_NAMED = {"crc-32c": crc.CRC_32C, "crc-32": 0x104C11DB7, "crc-16-ccitt": 0x11021, "crc-16-modbus": 0x18005}
_HOW = {
    crc.Method.DUAL_CODE: "The figures are exact, from the weights of the dual code.",
    crc.Method.EVERY_CODEWORD: "The figures are exact, from the weight of every codeword.",
    crc.Method.SEARCH: "This code is too large to weigh whole. The distance comes from a search of every lighter"
    " error. The upper bound takes the weights that were counted, and Johnson's bound for the rest.",
}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--generator",
        type=_generator,
        required=True,
        metavar="POLYNOMIAL",
        help=f"with its top and bottom terms, as in 0x131; or {', '.join(_NAMED)}",
    )
    add(
        "--bits", type=whole(2, crc.MAX_BITS), required=True, metavar="N", help="data and check bits together"
    )
    add_ber(parser)
    add(
        "--channels",
        type=whole(1, 8),
        default=1,
        metavar="N",
        help="independent channels that each carry the frame",
    )
    add(
        "--frames-per-second",
        type=number(1e-6, 1e9),
        metavar="N",
        help="also give undetected errors per hour",
    )


def add_ber(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--ber", type=number(0, 0.5), default=1e-4, metavar="P", help="the bit error rate (default: 1e-4)"
    )


def calculate(options: Namespace) -> Answer:
    generator, bits, ber = options.generator, options.bits, options.ber
    if bits < generator.bit_length():
        cause = f"--bits {bits} leaves no room for data beside {generator.bit_length() - 1} check bits"
        raise InputError.of(cause, "Count the data and the check bits together.")
    code = crc.strength(generator, bits)
    chance = code.undetected(ber)
    many = crc.errors_at_least(code.distance, bits, ber)
    in_all = many**options.channels
    hourly = options.frames_per_second and chance.at_most * Decimal(options.frames_per_second) * 3600
    values = {
        "generator": f"0x{generator:X}",
        "bits": bits,
        "check_bits": code.degree,
        "ber": ber,
        "hamming_distance": code.distance,
        "hamming_distance_exact": code.distance_exact,
        "p_undetected": _never_zero(chance.at_most),
        "p_undetected_exact": code.exact and not 0 < chance.at_most < sys.float_info.min,
        "p_undetected_at_least": float(chance.at_least),
        "method": code.method,
        "weights": code.weights,
        "p_distance_or_more": _never_zero(many),
        "channels": options.channels,
        "p_distance_or_more_in_all_channels": _never_zero(in_all),
        "undetected_per_hour": None if hourly is None else _never_zero(hourly),
    }
    full = partial(scientific, digits=7)

    def upper(value: Decimal) -> str:
        return full(value) if code.exact else f"at most {at_most(value)}"

    lower = f", and at least {at_least(chance.at_least)}" if chance.at_least and not code.exact else ""
    rows = [
        ("Generator", f"0x{generator:X} = {crc.polynomial(generator)}"),
        ("Bits", f"{bits:,}: {bits - code.degree:,} of data and {code.degree} of check"),
        ("Hamming distance", f"{code.distance}" if code.distance_exact else f"at least {code.distance}"),
        *((f"Undetected errors of {w} bits", f"{words:,}") for w, words in code.weights.items() if words),
        ("Bit error rate", full(ber)),
        ("Chance of an undetected error", upper(chance.at_most) + lower),
        *([] if hourly is None else [("Undetected errors per hour", upper(hourly))]),
        (f"Chance of {code.distance} or more errors", full(many)),
        *([(f"The same in all {options.channels} channels", full(in_all))] * (options.channels > 1)),
    ]
    return Answer(
        values, [rows, f"{_HOW[code.method]} Bits are taken to go wrong independently.", _doubt(generator)]
    )


def _generator(text: str) -> int:
    try:
        generator = _NAMED.get(text.casefold()) or int(text, 0)
    except ValueError:
        fix = f"write it in hexadecimal, as in 0x131, or as one of {', '.join(_NAMED)}"
    else:
        if not 2 <= generator < 2 << crc.MAX_DEGREE:
            fix = f"its degree must be from 1 to {crc.MAX_DEGREE}"
        elif generator % 2 == 0:
            fix = f"it has no bottom term; if it is in Koopman's notation, write 0x{2 * generator + 1:X}"
        else:
            return generator
    raise ArgumentTypeError(f"cannot be {printable(quoted(text))}; {fix}")


def _doubt(generator: int) -> str:
    """Catalogues leave out the top term, and what is left is a generator too."""
    for name, whole_one in _NAMED.items():
        if generator == whole_one ^ 1 << whole_one.bit_length() - 1:
            return f"If you meant {name.upper()}, add its top term: 0x{whole_one:X}."
    return ""


def _never_zero(chance: Decimal) -> float:
    """What is too small for a float is still not impossible."""
    return max(float(chance), sys.float_info.min) if chance else 0.0
