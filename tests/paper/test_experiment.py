import csv
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import qir
from qir._cli._app import run

SIZES = (20, 40, 60, 80)
SMALL = {"quick": True, "sizes": [6, 10], "instances": 3, "plots": False}


@pytest.fixture(scope="module")
def rows(tmp_path_factory):
    folder, common = tmp_path_factory.mktemp("paper"), {"quick": True, "default_instances": 0, "plots": False}
    scaling = qir.reproduce(folder, sizes=SIZES, **common)
    table = qir.reproduce(folder, sizes=[4], instances=150, **common)
    return {(row["experiment"], row["method"], row["qubits"]): row for row in scaling + table}


def test_exact_is_within_0_3_of_table_two(rows):
    for qubits, published in {4: 3, 6: 5.11, 8: 7.5}.items():
        assert rows["table", "exact", qubits]["instances"] == 150
        assert rows["table", "exact", qubits]["swaps"] == pytest.approx(published, abs=0.3)


@pytest.mark.parametrize(
    ("method", "published"), [("greedy", [3, 5.96, 9.53, 14.51, 21.51]), ("long-path", [3, 6.11, 9.19, 12.44, 17.45])]
)
def test_the_heuristics_are_at_most_8_percent_above_table_two(rows, method, published):
    for qubits, mean in zip((4, 6, 8, 10, 12), published, strict=True):
        assert rows["table", method, qubits]["swaps"] <= 1.08 * mean


def test_long_path_is_below_greedy_is_below_the_baseline(rows):
    for qubits in SIZES:
        for column in ("gates", "depth"):
            low, middle, high = (rows["scaling", m, qubits][column] for m in ("long-path", "greedy", "baseline"))
            assert low < middle < high
        assert 0 < rows["scaling", "estimate", qubits]["swaps"] < rows["scaling", "long-path", qubits]["swaps"]


@pytest.mark.parametrize("method", ["baseline", "greedy", "long-path"])
@pytest.mark.parametrize(("column", "power"), [("gates", 2), ("depth", 1)])
def test_gates_are_quadratic_and_depth_is_linear(rows, method, column, power):
    slope, _ = np.polyfit(np.log(SIZES), np.log([rows["scaling", method, n][column] for n in SIZES]), 1)
    assert slope == pytest.approx(power, abs=0.3)


def written(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_threads_and_a_dask_cluster_write_what_one_process_writes(tmp_path):
    distributed = pytest.importorskip("distributed")
    qir.reproduce(tmp_path / "alone", **SMALL)
    with ThreadPoolExecutor(3) as threads:
        qir.reproduce(tmp_path / "threads", executor=threads, **SMALL)
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, dashboard_address=None) as cluster:
        flags = ["--quick", "--sizes", "6,10", "--instances", "3", "--no-plots", "--scheduler"]
        assert run(["reproduce", "-o", str(tmp_path / "dask"), *flags, cluster.scheduler_address]) == 0
    assert written(tmp_path / "alone") == written(tmp_path / "threads") == written(tmp_path / "dask")


def test_the_command_shows_the_table_and_writes_the_plots(tmp_path, capsys):
    assert run(["reproduce", "-o", str(tmp_path), "--quick", "--sizes", "10", "--instances", "2", "-j", "1"]) == 0
    assert "21.51 ± 3.04" in capsys.readouterr().out
    files = written(tmp_path)
    assert files["gates.png"].startswith(b"\x89PNG") and files["depth.png"] != files["gates.png"]
    scaling = list(csv.DictReader(files["scaling.csv"].decode().splitlines()))
    assert [row["method"] for row in scaling] == ["baseline", "greedy", "long-path", "estimate", "default"]
    assert all(float(row["gates"]) == pytest.approx(float(row["swaps"]) + 15) for row in scaling)


def test_progress_counts_every_instance(tmp_path):
    seen = []
    found = qir.reproduce(tmp_path, default_instances=0, progress=lambda *report: seen.append(report), **SMALL)
    total = sum(row["instances"] for row in found)
    assert seen == sorted(seen) and seen[-1] == ("instances", total, total)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--sizes 11", "no 3-regular graph has 11 nodes"),
        ("--sizes ten", "cannot read 'ten'"),
        ("--instances 0", "at least one size and one instance"),
        ("--instances -4", "number of instances must be"),
        ("-o file/results", "cannot write here"),
    ],
)
def test_a_bad_request_is_refused_before_any_work(flags, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    assert run(["reproduce", "-j", "1", *flags.split()]) in (1, 2)
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["file"]
