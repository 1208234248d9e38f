"""A schedule that keeps less than the operator, in Qiskit."""

import io
import math

import pytest
from qiskit import QuantumCircuit, qpy
from qiskit.circuit import ParameterVector
from qiskit.primitives import StatevectorEstimator
from qiskit.quantum_info import Pauli, SparseObservable, SparsePauliOp, Statevector
from qiskit_bridge.bridge_checks import assert_runs_on, chip, line
from qiskit_bridge.bridge_circuits import tangled

import qir

OBSERVABLES = [SparsePauliOp(["ZXIY", "IZZX", "IIII"], [0.5, -2, 0.25]), SparsePauliOp("IIZI")]


def compiled(device, keep):
    return qir.compile(
        tangled(), device, effort="fast", initial_layout=[4, 0, 3, 1], keep=keep, observables=OBSERVABLES
    )


@pytest.mark.parametrize("keep", ["operator", "state", "observables"])
def test_one_call_gives_what_an_estimator_runs(keep):
    target = chip(line(5))
    pub = qir.to_estimator(compiled(target, keep), target)
    assert_runs_on(pub[0], target)
    wanted = [Statevector(tangled()).expectation_value(observable) for observable in OBSERVABLES]
    assert StatevectorEstimator().run([pub]).result()[0].data.evs == pytest.approx(wanted)
    assert pub[0].metadata.get("qir", {"keep": "operator"})["keep"] == keep


@pytest.mark.parametrize("kind", [SparsePauliOp, Pauli, SparseObservable])
@pytest.mark.parametrize("label", ["Z", "ZIII", "ZIIII"])
def test_no_observable_can_be_mapped_by_hand_where_only_the_given_ones_are_kept(kind, label):
    circuit, saved = qir.to_qiskit(compiled("line:5", "observables")), io.BytesIO()
    with pytest.raises(qir.QirError, match="no final layout"):
        kind(label).apply_layout(circuit.copy().layout)
    qpy.dump(circuit, saved)
    with pytest.raises(LookupError):
        kind(label).apply_layout(qpy.load(io.BytesIO(saved.getvalue()))[0].layout)


def test_a_schedule_with_no_observables_is_refused():
    with pytest.raises(qir.QirError, match="no observables"):
        qir.to_estimator(qir.compile(tangled(), "line:4", effort="fast"))


def test_a_local_observable_of_a_wide_circuit_runs_on_a_small_chip():
    source, target, (near, far) = QuantumCircuit(30), chip(line(3)), ParameterVector("t", 2)
    source.ry(near, 20)
    source.rxx(0.4, 20, 21)
    source.rxx(far, 0, 1)
    schedule = qir.compile(source, target, keep="observables", observables=["Z21", "X20"], effort="fast")
    (result,) = StatevectorEstimator().run([(*qir.to_estimator(schedule, target), [0.7, 0.1])]).result()
    assert result.data.evs == pytest.approx([math.cos(0.4), math.sin(0.7)])
