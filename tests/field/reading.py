"""Headers for test programs, and ways to read a schedule."""

from checks import operations

QASM2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
QASM3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'


def named(schedule, *names):
    return [timed for timed in schedule.operations if timed.operation.name in names]


def on_logical_qubits(schedule):
    """Return (name, logical qubits, angles) for each operation but the SWAPs, which are followed."""
    holder, result = {site: qubit for qubit, site in enumerate(schedule.initial_layout)}, []
    for op in operations(schedule):
        if op.name == "swap":
            a, b = op.qubits
            holder[a], holder[b] = holder.get(b), holder.get(a)
        else:
            result.append((op.name, tuple(holder[site] for site in op.qubits), op.params))
    return result


def sequence_on(schedule, qubit):
    """Return the names of the operations on a logical qubit, in order."""
    return [name for name, qubits, _ in on_logical_qubits(schedule) if qubit in qubits]
