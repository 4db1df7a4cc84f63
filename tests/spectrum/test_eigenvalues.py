import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from helpers import close, random_a, reference

import zbcf_theory as zb

MP = mpmath.MPContext()
MP.dps = 120
EIGENVALUES = {}
for row in reference("eigenvalues"):
    EIGENVALUES.setdefault(float(row["a"]), []).append(MP.mpf(row["eigenvalue"]))


def worst(found, expected):
    return max(abs(MP.mpf(x) / MP.mpf(y) - 1) for x, y in zip(found, expected, strict=True))


@pytest.mark.parametrize("a", EIGENVALUES)
def test_each_route_matches_the_reference(a):
    expected = EIGENVALUES[a]
    for count in (1, 2, 7, len(expected)):
        assert worst(zb.eigenvalues(a, count), expected[:count]) < 1e-12
    assert worst(zb.eigenvalues(a, 10, digits=25), expected[:10]) < 1e-24
    large = [value for value in expected if value > 1e-12 * expected[0]]
    assert worst(zb.eigenvalues(a, len(large), method="nystrom"), large) < 1e-10


@pytest.mark.parametrize("a", random_a(12, seed=1))
def test_nystrom_agrees_with_hermite(a):
    hermite = zb.eigenvalues(a, int(35 / math.acosh(1 + a)) + 2)
    large = hermite[hermite > 1e-12 * hermite[0]]
    assert len(large) < len(hermite)
    assert zb.eigenvalues(a, len(large), method="nystrom") == close(large, 1e-10)


@pytest.mark.parametrize(("a", "count"), [(0.3, 100), (37.0, 60), (1000, 85), (1e8, 30)])
def test_doubles_hold_far_down_the_spectrum(a, count):
    doubles = zb.eigenvalues(a, count)
    assert doubles[-1] < 1e-30 * doubles[0]
    assert worst(doubles, zb.eigenvalues(a, count, digits=16)) < 1e-12


def test_fifty_digits_sum_to_the_trace():
    mean = MP.sqrt(MP.pi) * (MP.mpf(3) / 2 - MP.mpf(3) / 2 / MP.sqrt(2))  # ∫ K_Z(t,t) exp(-t²) dt
    assert abs(MP.fsum(zb.eigenvalues(1, 96, digits=50)) / mean - 1) < 1e-50
    assert mpmath.mp.dps == 15


def test_a_float_is_its_decimal_and_a_fraction_is_exact():
    tenth = zb.eigenvalues(Fraction(1, 10), 1, digits=30)
    assert zb.eigenvalues(0.1, 1, digits=30) == tenth
    assert 1e-18 < worst(zb.eigenvalues(Fraction(0.1), 1, digits=30), tenth) < 1e-15


def test_nystrom_warns_about_eigenvalues_that_it_cannot_give():
    with pytest.warns(zb.AccuracyWarning, match="fewer than 10 right digits"):
        zb.eigenvalues(1, 50, method="nystrom")


@pytest.mark.parametrize(
    "a", [0, -1, math.nan, math.inf, "1", None, 1j, [1, 2], True, 1e-9, 10**400]
)
def test_bad_a_is_refused(a):
    for call in (zb.eigenvalues, zb.limit_law, lambda a: zb.cumulant(1, a)):
        with pytest.raises(ValueError, match=r"^a (must|=)"):
            call(a)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"count": 0}, "count must be at least 1"),
        ({"count": 2.5}, "count must be an integer"),
        ({"count": 10**9}, "above the limit"),
        ({"count": 1000}, "below 1e-300"),
        ({"method": "qr"}, "unknown method"),
        ({"digits": 10**6}, "above the limit"),
        ({"digits": 20, "method": "nystrom"}, "digits needs"),
        ({"kernel": np.minimum, "method": "hermite"}, "K_Z alone"),
        ({"a": 1e-3, "count": 1000, "digits": 1000}, "limit on multiprecision work"),
        ({"a": 1e-4, "method": "nystrom"}, "grid"),
    ],
)
def test_bad_arguments_name_their_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        zb.eigenvalues(**({"a": 1} | arguments))


@pytest.mark.parametrize("row", reference("cumulants"), ids=lambda r: f"{r['a']}-{r['m']}")
def test_cumulants_match_the_reference(row):
    m, a, expected = int(row["m"]), float(row["a"]), [row["cumulant"]]
    assert worst([zb.cumulant(m, a)], expected) < 1e-15
    assert worst([zb.cumulant(m, a, digits=25)], expected) < 1e-24


@pytest.mark.parametrize("a", [*random_a(5, seed=2), 5e-3, 1e6])
@pytest.mark.parametrize("m", [1, 4, 12, 13, 18])
def test_cumulants_are_power_sums_of_the_eigenvalues(m, a):
    values = zb.eigenvalues(a, int(45 / m / math.acosh(1 + a)) + 30)
    expected = 2 ** (m - 1) * math.factorial(m - 1) * math.fsum(values**m)
    assert zb.cumulant(m, a) == close(expected, 1e-13)


@pytest.mark.parametrize("m", [2, 12, 13, 500])
def test_cumulants_have_all_their_digits(m):
    power_sum = MP.fsum(MP.mpf(x) ** m for x in zb.eigenvalues(100, 25, digits=110))
    expected = 2 ** (m - 1) * MP.factorial(m - 1) * power_sum
    assert worst([zb.cumulant(m, 100, digits=100)], [expected]) < 1e-100


def test_a_cumulant_beyond_the_range_of_a_float_warns():
    with pytest.warns(zb.AccuracyWarning, match="outside the range of a float"):
        assert zb.cumulant(400, 1) == math.inf
