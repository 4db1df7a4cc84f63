"""The largest jobs that are accepted. docs/limits.md explains each."""

from typing import Any

from zbcf_theory._checks import positive

A_MIN, A_MAX = 1e-4, 1e8
DIGITS = 1000
EIGENVALUES = 5000
CUMULANT_ORDER = 1_000_000
REPLICATIONS = 100_000_000


def tuning_parameter(a: Any) -> float:
    """Return the `a` of the weight exp(-a t²) as a float, if a limit law can be had for it."""
    value = positive("a", a)
    if not A_MIN <= value <= A_MAX:
        raise ValueError(f"a = {value:g} is outside the limits {A_MIN:g} <= a <= {A_MAX:g}")
    return value
