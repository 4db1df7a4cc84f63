"""How a simulated figure of the paper is compared with ours."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import scipy

from zbcf_theory.simulation.arguments import sample_sizes

# Section 6 of the paper.
SIZES = (20, 50, 100)
NULL_REPLICATIONS = 100_000
POWER_REPLICATIONS = 10_000

_FALSE_ALARM = 0.01  # at most this share of runs marks any cell of a table that is right


@dataclass(frozen=True)
class Share:
    """The share of successes in some independent trials."""

    value: float
    trials: int


def deviation(first: Share, second: Share, added_variance: float = 0.0) -> float:
    """first - second in standard errors, about N(0, 1) if both estimate one probability.

    It is the signed root of the likelihood ratio statistic, which stays close to normal where few
    trials fail. It is scaled down for any variance that the difference has beyond the binomial.
    """
    if first.value == second.value:
        return 0.0
    both, entropy = (first, second), scipy.special.rel_entr
    p = sum(s.value * s.trials for s in both) / sum(s.trials for s in both)
    ratio = 2 * sum(s.trials * (entropy(s.value, p) + entropy(1 - s.value, 1 - p)) for s in both)
    binomial = p * (1 - p) * sum(1 / s.trials for s in both)
    size = math.sqrt(max(ratio, 0) * binomial / (binomial + added_variance))
    return math.copysign(size, first.value - second.value)


def threshold(cells: int) -> float:
    """The |z| beyond which one of this many cells differs, by Bonferroni's inequality."""
    return -float(scipy.special.ndtri(_FALSE_ALARM / (2 * cells)))


def verdict(z: float, cells: int) -> str:
    """Whether a cell's difference is within the Monte Carlo error."""
    return "agrees" if abs(z) <= threshold(cells) else "differs"


def rule(cells: int) -> str:
    """The note that explains z and the verdict."""
    return (
        "z is the difference beyond the printed rounding, in standard errors of both simulations. "
        f"A cell differs if |z| > {threshold(cells):.2f} "
        f"({_FALSE_ALARM:.0%} false alarms for {cells} cells together)."
    )


def printed_sizes(n: int | Iterable[int]) -> list[int]:
    """Sample sizes, each of which the paper prints."""
    sizes = sample_sizes(n)
    if others := set(sizes) - set(SIZES):
        raise ValueError(f"the paper has n = {', '.join(map(str, SIZES))}, and not {min(others)}")
    return sizes
