"""The Paulis that are known to stabilise the state of a circuit that starts in all zeros."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from qir._algebra.linear import quarter_turns
from qir._algebra.rotations import RotationForm, factors
from qir._ir.angles import Angle
from qir._ir.circuit import Operation, flattened

_ON_A_PAIR = [(bits, *factors(bits, 2)) for bits in range(1, 16)]


def generators(op: Operation) -> Iterator[tuple[str, Sequence[int]]]:
    """Yield Paulis, as letters and qubits, such that whatever commutes with them all commutes with the operation."""
    for inner in flattened([op]) if op.control else (op,):
        gate = inner.gate
        if gate.pauli:
            yield gate.pauli, inner.qubits
        elif not (inner.control or gate.is_passive):
            axes = ("z",) if gate.kind == "measure" else gate.axes if gate.is_unitary else ()
            if gate.target:
                axes = ("z",) * (len(inner.qubits) - 1) + ("x" * (gate.target == "x"),)
            for q, axis in zip(inner.qubits, axes or [""] * len(inner.qubits), strict=True):
                for letter in "" if axis == "xyz" else axis or "xz":
                    yield letter, (q,)


class Stabilisers(RotationForm):
    """The tableau gives each qubit's X and Z in terms of virtual qubits. Those in the mask `known` are in 0."""

    def __init__(self, width: int) -> None:
        super().__init__(width)
        self.known = (1 << width) - 1

    def advance(self, op: Operation) -> None:
        """Keep what still holds after an operation. A free angle may have any value."""
        gate = op.gate
        if gate.pauli or (gate.is_standard and gate.width <= 2):
            self.add(op, 0)
            return
        for letters, qubits in generators(op):
            self._disturb(letters, qubits)
        if gate.kind == "reset":
            self._set_to_zero(op.qubits[0])

    def sign(self, letters: str, qubits: Sequence[int]) -> int:
        """Return 1 or -1 if the state is an eigenstate of this Pauli with that value, and 0 if that is not known."""
        bits, is_negated = self.frame.seen(letters, qubits)
        return 0 if bits & ~(self.known << self.frame.width) else -1 if is_negated else 1

    def on_pair(self, a: int, b: int) -> dict[int, bool]:
        """Return the stabilisers that act on these two alone: by their bits in a Frame of two, whether negated."""
        frame, outside = self.frame, ~(self.known << self.frame.width)
        sums = [0]
        for row in (frame.x[a], frame.x[b], frame.z[a], frame.z[b]):
            row &= outside
            sums += [row ^ other for other in sums]
        if sums.count(0) == 1:
            return {}
        found = (pauli for pauli in _ON_A_PAIR if not sums[pauli[0]])
        return {bits: self.sign(letters, [(a, b)[q] for q in qubits]) < 0 for bits, letters, qubits in found}

    def _turn(self, letters: str, qubits: Sequence[int], angle: Angle, source: int) -> None:
        if quarter_turns(angle) is None:
            self._disturb(letters, qubits)
        else:
            super()._turn(letters, qubits, angle, source)

    def _disturb(self, letters: str, qubits: Sequence[int]) -> None:
        """Give up one virtual qubit, after CX between zeros have left it the only one that the Pauli flips."""
        flipped = self.frame.seen(letters, qubits)[0] & self.known
        pivot = flipped & -flipped
        self.known ^= pivot
        if others := flipped ^ pivot:
            width = self.frame.width
            their_z, its_z = others << width, pivot << width
            for rows in (self.frame.x, self.frame.z):
                for q, row in enumerate(rows):
                    if row & pivot:
                        rows[q] ^= others
                    if (row & their_z).bit_count() & 1:
                        rows[q] ^= its_z

    def _set_to_zero(self, qubit: int) -> None:
        """Turn the virtual qubits that are not known until this qubit's Z is the Z of one of them."""
        frame, width = self.frame, self.frame.width
        x = (frame.z[qubit] | frame.z[qubit] >> width) & ~self.known
        x &= -x
        for wanted in (x << width,) if frame.z[qubit] & x else (x, x << width):
            self._quarter_turn(frame.z[qubit] ^ wanted)
        if frame.z_power[qubit]:
            self._quarter_turn(x)
            self._quarter_turn(x)
        self.known |= x

    def _quarter_turn(self, axis: int) -> None:
        frame, width = self.frame, self.frame.width
        power, exchanged = (axis >> width & axis).bit_count() + 1, axis >> width | (axis & (1 << width) - 1) << width
        for rows, powers in ((frame.x, frame.x_power), (frame.z, frame.z_power)):
            for q, row in enumerate(rows):
                if (row & exchanged).bit_count() & 1:
                    powers[q] = (powers[q] + power + 2 * (axis >> width & row).bit_count()) & 3
                    rows[q] ^= axis
