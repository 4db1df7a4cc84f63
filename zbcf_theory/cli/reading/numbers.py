"""From the cells of a column to its numbers, under the decimal mark that the file shows."""

import sys
from collections.abc import Iterator
from decimal import Context, Decimal

import numpy as np

from zbcf_theory._checks import Array
from zbcf_theory.cli.reading.cells import GROUPING, MINUS, UNITS, Stored
from zbcf_theory.cli.reading.options import Options, quoted
from zbcf_theory.cli.reading.traits import BLOCK, Cells, Mask, traits

_OTHER = {".": ",", ",": "."}
_NAME = {".": "point", ",": "comma"}
# Where the values differ by less than this share of their size, rounding each to a double would
# cost the statistic digits.
_NARROW = 1e-3


class BadCell(ValueError):
    """A cell that stops a column from being read, with its index and the reason."""

    def __init__(self, index: int, reason: str) -> None:
        super().__init__(reason)
        self.index = index


class Numbers:
    """The cells of a column, sorted into numbers, missing values and the rest."""

    def __init__(self, cells: Cells, options: Options, delimiter: str | None) -> None:
        self._cells, self._options, self._delimiter = cells, options, delimiter
        self._is = traits(cells)
        self.missing = self._is("missing")
        for text in options.missing:
            self.missing |= cells == text
        self.number = (self._is("number.") | self._is("number,")) & ~self.missing
        self.other = ~self.number & ~self.missing
        self._typed = self.number  # those that are written with the file's decimal mark
        if not delimiter:
            self._typed = self.number & [type(cell) is not Stored for cell in cells]

    def is_numeric(self) -> bool:
        """Whether at least half the values are numbers, or a spreadsheet's failures to give one."""
        numbers = np.count_nonzero(self.number | (self.other & self._is("fault")))
        return bool(numbers and 2 * numbers >= np.count_nonzero(~self.missing))

    def marks(self) -> list[str]:
        """The decimal marks that some cell cannot be read without."""
        return [mark for mark, other in _OTHER.items() if self._fails(other).any()]

    def read(self, elsewhere: set[str]) -> tuple[Array, Decimal, str]:
        """The values less an offset, the offset, and a remark on separators if there are any.

        `elsewhere` holds the decimal marks that the file's columns need.
        """
        if self.other.any():
            formula = self._cells[self.other.argmax()].startswith("=")
            advice = "is a formula without a stored value: open the workbook and save it"
            raise self._bad(self.other, advice if formula else "is not a number")
        for unit in UNITS:  # a sign such as % does not change the test, if every cell has it
            marked = self._has(unit)
            fewer = min(marked, self.number & ~marked, key=np.count_nonzero)
            self._refuse(fewer, f"is unlike the other cells in its use of {unit}")
        mark = self._options.decimal or self._choose(elsewhere)
        self._refuse(self._fails(mark), f"is not a number with a decimal {_NAME[mark]}")
        remarks = {
            "decimal commas": mark == "," and self._has(",").any(),
            "thousands separators": (self._has(_OTHER[mark]) | self._has("grouped")).any(),
        }
        return (*self._values(mark), " and ".join(filter(remarks.get, remarks)))

    def _has(self, trait: str) -> Mask:
        return self._typed & self._is(trait)

    def _fails(self, mark: str) -> Mask:
        return self._typed & ~self._is("number" + mark)

    def _choose(self, elsewhere: set[str]) -> str:
        """The decimal mark. In 1,234 and 1.234 the sign could also separate thousands."""
        points, commas = self._has("."), self._has(",")
        if own := self.marks():
            mark = max(own, key=lambda mark: np.count_nonzero(self._has(mark)))
            # Among numbers like 3.6, a 3,333 may be a slip, unless others are surely grouped.
            doubtful = self._has(_OTHER[mark])
            if not doubtful.any() or (doubtful & self._fails(_OTHER[mark])).any():
                return mark
            if self._fails(mark).any():
                return mark  # under which the reading stops at a cell
        elif len(elsewhere) == 1 and not (points.any() and commas.any()):
            return next(iter(elsewhere))
        elif commas.any():
            doubtful = commas
        elif points.any() and (self._delimiter == ";" or elsewhere or self._like_thousands(points)):
            doubtful = points
        else:
            return "."
        raise self._bad(doubtful, "is ambiguous: give --decimal point or --decimal comma")

    def _like_thousands(self, points: Mask) -> bool:
        """Whether the column is like 850, 980, 1.070: whole numbers above those with a point."""

        def digits(among: Mask) -> Iterator[int]:
            return (sum(map(str.isdigit, cell.partition(".")[0])) for cell in self._cells[among])

        return 3 >= max(digits(self._typed & ~points), default=0) > max(1, min(digits(points)))

    def _texts(self, mark: str) -> Iterator[str]:
        """The numbers as float() and Decimal() read them."""
        cells = self._cells[self.number]
        to_clean = (self._has("unusual") | self._has(_OTHER[mark]))[self.number]
        changes = dict.fromkeys(_OTHER[mark] + GROUPING + UNITS, "") | dict.fromkeys(MINUS, "-")
        for i in range(0, cells.size, BLOCK):
            block, which = cells[i : i + BLOCK].copy(), to_clean[i : i + BLOCK]
            if which.any():
                text = "\0".join(block[which].tolist())
                for old, new in (changes | {mark: "."}).items():
                    text = text.replace(old, new)
                block[which] = text.split("\0")
            yield from block.tolist()

    def _values(self, mark: str) -> tuple[Array, Decimal]:
        values, offset = np.fromiter(map(float, self._texts(mark)), dtype=float), Decimal(0)
        lost = self.number & self._is("digit")
        if not np.isfinite(values).all():
            lost[self.number] &= np.isinf(values)
        elif values.size:
            if values.max() / 2 - values.min() / 2 <= _NARROW * abs(values[0]):
                offset, subtract = Decimal(next(self._texts(mark))), Context(prec=20).subtract
                exact = (subtract(Decimal(text), offset) for text in self._texts(mark))
                values = np.fromiter(exact, dtype=float)
            if abs(values).max() >= sys.float_info.min:
                return values, offset
            lost[self.number] = [Decimal(text) != offset for text in self._texts(mark)]
        self._refuse(lost, "is beyond the range of a double: rescale the column")
        return values, offset

    def _refuse(self, cells: Mask, reason: str) -> None:
        if cells.any():
            raise self._bad(cells, reason)

    def _bad(self, cells: Mask, reason: str) -> BadCell:
        index = int(cells.argmax())
        return BadCell(index, f"{quoted(self._cells[index])} {reason}")
