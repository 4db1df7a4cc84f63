"""The formulas of Ebner's preprint (February 2020) as it prints them, and their repairs.

These are claims. Nothing else in the package computes with them.
"""

from importlib.resources import files

import sympy
from sympy import Expr, cos, exp, pi, sin, sqrt

from zbcf_theory.symbolic import a, s, t, x

y = sympy.Symbol("y", real=True)  # x and y stand for two residuals, Y_j and Y_k
n = sympy.Symbol("n", positive=True)
sigma = sympy.Symbol("sigma", positive=True)
m3, m4 = sympy.symbols("m3 m4", real=True)  # third and fourth moments, after standardising
phi, phi_1, phi_2_at_0 = sympy.symbols("phi phi' phi''(0)")  # a characteristic function

# Section 1

ZERO_BIAS = -phi_1 / (sigma**2 * t)
OPERATOR = phi_1 / phi_2_at_0
OPERATOR_REPAIRED = phi_1 / (t * phi_2_at_0)
EQUATION = phi_1 + t * phi  # equation (2), as an expression that is 0
SOLUTION = exp(-(t**2) / 2)

# Z_{n,a} is 1/n times the sum of this over all pairs.
PAIR = (
    sqrt(pi / a)
    * ((2 * a - (x - y) ** 2) / (4 * a**2) - (x - y) ** 2 / (2 * a) + x * y)
    * exp(-((x - y) ** 2) / (4 * a))
)

Z = sympy.Symbol("Z")
LARGE_A = 16 * a ** sympy.Rational(5, 2) / (3 * n * sqrt(pi)) * Z
LARGE_A_LIMIT = m3**2
SMALL_A = sqrt(a / pi) * Z - 1 / (2 * a)
SMALL_A_LIMIT = sympy.S.One

# Sections 2 and 3, Appendix A.1

SUMMAND = (x + t) * cos(t * x) + (t - x) * sin(t * x)
PSI = (t * x - (t**2 + 1)) * cos(t * x) + (t * x + (t**2 + 1)) * sin(t * x)
MEAN_PSI = -exp(-(t**2) / 2)
MEAN_X_PSI = 2 * t * exp(-(t**2) / 2)
ETA = SUMMAND - exp(-(t**2) / 2) * x + t * exp(-(t**2) / 2) * (x**2 - 1)
K_Z = (s * t + 1) * exp(-((s - t) ** 2) / 2) - (2 * s * t + 1) * exp(-(s**2 + t**2) / 2)

# Lemma 4.2. K_W is the expectation of HEAD + TAIL, with a(t) = E[Psi], b(t) = E[X Psi].

a_s, a_t, b_s, b_t, z_s, z_t = sympy.symbols("a(s) a(t) b(s) b(t) z(s) z(t)", real=True)

K_W_HEAD = (
    (s * t + x**2) * cos((s - t) * x)
    + (s * t - x**2) * x * sin(s + t)
    + (s - t) * sin((s - t) * x)
    + (s + t) * x * cos((s + t) * x)
)
K_W_HEAD_REPAIRED = (
    (s * t + x**2) * cos((s - t) * x)
    + (s * t - x**2) * sin((s + t) * x)
    + (s - t) * x * sin((s - t) * x)
    + (s + t) * x * cos((s + t) * x)
)
K_W_TAIL = (
    (x + s) * (b_t * (x**2 - 1) + 2 * a_t * x) * cos(s * x) / 2
    + (b_s * (x**2 - 1) + 2 * a_s * x) * (t + x) * cos(t * x) / 2
    + (b_t * (x**2 - 1) + 2 * a_t * x) * (s - x) * sin(s * x) / 2
    + (b_s * x**2 + 2 * a_s * x - b_s) * (t - x) * sin(t * x) / 2
    + (b_t * m4 + 2 * a_t * m3 - b_t) * b_s / 4
    + a_s * (b_t * m3 + 2 * a_t) / 2
    - z_s * z_t
)

# Section 5 and Appendix B

KAPPA = {
    m: (files(__package__) / "maple" / f"kappa{m}.tex").read_text(encoding="utf-8")
    for m in (1, 2, 3, 4)
}


def with_missing_bracket(kappa_3: str) -> str:
    """The text of kappa_3, with one more pair of brackets."""
    opening = r"\frac {\sqrt {2{a}^{2}+4a+1}}{4096}"
    text = kappa_3.replace(opening, r"\left(" + opening)
    return text.replace("\\right).\n\\end", "\\right)\\right).\n\\end")


# Section 6. Each statistic is 1/n times the sum of its formula over all pairs. In BE, x <= y.

gamma, beta = sympy.symbols("gamma beta", positive=True)


def _cdf(z: Expr) -> Expr:
    return (1 + sympy.erf(z / sqrt(2))) / 2


HV = (
    sqrt(pi / gamma)
    * exp((x + y) ** 2 / (4 * gamma))
    * (x * y + (x + y) ** 2 * (1 / (4 * gamma**2) - 1 / (2 * gamma)) + 1 / (2 * gamma))
)
BE = (1 - _cdf(y / sqrt(a))) * ((x**2 - 1) * (y**2 - 1) + a * x * y) + a / sqrt(2 * pi * a) * exp(
    -(y**2) / (2 * a)
) * (-(x**2) * y + y + x)
BE_DIAGONAL = (1 - _cdf(x / sqrt(a))) * (x**4 + (a - 2) * x**2 + 1) + a / sqrt(2 * pi * a) * exp(
    -(x**2) / (2 * a)
) * (2 * x - x**3)
BHEP = (
    exp(-(beta**2) / 2 * (x - y) ** 2)
    - 2 / sqrt(1 + beta**2) * exp(-(beta**2) / (2 * (1 + beta**2)) * x**2)
    + 1 / sqrt(1 + 2 * beta**2)
)
