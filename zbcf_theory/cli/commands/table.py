"""Recompute a table of the paper, beside the printed values.

  1  moments of the limit law
  2  quantiles: simulated for n = 20, 50 and 100, and of the Pearson fit
  3  rejection rates, as the text defines them and as they seem to have been simulated

A simulated cell is judged against the Monte Carlo error of both studies. Table 2 takes some
seconds, and Table 3 a few minutes. The status is 0 whatever the verdicts are.

examples:
  zbcf table 1
  zbcf table 2 --format latex
  zbcf table 3 -n 20 --replications 1000 --json
"""

from argparse import ArgumentParser, Namespace
from dataclasses import replace

from zbcf_theory._table import Table
from zbcf_theory.cli.options import add_format, add_simulation, show, simulation
from zbcf_theory.paper.simulated import NULL_REPLICATIONS, POWER_REPLICATIONS, SIZES
from zbcf_theory.paper.simulated_power import as_grid, table3
from zbcf_theory.paper.simulated_quantiles import table2
from zbcf_theory.paper.tables import pearson_rows, table1


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("number", type=int, choices=(1, 2, 3), help="the table")
    parser.add_argument(
        "-n",
        "--n",
        type=int,
        nargs="+",
        action="extend",
        choices=SIZES,
        help="sample sizes (default: all three)",
    )
    parser.add_argument(
        "--replications",
        type=int,
        metavar="R",
        help=f"default: the paper's, {NULL_REPLICATIONS} (Table 2) or {POWER_REPLICATIONS} (3)",
    )
    add_simulation(parser)
    add_format(parser)


def run(args: Namespace) -> int:
    given = {key: value for key in ("n", "replications") if (value := vars(args)[key]) is not None}
    if args.number == 1:
        if given:
            raise ValueError(f"Table 1 is not simulated, so it takes no --{next(iter(given))}")
        table = table1()
    elif args.number == 2:
        table = _with_pearson_rows(table2(**given, **simulation(args)))
    else:
        table = table3(**given, **simulation(args))
        if args.format in ("text", "latex"):
            table = as_grid(table)
    show(table, args.format)
    return 0


def _with_pearson_rows(simulated: Table) -> Table:
    """These have no Monte Carlo error: they agree if they round to the printed value."""
    exact = pearson_rows()
    rows = [
        {key: row.get(key) for key in simulated[0]}
        | {"n": "inf", "verdict": "agrees" if row["agrees"] else "differs"}
        for row in exact
    ]
    notes = [*simulated.notes, *(f"Pearson fit (n = inf): {note}" for note in exact.notes)]
    return replace(simulated, rows=[*simulated, *rows], notes=notes)
