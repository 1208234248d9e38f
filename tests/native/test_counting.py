"""Counting and ranking take short cuts, which must give what the long way does."""

import pytest
from native.translating import random_circuit

import qir
from qir._ir.circuit import BARRIER, MEASURE
from qir.passes.physical import _translate
from qir.passes.timing._counting import after_merging, runs_of
from qir.passes.timing._merging import cx_depth


@pytest.mark.parametrize("seed", range(20))
def test_the_figures_after_merging_are_those_of_the_runs(seed):
    operations = list(random_circuit(seed, free=seed % 2).operations)
    operations.insert(seed % 7, qir.Operation(MEASURE, (0,), bits=(0,)))
    operations.insert(seed % 11, qir.Operation(BARRIER, (0, 1)))
    runs = runs_of(operations)

    assert after_merging(operations) == (sum(run.cx for run in runs), cx_depth(runs))


def test_no_result_is_translated_twice(monkeypatch):
    given, translated = [], _translate.translated
    monkeypatch.setattr(_translate, "translated", lambda ops, *rest: given.append(ops) or translated(ops, *rest))
    triangle = qir.loads("qubit q[3]; for i, j in [(0, 1), (1, 2), (0, 2)] { rzz(0.3) q[i], q[j]; h q[i] }")

    qir.compile(triangle, "line:3", basis="rzz,rx,rz")

    assert len(given) > 1  # Results were ranked in native gates.
    assert len(set(map(id, given))) == len(given)
