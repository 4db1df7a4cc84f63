"""Options that several commands share, and the printing of their results."""

import sys
from argparse import ArgumentParser
from collections.abc import Callable

from zbcf_theory._table import Table, printable

_FORMATS: dict[str, Callable[[Table], str]] = {
    "text": str,
    "csv": Table.to_csv,
    "latex": Table.to_latex,
    "json": Table.to_json,
}


def add_a(parser: ArgumentParser, default: tuple[float, ...] | None = (1.0,)) -> None:
    """Add -a, which leaves a list (or None, where there is no default) in `args.a`."""

    shown = f" (default: {' '.join(f'{a:g}' for a in default)})" if default else ""
    parser.add_argument(
        "-a",
        "--a",
        type=float,
        nargs="+",
        default=default,
        help=f"one or more parameters of the weight exp(-a t^2){shown}",
    )


def add_format(parser: ArgumentParser) -> None:
    """Add --format and --json, which set `args.format`."""
    group = parser.add_mutually_exclusive_group()
    group.add_argument("--format", choices=_FORMATS, default="text", help="default: text")
    group.add_argument(
        "--json", dest="format", action="store_const", const="json", help="short for --format json"
    )


def show(table: Table, form: str) -> None:
    """Print a table. Its notes go to standard error where they would spoil the format."""
    print(_FORMATS[form](table))
    if form != "text":
        for note in table.notes:
            print(printable(note), file=sys.stderr)
