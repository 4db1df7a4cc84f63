"""`eigenvalues`: the choice between the routes, and the warning when one falls short."""

from typing import Any, SupportsFloat

import numpy as np

from zbcf_theory import _limits
from zbcf_theory._checks import choice, integer, warn
from zbcf_theory.spectrum import hermite, multiprecision, nystrom
from zbcf_theory.spectrum.kernels import as_kernel
from zbcf_theory.spectrum.weights import Weight

_NYSTROM_TOLERANCE = 1e-10


def eigenvalues(
    a: SupportsFloat,
    count: int = 10,
    *,
    method: str | None = None,
    digits: int | None = None,
    kernel: Any = None,
) -> Any:
    """The largest eigenvalues lambda_j(a) of a kernel under the weight exp(-a t²).

    Parameters
    ----------
    a : float
        The parameter of the weight. With `digits`, a float stands for the decimal it prints as.
    count : int
        How many.
    method : {None, "hermite", "nystrom"}
        "hermite" is for K_Z alone and has a relative error below 1e-12. "nystrom" serves any
        kernel, and warns where its error estimate exceeds 1e-10. None takes "hermite" if it can.
    digits : int, optional
        Return a list of `mpmath.mpf` with this many right digits ("hermite" only).
    kernel : SymPy expression in s and t, or function of two arrays, optional
        The default is K_Z.

    Returns
    -------
    ndarray, or list of mpf
        Largest first.

    Examples
    --------
    >>> eigenvalues(1.0, 3)
    array([0.45213639, 0.25409406, 0.04560607])
    """
    value = _limits.tuning_parameter(a)
    count = integer("count", count, 1, _limits.EIGENVALUES)
    if route(method, kernel) == "hermite":
        if digits is None:
            return np.array([found[0] for found in hermite.leading(value, count)])
        digits = integer("digits", digits, 1, _limits.DIGITS)
        values = multiprecision.eigenvalues(a, count, digits)
        return [multiprecision.export(x, digits) for x in sorted(values, reverse=True)]
    if digits is not None:
        raise ValueError("digits needs the method 'hermite', and so the kernel K_Z")

    spectrum = nystrom.solve(as_kernel(kernel, value), Weight.gaussian(value), count)
    found, errors = spectrum.leading(count)
    for j in np.flatnonzero(errors > _NYSTROM_TOLERANCE * found)[:1]:
        warn(
            f"from lambda_{j + 1} on, the Nyström eigenvalues may have fewer than 10 right digits: "
            f"their absolute error is up to about {errors[j:].max():.0e}, "
            f"and lambda_{count} = {found[-1]:.1e} ± {errors[-1]:.0e}"
        )
    return found


def route(method: str | None, kernel: Any) -> str:
    """The method to use for this kernel."""
    choice("method", method, (None, "hermite", "nystrom"))
    if method == "hermite" and kernel is not None:
        raise ValueError("the method 'hermite' is for K_Z alone: use 'nystrom' with a kernel")
    return method or ("hermite" if kernel is None else "nystrom")
