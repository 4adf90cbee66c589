"""A CRC's Hamming distance, and its chance of missing an error when bits go wrong independently.

Chances are decimals, which neither underflow nor, given enough digits, lose a small difference.
"""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from decimal import MIN_EMIN, Context, Decimal, localcontext
from enum import StrEnum
from functools import lru_cache
from itertools import count, islice
from math import comb

from . import codewords

CRC_32C = 0x11EDC6F41
MAX_DEGREE = 64
MAX_BITS = 2**17

_DIGITS = 40
_WEIGHTS_LISTED = 5


class Method(StrEnum):
    DUAL_CODE = "dual code"
    EVERY_CODEWORD = "every codeword"
    SEARCH = "search"


@dataclass(frozen=True)
class Chance:
    at_least: Decimal
    at_most: Decimal


@dataclass(frozen=True)
class Strength:
    """Of one generator over `bits` bits, data and check bits together."""

    generator: int
    bits: int
    method: Method
    distance: int
    """Every error of fewer bits is detected."""
    distance_exact: bool
    """An error of that many bits is known to be missed. If not, the true distance may be greater."""
    weights: Mapping[int, int]
    """The number of undetected errors of each of the lowest weights that were counted in full."""
    _spectrum: Mapping[int, int] = field(repr=False)
    """The words of each weight in the dual code, in the code, or that the search found."""

    @property
    def degree(self) -> int:
        return self.generator.bit_length() - 1

    @property
    def exact(self) -> bool:
        return self.method is not Method.SEARCH

    def undetected(self, ber: float) -> Chance:
        """That a frame is damaged and passes the check, at a bit error rate of at most 0.5."""
        p = Decimal(repr(ber))
        if not p:
            return Chance(p, p)
        if self.method is Method.DUAL_CODE:
            chance = self._through_dual(p)
            return Chance(chance, chance)
        with _digits(_DIGITS):
            known = Decimal(
                sum(words * p**w * (1 - p) ** (self.bits - w) for w, words in self._spectrum.items() if w)
            )
            return Chance(known, known if self.exact else self._bound(p))

    def _through_dual(self, p: Decimal) -> Decimal:
        # The difference is at least p^distance times either side, so that many digits can cancel.
        with _digits(_DIGITS - self.distance * p.adjusted()):
            passes = sum(words * (1 - 2 * p) ** j if j else words for j, words in self._spectrum.items())
            return Decimal(passes) / (1 << self.degree) - (1 - p) ** self.bits

    def _bound(self, p: Decimal) -> Decimal:
        """Weights that were not counted get Johnson's bound.

        Two codewords of weight w cannot share w - t bits, where t is (distance - 1) / 2 rounded down. So at
        most one in C(bits - w + t, t) of the errors of that weight is missed.
        """
        t, total = (self.distance - 1) // 2, Decimal(0)
        for w, chance in islice(enumerate(_binomial(self.bits, p)), self.distance, None):
            if w in self.weights:
                total += chance * self.weights[w] / comb(self.bits, w)
            elif _can_weigh(self.generator, w):
                total += chance / comb(self.bits - w + t, t)
        # Whatever befalls the data, just one pattern of errors in the check bits hides it.
        return min(total, (1 - p) ** self.degree)


@lru_cache(maxsize=64)
def strength(generator: int, bits: int) -> Strength:
    """The generator has its top and bottom terms, and `bits` is more than its degree."""
    degree = generator.bit_length() - 1
    if min(degree, bits - degree) > codewords.MAX_DIMENSION:
        return searched(generator, bits)
    if degree <= bits - degree:
        method, spectrum = Method.DUAL_CODE, codewords.dual_weights(generator, bits)
        counts = codewords.from_dual(spectrum, bits)
    else:
        method, spectrum = Method.EVERY_CODEWORD, codewords.own_weights(generator, bits)
        counts = (spectrum.get(w, 0) for w in count())
    # The generator is itself a codeword, so the distance is no more than its weight.
    low = list(islice(counts, min(generator.bit_count() + _WEIGHTS_LISTED, bits + 1)))
    distance = next(w for w, words in enumerate(low) if w and words)
    weights = dict(islice(enumerate(low), distance, distance + _WEIGHTS_LISTED))
    return Strength(generator, bits, method, distance, True, weights, spectrum)


def searched(generator: int, bits: int) -> Strength:
    """Rule out one weight after another, until a codeword is found or the search grows too large."""
    for distance in (w for w in count(2) if _can_weigh(generator, w)):
        words, complete = codewords.search(generator, bits, distance, distance)
        if words or not complete:
            break
    found, weights = {distance: words}, {distance: words} if complete else {}
    if complete and _can_weigh(generator, heavier := distance + 1):
        found[heavier], complete = codewords.search(generator, bits, heavier, distance)
        weights = found if complete else weights
    return Strength(generator, bits, Method.SEARCH, distance, bool(words), weights, found)


def errors_at_least(errors: int, bits: int, ber: float) -> Decimal:
    """The chance that so many bits of a frame are wrong, or more."""
    with _digits(_DIGITS):
        return Decimal(sum(islice(_binomial(bits, Decimal(repr(ber))), errors, None)))


def polynomial(generator: int) -> str:
    powers = (power for power in reversed(range(generator.bit_length())) if generator >> power & 1)
    return " + ".join({0: "1", 1: "x"}.get(power, f"x^{power}") for power in powers)


def _can_weigh(generator: int, weight: int) -> bool:
    """A generator with an even number of terms has x + 1 as a factor, and detects every odd error."""
    return weight % 2 == 0 or generator.bit_count() % 2 == 1


def _binomial(bits: int, p: Decimal) -> Iterator[Decimal]:
    """The chances of 0, 1, 2 and so on errors."""
    chance, odds = (1 - p) ** bits, p / (1 - p)
    for errors in range(bits + 1):
        yield chance
        chance *= odds * (bits - errors) / (errors + 1)


def _digits(digits: int) -> AbstractContextManager[Context]:
    return localcontext(Context(prec=digits, Emin=MIN_EMIN))
