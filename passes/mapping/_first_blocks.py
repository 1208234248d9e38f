"""On the device, make the blocks and SWAPs cheaper that act on a qubit whose state is known."""

from __future__ import annotations

from collections.abc import Sequence

from qir._algebra.matrices import signature, traits
from qir._ir.circuit import Operation, flattened
from qir._ir.device import one_qubit_sites
from qir._ir.library import is_added_swap
from qir._ir.physical import FROM_ZERO, START, PhysicalCircuit, changed, spliced
from qir._ir.routed import Request
from qir.passes.logical._use_start import replacements
from qir.passes.mapping._legalising import Legaliser


def with_cheap_first_blocks(circuit: PhysicalCircuit, request: Request) -> PhysicalCircuit:
    """A ZZ rotation onto |+> takes one CX, a SWAP with a known state two, and one between two known states none."""
    device = request.device
    if one_qubit_sites(device) or any(FROM_ZERO in step.options for step in circuit._history):
        return circuit
    rules = Legaliser(device, (), ())
    found = replacements(circuit.operations, device.num_qubits, _one_fewer)
    if not found:
        return circuit
    legal = {run: rules.legal(gates) for run, gates in found.items()}
    operations, step = spliced(circuit.operations, legal, "first blocks", START)
    return changed(circuit, step, operations=operations, swaps=sum(map(is_added_swap, flattened(operations))))


def _one_fewer(run: Sequence[Operation]) -> int:
    if any(op.gate.matrix is None for op in run):
        return 1
    return max(traits(signature(run, run[-1].qubits[0])).cx - 1, 0)
