"""The named rules for a gate under many controls. Each is exact, and leaves its ancillas as it found them.

Qiskit's `synthesis.multi_controlled` has constructions of the same kinds. It credits the chains to Iten et al. and to
Maslov, the use of controls as ancillas to Khattar and Gidney, and a phase made of increments to Huang and Palsberg.
A stored schedule names its rules, so the gates of a released rule must never change.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from math import pi
from typing import NamedTuple

from qir._algebra.identities import SIMPLER, controlled_phase, controlled_rz, on
from qir._ir.angles import Angle
from qir._ir.circuit import Gate, Operation, on_qubits

# The gates that may be the `target` of a controlled one. Those in `_IN_A_SHELL` are another in a change of basis.
_IN_A_SHELL = ("y", "h", "rx", "ry")
TARGETS = ("x", "z", "p", "u1", "rz", *_IN_A_SHELL)
FLIPS = ("x", "y", "z", "h")

_Gates = list[Operation]
_FEWEST_TO_INCREMENT = 8  # On fewer qubits, a rotation for each takes no more CX.


class Construction(NamedTuple):
    """`build` takes the operation and its ancillas, and `fewest_ancillas` the number of controls."""

    build: Callable[[Operation, Sequence[int]], _Gates]
    needs_clean: bool
    targets: tuple[str, ...]
    fewest_ancillas: Callable[[int], int]


def _and(outer: int, inner: int, result: int) -> _Gates:
    """A Toffoli gate up to phases that depend only on its qubits' values. It is its own inverse."""
    turns = [on(name, result) for name in ("t", "tdg", "t", "tdg")]
    flips = [on("cx", control, result) for control in (outer, inner, outer)]
    return [on("h", result), turns[0], flips[0], turns[1], flips[1], turns[2], flips[2], turns[3], on("h", result)]


def _and_of_three(outer: int, middle: int, inner: int, result: int) -> _Gates:
    """A flip under three controls, up to phases that depend only on its qubits' values."""
    h, t, tdg = (on(name, result) for name in ("h", "t", "tdg"))
    shell = [h, t, on("cx", outer, result), tdg, h]
    return [*shell, *[on("cx", inner, result), t, on("cx", middle, result), tdg] * 2, *shell]


def _inverse(gates: _Gates) -> _Gates:
    return [on(op.gate.inverse, *op.qubits) for op in reversed(gates)]


def _under_two(op: Operation, first: int, second: int) -> _Gates:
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


def _gathered(terms: Sequence[int], clean: Sequence[int], as_tree: bool = False) -> tuple[list[_Gates], list[int]]:
    """Return steps, each its own inverse, after which two qubits are both 1 just if all the terms were.

    When the clean qubits run out, the last two inputs serve: they are known to be 1 in the only case that matters,
    which is that their AND, the head, is 1.
    """
    terms, clean, steps, heads = list(terms), list(clean), list[_Gates](), list[tuple[int, int]]()
    while len(terms) > 2:
        first, second, *terms = terms
        steps.append(_and(second, first, result := clean.pop(0)))
        if clean or len(terms) < 2:
            terms = [*terms, result] if as_tree else [result, *terms]
        else:
            steps.append([on("x", first), on("x", second)])
            heads.append((result, first))
            clean = [second]
    for head, free in reversed(heads):
        steps.append(_and(terms[0], terms[1], free))
        terms = [head, free]
    return steps, terms


def _around(steps: Sequence[_Gates], middle: _Gates) -> _Gates:
    return [op for step in (*steps, middle, *reversed(steps)) for op in step]


def _clean_chain(op: Operation, ancillas: Sequence[int], as_tree: bool = False) -> _Gates:
    steps, (first, second) = _gathered(op.qubits[:-1], ancillas, as_tree)
    return _around(steps, _under_two(op, first, second))


def _borrowed_chain(op: Operation, ancillas: Sequence[int]) -> _Gates:
    """The chain flips the last ancilla if all other controls are 1, so the two flips of the target differ just then.

    Each link takes in one control, or two where there are too few ancillas. What a link does after its inner control
    cancels later against its inverse.
    """
    below, *controls, last = op.qubits[:-1]
    links: list[_Gates] = []
    for left, ancilla in zip(range(len(ancillas), 0, -1), ancillas, strict=True):
        if not controls:
            break
        if len(controls) > left:
            links.append(_and_of_three(controls.pop(0), controls.pop(0), below, ancilla))
        else:
            links.append(_and(controls.pop(0), below, ancilla))
        below = ancilla
    down = [gate for link in reversed(links[1:]) for gate in link]
    chain, flip = [*down, *links[0], *_inverse(down)], _under_two(op, last, below)
    return [*flip, *chain, *flip, *_inverse(chain)]


def _one_borrowed(op: Operation, ancillas: Sequence[int]) -> _Gates:
    """Unless the first two controls are 1, the ancilla does not change, and the same flip happens twice."""
    first, second, *others = op.qubits[:-1]
    steps, terms = _gathered(others, [second])
    steps = [[on("x", first), on("x", second)], *steps, _and(terms[0], terms[1], first)] if len(terms) > 1 else []
    flip = _around(steps, _under_two(op, ancillas[0], first if steps else terms[0]))
    return [*_and(first, second, ancillas[0]), *flip] * 2


def _no_ancilla(op: Operation, _: Sequence[int]) -> _Gates:
    name, target = op.gate.target, op.qubits[-1]
    before: _Gates = []
    after: _Gates = []
    while name in ("x", *_IN_A_SHELL):
        opening, inner, closing = (on_qubits(gate, [target]) for gate in SIMPLER[name])
        name, before, after = inner.name, [*before, opening], [closing, *after]
    build = _rz if name == "rz" else _phase
    return [*before, *build(pi if name == "z" else op.params[0], op.qubits), *after]


def _flip(controls: Sequence[int], target: int, borrowed: Sequence[int] = ()) -> _Gates:
    """Flip the target, up to phases that depend only on the qubits' values. Four controls or more need to borrow."""
    if len(controls) == 1:
        return [on("cx", *controls, target)]
    if len(controls) == 2:
        return _and(controls[1], controls[0], target)
    if len(controls) == 3:
        return _and_of_three(controls[0], controls[1], controls[2], target)
    whole = Operation(Gate("flip", len(controls) + 1, target="x"), (*controls, target))
    return _borrowed_chain(whole, borrowed[: len(controls) - 3])


def _rz(angle: Angle, qubits: Sequence[int]) -> _Gates:
    """Turn the last qubit under all the others, for 12 CX a control.

    Under the first few controls it turns half way, and back. The other controls flip it between the two turns, which
    then add up. That flip matters only if the first few are 1, so these serve it as clean ancillas.
    """
    *controls, target = qubits
    if len(controls) <= 3:
        return [on_qubits(gate, qubits) for gate in controlled_rz(angle, len(controls))]
    split = min(len(controls) // 2, 3)
    few, (*others, last) = controls[:split], controls[split:]
    steps, terms = _gathered(others, few)
    flip = _around([[on("x", q) for q in few], *steps] if steps else [], _flip([*terms, last], target))
    return [*_rz(angle * 0.5, [*few, target]), *flip, *_rz(angle * -0.5, [*few, target]), *_inverse(flip)]


def _phase(angle: Angle, qubits: Sequence[int]) -> _Gates:
    """Give a phase to the state in which all the qubits are 1."""
    if len(qubits) == 1:
        return [on("p", *qubits, at=angle)]
    if len(qubits) < _FEWEST_TO_INCREMENT:
        return [*_rz(angle, qubits), *_phase(angle * 0.5, qubits[:-1])]
    return _phase_by_increment(angle, qubits)


def _phase_by_increment(angle: Angle, qubits: Sequence[int]) -> _Gates:
    """Read all but a few qubits as a number. Adding 1 raises it by 1, unless all its bits are 1 and it overflows.

    So a phase in proportion to the number, taken off before adding and put on after, singles that case out. Only
    these gradients are under the control of the few qubits, which therefore serve the addition as clean ancillas.
    """
    split = next(size for size in range(1, len(qubits)) if len(qubits) <= 2 ** (size + 2))
    few, bits = qubits[:split], qubits[split:]
    cleared = [on("x", q) for q in few]
    add = [*cleared, *_increment(bits, few), *cleared]
    return [
        *_gradient(angle, few, bits),
        *add,
        *_gradient(-angle, few, bits),
        *_inverse(add),
        *_phase(angle * 0.5 ** len(bits), few),
    ]


def _gradient(angle: Angle, controls: Sequence[int], bits: Sequence[int]) -> _Gates:
    """Under the controls, turn the last bit by half the angle, the one before it by a quarter, and so on."""
    shares = [(bit, 0.5 ** (len(bits) - place)) for place, bit in enumerate(bits)]
    if len(controls) == 1:
        return [gate for bit, share in shares for gate in _rz(angle * share, [*controls, bit])]
    # Between two ladders, a flip of the first bit flips them all.
    ladder = [on("cx", *pair) for pair in pairwise(bits)]
    flip_all = [*reversed(ladder), *_flip(controls, bits[0], bits[1:]), *ladder]
    forth, back = ([on("rz", bit, at=angle * (half * share)) for bit, share in shares] for half in (0.5, -0.5))
    return [*forth, *flip_all, *back, *_inverse(flip_all)]


def _increment(bits: Sequence[int], clean: Sequence[int]) -> _Gates:
    """Add 1, lowest bit first, up to phases that depend only on the values. With c ancillas, 2^(c+2) - c bits fit.

    The carry is the AND of a head, on a clean ancilla, and of a product of the bits since. Where the head is 1, so are
    all the qubits that went into it, and they can hold those products. Each new head thus doubles the room.
    """
    clean, carry, room, ones = list(clean), list[int](), list[int](), list[int]()
    there, back = list[Operation](), list[_Gates]()
    for left, (below, bit) in zip(range(len(bits) - 2, -1, -1), pairwise(bits), strict=True):
        step, carry, ones = [], [*carry, below], [*ones, below]
        if len(carry) == 3 and left:
            step += _flip(carry[1:], product := room.pop())
            carry, ones = [carry[0], product], [*ones, product]
        if len(carry) == 2 and not room and left > 1:
            step += [*_flip(carry, head := clean.pop()), *(on("x", q) for q in ones)]
            carry, room, ones = [head], ones, [head]
        there += step
        back.append([*_flip(carry, bit), *_inverse(step)])
    return [*there, *(gate for step in reversed(back) for gate in step), on("x", bits[0])]


CLEAN_CHAIN, CLEAN_TREE, BORROWED_CHAIN, ONE_BORROWED = "clean chain", "clean tree", "borrowed chain", "one borrowed"
NO_ANCILLA = "no ancilla"
CONSTRUCTIONS = {
    CLEAN_CHAIN: Construction(_clean_chain, True, TARGETS, lambda k: 1),
    CLEAN_TREE: Construction(lambda op, ancillas: _clean_chain(op, ancillas, True), True, TARGETS, lambda k: k - 2),
    BORROWED_CHAIN: Construction(_borrowed_chain, False, FLIPS, lambda k: (k - 1) // 2),
    ONE_BORROWED: Construction(_one_borrowed, False, FLIPS, lambda k: 1),
    NO_ANCILLA: Construction(_no_ancilla, False, TARGETS, lambda k: 0),
}
# A Toffoli gate whose target is 0 before it, or after it, takes three CX: its phases then depend on the target alone.
ONTO_ZERO, BACK_TO_ZERO = "onto zero", "back to zero"
# With two controls, a gate needs no ancilla.
FEWEST_CONTROLS = 3


def with_two_controls(op: Operation) -> _Gates:
    """Return the gates of an operation that has just two controls."""
    return _under_two(op, *op.qubits[:2])


def toffoli_with_zero(op: Operation, rule: str) -> _Gates:
    """Return the gates of a `ccx` by the rule ONTO_ZERO or BACK_TO_ZERO."""
    first, second, target = op.qubits
    onto_zero = [*_and(first, second, target), on("sdg", target)]
    return onto_zero if rule == ONTO_ZERO else _inverse(onto_zero)
