"""Piecewise polynomials for the log tails and the log density, built where they are asked for.

Each binade of x is cut into equal panels, and a panel that its polynomial does not resolve is cut
again. One contour serves a whole panel, so it costs little more than one point. Every value comes
from a panel, and so depends neither on the other points of a call nor on earlier calls.
"""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from zbcf_theory._checks import EPS, Array, warn
from zbcf_theory.laws.base import Function
from zbcf_theory.laws.contour import Terms, invert

TOLERANCE = 1e-11  # of a probability, or of its logarithm where the probability underflows

# With 8 panels to a binade, the singularity at x = 0 lets the coefficients fall 34-fold each.
_BITS, _MOST_BITS, _ORDER = 3, 48, 12
_NODES = chebyshev.chebpts1(_ORDER)
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_NODES, _ORDER - 1)).T
_TO_POWERS = np.array(
    [np.pad(chebyshev.cheb2poly([0] * k + [1]), (0, _ORDER - 1 - k)) for k in range(_ORDER)]
)
_CACHED = 4096
_BLOCK = 1 << 15


class _Panel(NamedTuple):
    upper: bool  # which tail row 0 of `powers` holds; row 1 is the density
    powers: Array  # NaN if the panel must be cut
    errors: dict[Function, float]


class Panels:
    """The log of a function at any x > 0, for the terms that `terms_at(x)` gives."""

    def __init__(self, terms_at: Callable[[float], Terms]) -> None:
        self._panel = functools.lru_cache(_CACHED)(functools.partial(_build, terms_at))

    def __call__(self, function: Function, x: Array) -> Array:
        out, worst = np.empty_like(x), 0.0
        for start in range(0, len(x), _BLOCK):
            part = slice(start, start + _BLOCK)
            out[part], error = self._evaluate(function, x[part], _BITS)
            worst = max(worst, error)
        if worst > TOLERANCE:
            warn(f"the {function} is good only to a relative error of about {worst:.0e}")
        return out

    def _evaluate(self, function: Function, x: Array, bits: int) -> tuple[Array, float]:
        mantissa, exponent = np.frexp(x)
        position = mantissa * 2.0 ** (bits + 1)  # from 2^bits up to 2^(bits + 1)
        cell = np.floor(position)
        local = 2 * (position - cell) - 1
        keys, index = _distinct(cell.astype(np.int64) + (exponent.astype(np.int64) - 1 << bits))
        panels = [self._panel(key, bits) for key in keys]

        powers = np.array([panel.powers[int(function == "pdf")] for panel in panels])
        out = _horner(powers, index, local)
        other = [function != "pdf" and panel.upper != (function == "sf") for panel in panels]
        if any(other):
            flip = np.flatnonzero(np.array(other)[index])
            with np.errstate(under="ignore", divide="ignore"):
                out[flip] = np.log1p(-np.exp(np.minimum(out[flip], 0)))
        if function != "pdf":
            np.minimum(out, 0, out=out)

        error = max(panel.errors[function] for panel in panels)
        if bits < _MOST_BITS and np.isnan(powers[:, 0]).any():
            again = np.isnan(out)
            out[again], finer = self._evaluate(function, x[again], bits + _BITS)
            error = max(error, finer)
        return out, error


def _distinct(keys: np.ndarray) -> tuple[list[int], np.ndarray]:
    """What np.unique gives with return_inverse, but without its sort where counting will do."""
    low = int(keys.min())
    if keys.max() - low > len(keys):
        values, index = np.unique(keys, return_inverse=True)
        return values.tolist(), index
    keys = keys - low
    present = np.bincount(keys) > 0
    return (low + np.flatnonzero(present)).tolist(), (present.cumsum() - 1)[keys]


def _horner(powers: Array, index: np.ndarray, local: Array) -> Array:
    out: Array = powers[:, -1].take(index)
    for column in powers.T[-2::-1]:
        out *= local
        out += column.take(index)
    return out


def _build(terms_at: Callable[[float], Terms], key: int, bits: int) -> _Panel:
    exponent, cell = divmod(key, 1 << bits)
    middle = (1 << bits) + cell + 0.5
    mantissa = middle / 2 ** (bits + 1)
    terms = terms_at(math.ldexp(mantissa, exponent))
    upper, logs, errors = invert(terms, mantissa, exponent, 1 + _NODES / (2 * middle))
    with np.errstate(all="ignore"):
        centre = logs[:, [_ORDER // 2]]
        series = (logs - centre) @ _TO_CHEBYSHEV
        error = errors.max(1) + np.abs(series[:, -2:]).max(1)
        # Cutting helps only against an error well above that at the centre, and above rounding.
        size = np.abs(logs).max(1)
        attainable = TOLERANCE / 100 + 8 * np.minimum(errors[:, _ORDER // 2], 1e-3) + 4 * EPS * size
        if bits < _MOST_BITS and not np.all((error <= attainable) & np.isfinite(error)):
            return _Panel(upper, np.full_like(logs, np.nan), {"pdf": 0, "cdf": 0, "sf": 0})
        powers = series @ _TO_POWERS
        powers[:, :1] += centre
        underflows = logs.max(1) < math.log(np.finfo(float).tiny)
        tail, density = np.nan_to_num(np.where(underflows, error / size, error), nan=np.inf)
        complement = tail / np.expm1(max(-logs[0].max(), EPS))
    sf, cdf = (tail, complement) if upper else (complement, tail)
    return _Panel(upper, powers, {"pdf": density, "cdf": cdf, "sf": sf})
