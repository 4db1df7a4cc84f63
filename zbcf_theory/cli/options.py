"""Options that several commands share, and the printing of their results."""

import math
import sys
from argparse import Action, ArgumentParser, Namespace
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from zbcf_theory._table import Table, printable

_FORMATS: dict[str, Callable[[Table], str]] = {
    "text": str,
    "csv": Table.to_csv,
    "latex": Table.to_latex,
    "json": Table.to_json,
}


class Number(float):
    """A float that remembers the decimal it was typed as."""

    def __init__(self, text: str) -> None:
        self.exact = Decimal(text)


class Gather(Action):
    """Like "extend", but the first use replaces the default."""

    def __call__(self, parser: Any, args: Namespace, values: Any, flag: Any = None) -> None:
        earlier = getattr(args, self.dest)
        setattr(args, self.dest, [*([] if earlier is self.default else earlier), *values])


def add_a(parser: ArgumentParser, default: tuple[float, ...] | None = (1.0,)) -> None:
    """Add -a, which leaves a list (or None, where there is no default) in `args.a`."""

    shown = f" (default: {' '.join(f'{a:g}' for a in default)})" if default else ""
    parser.add_argument(
        "-a",
        "--a",
        type=Number,
        nargs="+",
        action=Gather,
        default=default and [Number(repr(a)) for a in default],
        help=f"one or more parameters of the weight exp(-a t^2){shown}",
    )


def add_format(parser: ArgumentParser) -> None:
    """Add --format and --json, which set `args.format`."""
    group = parser.add_mutually_exclusive_group()
    group.add_argument("--format", choices=_FORMATS, default="text", help="default: text")
    group.add_argument(
        "--json", dest="format", action="store_const", const="json", help="short for --format json"
    )


def add_plot(parser: ArgumentParser, what: str) -> None:
    """Add --plot, which sets `args.plot`."""
    parser.add_argument("--plot", metavar="FILE", help=f"draw {what} (.png, .pdf or .svg)")


def show(table: Table, form: str) -> None:
    """Print a table. Its notes go to standard error where they would spoil the format."""
    print(_FORMATS[form](table))
    if form != "text":
        for note in table.notes:
            print(printable(note), file=sys.stderr)


def probability_text(log_p: float, digits: int = 6) -> str:
    """A probability from its natural log, however far below a double it lies."""
    if log_p > -700 or not math.isfinite(log_p):
        return f"{math.exp(log_p):.{digits}g}"
    # The log is good to a relative 1e-11, which leaves fewer digits the larger it is.
    digits = min(digits, math.floor(11 - math.log10(-log_p)))
    if digits < 1:
        return f"exp({log_p:.10g})"
    exponent, fraction = divmod(log_p / math.log(10), 1)
    mantissa, carry = f"{10**fraction:.{digits - 1}e}".split("e")
    return f"{mantissa}e{int(exponent) + int(carry)}"
