"""Rotations and phases under many controls, with no ancilla and in linear size."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from qir._algebra.ands import Gates, around, flipped, gathered, inverse
from qir._algebra.identities import controlled_rz, on
from qir._ir.angles import Angle
from qir._ir.circuit import Operation, on_qubits

_FEWEST_TO_INCREMENT = 8  # On fewer qubits, a rotation for each takes no more CX.


def rz_under_all(angle: Angle, qubits: Sequence[int]) -> Gates:
    """Turn the last qubit under all the others, for 12 CX a control.

    Under the first few controls it turns half way, and back. The other controls flip it between the two turns, which
    then add up. That flip matters only if the first few are 1, so these serve it as clean ancillas.
    """
    *controls, target = qubits
    if len(controls) <= 3:
        return [on_qubits(gate, qubits) for gate in controlled_rz(angle, len(controls))]
    split = min(len(controls) // 2, 3)
    few, (*others, last) = controls[:split], controls[split:]
    steps, terms = gathered(others, few)
    flip = around([[on("x", q) for q in few], *steps] if steps else [], flipped([*terms, last], target))
    return [
        *rz_under_all(angle * 0.5, [*few, target]),
        *flip,
        *rz_under_all(angle * -0.5, [*few, target]),
        *inverse(flip),
    ]


def phase_of_all(angle: Angle, qubits: Sequence[int]) -> Gates:
    """Give a phase to the state in which all the qubits are 1."""
    if len(qubits) == 1:
        return [on("p", *qubits, at=angle)]
    if len(qubits) < _FEWEST_TO_INCREMENT:
        return [*rz_under_all(angle, qubits), *phase_of_all(angle * 0.5, qubits[:-1])]
    return _phase_by_increment(angle, qubits)


def _phase_by_increment(angle: Angle, qubits: Sequence[int]) -> Gates:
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
        *inverse(add),
        *phase_of_all(angle * 0.5 ** len(bits), few),
    ]


def _gradient(angle: Angle, controls: Sequence[int], bits: Sequence[int]) -> Gates:
    """Under the controls, turn the last bit by half the angle, the one before it by a quarter, and so on."""
    shares = [(bit, 0.5 ** (len(bits) - place)) for place, bit in enumerate(bits)]
    if len(controls) == 1:
        return [gate for bit, share in shares for gate in rz_under_all(angle * share, [*controls, bit])]
    # Between two ladders, a flip of the first bit flips them all.
    ladder = [on("cx", *pair) for pair in pairwise(bits)]
    flip_all = [*reversed(ladder), *flipped(controls, bits[0], bits[1:]), *ladder]
    forth, back = ([on("rz", bit, at=angle * (half * share)) for bit, share in shares] for half in (0.5, -0.5))
    return [*forth, *flip_all, *back, *inverse(flip_all)]


def _increment(bits: Sequence[int], clean: Sequence[int]) -> Gates:
    """Add 1, lowest bit first, up to phases that depend only on the values. With c ancillas, 2^(c+2) - c bits fit.

    The carry is the AND of a head, on a clean ancilla, and of a product of the bits since. Where the head is 1, so are
    all the qubits that went into it, and they can hold those products. Each new head thus doubles the room.
    """
    clean, carry, room, ones = list(clean), list[int](), list[int](), list[int]()
    there, back = list[Operation](), list[Gates]()
    for left, (below, bit) in zip(range(len(bits) - 2, -1, -1), pairwise(bits), strict=True):
        step, carry, ones = [], [*carry, below], [*ones, below]
        if len(carry) == 3 and left:
            step += flipped(carry[1:], product := room.pop())
            carry, ones = [carry[0], product], [*ones, product]
        if len(carry) == 2 and not room and left > 1:
            step += [*flipped(carry, head := clean.pop()), *(on("x", q) for q in ones)]
            carry, room, ones = [head], ones, [head]
        there += step
        back.append([*flipped(carry, bit), *inverse(step)])
    return [*there, *(gate for step in reversed(back) for gate in step), on("x", bits[0])]
