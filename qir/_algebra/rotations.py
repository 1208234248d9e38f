"""Any gates as Pauli rotations followed by one Clifford, which recovers the rotations from ladders of CX."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from qir._algebra.frame import ONE_QUBIT_CLIFFORDS, Frame, set_bits
from qir._algebra.linear import quarter_turns
from qir._ir.angles import Angle, without_periods
from qir._ir.circuit import Operation, definition
from qir._ir.errors import QirError
from qir._ir.library import STANDARD, z_angle

_CX, _U3 = STANDARD["cx"], STANDARD["u3"]
# The gates that turn each Pauli into Z, and back, as `Frame.local` takes them.
_INTO_Z = {"x": (0,), "y": (3, 0), "z": ()}
_OUT_OF_Z = {"x": (0,), "y": (0, 1), "z": ()}


class Rotation(NamedTuple):
    """exp(-i angle/2 P), or with -P if it `is_negated`. `bits` are P's, as in a Frame. `source` numbers its gate."""

    bits: int
    angle: Angle
    is_negated: bool
    source: int


class RotationForm:
    """The gates added so far equal the `rotations` in order, then the Clifford `frame`, times the `phases`."""

    def __init__(self, width: int) -> None:
        self.frame = Frame(width)
        self.rotations: list[Rotation] = []
        self.phases: list[Angle] = []

    def add(self, op: Operation, source: int) -> None:
        """Append a standard gate or a Pauli rotation."""
        gate, qubits = op.gate, op.qubits
        if gate is _CX:
            self.frame.cx(*qubits)
        elif gate.pauli:
            self._turn(gate.pauli, qubits, op.params[0], source)
        elif (word := ONE_QUBIT_CLIFFORDS.get(gate.name)) is not None:
            self.frame.local(qubits[0], word)
        elif (angle := z_angle(op)) is not None:
            self._phase_gate(qubits, angle, source)
        elif gate is _U3:
            theta, phi, lam = op.params
            self._phase_gate(qubits, lam, source)
            self._turn("y", qubits, theta, source)
            self._phase_gate(qubits, phi, source)
        elif gate.kind == "gphase":
            self.phases.append(op.params[0])
        elif gate.body is None:
            raise QirError(f"{gate.name} is not made of rotations", op.location)
        else:
            for part in definition(op):
                self.add(part, source)

    def add_whole(self, op: Operation, source: int) -> None:
        """Append a Pauli rotation as a rotation, even if its angle makes it a Clifford."""
        bits, is_negated = self.frame.seen(op.gate.pauli, op.qubits)
        self.rotations.append(Rotation(bits, op.params[0], is_negated, source))

    def _phase_gate(self, qubits: Sequence[int], angle: Angle, source: int) -> None:
        self.phases.append(without_periods(angle) * 0.5)
        self._turn("z", qubits, angle, source)

    def _turn(self, letters: str, qubits: Sequence[int], angle: Angle, source: int) -> None:
        frame, quarters = self.frame, quarter_turns(angle)
        if quarters is None:
            bits, is_negated = frame.seen(letters, qubits)
            self.rotations.append(Rotation(bits, angle, is_negated, source))
            return
        self.phases.append(-quarters * math.pi / 4)
        if quarters % 4:
            ladder = list(pairwise(qubits))
            for letter, q in zip(letters, qubits, strict=True):
                frame.local(q, _INTO_Z[letter])
            for pair in ladder:
                frame.cx(*pair)
            frame.local(qubits[-1], (quarters % 4,))
            for pair in reversed(ladder):
                frame.cx(*pair)
            for letter, q in zip(letters, qubits, strict=True):
                frame.local(q, _OUT_OF_Z[letter])


def support(bits: int, width: int) -> int:
    """Return the qubits that a Pauli acts on, as a mask."""
    return (bits | bits >> width) & ((1 << width) - 1)


def anticommute(one: int, other: int, width: int) -> bool:
    return bool((one >> width & other ^ other >> width & one).bit_count() & 1)


def factors(bits: int, width: int) -> tuple[str, tuple[int, ...]]:
    """Return a Pauli as letters, and the qubits that they act on."""
    qubits = tuple(set_bits(support(bits, width)))
    return "".join([" xzy"[(bits >> q & 1) + 2 * (bits >> q + width & 1)] for q in qubits]), qubits


class Anticommutation:
    """Which of many Paulis anticommute with a given one, in a time that grows with its weight."""

    def __init__(self, paulis: Iterable[int], width: int) -> None:
        self._width = width
        members: list[list[int]] = [[] for _ in range(2 * width)]
        for index, bits in enumerate(paulis):
            for bit in set_bits(bits):
                members[bit].append(index)
        self._columns = [_mask(indices) for indices in members]

    def mask(self, bits: int) -> int:
        """Return a number whose bit i is set if Pauli i anticommutes with this one."""
        found = 0
        for bit in set_bits(bits):
            found ^= self._columns[bit - self._width]  # X meets the column of Z, and Z that of X.
        return found


def _mask(indices: list[int]) -> int:
    packed = bytearray(indices[-1] // 8 + 1 if indices else 0)
    for index in indices:
        packed[index >> 3] |= 1 << (index & 7)
    return int.from_bytes(packed, "little")
