"""Read samples from the files that people save. docs/files.md gives the rules.

Bytes become a grid of text cells (decoding, delimiter and text, or workbook), the grid a header and
rows of data (layout, header, summaries), and each column numbers (columns, numbers). What is left
out or assumed is told in a note, and what can be read in two ways is an error that names an option.
"""

from collections.abc import Sequence
from typing import IO

from zbcf_theory.cli.reading.columns import Column, numeric_columns
from zbcf_theory.cli.reading.decoding import read_limited, to_utf8
from zbcf_theory.cli.reading.layout import find_layout
from zbcf_theory.cli.reading.options import Options
from zbcf_theory.cli.reading.text import text_grid
from zbcf_theory.cli.reading.workbook import workbook_grid

__all__ = ["Column", "Options", "read_columns"]


def read_columns(
    file: IO[bytes], wanted: Sequence[str], options: Options
) -> tuple[list[Column], list[str]]:
    """The wanted columns of a file, or all its numeric ones, and notes on how it was read."""
    notes: list[str] = []
    data = read_limited(file)
    if data.startswith(b"PK\x03\x04"):  # a zip archive
        grid = workbook_grid(data, options, notes)
    elif options.sheet is not None:
        raise ValueError("--sheet is for .xlsx workbooks, and this is not one")
    else:
        data = to_utf8(data, options.encoding, notes)
        grid = text_grid(data, options, notes)
    del data
    return numeric_columns(find_layout(grid, options, notes), wanted, options, notes), notes
