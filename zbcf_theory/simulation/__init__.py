"""Critical values and power by simulation, in bounded memory and on any number of workers."""

from zbcf_theory.simulation.studies import critical_values, power_study

__all__ = ["critical_values", "power_study"]
