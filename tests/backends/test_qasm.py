"""OpenQASM output, judged by what Qiskit, pytket, Cirq and our own reader make of it."""

import itertools
import math
import random
import struct

import attrs
import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit import Parameter, ParameterVector
from qiskit.quantum_info import Operator, random_unitary

import qir
from qir._ir.angles import Symbol, apply, substitute
from qir._ir.circuit import MEASURE, Gate, Register
from qir._ir.library import STANDARD

from .output_cases import TRIANGLE, compiled

ANGLES = (2.0, -1.1, 0.7, 0.3)
NARROW = [gate for gate in STANDARD.values() if gate.width <= 2]
ONE_WAY = qir.Device(3, [(0, 1), (2, 1)], directed=True)


def in_qiskit(schedule, format):
    text = qir.emit(schedule, format)
    return qasm2.loads(text, strict=True) if format == "qasm2" else qasm3.loads(text)


def same_up_to_phase(a, b):
    return abs(abs(np.vdot(a, b)) - len(a)) < 1e-9


def pinned(*operations, width=2, **fields):
    """On physical qubits a written `swap` stays a gate."""
    return qir.Circuit((Register("q", width),), operations, pinned=True, **fields)


def call(gate):
    return qir.Operation(gate, tuple(range(gate.width)), ANGLES[: len(gate.params)])


@pytest.fixture(scope="module")
def every_gate():
    """A schedule of every standard gate, and its matrix with qubit 0 highest."""
    matrix = np.eye(4)
    for gate in NARROW:
        own = gate.matrix(*ANGLES[: len(gate.params)])
        matrix = (own if gate.width == 2 else np.kron(own, np.eye(2))) @ matrix
    return compiled(pinned(*map(call, NARROW))), matrix


def test_strict_qiskit_reads_every_gate_from_qasm2_with_no_extra_names(every_gate):
    schedule, matrix = every_gate
    assert same_up_to_phase(Operator(in_qiskit(schedule, "qasm2")).reverse_qargs().data, matrix)


def test_qiskit_reads_every_gate_from_qasm3_with_its_phase(every_gate):
    schedule, matrix = every_gate
    circuit = in_qiskit(attrs.evolve(schedule, global_phase=0.25), "qasm3")
    assert np.allclose(Operator(circuit).reverse_qargs().data, np.exp(0.25j) * matrix)


def test_pytket_reads_every_gate(every_gate):
    from pytket.qasm import circuit_from_qasm_str

    schedule, matrix = every_gate
    assert same_up_to_phase(circuit_from_qasm_str(qir.emit(schedule, "qasm2")).get_unitary(), matrix)


def test_cirq_reads_every_gate(every_gate):
    from cirq.contrib.qasm_import import circuit_from_qasm

    schedule, matrix = every_gate
    assert same_up_to_phase(circuit_from_qasm(qir.emit(schedule, "qasm2")).unitary(), matrix)


@pytest.mark.parametrize("format", ["qasm2", "qasm3"])
def test_our_reader_gets_the_same_gates_back(every_gate, format):
    schedule, _ = every_gate
    again = compiled(attrs.evolve(qir.loads(qir.emit(schedule, format)), pinned=True))
    assert Operator(in_qiskit(again, "qasm3")).equiv(Operator(in_qiskit(schedule, "qasm3")))


@pytest.mark.parametrize("format", ["qasm2", "qasm3"])
def test_one_register_spans_the_device_and_a_comment_gives_both_layouts(format):
    schedule = compiled(TRIANGLE, "line:5")
    text, circuit = qir.emit(schedule, format), in_qiskit(schedule, format)
    assert "// initial_layout: [0, 1, 2]\n// final_layout: [0, 2, 1]\n" in text
    assert [register.size for register in circuit.qregs] == [5]
    assert [op.name for op in circuit.data] == ["h", "cx", "h", "cx", "swap", "cx", "measure"]


@pytest.mark.parametrize("format", ["qasm2", "qasm3"])
@pytest.mark.parametrize("source", ["qubit q[2]", "qubit q[2]\nbit c[1]\nbarrier q\nreset q[0]"])
def test_a_circuit_with_no_gates_loads(format, source):
    assert in_qiskit(compiled(source), format).num_qubits == 2


@pytest.mark.parametrize("format", ["qasm2", "qasm3"])
def test_on_one_way_edges_every_cx_inside_a_definition_runs_the_allowed_way(format):
    source = "qubit q[3]\nh q\niswap q[0], q[1]\nrxx(0.3) q[1], q[2]\necr q[1], q[0]\ncry(0.2) q[0], q[2]"
    circuit = in_qiskit(compiled(source, ONE_WAY, restore_layout=True), format)
    flat = circuit.decompose(["swap", "directed_swap", "iswap", "rxx", "ecr", "cry", "rzz"], reps=3)
    pairs = [op for op in flat.data if len(op.qubits) == 2]
    assert {op.name for op in pairs} == {"cx"}
    assert {tuple(flat.find_bit(q).index for q in op.qubits) for op in pairs} == {(0, 1), (2, 1)}
    wanted = QuantumCircuit(3)
    wanted.h(range(3))
    wanted.iswap(0, 1)
    wanted.rxx(0.3, 1, 2)
    wanted.ecr(1, 0)
    wanted.cry(0.2, 0, 2)
    assert Operator(circuit).equiv(wanted)


@pytest.mark.parametrize("format", ["qasm2", "qasm3"])
def test_floats_read_back_bit_for_bit(format):
    draw = random.Random(0)
    angles = [1e-5, 5e-324, 1e22, -1e16, 0.1 + 0.2, math.pi, 3.0]
    angles += filter(math.isfinite, (struct.unpack("d", draw.randbytes(8))[0] for _ in range(30)))
    schedule = compiled(pinned(*(qir.Operation(STANDARD["rz"], (0,), (angle,)) for angle in angles)))
    assert [op.params[0] for op in in_qiskit(schedule, format).data] == angles
    assert [op.params[0] for op in qir.loads(qir.emit(schedule, format)).operations] == angles


@pytest.mark.parametrize("format", ["qasm2", "qasm3"])
def test_registers_keep_their_order_and_only_clashing_names_change(format):
    names = ["q", "swap", "swap_", "bit", "p", "a", "Große", "θ", "量子", "量孑", "9", "x;\nreset q;", "", "pi", "ok"]
    registers = tuple(Register(name, size) for size, name in enumerate(names, 1))
    operations = qir.Operation(STANDARD["rzz"], (0, 1), (0.5,)), qir.Operation(MEASURE, (1,), bits=(2,))
    schedule = compiled(pinned(*operations, bit_registers=registers))
    circuit = in_qiskit(schedule, format)
    assert [register.size for register in circuit.cregs] == list(range(1, len(names) + 1))
    assert [circuit.cregs[i].name for i in (0, 2, 5, 7, 14)] == ["q", "swap_", "a", "theta", "ok"]
    assert [op.name for op in circuit.data] == ["rzz", "measure"]
    assert circuit.data[1].clbits == (circuit.cregs[1][1],)
    assert qir.loads(qir.emit(schedule, format)).num_bits == sum(range(len(names) + 1))


@pytest.mark.parametrize("format", ["qasm2", "qasm3"])
@pytest.mark.parametrize("breaker", ["\n", "\r", "\u2028", "\x85", "\x00", "\udc80"])
def test_a_name_with_a_line_break_stays_inside_its_comment(format, breaker):
    schedule = attrs.evolve(compiled("qubit q[1]\nh q"), name=f"a{breaker}x q[0];")
    assert qir.emit(schedule, format).isascii()
    assert [op.name for op in in_qiskit(schedule, format).data] == ["h"]


def test_an_opaque_gate_with_a_standard_name_is_not_mistaken_for_that_gate():
    impostor = Gate("cz", 2, ("t",), "opaque", ("", ""))
    schedule = compiled(pinned(call(impostor), call(STANDARD["cz"])))
    text = qir.emit(schedule, "qasm2")
    first, second = qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS).data
    assert (first.name, first.params, first.operation.definition, second.name) == ("cz_", [2.0], None, "cz")
    assert "// renamed: cz is now cz_\n" in text


def by_matrix(matrix):
    width = len(matrix) // 2
    return call(Gate("unitary", width, (), "opaque", ("",) * width, None, matrix.copy))


@pytest.mark.parametrize("device", ["line:2", qir.Device(2, [(0, 1)], directed=True)])
def test_gates_known_only_by_their_matrices_are_defined_each_with_its_own(device):
    matrices = [gate.matrix(*ANGLES[: len(gate.params)]) for gate in NARROW]
    matrices += [np.eye(4), np.kron(matrices[0], matrices[2]), STANDARD["rzz"].matrix(1e-7)]
    matrices += [random_unitary(size, seed=seed).data for size in (2, 4) for seed in range(5)]
    schedule = compiled(pinned(*map(by_matrix, matrices)), device)
    for op, matrix in zip(in_qiskit(schedule, "qasm2").data, matrices, strict=True):
        assert same_up_to_phase(Operator(op.operation).reverse_qargs().data, matrix)
        assert op.operation.definition.count_ops().get("cx", 0) <= 3
    for op, matrix in zip(in_qiskit(schedule, "qasm3").data, matrices, strict=True):
        assert np.abs(Operator(op.operation).reverse_qargs().data - matrix).max() < 1e-10


def test_a_matrix_that_is_not_unitary_gets_no_definition():
    assert "opaque unitary a;" in qir.emit(compiled(pinned(by_matrix(np.ones((2, 2))))), "qasm2")


def test_qasm3_announces_an_opaque_gate_but_invents_no_body():
    text = qir.emit(compiled("qubit q[2]\nopaque link(t) a, b\nlink(0.5) q[0], q[1]"), "qasm3")
    assert "// opaque link(p0) a, b;" in text
    assert text.endswith("link(0.5) q[0], q[1];\n")
    with pytest.raises(qasm3.QASM3ImporterError, match="link"):
        qasm3.loads(text)


def test_delays_keep_their_units():
    source = 'OPENQASM 3;\ninclude "stdgates.inc";\nqubit[2] q;\ndelay[2us] q[0];\ndelay[0.5ns] q[0];\ndelay[8dt] q[0];'
    schedule = compiled(source, qir.Device(2, [(0, 1)], dt_ns=0.5))
    delays = [op.operation for op in in_qiskit(schedule, "qasm3").data]
    assert [(delay.duration, delay.unit) for delay in delays] == [(2000, "ns"), (0.5, "ns"), (8, "dt")]
    calls = [(op.name, *op.params) for op in in_qiskit(schedule, "qasm2").data]
    assert calls == [("delay_ns", 2000), ("delay_ns", 0.5), ("delay_dt", 8)]


@pytest.mark.parametrize("format", ["qasm2", "qasm3"])
def test_a_joint_delay_reaches_each_of_its_qubits(format):
    circuit = in_qiskit(compiled("qubit q[2]\ndelay(5ns) q[0], q[1]"), format)
    assert {q for op in circuit.data if op.name.startswith("delay") for q in op.qubits} == set(circuit.qubits)


def test_qasm2_refuses_a_free_parameter_by_name_and_line_until_it_is_bound():
    schedule = compiled("qubit q[1]\nparam gamma[2]\nrz(2*gamma[1]) q")
    with pytest.raises(qir.QirError, match=r":3:1: .*no free parameters.*gamma\[1\]"):
        qir.emit(schedule, "qasm2")
    assert in_qiskit(schedule.bind(gamma=[0, 0.25]), "qasm2").data[0].params == [0.5]


@pytest.mark.parametrize(
    "parameters",
    [
        [*ParameterVector("gamma", 12), *ParameterVector("beta", 2)],
        [*ParameterVector("θ", 3), Parameter("δ"), Parameter("γ"), Parameter("z0")],
        [Parameter("t"), Parameter("t1"), Parameter("tA"), Parameter("q"), Parameter("a")],
        [*ParameterVector("w", 2), Parameter("w_0"), Parameter("w1"), Parameter("my angle"), Parameter("π")],
    ],
)
def test_a_list_of_values_binds_in_qiskit_as_it_does_on_the_source(parameters):
    source = QuantumCircuit(1)
    for parameter in parameters:
        source.rz(parameter, 0)
    names = tuple(parameter.name for parameter in parameters)
    circuit = pinned(*(qir.Operation(STANDARD["rz"], (0,), (Symbol(name),)) for name in names), parameters=names)
    values = range(len(names))
    ours = in_qiskit(compiled(circuit), "qasm3").assign_parameters(values)
    assert [op.params for op in ours.data] == [op.params for op in source.assign_parameters(values).data]


def test_legal_parameter_names_stay_as_they_are():
    circuit = in_qiskit(compiled("qubit q[1]\nparam _θ_0_, Gam, beta[2]\nrz(_θ_0_ + Gam + beta[1]) q"), "qasm3")
    assert [parameter.name for parameter in circuit.parameters] == ["Gam", "_θ_0_", "beta_0", "beta_1"]


def test_every_nesting_of_two_operators_keeps_its_value():
    x, y, values = Symbol("u_"), Symbol("v_"), {"u_": 1.3, "v_": 0.6}
    formulas = [apply("**", -x, 2.0), -apply("**", x, 2.0), apply("sin", x - y), x - -1.5, apply("neg", -x)]
    for inner, outer in itertools.product(["+", "-", "*", "/", "**"], repeat=2):
        formulas += [apply(outer, apply(inner, x, y), 3.0), apply(outer, 3.0, apply(inner, x, y))]
    circuit = pinned(*(qir.Operation(STANDARD["rz"], (0,), (f,)) for f in formulas), parameters=("u_", "v_"))
    read = qir.loads(qir.emit(compiled(circuit), "qasm3")).operations
    assert [substitute(op.params[0], values) for op in read] == pytest.approx([substitute(f, values) for f in formulas])


def test_a_small_power_is_written_so_that_qiskit_imports_it():
    circuit = in_qiskit(compiled("qubit q[1]\nparam w\nrz(1/(w + 1)**2) q"), "qasm3")
    assert circuit.assign_parameters([3]).data[0].params == [1 / 16]


@pytest.mark.parametrize("call", ["cu3(0.7, 1.3, 0.9)", "cu(0.7, 1.3, 0.9, 0.4)"])
def test_a_controlled_u_means_the_same_whichever_cu3_a_reader_has(call):
    source = f'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; {call} q[0], q[1];'
    text = qir.emit(qir.compile(qir.loads(source), "line:2", initial_layout=[0, 1]), "qasm2")
    wanted = Operator(qasm2.loads(source, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS))
    assert "cu3" not in text
    for known in ((), qasm2.LEGACY_CUSTOM_INSTRUCTIONS):
        assert Operator(qasm2.loads(text, custom_instructions=known)).equiv(wanted)


def test_a_delay_in_dt_is_written_as_long_as_it_is_scheduled():
    schedule = qir.compile(qir.loads("OPENQASM 3; qubit q; delay[1.5dt] q;"), "line:1")
    (delay,) = qasm3.loads(qir.emit(schedule, "qasm3")).data
    assert delay.operation.params == [schedule.depth] == [2]


def test_pytket_reads_the_same_operator_and_knows_its_own_gates(every_gate):
    read = pytest.importorskip("pytket.qasm").circuit_from_qasm_str
    schedule, matrix = every_gate
    text = qir.emit(schedule, "qasm2-pytket")
    assert same_up_to_phase(read(text).get_unitary(), matrix)

    native = qir.emit(qir.translate(schedule, "rzz,prx,rz"), "qasm2-pytket")
    assert {command.op.type.name for command in read(native)} == {"ZZPhase", "PhasedX", "Rz"}
    again = qir.emit(compiled(attrs.evolve(qir.loads(native), pinned=True)), "qasm2")
    assert same_up_to_phase(Operator(qasm2.loads(again)).reverse_qargs().data, matrix)
