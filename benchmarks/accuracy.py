"""The largest relative error of each quantity. It prints the table of docs/accuracy.md.

One column is against the tables in tests/reference. The other is between two routes, at random a.
"""

import csv
import math
from collections import defaultdict
from importlib.resources import files
from pathlib import Path

import mpmath
import numpy as np

import zbcf_theory as zb

mpmath.mp.dps = 40
CONTRACT = {
    "Eigenvalues, Hermite": 1e-12,
    "Eigenvalues, Nyström": 1e-10,
    "Cumulants": 1e-13,
    "`sf`": 1e-11,
    "`cdf`": 1e-11,
    "`pdf`": 1e-11,
    "`logsf`, `logpdf` beyond underflow": 1e-11,
    "`ppf`, `isf`": 1e-10,
    "`WeightedChiSquare.sf`": 1e-11,
    "The statistic": 1e-10,
}
errors = defaultdict(list)


def rows(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def reference(name):
    return rows(Path(__file__).parent.parent / "tests" / "reference" / f"{name}.csv")


def record(quantity, column, found, expected):
    for x, y in zip(np.ravel(found), np.ravel(expected), strict=True):
        errors[quantity, column].append(float(abs(mpmath.mpf(x) / mpmath.mpf(y) - 1)))


def eigenvalues(column, a, exact):
    large = [x for x in exact if mpmath.mpf(x) > 1e-12 * mpmath.mpf(exact[0])]
    record("Eigenvalues, Hermite", column, zb.eigenvalues(a, len(exact)), exact)
    record("Eigenvalues, Nyström", column, zb.eigenvalues(a, len(large), method="nystrom"), large)


def against_tables():
    table = reference("eigenvalues")
    for a in {row["a"] for row in table}:
        eigenvalues(0, float(a), [mpmath.mpf(r["eigenvalue"]) for r in table if r["a"] == a])
    for row in reference("cumulants"):
        record(
            "Cumulants", 0, zb.cumulant(int(row["m"]), float(row["a"])), mpmath.mpf(row["cumulant"])
        )
    for row in reference("tails"):
        law, x = zb.limit_law(float(row["a"])), float(row["x"])
        tail, inverse = ("sf", law.isf) if row["tail"] == "upper" else ("cdf", law.ppf)
        for name, text in ((tail, row["probability"]), ("pdf", row["density"])):
            if float(text):
                record(f"`{name}`", 0, getattr(law, name)(x), float(text))
            else:
                log = mpmath.log(mpmath.mpf(text))
                record("`logsf`, `logpdf` beyond underflow", 0, getattr(law, f"log{name}")(x), log)
        if p := float(row["probability"]):
            record("`ppf`, `isf`", 0, inverse(p), x)
    for row in reference("weighted_chi_square"):
        terms = [np.array(row[k].split(";"), float) for k in ("weights", "df", "noncentrality")]
        found = zb.WeightedChiSquare(*terms).sf(float(row["x"]))
        record("`WeightedChiSquare.sf`", 0, found, float(row["upper_tail"]))
    for row in reference("statistics"):
        name, _, column = row["dataset"].partition("setosa_")
        data = rows(files("zbcf_theory") / "data" / f"{name}{'setosa' * bool(column)}.csv")
        x = [float(line[column or "value"]) for line in data]
        record("The statistic", 0, zb.statistic(x, float(row["a"])), float(row["statistic"]))


def between_routes(a, rng):
    count = math.ceil(70 / math.acosh(1 + a))
    exact = zb.eigenvalues(a, count, digits=18)
    eigenvalues(1, a, exact)
    for m in (1, 2, 3, 4):
        power_sum = mpmath.fsum(x**m for x in exact)
        record("Cumulants", 1, zb.cumulant(m, a), 2 ** (m - 1) * math.factorial(m - 1) * power_sum)
    law, other = zb.limit_law(a), zb.limit_law(a, method="nystrom")
    x = np.geomspace(law.mean() / 1000, law.isf(1e-290), 50)
    for name in ("sf", "cdf", "pdf"):
        record(f"`{name}`", 1, getattr(law, name)(x), getattr(other, name)(x))
    for name in ("logsf", "logpdf"):
        far = x[-1] * np.array([2, 100, 1e6])
        found = getattr(law, name)(far), getattr(other, name)(far)
        record("`logsf`, `logpdf` beyond underflow", 1, *found)
    record(
        "`ppf`, `isf`", 1, law.isf([1e-300, 1e-9, 0.3, 0.95]), other.isf([1e-300, 1e-9, 0.3, 0.95])
    )

    w = 10 ** rng.uniform(-3, 0, 2)  # with two degrees of freedom each, the terms are exponential
    for x in w.max() * np.array([0.01, 1, 30, 1200]):
        u, v = map(mpmath.mpf, w)
        tail = (u * mpmath.exp(-x / (2 * u)) - v * mpmath.exp(-x / (2 * v))) / (u - v)
        record("`WeightedChiSquare.sf`", 1, zb.WeightedChiSquare(w, 2).sf(x), tail)
    sample = rng.normal(size=40)
    y = np.array([mpmath.mpf(v) for v in sample])
    y = (y - y.mean()) / mpmath.sqrt(y.var())
    d, b = np.subtract.outer(y, y) ** 2, mpmath.mpf(a)
    terms = (-d + 2 * b) / (4 * b * b) - d / (2 * b) + np.outer(y, y)
    total = mpmath.fdot(terms.flat, map(mpmath.exp, (-d / (4 * b)).flat))
    record("The statistic", 1, zb.statistic(sample, a), mpmath.sqrt(mpmath.pi / b) * total / 40)


if __name__ == "__main__":
    against_tables()
    rng = np.random.default_rng(0)
    for a in 10 ** rng.uniform(-2, 3, 30):
        between_routes(float(a), rng)
    print("| Quantity | Contract | Against the reference | Between two routes |\n|---|---|---|---|")
    for quantity, bound in CONTRACT.items():
        worst = [max(errors[quantity, column]) for column in (0, 1)]
        print(f"| {quantity} | {bound:.0e} | {worst[0]:.0e} | {worst[1]:.0e} |")
    raise SystemExit(
        any(max(found) > CONTRACT[quantity] for (quantity, _), found in errors.items())
    )
