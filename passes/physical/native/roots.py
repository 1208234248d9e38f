"""Write a block with roots of iSWAP: two for most, and three for the rest (Huang et al., arXiv:2105.06074)."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qir._algebra.euler import Euler
from qir._algebra.kak import kak, local_gates_between, nearest_unitary
from qir._algebra.local_cliffords import IDENTITY, QUARTER, TO_Z, X, Y, Z, named, product
from qir._algebra.prices import root_count, weyl_coordinates
from qir._ir.angles import Angle, Symbolic
from qir._ir.circuit import Operation
from qir.passes.physical.native.blocks import Native
from qir.passes.physical.native.entanglers import ROOT
from qir.passes.physical.native.recipes import euler_steps, kak_steps
from qir.passes.physical.native.steps import (
    ENTANGLERS,
    FIXED,
    FLIP,
    LOCAL,
    PHASE_FLIP,
    Edge,
    Entangler,
    H,
    PairStep,
    PairSteps,
    Piece,
    compact,
    gate_count,
    locals_of,
    matrix_of,
)
from qir.passes.physical.native.templates import REST_OF_CZ, core_of
from qir.passes.physical.native.turns import NOISE, is_tiny

IN_CZ: Edge = ((ENTANGLERS["cz"], 0),)
# Between these Cliffords and their inverses, a root moves two Weyl coordinates by pi/8, each up or down.
_TURNINGS = [
    locals_of([TO_Z[axis], product(TO_Z[axis], pauli)], 0)
    for axis in (X, Y, Z)
    for pauli in (IDENTITY, *map(named, "xyz"))
]


class _Layers(NamedTuple):
    """The one-qubit steps before, between and after the roots, and the phase that is left."""

    layers: list[list[PairStep]]
    phase: float


def in_roots(block: Piece, in_cz: Native, root: tuple[Entangler, int], source: Operation, by_matrix: bool) -> Native:
    """Return the block's form in cz with two roots for each, unless its matrix is known and needs fewer."""
    angles = tuple([angle for angle, _ in block.turns])
    if by_matrix and in_cz.gates > 1 and not any(isinstance(angle, Symbolic) or is_tiny(angle) for angle in angles):
        found = _decomposed(tuple(block.steps), angles, root)
        if found and gate_count(found[0]) < 2 * in_cz.gates:
            steps, values, phase = found
            return Native([Piece(steps, [(angle, source) for angle in values])], gate_count(steps), phase)
    # An X between two roots cancels their YY parts, which leaves rxx(-pi/2).
    core, hadamards = core_of(*root), locals_of([H, H], 0)
    echoed = [(LOCAL, 0, PHASE_FLIP), (LOCAL, 0, FLIP), *core, (LOCAL, 0, FLIP), *core, (LOCAL, 0, PHASE_FLIP)]
    cz = [*hadamards, *echoed, *hadamards, *REST_OF_CZ]
    pieces = [
        Piece([part for step in steps for part in (cz if step[0] == FIXED else [step])], turns)
        for steps, turns in in_cz.pieces
    ]
    return Native(pieces, 2 * in_cz.gates, in_cz.phase)


@lru_cache(maxsize=1 << 12)
def _decomposed(
    shape: PairSteps, angles: tuple[Angle, ...], root: tuple[Entangler, int]
) -> tuple[PairSteps, list[Angle], float] | None:
    values: list[Angle] = []
    found = next(_decompositions(nearest_unitary(matrix_of(shape, angles)), values), None)
    if found is None:
        return None
    steps = [step for layer in found.layers[:-1] for step in (*layer, *core_of(*root))]
    return compact([*steps, *found.layers[-1]]), values, found.phase


def _decompositions(matrix: np.ndarray, values: list[Angle]) -> Iterator[_Layers]:
    """Yield exact ones, the shortest first. A block on a border between two counts may miss the lower by rounding."""
    found = kak(matrix)
    count = root_count(found.angles)
    if count <= 1:
        yield from _around(matrix, ROOT, [], values)
    if count <= 2:
        yield from _with_two(matrix, values)
    before = kak_steps(found, NOISE, values)[0][0]
    rests = [(turning, matrix @ (ROOT @ matrix_of(before + turning, values)).conj().T) for turning in _TURNINGS]
    for turning, rest in sorted(rests, key=lambda option: -_margin(option[1])):
        for layers, phase in _with_two(rest, values):
            yield _Layers([before + turning, *layers], phase)


def _margin(matrix: np.ndarray) -> float:
    x, y, z = weyl_coordinates(kak(matrix).angles)
    return round(x - y - z, 9)


def _with_two(matrix: np.ndarray, values: list[Angle]) -> Iterator[_Layers]:
    """Between the roots go rz(gamma), rx(alpha), rz(gamma) on one qubit, and rx(beta) on the other.

    The paper gives the cosines of the angles. These forms, in half angles, keep every digit of a small one.
    """
    x, y, z = weyl_coordinates(kak(matrix).angles)
    sin, cos = math.sin, math.cos
    root = math.sqrt(max(0.0, sin(x + y - z) * sin(x - y + z) * sin(x + y + z) * sin(x - y - z)))
    mean, cosines = sin(x - y) * sin(x + y) + sin(z) ** 2, max(0.0, cos(2 * x) * cos(2 * y) * cos(2 * z))
    upper, lower = math.sqrt(mean + root), math.sqrt(1 - mean + root)
    alpha = 2 * math.atan2(2 * sin(x) * sin(z) * cos(y), upper * lower)
    across, along = math.sqrt(cosines), 2 * cos(x) * cos(z) * sin(y)
    beta = 2 * math.atan2(upper * lower, math.hypot(across, along))
    for sign in 1, -1:
        gamma = math.atan2(across, sign * along)
        middle = euler_steps(Euler(alpha, gamma - QUARTER, gamma + QUARTER, 0.0), 0, values)
        middle += euler_steps(Euler(beta, -QUARTER, QUARTER, 0.0), 1, values)
        yield from _around(matrix, ROOT @ matrix_of(middle, values) @ ROOT, [middle], values)


def _around(
    matrix: np.ndarray, core: np.ndarray, middle: list[list[PairStep]], values: list[Angle]
) -> Iterator[_Layers]:
    if found := local_gates_between(matrix, core):
        (before, _, after), phase = kak_steps(found, NOISE, values)
        yield _Layers([before, *middle, after], phase)
