"""On the first run, let a second process compile the kernels that every search needs last."""

from __future__ import annotations

from contextlib import AbstractContextManager
from itertools import combinations, pairwise

import numpy as np

from qir._compiling_ahead import compiling_ahead
from qir._ir.blocks import Block
from qir._ir.objective import FEWEST_CX
from qir._trials import Trials
from qir.plugins._search.graph import CX_OF_A_SWAP, node_table
from qir.plugins._search.problem import UNPINNED, Problem
from qir.plugins._search.solution import realise
from qir.plugins._search.solution_kernel import replay
from qir.plugins._search.terrain import terrain_of

_QUBITS = 3


def compiling_last_kernels() -> AbstractContextManager[None]:
    return compiling_ahead(replay, compile_last_kernels)


def compile_last_kernels() -> int:
    """Replay a SWAP that serves a triangle on a line, and return the depth."""
    pairs = combinations(range(_QUBITS), 2)
    table = node_table([Block(i, pair, (i,), pair, pair, needs_edge=True) for i, pair in enumerate(pairs)], _QUBITS)
    terrain = terrain_of(tuple(range(_QUBITS)), tuple(pairwise(range(_QUBITS))))
    pin = np.full(_QUBITS, UNPINNED, np.int32)
    with Trials(lambda *_: None) as trials:
        problem = Problem(terrain, terrain.chip, table, _QUBITS, pin, FEWEST_CX, "default", 0, CX_OF_A_SWAP, trials)
        return realise(problem, problem.filled(pin), np.array([[0, 1]]))[0].depth
