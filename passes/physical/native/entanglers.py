"""Choose the two-qubit gates that a pair can build blocks from, at the angles that it allows."""

from __future__ import annotations

from functools import cache
from itertools import product
from math import pi
from typing import NamedTuple

import attrs
import numpy as np

from qir._algebra.kak import kak
from qir._algebra.local_cliffords import CLIFFORDS, MATRICES, PHASES, QUARTER
from qir._algebra.prices import weyl_coordinates
from qir._ir.angle_limits import Limit
from qir._ir.circuit import Gate
from qir._ir.library import STANDARD
from qir.passes.physical.native.fitting import clifford_angles, limits_of
from qir.passes.physical.native.steps import CLOSED, ENTANGLERS, Edge, Entangler
from qir.passes.physical.native.turns import NOISE

ROOT = np.array([[1, 0, 0, 0], [0, 0.5**0.5, 0.5**0.5 * 1j, 0], [0, 0.5**0.5 * 1j, 0.5**0.5, 0], [0, 0, 0, 1]])
_CZ = np.diag([1, 1, 1, -1])
# The cores of fixed gates, by their Weyl coordinates in steps of pi/8.
_LIKE_CZ, _LIKE_ISWAP, _LIKE_ROOT = (2, 0, 0), (2, 2, 0), (1, 1, 0)
_CORES: dict[tuple[float, ...], np.ndarray] = {_LIKE_CZ: _CZ, _LIKE_ISWAP: _CZ[[0, 2, 1, 3]], _LIKE_ROOT: ROOT}


class PairGates(NamedTuple):
    """`roots` are roots of iSWAP. They are no Cliffords, so they stand apart from the `edge`."""

    edge: Edge
    roots: Edge


@cache
def pair_gates(forward: frozenset[str], backward: frozenset[str], limits: tuple[Limit, ...]) -> PairGates:
    """A gate such as cp serves, at an angle that makes it a Clifford, only where no usual one will do."""

    def directed(entanglers: list[Entangler]) -> Edge:
        options = []
        for entangler in entanglers:
            sides = [side for side, names in enumerate((forward, backward)) if entangler.gate.name in names]
            options += [(entangler, side) for side in sides[: 1 if entangler.gate.is_symmetric else 2]]
        return tuple(options)

    here = [gate for name, gate in STANDARD.items() if gate.width == 2 and name in forward | backward]
    usual = [found for name in ENTANGLERS if STANDARD[name] in here for found in _usual(name, limits)]
    fixed = [gate for gate in here if _is_fixed(gate, limits)]
    cliffords = usual or _like(_LIKE_CZ, here, limits) + _like(_LIKE_ISWAP, here, limits)
    return PairGates(directed(cliffords), directed(_like(_LIKE_ROOT, fixed, limits)))


def _is_fixed(gate: Gate, limits: tuple[Limit, ...]) -> bool:
    intervals = [interval for limit in limits_of(gate, limits) for interval in limit.intervals[:1]]
    return all(low == high for low, high in intervals) and (bool(intervals) or gate.name == "sqrt_iswap")


def _usual(name: str, limits: tuple[Limit, ...]) -> list[Entangler]:
    """A gate with an angle serves as such if it takes all angles from 0 up to some bound, and else as a fixed one."""
    entangler = ENTANGLERS[name]
    if not entangler.has_angle:
        return [entangler]
    own = limits_of(entangler.gate, limits)
    ranges = [x.intervals[-1] for x in own if x.allows((*entangler.params, 0.0)) and x.intervals[-1].high > 0]
    if any(interval.is_whole_turn for interval in ranges):
        return [entangler]
    if ranges:
        return [attrs.evolve(entangler, is_bounded=True)]
    return _like(_LIKE_CZ, [entangler.gate], limits)


def _like(core: tuple[int, ...], gates: list[Gate], limits: tuple[Limit, ...]) -> list[Entangler]:
    """Return the first of the gates that is a core between Cliffords at some angles, if there is one."""
    for gate in gates:
        usual = ENTANGLERS.get(gate.name)
        for params in clifford_angles(gate, limits):
            assert gate.matrix
            matrix = gate.matrix(*params)
            coordinates = tuple([round(8 * x / pi, 9) for x in weyl_coordinates(kak(matrix).angles)])
            if coordinates == core and (found := _cliffords_round(matrix, _CORES[core])):
                is_usual = usual and params[:-1] == usual.params and abs(params[-1]) == QUARTER
                ports = usual.ports if usual and is_usual else (CLOSED, CLOSED)
                return [Entangler(gate, ports, *found, swaps=core == _LIKE_ISWAP, params=params)]
    return []


def _cliffords_round(matrix: np.ndarray, core: np.ndarray) -> tuple[tuple[int, int], tuple[int, int]] | None:
    """Return the Cliffords before and after a core that make it the matrix."""
    entries = MATRICES.reshape(-1, 4).conj()
    for a, b in product(CLIFFORDS[::PHASES], repeat=2):
        rest = matrix @ (core @ np.kron(MATRICES[a], MATRICES[b])).conj().T
        overlaps = entries[::PHASES] @ rest.reshape(2, 2, 2, 2).transpose(0, 2, 1, 3).reshape(4, 4) @ entries.T
        c, d = divmod(int(overlaps.real.argmax()), len(CLIFFORDS))
        if np.abs(np.kron(MATRICES[c * PHASES], MATRICES[d]) - rest).max() < NOISE:
            return (a, b), (c * PHASES, d)
    return None
