import functools
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event

import pytest
from command import TRIANGLE, call, install

import qir
from qir._executors import completed, executor_for
from qir._registry import registry

# Ends its process in the middle of a compilation, if it finds the file "die", which it takes with it.
MORTAL = """
import os, pathlib
import qir

def in_order(job):
    route = job.start(range(3))
    for block in job.order:
        if block.needs_edge and 1 not in [route.layout[q] for q in block.qubits]:
            route.swap(0, 1)
        route.run(block)
    return route.finish()

@qir.hookimpl
def qir_strategies():
    return [qir.Strategy("plain", in_order)]

class Mortal:
    name = "mortal"

    def run(self, circuit: qir.Circuit) -> qir.Circuit:
        if circuit.name.endswith("c2.gates"):
            try:
                pathlib.Path(__file__).with_name("die").unlink()
            except FileNotFoundError:
                return circuit
            os._exit(1)
        return circuit
"""


@pytest.fixture
def study(tmp_path, monkeypatch):
    registry()  # Loaded before the plugin is installed, so that it does not stay for other tests.
    install(tmp_path, "mortal", MORTAL)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.delitem(sys.modules, "mortal", raising=False)
    os.mkdir("study")
    for i in range(5):
        Path(f"study/c{i}.gates").write_text(TRIANGLE + f"rx({i}) q\n" + "cx q[0], q[2]\n" * i)
    import mortal

    qir.register(mortal)  # The workers find it by its entry point.
    yield functools.partial(qir.compile_many, "study", "line:3", strategy="plain", passes=[mortal.Mortal()])
    qir.unregister(mortal)


def files(folder):
    return {path.name: path.read_bytes() for path in Path(folder).glob("[!.]*")}


def test_worker_processes_give_the_local_results_even_when_one_dies(study):
    local = study("local")
    Path("die").touch()

    with executor_for(2, None) as executor:
        assert study("parallel", executor=executor) == local
        # A task that kills every worker it meets fails alone.
        tasks = [functools.partial(os._exit, 9), functools.partial(abs, -1)]
        fatal, harmless = (executor.submit(task) for task in tasks)
        assert harmless.result() == 1
        assert "died twice" in str(fatal.exception())

    assert not Path("die").exists()
    assert files("parallel") == files("local")
    assert all(row.error is None for row in local)


def test_a_dask_cluster_gives_the_local_results_even_when_a_worker_dies(study):
    from distributed import LocalCluster

    local = study("local")
    Path("die").touch()

    settings = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=50, **settings) as cluster:
        with executor_for(None, cluster.scheduler_address) as executor:
            assert study("cluster", executor=executor) == local
            assert dict(completed(executor, len, [(abs, -1), (1, 2, 3)])) == {(abs, -1): 2, (1, 2, 3): 3}
        flags = "-d", "line:3", "-s", "plain", "-o", "command", "--scheduler", cluster.scheduler_address
        assert call("batch", "study", *flags).status == 0

    assert not Path("die").exists()
    assert files("cluster") == files("command") == files("local")


def test_a_bad_address_is_named():
    with pytest.raises(qir.QirError, match="scheduler at nonsense://"), executor_for(None, "nonsense://"):
        pass


def test_a_scheduler_without_dask_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)

    with pytest.raises(qir.QirError, match=r"dask\[distributed\]"), executor_for(None, "unused"):
        pass


@pytest.mark.parametrize("executor", [lambda: executor_for(1, None), lambda: ThreadPoolExecutor(1)])
def test_a_failure_is_raised_unless_it_is_given_a_result(executor):
    with executor() as pool:
        assert dict(completed(pool, int, ["1", "x"], lambda task, error: type(error))) == {"1": 1, "x": ValueError}
        with pytest.raises(ValueError, match="'x'"):
            list(completed(pool, int, ["1", "x"]))


def test_stopping_early_cancels_what_has_not_begun():
    begun, release = [], Event()

    def tasks():
        yield from range(5)
        raise KeyboardInterrupt

    with ThreadPoolExecutor(1) as pool:
        with pytest.raises(KeyboardInterrupt):
            list(completed(pool, lambda task: (begun.append(task), release.wait()), tasks()))
        release.set()

    assert begun in ([], [0])
