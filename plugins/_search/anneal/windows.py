"""Give each node a window of time, such that any times within the windows keep the dependencies."""

from __future__ import annotations

import numpy as np

from qir.plugins._search.graph import BLOCK, GROUP_U, GROUP_V
from qir.plugins._search.problem import Problem


def windows_around(groups: np.ndarray, when: np.ndarray, layers: int, claim: np.ndarray | None = None) -> np.ndarray:
    """Cut each wire between one group's last node and the next group's first: midway, or by the groups' claims."""
    first, last = np.full(groups.max() + 2, -1), np.full(groups.max() + 2, -1)
    np.maximum.at(last, groups, when[:, None])
    first[:] = last
    np.minimum.at(first, groups, when[:, None])
    share = 0.5 if claim is None else claim / np.maximum(claim + np.roll(claim, -1), 1)
    cut = np.floor(last + share * (np.roll(first, -1) - last)).astype(np.int64)
    opens = np.where(np.roll(last, 1) < 0, 0, np.roll(cut, 1))
    closes = np.where(np.roll(first, -1) < 0, layers, cut)
    return np.stack([opens[groups].max(axis=1), closes[groups].min(axis=1)], axis=1)


def windows_as_written(problem: Problem, layers: int) -> np.ndarray:
    """Spread the gates evenly over the layers, in the order written. A group claims time for each of its gates."""
    groups, is_gate = problem.graph.node[:, [GROUP_U, GROUP_V]], problem.table[:, BLOCK] >= 0
    when = np.rint((np.cumsum(is_gate) - is_gate / 2) * layers / len(problem.ends)).astype(np.int64)
    claim = np.bincount(groups[is_gate].ravel(), minlength=groups.max() + 2)
    return windows_around(groups, when, layers, claim)[is_gate]
