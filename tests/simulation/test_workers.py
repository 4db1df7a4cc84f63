"""The result does not depend on who computes it."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

from zbcf_theory.simulation import critical_values, engine, power_study

# At n = 400 these counts make several chunks, the last one short.
study = partial(power_study, n=[5, 400], replications=700, null_replications=800, rng=1)
built_in = partial(study, ["Z", "BCMR", "JB-limit"], ["t(10)", "NMix(0.3,1,0.25)"])


@pytest.fixture(scope="module")
def serial():
    return built_in()


@pytest.mark.parametrize("workers", [2, 5])
def test_any_number_of_threads_gives_the_serial_result(serial, workers, monkeypatch):
    monkeypatch.setattr(engine, "_PENDING", 2)  # so that the queue is refilled
    assert built_in(workers=workers) == serial
    values = partial(critical_values, 400, replications=800, rng=1)
    assert values(workers=workers) == values()


def test_processes_give_the_serial_result_and_are_left_running(serial):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert built_in(workers=pool) == serial
        assert pool.submit(abs, -1).result() == 1


def test_a_dask_cluster_gives_the_serial_result_also_for_lambdas(serial):
    from distributed import Client, LocalCluster

    lambdas = partial(study, lambda x, axis: x.max(axis), lambda rng, size: rng.laplace(size=size))
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",  # or Dask looks for a route to a public address
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},  # any free port for its status page
    )
    with cluster, Client(cluster) as client:
        assert built_in(workers=client.get_executor()) == serial
        assert lambdas(workers=client.get_executor()) == lambdas()
        with pytest.raises(ValueError, match="get_executor"):
            built_in(workers=client)


def test_no_two_chunks_share_their_samples():
    firsts = []

    def record(x, axis):
        if len(x) > 2:  # not the trial run
            firsts.extend(x[:, 0])
        return x[:, 0]

    study(record, {"one": np.random.Generator.standard_normal, "two": "N"})
    assert len(set(firsts)) == len(firsts) == 2 * (800 + 2 * 700)


def test_an_error_cancels_the_waiting_chunks():
    calls = []

    def broken(x, axis):
        calls.append(len(x))
        return x[:, 0] * (np.nan if len(x) > 2 else 1)

    with ThreadPoolExecutor(1) as pool, pytest.raises(ValueError, match="is NaN"):
        power_study(broken, "N", 1000, null_replications=131_000, workers=pool)
    assert len(calls) < 500  # of 1000 chunks
