"""Prove replacements that count on the start: each must do the same on every state with the stabilisers that hold."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence

from qir._ir.angles import Angle
from qir._ir.circuit import Operation
from qir._ir.physical import Snapshot, Step
from qir._verify._failure import MEANING, UNPROVED, broken, call
from qir._verify._normal_form import NormalForm, Rotation
from qir._verify._paulis import Signed, times
from qir._verify._pieces import Piece, generators, is_plain, pieces
from qir._verify._rounding import Rounding
from qir._verify._turns import turn_of

_WIDEST_CLIFFORD = 3  # Every Pauli on a piece's qubits is tried.
_MOST_ROUNDING, _OF_SIMULATING, _LEAST_ANGLE = 1e-12, 1e-14, 1e-9


def check_start(before: Snapshot, after: Snapshot, step: Step, rounding: Rounding) -> None:
    """Raise VerificationError unless both circuits give the same state and bits from all zeros, up to a phase."""
    width = len(before.initial_layout) + len(before.spare_layout)
    state, left = _State(width, rounding), len(set(step.runs) - {-1})
    for piece in pieces(before, after, step):
        if piece.is_replaced:
            _check_piece(piece, state)
            left -= 1
        for op in piece.new if left else ():
            state.follow(op, piece.old[0].term is not None)


class _State(NormalForm):
    """The state is C applied to one in which the slots `zeros` are in 0, and nothing is known of the others.

    A reset hands its qubit's slot to the surroundings, and takes a new one.
    """

    def __init__(self, width: int, rounding: Rounding) -> None:
        super().__init__(width, rounding, (1 << width) - 1)
        self._wires, self._slots = range(width), width

    def follow(self, op: Operation, is_term: bool) -> None:
        """What holds after a term of `anyorder` must hold wherever that term runs."""
        if is_plain(op) and not is_term:
            self.apply(op, self._wires, 1)
        elif op.gate.kind == "reset" and not is_term:
            (q,), fresh = op.qubits, 1 << self._slots
            self.x[q], self.z[q] = (fresh, 0, 0), (0, fresh, 0)
            self.zeros, self._slots = self.zeros | fresh, self._slots + 1
        else:
            for letters, qubits in generators(op):
                self._forget(letters, qubits)

    def rotate(self, letters: str, slots: Sequence[int], angle: Angle, sign: int, op: Operation) -> None:
        if whole := turn_of(angle).quarters():
            self._quarter_turns(letters, slots, *whole, op)
        else:
            self._forget(letters, slots)

    def _forget(self, letters: str, slots: Sequence[int]) -> None:
        """Keep the stabilisers that commute with a Pauli. CX from a slot in 0 change C, but not the state."""
        flips = 0
        for letter, slot in zip(letters, slots, strict=True):
            flips ^= self.x[slot][0] * (letter != "z") ^ self.z[slot][0] * (letter != "x")
        flips &= self.zeros
        control = 1 << flips.bit_length() >> 1
        self.zeros ^= control
        if targets := flips ^ control:
            for rows in (self.x, self.z):
                rows[:] = [
                    (x ^ targets if x & control else x, z ^ control if (z & targets).bit_count() % 2 else z, k)
                    for x, z, k in rows
                ]


def _check_piece(piece: Piece, state: _State) -> None:
    wires = sorted({q for op in piece.old for q in op.qubits})
    slots, form = {q: slot for slot, q in enumerate(wires)}, NormalForm(len(wires), state.rounding, state.zeros)
    form.x, form.z = [state.x[q] for q in wires], [state.z[q] for q in wires]
    start, first = [*form.x, *form.z], piece.old[0]
    for op in piece.old:
        form.apply(op, slots, 1)
    for op in reversed(piece.new):
        form.apply(op, slots, -1)
    end = [*form.x, *form.z]
    if form.rotations and _is_known_in_full(piece, start, form):
        distance = _distance(start, end, list(form.rotations.values()))
        if distance > _MOST_ROUNDING:
            raise broken(UNPROVED, f"the gates in place of {call(first)} make another state", first.location)
        state.rounding.add(distance + _OF_SIMULATING, first.location)
        return
    if form.rotations or any(op.term for op in piece.old) or (start != end and len(wires) > _WIDEST_CLIFFORD):
        message = f"the gates in place of {call(first)} are not shown to do the same to the state there"
        raise broken(UNPROVED, message, first.location)
    if start != end and not _acts_as_identity(start, end, state.zeros):
        message = f"the gates in place of {call(first)} do something else to the state that is known there"
        raise broken(MEANING, message, first.location)


def _acts_as_identity(start: Sequence[Signed], end: Sequence[Signed], zeros: int) -> bool:
    """Each Pauli of the piece that commutes with its stabilisers must come back as itself times a stabiliser."""
    paulis = _products(start, end)
    stabilisers = [z for (x, z, _), _ in paulis if not x and not z & ~zeros]
    return all(
        (x, z & ~zeros, k) == (new_x, new_z & ~zeros, new_k)
        for (x, z, k), (new_x, new_z, new_k) in paulis
        if not any((x & stabiliser).bit_count() % 2 for stabiliser in stabilisers)
    )


def _products(start: Sequence[Signed], end: Sequence[Signed]) -> list[tuple[Signed, Signed]]:
    """Return each Pauli on a piece's qubits, with what it has become."""
    paulis: list[tuple[Signed, Signed]] = [((0, 0, 0), (0, 0, 0))]
    for row, image in zip(start, end, strict=True):
        paulis += [(times(pauli, row), times(became, image)) for pauli, became in paulis]
    return paulis


def _is_known_in_full(piece: Piece, start: Sequence[Signed], form: NormalForm) -> bool:
    """Tell whether a pair's state is known, and simulating the piece would show each of its rotations."""
    turns = [turn_of(angle) for op in piece.old for angle in op.params]
    is_visible = all(not 0 < abs(turn.number) < _LEAST_ANGLE for turn in turns)
    is_fixed = not any(op.term for op in piece.old) and not any(each.turn.free for each in form.rotations.values())
    return len(start) == 4 and is_visible and is_fixed and not any((x | z) & ~form.zeros for x, z, _ in start)


def _distance(start: Sequence[Signed], end: Sequence[Signed], rotations: Sequence[Rotation]) -> float:
    """Run the rotations on the state, and return a bound on how far the piece's Clifford then is from undoing them."""

    def mixed(state: dict[int, complex], own: complex, other: complex, pauli: Signed) -> dict[int, complex]:
        x, z, k = pauli
        result: dict[int, complex] = defaultdict(complex)
        for bits, amplitude in state.items():
            result[bits] += own * amplitude
            result[bits ^ x] += other * (1, 1j, -1, -1j)[(k + 2 * (z & bits).bit_count()) % 4] * amplitude
        return result

    state: dict[int, complex] = {0: 1}
    for rotation in rotations:
        x, z, half = rotation.x, rotation.z, rotation.turn.number / 2
        state = mixed(state, math.cos(half), -1j * math.sin(half), (x, z, (x & z).bit_count()))
    misses = [mixed(state, -(1j**k), 1, became) for (x, _, k), became in _products(start, end) if not x]
    return sum(math.hypot(*map(abs, miss.values())) for miss in misses) / 2
