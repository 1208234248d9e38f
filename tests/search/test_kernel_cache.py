"""The cache of kernels, the ways to run them, and other Numba code beside them."""

import os
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path

import numba
import numpy as np
import pytest
from numba.experimental import jitclass

import qir
from qir import _kernel
from qir._algebra import list_scheduling
from qir._cli._warm_up import _JOBS, _ROTATIONS, schedule_of
from qir._kernel import is_cached, kernel

with_insides = pytest.mark.skipif(not _kernel._USES_INSIDES, reason="Numba's own cache is in use")


@pytest.fixture
def doubling(tmp_path, monkeypatch):
    """Give a function that defines a kernel anew, as a new process would."""
    monkeypatch.delenv("QIR_NO_CACHE", raising=False)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

    def define():
        @kernel
        def double(x):
            return 2 * x

        return double

    return define


@with_insides
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 0.5])
def test_an_empty_or_cut_file_is_written_again(doubling, tmp_path, suffix, kept):
    doubling()(1)
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[: int(kept * file.stat().st_size)])

    healing, healed = doubling(), doubling()

    assert healing(2) == 4 and not healing.stats.cache_hits
    assert healed(3) == 6 and healed.stats.cache_hits


@with_insides
def test_a_cache_that_cannot_be_written_only_costs_time(doubling, tmp_path):
    doubling()(1)
    (index,) = tmp_path.rglob("*.nbi")
    index.unlink()
    index.mkdir()

    assert doubling()(2) == 4


@with_insides
def test_a_cache_that_is_read_only_is_still_read(doubling, monkeypatch):
    def refuse(**_):
        raise PermissionError

    doubling()(1)
    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)  # Numba's test of a folder. Mode bits would not stop root.
    double = doubling()

    assert is_cached(double) and double(2) == 4 and double.stats.cache_hits
    assert double(0.25) == 0.5 and double.stats.cache_misses


def test_kernels_that_are_compiled_in_another_way_have_other_files(monkeypatch):
    def fingerprint():
        return _kernel._fingerprint.__wrapped__(list_scheduling.__name__)

    usual = fingerprint()
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", not numba.config.BOUNDSCHECK)
    checked = fingerprint()
    monkeypatch.setattr(_kernel, "_INSIDES", () if _kernel._INSIDES else (__name__,))
    assert len({usual, checked, fingerprint()}) == 3


def test_a_column_of_a_table_needs_no_second_compilation():
    durations = np.ones((2, 5), np.int64)[:, 4]
    assert list_scheduling.shortest_order([0, 1, 2], [0, 0], [7, 7], durations, 1)[1] == 2
    assert len(list_scheduling._measure.signatures) == len(list_scheduling._schedule.signatures) == 1


def test_other_numba_code_still_compiles():
    @jitclass([("x", numba.int64)])
    class Box:
        def __init__(self, x):
            self.x = x

    assert Box(3).x == 3
    assert numba.njit(eval("lambda x: x * x", {}))(2.0) == 4.0  # Like SymPy's functions, this is in no module.


def output(*arguments, **settings):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, env=os.environ | settings, capture_output=True, text=True, check=True).stdout


def test_routing_and_synthesis_give_the_same_bytes_with_no_jit():
    numbers = [number for number, job in enumerate(_JOBS) if "beam" in job or _ROTATIONS in job]
    theirs = output(Path(__file__).with_name("digests.py"), *numbers, NUMBA_DISABLE_JIT="1")
    ours = [zlib.crc32(qir.emit(schedule_of(*_JOBS[number]), "json").encode()) for number in numbers]
    assert ours and [int(line.split()[1]) for line in theirs.splitlines()] == ours


def test_plain_numba_gives_the_same_result_and_imports_no_shortcut():
    """This is the kernel that is quickest to compile; `.ci/kernels` compares them all."""
    tasks = (
        list(range(0, 81, 2)),
        [(i // 2 + i % 2) % 5 for i in range(80)],
        [i // 20 for i in range(80)],
        [i % 7 for i in range(40)],
    )
    code = f"""
import sys
from qir._algebra.list_scheduling import shortest_order
print(*shortest_order(*{tasks}, 2), [name for name in sys.modules if name.startswith("qir._numba")])
"""
    order, length = list_scheduling.shortest_order(*tasks, 2)
    assert output("-c", code, QIR_PLAIN_NUMBA="1", NUMBA_BOUNDSCHECK="1") == f"{order} {length} []\n"
