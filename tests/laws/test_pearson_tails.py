"""Pearson laws against quadrature of the textbook density, on and near every boundary."""

import math

import mpmath
import numpy as np
import pytest

from zbcf_theory.laws.pearson import fit_pearson

mp = mpmath.MPContext()
mp.dps = 90  # the log density cancels by up to 40 digits near a boundary
rough = mpmath.MPContext()
rough.dps = 16


class Textbook:
    """f'/f = -(d z + c1) / (c0 + c1 z + c2 z²), integrated by partial fractions."""

    def __init__(self, skewness, kurtosis):
        g, k = mp.mpf(skewness), mp.mpf(kurtosis)
        c0, c1, c2 = 4 * k - 3 * g**2, g * (k + 3), 2 * k - 3 * g**2 - 6
        d = 10 * k - 12 * g**2 - 18
        if c2 == 0:
            c2 = (
                mp.mpf(10) ** -40
            )  # one formula serves, and the law moves by far less than a double
        root = mp.sqrt(c1**2 - 4 * c0 * c2)
        self.roots = [(-c1 + s * root) / (2 * c2) for s in (1, -1)]
        self.powers = [-(d * r + c1) / (c1 + 2 * c2 * r) for r in self.roots]
        real = [r for r in self.roots if mp.im(r) == 0]
        self.ends = {
            -1: max((r for r in real if r < 0), default=-mp.inf),
            1: min((r for r in real if r > 0), default=mp.inf),
        }
        self.log_total = mp.log(sum(mp.exp(self._log_integral(0, side)) for side in (-1, 1)))

    def _log(self, z):
        return mp.re(
            sum(p * mp.log(1 - z / r) for p, r in zip(self.powers, self.roots, strict=True))
        )

    def _log_integral(self, z, side):
        """The log of the integral from z to an end, in a logarithmic variable v >= 0."""
        z, end = mp.mpf(z), self.ends[side]
        if mp.isinf(end):

            def log(v):
                return self._log(z + side * (1 + abs(z)) * mp.expm1(v)) + v + mp.log(1 + abs(z))
        else:
            near = self.roots.index(end)
            other, start = self.roots[1 - near], mp.log(1 - z / end)

            def log(v):
                far = self.powers[1 - near] * mp.log(1 + end * mp.expm1(start - v) / other)
                return (self.powers[near] + 1) * (start - v) + far + mp.log(abs(end))

        top, cuts = log(0), [mp.mpf(2) ** -200]
        while abs(log(cuts[0] * 16) - top) < 0.1 and cuts[0] < 1e-3:
            cuts[0] *= 16
        while log(cuts[-1]) > top - 90:  # a shape near 0 leaves a long, low plateau
            cuts.append(cuts[-1] * 3)
        unit = cuts[0]
        value = rough.quad(
            lambda w: rough.exp(log(unit * w) - top),
            [0, *(cut / unit for cut in cuts)],
            method="gauss-legendre",
        )
        return top + mp.log(unit * value)

    def logpdf(self, z):
        return float(self._log(mp.mpf(z)) - self.log_total)

    def log_tail(self, z, side):
        return float(self._log_integral(z, side) - self.log_total)


def check_against_quadrature(skewness, kurtosis, levels=(0.2, 1e-4, 1e-300)):
    law, exact = fit_pearson(0, 1, skewness, kurtosis), Textbook(skewness, kurtosis)
    low, high = law.support()
    for side, log_tail, quantile in ((-1, law.logcdf, law.ppf), (1, law.logsf, law.isf)):
        points = [*quantile(levels), 50 * quantile(levels[-1])]
        for z in np.unique(np.clip(points, np.nextafter(low, 0), np.nextafter(high, 0))):
            for ours, theirs in (
                (log_tail(z), exact.log_tail(z, side)),
                (law.logpdf(z), exact.logpdf(z)),
            ):
                # 1e-11 of the value while that is a double, and of its log beyond.
                assert abs(ours - theirs) < 1e-11 * (1 if theirs > -700 else -theirs), (z, side)


@pytest.mark.parametrize(
    ("skewness", "kurtosis"),
    [(0.5, 2.8), (-0.3, 1.5), (1, 3), (0, 2.4), (-1, 4.5), (2, 30), (-1, 7), (-2, 11), (0, 6)],
)
def test_each_type_matches_quadrature(skewness, kurtosis):
    check_against_quadrature(skewness, kurtosis)


@pytest.mark.parametrize("gap", [1e-4, 1e-14, -1e-14])
@pytest.mark.parametrize(("skewness", "kurtosis"), [(1, 4.5), (-1.5, 54 / 7), (0, 3), (1e-7, 3)])
def test_laws_beside_a_boundary_match_quadrature(skewness, kurtosis, gap):
    check_against_quadrature(skewness, kurtosis + gap, levels=(1e-300,))


@pytest.mark.parametrize(
    ("skewness", "kurtosis"),
    [(0, 1 + 1e-15), (-30, 901.0001), (100, 1e30), (5, 1e30)],
)
def test_extreme_moments_match_quadrature(skewness, kurtosis):
    check_against_quadrature(skewness, kurtosis, levels=(1e-6,))


@pytest.mark.parametrize(
    ("skewness", "kurtosis", "kind"),
    [(0, 3, 0), (1, 4.5, 3), (-1.5, 54 / 7, 5), (0, 2, 2), (0, 6, 7)],
)
def test_quantiles_are_continuous_across_each_boundary(skewness, kurtosis, kind):
    on = fit_pearson(0, 1, skewness, kurtosis)
    assert on.type == kind
    p = [1e-6, 0.01, 0.5, 0.99]
    for gap in 10.0 ** np.array([-4, -8, -12, -15]):
        for angle in (1, 3, 5):
            near = fit_pearson(
                0, 1, skewness + gap * math.cos(angle), kurtosis + gap * math.sin(angle)
            )
            assert near.ppf(p) == pytest.approx(on.ppf(p), abs=30 * gap + 1e-13)


def random_moments(rng):
    skewness = rng.choice([-1, 1]) * 10 ** rng.uniform(-9 if rng.random() < 0.3 else -1, 1.5)
    square = skewness**2
    line = rng.choice([1 + square, 3 + 1.5 * square, 3 + 1.875 * square])
    sign = 1 if line == 1 + square else rng.choice([-0.3, 100])
    return (
        rng.normal(),
        10 ** rng.uniform(-3, 3),
        skewness,
        line * (1 + sign * 10 ** rng.uniform(-15, 0)),
    )


@pytest.mark.parametrize("seed", range(40))
def test_quantiles_round_trip_in_both_tails(seed):
    law = fit_pearson(*random_moments(np.random.default_rng(seed)))
    p = np.concatenate([[1e-300, 1e-100], np.logspace(-30, -1, 12), [0.3, 0.5]])
    for sign, quantile, tail in ((1, law.ppf, law.cdf), (-1, law.isf, law.sf)):
        x = quantile(p)
        assert np.all(sign * np.diff(x) >= 0)
        # Near an end of the support, neighbouring doubles can differ widely in probability.
        step = 4 * sign * np.spacing(abs(x))
        assert np.all(tail(x - step) <= p * (1 + 1e-11))
        assert np.all(tail(x + step) >= p * (1 - 1e-11))


@pytest.mark.parametrize("seed", range(20))
def test_tails_are_monotone_probabilities_over_all_doubles(seed):
    law = fit_pearson(*random_moments(np.random.default_rng(seed)))
    far = np.append(np.logspace(-3, 308, 150), np.finfo(float).max)
    x = np.sort(np.concatenate([law.mean() - far, law.mean() + far]))
    lower, upper = law.logcdf(x), law.logsf(x)
    assert np.all(lower[1:] >= lower[:-1] * (1 + 1e-14))
    assert np.all(upper[:-1] >= upper[1:] * (1 + 1e-14))
    assert np.logaddexp(lower, upper) == pytest.approx(0, abs=1e-14)
    assert max(lower.max(), upper.max()) <= 0
    assert not np.isnan(law.logpdf(x)).any()
