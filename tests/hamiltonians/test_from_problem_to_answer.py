"""The examples, the scripts that they rest on, and Qiskit's own gate for an evolution."""

import re
import runpy
from argparse import Namespace
from pathlib import Path

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit.synthesis import LieTrotter, SuzukiTrotter

import qir

ROOT = Path(__file__).parents[2]
CHEMICAL_ACCURACY = 1.6e-3


@pytest.fixture
def trotter_error(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return Namespace(**runpy.run_path(str(ROOT / "benchmarks" / "trotter_error.py")))


def test_the_molecules_energy_is_within_chemical_accuracy(capsys):
    runpy.run_path(str(ROOT / "examples" / "molecule_energy.py"), run_name="__main__")
    mean_field, compiled, exact = map(float, re.findall(r"(\S+) hartree", capsys.readouterr().out))
    # PySCF's energies for the same atoms and basis.
    assert (mean_field, exact) == pytest.approx((-2.098546, -2.166387), abs=1e-5)
    assert abs(compiled - exact) < CHEMICAL_ACCURACY < mean_field - exact


def test_qaoa_finds_good_sequences_more_often_than_guessing(capsys):
    runpy.run_path(str(ROOT / "examples" / "labs_qaoa.py"), run_name="__main__")
    *_, guessing, qaoa, best = (line.split() for line in capsys.readouterr().out.splitlines())
    assert float(guessing[1]) == 9 * 8 / 2  # Each product of two signs adds 1 on average.
    assert float(qaoa[1]) < 0.7 * float(guessing[1]) and float(qaoa[2]) > 2 * float(guessing[2])
    assert best[-5] == f"{best[-1]};"


def test_the_generated_hydrogen_molecule_has_the_known_energy(trotter_error):
    # The full configuration interaction energy in OpenFermion's H2_sto-3g_singlet_0.7414.hdf5.
    matrix = trotter_error.matrix(*trotter_error.terms_of(trotter_error.chain(2, 0.7414)))
    assert np.linalg.eigvalsh(matrix.toarray())[0] == pytest.approx(-1.1372701746, abs=1e-8)


@pytest.mark.parametrize("order", [1, 2])
def test_a_compiled_evolution_in_the_given_order_is_the_product_formula(trotter_error, order):
    text = trotter_error.chain(2)
    schedule = qir.compile(qir.evolution(text, 1.0, 2, order, keep_order=True), "line:4", effort="fast")
    expected = trotter_error.product_formula(*trotter_error.terms_of(text), np.eye(16)[3], 1.0, 2, order)
    assert trotter_error.simulated(schedule, 3) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("formula", [LieTrotter(), SuzukiTrotter(reps=2)])
def test_qiskits_evolution_gate_keeps_its_order_and_is_rewritten_only_on_request(formula):
    operator = SparsePauliOp(["XZZY", "IIII", "ZXIZ", "YYXI", "IZXX"], [0.3, 0.9, -0.4, 0.2, 0.7])
    circuit = QuantumCircuit(4)
    circuit.append(PauliEvolutionGate(operator, 0.8, synthesis=formula), circuit.qubits)
    choices = {"effort": "fast", "initial_layout": range(4), "restore_layout": True}
    routed, rewritten = (qir.compile(circuit, "line:4", **choices, **more) for more in ({}, {"rewrite": True}))
    assert not routed.rewritten and rewritten.cx_count < routed.cx_count
    assert Operator(qir.to_qiskit(rewritten)) == Operator(circuit.decompose())
