"""Counting the errors that a CRC misses. They are its codewords: the multiples of its generator.

A polynomial is an integer, whose bit i is the term in x^i.
"""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from math import comb

import numpy as np
from numpy.typing import NDArray

MAX_DIMENSION = 24
"""A code of up to 2^24 words is weighed whole."""

# What a search for one weight may use: sums held at a time, and sums looked up. That is about a second.
_MAX_HELD = 6_000_000
_MAX_LOOKED_UP = 100_000_000

_Sums = NDArray[np.uint64]


def remainders(generator: int, bits: int) -> list[int]:
    """Of x^0, x^1 and so on. An error is missed if those of its bits add up to zero."""
    top, found = 1 << generator.bit_length() - 1, [1]
    for _ in range(bits - 1):
        shifted = found[-1] << 1
        found.append(shifted ^ generator if shifted & top else shifted)
    return found


def dual_weights(generator: int, bits: int) -> dict[int, int]:
    """How many words of each weight the dual code has. There is a word for each value of the check bits."""
    return _weigh(remainders(generator, bits), generator.bit_length() - 1)


def own_weights(generator: int, bits: int) -> dict[int, int]:
    """The same of the code itself, which has a word for each value of the data."""
    data_bits = bits - generator.bit_length() + 1
    columns = [sum((generator << row >> at & 1) << row for row in range(data_bits)) for at in range(bits)]
    return _weigh(columns, data_bits)


def _weigh(columns: Sequence[int], dimension: int) -> dict[int, int]:
    """The Walsh-Hadamard transform of a matrix's columns gives each word's zeros less its ones."""
    balance = np.zeros(1 << dimension, np.int32)
    np.add.at(balance, columns, 1)
    for level in range(dimension):
        low, high = balance.reshape(-1, 2, 1 << level).swapaxes(0, 1)
        low += high
        high *= -2
        high += low
    balances, words = np.unique(balance, return_counts=True)
    return {(len(columns) - int(each)) // 2: int(many) for each, many in zip(balances, words, strict=True)}


def from_dual(dual: Mapping[int, int], bits: int) -> Iterator[int]:
    """The numbers of codewords of weight 0, 1, 2 and so on: MacWilliams' identity, in whole numbers."""
    size = sum(dual.values())
    before, krawtchouk = dict.fromkeys(dual, 0), dict.fromkeys(dual, 1)
    for w in count():
        yield sum(words * krawtchouk[j] for j, words in dual.items()) // size
        after = {j: ((bits - 2 * j) * krawtchouk[j] - (bits - w + 1) * before[j]) // (w + 1) for j in dual}
        before, krawtchouk = krawtchouk, after


def search(generator: int, bits: int, weight: int, none_below: int) -> tuple[int, bool]:
    """How many codewords of this weight were found, and whether those are all.

    The code must have none lighter than `none_below`, which is `weight` or one less. Every codeword is a
    shift of one that starts at bit 0, so only those are sought, by their last bit. The bits between are
    split in two: the sums of one part are held in a table, and those of the other are looked up in it.
    """
    held = (none_below - 1) // 2
    sought = weight - 2 - held

    def too_far(length: int) -> bool:
        inner = length - 2
        return (
            max(comb(inner, min(size, inner // 2)) for size in (held, sought)) > _MAX_HELD
            or comb(inner + 1, sought + 1) > _MAX_LOOKED_UP
        )

    reach = 1 + bisect_right(range(2, bits + 1), False, key=too_far)
    terms = np.array(remainders(generator, reach), np.uint64)
    table, sums = _Table(_sums(terms[1:-1], held)), _sums(terms[1:-1], sought)
    found = 0
    for last in range(weight - 1, reach):
        wanted = sums[: comb(last - 1, sought)] ^ (terms[0] ^ terms[last])
        splits = table.count(wanted, among_first=comb(last - 1, held))
        found += splits // comb(weight - 2, held) * (bits - last)
        if found and reach < bits:
            break
    return found, reach == bits


def _sums(terms: _Sums, size: int) -> _Sums:
    """Of every choice of `size` terms. The choices from the first n terms come first, for every n."""
    sums = np.zeros(1, np.uint64)
    for chosen in range(size):
        sums = np.concatenate([sums[:0], *(sums[: comb(at, chosen)] ^ term for at, term in enumerate(terms))])
    return sums


class _Table:
    """Values that all differ. A sieve on their low bits spares most of the binary searches."""

    def __init__(self, values: _Sums) -> None:
        self._places = np.argsort(values)
        self._sorted = values[self._places]
        self._sieve = np.zeros(1 << min(len(values).bit_length() + 5, 26), np.bool_)
        self._sieve[self._low_bits(values)] = True

    def count(self, wanted: _Sums, among_first: int) -> int:
        likely = wanted[self._sieve[self._low_bits(wanted)]]
        if not len(likely):
            return 0
        at = self._sorted.searchsorted(likely) % len(self._sorted)
        return int(np.count_nonzero((self._sorted[at] == likely) & (self._places[at] < among_first)))

    def _low_bits(self, values: _Sums) -> NDArray[np.int64]:
        return values.view(np.int64) & len(self._sieve) - 1
