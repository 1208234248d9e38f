"""The circuit of an evolution is the product formula, and the command compiles it."""

import csv
import json
from functools import reduce

import numpy as np
import pytest
from command import TRIANGLE, call
from scipy.linalg import expm

import qir

TERMS = [("XYZ", 0.3), ("IZZ", -0.7), ("III", 0.4), ("YIX", 0.2), ("IXI", 0.5)]
PAULI = {"I": np.eye(2), "X": np.array([[0, 1], [1, 0]]), "Y": np.array([[0, -1j], [1j, 0]]), "Z": np.diag([1, -1])}
CHAIN = "0.5 [Z0 Z1] +\n0.25 [X1 X2] +\n0.125 [Y0 Y2]\n"
FAST = ("-d", "line:3", "--effort", "fast")


def matrix(label):
    return reduce(np.kron, [PAULI[letter] for letter in label])


def unitary(circuit):
    result = np.eye(8, dtype=complex)
    for op in circuit.operations:
        letter = dict(zip(op.qubits, op.name[1:].upper(), strict=False))
        generator = matrix([letter.get(q, "I") for q in (2, 1, 0)])
        result = expm((1j if op.name == "gphase" else -0.5j) * op.params[0] * generator) @ result
    return result


@pytest.mark.parametrize("order", [1, 2])
def test_the_error_falls_with_the_steps_as_the_order_says(order):
    exact = expm(-0.8j * sum(weight * matrix(label) for label, weight in TERMS))
    coarse, fine = (np.linalg.norm(unitary(qir.evolution(TERMS, 0.8, n, order)) - exact, 2) for n in (10, 20))
    assert coarse / fine == pytest.approx(2**order, rel=0.02)


def test_each_step_is_a_region_and_a_second_order_step_mirrors_itself():
    first = qir.evolution("XI 1\nZZ 1", steps=2)
    second = qir.evolution("XI 1\nZZ 1", steps=2, order=2)
    assert [op.term for op in first.operations] == [(0, 0), (0, 1), (1, 0), (1, 1)]
    assert [op.term for op in second.operations[4:]] == [(1, 0), (1, 1), (~1, 1), (~1, 0)]
    assert {op.term for op in qir.evolution("XI 1\nZZ 1", order=2, keep_order=True).operations} == {None}


@pytest.mark.parametrize("name", ["t", "q"])
def test_a_free_time_is_bound_after_compiling(name):
    free = qir.compile(qir.evolution(CHAIN, time=name), "line:3", effort="fast")
    angles = [x for timed in free.bind({name: 3.0}).operations for x in timed.operation.params]
    assert sorted(angles) == [0.75, 1.5, 3.0]
    assert qir.loads(qir.emit(free, "qasm3")).parameters


def test_a_qiskit_parameter_comes_back_as_itself():
    time = pytest.importorskip("qiskit.circuit").Parameter("t")
    routed = qir.to_qiskit(qir.compile(qir.evolution("Z 0.5", time=2 * time), "line:1"))
    assert routed.assign_parameters({time: 0.25}).data[0].params == [0.5]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"time": float("nan")}, "time must be"),
        ({"time": 1j}, "time must be"),
        ({"time": "2 t"}, "time must be"),
        ({"steps": 0}, "steps must be"),
        ({"steps": 1.5}, "steps must be"),
        ({"steps": 5_000_000}, "limit of 10,000,000 operations"),
        ({"order": 3}, "order must be 1, or an even number"),
        ({"order": 20}, "limit of 10,000,000 operations"),
        ({"start": "01"}, "2 bits, but the Hamiltonian has 3 qubits"),
        ({"start": [3]}, "names qubit 3"),
        ({"start": [0, 1, 1]}, "each once"),
        ({"start": 3}, "start must be"),
        ({"start": "hartree-fock"}, "does not say how many electrons"),
        ({"layered": True, "keep_order": True}, "cannot go with"),
        ({"keep_order": "no"}, "keep_order must be"),
    ],
)
def test_a_wrong_argument_is_refused(arguments, cause):
    with pytest.raises(qir.QirError, match=cause):
        qir.evolution(CHAIN, **arguments)


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "chain.txt").write_text(CHAIN)
    (tmp_path / "in" / "notes.txt").write_text("Compile these by Friday.\n")
    (tmp_path / "triangle.gates").write_text(TRIANGLE)
    return tmp_path


def test_the_command_compiles_and_verifies_with_the_same_flags(files):
    flags = ("--time", "1/2", "--steps", 2, "--order", 2, "--keep-order")
    assert call("compile", "in/chain.txt", *FAST, *flags, "-o", "out.json").status == 0
    expected = qir.compile(qir.evolution("in/chain.txt", 0.5, 2, 2, True), "line:3", effort="fast")
    assert (files / "out.json").read_text() == qir.emit(expected, "json")
    assert call("verify", "in/chain.txt", "out.json", *flags).status == 0
    assert call("verify", "in/chain.txt", "out.json").status == 3


def test_a_time_may_be_left_free_or_bound_at_the_command(files):
    free = ("compile", "-", *FAST, "-f", "qasm3", "--time", "total")
    assert "input float[64] total;" in call(*free, stdin=CHAIN.encode()).out
    assert "rzz(2.0)" in call(*free, "--bind", "total=2", stdin=CHAIN.encode()).out


def test_inspect_shows_the_steps(files):
    assert call("inspect", "in/chain.txt", "--after", "lower", "--steps", 3).out.count("rxx") == 3


def test_the_flags_are_not_lost_on_a_circuit(files):
    outcome = call("compile", "triangle.gates", *FAST, "--steps", 2)
    assert outcome.status == 1 and "--steps applies to a Hamiltonian" in outcome.err


@pytest.mark.parametrize(
    ("flags", "has_seconds"), [(["--time", "0.5"], False), (["--time=t"], False), (["--time"], True)]
)
def test_compare_knows_both_meanings_of_time(files, flags, has_seconds):
    outcome = call("compare", *flags, "in/chain.txt", "triangle.gates", *FAST, "-s", "auto", "-f", "csv")
    rows = list(csv.DictReader(outcome.out.splitlines()))
    assert [(row["error"], "seconds" in row) for row in rows] == [("", has_seconds)] * 2


def test_a_batch_finds_hamiltonians_and_redoes_them_when_a_flag_changes(files):
    batch = ("batch", "in", *FAST, "-o", "out", "-j", 1)
    assert "1 compiled, 0 reused, 0 failed" in call(*batch).err
    assert "0 compiled, 1 reused" in call(*batch).err
    assert "1 compiled, 0 reused" in call(*batch, "--steps", 2).err
    operations = json.loads((files / "out" / "chain.json").read_text())["operations"]
    assert json.dumps(operations).count('"rxx"') == 2


def test_a_folder_of_circuits_gives_its_hamiltonians_only_with_a_flag(files):
    (files / "in" / "triangle.gates").write_text(TRIANGLE)
    assert len(qir.compile_many("in", "line:3", "out", effort="fast")) == 1
    assert len(qir.compile_many("in", "line:3", "out", effort="fast", evolution={"time": 2})) == 2
    with pytest.raises(qir.QirError, match="did you mean steps"):
        qir.compile_many("in", "line:3", "out", evolution={"step": 2})
