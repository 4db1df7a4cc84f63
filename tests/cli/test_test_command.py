"""`zbcf test`."""

import io
import math
import sys

import numpy as np
import pytest
from helpers import reference

import zbcf_theory as zb

X = [2.1, 3.4, 1.9, 5.6, 2.8, 9.7]
LIST = "".join(f"{x}\n" for x in X)


@pytest.fixture
def piped(zbcf, monkeypatch):
    def run(text, *options):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        return zbcf("test", "-", *options)

    return run


def test_json_has_a_row_for_each_column_and_a(piped):
    text = "g,x,y\n" + "".join(f"a,{x},{x * x}\n" for x in X) + "b,NA,1\n"
    result = piped(text, "-a", 1, 3, "--json")
    rows = result.json()
    assert [(row["column"], row["a"], row["n"]) for row in rows] == [
        ("x", 1, 6), ("x", 3, 6), ("y", 1, 7), ("y", 3, 7),
    ]  # fmt: skip
    expected = zb.normality_test(X, 3)
    assert rows[1] == {
        "column": "x",
        "n": 6,
        "a": 3,
        "statistic": expected.statistic,
        "pvalue": expected.pvalue,
        "log_pvalue": expected.log_pvalue,
        "method": "asymptotic",
        "missing": 1,
    }
    for note in "1 missing cell", "not numeric: 'g'", "asymptotic in n":
        assert note in result.err
        assert note in piped(text).out


@pytest.mark.parametrize("name", ["faithful_eruptions", "morley_speed", "precip"])
def test_examples_give_the_reference_statistic(zbcf, name):
    (expected,) = (
        r for r in reference("statistics") if name == r["dataset"] and float(r["a"]) == 1
    )
    (row,) = zbcf("test", "--example", name, "--json").json()
    assert row["statistic"] == pytest.approx(float(expected["statistic"]), rel=1e-10)


def test_a_file_and_its_options(zbcf, tmp_path):
    path = tmp_path / "data.txt"
    text = "junk 1\n2020\t2021\n" + "".join(f"?\t{x}\n" for x in X).replace(".", ",") + "1\t1\n"
    path.write_bytes(text.encode("utf-16-le"))
    options = "--skip 1 --header --skip-footer 1 --missing ? --decimal comma --delimiter tab"
    (row,) = zbcf("test", path, *options.split(), "--encoding=utf-16-le", "--json").json()
    assert (row["column"], row["statistic"]) == ("2021", zb.statistic(X))


def test_each_method_is_the_librarys(piped):
    (row,) = piped(LIST, "--method", "pearson", "--json").json()
    assert row["pvalue"] == zb.normality_test(X, method="pearson").pvalue
    (row,) = piped(LIST, "--method", "monte-carlo", "--seed", 5, "--json").json()
    assert row["pvalue"] == zb.normality_test(X, method="monte-carlo", rng=5).pvalue
    assert (
        "99 normal samples, seed 0" in piped(LIST, "--method=monte-carlo", "--replications=99").out
    )


def test_a_p_value_below_a_double_is_printed_from_its_log(piped):
    text = "\n".join(map(str, [*np.random.default_rng(0).normal(size=10_000), 1e9]))
    (row,) = piped(text, "--json").json()
    assert row["pvalue"] == 0
    assert f"e{math.floor(row['log_pvalue'] / math.log(10))}\n" in piped(text).out


def test_a_large_offset_does_not_change_the_statistic(piped):
    (row,) = piped("".join(f"{10**30}{x}\n" for x in X), "--json").json()
    assert row["statistic"] == pytest.approx(zb.statistic(X), rel=1e-13)


def test_names_stay_text(piped):
    assert "\n'=1+x_%," in piped("=1+x_%\n" + LIST, "--header", "--format", "csv").out
    assert r"a\_b\%" in piped("a_b%\n" + LIST, "--format", "latex").out
    assert r"a\x1b[2Jb" in piped("a\x1b[2Jb\n" + LIST).out


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("x\n" + "-0.27829495\n" * 10, [], "column 'x': the sample is constant"),
        ("x\n1\nNA\n2\n", [], "column 'x' (1 missing): the sample is too short"),
        ("x\n1\n-Inf\n2\n", [], "column 'x': the sample is not finite"),
        ("x\nNA\nNA\n", ["--column", "x"], "too short"),
        (LIST, ["-a", "0"], "a must be positive"),
        (LIST, ["--replications", "99"], "needs --method monte-carlo"),
        (LIST, ["--method", "monte-carlo", "--replications", "0"], "at least 1"),
        (LIST, ["--method", "monte-carlo", "--seed", "-1"], "at least 0"),
        (LIST, ["--skip-footer", "-1"], "at least 0"),
        (LIST, ["--encoding", "hex"], "unknown text encoding"),
        (LIST, ["--decimal", "x"], "choose from point, comma"),
        (LIST, ["--sheet", "1"], "--sheet is for .xlsx"),
        (LIST, ["--example", "precip"], "not allowed with"),
    ],
)
def test_bad_input_exits_2_with_one_line(piped, text, options, message):
    result = piped(text, *options)
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert message in result.err


def test_a_missing_file_is_named(zbcf, tmp_path):
    result = zbcf("test", tmp_path / "absent.csv")
    assert result.status == 2
    assert "absent.csv" in result.err
