"""The tables of docs/alternatives.md: efficiencies, approximate power, and coverage."""

import numpy as np
from scipy import special, stats

import zbcf_theory as zb

CLOSE = {
    "Lehmann": lambda x: 1 + special.log_ndtr(x),
    "Ley-Paindaveine 1": lambda x: 2 * special.ndtr(x) - 1,
    "Ley-Paindaveine 2": lambda x: -np.pi * np.cos(np.pi * special.ndtr(x)),
    "Contamination by N(1, 1)": lambda x: np.expm1(x - 0.5),
    "Contamination by N(0.5, 1)": lambda x: np.expm1(x / 2 - 0.125),
    "Contamination by N(0, 0.5)": lambda x: np.sqrt(2) * np.exp(-x * x / 2) - 1,
}
LAWS = {
    "uniform": stats.uniform(),
    "beta(2, 5)": stats.beta(2, 5),
    "chi2(15)": stats.chi2(15),
    "exponential": stats.expon(),
    "Laplace": stats.laplace(),
    "t(10)": stats.t(10),
    "t(5)": stats.t(5),
    "lognormal": stats.lognorm(1),
}


def table(header, rows):
    for cells in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(map(str, cells)), "|")
    print()


def efficiencies(grid=(0.1, 0.25, 0.5, 1, 3, 5, 10)):
    rows = [
        [name, *(f"{zb.bahadur_efficiency(c, a):.3f}" for a in grid)] for name, c in CLOSE.items()
    ]
    table(["Alternative", *(f"a = {a}" for a in grid)], rows)


def powers(rng, sizes=(20, 50, 100, 400)):
    rows, misses = [], []
    for name, law in LAWS.items():
        alternative = zb.fixed_alternative(law, 1)
        samples = (law.rvs((n, 20_000), random_state=rng) for n in sizes)
        simulated = [np.mean(zb.normality_test(x).pvalue < 0.05) for x in samples]
        both = [alternative.power(sizes, method=method) for method in ("quadratic", "normal")]
        misses.append(100 * np.abs(np.array(both) - simulated))
        cells = zip(simulated, *both, strict=True)
        rows.append([name, *(" / ".join(f"{100 * p:.0f}" for p in cell) for cell in cells)])
    for label, summary in (("Mean miss", np.mean), ("Largest miss", np.max)):
        rows.append([label, *(f"{q:.1f} / {n:.1f}" for q, n in summary(misses, axis=0).T)])
    table(["Law", *(f"n = {n}" for n in sizes)], rows)


def coverage(rng, sizes=(50, 200, 1000, 5000)):
    def covered(law, delta, n):
        samples = law.rvs((2000, n), random_state=rng)
        intervals = (zb.estimate_distance(x, 1).confidence_interval() for x in samples)
        return 100 * np.mean([low <= delta <= high for low, high in intervals])

    rows = []
    for name, law in (
        LAWS | {"t(3)": stats.t(3), "t(50)": stats.t(50), "normal": stats.norm()}
    ).items():
        delta = zb.fixed_alternative(law, 1).delta
        rows.append([name, f"{delta:.3g}", *(f"{covered(law, delta, n):.1f}" for n in sizes)])
    table(["Law", "Delta", *(f"n = {n}" for n in sizes)], rows)


if __name__ == "__main__":
    efficiencies()
    powers(np.random.default_rng(0))
    coverage(np.random.default_rng(1))
