import math
import runpy
from pathlib import Path

import pytest
from qiskit import QuantumCircuit
from qiskit_bridge.bridge_checks import chip, line

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def fidelity():
    return runpy.run_path(str(ROOT / "benchmarks" / "fidelity.py"))


def test_the_noisy_qaoa_example_cuts_more_with_fewer_gates(capsys):
    runpy.run_path(str(ROOT / "examples" / "qaoa_noisy.py"), run_name="__main__")
    rows = {row[:10].strip(): row[10:].split() for row in capsys.readouterr().out.splitlines()[2:]}
    gates, means = ({name: float(row[column]) for name, row in rows.items()} for column in (0, 1))
    assert gates["no noise"] == 2 * 2 * 12 < gates["qir"] < gates["Qiskit"]
    assert 12 / 2 < means["Qiskit"] < means["qir"] < means["no noise"]


def test_the_benchmark_scores_gates_readout_and_waiting(fidelity):
    # Qubit 0 waits 24 ns for the second pulse on qubit 1. Qubit 2 has not begun, so its wait is free.
    circuit = QuantumCircuit(3, 1)
    circuit.sx([0, 1, 1])
    circuit.cz([0, 1], [1, 2])
    circuit.measure(2, 0)
    wanted = (1 - 1e-4) ** 3 * 0.99**3 * math.exp(-24e-9 * (1 / 12e-4 + 1 / 3e-4))
    assert fidelity["success_probability"](circuit, chip(line(3))) == pytest.approx(wanted, rel=1e-12)


def test_the_benchmark_removes_dead_couplers_for_both_sides(fidelity):
    working = fidelity["without_dead_couplers"](chip(line(3), {(0, 1): 1.0}))
    assert set(working.build_coupling_map().get_edges()) == {(1, 2), (2, 1)}
