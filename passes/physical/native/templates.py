"""The native steps for a block of a given shape. They hold for any angles, so each shape is worked out once."""

from __future__ import annotations

import cmath
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from qir._algebra.local_cliffords import INVERSE, PHASE_STEP, PHASES, RZ, TAKING, TO_Z, Z
from qir.passes.physical.native import paths
from qir.passes.physical.native.pair_frame import UNSIGNED, PairFrame, anticommute
from qir.passes.physical.native.steps import (
    ENTANGLERS,
    FIXED,
    LOCAL,
    TARGET,
    TURN,
    TWIST,
    Edge,
    Entangler,
    PairStep,
    PairSteps,
    Twist,
    acted_on,
    compact,
    gate_count,
    locals_of,
)

MOST_GATES = 3  # Enough for any block whose angles are numbers.
_ZEROS = (1, 0, 0, 0)
# cz is rzz(pi/2) and then these: rz(-pi/2) on both qubits, and a phase of -pi/4.
REST_OF_CZ = (LOCAL, 0, RZ[-1]), (LOCAL, 1, RZ[-1]), (LOCAL, 0, PHASES - 1)


class Template(NamedTuple):
    """`is_least` if no values of the angles, short of Cliffords, would allow fewer gates."""

    steps: PairSteps
    gates: int
    is_least: bool


@lru_cache(maxsize=1 << 14)
def template(shape: PairSteps, edge: Edge, free: int) -> Template | None:
    """Return the block's own gates, unless fewer will do. `free` is a mask of the turns whose angles are not known.

    Return None if the edge cannot run the block, or not in three gates although every angle is known.
    """
    own = as_written(shape, edge)
    written = gate_count(shape)
    if own is not None and written <= 1:
        return Template(own, written, True)
    frame = PairFrame()
    signed = frame.follow(shape)
    turns = [value for kind, _, value in shape if kind == TURN]
    # A chip that has rzz beside a fixed gate takes only some angles, and a free one might be any.
    is_ranged = any(entangler.is_bounded or not entangler.has_angle for entangler, _ in edge)
    unspun = sum([1 << i for i, index in enumerate(turns) if is_ranged and free >> index & 1])
    first, second = (frozenset([x, x ^ z, z]) for x, z in zip(frame.x, frame.z, strict=True))
    problem = paths.PairProblem(tuple([pauli & UNSIGNED for pauli in signed]), (first, second), edge, unspun)
    most = MOST_GATES * (len(turns) + 1) if free else MOST_GATES
    network = paths.shortest_paths(problem, most if own is None else min(most, written - 1))
    steps = own if network is None else _built(problem, network, signed, turns, frame, shape)
    if steps is None:
        return None
    gates = gate_count(steps)
    return Template(steps, gates, _is_least(problem, gates))


def as_written(shape: Sequence[PairStep], edge: Edge) -> PairSteps | None:
    """Return the steps with each gate that is not native replaced by one that is, if the edge has one like it."""
    steps: list[PairStep] = []
    for step in shape:
        kind, side, gate = step
        if kind != FIXED or (gate, side) in edge:
            steps.append(step)
            continue
        alike = [option for option in edge if option[0].swaps == gate.swaps and not option[0].has_angle]
        if not alike:
            return None
        target = _target_side(gate, side)
        native = min(alike, key=lambda option: (option[0] is not gate, _target_side(*option) != target))
        steps += [*locals_of(gate.before, side), *core_of(*native), *locals_of(gate.after, side)]
    return compact(steps)


def _target_side(entangler: Entangler, side: int) -> int | None:
    return 1 - side if entangler.ports[1] == TARGET else None


def core_of(entangler: Entangler, side: int) -> list[PairStep]:
    """Return a fixed gate's core, made of that gate."""
    before, after = (locals_of([INVERSE[c] for c in part], side) for part in (entangler.before, entangler.after))
    return [*before, (FIXED, side, entangler), *after]


def _built(
    problem: paths.PairProblem,
    network: paths.Network,
    signed: list[int],
    turns: list[int],
    target: PairFrame,
    shape: PairSteps,
) -> PairSteps:
    frame, steps, skeleton = PairFrame(), list[PairStep](), list[PairStep]()

    def add(native: Sequence[PairStep], meaning: Sequence[PairStep] | None = None) -> None:
        steps.extend(native)
        skeleton.extend(native if meaning is None else meaning)
        frame.follow(native if meaning is None else meaning)

    def rotate(rotations: Iterable[int]) -> None:
        for i in rotations:
            side = int(not frame.axis_of(signed[i], 0))
            add([(LOCAL, side, TO_Z[frame.axis_of(signed[i], side)]), (TURN, side, turns[i])])

    rotate(network.first)
    ends = target.z[0], target.z[1]
    for move, entangler, side in paths.quietest(problem, network, ends):
        add([(LOCAL, s, TO_Z[frame.axis_of(pauli, s) & Z]) for s, pauli in enumerate((move.p, move.q))])
        terms = tuple([(turns[i], signed[i] != frame.pauli("zz", 0, 1)) for i in move.spun])
        if not entangler.has_angle:
            add(core_of(entangler, side))
        elif move.kind == paths.SPIN:
            add([(TWIST, side, Twist(entangler, 0, terms))], [])
        else:
            add([(TWIST, side, Twist(entangler, 1, terms)), *REST_OF_CZ], [(FIXED, 0, ENTANGLERS["cz"])])
        rotate(move.then)
    for side in 0, 1:
        x, z = (frame.axis_of(target.pauli(letter, side), side) for letter in "xz")
        add([(LOCAL, side, INVERSE[TAKING[x, z]])])
    # Both now are the same rotations and then the same Clifford, but for a phase that any one state shows.
    overlap = sum([a * b.conjugate() for a, b in zip(acted_on(_ZEROS, shape), acted_on(_ZEROS, skeleton), strict=True)])
    return compact([*steps, (LOCAL, 0, round(cmath.phase(overlap) / PHASE_STEP) % PHASES)])


def _is_least(problem: paths.PairProblem, gates: int) -> bool:
    """Only the rotations that cannot run before or after all the gates could have angles that conspire."""
    inner = _not_local(_not_local(problem.paulis, paths.START)[::-1], problem.target)
    if gates == 0 or len(inner) <= 1:
        return gates <= MOST_GATES
    independent = all(p != q and not anticommute(p, q) for p, q in combinations(inner, 2))
    return gates <= 2 and independent and all(entangler.is_like_cz for entangler, _ in problem.edge)


def _not_local(paulis: Sequence[int], place: paths.Locals) -> list[int]:
    kept: list[int] = []
    for pauli in paulis:
        if (pauli not in place[0] and pauli not in place[1]) or any(anticommute(pauli, other) for other in kept):
            kept.append(pauli)
    return kept
