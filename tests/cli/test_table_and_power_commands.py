"""`zbcf table` and `zbcf power`, as a user runs them."""

import csv
import signal
import subprocess
import sys

import pytest

from zbcf_theory.simulation import power_study

QUICK = ("--replications", 200, "--null-replications", 400)
TABLE3 = ("table", 3, "-n", 20, "--replications", 20)


def test_power_gives_the_rows_of_the_python_function(zbcf):
    options = "-a", 0.25, 3, "-t", "SW", "-d", "t:3", "B(2,5)", "-n", 10, 20, "--alpha", 0.1
    result = zbcf("power", *options, *QUICK, "--seed", 7, "--workers", 2, "--json")
    expected = power_study(
        ["Z(0.25)", "Z(3)", "SW"],
        ["t:3", "B(2,5)"],
        [10, 20],
        alpha=0.1,
        replications=200,
        null_replications=400,
        rng=7,
    )
    assert (result.status, result.json()) == (0, list(expected))


def test_power_defaults_to_the_distributions_of_table_3(zbcf):
    rows = zbcf("power", *QUICK, "--json").json()
    assert len({row["distribution"] for row in rows}) == 16
    assert {row["test"] for row in rows} == {"Z(1)", "SW", "AD"}


def test_the_asymptotic_test_is_conservative_at_n_20(zbcf):
    options = "-t", "Z-limit:10", "-d", "N", "-n", 20, "--replications", 20_000
    (row,) = zbcf("power", *options, "--json").json()
    assert 0.02 < row["power"] < 0.05 - 4 * row["standard_error"]


def test_progress_goes_to_standard_error(zbcf):
    quiet, shown = (zbcf("power", "-d", "N", *QUICK, *flag) for flag in ((), ("--progress",)))
    assert (quiet.err, quiet.out) == ("", shown.out)
    assert "/600" in shown.err


def test_table_1_agrees(zbcf):
    rows = zbcf("table", 1, "--json").json()
    assert {row["agrees"] for row in rows} == {True}


def test_table_2_has_the_simulated_and_the_pearson_rows(zbcf):
    rows = zbcf("table", 2, "-n", 50, "--replications", 2000, "--json").json()
    assert [row["n"] for row in rows] == [50] * 48 + ["inf"] * 48
    assert {row["verdict"] for row in rows} == {"agrees"}
    assert {tuple(row) for row in rows} == {tuple(rows[0])}


def test_table_3_has_a_row_for_each_cell_in_csv_and_the_papers_layout_in_latex(zbcf):
    rows = list(csv.DictReader(zbcf(*TABLE3, "--format", "csv").out.splitlines()))
    assert len(rows) == 16 * 17 * 2
    assert (rows[-1]["distribution"], rows[-1]["test"], rows[-1]["printed"]) == (
        "LN(0,1)",
        "BE",
        "90",
    )
    assert zbcf(*TABLE3, "--format", "latex").out.count(r"\\") == 1 + 16 * 3


@pytest.mark.parametrize(
    ("argv", "message"),
    [
        ("table 4", "invalid choice"),
        ("table 1 --replications 10", "not simulated"),
        ("table 2 -n 30", "invalid choice"),
        ("table 2 --replications 999", "at least 1,000"),
        ("table 2 --replications 100000000", "above the limit"),
        ("table 3 --replications 0", "at least 20"),
        ("table 3 --replications 10000000", "above the limit"),
        ("power -a nan", "a must be positive"),
        ("power -d __import__('os')", "unknown name"),
        ("power --replications 10000000000", "above the limit"),
    ],
)
def test_bad_input_exits_2_with_one_line(zbcf, argv, message):
    result = zbcf(*argv.split())
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert message in result.err


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_ends_a_long_study_without_a_traceback():
    argv = "power -d N --replications 100000000 --null-replications 200 --workers 2 --progress"
    with subprocess.Popen(
        [sys.executable, "-m", "zbcf_theory", *argv.split()],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        # A background job inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            assert b"samples/s" in process.stderr.read(500)  # the bar has been redrawn
            process.send_signal(signal.SIGINT)
            out, err = process.communicate(timeout=60)
        finally:
            process.kill()
    assert (process.returncode, out) == (130, b"")
    assert b"Traceback" not in err
