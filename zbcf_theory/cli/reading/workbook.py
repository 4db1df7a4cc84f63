"""The cells of one sheet of an .xlsx workbook."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

from zbcf_theory.cli.reading.cells import FAULT, Stored, is_number
from zbcf_theory.cli.reading.grid import Grid
from zbcf_theory.cli.reading.options import (
    FILE_BYTES,
    Options,
    check_cells,
    counted,
    listed,
    quoted,
)


def workbook_grid(data: bytes, options: Options, notes: list[str]) -> Grid:
    """The sheet that was asked for, or else the first visible one that holds numbers."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            return _read(data, options, notes)
    except (MemoryError, _Refusal):
        raise
    except Exception as error:  # a damaged archive can fail in any of several libraries
        raise ValueError(f"the file is not a readable .xlsx workbook ({error})") from None


class _Refusal(ValueError):
    """A fault that is already worded for the user."""


def _read(data: bytes, options: Options, notes: list[str]) -> Grid:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never unpacks more than the size that an entry declares.
        if sum(entry.file_size for entry in archive.infolist()) > FILE_BYTES:
            raise _Refusal(
                f"the workbook unpacks to more than the limit of {FILE_BYTES // 10**6} MB: "
                "save the sheet as CSV"
            )
        if "xl/workbook.xml" not in archive.namelist():
            raise _Refusal(
                "the file is a zip archive, but not .xlsx: save the data as CSV or .xlsx"
            )
        # Programs that cannot calculate store 0 for each formula, and ask for a calculation.
        uncalculated = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")

    def load(values: bool) -> Any:
        return openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=values, keep_links=False
        )

    sheets = load(values=True).worksheets
    for sheet in _candidates(sheets, options.sheet):
        rows = _texts(sheet, lambda title: load(values=False)[title], uncalculated, options.skip)
        comments = {
            n for n, row in rows.items() if row[:1] and row[0][:2] == "# " and not any(row[1:])
        }
        data_cells = (c for row in rows.values() for c in row if is_number(c) or FAULT.fullmatch(c))
        if len(sheets) > 1 and options.sheet is None:
            if len(list(islice(data_cells, 3))) < 3:  # a cover sheet
                continue
            others = listed([quoted(other.title) for other in sheets if other is not sheet])
            notes.append(f"Read sheet {quoted(sheet.title)}. --sheet chooses among {others}.")
        if comments:
            notes.append(f"Skipped {counted(len(comments), 'comment row')}.")
        return Grid(((n, row) for n, row in rows.items() if n not in comments), None)
    names = listed([quoted(sheet.title) for sheet in sheets])
    raise _Refusal(f"no visible sheet holds three numbers; the sheets are {names}")


def _texts(
    sheet: Any, with_formulas: Callable[[str], Any], uncalculated: bool, skip: int
) -> dict[int, list[str]]:
    """The rows by their numbers. A formula without a value stands as its text."""
    from openpyxl.cell.read_only import EMPTY_CELL

    rows: dict[int, list[str]] = {}
    doubtful: set[tuple[int, int]] = set()
    for number, cells in _rows(sheet, skip):
        rows[number] = [_text(cell.value) for cell in cells]
        doubtful.update(
            (number, position)
            for position, cell in enumerate(cells)
            if cell.data_type == "n" and cell is not EMPTY_CELL
            if cell.value is None or (uncalculated and cell.value == 0)
        )
    if doubtful:  # only a second reading tells an empty cell from such a formula
        for number, cells in _rows(with_formulas(sheet.title), skip):
            for position, cell in enumerate(cells):
                if cell.data_type == "f" and (number, position) in doubtful:
                    rows[number][position] = cell.value if isinstance(cell.value, str) else "=ARRAY"
    return {number: row if any(row) else [] for number, row in rows.items()}


def _candidates(sheets: list[Any], wanted: str | None) -> list[Any]:
    if wanted is None:
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    named = [sheet for sheet in sheets if sheet.title.casefold() == wanted.casefold()]
    numbered = [sheet for position, sheet in enumerate(sheets, 1) if str(position) == wanted]
    if not named + numbered:
        names = listed([quoted(sheet.title) for sheet in sheets])
        raise _Refusal(f"there is no sheet {quoted(wanted)}; the sheets are {names}")
    return named or numbered


def _rows(sheet: Any, skip: int) -> Iterator[tuple[int, tuple[Any, ...]]]:
    sheet.reset_dimensions()  # some programs declare a size that would cut the data short
    count = 0
    for number, cells in enumerate(sheet.iter_rows(), 1):
        count += len(cells) or 1
        try:
            check_cells(count)
        except ValueError as error:
            raise _Refusal(error) from None
        if number > skip:
            yield number, cells


def _text(value: object) -> str:
    if type(value) in (int, float):  # not bool
        return Stored(value)
    return "" if value is None else str(value).strip()
