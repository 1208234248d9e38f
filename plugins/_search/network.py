"""Swap networks along a path of the device, in which every two qubits meet."""

from __future__ import annotations

import numpy as np

from qir.plugins._search.beam import finished
from qir.plugins._search.fitting import path_of
from qir.plugins._search.plan import Plan, best_of
from qir.plugins._search.problem import Problem


def is_dense(problem: Problem) -> bool:
    """Tell whether most pairs of qubits interact, but each only a few times."""
    busy = len(np.unique(problem.pairs))
    return busy > 3 and len(problem.pairs) > 0.35 * busy * (busy - 1) and len(problem.ends) < 1.5 * len(problem.pairs)


def network(problem: Problem) -> Plan | None:
    """Return the best of the networks, or None if the device has no path for them or a qubit is pinned.

    Odd-even transposition is the shallowest for gates that all commute. In the wave, each qubit in turn passes all
    the rest, which is the order of a QFT. SWAPs that serve nothing are dropped.
    """
    qubits = _by_time(problem)
    path = None if problem.is_anchored else path_of(problem, len(qubits))
    if path is None:
        return None
    count, layout = len(path), problem.pin.copy()
    layout[qubits] = path
    odd_even = [i for layer in range(count) for i in range(layer % 2, count - 1, 2)]
    wave = [i for moved in range(count - 1) for i in range(count - 1 - moved)]
    patterns = (np.stack([path[left], path[np.add(left, 1)]], axis=1) for left in (odd_even, wave))
    return best_of(finished(problem, problem.filled(layout), swaps) for swaps in patterns)


def _by_time(problem: Problem) -> np.ndarray:
    """Return the qubits that interact, by the mean position of their gates in the circuit."""
    ends = problem.ends.ravel()
    count = np.bincount(ends)
    busy = np.flatnonzero(count)
    return busy[np.argsort(np.bincount(ends, np.arange(len(ends)) // 2)[busy] / count[busy], kind="stable")]
