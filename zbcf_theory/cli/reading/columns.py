"""Choose the columns to test, and read them."""

import math
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from zbcf_theory._checks import Array
from zbcf_theory.cli.reading.layout import Layout, ragged
from zbcf_theory.cli.reading.numbers import BadCell, Numbers
from zbcf_theory.cli.reading.options import SAMPLE, Options, listed, quoted
from zbcf_theory.cli.reading.summaries import Tail, refuse_summary_values


@dataclass(frozen=True)
class Column:
    """A sample. The file holds `offset + values`; the offset is 0 unless it saves digits."""

    name: str
    values: Array
    offset: Decimal
    missing: int


def numeric_columns(
    layout: Layout, wanted: Sequence[str], options: Options, notes: list[str]
) -> list[Column]:
    """The wanted columns, or else all that hold numbers, but for the row names."""
    grid, body, labels = layout.grid, layout.body, _labels(layout.names)
    starts = (
        Numbers(grid.column(j, body[:SAMPLE]), options, grid.delimiter) for j in range(len(labels))
    )
    needs = {j: start.marks() for j, start in enumerate(starts) if start.is_numeric()}
    marks = {mark for needed in needs.values() for mark in needed}

    columns: list[Column] = []
    tails: list[Tail] = []
    skipped: list[str] = []
    remarks: dict[str, list[str]] = {}
    positions = [_position(name, layout.names, labels, notes) for name in wanted]
    for position in dict.fromkeys(positions or range(len(labels))):
        label = quoted(labels[position])
        called = f"column {label if layout.names[position] else position + 1}"
        if position == layout.row_names:
            notes.append(
                f"Column {position + 1} holds row names" + (": skipped.", ".")[bool(wanted)]
            )
            if not wanted:
                continue
        cells = grid.column(position, body)
        numbers = Numbers(cells, options, grid.delimiter)
        if not wanted and not numbers.is_numeric():
            if numbers.other.any():
                count = numbers.number.sum()
                some = f"; {count:,} of {cells.size:,} cells are numbers" if count else ""
                first = int(numbers.other.argmax())
                skipped.append(f"{label} ({grid.place(body[first])}: {quoted(cells[first])}{some})")
            elif layout.names[position]:
                skipped.append(f"{label} (no values)")
            continue
        _check_short_rows(layout, max([position, *needs]) + 1, bool(wanted), notes)
        try:
            values, offset, remark = numbers.read(marks)
        except BadCell as error:
            raise ValueError(_located(error, cells[error.index], layout, called)) from None
        if remark:
            remarks.setdefault(remark, []).append(label)
        if not offset and _ends_in_its_sum(values):
            notes.append(f"The last value of {label} is the sum of the rest: see --skip-footer.")
        columns.append(Column(labels[position], values, offset, int(numbers.missing.sum())))
        tails.append(Tail(values, float(offset), numbers.number))

    refuse_summary_values(grid, body, tails, options)
    if not columns:
        raise ValueError("no column holds numbers" + f": {listed(skipped, 3)}" * bool(skipped))
    notes += [f"Read with {remark}: {listed(names)}." for remark, names in remarks.items()]
    if skipped:
        notes.append(f"Skipped as not numeric: {', '.join(skipped)}.")
    return columns


def _check_short_rows(layout: Layout, width: int, chosen: bool, notes: list[str]) -> None:
    """A short row may lack any of its cells, so those that it has may be in the wrong columns."""
    grid, body = layout.grid, layout.body
    lengths = np.minimum(grid.lengths[body.start : body.stop], width)
    if not grid.delimiter or lengths.min() == width:
        return
    index = body[np.argmax(lengths < width)]
    # Columns of unequal length only shorten the rows. Blanks would hide which column has ended.
    uneven = grid.delimiter != " " and index > body[0] and (np.diff(lengths) <= 0).all()
    if not (uneven and chosen):
        hint = "; if the last columns are shorter, choose with --column" * bool(uneven)
        raise ValueError(ragged(grid, body, index, len(layout.names)) + hint)
    note = f"Took the short rows from {grid.place(index)} on to lack their last cells."
    notes += [note] * (note not in notes)


def _labels(names: list[str]) -> list[str]:
    """A name for each column that tells it from the others."""
    counts = Counter(names)
    return [
        f"column {j}" if not name else f"{name} (column {j})" if counts[name] > 1 else name
        for j, name in enumerate(names, 1)
    ]


def _position(wanted: str, names: list[str], labels: list[str], notes: list[str]) -> int:
    """The column with this name, or this name in another case, or at this position."""

    def folded(text: str) -> str:
        return " ".join(unicodedata.normalize("NFKC", text).casefold().split())

    numbered = [j for j in range(len(names)) if str(j + 1) == wanted]
    exact = [j for j, label in enumerate(labels) if label == wanted]
    alike = [j for j, name in enumerate(names) if name and folded(name) == folded(wanted)]
    found = exact or alike or numbered
    if not found:
        known = listed([quoted(label) for label in labels], 20)
        raise ValueError(f"there is no column {quoted(wanted)}; the columns are {known}")
    if len(found) > 1:
        places = listed([str(j + 1) for j in found])
        raise ValueError(f"{quoted(wanted)} names the columns {places}: give --column a position")
    if numbered and numbered != found:
        notes.append(f"Took {wanted} as a name, that of column {found[0] + 1}, not as a position.")
    return found[0]


def _located(error: BadCell, cell: str, layout: Layout, label: str) -> str:
    """The message for a bad cell, with its place and the option that may help there."""
    grid, index = layout.grid, layout.body[error.index]
    place = grid.place(index)
    hint = ""
    if str(error).endswith("is not a number"):
        hint = f"; if it marks a missing value, give --missing={quoted(cell)}"
        if len(layout.body) > 1 and grid.lines[0] == grid.lines[-1]:
            place += f", cell {index + 1}"
        elif error.index == 0:
            above = grid.lines[index] - 1
            hint += "; if it is a name, give --header" + f" --skip {above}" * bool(above)
        elif index == layout.body[-1]:
            hint += f"; if it is a footer, give --skip-footer {len(grid) - index}"
    return f"{place}, {label}: {error}{hint}"


def _ends_in_its_sum(values: Array) -> bool:
    with np.errstate(all="ignore"):
        return values.size > 4 and values[-1] != 0 and math.isclose(values[:-1].sum(), values[-1])
