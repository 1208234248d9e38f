"""Amazon Braket's own SDK reads and runs what the braket format writes."""

import numpy as np
import pytest
from native.translating import VALUES, as_written, operator, random_circuit

import qir

pytest.importorskip("braket.circuits")
from braket.circuits import Circuit
from braket.devices import LocalSimulator
from braket.ir.openqasm import Program

QASM3 = 'OPENQASM 3; include "stdgates.inc"; qubit[3] q; bit[1] c; bit[4] d; '


@pytest.mark.parametrize(
    ("seed", "basis"), list(enumerate([None, None, "cz,prx", "iswap,rx,rz", "ecr,rz,sx,x", "rxx,u3", "cx,p,sx,x"]))
)
def test_the_sdk_reads_back_the_same_operator(seed, basis):
    schedule = as_written(random_circuit(seed, free=True))
    text = qir.emit(qir.translate(schedule, basis) if basis else schedule, "braket")

    circuit = Circuit.from_ir(text)

    assert "include" not in text
    assert [circuit.instructions[i].operator.name for i in (0, -1)] == ["StartVerbatimBox", "EndVerbatimBox"]
    values = {"a": VALUES["a"], "b_": VALUES["b"]}  # Braket keeps the name b for itself.
    found = circuit.make_bound_circuit(values).i(range(schedule.device.num_qubits)).to_unitary()
    assert abs(np.vdot(found, operator(schedule))) == pytest.approx(len(found))


def test_the_local_simulator_gives_the_bits_in_the_order_of_the_source():
    text = "reset q; x q[0]; cx q[0], q[2]; delay[30ns] q[1]; d[3] = measure q[0]; barrier q; c[0] = measure q[1];"
    circuit = qir.loads(QASM3 + text + "d[1] = measure q[2];")
    written = qir.emit(
        qir.compile(circuit, "line:9", basis="cz,prx", initial_layout=[7, 3, 5], effort="fast"), "braket"
    )

    assert "// b[0] is c[0]\n// b[1] is d[1]\n// b[2] is d[3]\n" in written
    for program in Program(source=written), Circuit.from_ir(written):
        assert LocalSimulator().run(program, shots=4).result().measurement_counts == {"011": 4}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("c[0] = measure q[0];\nx q[0];", "measures only at the end"),
        ("c[0] = measure q[0];\nif (c[0]) x q[1];", "no if statement"),
        ("x q[0];\nreset q[0];", "no reset after a gate"),
        ("\nc[0] = measure q[0]; c[0] = measure q[1];", "twice into one bit"),
    ],
)
def test_what_the_sdk_would_misread_is_refused_by_line(text, message):
    with pytest.raises(qir.QirError, match=f":2:.*{message}"):
        qir.emit(qir.compile(qir.loads(QASM3 + text), "line:3", effort="fast"), "braket")


def test_measurements_beside_a_result_become_samples():
    text = QASM3 + "x q[0]; h q[2]; d[1] = measure q[0]; d[0] = measure q[1];\n#pragma braket result "
    written = qir.emit(qir.compile(qir.loads(text + "expectation z(q[0]) @ x(q[2])"), "line:3"), "braket")

    expectation, low, high = LocalSimulator().run(Circuit.from_ir(written), shots=3).result().values
    assert (expectation, list(low), list(high)) == (-1, [1] * 3, [-1] * 3)
    assert "// result 2, in which -1 stands for 1, is d[1]\n" in written
    for clash in "expectation x(q[0])", 'amplitude "000"':
        with pytest.raises(qir.QirError, match=r":1:.*cannot give both"):
            qir.emit(qir.compile(qir.loads(text + clash), "line:3"), "braket")


def test_a_delay_after_a_measurement_does_not_come_before_it():
    text = QASM3 + "x q[0]; c[0] = measure q[0]; delay[100ns] q[0], q[1];"
    written = qir.emit(qir.compile(qir.loads(text), "line:3", initial_layout=[0, 1, 2]), "braket")
    assert [line for line in written.splitlines() if line.startswith("delay")] == ["delay[100.0ns] $1;"]
