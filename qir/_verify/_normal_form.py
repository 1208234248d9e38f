"""A growing circuit, held as Pauli rotations followed by one Clifford C: the verifier's own tableau.

A rotation joins the last one about the same Pauli if all between commute with it. When a sum comes to whole quarter
turns it moves into C. Whatever is not a gate stands in the list as the Paulis of the qubits that it acts on.

Each item of the list has a random label, and each row of the tableau a *mark*: the XOR of the labels of the items that
anticommute with it. So a Pauli has the same mark at two times just if it commutes with all that has come since.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache, reduce
from itertools import pairwise
from typing import NamedTuple

from qir._ir.angles import Angle, Symbolic
from qir._ir.circuit import Gate, Operation, definition
from qir._verify._paulis import CX, H, S, Signed, set_bits, times
from qir._verify._phases import Phases
from qir._verify._rounding import Rounding
from qir._verify._turns import ERROR_OF_A_QUARTER, OF_A_FLOAT, Turn, reduced, turn_of

_HUGE = 1e5
_LABEL_BITS = 128
_LABELS = random.Random()  # Not seeded, so that no schedule can be made to fit them.
_QUARTER = math.pi / 2
_QUARTERS = {count * _QUARTER: count for count in range(-4, 5)}
_NO_TURN = turn_of(0.0)
_INTO_Z = {"x": ((H, 0),), "y": ((S, 3), (H, 0)), "z": ()}
# One-qubit Clifford gates, as H and powers of S.
_WORDS = {"h": ((H, 0),), "s": ((S, 1),), "z": ((S, 2),), "sdg": ((S, 3),), "id": ()} | {
    name: ((H, 0), (S, power), (H, 0)) for name, power in (("sx", 1), ("x", 2), ("sxdg", 3))
}
_PHASE_GATES = {"p": None, "u1": None, "t": math.pi / 4, "tdg": -math.pi / 4}


class Rotation(NamedTuple):
    """exp(-i turn/2 P), where P has X on the slots in the mask `x`, Z on those in `z`, and Y on those in both."""

    x: int
    z: int
    turn: Turn
    op: Operation


def _without_periods(angle: Angle) -> Angle:
    return angle if isinstance(angle, Symbolic) or abs(angle) < _HUGE else reduced(angle)


@lru_cache(maxsize=1 << 10)
def _fixed_turn(angle: float, sign: int) -> Turn:
    turn = turn_of(_without_periods(angle))
    return turn if sign > 0 else turn.undone()


def _definition(gate: Gate, angles: tuple[Angle, ...]) -> tuple[list[Operation], float]:
    """Return a gate's body on qubits 0 and up, and the error that it may make in adding angles as floats."""
    angles = tuple(map(_without_periods, angles)) if gate.is_standard else angles
    may_add = len(angles) > 1 or gate.name in ("gpi", "gpi2")
    error = OF_A_FLOAT * may_add * sum([abs(angle) for angle in angles if not isinstance(angle, Symbolic)])
    return definition(Operation(gate, tuple(range(gate.width)), angles)), error


_known_definition = lru_cache(maxsize=1 << 10)(_definition)


class NormalForm:
    """`x[q]` and `z[q]` are C†·X·C and C†·Z·C for slot q. `rotations` are in order, by their numbers as items.

    The slots in the mask `zeros` start in 0, and then phases are lost. A product of their Z is a stabiliser for as long
    as it has no mark, so two Paulis that differ by one and have the same mark act alike.
    """

    def __init__(self, width: int, rounding: Rounding, zeros: int = 0) -> None:
        self.zeros = zeros
        self.x: list[Signed] = [(1 << q, 0, 0) for q in range(width)]
        self.z: list[Signed] = [(0, 1 << q, 0) for q in range(width)]
        self.rotations: dict[int, Rotation] = {}
        self.items = self.open_fences = 0
        self.rounding, self.phases = rounding, Phases()
        self._cliffords: list[int] = []  # Three numbers for each gate.
        self._x_mark, self._z_mark = [0] * width, [0] * width
        self._open: dict[tuple[int, int, int], tuple[int, int]] = {}  # By Pauli and mark: the item and its label.
        self._mixed: set[int] = set()  # The items that hold turns about Paulis which differ by a stabiliser.
        self._slack: dict[tuple[int, int], float] = {}  # By Pauli: that of a sum which was rounded to quarter turns.

    def apply(self, op: Operation, slots: Mapping[int, int] | Sequence[int], sign: int) -> None:
        """Append a gate with a definition, or with `sign` -1 its inverse. Its qubit q is in `slots[q]`."""
        self._apply(op, slots, sign, op)

    def _apply(self, part: Operation, slots: Mapping[int, int] | Sequence[int], sign: int, op: Operation) -> None:
        gate, qubits = part.gate, part.qubits
        name = gate.name if gate.is_standard else ""
        if name == "cx":
            self._clifford(CX, slots[qubits[0]], slots[qubits[1]])
        elif gate.pauli:
            self.rotate(gate.pauli, [slots[q] for q in qubits], part.params[0], sign, op)
        elif name in _WORDS:
            for kind, power in _WORDS[name]:
                self._clifford(kind, slots[qubits[0]], sign * power % 4)
        elif name in _PHASE_GATES:
            angle = _PHASE_GATES[name] or part.params[0]
            self.phases.add(angle, sign / 2)
            self.rotate("z", [slots[qubits[0]]], angle, sign, op)
        elif name in ("u3", "u"):
            theta, phi, lam = part.params
            self.phases.add(phi, sign / 2)
            self.phases.add(lam, sign / 2)
            for letter, angle in (("z", lam), ("y", theta), ("z", phi))[::sign]:
                self.rotate(letter, [slots[qubits[0]]], angle, sign, op)
        elif gate.kind == "gphase":
            self.phases.add(part.params[0], sign)
        else:
            parts, error = (_known_definition if name else _definition)(gate, part.params)
            if error:
                self.rounding.add(error, op.location)
            inner_slots = [slots[q] for q in qubits]
            for inner in parts[::sign]:
                self._apply(inner, inner_slots, sign, op)

    def rotate(self, letters: str, slots: Sequence[int], angle: Angle, sign: int, op: Operation) -> None:
        """Append a rotation about these letters on these slots, or with `sign` -1 its inverse."""
        if isinstance(angle, Symbolic):
            self.join(letters, slots, turn_of(angle) if sign > 0 else turn_of(angle).undone(), op)
        elif (count := _QUARTERS.get(angle)) is not None:
            self._quarter_turns(letters, slots, sign * count, abs(count) * ERROR_OF_A_QUARTER, op)
        else:
            self.join(letters, slots, _fixed_turn(angle, sign), op)

    def join(self, letters: str, slots: Sequence[int], turn: Turn, op: Operation) -> None:
        product, mark = (0, 0, letters.count("y")), 0
        for slot, letter in zip(slots, letters, strict=True):
            if letter != "z":
                product, mark = times(product, self.x[slot]), mark ^ self._x_mark[slot]
            if letter != "x":
                product, mark = times(product, self.z[slot]), mark ^ self._z_mark[slot]
        x, z, k = product
        direction = 1 if (k - (x & z).bit_count()) % 4 == 0 else -1
        key, own_z = (x, z & ~self.zeros, mark), z
        if self.zeros and not any(key):
            return
        item, label = self._open.get(key, (0, 0))
        if item:
            _, z, earlier, op = self.rotations[item]
            if z != own_z:
                self._mixed.add(item)
                direction *= -1 if ((x & z).bit_count() - (x & own_z).bit_count()) % 4 else 1
            is_undone = not (turn.free or earlier.free) and turn.constant.exact * direction == -earlier.constant.exact
            turn = _NO_TURN if is_undone else earlier.plus(turn if direction > 0 else turn.negated())
        elif direction < 0:
            turn = turn.negated()
        # The other circuit may keep as a rotation of its own what was rounded off a larger sum.
        whole = (0, 0.0) if turn is _NO_TURN else turn.quarters(self._slack.get((x, z), 0.0))
        # Such a sum is a Clifford only on this state. In C it would change the rows by which a fence is known again.
        if whole is None or (whole[0] % 4 and self.open_fences and item in self._mixed):
            if not item:
                self.items += 1
                item, label = self._open[key] = self.items, self._new_label()
                self._toggle(letters, slots, label)
            self.rotations[item] = Rotation(x, z, turn, op)
            return
        if item:
            del self._open[key], self.rotations[item]
            self._toggle(letters, slots, label)
            if z != own_z:
                self._toggle_stabiliser(z ^ own_z, label)
        if whole[1]:
            self._slack[x, z] = max(self._slack.get((x, z), 0.0), turn.constant.slack)
        if turn is not _NO_TURN:
            self._quarter_turns(letters, slots, direction * whole[0], whole[1], op)

    def add_all(self, rotations: Iterable[Rotation]) -> None:
        for x, z, turn, op in rotations:
            slots = list(set_bits(x | z))
            self.join("".join(" xzy"[(x >> slot & 1) + 2 * (z >> slot & 1)] for slot in slots), slots, turn, op)

    def seen(self, pauli: Signed) -> Signed:
        """Return C†·P·C."""
        x, z, k = pauli
        return reduce(times, [*(self.x[q] for q in set_bits(x)), *(self.z[q] for q in set_bits(z))], (0, 0, k))

    def marks(self, slot: int) -> tuple[int, int]:
        return self._x_mark[slot], self._z_mark[slot]

    def fence(self, slot: int) -> tuple[int, int]:
        """Add an item that nothing on this slot may cross. Return the labels with which `lift` takes it away."""
        self.items += 1
        labels = self._new_label(), self._new_label()
        self.lift(slot, labels)
        return labels

    def lift(self, slot: int, labels: tuple[int, int]) -> None:
        """Remove a fence, from a slot whose rows are as they were when it was added."""
        self._x_mark[slot] ^= labels[0]
        self._z_mark[slot] ^= labels[1]

    def has_no_phase(self) -> bool:
        """Tell whether a form that is the identity up to a phase has none, but for rounding. Ask only once."""
        from qir._verify._gauss_sum import eighths_of_a_turn  # It loads Numba.

        self.phases.add(eighths_of_a_turn(self._cliffords, len(self.x)) * math.pi / 4)
        return self.phases.are_whole_turns(self.rounding)

    def _toggle(self, letters: str, slots: Sequence[int], label: int) -> None:
        for slot, letter in zip(slots, letters, strict=True):
            if letter != "x":
                self._x_mark[slot] ^= label
            if letter != "z":
                self._z_mark[slot] ^= label

    def _toggle_stabiliser(self, z: int, label: int) -> None:
        for rows, marks in ((self.x, self._x_mark), (self.z, self._z_mark)):
            for slot, row in enumerate(rows):
                if (row[0] & z).bit_count() % 2:
                    marks[slot] ^= label

    def _new_label(self) -> int:
        return _LABELS.getrandbits(_LABEL_BITS)

    def _clifford(self, kind: int, a: int, b: int) -> None:
        self._cliffords += kind, a, b
        x, z, x_mark, z_mark = self.x, self.z, self._x_mark, self._z_mark
        if kind == CX:
            x[a], z[b] = times(x[a], x[b]), times(z[a], z[b])
            x_mark[a] ^= x_mark[b]
            z_mark[b] ^= z_mark[a]
        elif kind == H:
            x[a], z[a], x_mark[a], z_mark[a] = z[a], x[a], z_mark[a], x_mark[a]
        else:
            row = x[a]
            if b % 2:  # S†·X·S is -Y, which is -i·X·Z.
                row = times(row, z[a])
                x_mark[a] ^= z_mark[a]
            x[a] = row[0], row[1], (row[2] - b) % 4

    def _quarter_turns(self, letters: str, slots: Sequence[int], count: int, miss: float, op: Operation) -> None:
        """Put a Clifford rotation into C, in place of one whose angle is `miss` away."""
        if miss:
            self.rounding.add(miss / 2, op.location)
        self.phases.add(-(count % 8) * math.pi / 4)
        if count % 4:
            there = [
                (kind, slot, n) for slot, letter in zip(slots, letters, strict=True) for kind, n in _INTO_Z[letter]
            ]
            there += [(CX, a, b) for a, b in pairwise(slots)]
            back = [(kind, a, -b % 4 if kind == S else b) for kind, a, b in reversed(there)]
            for gate in (*there, (S, slots[-1], count % 4), *back):
                self._clifford(*gate)
