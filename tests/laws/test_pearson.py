"""The Pearson system against R's PearsonDS and SciPy's named laws, and its interface."""

import math
import pickle

import numpy as np
import pytest
from helpers import reference
from scipy import stats

from zbcf_theory.laws.pearson import fit_pearson

NAMED = [
    (0, stats.norm(1, 2)),
    (1, stats.beta(2, 5, -1, 3)),
    (1, stats.beta(0.9, 0.6)),
    (2, stats.beta(3, 3)),
    (3, stats.gamma(2.5, 1, 3)),
    (3, stats.pearson3(-0.7)),
    (5, stats.invgamma(5)),
    (5, stats.invgamma(12.3, -2, 5)),
    (6, stats.betaprime(3, 9)),
    (6, stats.f(5, 20)),
    (7, stats.t(9, 2, 3)),
]
ONE_OF_EACH = [(0, 3), (-0.5, 2.8), (0, 1.5), (-1, 4.5), (1, 7), (1.5, 54 / 7), (-2, 11), (0, 6)]


def fitted(named):
    mean, variance, skewness, excess = named.stats("mvsk")
    return fit_pearson(mean, variance, skewness, excess + 3)


@pytest.mark.parametrize("row", reference("pearson"), ids=lambda row: row["case"])
def test_type_and_quantiles_match_pearsonds(row):
    law = fit_pearson(*(float(row[name]) for name in ("mean", "var", "skew", "kurt")))
    assert law.type == int(row["type"])
    expected = [float(row[name]) for name in ("q01", "q05", "q50", "q95", "q99")]
    assert law.ppf([0.01, 0.05, 0.5, 0.95, 0.99]) == pytest.approx(expected, abs=1e-8 * law.std())


@pytest.mark.parametrize(("kind", "named"), NAMED)
def test_the_moments_of_a_named_law_give_it_back(kind, named):
    law = fitted(named)
    assert law.type == kind
    p = np.array([[0.01, 0.3], [0.6, 0.99]])
    for method in ("pdf", "logpdf", "cdf", "logcdf", "sf", "logsf"):
        x = named.ppf(p)
        np.testing.assert_allclose(getattr(law, method)(x), getattr(named, method)(x), rtol=1e-11)
    np.testing.assert_allclose(law.isf(p), named.isf(p), rtol=1e-11)
    np.testing.assert_allclose(law.interval(0.9), named.interval(0.9), rtol=1e-11)
    np.testing.assert_allclose(law.stats("mvsk"), named.stats("mvsk"), rtol=1e-13)
    for order in range(5):
        assert law.moment(order) == pytest.approx(named.moment(order), rel=1e-11)


@pytest.mark.parametrize("scale", [1, -1, 2.0**400, -(2.0**-400)])
def test_exponential_law_is_exact_at_its_end_and_far_out(scale):
    law = fit_pearson(scale, scale**2, math.copysign(2, scale), 9)
    near, far, quantile = (
        (law.cdf, law.logsf, law.ppf) if scale > 0 else (law.sf, law.logcdf, law.isf)
    )
    assert near(1e-150 * scale) == pytest.approx(1e-150, rel=1e-12, abs=0)
    assert quantile(1e-150) == pytest.approx(1e-150 * scale, rel=1e-12, abs=0)
    y = np.array([1e-100, 1e-8, 1, 700, 1e5, 1e20, 1e150])
    np.testing.assert_allclose(far(y * scale), -y, rtol=1e-12)


def test_a_large_mean_costs_no_digits():
    z = np.array([-1.5, -0.25, 0.5, 30])
    for skewness, kurtosis in ONE_OF_EACH:
        here, there = (fit_pearson(mean, 1, skewness, kurtosis) for mean in (0, 1e12))
        np.testing.assert_allclose(there.logsf(1e12 + z), here.logsf(z), rtol=1e-13)


def test_power_tails_hold_where_the_standard_score_overflows():
    for skewness, kurtosis, power in (0, 6, 6), (1.5, 54 / 7, 11):
        law = fit_pearson(0, 1e-200, skewness, kurtosis)
        drop = law.logsf(1e100) - law.logsf(1e300)
        assert drop == pytest.approx(power * math.log(1e200), rel=1e-13)


@pytest.mark.parametrize(
    ("moments", "densities"),
    [
        ((0.5, 1 / 12, 0, 1.8), (1, 1)),
        ((0.5, 1 / 8, 0, 1.5), (math.inf, math.inf)),
        ((0, 1, 0, 2.4), (0, 0)),
        ((1, 1, 2, 9), (1, 0)),
        ((0, 1, -3, 16.5), (0, math.inf)),
        ((0, 1, 1.5, 54 / 7), (0, 0)),
    ],
)
def test_density_at_an_end_is_its_limit(moments, densities):
    law = fit_pearson(*moments)
    assert law.pdf(law.support()) == pytest.approx(densities, rel=1e-12)
    assert list(law.cdf(law.support())) == [0, 1]


def test_an_end_at_zero_is_exactly_zero():
    assert fit_pearson(0.5, 1 / 8, 0, 1.5).support() == (0, 1)


def test_high_moments_match_closed_forms():
    assert fit_pearson(1, 1, 2, 9).moment(100) == pytest.approx(math.factorial(100), rel=1e-15)
    arcsine = math.comb(2000, 1000) / 4**1000
    assert fit_pearson(0.5, 1 / 8, 0, 1.5).moment(1000) == pytest.approx(arcsine, rel=1e-15)
    assert fit_pearson(0, 1, 0, 3).moment(999) == 0
    assert fit_pearson(0, 1, 0, 3).moment(1000) == math.inf


def test_moments_that_do_not_exist_are_infinite_or_undefined():
    student = fitted(stats.t(9))
    assert student.moment(8) == pytest.approx(9**4 * 105 / (7 * 5 * 3), rel=1e-13)
    assert math.isnan(student.moment(9))
    assert student.moment(10) == math.inf
    assert fitted(stats.betaprime(3, 9)).moment(9) == stats.betaprime(3, 9).moment(9) == math.inf
    assert fit_pearson(0, 1, -1.5, 54 / 7).moment(11) == -math.inf
    assert fit_pearson(0, 1, 0, 1e30).moment(4) == pytest.approx(1e30, rel=1e-15)


@pytest.mark.parametrize(("skewness", "kurtosis"), [*ONE_OF_EACH, (1e-15, 3), (1e-8, 3 + 1e-14)])
def test_draws_follow_the_law(skewness, kurtosis):
    law = fit_pearson(2, 3, skewness, kurtosis)
    assert stats.kstest(law.rvs(20_000, rng=0), law.cdf).pvalue > 1e-4
    assert np.array_equal(law.rvs((2, 3), rng=1), law.rvs((2, 3), random_state=1))
    assert law.rvs(0).shape == (0,)


def test_draws_of_a_nearly_two_point_law_fall_on_its_ends():
    law = fit_pearson(0, 1, 1.5, 3.25 + 1e-12)  # 2 with probability 1/5, and otherwise -1/2
    draws = law.rvs(10_000, rng=0)
    assert np.unique(draws) == pytest.approx([-0.5, 2])
    assert np.mean(draws > 0) == pytest.approx(0.2, abs=4 * 0.004)


@pytest.mark.parametrize(("skewness", "kurtosis"), ONE_OF_EACH)
def test_edge_values_pickle_and_repr(skewness, kurtosis):
    law = fit_pearson(2, 3, skewness, kurtosis)
    np.testing.assert_equal(law.sf([-np.inf, np.inf, np.nan]), [1, 0, np.nan])
    np.testing.assert_equal(law.ppf([0, 1, -1, 2]), [*law.support(), np.nan, np.nan])
    assert not np.isnan(law.isf(5e-324))
    assert (law.median() == 2) == (skewness == 0)
    assert pickle.loads(pickle.dumps(law)).sf(2.5) == law.sf(2.5)
    assert repr(law).startswith(f"PearsonLaw(type={law.type}, mean=2.0, variance=3.0, skewness=")


@pytest.mark.parametrize(
    ("moments", "cause"),
    [
        ((0, 1, 0, 0), "not the excess"),
        ((0, 1, 2, 5), "impossible moments"),
        ((0, 1, 0.3, 1.09), "impossible moments"),
        ((0, 1, 1e200, 3), "impossible moments"),
        ((0, 0, 0, 3), "variance must be positive"),
        ((math.nan, 1, 0, 3), "mean must be finite"),
        ((0, 1, 0, math.inf), "kurtosis must be finite"),
        ((0, 1, 0, 1e31), "above the limit"),
        ((0, 1, "1", 5), "skewness must be a real number"),
    ],
)
def test_bad_moments_are_refused_with_their_cause(moments, cause):
    with pytest.raises(ValueError, match=cause):
        fit_pearson(*moments)
