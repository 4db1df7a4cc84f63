"""Find the table in a grid: its header, its rows of data, and what stands above and below."""

import re
from dataclasses import dataclass

import numpy as np

from zbcf_theory.cli.reading.cells import is_number, is_word
from zbcf_theory.cli.reading.grid import Grid
from zbcf_theory.cli.reading.header import Top
from zbcf_theory.cli.reading.options import COLUMNS, SAMPLE, Options, counted, quoted
from zbcf_theory.cli.reading.summaries import refuse_summary_labels

_CREDIT = re.compile(r"(?i)(source|note|quelle)s? ?:")
_ROW_NAMES = re.compile(r"|Unnamed: 0(\.\d+)?|\.\.\.1|rownames|row\.names")  # pandas and R


@dataclass(frozen=True)
class Layout:
    """Where the data are. There is one name, possibly empty, for each column."""

    grid: Grid
    body: range
    names: list[str]
    row_names: int | None  # the position of the column that only labels the rows


def find_layout(grid: Grid, options: Options, notes: list[str]) -> Layout:
    """Tell the rows of data from titles, the header and a footer."""
    span = range(max(0, len(grid) - (options.skip_footer or 0)))
    if not span:
        raise ValueError("the file holds no data")
    if _is_one_line(grid, span, options):
        return _one_line(grid, span, options, notes)
    if grid.lengths.max() > COLUMNS:
        raise ValueError(f"the file has more columns than the limit of {COLUMNS:,}")

    top = Top(grid, span[:SAMPLE], options)
    names, start = top.header(notes)
    body = _without_footer(grid, span[start:], top, options, notes)
    if not body:
        raise ValueError("the file has no rows of data below its header")
    refuse_summary_labels(grid, body, options)
    width = len(names) or top.width
    _refuse_long_rows(grid, body, width)
    lines = grid.lines[body.start : body.stop]
    if empty := np.count_nonzero((lines[0] < grid.empty) & (grid.empty < lines[-1])):
        notes.append(f"Skipped {counted(int(empty), 'empty row')}.")

    first = top.used[0]
    labels = len(top.used) > 1 and any(names[first + 1 :]) and _ROW_NAMES.fullmatch(names[first])
    return Layout(grid, body, names or [""] * width, first if labels else None)


def _is_one_line(grid: Grid, span: range, options: Options) -> bool:
    """Whether all the numbers are in the last row, with no header as wide as it above."""
    if len(span) > SAMPLE or (width := grid.lengths[span[-1]]) < 3:
        return False
    return any(map(is_number, grid.row(span[-1]))) and all(
        length < width - 1 and _is_prose(grid.row(index), options)
        for index, length in enumerate(grid.lengths[: span[-1]])
    )


def _one_line(grid: Grid, span: range, options: Options, notes: list[str]) -> Layout:
    column = grid.stood_up(span[-1])
    above = list(filter(None, grid.row(span[-2]))) if len(span) > 1 else []
    name = " ".join(above)
    labelled = options.header is not False and not name and is_word(column.row(0)[0], options)
    if labelled or (options.header and not name):
        name, labelled = column.row(0)[0], True
    notes.append(f"Read the cells of {column.place(0)} as one sample.")
    return Layout(column, range(labelled, len(column)), [name], None)


def _is_prose(row: list[str], options: Options) -> bool:
    words = sum(is_word(cell, options) for cell in row[:SAMPLE])
    return words > sum(map(is_number, row[:SAMPLE]))


def _without_footer(grid: Grid, body: range, top: Top, options: Options, notes: list[str]) -> range:
    """Leave out sentences under the table."""
    stop = len(body)
    while stop > 1 and len(body) - stop < SAMPLE:
        row = grid.row(body[stop - 1])
        filled = list(filter(None, row))
        apart = len(filled) == 1 or len(row) != top.width
        text = " ".join(filled)
        sentence = " " in text and _is_prose(row, options) and is_word(filled[0], options)
        has_data = grid.delimiter != " " and any(map(is_number, row))
        if not (apart and sentence and not has_data) and not _CREDIT.match(row[0]):
            break
        stop -= 1
    # In a single column, only an empty line tells a footer from a bad last cell.
    while len(top.used) == 1 and stop < len(body):
        if grid.lines[body[stop]] > grid.lines[body[stop - 1]] + 1:
            break
        stop += 1
    if stop < len(body):
        text = quoted(" ".join(filter(None, grid.row(body[stop]))))
        notes.append(f"Skipped the text from {grid.place(body[stop])} on: {text}.")
    return body[:stop]


def _refuse_long_rows(grid: Grid, body: range, width: int) -> None:
    for index in map(
        body.__getitem__, np.flatnonzero(grid.lengths[body.start : body.stop] > width)
    ):
        if any(grid.row(index)[width:]):
            raise ValueError(ragged(grid, body, index, width))


def ragged(grid: Grid, body: range, index: int, width: int) -> str:
    """The message for a row whose cells cannot be matched with the columns."""
    text = quoted((grid.delimiter or ",").join(grid.row(index)))
    return (
        f"{grid.place(index)} has {counted(grid.lengths[index], 'cell')}, but the table has "
        f"{counted(width, 'column')}: {text}; mend the row, or give --delimiter"
        + f"; if it is above the table, give --skip {grid.lines[index]}" * (index == body[0])
        + f"; if it is a footer, give --skip-footer {len(grid) - index}" * (index == body[-1])
    )
