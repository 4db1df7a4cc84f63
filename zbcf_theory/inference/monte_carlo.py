"""Monte Carlo p-values: exact in level for any n, in bounded memory."""

from typing import Any

import numpy as np

from zbcf_theory import _limits
from zbcf_theory._checks import Array, generator, integer, real_array
from zbcf_theory.inference.sample import BLOCK, residuals
from zbcf_theory.inference.statistic import from_residuals

_TIE = 1e-12  # a simulated value this close to the observed one counts as reaching it


class Sampler:
    """Normal samples, drawn as a `scipy.stats.MonteCarloMethod` asks."""

    def __init__(self, method: Any) -> None:
        self.replications = integer("n_resamples", method.n_resamples, 1, _limits.REPLICATIONS)
        self._batch = None if method.batch is None else integer("batch", method.batch, 1)
        if not (method.rvs is None or callable(method.rvs)):
            raise ValueError("rvs must be one function that takes size=")
        self._draw = method.rvs or generator(method.rng).standard_normal

    def pvalues(self, observed: Array, n: int, a: float) -> Array:
        """(1 + the number of simulated statistics that reach the observed one) / (1 + draws)."""
        step = max(1, min(8 * BLOCK // n, self._batch or self.replications))
        reached = np.zeros(len(observed))
        for done in range(0, self.replications, step):
            size = (min(step, self.replications - done), n)
            draws = real_array("the result of rvs", self._draw(size=size))
            if draws.shape != size or not np.all(np.isfinite(spread := np.ptp(draws, axis=1))):
                raise ValueError(f"rvs(size={size}) must return finite numbers of that shape")
            if not spread.all():
                raise ValueError("rvs returned a constant sample, which has no statistic")
            null = np.sort(from_residuals(residuals(draws), a))
            reached += len(null) - np.searchsorted(null, observed * (1 - _TIE))
        return (1 + reached) / (1 + self.replications)
