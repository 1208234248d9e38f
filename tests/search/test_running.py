"""How a search runs: repeatably, with progress, and stoppable."""

import os
import subprocess
import sys
import threading

import pytest

import qir
from qir.plugins import generators

CIRCUITS = [generators.qft(9), generators.qaoa(generators.random_regular(14), 2)]


@pytest.mark.parametrize("objective", ["cx", "depth"])
@pytest.mark.parametrize("circuit", CIRCUITS)
def test_the_number_of_threads_changes_no_byte(circuit, objective, monkeypatch):
    results = set()
    for threads in ("1", "5"):
        monkeypatch.setenv("QIR_THREADS", threads)
        results.add(qir.emit(qir.compile(circuit, "heavy-hex:65", objective=objective, seed=3), "json"))
    assert len(results) == 1


def test_the_seed_changes_the_search():
    assert len({qir.compile(CIRCUITS[1], "grid:5x5", effort="fast", seed=seed).initial_layout for seed in range(3)}) > 1


@pytest.mark.parametrize("circuit", CIRCUITS)
def test_progress_is_reported_up_to_the_total(circuit):
    reports = []
    qir.compile(circuit, "grid:4x4", progress=lambda *report: reports.append(report))
    assert all(0 <= done <= total for _, done, total in reports)
    assert reports[0][1] == 0 and reports[-1][1] == reports[-1][2]


def test_an_interrupt_ends_the_threads_of_a_long_search():
    def interrupt(*_):
        raise KeyboardInterrupt

    qir.compile(CIRCUITS[1], "line:14", effort="fast")
    # Left to run, this takes minutes.
    with pytest.raises(KeyboardInterrupt):
        qir.compile(generators.qaoa(generators.random_regular(900)), "line:900", effort="high", progress=interrupt)
    workers = [thread for thread in threading.enumerate() if thread.name.startswith("qir")]
    for worker in workers:
        worker.join(30)
    assert not any(worker.is_alive() for worker in workers)


def test_the_first_run_compiles_every_search_kernel_and_says_so_once(tmp_path):
    def notices(code):
        script = f"import qir; from qir.plugins.generators import *; {code}"
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
        ran = subprocess.run(
            [sys.executable, "-c", script], env=environment, capture_output=True, text=True, check=True
        )
        return ran.stderr.count("compiling kernels")

    assert notices("qir.compile(qft(1), 'line:1')") == 1
    assert notices("[qir.compile(c, 'grid:3x3') for c in (qft(6), qaoa(random_regular(8)), qaoa([(0, 1)]))]") == 0
