import mpmath
import numpy as np
import pytest
from scipy import stats

import zbcf_theory as zb

X = np.random.default_rng(0).standard_cauchy(5000)
CALLS = {
    "test": lambda: zb.normality_test(X, 0.1).log_pvalue,
    "law": lambda: zb.limit_law(7).isf(1e-300) + zb.limit_law(7).logcdf(1e-250),
    "pearson": lambda: zb.pearson_law(1).sf(1e4),
    "digits": lambda: float(zb.eigenvalues(1, 2, digits=30)[1] + 0 > 0.25) + zb.cumulant(20, 1),
    "nystrom": lambda: zb.limit_law(0.1, method="nystrom").sf(9e3),
    "local": lambda: zb.local_limit_law(np.sign, 1).sf(2),
    "efficiency": lambda: zb.bahadur_efficiency(zb.efficient_direction(1), 1),
    "fixed": lambda: (f := zb.fixed_alternative(stats.t(5), 1)).tau2 + f.power(50) + f.kernel(1, 2),
    "distance": lambda: zb.estimate_distance(X, 1).tau2,
}


@pytest.mark.parametrize("name", CALLS)
def test_results_do_not_depend_on_the_callers_settings(name):
    with np.errstate(all="raise"), mpmath.workdps(3):
        strict = CALLS[name]()
    assert strict == CALLS[name]()
