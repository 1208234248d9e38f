"""On the first run, compile the search's kernel first, while a second process compiles the smaller ones round it."""

from __future__ import annotations

from contextlib import AbstractContextManager
from functools import cache

import numpy as np

from qir._algebra.clifford_phase import eighths
from qir._compiling_ahead import compiling_ahead
from qir._ir.synthesis import Pauli
from qir.plugins._search.chip import chip_of
from qir.plugins._synthesis.beam import Beam
from qir.plugins._synthesis.placement import place
from qir.plugins._synthesis.plans import Plan
from qir.plugins._synthesis.regions import Island, start_at
from qir.plugins._synthesis.seating_kernel import anneal
from qir.plugins._synthesis.task import SearchTask, identity
from qir.plugins._synthesis.tuning import Setting

_SITES, _EDGES = (0, 1), ((0, 1),)
_ONE_ZZ = SearchTask(2, (Pauli(0, 0b11),), (0,), identity(2), {})


def compiling_small_kernels() -> AbstractContextManager[None]:
    return compiling_ahead(anneal, compile_small_kernels)


def compile_small_kernels() -> None:
    place(_ONE_ZZ, _pair(), 0.0, False, 0, np.zeros(1, np.bool_))
    eighths(np.zeros((0, 3)), 1)


@cache
def load_search() -> None:
    Beam(_ONE_ZZ, Plan(start_at(_pair(), _SITES, with_shortcuts=False), Setting()), 1).play(1, np.zeros(1, np.bool_))


def _pair() -> Island:
    return Island(_SITES, _EDGES, chip_of(_SITES, _EDGES), None)
