"""The standard gates, and the pass that reduces a circuit to them."""

import numpy as np
import pytest
from checks import assert_equivalent, operations, simulate

import qir
from qir._ir.circuit import definition
from qir._ir.library import STANDARD, VENDOR_GATES
from qir.passes.logical._lower import Lower

ANGLES = (0.37, 1.21, -2.05, 0.83)
PAULI = {"x": np.array([[0, 1], [1, 0]]), "y": np.array([[0, -1j], [1j, 0]]), "z": np.diag([1, -1])}


def unitary(ops, width):
    basis = np.eye(2**width, dtype=complex).reshape(-1, *[2] * width)
    return np.transpose([simulate(ops, [((), state)], range(width))[0][1].ravel() for state in basis])


def call(name):
    gate = STANDARD[name]
    return qir.Operation(gate, tuple(range(gate.width)), ANGLES[: len(gate.params)])


def lowered(text):
    return Lower().run(qir.loads(text))


@pytest.mark.parametrize("name", [name for name, gate in STANDARD.items() if gate.body and gate.matrix])
def test_a_standard_gates_definition_has_its_matrix_with_the_phase(name):
    op = call(name)
    assert np.allclose(unitary(definition(op), op.gate.width), op.gate.matrix(*op.params), atol=1e-12)


@pytest.mark.parametrize("name", sorted(set(STANDARD) - {"u0", "cu1", "cu3", *VENDOR_GATES}))
def test_a_standard_gate_is_the_one_that_qiskit_knows_by_that_name(name):
    library = pytest.importorskip("qiskit.circuit.library")
    from qiskit.quantum_info import Operator

    op = call(name)
    theirs = library.get_standard_gate_name_mapping()["r" if name == "prx" else name].base_class(*op.params)
    assert np.allclose(unitary([op], op.gate.width), Operator(theirs).reverse_qargs().data, atol=1e-12)


@pytest.mark.parametrize("name", STANDARD)
def test_a_standard_gate_declares_exactly_the_paulis_that_it_commutes_with(name):
    op = call(name)
    width, matrix = op.gate.width, unitary([op], op.gate.width)
    for qubit, declared in enumerate(op.gate.axes):
        local = {a: np.kron(np.kron(np.eye(2**qubit), p), np.eye(2 ** (width - 1 - qubit))) for a, p in PAULI.items()}
        assert declared == "".join(axis for axis, p in local.items() if np.allclose(p @ matrix, matrix @ p))


@pytest.mark.parametrize("name", [name for name, gate in STANDARD.items() if gate.is_symmetric])
def test_a_gate_listed_as_symmetric_is_the_same_both_ways(name):
    op = call(name)
    assert np.allclose(unitary([op], 2), unitary([qir.Operation(op.gate, (1, 0), op.params)], 2))


def test_a_toffoli_becomes_six_cx_and_one_qubit_gates():
    ops = lowered("qubit q[3]; ccx q[0], q[1], q[2]").operations
    assert [op.name for op in ops if len(op.qubits) > 1] == ["cx"] * 6


def test_an_expanded_gate_keeps_the_line_of_its_call():
    ops = lowered("gate g(t) a, b { rz(2*t) a; cx a, b }\nqubit q[2]\ng(0.25) q[1], q[0]").operations
    assert [(op.name, op.qubits, op.params, op.location.line) for op in ops] == [
        ("rz", (1,), (0.5,), 3),
        ("cx", (1, 0), (), 3),
    ]


def test_a_written_swap_renames_the_qubits_after_it():
    result = lowered("qubit q[3]; swap q[0], q[1]; swap q[1], q[2]; x q[2]")
    assert [(op.name, op.qubits) for op in result.operations] == [("x", (0,))]
    assert result.final_wires == (1, 2, 0)


@pytest.mark.parametrize("statement", ["if c[0] { swap q[0], q[1] }", "anyorder { swap q[0], q[1]; x q[0] }"])
def test_a_swap_that_may_not_run_or_may_move_stays_a_gate(statement):
    assert lowered(f"qubit q[2]; bit c[1]; {statement}").final_wires == (0, 1)


def test_a_swap_on_physical_qubits_stays_a_gate():
    assert [op.name for op in lowered('OPENQASM 3; include "stdgates.inc"; swap $0, $1;').operations] == ["swap"]


def test_a_wide_if_is_split_unless_it_changes_its_own_condition():
    body = "cx q[0], q[1]; measure q[1] -> c[{}]; cx q[1], q[2]"
    assert len(lowered(f"qubit q[3]; bit c[2]; if c[0] {{ {body.format(1)} }}").operations) == 3
    assert len(lowered(f"qubit q[3]; bit c[2]; if c[0] {{ {body.format(0)} }}").operations) == 1


def test_an_opaque_gate_on_three_qubits_is_refused_with_its_line():
    with pytest.raises(qir.QirError, match=r":3:.*box acts on more than two qubits"):
        qir.compile(qir.loads("opaque box a, b, c\nqubit q[3]\nbox q[0], q[1], q[2]"), "line:3")


def test_a_term_that_begins_with_a_barrier_is_not_taken_for_a_final_barrier():
    text = (
        "gate f a, b { barrier a, b; cz a, b }; qubit q[3]; bit c[1]; measure q[0] -> c[0]; anyorder { f q[0], q[2] }"
    )
    circuit = qir.loads(text)
    schedule = qir.compile(circuit, "line:3", initial_layout=[0, 1, 2], effort="fast")
    assert [abs(op.qubits[0] - op.qubits[1]) for op in operations(schedule) if op.name == "cz"] == [1]
    assert_equivalent(schedule, circuit)
