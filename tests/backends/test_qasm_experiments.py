"""OpenQASM says what a schedule keeps, and carries its observables."""

import math

import attrs
import pytest
from qiskit import qasm2, qasm3

import qir
from qir._ir.experiment import PauliTerm, caveat

FORMATS = ("qasm2", "qasm2-pytket", "qasm3", "braket")
TILT = "OPENQASM 3; qubit[2] q; bit[2] c; ry(0.7) q[0]; cnot q[0], q[1];"
ENERGY = (PauliTerm("ZZ", (2, 1), 0.1 + 0.2), PauliTerm("Z", (1,), -2.0), PauliTerm("", (), 1.5))


def compiled(text=TILT, **fields):
    return attrs.evolve(qir.compile(qir.loads(text), "line:3", initial_layout=[2, 1], effort="fast"), **fields)


@pytest.mark.parametrize("format", FORMATS)
def test_a_comment_says_what_is_kept(format):
    assert "Holds only" not in qir.emit(compiled(), format)
    for keep, bound in ("state", 0.0), ("operator", 0.01), ("counts", 0.02):
        text = qir.emit(compiled(keep=keep, error_bound=bound), format)
        assert f"// final_layout: [2, 1]\n// {caveat(keep, bound)}\n" in text


@pytest.mark.parametrize("format", FORMATS)
def test_observables_keep_every_digit_and_stand_in_for_the_final_layout(format):
    asking = TILT + "\n#pragma braket result probability q[0]"
    text = qir.emit(compiled(asking, keep="observables", observables=(ENERGY, ())), format)

    lines = ["0: 0.30000000000000004 Z2 Z1", "0: -2.0 Z1", "0: 1.5", "1: 0.0"]
    assert "".join(f"// observable {line}\n" for line in lines) in text
    assert "final_layout" not in text and "#pragma braket result probability" not in text
    if format in ("qasm2", "qasm3"):
        assert (qasm2 if format == "qasm2" else qasm3).loads(text).size() == 2


def test_translation_keeps_the_experiment():
    fields = {"keep": "observables", "error_bound": 0.01, "observables": (ENERGY,)}
    native = qir.translate(compiled(**fields), "cz,prx")
    assert {name: getattr(native, name) for name in fields} == fields


def test_braket_measures_each_pauli_once():
    braket = pytest.importorskip("braket.circuits")
    from braket.devices import LocalSimulator

    text = qir.emit(compiled(observables=(ENERGY, (PauliTerm("ZZ", (1, 2), 1.0),))), "braket")

    values = LocalSimulator().run(braket.Circuit.from_ir(text), shots=0).result().values
    assert values == pytest.approx([1, math.cos(0.7)])


@pytest.mark.parametrize(
    ("text", "other", "reason"), [(TILT, "X", "one basis"), (TILT + "c = measure q;", "Z", "has measurements")]
)
def test_braket_says_why_observables_are_no_pragmas(text, other, reason):
    written = qir.emit(compiled(text, observables=(ENERGY, (PauliTerm(other, (1,), 1.0),))), "braket")
    assert reason in written and "#pragma braket result" not in written
