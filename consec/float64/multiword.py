"""Arrays of non-negative numbers of any precision, with + and *. Importing this loads numba.

A number has `size` digits in base B = 2^28, of which the first is not 0, and an exponent e. Its
value is the sum of digit[i] B^-(e + i). An input, a sum or a product is rounded down, by less than
`unit` of itself: docs/accuracy.md has the proof.

The loops take a block of numbers one place at a time, so that the processor can treat several
numbers in one instruction.
"""

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from flint import arb, fmpq
from numpy.typing import NDArray

from consec.float64.compiled import compiled

_BITS = 28
_MASK = (1 << _BITS) - 1
# With fewer than 2^7 digits, a column of a product fits in 64 bits.
_SIZE_BITS = 7
# Zero has no digit but 0, and this exponent, so in a sum it always counts as the negligible term.
_EXPONENT_OF_ZERO = 2**61
_BLOCK = 256

# These two have a row for each place, and a column for each number.
Digits: TypeAlias = NDArray[np.uint32]
Columns: TypeAlias = NDArray[np.uint64]
Exponents: TypeAlias = NDArray[np.int64]
Numbers: TypeAlias = tuple[Digits, Exponents]


@compiled
def _empty(size: int, count: int) -> Numbers:
    return np.empty((size, count), np.uint32), np.empty(count, np.int64)


@compiled
def _load_row(row: NDArray[np.integer], first: int, block: NDArray[np.integer], width: int) -> None:
    if len(row) == 1:
        only = row[0]
        for lane in range(width):
            block[lane] = only
    else:
        rest = row[first:]
        for lane in range(width):
            block[lane] = rest[lane]


@compiled
def _load(numbers: Numbers, first: int, block: Numbers, width: int) -> None:
    """Copy `width` numbers into a block. An array of one number is repeated."""
    digits, exponents = block
    for place in range(len(digits)):
        _load_row(numbers[0][place], first, digits[place], width)
    _load_row(numbers[1], first, exponents, width)


@compiled
def _store(columns: Columns, exponents: Exponents, out: Numbers, first: int, width: int) -> None:
    """Carry from each column into the one before, and keep the leading digits.

    Column 0 starts empty, and `exponents` are those of column 1.
    """
    for place in range(len(columns) - 1, 0, -1):
        column = columns[place]
        before = columns[place - 1]
        for lane in range(width):
            before[lane] += column[lane] >> np.uint64(_BITS)
    overflow = columns[0]
    for place in range(len(out[0])):
        row = out[0][place, first:]
        for lane in range(width):
            if_longer = columns[place, lane]
            otherwise = columns[place + 1, lane]
            row[lane] = (if_longer if overflow[lane] else otherwise) & np.uint64(_MASK)
    out_exponents = out[1][first:]
    for lane in range(width):
        exponent = exponents[lane] - 1 if overflow[lane] else exponents[lane]
        out_exponents[lane] = min(exponent, _EXPONENT_OF_ZERO)


@compiled
def _product(x: Numbers, y: Numbers, columns: Columns, exponents: Exponents, width: int) -> None:
    """Add the products of digits into their columns, but for those that are too far down."""
    x_digits, x_exponents = x
    y_digits, y_exponents = y
    size = len(x_digits)
    for lane in range(width):
        exponents[lane] = x_exponents[lane] + y_exponents[lane]
    for i in range(size):
        for j in range(min(size, size + 1 - i)):
            column = columns[1 + i + j]
            for lane in range(width):
                column[lane] += np.uint64(x_digits[i, lane]) * np.uint64(y_digits[j, lane])


@compiled
def _align(digits: Digits, exponents: Exponents, wanted: Exponents, width: int) -> None:
    """Move each number's digits down until it has the `wanted` exponent: by 1, 2, 4, ... places."""
    size = len(digits)
    places = np.empty(width, np.uint32)
    moves = np.empty(width, np.uint32)
    most = 0
    for lane in range(width):
        places[lane] = min(exponents[lane] - wanted[lane], size)
        most = max(most, places[lane])
    shift = 1
    while shift <= most:
        # A mask chooses which numbers move, since a branch would keep them from going together.
        for lane in range(width):
            moves[lane] = _MASK if places[lane] & shift else 0
        for place in range(size - 1, -1, -1):
            row = digits[place]
            for lane in range(width):
                row[lane] &= ~moves[lane]
            if place >= shift:
                above = digits[place - shift]
                for lane in range(width):
                    row[lane] |= above[lane] & moves[lane]
        shift *= 2


@compiled
def _sum(x: Numbers, y: Numbers, columns: Columns, exponents: Exponents, width: int) -> None:
    """Line the smaller of each pair up with the larger, and add their digits into the columns."""
    x_digits, x_exponents = x
    y_digits, y_exponents = y
    for lane in range(width):
        exponents[lane] = min(x_exponents[lane], y_exponents[lane])
    _align(x_digits, x_exponents, exponents, width)
    _align(y_digits, y_exponents, exponents, width)
    for place in range(len(x_digits)):
        column = columns[1 + place]
        for lane in range(width):
            column[lane] = x_digits[place, lane] + y_digits[place, lane]


@compiled
def _each(is_product: bool, a: Numbers, b: Numbers, out: Numbers) -> None:
    """Multiply or add two arrays, a block at a time."""
    size, count = out[0].shape
    lanes = min(count, _BLOCK)
    x = _empty(size, lanes)
    y = _empty(size, lanes)
    exponents = np.empty(lanes, np.int64)
    columns = np.empty((size + 2, lanes), np.uint64)
    for first in range(0, count, lanes):
        width = min(lanes, count - first)
        _load(a, first, x, width)
        _load(b, first, y, width)
        columns.fill(0)
        if is_product:
            _product(x, y, columns, exponents, width)
        else:
            _sum(x, y, columns, exponents, width)
        _store(columns, exponents, out, first, width)


def size_for(precision: int) -> int:
    """Return the number of digits whose `unit` is below 2^-precision, for up to 3000 bits."""
    return 1 + math.ceil((precision + _SIZE_BITS) / _BITS)


def unit(size: int) -> arb:
    """Bound the relative error of an input, a sum or a product."""
    return size * arb(2) ** (_BITS * (1 - size))


def _rounded_down(value: fmpq, size: int) -> tuple[list[int], int]:
    """Return the digits and the exponent of a rational from 0 to 1."""
    top = int(value.p)
    bottom = int(value.q)
    if top == 0:
        return [0] * size, _EXPONENT_OF_ZERO
    exponent = (bottom.bit_length() - top.bit_length()) // _BITS
    if top << _BITS * exponent < bottom:
        exponent += 1
    whole = (top << _BITS * (exponent + size - 1)) // bottom
    return [(whole >> _BITS * place) & _MASK for place in reversed(range(size))], exponent


@dataclass(frozen=True)
class Multiwords:
    """An array of such numbers. In a sum or a product, an array of one number is repeated."""

    digits: Digits
    exponents: Exponents

    @classmethod
    def of(cls, value: fmpq, size: int) -> "Multiwords":
        """Return an array of one rational from 0 to 1."""
        digits, exponent = _rounded_down(value, size)
        return cls(np.array(digits, np.uint32).reshape(size, 1), np.array([exponent], np.int64))

    def __len__(self) -> int:
        return len(self.exponents)

    def __getitem__(self, which: slice) -> "Multiwords":
        return Multiwords(self.digits[:, which], self.exponents[which])

    def followed_by(self, other: "Multiwords") -> "Multiwords":
        """Return these numbers, and then the others."""
        digits = np.concatenate([self.digits, other.digits], axis=1)
        return Multiwords(digits, np.concatenate([self.exponents, other.exponents]))

    def _packed(self) -> Numbers:
        return np.ascontiguousarray(self.digits), np.ascontiguousarray(self.exponents)

    def _with(self, other: "Multiwords", is_product: bool) -> "Multiwords":
        count = max(len(self), len(other))
        digits = np.empty((len(self.digits), count), np.uint32)
        exponents = np.empty(count, np.int64)
        _each(is_product, self._packed(), other._packed(), (digits, exponents))
        return Multiwords(digits, exponents)

    def __add__(self, other: "Multiwords") -> "Multiwords":
        return self._with(other, is_product=False)

    def __mul__(self, other: "Multiwords") -> "Multiwords":
        return self._with(other, is_product=True)

    def balls(self) -> list[arb]:
        """Return each number as a ball at the working precision."""
        base = arb(2) ** _BITS
        found = []
        for digits, exponent in zip(self.digits.T.tolist(), self.exponents.tolist(), strict=True):
            terms = (digit / base**place for place, digit in enumerate(digits, exponent) if digit)
            found.append(sum(terms, arb(0)))
        return found
