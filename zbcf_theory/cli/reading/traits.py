"""Judge a million cells at once. A column has many values, but few patterns of digits."""

import re
from collections.abc import Callable
from functools import lru_cache
from itertools import chain
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from zbcf_theory.cli.reading.cells import FAULT, GROUPING, MISSING, NUMBER, UNITS

Cells: TypeAlias = NDArray[np.object_]
Mask: TypeAlias = NDArray[np.bool_]

BLOCK = 1 << 16  # cells that are joined into one string, by a NUL, which none of them holds

_TESTS: dict[str, Callable[[str], object]] = {
    "missing": MISSING.fullmatch,
    "fault": FAULT.fullmatch,
    "number.": NUMBER["."].fullmatch,
    "number,": NUMBER[","].fullmatch,
    "grouped": re.compile(rf"\d[{GROUPING}]\d").search,
    "unusual": re.compile(r"[^-+.\w]").search,  # more than float() can read
    "digit": re.compile(r"\d").search,
    **{sign: re.compile(re.escape(sign)).search for sign in ".," + UNITS},
}
# In a pattern each digit is 1, but for a leading zero: 0,123 has no thousands separator.
_LEADING_ZERO = re.compile(rb"0(?<![0-9.,]0)")
_ONES = bytes.maketrans(b"023456789\xff", b"1111111110")  # UTF-8 has no byte 0xff


def traits(cells: Cells) -> Callable[[str], Mask]:
    """A function that says which cells pass the test of a given name."""

    @lru_cache(maxsize=1024)
    def bits(pattern: bytes) -> int:
        text, tests = pattern.decode(), list(_TESTS.values())
        if not (NUMBER["."].fullmatch(text) or NUMBER[","].fullmatch(text)):
            tests = tests[:2]  # the others concern numbers
        return sum(1 << bit for bit, test in enumerate(tests) if test(text))

    blocks = ("\0".join(cells[i : i + BLOCK].tolist()) for i in range(0, cells.size, BLOCK))
    patterns = (
        _LEADING_ZERO.sub(b"\xff", b.encode()).translate(_ONES).split(b"\0") for b in blocks
    )
    passed = np.fromiter(map(bits, chain.from_iterable(patterns)), np.uint16, cells.size)
    return lambda name: np.asarray(passed & (1 << list(_TESTS).index(name)), dtype=bool)
