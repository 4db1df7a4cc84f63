"""The normality test Z_{n,a} of Ebner (2020): its statistic, spectrum and exact limit law."""

from zbcf_theory.inference.statistic import statistic

__version__ = "0.1.0"
