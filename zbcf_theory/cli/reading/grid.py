"""Rows of text cells, each with its place in the file."""

from array import array
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray


class Grid:
    """The rows that are not empty, held in one flat array so that a column is quick to take."""

    def __init__(
        self,
        rows: Iterable[tuple[int, Sequence[str]]],
        delimiter: str | None,
        comments: dict[int, list[str]] | None = None,
    ) -> None:
        """Take numbered rows. A workbook has no delimiter. `comments` may fill as rows are read."""
        cells: list[str] = []
        lines, empty, ends = array("i"), array("i"), array("i", [0])
        for line, row in rows:
            if any(row) or len(row) == 1:  # a lone "" is how pandas writes a missing value
                cells += row
                lines.append(line)
                ends.append(len(cells))
            else:
                empty.append(line)
        self.delimiter, self.comments = delimiter, {} if comments is None else comments
        self.lines, self.empty, self._ends = map(np.asarray, (lines, empty, ends))
        self.quotes_first_cells = False
        self.lengths = np.diff(self._ends)
        self._cells = np.fromiter(cells, dtype=object, count=len(cells))

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, index: int) -> list[str]:
        """The cells of a row."""
        return list(self._cells[self._ends[index] : self._ends[index + 1]])

    def rows(self, span: range) -> list[list[str]]:
        """The cells of several rows."""
        ends = self._ends[span.start : span.stop + 1]
        return [list(self._cells[start:stop]) for start, stop in pairwise(ends)]

    def column(self, position: int, span: range) -> NDArray[np.object_]:
        """The cells at a position in these rows; empty where a row is too short."""
        starts = self._ends[span.start : span.stop]
        cells: NDArray[np.object_] = self._cells.take(starts + position, mode="clip")
        cells[self.lengths[span.start : span.stop] <= position] = ""
        return cells

    def place(self, index: int) -> str:
        """Where a row is, as an editor or a spreadsheet counts."""
        return f"{'line' if self.delimiter else 'row'} {self.lines[index]}"

    def stood_up(self, index: int) -> "Grid":
        """The cells of one row as a single column."""
        line, row = int(self.lines[index]), self.row(index)
        while row and not row[-1]:
            row.pop()
        return Grid(((line, (cell,)) for cell in row), self.delimiter)
