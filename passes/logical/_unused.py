"""Leave out the qubits that nothing touches. A barrier alone does not count as touching."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import accumulate

import attrs

from qir._ir.circuit import BARRIER, Circuit, Control, Operation, Register, conditional, flattened


def used_qubits(circuit: Circuit, also: Iterable[int] = ()) -> list[int]:
    """Return the qubits to keep. In a circuit on physical qubits the numbers must stand, so only the last ones go."""
    used = {q for op in flattened(circuit.operations) if op.gate != BARRIER and not op.control for q in op.qubits}
    used.update(also, *(result.qubits for result in circuit.results))
    return list(range(max(used, default=-1) + 1)) if circuit.pinned else sorted(used)


def narrowed(circuit: Circuit, kept: list[int]) -> Circuit:
    """Return the circuit on these qubits alone, numbered in the same order."""
    if len(kept) == circuit.num_qubits:
        return circuit
    number = {old: new for new, old in enumerate(kept)}

    def renumbered(operations: tuple[Operation, ...]) -> tuple[Operation, ...]:
        result = []
        for op in operations:
            qubits = tuple([number[q] for q in op.qubits if q in number])
            if op.control:
                control = Control(op.control.condition, renumbered(op.control.body), renumbered(op.control.otherwise))
                op = attrs.evolve(conditional(op.gate, control, op.location), term=op.term)
            if qubits or not op.qubits:
                result.append(op if op.control else attrs.evolve(op, qubits=qubits))
        return tuple(result)

    results = tuple(
        [attrs.evolve(result, qubits=tuple([number[q] for q in result.qubits])) for result in circuit.results]
    )
    return attrs.evolve(
        circuit,
        qubit_registers=_registers(circuit, set(kept)),
        operations=renumbered(circuit.operations),
        results=results,
    )


def room_hint(circuit: Circuit, room: int) -> str:
    """Name the option, if the circuit would fit this many qubits with it."""
    used = len(used_qubits(circuit))
    return f"it uses only {used}; drop_unused=True (--drop-unused) leaves out the rest" if used <= room else ""


def _registers(circuit: Circuit, kept: set[int]) -> tuple[Register, ...]:
    """A register keeps its name up to its first gap. After that, q[5] becomes a register q_5 of its own."""
    taken = {register.name for register in (*circuit.qubit_registers, *circuit.bit_registers)} | {*circuit.parameters}
    starts, registers = accumulate((register.size for register in circuit.qubit_registers), initial=0), []
    for register, start in zip(circuit.qubit_registers, starts, strict=False):
        indices = [i for i in range(register.size) if start + i in kept]
        unbroken = sum(i == position for position, i in enumerate(indices))
        registers += [Register(register.name, unbroken)] if unbroken else []
        for i in indices[unbroken:]:
            name = f"{register.name}_{i}"
            while name in taken:
                name += "_"
            taken.add(name)
            registers.append(Register(name, 1))
    return tuple(registers)
