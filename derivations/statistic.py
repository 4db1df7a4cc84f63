"""From the definition of Z_{n,a} to a double sum. Run: python derivations/statistic.py"""

import numpy as np
from sympy import I, Symbol, cos, exp, expand, integrate, lambdify, oo, pi, sin, sqrt

import zbcf_theory as zb
from zbcf_theory.symbolic import a, t, x

y, d = Symbol("y", real=True), Symbol("d", real=True)

# 1. Z is n times the integral of |mean (iY + t) exp(itY)|² exp(-a t²). Multiplied out, it is 1/n
#    times a sum over pairs (x, y) of residuals. The imaginary parts of (x, y) and (y, x) cancel.
product = expand((I * x + t) * (-I * y + t)) * exp(I * t * d)  # with d = x - y
integrand = (x * y + t**2) * cos(t * d) - t * d * sin(t * d)
assert expand((product.as_real_imag()[0] - integrand).subs(d, x - y)) == 0

# 2. One integral is needed, G(d). A derivative in d brings down a factor t.
G = sqrt(pi / a) * exp(-(d**2) / (4 * a))
assert expand(integrate(cos(t * d) * exp(-a * t**2), (t, -oo, oo)) - G) == 0
pair = x * y * G - G.diff(d, 2) + d * G.diff(d)
print("Z = 1/n times the sum over all pairs of G times", expand(pair / G))

# Check: the double sum agrees with the package, which integrates over t numerically.
sample = np.array([0.3, 1.1, 1.2, 2.0, 2.4, 3.9, 9.5])
residuals = (sample - sample.mean()) / sample.std()
term = lambdify((x, y, a), pair.subs(d, x - y))
for value in 0.25, 1.0, 3.0:
    double_sum = term(residuals[:, None], residuals, value).sum() / len(sample)
    assert abs(double_sum / zb.statistic(sample, value) - 1) < 1e-10
print("checked")
