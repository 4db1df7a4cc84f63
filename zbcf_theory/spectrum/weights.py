"""Weights, each with a change of variable t(u) under which the trapezoid rule in u suits it."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from zbcf_theory._checks import EPS, Array, positive, real, real_array


class Grid(NamedTuple):
    """∫ f(t) w(t) dt is about Σ step f(t) exp(2 log_root). Logs let a growing f be tamed."""

    t: Array
    log_root: Array
    step: float


@dataclass(frozen=True, eq=False, repr=False)
class Weight:
    """A weight w(t) with its domain. Make one with `gaussian`, `exponential` or `interval`.

    Examples
    --------
    >>> Weight.interval(0, 1, lambda t: 1 / (t * (1 - t)))
    Weight.interval(0.0, 1.0, <lambda>)
    """

    _text: str
    _map: Callable[[Array], tuple[Array, Array]]  # u -> t, log(w(t) dt/du)
    _probes: Array  # values of u, in order, at which to look for the kernel's mass
    _a: float | None = field(default=None)

    @classmethod
    def gaussian(cls, a: float) -> "Weight":
        """exp(-a t²) on the whole line."""
        a = positive("a", a)
        side = 2.0 ** np.arange(-20, 10, 1 / 64)
        probes = np.concatenate([-side[::-1], [0], side])
        return cls(f"gaussian({a})", functools.partial(_gaussian, a), probes, a)

    @classmethod
    def exponential(cls, rate: float) -> "Weight":
        """exp(-rate t) on t > 0."""
        rate = positive("rate", rate)
        probes = np.arange(-5, 10, 1 / 256)
        return cls(f"exponential({rate})", functools.partial(_exponential, rate), probes)

    @classmethod
    def interval(
        cls, low: float, high: float, function: Callable[[Array], Any] | None = None
    ) -> "Weight":
        """function(t) on low < t < high, by default 1. It may be infinite at the ends."""
        low, high = real("low", low), real("high", high)
        if not 0 < high - low < math.inf:
            raise ValueError(f"the interval must be finite with low < high, not ({low}, {high})")
        if not (function is None or callable(function)):
            raise ValueError("function must be a callable on arrays, or None")
        probes = np.arange(-4.5, 4.5, 1 / 256)
        t = _interval(low, high, None, probes)[0]
        apart = (t - low > 4 * EPS * abs(low)) & (high - t > 4 * EPS * abs(high))
        if apart.sum() < 256:
            raise ValueError(f"the interval ({low}, {high}) is too short for its distance from 0")
        name = f", {getattr(function, '__name__', function)}" if function else ""
        to_t = functools.partial(_interval, low, high, function)
        return cls(f"interval({low}, {high}{name})", to_t, probes[apart])

    def __repr__(self) -> str:
        return f"Weight.{self._text}"

    def _grid(self, u: Array, step: float) -> Grid:
        t, log_mass = self._map(u)
        return Grid(t, log_mass / 2, step)


def _gaussian(a: float, u: Array) -> tuple[Array, Array]:
    return u / math.sqrt(a), -u * u - math.log(a) / 2


def _exponential(rate: float, u: Array) -> tuple[Array, Array]:
    """rate t = exp(u - exp(-u)), so that the mass falls double-exponentially at both ends."""
    log = u - np.exp(-u)
    return np.exp(log) / rate, log - np.exp(log) + np.log1p(np.exp(-u)) - math.log(rate)


def _interval(
    low: float, high: float, function: Callable[[Array], Any] | None, u: Array
) -> tuple[Array, Array]:
    """The tanh-sinh rule: nodes crowd at the ends, where the weight may be singular."""
    left, right = special.expit(2 * np.sinh(u)), special.expit(-2 * np.sinh(u))
    t = np.where(u < 0, low + (high - low) * left, high - (high - low) * right)
    w = np.broadcast_to(real_array("the weight", function(t.copy()) if function else 1.0), t.shape)
    for i in np.flatnonzero(~((w >= 0) & (w < math.inf)))[:1]:
        raise ValueError(f"the weight must be finite and not negative: w({t[i]:g}) = {w[i]:g}")
    with np.errstate(divide="ignore"):
        return t, np.log(w * (high - low) * 2 * np.cosh(u) * left * right)
