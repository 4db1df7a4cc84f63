"""Refuse rows of totals, means and the like under a table, by their labels or by their values."""

import re
from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple, NoReturn

import numpy as np

from zbcf_theory._checks import Array
from zbcf_theory.cli.reading.cells import is_missing, is_number
from zbcf_theory.cli.reading.grid import Grid
from zbcf_theory.cli.reading.options import SAMPLE, Options, quoted
from zbcf_theory.cli.reading.traits import Mask

_Statistics = Callable[[Array], list[Any]]

_ROWS = _COLUMNS = 10  # how many last rows are examined, and in how many columns
# The greatest chance of a coincidence at which a value counts as evidence: in rows that are set
# off from the table, and in any others.
_SET_OFF, _ANYWHERE = 0.05, 1e-4

_SUMMARY = re.compile(
    r"(?i)(grand |sub|overall |sample |column )?(totals?|sum|summe|gesamt|mean|average|avg"
    r"|mittelwert|median|st\.? ?(dev|err)|std(dev|err)?|standard ?(dev|err|abw)\w*|variance"
    r"|minimum|maximum)\b.*"
)
# Labels that may also be a state, a country or a person, and what else they would stand for.
_SHORT: dict[str, _Statistics] = {
    "sd": lambda x: [x.std(), x.std(ddof=1)],
    "var": lambda x: [x.var(), x.var(ddof=1)],
    **dict.fromkeys(["se", "sem"], lambda x: [x.std(ddof=k) / x.size**0.5 for k in (0, 1)]),
    **dict.fromkeys(["n", "count"], lambda x: [x.size]),
    "min": lambda x: [x.min()],
    "max": lambda x: [x.max()],
    "range": lambda x: [np.ptp(x)],
}


class Tail(NamedTuple):
    """The values of a column less an offset, and which rows of the table have one."""

    values: Array
    offset: float
    present: Mask


def refuse_summary_labels(grid: Grid, body: range, options: Options) -> None:
    """Refuse a last row labelled `Total`, or `SD` under labels like `17` or `s17`."""
    if options.skip_footer is not None:
        return
    labels = _labels(grid, body, options)
    numbered = 2 * sum(any(map(str.isdigit, label)) for label in labels.values()) > len(
        body[-SAMPLE:]
    )
    for index in body[1:][-_ROWS:]:
        label = labels.get(index, "")
        if _SUMMARY.fullmatch(label) or (numbered and _key(label) in _SHORT):
            _refuse(grid, index, quoted(label))


def refuse_summary_values(grid: Grid, body: range, tails: list[Tail], options: Options) -> None:
    """Refuse last rows that hold the mean, the sum or the like of the rows above them."""
    if options.skip_footer is not None:
        return
    labels = _labels(grid, body, options)
    gaps = [
        line for line in grid.empty[-SAMPLE:] if grid.lines[body[0]] < line < grid.lines[body[-1]]
    ]
    for start in range(max(3, len(body) - _ROWS), len(body)):
        row, above = grid.row(body[start]), grid.row(body[start - 1])
        key = _key(labels.get(body[start], ""))
        lines = grid.lines[body[start - 1]], grid.lines[body[start]]
        parted = bool(gaps) and lines[0] < gaps[0] <= gaps[-1] < lines[1]
        unlabelled = not row[0] and bool(above[0]) and not is_number(above[0])
        rows = range(start, len(body) if parted or unlabelled else start + 1)
        chance = _SET_OFF / len(rows) if parted or unlabelled else _ANYWHERE
        trials: list[tuple[int, _Statistics, float]] = [(i, _usual, chance) for i in rows]
        if key in _SHORT:
            trials.append((start, _SHORT[key], np.inf))
        for i, statistics, bound in trials:
            filled = [tail for tail in tails[:_COLUMNS] if tail.present[i]]
            if 2 * sum(_holds(tail, start, i, statistics, bound) for tail in filled) > len(filled):
                _refuse(grid, body[start], quoted((grid.delimiter or ",").join(row)))


def _usual(x: Array) -> list[Any]:
    return [x.mean(), x.sum(), x.std(), x.std(ddof=1)]


def _holds(tail: Tail, start: int, row: int, statistics: _Statistics, chance: float) -> bool:
    """Whether a row's value is, to its last digit, a statistic of the rows before `start`."""
    x = tail.values[: np.count_nonzero(tail.present[:start])] + tail.offset
    value = float(tail.values[np.count_nonzero(tail.present[:row])]) + tail.offset
    if x.size < 3 or not np.isfinite(value):
        return False
    places = -int(Decimal(f"{value:.12g}").normalize().as_tuple().exponent)
    unit = max(10.0 ** -max(places, 0), 1e-11 * abs(value))  # a sum is not good to all 16 digits
    with np.errstate(all="ignore"):
        # An observation falls within one unit of a given point with a chance below unit / spread.
        spread = max(x.std(), abs(value - x.mean()))
        matches = any(abs(value - known) <= unit / 2 for known in statistics(x))
        finer = places > 0 and np.array_equal(x, x.round(places - 1))  # than any observation
        return bool(matches and (finer or unit < chance * spread))


def _labels(grid: Grid, body: range, options: Options) -> dict[int, str]:
    """The labels of the last rows. One that recurs, like "total" beside "free", is a category."""
    labels = {index: _label(grid.row(index), options) for index in body[-SAMPLE:]}
    counts = Counter(labels.values())
    return {index: label for index, label in labels.items() if counts[label] == 1}


def _label(row: list[str], options: Options) -> str:
    """The first cell of a row that holds anything, or the word that follows a row number."""
    cells = [cell for cell in row[:SAMPLE] if not is_missing(cell, options)] or [""]
    return cells[len(cells) > 2 and cells[0].isdigit() and not is_number(cells[1])]


def _key(label: str) -> str:
    """`S.D. (cm):` as `sd`."""
    return re.sub(r"\(.*|[ .:=]", "", label).lower()


def _refuse(grid: Grid, index: int, what: str) -> NoReturn:
    raise ValueError(
        f"{grid.place(index)}: {what} looks like a summary, not an observation: "
        f"give --skip-footer {len(grid) - index} to leave it out, or --skip-footer 0"
    )
