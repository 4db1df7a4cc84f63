"""Prove or refute the formulas of Ebner's preprint, and recompute its exact tables.

Verdicts: "proved" by exact algebra; "confirmed" by numbers, with the error; "wrong, repaired",
with a counterexample and a proved repair; and "wrong". The exit status is 1 if any is "wrong".

examples:
  zbcf verify
  zbcf verify --json
"""

from argparse import ArgumentParser, Namespace

from zbcf_theory.cli import options
from zbcf_theory.paper import verify


def configure(parser: ArgumentParser) -> None:
    options.add_format(parser)


def run(args: Namespace) -> int:
    result = verify()
    options.show(result, args.format)
    return 0 if result.ok else 1
