import random
import subprocess
import sys
import warnings
from itertools import combinations, product

import attrs
import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import AnnotatedOperation, Clbit, Gate, InverseModifier, Parameter, ParameterVector, Qubit
from qiskit.circuit import library as lib
from qiskit.circuit.classical import expr
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector, random_clifford, random_unitary
from qiskit_bridge.bridge_checks import (
    assert_runs_on,
    assert_same_behaviour,
    assert_same_operator,
    behaviour,
    chip,
    instructions,
    line,
)
from qiskit_bridge.bridge_circuits import EXPRESSIBLE, QISKIT_ONLY, dynamic, ising, tangled

import qir
from qir._ir.circuit import IF, Control, Operation, Register, conditional
from qir._ir.conditions import RELATIONS, Comparison
from qir._ir.library import STANDARD

GATES = {name: gate for name, gate in lib.get_standard_gate_name_mapping().items() if isinstance(gate, Gate)}


def compiled(source, device=None, **options):
    return qir.compile(source, device or f"line:{max(source.num_qubits, 2)}", effort="fast", **options)


def round_trip(source, device=None, **options):
    return qir.to_qiskit(compiled(source, device, **options))


def alone(operation):
    source = QuantumCircuit(max(operation.num_qubits, 1))
    source.append(operation, range(operation.num_qubits)[::-1])
    return source


@pytest.mark.parametrize("name", GATES)
def test_every_standard_gate_keeps_its_matrix_and_phase(name):
    source = alone(GATES[name])
    result = round_trip(source)
    values = dict(zip(source.parameters, [0.3, -1.1, 2.2, 0.7], strict=False))
    assert_same_operator(result.assign_parameters(values), source.assign_parameters(values))


class OnlyAMatrix(Gate):
    def __init__(self):
        super().__init__("only_a_matrix", 2, [])

    def __array__(self, dtype=None, copy=None):
        return random_unitary(4, seed=4).data


def impostor():
    body = QuantumCircuit(2, name="cz", global_phase=0.3)
    body.ch(1, 0)
    return body.to_gate()


UNUSUAL = {
    "open control": lib.CXGate(ctrl_state=0),
    "impostor": impostor(),
    "matrix only": OnlyAMatrix(),
    "one-qubit matrix": lib.UnitaryGate(random_unitary(2, seed=5)),
    "three-qubit matrix": lib.UnitaryGate(random_unitary(8, seed=6)),
    "clifford": random_clifford(3, seed=7),
    "annotated": AnnotatedOperation(lib.CSGate(), InverseModifier()),
    "permutation": lib.PermutationGate([2, 0, 1]),
    "qft": lib.QFTGate(4),
    "mcx": lib.MCXGate(3),
}


@pytest.mark.parametrize("name", UNUSUAL)
def test_a_gate_that_the_library_lacks_keeps_its_matrix(name):
    assert_same_operator(round_trip(alone(UNUSUAL[name])), alone(UNUSUAL[name]))


def test_a_matrix_close_to_the_identity_is_not_rounded_to_it():
    source = alone(lib.UnitaryGate(lib.RZXGate(1e-7).to_matrix()))
    np.testing.assert_allclose(
        Operator.from_circuit(round_trip(source)).data, Operator(source).data, atol=1e-12, rtol=0
    )


def test_a_gate_with_no_definition_comes_back_by_name():
    (instruction,) = round_trip(alone(Gate("mystery", 2, [0.5]))).data
    assert (instruction.name, instruction.params) == ("mystery", [0.5])


@pytest.mark.parametrize("one_way", [False, True])
@pytest.mark.parametrize("native", [False, True])
def test_the_layout_gives_back_the_operator_and_the_observables(native, one_way):
    source, target = tangled(), chip(line(6), one_way=one_way)
    result = qir.to_qiskit(compiled(source, target, initial_layout=[5, 0, 3, 1]), target if native else None)
    assert_same_operator(result, source)
    assert result.layout.initial_virtual_layout()[source.qubits[0]] == 5
    observable = SparsePauliOp(["ZXIY", "IZZX"])
    got = Statevector(result).expectation_value(observable.apply_layout(result.layout))
    assert got == pytest.approx(Statevector(source).expectation_value(observable))
    if native:
        assert_runs_on(result, target)


@pytest.mark.parametrize("kind", EXPRESSIBLE)
def test_control_flow_keeps_its_meaning(kind):
    source, target = dynamic(kind), chip(line(5))
    schedule = compiled(source, target, initial_layout=[0, 4, 2, 1])
    native = qir.to_qiskit(schedule, target)
    assert_runs_on(native, target)
    assert_same_behaviour(native, source)
    qir.verify(source, schedule)


@pytest.mark.parametrize("kind", QISKIT_ONLY)
def test_what_a_schedule_cannot_hold_is_refused_with_its_instruction_and_a_way_out(kind):
    source = dynamic(kind)
    source.name = "mine"
    with pytest.raises(qir.QirError, match=r"mine:8: the instruction \w+ is not supported\nhelp: transpile"):
        compiled(source)


@pytest.mark.parametrize("bits", [(0, 1, 2), (2, 0), (1,)])
@pytest.mark.parametrize("relation", RELATIONS)
def test_a_comparison_of_any_bits_holds_for_the_same_values_in_qiskit(bits, relation):
    # Qubits 0 to 2 give every memory; qubit 3 is flipped once for each constant that the comparison holds for.
    prepared = qir.loads("qubit q[4]\nbit c[3]\nfor i in 0..3 { h q[i]; measure q[i] -> c[i] }")
    for value in {0, 1, 2 ** len(bits) - 2, 2 ** len(bits)}:
        test = conditional(IF, Control(Comparison(bits, relation, value), (Operation(STANDARD["x"], (3,)),)))
        circuit = qir.Circuit((Register("q", 4),), (*prepared.operations, test), prepared.bit_registers)
        result = round_trip(circuit)
        found = behaviour(result, 4, result.layout.final_index_layout()[3:])
        for memory in product((0, 1), repeat=3):
            number = sum(memory[bit] << i for i, bit in enumerate(bits))
            assert found[memory][1, 1] == pytest.approx(eval(f"{number} {relation} {value}") / 8)


def test_a_comparison_of_two_registers_is_refused():
    a, b = ClassicalRegister(2, "a"), ClassicalRegister(2, "b")
    source = QuantumCircuit(QuantumRegister(1), a, b)
    with source.if_test(expr.less(a, b)):
        source.x(0)
    with pytest.raises(qir.QirError, match="only compare bits and registers with constants"):
        compiled(source)


def random_expression(rng, leaves, depth):
    if depth == 0:
        return rng.choice(leaves)
    x, other = random_expression(rng, leaves, depth - 1), random_expression(rng, leaves, rng.randrange(depth))
    y, positive = rng.choice([other, 0.1 + rng.random(), 2]), 1.5 + x.sin()
    forms = [x + y, y + x, x - y, y - x, x * y, y / positive, x / 3, positive**0.7, 2 ** x.cos(), -x, abs(x)]
    return rng.choice([*forms, positive.log(), x.arctan().exp(), (x.sin() / 2).arccos(), positive ** other.cos()])


def test_expressions_keep_their_values_both_here_and_back_in_qiskit():
    rng, leaves = random.Random(0), [Parameter("α"), *ParameterVector("v", 2)]
    source = QuantumCircuit(1)
    for _ in range(200):
        source.rx(random_expression(rng, leaves, 3), 0)
        source.barrier()
    values = dict(zip(leaves, [0.3, -0.8, 1.9], strict=True))
    schedule = compiled(source)
    wanted = [i.params[0] for i in source.assign_parameters(values).data if i.params]
    for result in (qir.to_qiskit(schedule).assign_parameters(values), qir.to_qiskit(schedule.bind(values))):
        assert [i.params[0] for i in result.data if i.params] == pytest.approx(wanted, abs=1e-10)


def test_an_expression_that_is_saved_wrongly_is_refused(monkeypatch):
    # Qiskit 2.3 and earlier may save a - b as b - a.
    monkeypatch.setattr("qir.plugins.qiskit._angles.op_code_to_method", lambda code: "__rsub__")
    with pytest.raises(qir.QirError, match="correctly"):
        compiled(alone(lib.RXGate(Parameter("a") - Parameter("b"))))


def test_a_function_that_angles_lack_is_refused():
    with pytest.raises(qir.QirError, match="sign is not supported"):
        compiled(alone(lib.RXGate(Parameter("t").sign())))


@pytest.mark.parametrize("value", [float("nan"), float("inf")])
def test_an_angle_that_is_not_finite_is_refused(value):
    with pytest.raises(qir.QirError, match="not a finite real number"):
        compiled(alone(lib.RXGate(value)))


@pytest.mark.parametrize("native", [False, True])
def test_the_users_own_parameters_bind_also_after_partial_binding(native):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        source = lib.QAOAAnsatz(ising(list(combinations(range(4), 2)), 4) + SparsePauliOp("IIII"), reps=2)
        exact = source.decompose(reps=2)
    target, (beta, *others) = chip(line(4)), source.parameters
    schedule = compiled(source, target).bind({beta: 0.2})
    result = qir.to_qiskit(schedule, target if native else None)
    assert list(result.parameters) == others
    values = dict(zip(others, [0.5, 0.7, 1.1], strict=True))
    assert_same_operator(result.assign_parameters(values), exact.assign_parameters({beta: 0.2, **values}))


def test_an_array_from_a_file_becomes_a_vector_that_binds_in_index_order():
    schedule = compiled(qir.loads("qubit q[1]\nparam t[12]\nfor i in 0..11 { rx(t[i]) q[0]; barrier q }"))
    bound = qir.to_qiskit(schedule).assign_parameters(range(12))
    assert [i.params[0] for i in bound.data if i.params] == list(range(11))


def test_the_terms_of_a_pauli_evolution_commute():
    # Three rounds of a triangle on a line: one SWAP if they commute, and one a round if not.
    evolution = lib.PauliEvolutionGate(ising([(0, 1), (1, 2), (0, 2)] * 3, 3), Parameter("t"))
    assert compiled(alone(evolution), objective="swaps").swaps == 1


@pytest.mark.parametrize("angle", [0.3, Parameter("t")], ids=["bound", "free"])
def test_a_swap_merges_with_the_rotation_beside_it(angle):
    # Three rotations of two CZ each, and one more CZ for the SWAP.
    source, target = QuantumCircuit(3), chip(line(3))
    for a, b in combinations(range(3), 2):
        source.rzz(angle, a, b)
    assert qir.to_qiskit(compiled(source, target), target).count_ops()["cz"] == 7


def test_native_translation_keeps_a_tiny_rotation():
    source, target = alone(lib.RZZGate(1e-9)), chip(line(2))
    result = qir.to_qiskit(compiled(source, target), target)
    assert_runs_on(result, target)
    np.testing.assert_allclose(Operator.from_circuit(result).data, Operator(source).data, atol=1e-12, rtol=0)


@pytest.mark.parametrize(
    ("target", "cause"),
    [(chip(line(3)), "backend has 3"), (chip(line(4), {(1, 2): 1.0}), "no working coupler"), ("fez", "expected a")],
    ids=["small", "dead", "text"],
)
def test_a_backend_that_the_schedule_does_not_fit_is_refused(target, cause):
    with pytest.raises(qir.QirError, match=cause):
        qir.to_qiskit(compiled(tangled()), target)


def test_a_gate_that_the_backend_cannot_make_is_refused():
    with pytest.raises(qir.QirError, match=r"(?s)cannot run the schedule.*mystery"):
        qir.to_qiskit(compiled(alone(Gate("mystery", 2, []))), chip(line(2)))


def test_registers_keep_their_names_and_loose_bits_get_their_own():
    source = QuantumCircuit([Qubit()], QuantumRegister(2, "c"), ClassicalRegister(2, "q"), [Clbit()])
    source.x(0)
    source.measure([0, 1], [2, 1])
    result = round_trip(source)
    assert [(register.name, register.size) for register in result.cregs] == [("q", 2), ("c0", 1)]
    assert_same_behaviour(result, source)


def test_delays_keep_their_length():
    source = QuantumCircuit(1)
    source.delay(160, 0)
    source.delay(2, 0, "us")
    delays = [(op.duration, op.unit) for op, _ in instructions(round_trip(source, chip(line(2))))]
    assert delays == [(160, "dt"), (2000, "ns")]


def test_a_transpiled_circuit_stays_on_its_physical_qubits():
    target = chip(line(6))
    schedule = compiled(transpile(tangled(), target=target, initial_layout=[5, 4, 3, 2], seed_transpiler=0), target)
    assert (schedule.initial_layout, schedule.swaps) == (tuple(range(6)), 0)


@pytest.mark.parametrize("form", ["json", "qasm3", "text"])
def test_a_schedule_from_qiskit_can_be_written(form):
    assert "rzz" in qir.emit(compiled(lib.qaoa_ansatz(ising(line(3), 3))), form)


def test_without_qiskit_the_error_says_what_to_install():
    program = """
import sys, qir
sys.modules["qiskit"] = None
try:
    qir.to_qiskit(None)
except qir.QirError as error:
    print(error)
"""
    assert (
        "pip install 'qiskit" in subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout
    )


def test_a_schedule_that_names_no_registers_converts_too():
    schedule = qir.compile(qir.loads("qubit a, b; cx a, b"), "line:3", initial_layout=[2, 1])
    circuit = qir.to_qiskit(attrs.evolve(schedule, qubit_registers=()))
    assert circuit.layout.initial_index_layout(filter_ancillas=True) == [2, 1]


def test_a_hamiltonian_in_place_of_a_circuit_points_to_evolution():
    with pytest.raises(qir.QirError, match=r"qir\.evolution"):
        qir.compile(SparsePauliOp("ZZ"), "line:2")
