"""The paper's three tables as printed, and the entries that can be recomputed exactly.

The figures in data/ are those of B. Ebner, "On combining the zero bias transform and the empirical
characteristic function to test normality", preprint of February 2020. They are only ever compared
with: no result is read from them.
"""

import csv
from importlib.resources import files

from zbcf_theory._checks import integer

__all__ = ["printed"]

_FILES = ("table1_moments.csv", "table2_quantiles.csv", "table3_power.csv")


def printed(number: int) -> list[dict[str, str]]:
    """The rows of Table 1, 2 or 3 of the paper, as text that keeps the printed digits.

    Table 1 has the moments of the limit law. Table 2 has quantiles, simulated for n = 20, 50 and
    100, and of the Pearson fit where n is "inf". Table 3 has rejection rates in percent; the
    paper's `*` is written 100.

    Examples
    --------
    >>> printed(1)[4]
    {'a': '1', 'mean': '0.7787', 'variance': '0.5430', 'skewness': '2.1780', 'kurtosis': '10.4822'}
    """
    name = _FILES[integer("the table's number", number, 1, len(_FILES)) - 1]
    text = (files(__package__) / "data" / name).read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))
