"""Decide whether two formulas in `a` are equal, and find where they differ."""

from collections.abc import Iterator
from typing import NamedTuple

import sympy
from sympy import Expr, Rational
from sympy.core.evalf import PrecisionExhausted

from zbcf_theory.symbolic.normal_form import NormalForm, Undefined
from zbcf_theory.symbolic.symbols import a, exact

_WORKING_DIGITS = 10_000  # more than cancellation can take within the limits of `NormalForm`


class Counterexample(NamedTuple):
    """A value of `a`, both formulas there, and the first less the second."""

    a: Rational
    first: Expr
    second: Expr
    difference: Expr


def equal(f: Expr, g: Expr) -> bool:
    """Decide exactly whether f = g for all a > 0 at which both are defined.

    Parameters
    ----------
    f, g : SymPy expression or integer
        Built from `a`, pi and fractions by sums, products, quotients and whole powers, and by
        square roots and absolute values of rational functions.

    Returns
    -------
    bool
        Either answer is a proof, by normal form. No numerical value is compared.

    Raises
    ------
    ValueError
        If an expression is outside that class, or too large.

    Examples
    --------
    >>> from sympy import sqrt
    >>> from zbcf_theory.symbolic import a, equal
    >>> equal(sqrt(a**2 + 2 * a + 1), a + 1)
    True
    >>> equal(sqrt(a**2 - 2 * a + 1), a - 1)
    False
    """
    return _first_difference(exact("f", f, a), exact("g", g, a)) is None


def counterexample(f: Expr, g: Expr) -> Counterexample | None:
    """None if `equal(f, g)`; otherwise both values, to enough digits (up to 60) to differ."""
    f, g = exact("the formula", f, a), exact("the formula", g, a)
    interval = _first_difference(f, g)
    if interval is None:
        return None
    for point in _candidates(*interval):
        u, v = f.xreplace({a: point}), g.xreplace({a: point})
        gap = _value(u - v, 10)
        if gap.is_finite and gap != 0:
            shared = int(sympy.log(abs(_value(v, 10) / gap) + 1, 10).evalf())
            digits = min(10 + shared, 60)
            return Counterexample(point, _value(u, digits), _value(v, digits), gap)
    raise ValueError("the formulas are not equal, but differ too little to show a value")


def _first_difference(f: Expr, g: Expr) -> tuple[Rational, Rational] | None:
    """An interval on which f - g is not identically zero.

    Between the roots of the polynomials under roots, one normal form holds. At those roots both
    sides are continuous, if they are defined. So one test in each interval decides.
    """
    difference = sympy.Add(f, sympy.Mul(-1, g, evaluate=False), evaluate=False)
    form, defined = NormalForm(sympy.S.Zero), False
    pending, known = [sympy.S.Zero], 0
    while pending:
        form.point = pending.pop(0)
        try:
            differs, defined = bool(form(difference)[0]), True
        except Undefined:
            differs = False
        roots = form.roots()
        if differs:
            later = [low for low, _ in roots if low > form.point]
            return form.point, min(later, default=form.point + 2)
        if len(form.signs) > known:  # more intervals have come to light
            pending, known = [high for _, high in roots], len(form.signs)
    if not defined:
        raise ValueError("there is no a > 0 at which both are defined: is there a division by 0?")
    return None


def _candidates(low: Rational, high: Rational) -> Iterator[Rational]:
    """Points in the interval, after the one that is easiest to check by hand."""
    yield sympy.S.One
    yield from (low + (high - low) / k for k in range(2, 40))


def _value(number: Expr, digits: int) -> Expr:
    """A number with all digits right. It is 0 if no digit can be had, as when it is 0."""
    try:
        return number.evalf(digits, maxn=_WORKING_DIGITS, strict=True)
    except PrecisionExhausted:
        return sympy.S.Zero
