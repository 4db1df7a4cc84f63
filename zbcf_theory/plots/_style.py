"""What the plots share: their Axes, their colours, and text that is never typeset."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from zbcf_theory._table import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.text import Text

# The palette of Okabe and Ito, for colour-blind readers, without its pale yellow.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
BLUE, RED = COLOURS[:2]
SHADE = "0.85"

_DASHES = ("-", "--", "-.", ":")
_MARKERS = "os^DvPX<>"
_LONGEST_NAME = 40


def axes(ax: Axes | None) -> Axes:
    """The given Axes, or those of a new figure. Only the latter needs pyplot."""
    if ax is None:
        from matplotlib import pyplot

        return pyplot.subplots(layout="constrained")[1]
    from matplotlib.axes import Axes

    if not isinstance(ax, Axes):
        raise ValueError(f"ax must be one Matplotlib Axes, not {type(ax).__name__}")
    return ax


def line(i: int) -> dict[str, Any]:
    """The look of curve number i. Colour alone never tells two curves apart."""
    return {"color": COLOURS[i % len(COLOURS)], "linestyle": _DASHES[i % len(_DASHES)]}


def marker(i: int) -> dict[str, Any]:
    """The look of the points of series number i."""
    return {"color": COLOURS[i % len(COLOURS)], "marker": _MARKERS[i % len(_MARKERS)], "ms": 4.5}


def plain(name: str) -> str:
    """A name on one line. A long one loses its middle."""
    name, half = printable(name), _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[: half - 1]}…{name[-half:]}"


def write(text: Text, name: str) -> None:
    """Show a user's name for something letter for letter."""
    text.set(text=plain(name), parse_math=False, usetex=False)


def legend(ax: Axes, **options: Any) -> None:
    """A legend of the labelled artists."""
    ax.legend(fontsize="small", **options)


def named_legend(ax: Axes, handles: Sequence[Any], names: Sequence[str], **options: Any) -> None:
    """A legend of a user's names, of which Matplotlib would drop any that start with `_`."""
    box = ax.legend(handles, [" "] * len(handles), fontsize="small", **options)
    for text, name in zip(box.get_texts(), names, strict=True):
        write(text, name)


def headroom(ax: Axes, lines: int) -> None:
    """Leave room above the data for a legend of so many lines."""
    low, high = ax.get_ylim()
    ax.set_ylim(low, high + (high - low) * min(lines, 10) / 10)
