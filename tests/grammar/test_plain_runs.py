"""Plain calls in a row are read as one token, which must not show in the result."""

import pytest

import qir

QASM2 = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[3]; creg c[1];\n'
QASM3 = 'OPENQASM 3.0; include "stdgates.inc"; qubit[3] q; bit[1] c;\n'
GATES = "qubit q[3]\n"


@pytest.mark.parametrize("head", [QASM2, QASM3, GATES])
def test_each_call_of_a_run_has_its_own_place(head):
    circuit = qir.loads(head + "h q[0];  rz (0.5) q[1] ;\n\n   cx q[0] , q[2];\nu3(1,-2.5, 3e-1) q[1]; x q[002];\n")

    assert [(op.name, op.qubits, op.params, *op.location[1:]) for op in circuit.operations] == [
        ("h", (0,), (), 2, 1),
        ("rz", (1,), (0.5,), 2, 10),
        ("cx", (0, 2), (), 4, 4),
        ("u3", (1,), (1.0, -2.5, 0.3), 5, 1),
        ("x", (2,), (), 5, 24),
    ]


@pytest.mark.parametrize("head", [QASM2, QASM3, GATES])
@pytest.mark.parametrize(
    ("call", "cause"),
    [("cx q[1], q[1]", "twice"), ("h q[3]", "out of range"), ("hh q[0]", "unknown gate"), ("rz q[0]", "rz takes")],
)
def test_a_fault_deep_in_a_run_is_found_on_its_line(head, call, cause):
    with pytest.raises(qir.QirError, match=cause) as caught:
        qir.loads(head + "h q[0];\n" * 700 + f"{call};\n" + "h q[0];\n" * 3)

    assert caught.value.location.line == 702


@pytest.mark.parametrize(("head", "test"), [(QASM2, "c==1"), (QASM3, "c[0]")])
def test_a_condition_takes_only_the_first_call_of_a_run(head, test):
    circuit = qir.loads(f"{head}measure q[2] -> c[0];\nif ({test}) x q[0];\ny q[1];\nz q[2];\n")

    assert [op.name for op in circuit.operations] == ["measure", "if", "y", "z"]


def test_a_run_in_a_loop_is_repeated():
    circuit = qir.loads(QASM3 + "for int i in [0:1] { rz(i) q[0];\nx q[1]; }")

    assert [(op.name, op.params) for op in circuit.operations] == [("rz", (0,)), ("x", ()), ("rz", (1,)), ("x", ())]


def test_a_text_that_ends_after_a_run_is_faulted_at_its_end():
    with pytest.raises(qir.QirError, match="ends too soon") as caught:
        qir.loads(QASM3 + "for int i in [0:1] { h q[0];\nx q[1];")

    assert caught.value.location[1:] == (3, 8)


@pytest.mark.parametrize("head", [QASM2, QASM3, GATES])
def test_a_fault_in_a_run_comes_before_one_after_it(head):
    with pytest.raises(qir.QirError, match="unknown gate hh"):
        qir.loads(head + "hh q[0]; h q[1]; h q[2] ;]")


def test_a_stray_else_after_a_run_is_named():
    with pytest.raises(qir.QirError, match="found 'else'"):
        qir.loads(QASM3 + "h q[0]; h q[1]; h q[2];\nelse x q[0];")
