"""The printed tables, and their entries that can be recomputed exactly."""

import pytest
from helpers import reference

from zbcf_theory.paper import tables


def test_the_tables_are_whole_and_keep_their_printed_digits():
    assert [len(tables.printed(number)) for number in (1, 2)] == [8, 32]
    assert tables.printed(1)[4]["variance"] == "0.5430"
    assert tables.printed(3)[0]["alternative"] == "N(0,1)"


def test_a_caller_cannot_change_a_table():
    tables.printed(1)[0].clear()
    assert tables.printed(1)[0]["mean"] == "30.4036"


@pytest.mark.parametrize("number", [0, 4, "1"])
def test_there_are_only_three_tables(number):
    with pytest.raises(ValueError, match="table's number"):
        tables.printed(number)


@pytest.mark.parametrize(("recompute", "count"), [(tables.table1, 32), (tables.pearson_rows, 48)])
def test_every_entry_agrees_to_its_last_digit(recompute, count):
    table = recompute()
    assert [row["agrees"] for row in table] == [True] * count
    assert f"{count} of {count} agree" in str(table)


def test_table1_has_the_reference_means():
    exact = {float(r["a"]): float(r["cumulant"]) for r in reference("cumulants") if r["m"] == "1"}
    means = {row["a"]: row["computed"] for row in tables.table1() if row["quantity"] == "mean"}
    for a in 0.1, 1.0, 10.0:
        assert means[a] == pytest.approx(exact[a], rel=1e-13)


@pytest.mark.parametrize(
    ("recompute", "row"),
    [
        (
            tables.table1,
            {"a": "1", "mean": "0.7788", "variance": "0.5430", "s": "2.178", "k": "10.48"},
        ),
        (tables.pearson_rows, {"n": "inf", "a": "1", "q0.95": "2.23935", "q0.99": "3.48445"}),
    ],
)
def test_a_wrong_last_digit_turns_the_verdict(monkeypatch, recompute, row):
    monkeypatch.setattr(tables, "printed", lambda number: [dict(row)])
    first, *rest = (entry["agrees"] for entry in recompute())
    assert not first
    assert all(rest)
