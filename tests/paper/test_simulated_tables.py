"""A small, seeded part of Tables 2 and 3, and the rule that judges their cells."""

import numpy as np
import pytest
from scipy import stats

from zbcf_theory.paper import simulated, simulated_power, simulated_quantiles
from zbcf_theory.paper.simulated import Share
from zbcf_theory.paper.simulated_power import AS_SIMULATED, as_grid, table3
from zbcf_theory.paper.simulated_quantiles import table2
from zbcf_theory.paper.tables import printed
from zbcf_theory.simulation.rates import Rate


@pytest.fixture(scope="module")
def power():
    return table3(20, replications=3000, rng=0)


def differing(table, reading):
    rows = (row for row in table if row["reading"] == reading and row["verdict"] == "differs")
    return {(row["distribution"], row["test"]) for row in rows}


def test_table_2_holds_for_n_20():
    table = table2(20, replications=20_000, rng=0)
    assert [row["verdict"] for row in table] == ["agrees"] * 48
    for row in table:
        assert abs(row["computed"] - row["printed"]) < 5 * row["standard_error"] + 0.5e-5


def test_a_misprint_in_table_2_would_be_found(monkeypatch):
    lines = printed(2)
    lines[4]["q0.95"] = "2.41516"  # two digits swapped
    monkeypatch.setattr(simulated_quantiles, "printed", lambda number: lines)
    (row,) = (r for r in table2(20, replications=10_000, rng=0) if r["verdict"] == "differs")
    assert (row["a"], row["q"]) == (1, 0.95)
    assert row["z"] < 0


def test_table_3_holds_as_simulated(power):
    assert len(power) == 2 * 16 * 17
    assert not differing(power, "as simulated")


def test_three_distributions_differ_from_their_definition_in_the_competitors_columns_too(power):
    competitors = {cell for cell in differing(power, "as defined") if not cell[1].startswith("Z")}
    assert {law for law, _ in competitors} == set(AS_SIMULATED)
    assert {(law, test) for law in AS_SIMULATED for test in ("SW", "BHEP", "AD")} <= competitors


def test_the_z_columns_differ_with_the_divisor_n(power):
    assert ("U(-sqrt3,sqrt3)", "Z_0.75") in differing(power, "as defined")


def test_the_grid_marks_each_cell_that_differs(power):
    grid = as_grid(power)
    assert len(grid) == 3 * 16
    assert grid.to_latex().count("!") == len(differing(power, "as defined"))


def test_deviation_is_the_root_of_the_g_statistic():
    counts = [[30, 970], [500, 9500]]
    g = stats.chi2_contingency(counts, correction=False, lambda_="log-likelihood").statistic
    assert simulated.deviation(Share(0.03, 1000), Share(0.05, 10_000)) == pytest.approx(-(g**0.5))


def test_deviation_is_standard_normal_with_an_error_beyond_the_binomial():
    rng = np.random.default_rng(0)
    ours = rng.binomial(1000, rng.normal(0.4, 0.03, 2000)) / 1000
    theirs = rng.binomial(10_000, 0.4, 2000) / 10_000
    pairs = zip(ours, theirs, strict=True)
    z = [simulated.deviation(Share(p, 1000), Share(q, 10_000), 0.03**2) for p, q in pairs]
    assert stats.kstest(z, "norm").pvalue > 1e-3


def test_a_difference_within_the_printed_rounding_counts_for_nothing():
    z = [simulated_power.deviation(Rate(p, 10**8, 0), 99) for p in (0.98, 0.9851, 0.9949, 1)]
    assert z[0] < 0 == z[1] == z[2] < z[3]


def test_the_threshold_allows_for_the_number_of_cells():
    assert 816 * 2 * stats.norm.sf(simulated.threshold(816)) == pytest.approx(0.01)
