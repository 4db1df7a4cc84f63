"""Tails and density of Q = Σ w_j chi²(df_j, nc_j), by inverting its moment generating function.

    K(s) = log E exp(sQ) = Σ -df/2 log(1 - 2ws) + nc ws / (1 - 2ws),
    density = (1/2πi) ∫ exp(K(s) - sx) ds,    tail = ±(1/2πi) ∫ exp(K(s) - sx) ds / s.

A contour to the right of 0 gives the upper tail, and one to the left the lower. Through the saddle
point c the integrand does not cancel, so the error is relative however small the tail is. Along
every ray from c at 45° to 90°, each factor of the integrand falls steadily. The contour is a
hyperbola in the middle of that sector, which makes the trapezoid rule converge at one rate for all
weights. (A parabola leaves the sector, and blows up beside a cluster of small weights.)

Below, s is measured in units of 1/x: p = cx, and z = (s - c) x runs along the contour.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from zbcf_theory._checks import EPS, Array

_TILT = math.pi / 8  # of the asymptotes from the vertical; also the half-width of the strip
_STEP = 1 / 16  # the trapezoid error is exp(-2π TILT / STEP) = 7e-18
_BLOCK = 2048  # terms at a time, to bound memory


class Terms(NamedTuple):
    """The terms of the sum: distinct positive weights, largest first."""

    weights: Array
    df: Array
    noncentrality: Array


class Inverse(NamedTuple):
    """Logarithms of one tail (row 0) and of the density (row 1), with their absolute errors."""

    upper: bool
    logs: Array
    errors: Array


def invert(terms: Terms, mantissa: float, exponent: int, ratios: Array) -> Inverse:
    """Invert at x * ratios for x = mantissa 2^exponent, on the one contour that is best for x."""
    w, half_df, half_nc = terms.weights, terms.df / 2, terms.noncentrality / 2
    r, gap = w / w[0], (w[0] - w) / w[0]
    fraction, shift = math.frexp(w[0])
    x = math.ldexp(mantissa / fraction, exponent - shift - 1)  # in units of 2 w_1; may underflow
    log_x = math.log(mantissa / fraction) + (exponent - shift - 1) * math.log(2)
    upper = x >= r @ (half_df + half_nc)

    def point(theta: float) -> tuple[float, Array]:
        """p, and (1 - 2wc) x without cancellation. Theta maps the line onto the range of c."""
        if upper:
            return x * special.expit(theta), gap * x + r * (x * special.expit(-theta))
        return -math.exp(theta), x + r * math.exp(theta)

    def imbalance(theta: float) -> float:
        """Zero where K'(c) - 1/c = x, the saddle point of the tail's integrand."""
        p, room = point(theta)
        pull = (r / room) @ (half_df + half_nc * (x / room))
        return math.log(pull / (1 + 1 / p) if upper else pull - 1 / p)

    # Brackets. With y = (1 - 2 w_1 c) x, an upper saddle has a pull above df_1 / 2y, and below 4
    # while p < x / 2. The nearest singularity, y or -p, is never further away than `most`.
    most = 2 + half_df.sum() + half_nc.sum() + math.sqrt(x * half_nc.sum())
    if upper:
        least_p, least_y = min(x / 2, 1 / 4), min(x / 2, half_df[0] / (2 + 4 / x))
        ends = math.log(least_p / (x - least_p)), math.log((x - least_y) / least_y)
    else:
        ends = -1, math.log(most)

    with np.errstate(all="ignore"):
        # The saddle is at least 1 / sqrt(most) wide in theta, and need only be hit roughly.
        p, room = point(optimize.brentq(imbalance, *ends, xtol=0.02 / math.sqrt(most)))
        b, m = r / room, half_nc * (x / room)
        log_room = np.log(room / x) if x > 1e-200 else np.log(room) - log_x
        log_room = np.where(r * abs(p) < x / 2, np.log1p(-r * p / x), log_room)
        peak = p * (half_nc @ b) - half_df @ log_room  # K(c)

        # The vertex is as round as the saddle is wide, yet clear of the pole and the branch point.
        width = 1 / math.sqrt(b * b @ (half_df + 2 * m) + 1 / p**2)
        radius = min(3 * width, 2 / b[0], 2 * abs(p))
        end = math.acosh(1 + max(50, 6 * width) / (radius * math.sin(_TILT)))
        for _ in range(8):
            angle = _TILT + 1j * np.arange(0, end, _STEP)
            z, dz = radius * (np.sin(angle) - math.sin(_TILT)), radius * np.cos(angle)
            dz[0] /= 2
            rise = _rise(z, b, half_df, m)
            if (rise[-1] - z[-1]).real + math.log(abs(dz[-1]) / radius) < -40:
                break
            end += 1

        density = np.exp(rise - ratios[:, None] * z) * (dz * _STEP / math.pi)
        parts = np.stack([density / (1 + z / p), density])
        sums, sizes = parts.real.sum(-1), np.abs(parts)
        # Halving the step squares the error; add the rounding of the phases, and the cut-off end.
        halved = np.abs(2 * parts.real[..., ::2].sum(-1) / sums - 1) ** 2
        errors = halved + (sizes @ (EPS * (2 + np.abs(z) / 2)) + sizes[..., -1]) / np.abs(sums)
        errors += 1.5 * EPS * abs(p)  # K(c) and cx are each about as large as p
        units = [[math.log(abs(p))], [math.log(mantissa) + exponent * math.log(2)]]
        logs = (peak - p * ratios) + (np.log(sums) - units)
    return Inverse(bool(upper), logs, np.where(np.isfinite(logs), errors, np.inf))


def _rise(z: np.ndarray, b: Array, half_df: Array, m: Array) -> np.ndarray:
    """K(s) - K(c) = Σ -df/2 log(1 - bz) + m bz / (1 - bz)."""
    total = np.zeros_like(z)
    for start in range(0, len(b), _BLOCK):
        part = slice(start, start + _BLOCK)
        u, v = z.real[:, None] * b[part], z.imag[:, None] * b[part]
        # NumPy's complex log1p is slow, and loses the digits of a small argument.
        total -= np.log1p(u * (u - 2) + v * v) @ half_df[part] / 2
        total += 1j * (np.arctan2(v, 1 - u) @ half_df[part])
        if m[part].any():
            total += (u + 1j * v) / (1 - u - 1j * v) @ m[part]
    return total
