"""What a basis allows on each qubit and pair, in the terms of translation, and the errors for what it lacks."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import product

import attrs
import numpy as np

from qir._ir.angles import Angle
from qir._ir.basis import Basis
from qir._ir.circuit import BARRIER, Control, Operation, definition
from qir._ir.device import one_qubit_sites
from qir._ir.errors import QirError
from qir._ir.library import STANDARD, SWAP
from qir.passes.physical.native.alphabets import NO_GATES, Alphabet, alphabet
from qir.passes.physical.native.entanglers import PairGates, pair_gates
from qir.passes.physical.native.fitting import clifford_angles
from qir.passes.physical.native.steps import ENTANGLERS, Edge
from qir.passes.physical.native.table import Table
from qir.passes.physical.native.turns import NOISE


class NativeGates:
    """`may_stay` names the standard gates that `as_it_stands` must be asked about. `inside` translates a block.

    `small` lists the alphabets that cannot make every gate.
    """

    def __init__(self, basis: Basis, inside: Callable[[Operation, Control], Operation]) -> None:
        self.basis, self._inside = basis, inside
        self._looped = one_qubit_sites(basis.device)
        self.limits = tuple([limit for limits in basis.limits.values() for limit in limits])
        is_uniform = not (basis.device.directed or any(len(place) == 2 for place in basis.listed))
        usual = pair_gates(frozenset(basis.names), frozenset(basis.names), self.limits) if is_uniform else None
        self.pairs = Table[tuple[int, ...], PairGates](
            lambda pair: usual or pair_gates(basis.on(pair), basis.on(pair[::-1]), self.limits)
        )
        lists = {frozenset(basis.names), *(names for place, names in basis.listed.items() if len(place) == 1)}
        self.alphabets = [alphabet(names, self.limits) for names in sorted(lists, key=sorted)]
        self.has_views = any(letters.view for letters in self.alphabets)
        self.is_respelled = any(letters.words or letters.pulses for letters in self.alphabets)
        used = [letters.words for letters in self.alphabets if letters.words]
        self.small = [words for words in used if not words.is_whole]
        is_limited = self._looped is not None
        self.lets_rotations_pass = not (is_limited or self.has_views)
        others = [name for name in basis.names if name in STANDARD and STANDARD[name].width == 2]
        self.may_stay = frozenset(STANDARD if is_limited else others) - frozenset(() if is_limited else ENTANGLERS)

    def edge(self, pair: tuple[int, ...]) -> Edge:
        return self.pairs[pair].edge

    def roots(self, pair: tuple[int, ...]) -> Edge:
        return self.pairs[pair].roots

    def alphabet(self, qubit: int) -> Alphabet:
        is_barred = self._looped is not None and qubit not in self._looped
        return NO_GATES if is_barred else alphabet(self.basis.on((qubit,)), self.limits)

    def is_native(self, op: Operation) -> bool:
        """Tell whether an operation outside any block can stay, an angle that is out of the usual range apart."""
        return not op.gate.is_unitary or (op.gate.name in self.basis.on(op.qubits) and self.basis.allows_angles(op))

    def is_entangler(self, op: Operation) -> bool:
        """Tell whether blocks on an operation's pair are built from its gate, at its angles."""
        options = self.edge(op.qubits) + self.roots(op.qubits)
        return any(x.gate is op.gate and x.params == op.params[: len(x.params)] for x, _ in options)

    def keeps_angles(self, angles: Iterable[Angle]) -> bool:
        """Tell whether a small alphabet has all these angles. Those of their product it might well lack."""
        return bool(self.small) and all(words.has(angle) for angle in angles for words in self.small)

    def as_it_stands(self, op: Operation) -> list[Operation]:
        """Return native operations that do what this one does and that nothing may cross, or none."""
        if op.control:
            return [self._inside(op, op.control)]
        if not op.gate.is_unitary:
            return [op]
        is_limited = not all(self.alphabet(q).is_whole for q in op.qubits)
        if (
            not is_limited
            and op.gate.is_standard
            and (len(op.qubits) == 1 or op.name in ENTANGLERS or self.is_entangler(op))
        ):
            return []
        native = self._turned_to_fit(op)
        return [native] if native else []

    def _turned_to_fit(self, op: Operation) -> Operation | None:
        if self.is_native(op):
            return op
        turned = attrs.evolve(op, qubits=op.qubits[::-1])
        return turned if op.gate.is_symmetric and self.is_native(turned) else None

    def identity(self, qubit: int, source: Operation) -> list[Operation]:
        """Return native operations that do nothing but for a phase: a rotation by 0, or else a gate a few times."""
        letters = self.alphabet(qubit)
        gate = letters.diagonal or letters.tilt or BARRIER
        usual = Operation(gate, (qubit,), (0.0,) * len(gate.params), location=source.location, origin=source.origin)
        own = [gate for name, gate in STANDARD.items() if gate.width == 1 and name in self.basis.on((qubit,))]
        for times, gate in () if self.is_native(usual) else product((1, 2, 4, 8), own):
            for params in clifford_angles(gate, self.limits):
                assert gate.matrix
                power = np.linalg.matrix_power(gate.matrix(*params), times)
                if np.abs(power - power[0, 0] * np.eye(2)).max() < NOISE:
                    return [attrs.evolve(usual, gate=gate, params=params)] * times
        return [usual]

    def detoured(self, operations: Iterable[Operation]) -> Iterable[Operation]:
        """Take apart the gates on each qubit that can run no one-qubit gates, and run those on the other qubit."""
        looped = self._looped
        return operations if looped is None else (inner for op in operations for inner in self._detour(op, looped))

    def _detour(self, op: Operation, looped: set[int]) -> Iterator[Operation]:
        is_plain = op.gate.is_standard and len(op.qubits) == 2
        if not is_plain or looped.issuperset(op.qubits) or self._turned_to_fit(op):
            yield op
            return
        if op.gate.is_symmetric:
            op = attrs.evolve(op, qubits=tuple(sorted(op.qubits, key=looped.__contains__)))
        there_and_back = definition(attrs.evolve(op, gate=SWAP, params=()))
        other = [q for q in op.qubits if q in looped]
        for inner in _in_cx(op):
            if len(inner.qubits) == 1 and inner.qubits[0] not in looped and other:
                yield from (*there_and_back, attrs.evolve(inner, qubits=(other[0],)), *there_and_back)
            else:
                yield inner

    def lacks_gate(self, op: Operation) -> QirError:
        if op.name in self.basis.names:
            message = (
                f"the device cannot run {op.name} on physical qubits {list(op.qubits)}, and its matrix is not known"
            )
            return QirError(message, op.location)
        message = f"the basis {self.basis} lacks the opaque gate {op.name}, which cannot be made of others"
        return QirError(message, op.location, hint=f"give {op.name} a definition, or add it to the basis")

    def lacks_entangler(self, op: Operation) -> QirError:
        message = f"the basis {self.basis} lacks a two-qubit gate for {op.name} on physical qubits {list(op.qubits)}"
        return QirError(message, op.location, hint=f"it needs one of {', '.join(ENTANGLERS)}, sqrt_iswap there")

    def lacks_rotation(self, qubit: int, lacking: str, source: Operation) -> QirError:
        where = f"{source.name} on physical qubit {qubit}"
        if self._looped is not None and qubit not in self._looped:
            message = f"in the basis {self.basis}, {where} needs a one-qubit gate, but the qubit has no self-loop"
            return QirError(message, source.location)
        hint = "for any rotation, a basis needs rz and sx, or u3, or prx, or gpi2, or any two of rx, ry and rz"
        return QirError(f"the basis {self.basis} lacks {lacking} for {where}", source.location, hint=hint)


def _in_cx(op: Operation) -> Iterator[Operation]:
    if len(op.qubits) == 2 and op.gate.body:
        for inner in definition(op):
            yield from _in_cx(inner)
    else:
        yield op
