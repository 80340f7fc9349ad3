import os
import subprocess
import sys
import threading

import numpy as np

from riskcore import threads, value_at_risk
from tests.markets import simulated_prices


def test_a_simulation_is_the_same_on_any_number_of_threads(monkeypatch):
    prices, found = simulated_prices(200, 100), []
    for count in (1, 3):
        monkeypatch.setattr(threads, "THREADS", count)
        simulation = value_at_risk(prices, None, "monte-carlo", scenarios=50_000).results[0].simulation
        found.append(simulation.pnl)
    np.testing.assert_array_equal(*found)
    some = np.array([0, 7_000, 49_999])
    np.testing.assert_allclose(
        found[1][some], np.expm1(simulation.changes(some)).mean(axis=1) * 1e6, atol=0.1
    )


def test_work_keeps_its_order_and_its_callers_state():
    reports = []
    with np.errstate(divide="raise"):
        results = threads.in_threads(
            lambda piece: (piece, np.geterr()["divide"]),
            range(48),
            lambda done: reports.append((done, threading.get_ident())),
        )
    assert results == [(piece, "raise") for piece in range(48)]
    assert reports == [(done, threading.get_ident()) for done in (0.5, 1)]


def test_blas_gets_its_threads_back_after_a_failure_and_after_callers_that_overlap():
    # In a process of its own, since the tests otherwise run with one BLAS thread.
    script = """
import numpy
from concurrent.futures import ThreadPoolExecutor
from threadpoolctl import ThreadpoolController
from riskcore.threads import in_threads

blas = ThreadpoolController().select(user_api="blas")
count = lambda piece=0: max((one["num_threads"] for one in blas.info()), default=1)
before = count()
with ThreadPoolExecutor(3) as callers:
    failed, *others = [callers.submit(in_threads, work, range(99), float) for work in (len, count, count)]
assert isinstance(failed.exception(), TypeError)
assert [one.result() for one in others] == [[1] * 99] * 2 and count() == before
"""
    subprocess.run([sys.executable, "-c", script], env=os.environ | {"OPENBLAS_NUM_THREADS": "2"}, check=True)
