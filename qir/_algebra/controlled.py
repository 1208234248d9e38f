"""The named rules for a gate under many controls. Each is exact, and leaves its ancillas as it found them.

Qiskit's `synthesis.multi_controlled` has constructions of the same kinds. It credits the chains to Iten et al. and to
Maslov, the use of controls as ancillas to Khattar and Gidney, and a phase made of increments to Huang and Palsberg.
A stored schedule names its rules, so the gates of a released rule must never change.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from math import pi
from typing import NamedTuple

from qir._algebra.ands import Gates, and_of_two, around, by_borrowing, flipped, gathered, inverse
from qir._algebra.identities import SIMPLER, controlled_phase, controlled_rz, on, rz_by_parities
from qir._algebra.linear import quarter_turns
from qir._algebra.no_ancilla import phase_of_all, rz_under_all
from qir._ir.angles import Angle
from qir._ir.circuit import Operation, on_qubits

# The gates that may be the `target` of a controlled one. Those in `_IN_A_SHELL` are another in a change of basis.
_IN_A_SHELL = ("y", "h", "rx", "ry")
TARGETS = ("x", "z", "p", "u1", "rz", *_IN_A_SHELL)
FLIPS = ("x", "y", "z", "h")


class Construction(NamedTuple):
    """`build` takes the operation and its ancillas, and `fewest_ancillas` the number of controls."""

    build: Callable[[Operation, Sequence[int]], Gates]
    needs_clean: bool
    targets: tuple[str, ...]
    fewest_ancillas: Callable[[int], int]


def _under_two(op: Operation, first: int, second: int) -> Gates:
    """Return the operation's target gate under two controls."""
    name, target = op.gate.target, op.qubits[-1]
    before, after = [], []
    if name in (*_IN_A_SHELL, "z"):
        shell = SIMPLER["x" if name == "z" else name]  # Z is X between Hadamards, as X is Z.
        before, after = [on_qubits(shell[0], [target])], [on_qubits(shell[2], [target])]
    if name in FLIPS:
        return [*before, on("ccx", first, second, target), *after]
    build = controlled_phase if name in ("p", "u1") else controlled_rz
    return [*before, *(on_qubits(inner, [first, second, target]) for inner in build(op.params[0], 2)), *after]


def _clean_chain(op: Operation, ancillas: Sequence[int], as_tree: bool = False) -> Gates:
    steps, (first, second) = gathered(op.qubits[:-1], ancillas, as_tree)
    return around(steps, _under_two(op, first, second))


def _borrowed_chain(op: Operation, ancillas: Sequence[int]) -> Gates:
    return by_borrowing(op.qubits[:-1], ancillas, partial(_under_two, op))


def _one_borrowed(op: Operation, ancillas: Sequence[int]) -> Gates:
    """Unless the first two controls are 1, the ancilla does not change, and the same flip happens twice."""
    first, second, *others = op.qubits[:-1]
    steps, terms = gathered(others, [second])
    steps = [[on("x", first), on("x", second)], *steps, and_of_two(terms[0], terms[1], first)] if len(terms) > 1 else []
    flip = around(steps, _under_two(op, ancillas[0], first if steps else terms[0]))
    return [*and_of_two(first, second, ancillas[0]), *flip] * 2


def _in_z_basis(op: Operation) -> tuple[Gates, bool, Angle, Gates]:
    """Return the gates before, whether the gate between is then a rotation or a phase, its angle, and those after."""
    name, target = op.gate.target, op.qubits[-1]
    before: Gates = []
    after: Gates = []
    while name in ("x", *_IN_A_SHELL):
        opening, inner, closing = (on_qubits(gate, [target]) for gate in SIMPLER[name])
        name, before, after = inner.name, [*before, opening], [closing, *after]
    return before, name == "rz", pi if name == "z" else op.params[0], after


def _no_ancilla(op: Operation, _: Sequence[int]) -> Gates:
    before, is_rotation, angle, after = _in_z_basis(op)
    return [*before, *(rz_under_all if is_rotation else phase_of_all)(angle, op.qubits), *after]


def _parities(op: Operation, _: Sequence[int]) -> Gates:
    """A diagonal gate takes only CX and Z rotations this way, but one of each for every parity of its qubits."""
    before, is_rotation, angle, after = _in_z_basis(op)
    controls = len(op.qubits) - 1
    if is_rotation:
        gates = [*rz_by_parities(angle, controls)]
    else:
        gates = [gate for done in range(controls) for gate in rz_by_parities(angle * 0.5**done, controls - done)]
        gates.append(on("p", 0, at=angle * 0.5**controls))
    return [*before, *(on_qubits(gate, op.qubits) for gate in gates), *after]


def _clean_flag(op: Operation, ancillas: Sequence[int]) -> Gates:
    """Gather the controls into one ancilla, so that the angle is halved at most once and may stay a power of T."""
    before, is_rotation, angle, after = _in_z_basis(op)
    flag, (*terms, target) = ancillas[0], op.qubits
    middle = on("crz" if is_rotation else "cp", flag, target, at=angle)
    if not is_rotation and quarter_turns(angle) is None:
        terms, middle = [*terms, target], on("p", flag, at=angle)
    steps, two = gathered(terms[:-1], ancillas[1:])
    gather = [*(gate for step in steps for gate in step), *flipped([*two, terms[-1]], flag)]
    return [*before, *gather, middle, *inverse(gather), *after]


CLEAN_CHAIN, CLEAN_TREE, BORROWED_CHAIN, ONE_BORROWED = "clean chain", "clean tree", "borrowed chain", "one borrowed"
NO_ANCILLA, PARITIES, CLEAN_FLAG = "no ancilla", "parities", "clean flag"
CONSTRUCTIONS = {
    CLEAN_CHAIN: Construction(_clean_chain, True, TARGETS, lambda k: 1),
    CLEAN_TREE: Construction(lambda op, ancillas: _clean_chain(op, ancillas, True), True, TARGETS, lambda k: k - 2),
    BORROWED_CHAIN: Construction(_borrowed_chain, False, FLIPS, lambda k: (k - 1) // 2),
    ONE_BORROWED: Construction(_one_borrowed, False, FLIPS, lambda k: 1),
    NO_ANCILLA: Construction(_no_ancilla, False, TARGETS, lambda k: 0),
    PARITIES: Construction(_parities, False, TARGETS, lambda k: 0),
    CLEAN_FLAG: Construction(_clean_flag, True, TARGETS, lambda k: min(k - 1, 2)),
}
MOST_CONTROLS_BY_PARITIES = 12  # That is 8,190 CX.
# A Toffoli gate whose target is 0 before it, or after it, takes three CX: its phases then depend on the target alone.
ONTO_ZERO, BACK_TO_ZERO = "onto zero", "back to zero"
# With two controls, a gate needs no ancilla.
FEWEST_CONTROLS = 3


def with_two_controls(op: Operation) -> Gates:
    """Return the gates of an operation that has just two controls."""
    return _under_two(op, *op.qubits[:2])


def toffoli_with_zero(op: Operation, rule: str) -> Gates:
    """Return the gates of a `ccx` by the rule ONTO_ZERO or BACK_TO_ZERO."""
    first, second, target = op.qubits
    onto_zero = [*and_of_two(first, second, target), on("sdg", target)]
    return onto_zero if rule == ONTO_ZERO else inverse(onto_zero)
