"""Cut text into rows and cells."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from zbcf_theory.cli.reading.cells import FAULT, is_number
from zbcf_theory.cli.reading.delimiter import find_delimiter, padding, split
from zbcf_theory.cli.reading.grid import Grid
from zbcf_theory.cli.reading.options import SAMPLE, Options, check_cells, counted, listed

_DECLARATION = re.compile(rb'"?sep=([ -~\t])"?\n')  # Excel's way to name the delimiter
_RULE = re.compile(r"[-=+|: \t]*(?:---|===)[-=+|: \t]*|```\w*")  # as in Markdown
_MARKUP = ("#", "--", "==", "+-", "|", "`")  # how a comment or a rule can start
_LOOK = 2000  # characters of a line that are enough to judge it


def text_grid(data: bytes, options: Options, notes: list[str]) -> Grid:
    """The cells of UTF-8 text."""
    declared = _DECLARATION.match(data)
    skip = max(options.skip, bool(declared))
    breaks = data.count(b"\n")
    check_cells(breaks)
    delimiter = options.delimiter or (declared[1].decode() if declared else None)
    if delimiter is None:
        sample = (
            (number, line[:_LOOK])
            for number, line in _lines(data, skip)
            if line.strip() and not _is_comment(line, ",;\t|")
        )
        delimiter = find_delimiter(dict(islice(sample, SAMPLE)), options)

    if delimiter == " ":
        ink = np.frombuffer(data, np.uint8) > ord(" ")
        check_cells(int(np.count_nonzero(ink[1:] > ink[:-1])))
        del ink
    else:
        check_cells(breaks + data.count(delimiter.encode()))
    comments: dict[int, list[str]] = {}
    grid = Grid(_records(_lines(data, skip), delimiter, comments), delimiter, comments)
    grid.quotes_first_cells = 2 * data.count(b'\n"') >= breaks
    if comments:
        where = listed([str(number) for number in islice(comments, 5)]) + ", ..." * (
            len(comments) > 5
        )
        notes.append(f"Skipped {counted(len(comments), 'comment')}, in line {where}.")
    return grid


def _lines(data: bytes, skip: int) -> Iterator[tuple[int, str]]:
    return islice(enumerate(map(bytes.decode, io.BytesIO(data)), 1), skip, None)


def _is_comment(line: str, delimiters: str, below_number: bool = False) -> bool:
    """Whether this is a rule, or starts with # and is neither #N/A nor a row such as `#1,5.3`.

    Under a lone number, ##### is how a spreadsheet shows one that is too wide.
    """
    line = line[:_LOOK].strip()
    if not line.startswith("#"):
        return bool(_RULE.fullmatch(line))
    if line[1:2].isspace() or (not line.strip("#") and not below_number):
        return True
    for first, *rest in (split(line, delimiter) for delimiter in delimiters + " " * (" " in line)):
        if first.upper() == "#N/A" or FAULT.fullmatch(first) or (first == "#" and rest):
            return False
    return not any(any(map(is_number, split(line, delimiter)[1:])) for delimiter in delimiters)


def _records(
    lines: Iterator[tuple[int, str]], delimiter: str, comments: dict[int, list[str]]
) -> Iterator[tuple[int, list[str]]]:
    """The cells of each record and the line on which it starts. Comments are set aside."""
    read_quoted, around = _quoted_reader(lines, delimiter), padding(delimiter)
    line = ""
    for number, raw in lines:
        above, line = line, (raw.replace("\t", " ") if delimiter == " " else raw).strip(around)
        if not line:
            yield number, []
        elif line.startswith(_MARKUP) and _is_comment(line, delimiter, is_number(above)):
            names = split(line[:_LOOK].lstrip("# "), delimiter) if number < SAMPLE else []
            comments[number] = names
        elif '"' in line:
            yield number, read_quoted(number, line)
        elif delimiter == " ":
            yield number, [cell.strip() for cell in line.split(" ") if cell]
        else:
            yield number, [*map(str.strip, line.split(delimiter))]


def _quoted_reader(
    lines: Iterator[tuple[int, str]], delimiter: str
) -> Callable[[int, str], list[str]]:
    """A reader of records with quotes. It takes further lines for as long as a quote is open."""
    padded_quote = re.compile(rf'" +(?={re.escape(delimiter)})')
    first: list[str] = []
    further: list[str] = []

    def feed() -> Iterator[str]:
        while True:
            if first:
                yield first.pop()
            elif more := next(lines, None):
                further.append(more[1])
                yield more[1]
            else:
                return

    reader = csv.reader(feed(), delimiter=delimiter, skipinitialspace=True, strict=True)

    def read(number: int, line: str) -> list[str]:
        first.append((padded_quote.sub('"', line) if '" ' in line else line) + "\n")
        further.clear()
        try:
            row = next(reader)
        except csv.Error as error:
            raise ValueError(
                f"line {number}: a quotation mark is out of place ({error}); "
                f"if the line is a title, give --skip {number}"
            ) from None
        # Two stray quotes, such as ditto marks, would make one cell of all the rows between them.
        if further and all(
            part.count(delimiter) >= len(row) - 1
            and any(map(is_number, part[:_LOOK].replace('"', "").strip().split(delimiter)))
            for part in (line, *further)
        ):
            raise ValueError(f"line {number}: a stray quotation mark joins this row to the next")
        return [*map(str.strip, row)]

    return read
