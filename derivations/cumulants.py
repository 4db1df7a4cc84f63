"""From the kernel to the cumulants. Run: python derivations/cumulants.py"""

from math import factorial

from sympy import Rational, diff, pi, sqrt

import zbcf_theory as zb
from zbcf_theory.symbolic import K_Z, a, cumulant, equal, iterated_kernel, s, t

# 1. The limit is sum lambda_j N_j², so kappa_m = 2^(m-1) (m-1)! sum lambda_j^m. That power sum is
#    the integral of h_m(t, t) exp(-a t²), where h_m is the kernel of the operator's m-th power.
print("h_1(t, t) =", K_Z.subs(s, t))

# 2. By hand for m = 1: G is the integral of exp(-a t²), -G' brings in t², and exp(-t²) shifts a.
G = sqrt(pi / a)
by_hand = G - diff(G, a) - (G - 2 * diff(G, a)).subs(a, a + 1)
assert equal(by_hand, cumulant(1))

# 3. In general each integral is a moment of a normal law, and leaves a sum of polynomials times
#    Gaussians. The package repeats that step.
print("h_2(t, t) at a = 1:", iterated_kernel(2).subs({a: 1, s: t}))
for m in 1, 2, 3, 4:
    print(f"kappa_{m} =", cumulant(m))

# Check: the closed forms agree with power sums of the eigenvalues, which owe them nothing.
eigenvalues = zb.eigenvalues(0.5, 60)
for m in 1, 2, 3, 4:
    power_sum = 2 ** (m - 1) * factorial(m - 1) * sum(eigenvalues**m)
    assert abs(cumulant(m).subs(a, Rational(1, 2)).evalf(20) / power_sum - 1) < 1e-12
print("checked")
