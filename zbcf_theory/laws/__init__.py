"""Probability laws. Internal: use `zbcf_theory`."""
