"""What the paper prints, and a check of each claim."""

from zbcf_theory.paper.verification import verify

__all__ = ["verify"]
