"""Pictures of the spectrum, the limit law, power, and a sample.

Each function draws on the Matplotlib Axes `ax`, or without one on a new figure, and returns it.
Matplotlib is imported only then.
"""

from zbcf_theory.plots._law import density, tail_error, tails
from zbcf_theory.plots._power import power
from zbcf_theory.plots._sample import process, qq, statistic
from zbcf_theory.plots._spectrum import eigenfunctions, eigenvalues, spectrum

__all__ = [
    "density",
    "eigenfunctions",
    "eigenvalues",
    "power",
    "process",
    "qq",
    "spectrum",
    "statistic",
    "tail_error",
    "tails",
]
