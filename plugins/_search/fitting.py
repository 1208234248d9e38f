"""Look for layouts that need no SWAP, with restarts: a subgraph search either succeeds soon or not for a long time."""

from __future__ import annotations

import numpy as np

from qir.plugins._search.embedding import embed, might_fit
from qir.plugins._search.placement import Pulls, pulls_of
from qir.plugins._search.plan import Plan, realise
from qir.plugins._search.problem import UNPINNED, Problem

_RESTARTS = {"fast": 40, "default": 80, "high": 300}
_STEPS_PER_QUBIT = 30


def fit(problem: Problem) -> Plan | None:
    """Return a plan with no SWAP, if one is found."""
    pin = np.full(problem.sites, UNPINNED, np.int32)
    pin[: problem.qubits] = problem.pin
    layout = _embedding(problem, problem.plain_pulls, pin) if len(problem.pairs) else pin
    return None if layout is None else realise(problem, problem.filled(layout), np.zeros((0, 2), np.int32))[0]


def path_of(problem: Problem, length: int) -> np.ndarray | None:
    """Return the sites along a simple path of the chip, if one is found."""
    chain = np.stack([np.arange(length - 1), np.arange(1, length)], axis=1)
    layout = _embedding(
        problem, pulls_of(chain, np.ones(length - 1), problem.sites), np.full(problem.sites, UNPINNED, np.int32)
    )
    return None if layout is None else layout[:length]


def _embedding(problem: Problem, pulls: Pulls, pin: np.ndarray) -> np.ndarray | None:
    if not might_fit(problem.chip, pulls):
        return None
    rng = problem.rng(2)
    for restart in range(_RESTARTS[problem.effort]):
        found = embed(problem.chip, pulls, pin, _STEPS_PER_QUBIT * problem.qubits * (1 + restart % 4) ** 2, rng)
        if found:
            return found[0]
    return None
