"""The cumulants of the limit law as numbers: kappa_m = 2^(m-1) (m-1)! Σ lambda_j^m."""

import math
import sys
from typing import Any, SupportsFloat

from zbcf_theory import _limits
from zbcf_theory._checks import integer, warn
from zbcf_theory.spectrum import hermite, multiprecision

_LAST_BY_TRACE = 12  # from here on few eigenvalues matter, and summing them is the cheaper route


def cumulant(m: int, a: SupportsFloat, *, digits: int | None = None) -> Any:
    """The m-th cumulant of the limit law of Z_{n,a}.

    Parameters
    ----------
    m : int
        The order: 1 is the mean, 2 the variance.
    a : float
        The parameter of the weight exp(-a t²). A float stands for the decimal that it prints as;
        a `Fraction` or an `mpf` is taken exactly.
    digits : int, optional
        Return an `mpmath.mpf` with this many right digits instead of a float.

    Examples
    --------
    >>> cumulant(3, 1.0)
    0.8715016033137843
    >>> import mpmath
    >>> mpmath.nstr(cumulant(4, 100, digits=30), 30)
    '6.87203200593340595699188665553e-18'
    """
    m = integer("m", m, 1, _limits.CUMULANT_ORDER)
    _limits.tuning_parameter(a)
    wanted = 17 if digits is None else integer("digits", digits, 1, _limits.DIGITS)
    mp = multiprecision.context(wanted)
    if m <= _LAST_BY_TRACE:
        power_sum = mp.mpf(multiprecision.trace_of_power(a, m, wanted))
    else:
        # The eigenvalues left out are below 10^(-(wanted + 3) / m) of the largest.
        count = 2 * hermite.rows_for(float(a), 0, (wanted + 3) / m)
        doubles = [value for value, _, _ in hermite.leading(float(a), count)]
        count = sum(m * math.log10(doubles[0] / value) < wanted + 3 for value in doubles)
        values = multiprecision.eigenvalues(a, count, wanted + math.ceil(math.log10(m)))
        power_sum = mp.fsum(mp.mpf(value) ** m for value in values)
    value = from_power_sum(m, power_sum, mp)
    return as_float(value) if digits is None else multiprecision.export(value, digits)


def from_power_sum(m: int, power_sum: Any, mp: Any) -> Any:
    """kappa_m from Σ lambda_j^m."""
    return mp.ldexp(mp.factorial(m - 1) * power_sum, m - 1)


def as_float(value: Any) -> float:
    """Round a positive mpf to a double, with a warning if it does not fit."""
    if not sys.float_info.min <= value <= sys.float_info.max:
        warn(f"the result, {value.context.nstr(value, 12)}, lies outside the range of a float")
    return float(value)
