"""The true level, in percent, of the test that takes its p-value from the limit law."""

from zbcf_theory._table import Table
from zbcf_theory.simulation import power_study

SIZES = (5, 10, 20, 30, 50, 100, 200)
WEIGHTS = (0.01, 0.1, 0.25, 0.5, 1, 3, 10, 100)
REPLICATIONS = 200_000


def levels(alpha):
    tests = {f"a = {a}": f"Z-limit({a})" for a in WEIGHTS}
    study = power_study(tests, "N", SIZES, alpha=alpha, replications=REPLICATIONS, rng=0, workers=2)
    rows = [{"n": n} | {r["test"]: 100 * r["power"] for r in study if r["n"] == n} for n in SIZES]
    error = 100 * max(row["standard_error"] for row in study)
    note = f"Nominal level {alpha:.0%}; standard errors are at most {error:.2f}."
    return Table(rows, dict.fromkeys(tests, ".2f"), [note])


if __name__ == "__main__":
    print(levels(0.05), levels(0.01), sep="\n\n")
