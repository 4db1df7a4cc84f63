"""From the cells of a column to its numbers, under the decimal mark that the file shows."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator
from decimal import Context, Decimal
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from zbcf_theory._checks import Array
from zbcf_theory.cli.reading.cells import FAULT, GROUPING, MINUS, MISSING, NUMBER, UNITS, Stored
from zbcf_theory.cli.reading.options import Options, quoted

Cells: TypeAlias = NDArray[np.object_]
Mask: TypeAlias = NDArray[np.bool_]

_OTHER = {".": ",", ",": "."}
_NAME = {".": "point", ",": "comma"}
_PLAIN = {
    mark: str.maketrans(MINUS + mark, "-" * len(MINUS) + ".", other + GROUPING + UNITS + "\t")
    for mark, other in _OTHER.items()
}
_UNIT = re.compile(f"[{UNITS}]")
# Where the values differ by less than this share of their size, rounding each to a double would
# cost the statistic digits.
_NARROW = 1e-3


class BadCell(ValueError):
    """A cell that stops a column from being read, with its index and the reason."""

    def __init__(self, index: int, reason: str) -> None:
        super().__init__(reason)
        self.index = index


def _where(test: Callable[[str], object], cells: Cells, among: Mask) -> Mask:
    out = np.zeros(cells.size, dtype=bool)
    out[among] = np.fromiter(map(bool, map(test, cells[among])), dtype=bool)
    return out


class Numbers:
    """The cells of a column, sorted into numbers, missing values and the rest."""

    def __init__(self, cells: Cells, options: Options) -> None:
        self._cells, self._options = cells, options
        given = np.ones(cells.size, dtype=bool)
        if options.missing:
            given = ~_where(options.missing.__contains__, cells, given)
        self._point = _where(NUMBER["."].fullmatch, cells, given)
        self._comma_only = _where(NUMBER[","].fullmatch, cells, given & ~self._point)
        self.number = self._point | self._comma_only
        self.missing = ~given | _where(MISSING.fullmatch, cells, ~self.number)
        self.other = ~self.number & ~self.missing

    def is_numeric(self) -> bool:
        """Whether at least half the values are numbers, or a spreadsheet's failures to give one."""
        numbers = self.number.sum() + _where(FAULT.fullmatch, self._cells, self.other).sum()
        return bool(numbers and 2 * numbers >= (~self.missing).sum())

    def marks(self) -> list[str]:
        """The decimal marks that some cell cannot be read without."""
        needs_point = any(
            type(cell) is not Stored and not NUMBER[","].fullmatch(cell)
            for cell in self._cells[self._point]
            if not cell.isdigit()
        )
        return ["."] * needs_point + [","] * bool(self._comma_only.any())

    def read(self, elsewhere: set[str], delimiter: str | None) -> tuple[Array, Decimal, str]:
        """The values less an offset, the offset, and a remark on separators if there are any.

        `elsewhere` holds the decimal marks that the file's columns need.
        """
        if self.other.any():
            cell = self._cells[self.other.argmax()]
            uncalculated = "is a formula without a stored value: open the workbook and save it"
            self._refuse(self.other, uncalculated if cell[0] == "=" else "is not a number")
        typed = self.number
        if not delimiter:
            typed = typed & ~_where(Stored.__instancecheck__, self._cells, typed)
        text = "".join(self._cells[typed])
        if _UNIT.search(text):
            self._refuse_mixed_units(typed)
        mark = self._options.decimal or self._choose(typed, text, elsewhere, delimiter)
        if mark == "," or self._comma_only.any():
            wrong = typed & ~_where(NUMBER[mark].fullmatch, self._cells, typed)
            self._refuse(wrong, f"is not a number with a decimal {_NAME[mark]}")
        grouped = any(char in text for char in _OTHER[mark] + GROUPING) and not _UNIT.search(text)
        remarks = ["decimal commas"] * (mark == "," and "," in text)
        remarks += ["thousands separators"] * (grouped or _OTHER[mark] in text)
        plain = not remarks and text.isascii() and not _UNIT.search(text)
        return (*self._values(None if plain else mark), " and ".join(remarks))

    def _choose(self, typed: Mask, text: str, elsewhere: set[str], delimiter: str | None) -> str:
        """The decimal mark. In 1,234 and 1.234 the sign could also separate thousands."""
        if "," not in text and "." not in text:
            return "."
        own = self.marks()
        if own == ["."] and "," not in text:
            return "."
        holds = {m: _where(re.compile(f"[{m}]").search, self._cells, typed) for m in _OTHER}
        if own:
            mark = max(own, key=lambda mark: holds[mark].sum())
            # Among numbers like 3.6, a 3,333 may be a slip, unless others are surely grouped.
            doubtful = holds[_OTHER[mark]]
            both = _where(NUMBER[_OTHER[mark]].fullmatch, self._cells, doubtful)
            if len(own) > 1 or not doubtful.any() or (doubtful & ~both).any():
                return mark
        elif len(elsewhere) == 1 and not (holds["."].any() and holds[","].any()):
            return next(iter(elsewhere))
        elif "," in text:
            doubtful = holds[","]
        elif delimiter == ";" or "," in elsewhere or self._is_like_thousands(typed, holds["."]):
            doubtful = holds["."]
        else:
            return "."
        raise self._bad(doubtful, "is ambiguous: give --decimal point or --decimal comma")

    def _is_like_thousands(self, typed: Mask, dotted: Mask) -> bool:
        """Whether the column is like 850, 980, 1.070: whole numbers above those with a point."""

        def digits(cells: Iterable[str]) -> list[int]:
            return [sum(map(str.isdigit, cell.partition(".")[0])) for cell in cells]

        wholes = digits(self._cells[typed & ~dotted])
        return max(wholes, default=0) == 3 > min(digits(self._cells[dotted]))

    def _refuse_mixed_units(self, typed: Mask) -> None:
        """A sign such as % or $ does not change the test, as long as every cell has it."""
        unit = next(match[0] for cell in self._cells[typed] if (match := _UNIT.search(cell)))
        marked = _where(lambda cell: unit in cell, self._cells, typed)
        bare = self.number & ~marked
        self._refuse(
            min(bare, marked, key=np.sum), f"is unlike the other cells in its use of {unit}"
        )

    def _values(self, mark: str | None) -> tuple[Array, Decimal]:
        def texts() -> Iterator[str]:
            cells = self._cells[self.number]
            if mark is None:
                return iter(cells)
            return (c if type(c) is Stored else c.translate(_PLAIN[mark]) for c in cells)

        values, offset = np.fromiter(map(float, texts()), dtype=float), Decimal(0)
        out_of_range = "is beyond the range of a double: rescale the column"
        if not np.isfinite(values).all():
            infinite = self.number.copy()
            infinite[self.number] = np.isinf(values)
            self._refuse(_where(re.compile(r"\d").search, self._cells, infinite), out_of_range)
        elif values.size and values.max() / 2 - values.min() / 2 <= _NARROW * abs(values[0]):
            offset, subtract = Decimal(next(texts())), Context(prec=20).subtract
            values = np.fromiter((subtract(Decimal(t), offset) for t in texts()), dtype=float)
        if values.size and abs(values).max() < sys.float_info.min:
            tiny = self.number.copy()
            tiny[self.number] = [Decimal(text) != offset for text in texts()]
            self._refuse(tiny, out_of_range)
        return values, offset

    def _refuse(self, cells: Mask, reason: str) -> None:
        if cells.any():
            raise self._bad(cells, reason)

    def _bad(self, cells: Mask, reason: str) -> BadCell:
        index = int(cells.argmax())
        return BadCell(index, f"{quoted(self._cells[index])} {reason}")
