"""The cells of one sheet of an .xlsx workbook."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from zbcf_theory.cli.reading.cells import Stored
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
    """The sheet that was asked for, or else the first visible one that is not empty."""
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
        rows, doubtful, comments = {}, [], 0
        for number, cells in _rows(sheet, options.skip):
            row = [_text(cell.value) for cell in cells]
            if row and row[0].startswith("# ") and not any(row[1:]):
                comments += 1
                continue
            rows[number] = row
            doubtful += [
                (number, position)
                for position, cell in enumerate(cells)
                if cell.data_type == "n"
                and cell is not openpyxl.cell.read_only.EMPTY_CELL
                and (cell.value is None or (uncalculated and cell.value == 0))
            ]
        if doubtful:  # only a second reading tells an empty cell from a formula without a value
            formulas = {
                (number, position): cell.value if isinstance(cell.value, str) else "=ARRAY()"
                for number, cells in _rows(load(values=False)[sheet.title], options.skip)
                for position, cell in enumerate(cells)
                if cell.data_type == "f"
            }
            for number, position in formulas.keys() & doubtful:
                rows[number][position] = formulas[number, position]
        if grid := Grid(((number, row if any(row) else ()) for number, row in rows.items()), None):
            if options.sheet is None and len(sheets) > 1:
                others = listed([quoted(other.title) for other in sheets if other is not sheet])
                notes.append(f"Read sheet {quoted(sheet.title)}. --sheet chooses among {others}.")
            if comments:
                notes.append(f"Skipped {counted(comments, 'comment row')}.")
            return grid
    raise _Refusal("the sheet is empty")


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
