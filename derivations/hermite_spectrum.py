"""The covariance operator as a matrix. Run: python derivations/hermite_spectrum.py"""

import numpy as np
from scipy.special import eval_hermite, factorial
from sympy import Symbol, exp, expand, simplify, sqrt

import zbcf_theory as zb
from zbcf_theory.symbolic import K_Z, a, s, t

# 1. With M(s, t) = exp(-(s - t)²/2), the kernel is M + s M t, less two terms of rank one.
M = exp(-((s - t) ** 2) / 2)
g_s, g_t = M.subs(t, 0), M.subs(s, 0)
assert expand(M + s * M * t - g_s * g_t - 2 * (s * g_s) * (t * g_t) - K_Z) == 0

# 2. Mehler's formula, for the orthonormal Hermite functions psi_k:
#      sum rho^k psi_k(u) psi_k(v) = exp(Q(u, v)) / sqrt(pi (1 - rho²)).
#    With u = cs and v = ct, Q is the exponent of M times the root of the weight in s and in t.
c2, rho = sqrt(a**2 + 2 * a), Symbol("rho")
Q = c2 * (4 * rho * s * t - (1 + rho**2) * (s**2 + t**2)) / (2 * (1 - rho**2))
Q = Q.subs(rho, 1 / (1 + a + c2))
assert simplify(Q + (s - t) ** 2 / 2 + a * (s**2 + t**2) / 2) == 0


def matrix(a, size):
    """The operator in the basis e_k(t) = sqrt(c) psi_k(ct)."""
    k = np.arange(size)
    c = (a * a + 2 * a) ** 0.25
    rho = 1 / (1 + a + c * c)
    # 3. So M is diagonal. The recurrence of psi_k makes multiplication by t tridiagonal.
    D = np.diag(np.sqrt(2 * np.pi * rho) * rho**k)
    J = np.diag(np.sqrt(k[1:] / 2) / c, 1)
    J += J.T
    # 4. g is M(., 0), whose coefficients are D_kk e_k(0).
    g = D @ (np.sqrt(c) * eval_hermite(k, 0) / np.sqrt(2.0**k * factorial(k) * np.sqrt(np.pi)))
    return D + J @ D @ J - np.outer(g, g) - 2 * np.outer(J @ g, J @ g)


# Check: the matrix has the eigenvalues that quadrature (Nyström's method) gives.
for value in 0.25, 1.0, 3.0:
    largest = np.linalg.eigvalsh(matrix(value, 80))[::-1][:5]
    print(f"a = {value}:", largest)
    assert np.allclose(largest, zb.eigenvalues(value, 5, method="nystrom"), rtol=1e-10, atol=0)
print("checked")
