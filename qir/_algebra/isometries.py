"""Gates on a pair need fewer CX if some stabilisers of the pair's state are known: only an isometry must be kept.

The search runs backward from the end. Each CX may bring a rotation onto one qubit, perhaps only modulo a stabiliser,
and it stops once one-qubit gates can make what is left act as the identity on the known states. Paulis are four bits,
as in a Frame of two qubits, in the coordinates of the start.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from qir._algebra.frame import ONE_QUBIT_CLIFFORDS, Frame
from qir._algebra.linear import linear_sum
from qir._algebra.rotations import Rotation, RotationForm, anticommute, factors
from qir._ir.circuit import Operation
from qir._ir.library import STANDARD

_Rows = tuple[int, int, int, int]  # X of each qubit, then Z of each.
_Gate = tuple[str, tuple[int, ...]]

_WORDS = ((), ("h",), ("s",), ("sx",), ("h", "s"), ("s", "h"))  # Each order of a qubit's three Paulis.
_LOCALS = [tuple((name, (q,)) for q in (0, 1) for name in words[q]) for words in product(_WORDS, _WORDS)]
_COUPLINGS = [
    (*((name, (q,)) for q, name in enumerate(names) if name), ("cx", (0, 1)))
    for names in product(("", "h", "sx"), ("", "h", "s"))
]


class _Turn(NamedTuple):
    """A rotation, times a stabiliser, runs as a rotation of one qubit."""

    rotation: int
    stabiliser: int
    letter: str
    qubit: int


def on_known_states(
    operations: Sequence[Operation], stabilisers: Mapping[int, bool], most_cx: int
) -> list[Operation] | None:
    """Return gates on qubits 0 and 1 that do the same on states with these stabilisers, up to a phase.

    `stabilisers` is the whole group but for the identity, and says which are negated. None means too many CX.
    """
    form, negated = RotationForm(2), {0: False, **stabilisers}
    for index, op in enumerate(operations):
        form.add(op, index)
    frame, rotations = form.frame, _effective(form.rotations, negated)
    rows = frame.x[0], frame.x[1], frame.z[0], frame.z[1]
    plan = _plan(tuple([rotation.bits for rotation in rotations]), rows, frozenset(negated), most_cx)
    if plan is None:
        return None
    backward = []
    for step in plan:
        if isinstance(step, _Turn):
            bits, angle, is_negated, source = rotations[step.rotation]
            is_negated ^= (
                _product_is_negated(bits, step.stabiliser, negated) ^ frame.seen(step.letter, (step.qubit,))[1]
            )
            op, gate = operations[source], STANDARD[f"r{step.letter}"]
            angles = (-angle if is_negated else angle,)
            backward.append(Operation(gate, (step.qubit,), angles, location=op.location, origin=op.origin))
            continue
        name, qubits = step
        if name == "cx":
            frame.cx(*qubits)
        else:
            frame.local(qubits[0], ONE_QUBIT_CLIFFORDS[name])
        backward.append(Operation(STANDARD[STANDARD[name].inverse], qubits, location=operations[-1].location))
    flips = [
        Operation(STANDARD[letter], (q,), location=operations[-1].location) for letter, q in _flips(frame, negated)
    ]
    return flips + backward[::-1]


def _commute(a: int, b: int) -> bool:
    return not anticommute(a, b, 2)


def _product_is_negated(pauli: int, stabiliser: int, negated: Mapping[int, bool]) -> bool:
    ys = [(bits >> 2 & bits).bit_count() for bits in (pauli, stabiliser, pauli ^ stabiliser)]
    return ((ys[0] + ys[1] - ys[2] + 2 * (pauli >> 2 & stabiliser).bit_count()) % 4 == 2) != negated[stabiliser]


def _effective(rotations: Sequence[Rotation], negated: Mapping[int, bool]) -> list[Rotation]:
    """Leave out the rotations that are phases, and the pairs that cancel modulo a stabiliser."""
    kept: list[Rotation] = []
    for rotation in rotations:
        holding = [s for s in negated if all(_commute(s, other.bits) for other in (*kept, rotation))]
        if rotation.bits in holding:
            continue
        if kept and (between := rotation.bits ^ kept[-1].bits) in holding:
            is_opposed = (
                _product_is_negated(rotation.bits, between, negated) ^ rotation.is_negated ^ kept[-1].is_negated
            )
            if linear_sum([kept[-1].angle, -rotation.angle if is_opposed else rotation.angle]) == 0:
                kept.pop()
                continue
        kept.append(rotation)
    return kept


@lru_cache(maxsize=1 << 12)
def _plan(paulis: tuple[int, ...], rows: _Rows, group: frozenset[int], most_cx: int) -> list[_Gate | _Turn] | None:
    """Return the steps from the end to the start, with as few CX as any way that runs each rotation when it can."""
    logical = [pauli for pauli in range(1, 16) if all(_commute(pauli, s) for s in group)]
    states = [(rows, list(range(len(paulis))), list[_Gate | _Turn]())]
    for _ in range(most_cx + 1):
        for rows, left, steps in states:
            while run := next(_last_turns(paulis, left, rows, group), None):
                left.remove(run.rotation)
                steps.append(run)
            for gates in () if left else _LOCALS:
                ends = _after(rows, gates)
                if all(_image(pauli, ends) ^ pauli in group for pauli in logical):
                    return [*steps, *gates]
        states = [
            (_after(rows, gates), [*left], [*steps, *gates]) for rows, left, steps in states for gates in _COUPLINGS
        ]
    return None


def _last_turns(paulis: Sequence[int], left: Sequence[int], rows: _Rows, group: frozenset[int]) -> Iterator[_Turn]:
    """Yield the ways in which one of the rotations that are left can be the last of them."""
    holding = sorted(s for s in group if all(_commute(s, paulis[index]) for index in left))
    for position, index in reversed(list(enumerate(left))):
        if all(_commute(paulis[index], paulis[later]) for later in left[position + 1 :]):
            for stabiliser, q in product(holding, (0, 1)):
                for letter, bits in (("z", rows[q + 2]), ("x", rows[q]), ("y", rows[q] ^ rows[q + 2])):
                    if bits == paulis[index] ^ stabiliser:
                        yield _Turn(index, stabiliser, letter, q)


def _after(rows: _Rows, gates: Sequence[_Gate]) -> _Rows:
    x, z = [rows[0], rows[1]], [rows[2], rows[3]]
    for name, (q, *_) in gates:
        if name == "cx":
            x[0], z[1] = x[0] ^ x[1], z[0] ^ z[1]
        else:
            x[q], z[q] = (z[q], x[q]) if name == "h" else (x[q] ^ z[q], z[q]) if name == "s" else (x[q], x[q] ^ z[q])
    return x[0], x[1], z[0], z[1]


def _image(pauli: int, rows: _Rows) -> int:
    return rows[0] * (pauli & 1) ^ rows[1] * (pauli >> 1 & 1) ^ rows[2] * (pauli >> 2 & 1) ^ rows[3] * (pauli >> 3)


def _flips(frame: Frame, negated: Mapping[int, bool]) -> Iterator[tuple[str, int]]:
    """Return the Pauli gates that set the signs right."""
    is_wrong = {}
    for pauli in (pauli for pauli in range(1, 16) if all(_commute(pauli, s) for s in negated)):
        bits, is_negated = frame.seen(*factors(pauli, 2))
        is_wrong[pauli] = is_negated != _product_is_negated(pauli, bits ^ pauli, negated)
    flip = next(f for f in range(16) if all(_commute(f, pauli) != wrong for pauli, wrong in is_wrong.items()))
    return zip(*factors(flip, 2), strict=True)
