"""The limit law of Z_{n,a} under normality: Σ_j lambda_j(a) chi²(1)."""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from zbcf_theory import _limits
from zbcf_theory._checks import Array, real_array, warn
from zbcf_theory.laws.base import Function, within
from zbcf_theory.laws.contour import Terms
from zbcf_theory.laws.operator import CovarianceOperator
from zbcf_theory.laws.weighted_chi_square import WeightedChiSquare, with_remainder
from zbcf_theory.spectrum import cumulants, hermite
from zbcf_theory.spectrum.eigenvalues import route
from zbcf_theory.spectrum.weights import Weight

# The series is infinite, and how much of it matters depends on x. Eigenvalues 8 decades below x
# enter through their mean and variance; those 16 decades below it do not change x in a double.
_LUMPED, _UNSEEN = 8, 16
_FIRST_DEPTH = 5  # decades of x below lambda_1 that the first series serves; each next one, twice
_SMALLEST = 1e-303  # below this x, eigenvalues that matter underflow


def limit_law(a: float, *, method: str | None = None, kernel: Any = None) -> WeightedChiSquare:
    """The limit law of Z_{n,a} under normality, or of another test with this limit kernel.

    Parameters
    ----------
    a : float
        The parameter of the weight exp(-a t²).
    method, kernel
        As for `eigenvalues`.

    Returns
    -------
    WeightedChiSquare
        Its last term stands for all further eigenvalues. By the Nyström route it also has
        `error(x)`, and warns where that exceeds its relative `tolerance`.

    Examples
    --------
    >>> law = limit_law(1.0)
    >>> print(f"{law.isf(0.05):.10f} {law.sf(588.6):.10e}")
    2.2357938168 7.4736902535e-285
    """
    a = _limits.tuning_parameter(a)
    if route(method, kernel) == "hermite":
        return _cached(a)
    return CovarianceOperator(kernel, Weight.gaussian(a)).law()


class LimitLaw(WeightedChiSquare):
    """The limit law from the Hermite basis. It takes more eigenvalues as x nears 0."""

    def __init__(self, a: float) -> None:
        self._a = a
        super().__init__(*_series(a, _FIRST_DEPTH))
        self._deeper = functools.cache(functools.partial(_series, a))  # at most 7 depths
        rate, top = hermite.decay(a), float(self._terms.weights[0])
        self._deepest = min(2 * rate * hermite.MOST_ROWS / math.log(10) - _UNSEEN - 4, 320)
        self._reach = max(top * 10**-self._deepest, _SMALLEST)
        # With L = log(lambda_1 / x), the log of the cdf is below -L² / (4 rate), and that of the
        # density at most L - log(lambda_1) more. Here both are below -800: 0 in a double.
        self._nothing = top * math.exp(-2 * rate - math.sqrt(4 * rate * (rate + 850)))

    def __repr__(self) -> str:
        return f"limit_law(a={self._a})"

    def __reduce__(self) -> tuple[Any, ...]:
        return limit_law, (self._a,)

    def cumulant(self, m: int) -> float:
        """The m-th cumulant."""
        return float(cumulants.cumulant(m, self._a))

    def pdf(self, x: ArrayLike) -> Any:
        """The density."""
        return super().pdf(self._spare(x))

    def cdf(self, x: ArrayLike) -> Any:
        """P(X <= x)."""
        return super().cdf(self._spare(x))

    def logsf(self, x: ArrayLike) -> Any:
        """The log of P(X > x), also where the probability underflows."""
        return super().logsf(self._spare(x))

    def _spare(self, x: ArrayLike) -> Array:
        """Move to 0 the points that have its values, sparing the long series they would need."""
        x = real_array("x", x)
        return x if within(x, self._nothing, math.inf) else np.where(x < self._nothing, 0, x)

    def _terms_at(self, x: float) -> Terms:
        needed = math.log10(self._terms.weights[0]) - math.log10(x)
        if needed <= _FIRST_DEPTH:
            return self._terms
        depth = _FIRST_DEPTH * 2 ** math.ceil(math.log2(needed / _FIRST_DEPTH))
        return self._deeper(min(depth, self._deepest))

    def _log(self, function: Function, x: Array) -> Array:
        out = super()._log(function, x)
        if within(x, self._reach, math.inf):
            return out
        out[x == 0] = -math.inf
        if (beyond := x[(x > 0) & (x < self._reach)]).size:
            error = math.log(self._reach / beyond.min() * 1e4) ** 2 / (4 * hermite.decay(self._a))
            warn(
                f"below x = {self._reach:.0e} the series is cut short, "
                f"so log{function} may be too large by up to {error:.0e}"
            )
        return out


_cached = functools.lru_cache(maxsize=32)(LimitLaw)


def _series(a: float, depth: float) -> Terms:
    """Terms that serve every x down to 10^-depth lambda_1."""
    values = hermite.all_eigenvalues(a, hermite.rows_for(a, 0, depth + _UNSEEN))
    count = np.count_nonzero(values > max(values[0] * 10.0 ** -(depth + _LUMPED), 1e-307))
    rest = values[count:] / values[count - 1]  # in this unit the squares cannot underflow
    with np.errstate(under="ignore"):
        weights, df = with_remainder(np.ones(count), rest.sum(), rest @ rest)
        weights *= np.append(values[:count], values[count - 1])[: len(weights)]
    return Terms(weights, df, np.zeros_like(weights))
