"""Bases that cannot make every gate take each circuit that they express exactly."""

import random
import re

import pytest
from checks import assert_equivalent
from native.translating import counts, native

import qir

CLIFFORD_T = "cx,h,s,sdg,t,tdg"
CLIFFORDS = "h s sdg x y sx cx cz cy swap iswap ecr rzz(pi/2) u3(pi/2,pi,-pi/2)"
WITH_T = "h s t tdg t x cx cx cz swap ccx cswap ch cp(pi/2) rx(pi/4) rxyz(3*pi/4)"
PHASES = "t s rz(0.3) p(0.2) cx cx cx cx cz swap rzz(0.4) cp(0.7) rzzz(0.2)"
EXPRESSED = {"cx,h,s": CLIFFORDS, "cz,sx,s": CLIFFORDS, CLIFFORD_T: WITH_T, "cz,h,t": WITH_T, "cx,u1": PHASES}
EXPRESSED |= {"cx,rz,x": PHASES + " x y"}


def compiled(text, device, basis, **choices):
    circuit = qir.loads(text, name="source")
    schedule = qir.compile(circuit, device, basis=basis, **choices)
    qir.verify(circuit, schedule)
    assert_equivalent(schedule, circuit)
    assert set(counts(schedule)) <= {*basis.split(","), "measure", "if", "barrier"}
    return schedule


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("basis", EXPRESSED)
def test_random_circuits_compile_with_rewriting(basis, seed):
    draw, text = random.Random(f"{basis} {seed}"), "qubit q[4]"
    for gate in draw.choices(EXPRESSED[basis].split(), k=20):
        qubits = draw.sample(range(4), qir.standard_gate(gate.partition("(")[0]).width)
        text += f"\n{gate} " + ", ".join(f"q[{q}]" for q in qubits)
    compiled(text, ["line:4", "complete:4", "grid:2x3"][seed], basis, effort="default" if seed == 0 else "fast")


def test_a_cz_is_a_cx_whose_hadamard_cancels():
    assert counts(compiled("qubit p, q; h p; h q; cz p, q", "line:2", "cx,h,s")) == {"h": 2, "cx": 1}


@pytest.mark.parametrize("device", ["line:3", "complete:3"])
def test_a_toffoli_takes_seven_t_gates(device):
    schedule = compiled("qubit q[3]; ccx q[0], q[1], q[2]", device, CLIFFORD_T)
    assert schedule.t_count == counts(schedule)["t"] + counts(schedule)["tdg"] == 7
    assert re.search(r"T count +7\n", qir.emit(schedule, "text"))


def test_t_gates_that_meet_become_an_s():
    assert compiled("qubit p, q; t p; cx p, q; t p; h q; t q; h q; tdg q", "line:2", CLIFFORD_T).t_count == 2


def test_a_long_run_keeps_its_t_gates():
    assert native("qubit p; for i in 0..9 { sx p; t p }", "h,s,t").t_count == 9


def test_parities_on_a_line_need_no_hadamard():
    pairs = "for i, j in [(1, 3), (0, 1), (2, 0), (2, 3), (1, 2)] { cx q[i], q[j] }"
    compiled(f"qubit q[4]; cx q[0], q[3]; p(0.3) q[3]; {pairs}", "line:4", "cx,u1")


def test_hadamards_that_only_turn_a_gate_round_vanish():
    assert counts(native("qubit p, q; h q; cz p, q; h q; h p; rx(0.3) p; h p", "cx,rz")) == {"cx": 1, "rz": 1}
    assert counts(native("qubit p, q; cz p, q", "cx,rz")) == {"cx": 2, "rz": 3}


def test_branches_and_measurements_keep_to_a_small_basis():
    text = "OPENQASM 3; qubit[2] q; bit[2] c; sx q[0]; c[0] = measure q[0]; if (c[0]) { y q[1]; cz q[0], q[1]; }"
    compiled(text + "if (c[0]) { x q[1]; x q[1]; } c = measure q;", "line:2", "cx,h,s")


@pytest.mark.parametrize(("gate", "basis"), [("t", "cx,h,s"), ("rz(0.3)", CLIFFORD_T), ("h", "cx,rz"), ("x", "cx,rz")])
def test_what_a_basis_cannot_express_is_refused_by_line(gate, basis):
    with pytest.raises(qir.QirError, match=r"source:3:1: .* lacks"):
        compiled(f"qubit p, q\ncx p, q\n{gate} q", "line:2", basis)
