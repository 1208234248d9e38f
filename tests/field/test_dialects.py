"""What other tools write is read with its own meaning, and what comes out is read by them."""

import json
import math
import re

import pytest
from checks import assert_equivalent, operations, outcomes
from field.reading import QASM2, QASM3, named, sequence_on

import qir


def qiskit_reads(schedule, dialect):
    return pytest.importorskip(f"qiskit.{dialect}").loads(qir.emit(schedule, dialect))


def test_free_parameters_stay_free_and_bind_as_if_they_had_been_numbers(compiled):
    gates = "qubit[3] q; cp(u) q[1], q[0]; cp(3*u) q[0], q[2]; cp(-u/2) q[2], q[1]; ry(v) q[1]; crz(u - v) q[1], q[2];"

    schedule = compiled(QASM3 + "input float[64] u; input float[64] v;" + gates, "line:3")

    assert sequence_on(schedule, 1) == ["cp", "cp", "ry", "crz"]
    assert len(qiskit_reads(schedule, "qasm3").parameters) == 2
    numbers = "const float u = 0.7; const float v = 1.9;"
    assert_equivalent(schedule.bind(u=0.7, v=1.9), qir.loads(QASM3 + numbers + gates))


def test_names_beyond_the_original_library_load_and_are_defined_on_the_way_out(compiled):
    gates = "sxdg q[0]; u(1, 2, 3) q[1]; p(0.1) q[2]; sx q[3]; crx(0.2) q[3], q[0]; rxx(0.3) q[0], q[1];"
    schedule = compiled(
        QASM2 + f"qreg q[4]; {gates} cp(0.4) q[1], q[3]; swap q[2], q[1]; rzz(0.5) q[1], q[0];", "line:4"
    )
    assert qiskit_reads(schedule, "qasm2").size() == len(schedule.operations)


def test_a_files_own_gate_with_a_standard_name_means_what_the_file_says(compiled):
    gates = "gate s a { U(pi, 0, pi) a; } gate cz a, b { CX b, a; }"
    text = f"OPENQASM 2.0; {gates} qreg q[3]; creg c[3]; s q[2]; cz q[0], q[2]; cz q[1], q[0]; cz q[2], q[1];"
    schedule = compiled(text + "measure q -> c;", "line:3")
    assert outcomes(schedule) == {0b011: 1}
    assert not {"s", "cz"} & set(qiskit_reads(schedule, "qasm2").count_ops())


@pytest.mark.parametrize("dialect", ["qasm2", "qasm3"])
def test_names_that_clash_with_keywords_or_the_devices_register_are_renamed(compiled, dialect):
    registers = "qreg output[1]; qreg angle[2]; creg qubit[1]; creg q[2];"
    gates = "x angle[1]; cx angle[1], output[0]; cx output[0], angle[0]; cx angle[0], angle[1];"
    schedule = compiled(QASM2 + f"{registers} {gates} measure output -> qubit; measure angle -> q;", "line:3")
    loaded = qiskit_reads(schedule, dialect)
    assert [register.size for register in loaded.cregs] == [1, 2]
    from qiskit.providers.basic_provider import BasicSimulator

    plain = loaded.decompose(["swap"])
    assert BasicSimulator().run(plain, shots=5, seed_simulator=0).result().get_counts() == {"01 1": 5}


def test_numbers_are_read_in_every_form(compiled):
    forms = {"3.e-2": 0.03, "25e-2": 0.25, ".75": 0.75, "pi*-2": -2 * math.pi, "-1+0.5": -0.5, "-3^2": -9, "2^2^3": 256}
    forms |= {"1/4": 0.25, "sqrt(9)*cos(0)+ln(1)": 3}
    gates = "".join(f"r{'xy'[i % 2]}({form}) q[0];" for i, form in enumerate(forms))
    schedule = compiled(QASM2 + f"qreg q[1]; {gates}", "line:2")
    assert [op.params[0] for op in operations(schedule)] == list(forms.values())


def test_physical_qubits_start_where_they_are_written(compiled):
    schedule = compiled(QASM3 + "bit[2] c; x $4; cx $4, $3; cx $3, $0; c[0] = measure $0; c[1] = measure $4;", "line:6")
    assert schedule.initial_layout == (0, 1, 2, 3, 4)
    assert schedule.swaps >= 2
    assert outcomes(schedule) == {0b11: 1}


def test_modifiers_are_honoured(compiled):
    undone = "gate g(w) a, b { ry(w) a; cx a, b; t b; h b; } qubit[3] q; g(0.7) q[2], q[0]; inv @ g(0.7) q[2], q[0];"
    flips = "pow(2) @ sx q[1]; negctrl @ x q[0], q[2]; ctrl @ x q[2], q[1]; ctrl @ pow(2) @ sx q[2], q[0];"
    assert outcomes(compiled(QASM3 + f"bit[3] c; {undone} {flips} c = measure q;", "line:3")) == {0b101: 1}


def test_brakets_names_are_read_as_the_standard_gates(compiled):
    gates = "v q[2]; si q[0]; v q[2]; cnot q[2], q[0]; cphaseshift(0.9) q[0], q[1];"
    schedule = compiled(f"OPENQASM 3.0; bit[3] b; qubit[3] q; {gates} b = measure q;", "line:3")
    assert {op.name for op in operations(schedule)} - {"swap"} == {"sx", "sdg", "cx", "cp", "measure"}
    assert outcomes(schedule) == {0b101: 1}


def test_a_global_phase_in_openqasm_2_takes_no_time(compiled):
    schedule = compiled(QASM2 + "qreg q[2]; creg c[2]; x q[1]; gphase(1.2) q[1]; measure q -> c;", "line:3")
    assert (schedule.depth, schedule.global_phase, outcomes(schedule)) == (2, 1.2, {0b10: 1})
    assert dict(qiskit_reads(schedule, "qasm2").count_ops()) == {"measure": 2, "x": 1}


def test_a_files_definitions_reach_qiskit_and_pytket_with_their_angles(compiled):
    pytket = pytest.importorskip("pytket.qasm")
    ryy = "gate ryy(t) a, b { rx(pi/2) a; rx(pi/2) b; cx a, b; rz(t) b; cx a, b; rx(-pi/2) a; rx(-pi/2) b; }"
    iswap = "gate iswap a, b { s a; s b; h b; cx b, a; cx a, b; h a; }"
    gates = "ryy(0.45) q[1], q[2]; iswap q[0], q[1]; ryy(1.7) q[2], q[0];"
    schedule = compiled(QASM2 + f"{ryy} {iswap} qreg q[3]; {gates}", "line:3")
    assert [step.params[0] for step in qiskit_reads(schedule, "qasm2").data if step.params] == [0.45, 1.7]
    assert pytket.circuit_from_qasm_str(qir.emit(schedule, "qasm2")).n_gates == len(schedule.operations)


def test_gates_on_three_qubits_are_broken_up(compiled):
    gates = "x q[1]; x q[3]; ccx q[3], q[1], q[4]; cswap q[4], q[3], q[0];"
    schedule = compiled(QASM2 + f"qreg q[5]; creg c[5]; {gates} measure q -> c;", "line:5")
    assert max(len(op.qubits) for op in operations(schedule)) == 2
    assert outcomes(schedule) == {0b10011: 1}


def test_a_repeated_operand_is_refused_with_its_line():
    with pytest.raises(qir.QirError, match=r":4:\d+: .*q\[2\]"):
        qir.loads(QASM2 + "qreg q[3];\ncswap q[2], q[0], q[2];\n")


def test_delays_keep_their_length_and_their_unit(compiled):
    gates = "h q[1]; delay[120ns] q[1]; delay[3us] q[2]; cx q[1], q[0]; cx q[0], q[2]; cx q[2], q[1];"
    schedule = compiled(QASM3 + f"qubit[3] q; {gates}", "line:3")
    assert sorted(timed.duration * schedule.cycle_ns for timed in named(schedule, "delay")) == [120, 3000]
    for dialect in ("qasm3", "qasm2"):
        again = qir.compile(qir.loads(qir.emit(schedule, dialect)), "complete:3", effort="fast")
        assert sorted(timed.duration for timed in named(again, "delay")) == [120, 3000]


def test_a_circuit_with_no_gates_gives_an_empty_schedule_with_a_full_layout(compiled):
    schedule = compiled(QASM2 + "qreg q[3]; creg c[1];", "line:4")
    assert (schedule.operations, schedule.depth, len(set(schedule.initial_layout))) == ((), 0, 3)
    assert qiskit_reads(schedule, "qasm2").num_qubits == qiskit_reads(schedule, "qasm3").num_qubits == 4


def test_every_format_states_both_layouts(compiled):
    gates = "cx q[1], q[3]; cx q[3], q[0]; cx q[0], q[1]; cx q[2], q[1]; cx q[2], q[3]; cx q[0], q[2];"
    schedule = compiled(QASM2 + f"qreg q[4]; {gates}", "line:5")
    saved, text, html = json.loads(qir.emit(schedule, "json")), qir.emit(schedule, "text"), qir.emit(schedule, "html")
    for which, layout in (("initial", list(schedule.initial_layout)), ("final", list(schedule.final_layout))):
        assert saved[f"{which}_layout"] == layout
        assert all(f"{which}_layout: {layout}" in qir.emit(schedule, dialect) for dialect in ("qasm2", "qasm3"))
        assert re.findall(r"=(\d+)", re.search(rf"(?i){which} layout.*", text)[0]) == list(map(str, layout))
    for qubit, (first, last) in enumerate(zip(schedule.initial_layout, schedule.final_layout, strict=True)):
        assert re.search(rf">q\[{qubit}]</td><td>{first}</td><td>{last}<", html)
    # The picture names each qubit at both ends of its row, and its rows are in the order of the physical qubits.
    labels = re.findall(r'text-anchor="(end|start)"[^>]*>q\[(\d)]<', qir.emit(schedule, "svg"))
    for side, layout in (("end", schedule.initial_layout), ("start", schedule.final_layout)):
        assert [int(qubit) for anchor, qubit in labels if anchor == side] == sorted(range(4), key=layout.__getitem__)
