"""Contiguous alternatives, with density phi(x) (1 + c(x) / sqrt(n)).

In the orthonormal Hermite polynomials h_k, the summand of the limit process is
eta(x, t) = Σ_{k>=2} s_k h_{k+1}(x) f_k(t), with the signs s = -, +, +, - in turn. So the shift is
zeta = Σ s_k E[c(X) h_{k+1}(X)] f_k, and its coordinates <zeta, e_j> / sqrt(lambda_j) follow from
these coefficients without dividing by a small eigenvalue.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from zbcf_theory import _limits
from zbcf_theory._checks import Array, real_array, warn
from zbcf_theory.inference.quadrature import adapt
from zbcf_theory.inference.statistic import DECAY, trapezoid_rule
from zbcf_theory.laws.estimated import EstimatedLaw, from_spectrum
from zbcf_theory.laws.operator import CovarianceOperator
from zbcf_theory.spectrum import nystrom
from zbcf_theory.spectrum.weights import Weight
from zbcf_theory.spectrum.zero_bias import ZeroBiasKernel

# The normal density underflows beyond 37. The odd end keeps nodes off 0, where c may be 0/0.
_EDGES = np.linspace(-37.0, 37.0 + 1 / math.pi, 4096)
_MEAN_TOLERANCE = 1e-6  # of the root mean square of c: room for centring by quadrature


class _Direction(NamedTuple):
    spectrum: nystrom.Spectrum
    noncentrality: Array
    variance: float  # of c(X), after regression on X and X²
    square: float  # E[c(X)²]


def local_limit_law(c: Callable[[Array], Any], a: float) -> EstimatedLaw:
    """The limit law of Z_{n,a} under the density phi(x) (1 + c(x) / sqrt(n)): ||W + zeta||².

    Parameters
    ----------
    c : callable on arrays
        With mean zero and finite variance under the standard normal law. It may jump.
    a : float
        The parameter of the weight exp(-a t²).

    Examples
    --------
    The local power at level 5%:

    >>> from zbcf_theory import limit_law
    >>> law = local_limit_law(lambda x: 4 * np.sign(x), 1.0)
    >>> print(f"{law.sf(limit_law(1.0).isf(0.05)):.6f}")
    0.374380
    """
    direction = _direction(c, a)
    return from_spectrum(direction.spectrum, f"local limit law at a={a}", direction.noncentrality)


def bahadur_efficiency(c: Callable[[Array], Any], a: float) -> float:
    """The local approximate Bahadur efficiency against the likelihood ratio test, at most 1.

    It is ||zeta||² / (lambda_1 v), where v is the variance of c(X) that is left after regression
    on X and X². The arguments are those of `local_limit_law`.

    Examples
    --------
    >>> print(f"{bahadur_efficiency(lambda x: x**3, 1.0):.6f}")
    0.779620
    """
    spectrum, noncentrality, variance, square = _direction(c, a)
    if variance <= 1e-13 * square:
        raise ValueError(
            "c is a polynomial of degree 2 at most: it changes only the mean and the variance, "
            "so no test of normality has power against it"
        )
    shift = float(spectrum.values @ noncentrality)
    error = float(spectrum.errors @ noncentrality + shift * spectrum.errors[0] / spectrum.values[0])
    error = error / shift + 1e-15 * square / variance if shift else 0
    efficiency = min(shift / float(spectrum.values[0] * variance), 1.0)
    if error > 1e-8:
        warn(f"the efficiency is good only to about {error * efficiency:.0e}")
    return efficiency


def efficient_direction(a: float) -> Callable[[ArrayLike], Any]:
    """The function c, of variance 1, against which Z_{n,a} has Bahadur efficiency 1.

    It is <eta(x, .), e_1> / sqrt(lambda_1) for the leading eigenfunction e_1.

    Examples
    --------
    >>> round(bahadur_efficiency(efficient_direction(1.0), 1.0), 10)
    1.0
    """
    a = _limits.tuning_parameter(a)
    pair = CovarianceOperator(None, Weight.gaussian(a)).eigenpairs(1)
    farthest = 20 + 2 * math.sqrt(a * DECAY)  # beyond it, the oscillating part of eta averages out
    t, w = trapezoid_rule(2 * farthest, a)
    t = np.append(t, -t)
    w = np.tile(w, 2) / 2 * pair.functions(t)[0] / math.sqrt(pair.values[0])

    def direction(x: ArrayLike) -> Any:
        x = real_array("x", x)
        waves = np.zeros_like(x)
        for node, weight in zip(t, w, strict=True):
            waves += weight * ((x + node) * np.cos(node * x) + (node - x) * np.sin(node * x))
        bell = w * np.exp(-t * t / 2)
        return (np.where(abs(x) < farthest, waves, 0) - bell.sum() * x + bell @ t * (x * x - 1))[()]

    return direction


def _direction(c: Callable[[Array], Any], a: float) -> _Direction:
    a = _limits.tuning_parameter(a)
    x, mass, root, variance, square = _sampled(c)
    kernel = ZeroBiasKernel()
    spectrum = nystrom.solve(kernel, Weight.gaussian(a))
    _, vectors = kernel.expansion(spectrum.grids[-1])
    coefficients = np.empty(vectors.shape[1])
    before, h = x * root, (x * x - 1) / math.sqrt(2) * root  # h_1 and h_2, times sqrt(phi)
    for k in range(2, len(coefficients) + 2):
        before, h = h, (x * h - math.sqrt(k) * before) / math.sqrt(k + 1)
        coefficients[k - 2] = (1, -1, -1, 1)[k % 4] * (mass @ h)
    return _Direction(spectrum, (vectors @ coefficients) ** 2, variance, square)


def _sampled(c: Callable[[Array], Any]) -> tuple[Array, Array, Array, float, float]:
    """Nodes, masses of c sqrt(phi), sqrt(phi), and the residual and whole mean square of c."""
    if not callable(c):
        raise ValueError(f"c must be a function of an array, not {type(c).__name__}")

    def root(x: Array) -> Array:
        return np.asarray(np.exp(-x * x / 4) / (2 * math.pi) ** 0.25)

    def damped(x: Array) -> Array:
        with np.errstate(all="ignore"):
            values = np.broadcast_to(real_array("c(x)", c(x)), x.shape) * root(x)
        # Beyond 8, 1 - Phi rounds to 0 and formulas overflow where nothing is left to measure.
        for bad in x[~np.isfinite(values) & (abs(x) < 8)][:1]:
            raise ValueError(f"c is not finite at x = {bad:g}")
        return np.where(np.isfinite(values), values, 0)

    probe = np.abs(damped(_EDGES))
    size = probe.max() or 1.0
    seen = np.flatnonzero(probe)
    if any(
        probe[i] > 1e-5 * size and not 0 < abs(_EDGES[i]) < 7.9 for i in [*seen[:1], *seen[-1:]]
    ):
        raise ValueError("c(X) must have a finite variance under the normal law: c grows too fast")
    rule, errors, _ = adapt(damped, _EDGES, lambda x: np.full_like(x, 1e-16 * size), 1e-16)
    rule = rule.where(np.abs(rule.values).max(1) > 1e-19 * size) if len(seen) else rule
    x, mass = rule.nodes().ravel(), rule.masses().ravel()
    square = float(mass @ (rule.values / rule.halves[:, None]).ravel())
    mean, linear, quadratic = (mass @ (h * root(x)) for h in (1, x, (x * x - 1) / math.sqrt(2)))
    if abs(mean) > _MEAN_TOLERANCE * math.sqrt(square):
        raise ValueError(
            f"c must have mean zero under the normal law, or phi (1 + c / sqrt(n)) is not a "
            f"density: its mean is {mean:.10g}, so subtract that"
        )
    if errors.sum() > 1e-10 * math.sqrt(square):
        warn(f"c is integrated only to a relative {errors.sum() / math.sqrt(square):.0e}")
    return x, mass, root(x), float(square - mean**2 - linear**2 - quadratic**2), square
