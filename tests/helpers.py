"""What several test files share."""

import csv
from pathlib import Path

ROOT = Path(__file__).parent.parent


def reference(name):
    """The rows of a table in tests/reference, as text."""
    with (ROOT / "tests" / "reference" / f"{name}.csv").open(newline="") as file:
        return list(csv.DictReader(file))
