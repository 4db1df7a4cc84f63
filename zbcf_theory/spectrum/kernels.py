"""Kernels as the Nyström solver sees them: things that can be decomposed on a grid."""

import math
from collections.abc import Callable
from typing import Any, Protocol, TypeAlias

import numpy as np
from scipy import linalg

from zbcf_theory._checks import EPS, Array, real_array
from zbcf_theory.spectrum.weights import Grid
from zbcf_theory.spectrum.zero_bias import ZeroBiasKernel

Functions: TypeAlias = Callable[[Array], Array]  # points (1-d) -> one row for each function
# (s, t, p, q) -> K(s, t) exp(p + q): with the weight folded in, a growing kernel need not overflow.
Weighted: TypeAlias = Callable[[Any, Any, Any, Any], Any]


class Kernel(Protocol):
    """A symmetric kernel. Its matrix on a grid is step K(t_i, t_j) exp(log_root_i + log_root_j)."""

    negligible: float  # the share of the trace that may lie outside the grid

    def diagonal(self, grid: Grid) -> Array:
        """The diagonal of the matrix; not finite where the kernel overflows."""

    def affords(self, grid: Grid) -> bool:
        """Whether the matrix can be decomposed in seconds."""

    def eigenvalues(self, grid: Grid) -> tuple[Array, Array]:
        """All eigenvalues of the matrix, largest first, and their rounding errors."""

    def eigenfunctions(self, grid: Grid, count: int) -> Functions:
        """The leading eigenvectors, extended to all t by the eigenvalue equation."""


class FormulaKernel:
    """Any kernel that can be evaluated. Its eigenvalues are good to eps times the largest."""

    negligible = 1e-18

    def __init__(self, weighted: Weighted) -> None:
        self._weighted = weighted

    def diagonal(self, grid: Grid) -> Array:
        return grid.step * self._values(grid.t, grid.t, grid.log_root, grid.log_root)

    def affords(self, grid: Grid) -> bool:
        return len(grid.t) <= 2100

    def eigenvalues(self, grid: Grid) -> tuple[Array, Array]:
        values = linalg.eigvalsh(self._matrix(grid))[::-1]
        # Where the formula cancels, its noise shows as negative eigenvalues.
        noise = max(EPS * values[0], -3 * values[-1])
        return values, noise + 16 * EPS * np.abs(values)

    def eigenfunctions(self, grid: Grid, count: int) -> Functions:
        n = len(grid.t)
        values, vectors = linalg.eigh(self._matrix(grid), subset_by_index=(n - count, n - 1))
        coefficients = (math.sqrt(grid.step) * vectors / values).T[::-1]
        s, p = grid.t[:, None], grid.log_root[:, None]
        return lambda t: coefficients @ self._values(s, t, p, np.zeros(1))

    def _matrix(self, grid: Grid) -> Array:
        t, log_root = grid.t, grid.log_root
        matrix = grid.step * self._values(t[:, None], t, log_root[:, None], log_root)
        for i, j in np.argwhere(~np.isfinite(matrix))[:1]:
            raise ValueError(f"the kernel is not finite at s = {t[i]:g}, t = {t[j]:g}")
        skew = np.abs(matrix - matrix.T)
        if skew.max() > 1e-8 * np.abs(matrix).max():
            i, j = np.unravel_index(skew.argmax(), skew.shape)
            raise ValueError(
                f"the kernel is not symmetric: K(s, t) != K(t, s) at s = {t[i]:g}, t = {t[j]:g}"
            )
        return (matrix + matrix.T) / 2

    def _values(self, *arguments: Array) -> Array:
        arrays = [np.array(array) for array in np.broadcast_arrays(*arguments)]
        with np.errstate(all="ignore"):
            values = np.empty(arrays[0].shape)
            values[...] = real_array("the kernel", self._weighted(*arrays))
            if (bad := ~np.isfinite(values)).any():
                try:  # on most machines, long doubles reach 1e4932
                    values[bad] = self._weighted(*(x[bad].astype(np.longdouble) for x in arrays))
                except (TypeError, ValueError):
                    return values
        return values


def as_kernel(kernel: Any, a: float | None) -> Kernel:
    """From None (K_Z), a SymPy expression in s and t, or a function of two arrays."""
    if kernel is None:
        return ZeroBiasKernel()
    if hasattr(kernel, "free_symbols"):
        return FormulaKernel(_compile(kernel, a))
    if not callable(kernel):
        raise ValueError(
            "kernel must be a SymPy expression in s and t or a function of two arrays, "
            f"not {type(kernel).__name__}"
        )
    return FormulaKernel(lambda s, t, p, q: np.asarray(kernel(s, t)) * np.exp(p) * np.exp(q))


def _compile(kernel: Any, a: float | None) -> Weighted:
    import sympy

    from zbcf_theory.symbolic import symbols

    if isinstance(kernel, sympy.Lambda) and len(kernel.variables) == 2:
        kernel = kernel(symbols.s, symbols.t)
    expression = symbols.adopt(kernel)
    if a is not None:
        expression = expression.subs(symbols.a, sympy.Rational(a))
    unknown = expression.free_symbols - {symbols.s, symbols.t}
    unknown |= expression.atoms(sympy.core.function.AppliedUndef)
    if unknown:
        names = ", ".join(sorted(map(str, unknown)))
        raise ValueError(f"the kernel must depend on s and t alone, but it also holds {names}")
    p, q = sympy.symbols("p q", real=True)
    terms = sympy.Add.make_args(sympy.expand_mul(expression, deep=False))
    folded = sympy.Add(*(sympy.powsimp(term * sympy.exp(p + q), combine="exp") for term in terms))
    function: Weighted = sympy.lambdify((symbols.s, symbols.t, p, q), folded, ["scipy", "numpy"])
    return function
