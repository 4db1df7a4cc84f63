"""The test of normality."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from zbcf_theory import _limits
from zbcf_theory._checks import Seed, choice
from zbcf_theory.inference.monte_carlo import Sampler
from zbcf_theory.inference.sample import Axis, as_samples
from zbcf_theory.inference.statistic import from_residuals
from zbcf_theory.laws.limit import limit_law
from zbcf_theory.laws.pearson import pearson_law


@dataclass(frozen=True)
class NormalityTestResult:
    """Unpacks as (statistic, pvalue). `log_pvalue` stays finite where `pvalue` underflows."""

    statistic: Any
    pvalue: Any
    log_pvalue: Any

    def __repr__(self) -> str:
        return f"NormalityTestResult({', '.join(f'{k}={v}' for k, v in vars(self).items())})"

    def __iter__(self) -> Iterator[Any]:
        return iter((self.statistic, self.pvalue))

    def __len__(self) -> int:
        return 2

    def __getitem__(self, index: int | slice) -> Any:
        return tuple(self)[index]


def normality_test(
    x: ArrayLike,
    a: float = 1.0,
    *,
    method: Any = "asymptotic",
    axis: Axis = 0,
    nan_policy: str = "propagate",
    keepdims: bool = False,
    rng: Seed = None,
) -> NormalityTestResult:
    """Test whether a sample comes from some normal law, by Z_{n,a} of Ebner (2020).

    Parameters
    ----------
    x : array_like
        Real numbers.
    a : float
        The parameter of the weight exp(-a t²). The paper advises 1 in general, 0.25 against
        symmetric alternatives and 3 against skewed ones. Choose it before seeing the results.
    method : {"asymptotic", "pearson", "monte-carlo"} or scipy.stats.MonteCarloMethod
        "asymptotic" is exact for the limit law, and so asymptotic in n. "pearson" is the paper's
        approximation of that law. "monte-carlo" (9999 draws) is valid for every n.
    axis, nan_policy, keepdims
        As in `scipy.stats`.
    rng : int or numpy.random.Generator, optional
        The source of randomness for "monte-carlo". A `MonteCarloMethod` brings its own.

    Returns
    -------
    NormalityTestResult
        `statistic`, `pvalue` and `log_pvalue` (the natural log). They are NaN, with a warning,
        for a sample that is constant, shorter than 3 or infinite.

    Examples
    --------
    >>> statistic, pvalue = normality_test([2.1, 3.4, 1.9, 5.6, 2.8, 9.7])
    >>> print(f"{statistic:.6f} {pvalue:.6f}")
    1.599747 0.116616
    """
    a = _limits.tuning_parameter(a)
    null = _null_law(method, a, rng)
    samples = as_samples(x, axis, nan_policy, keepdims)
    z, p, log_p = np.full((3, len(samples.values)), np.nan)
    for index, y in samples.testable():
        z[index] = from_residuals(y, a)
        if isinstance(null, Sampler):
            p[index] = null.pvalues(z[index], y.shape[1], a)
            log_p[index] = np.log(p[index])
        else:
            log_p[index] = null.logsf(z[index])
            with np.errstate(under="ignore"):
                p[index] = np.exp(log_p[index])
    return NormalityTestResult(*(v.reshape(samples.shape)[()] for v in (z, p, log_p)))


def _null_law(method: Any, a: float, rng: Seed) -> Any:
    if isinstance(method, str) or not isinstance(method, scipy.stats.MonteCarloMethod):
        choice("method", method, ("asymptotic", "pearson", "monte-carlo"))
        if method == "monte-carlo":
            return Sampler(scipy.stats.MonteCarloMethod(rng=rng))
        return limit_law(a) if method == "asymptotic" else pearson_law(a)
    if rng is not None:
        raise ValueError("give rng to the MonteCarloMethod, not beside it")
    return Sampler(method)
