"""Exact algebra: kernels, cumulants, equality of formulas, and formulas read from text."""

from zbcf_theory.symbolic.kernels import K_Z, null_kernel
from zbcf_theory.symbolic.symbols import a, s, t, x

__all__ = ["K_Z", "a", "null_kernel", "s", "t", "x"]
