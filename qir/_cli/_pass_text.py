"""The result of each pass as text for people."""

from __future__ import annotations

import pprint
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from qir._algebra.rotations import factors
from qir._emit import emit
from qir._ir.blocks import RANK_SCALE, Block, Commutation, Ldpg, Lowered, Priorities
from qir._ir.circuit import Circuit, Operation, element_names
from qir._ir.physical import PhysicalCircuit
from qir._ir.routed import Candidates
from qir._ir.schedule import Schedule
from qir._pipeline.analysis import Analysis
from qir.backends._formulas import infix
from qir.backends._labels import printable
from qir.passes._manager import Results
from qir.passes.logical._program import Program


def describe(results: Results, name: str) -> str:
    """Return what the named pass gave."""
    value = results.by_pass[name]
    if isinstance(value, Schedule):
        return emit(value, "text")
    writer = _Writer(results)
    views: dict[type, Callable[[Any], Iterator[str]]] = {
        Circuit: writer.circuit,
        Lowered: writer.lowered,
        Program: writer.program,
        Commutation: writer.commutation,
        Ldpg: writer.ldpg,
        Priorities: writer.priorities,
        Candidates: writer.candidates,
        PhysicalCircuit: writer.physical,
    }
    lines = views[type(value)](value) if type(value) in views else pprint.pformat(value).splitlines()
    return "".join(printable(line) + "\n" for line in lines)


def describe_analysis(results: Results, analysis: Analysis) -> str:
    """Return the precedence graph and the priorities, operation by operation."""
    return "".join(printable(line) + "\n" for line in _Writer(results).analysis(analysis))


class _Writer:
    def __init__(self, results: Results) -> None:
        self._results = results
        circuit = results[Lowered].circuit if "lower" in results.by_pass else results[Circuit]
        self._qubits, self._bits = element_names(circuit.qubit_registers), element_names(circuit.bit_registers)

    def circuit(self, circuit: Circuit | Lowered) -> Iterator[str]:
        yield f"{len(circuit.operations)} operations on {len(self._qubits)} qubits"
        for index, op in enumerate(circuit.operations):
            line = f"  # line {op.location.line}" if op.location.line else ""
            yield f"{index:>6}  {self._operation(op, self._qubits.__getitem__)}{line}"

    def lowered(self, lowered: Lowered) -> Iterator[str]:
        yield from self.circuit(lowered)
        for qubit, wire in enumerate(lowered.final_wires):
            if qubit != wire:
                yield f"after the written swaps, {self._qubits[qubit]} is the wire that began as {self._qubits[wire]}"

    def program(self, program: Program) -> Iterator[str]:
        for stretch in program.stretches:
            if not stretch.clifford:
                fences = (self._operation(program.operations[i], self._qubits.__getitem__) for i in stretch.indices)
                yield f"fences: {'; '.join(fences)}"
                continue
            yield f"{len(stretch.indices)} gates are {len(stretch.rotations)} rotations, then a Clifford"
            for index, ((x, z), angle) in enumerate(zip(stretch.rotations, stretch.angles, strict=True)):
                letters, qubits = factors(x | z << program.num_qubits, program.num_qubits)
                label = " ".join(f"{letter}{q}" for letter, q in zip(letters.upper(), qubits, strict=True))
                yield f"{index:>6}  {infix(angle, number='{:.6g}'.format)} [{label}]"
            for free in stretch.free:
                order = "mirror the ones before" if free.is_mirror else "may run in any order"
                yield f"  rotations {free.start} to {free.stop - 1} {order}"

    def commutation(self, found: Commutation) -> Iterator[str]:
        yield f"{len(found.blocks)} blocks"
        yield from (f"{block.index:>6}  {self._block(block)}" for block in found.blocks)
        yield ""
        yield "on each wire, the blocks inside one pair of braces commute"
        groups: dict[int, dict[int, list[int]]] = {}
        for block in found.blocks:
            for wire, group in zip(block.wires, block.groups, strict=True):
                groups.setdefault(wire, {}).setdefault(group, []).append(block.index)
        names = self._qubits + self._bits
        for wire, members in sorted(groups.items()):
            label = names[wire] if wire < len(names) else f"wire {wire}"
            yield f"{label:>6}  {' '.join('{' + _numbers(members[group]) + '}' for group in sorted(members))}"

    def ldpg(self, ldpg: Ldpg) -> Iterator[str]:
        yield f"{len(ldpg.blocks)} blocks"
        yield from (f"{block.index:>6}  {self._block(block)}" for block in ldpg.blocks)
        yield ""
        yield "every block on the left runs before every block on the right"
        for members, successor in zip(ldpg.members, ldpg.successor, strict=True):
            if successor >= 0:
                yield f"  {_numbers(members)} -> {_numbers(ldpg.members[successor])}"

    def priorities(self, priorities: Priorities) -> Iterator[str]:
        yield " block  priority  latency"
        for block in self._results[Ldpg].blocks:
            rank, latency = priorities.rank[block.index] // RANK_SCALE, priorities.latency[block.index]
            yield f"{block.index:>6}  {rank:>8}  {latency:>7}  {self._block(block)}"

    def analysis(self, analysis: Analysis) -> Iterator[str]:
        yield f"{len(analysis.operations)} operations; two Pauli rotations keep their order only if they anticommute"
        yield " index  priority"
        for index, (op, priority) in enumerate(zip(analysis.operations, analysis.priorities, strict=True)):
            parents = sorted(analysis.ldpg.predecessors(index))
            after = f"  # after {_numbers(parents)}" if parents else ""
            yield f"{index:>6}  {int(priority):>8}  {self._operation(op, self._qubits.__getitem__)}{after}"

    def candidates(self, candidates: Candidates) -> Iterator[str]:
        if not candidates.proposals:
            yield "the ties stay open for the router; by priority, the blocks that need an edge are"
            yield from (f"{block.index:>6}  {self._block(block)}" for block in candidates.job.order if block.needs_edge)
        for number, candidate in enumerate(candidates.proposals, 1):
            yield f"candidate {number} of {len(candidates.proposals)}"
            if candidate.layout is not None:
                yield f"  layout: {self._layout(candidate.layout)}"
            for index, blocks in enumerate(candidate.rounds, 1):
                pairs = ("-".join(self._qubits[q] for q in block.qubits) for block in blocks)
                yield f"  round {index}: {' '.join(pairs)}"

    def physical(self, circuit: PhysicalCircuit) -> Iterator[str]:
        yield f"initial layout: {self._layout(circuit.initial_layout)}"
        for op in circuit.operations:
            yield f"  {self._operation(op, '${}'.format)}{'  # added' if op.origin < 0 else ''}"
        yield f"final layout: {self._layout(circuit.final_layout)}"

    def _layout(self, sites: Sequence[int]) -> str:
        return " ".join(f"{name}=${site}" for name, site in zip(self._qubits, sites, strict=False))

    def _block(self, block: Block) -> str:
        operations = self._results[Lowered].operations
        return "; ".join(self._operation(operations[i], self._qubits.__getitem__) for i in block.operations)

    def _operation(self, op: Operation, qubit: Callable[[int], str]) -> str:
        if op.control:
            body, otherwise = (
                "; ".join(self._operation(inner, qubit) for inner in part)
                for part in (op.control.body, op.control.otherwise)
            )
            tested = ", ".join(self._bits[bit] for bit in dict.fromkeys(op.control.condition.bits))
            return f"{op.name} (test of {tested}) {{ {body} }}" + (f" else {{ {otherwise} }}" if otherwise else "")
        if op.gate.value:
            read = ", ".join(self._bits[bit] for bit in dict.fromkeys(op.gate.value.bits))
            return f"assign {read or int(op.gate.value.holds(()))} -> {self._bits[op.bits[0]]}"
        unit = f" {op.gate.params[0]}" if op.gate.is_delay else ""
        angles = ", ".join(infix(angle, number="{:.6g}".format) + unit for angle in op.params)
        bits = f" -> {', '.join(self._bits[bit] for bit in op.bits)}" if op.bits else ""
        return f"{op.name}{f'({angles})' if angles else ''} {', '.join(map(qubit, op.qubits))}{bits}"


def _numbers(blocks: Iterable[int]) -> str:
    return " ".join(map(str, blocks))
