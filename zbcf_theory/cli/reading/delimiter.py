"""Decide what separates the columns of a text file."""

import csv
import re
from collections.abc import Mapping

from zbcf_theory.cli.reading.cells import is_missing, is_number, is_word
from zbcf_theory.cli.reading.options import UNDIVIDED, Options, quoted


def padding(delimiter: str) -> str:
    """What means nothing at either end of a line."""
    return " \n" + "\t;".replace(delimiter, "")


def split(line: str, delimiter: str) -> list[str]:
    """The cells of one line, however it is quoted."""
    lines = [(line.replace("\t", " ") if delimiter == " " else line).strip(padding(delimiter))]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    return [cell.strip() for cell in next(reader)]


def find_delimiter(lines: Mapping[int, str], options: Options) -> str:
    """The delimiter of these numbered lines, the first of a file without its comments.

    A line votes for each character that cuts a number out of it. Tabs, semicolons and bars are
    never part of a number, so they come first. A comma or a blank may be, and needs a closer look.
    """

    def cuts_out_a_number(line: str, delimiter: str) -> bool:
        cells = split(line, delimiter)
        return (len(cells) > 1 or delimiter == UNDIVIDED) and any(map(is_number, cells))

    votes = {
        delimiter: [n for n, line in lines.items() if cuts_out_a_number(line, delimiter)]
        for delimiter in "\t;|, " + UNDIVIDED
    }
    for delimiter in "\t;,":  # under a header, one column may go on long after the others
        rows = [split(line, delimiter) for n, line in lines.items() if n not in votes[UNDIVIDED]]
        if len(rows) > 2 and all(len(row) > 1 for row in rows) and votes[UNDIVIDED]:
            headed = all(is_word(cell, options) for cell in rows[0])
            if headed and votes[delimiter] == list(lines)[1 : len(rows)]:
                return delimiter
    enough = max(1, max(map(len, votes.values())) / 2)
    for delimiter in "\t;|":
        rows = [list(filter(None, split(line, delimiter))) for line in lines.values()]
        # A tab that follows a comma or a semicolon only aligns the columns.
        divides = any(len(row) > 1 and not row[0].endswith((",", ";")) for row in rows)
        if len(votes[delimiter]) >= enough and (divides or delimiter == "|"):
            return delimiter
    for n in votes[","]:
        parts = re.split(r",\s+|,$", lines[n].strip())
        if any(parts[1:]) and all(map(is_number, filter(None, parts))) and "," in "".join(parts):
            raise ValueError(
                f"line {n}: {quoted(lines[n].strip())} is ambiguous: give --delimiter comma if "
                "every comma separates two values, or else separate them with semicolons"
            )
    for delimiter in ", ":
        inside = [n for n in votes[delimiter] if _within_numbers(lines[n], delimiter, options)]
        if 2 * len(inside) > len(votes[delimiter]):
            if _separates(delimiter, lines, inside, votes, options):
                return delimiter
        elif len(votes[delimiter]) >= enough:
            return delimiter
    return UNDIVIDED if votes[UNDIVIDED] or not any("," in line for line in lines.values()) else ","


def _within_numbers(line: str, delimiter: str, options: Options) -> bool:
    """Whether each comma, or each blank, of the line could be part of a number."""
    line = line.strip(padding(UNDIVIDED))
    parts = [part for part in line.split() if "," in part] if delimiter == "," else [line]
    return all(is_number(part, options.decimal) for part in parts)


def _separates(
    delimiter: str,
    lines: Mapping[int, str],
    inside: list[int],
    votes: Mapping[str, list[int]],
    options: Options,
) -> bool:
    """Whether lines such as `3,6` or `1 234` (those `inside`) hold two cells, and not one."""
    rows = {n: split(lines[n], delimiter) for n in votes[delimiter]}
    whole = set(votes[UNDIVIDED])
    comma = delimiter == ","
    in_blanks = [n for n in inside if n not in whole and all(map(is_number, lines[n].split()))]
    if comma and (options.decimal == "," or 2 * len(in_blanks) > len(inside)):
        return False  # 3,6 1,8
    if lines[inside[0]].strip() == ",0":
        return True  # the header of a pandas Series
    if len(whole) == 1 and whole == set(inside) and max(whole) >= max(votes[" "], default=0):
        return True  # a list on one line

    first = min([*inside, *whole])
    earlier = {n: split(line, delimiter) for n, line in lines.items() if n < first}
    worded = [n for n, row in earlier.items() if any(is_word(cell, options) for cell in row)]
    above = max(worded) if worded and options.header is not False else 0
    names = earlier.get(above, [])
    undivided = whole - set(rows)
    last_cells = [rows[n][-1] for n in inside]
    zero_padded = any(re.match(r"0\d", cell) for cell in last_cells)  # 3,05 or 1 070
    counts_rows = len(inside) > 3 and all(
        rows[n][0] == str(i + (rows[inside[0]][0] != "0")) for i, n in enumerate(inside)
    )
    surely_divided = any(
        all(is_number(cell) or is_missing(cell, options) for cell in row)
        for n, row in rows.items()
        if n not in inside
    )

    if comma and len(names) > 1 and ", " not in lines[above]:  # x,y but not: Length, cm
        return not _within_numbers(lines[above], ",", options)
    if comma and len(votes[" "]) > 2 * len(rows):
        return False  # a few commas, among columns split by blanks
    one_name = len(names) == 1 and above + 1 in lines
    if one_name and not counts_rows and (not surely_divided or (comma and " " not in names[0])):
        return False
    if surely_divided or (counts_rows and (not comma or len(names) > 1)):
        return True
    # Numbers that lose their comma when they are whole have lost their trailing zeros too.
    shortened = len(undivided) > 1 and not (comma and any(c.endswith("0") for c in last_cells))
    if zero_padded or (comma and options.decimal) or (shortened and len(names) < 2):
        return False
    raise ValueError(
        f"line {inside[0]}: {quoted(lines[inside[0]].strip())} is ambiguous: give --delimiter "
        + (
            "comma if the comma separates columns, --decimal comma if it is a decimal mark, "
            "or --decimal point if it separates thousands"
            if comma
            else "space if the blank separates columns, or --delimiter none if it separates "
            "thousands"
        )
    )
