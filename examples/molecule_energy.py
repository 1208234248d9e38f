"""The ground-state energy of four hydrogen atoms, from one compiled Trotter step, against exact diagonalisation.

A state's overlap with its own evolution oscillates at the energies that it holds. The lowest of those frequencies is
the ground-state energy. A device would measure the overlaps with a Hadamard test; here they are simulated.

Needs `pip install -e '.[qiskit]'`, from the checkout.
"""

from __future__ import annotations

from pathlib import Path

import numpy as np
from qiskit.quantum_info import Operator, SparsePauliOp
from scipy.linalg import toeplitz

import qir

INTEGRALS = Path(__file__).with_name("h4.fcidump")  # Made by: python benchmarks/hydrogen.py 4 --fcidump
TIME_STEP = 0.125
STEPS_BETWEEN_SAMPLES, SAMPLES = 4, 24
FAINT = 1e-3  # A frequency with less of the signal's weight than this is taken for noise.


def overlaps(schedule: qir.Schedule, hartree_fock: tuple[int, ...]) -> np.ndarray:
    """Return the Hartree-Fock state's overlap with itself after each stretch of steps."""
    stretch = np.linalg.matrix_power(Operator(qir.to_qiskit(schedule)).data, STEPS_BETWEEN_SAMPLES)
    filled = sum(1 << schedule.initial_layout[qubit] for qubit in hartree_fock)
    states = [np.eye(len(stretch))[filled]]
    for _ in range(SAMPLES):
        states.append(stretch @ states[-1])
    return np.array([state[filled] for state in states])


def lowest_energy(signal: np.ndarray, interval: float) -> float:
    """Diagonalise one stretch of evolution in the space that the sampled states span."""
    gram = toeplitz(signal[:-1].conj(), signal[:-1])
    shifted = toeplitz(np.r_[signal[1], signal[:-2].conj()], signal[1:])
    weights, vectors = np.linalg.eigh(gram)
    basis = vectors[:, weights > FAINT] / np.sqrt(weights[weights > FAINT])
    return float(min(-np.angle(np.linalg.eigvals(basis.conj().T @ shifted @ basis)) / interval))


def main() -> None:
    molecule = qir.hamiltonian(INTEGRALS)
    step = qir.evolution(molecule, time=TIME_STEP, order=2)
    # With every qubit back in its place at the end, the step can follow itself.
    schedule = qir.compile(step, f"line:{molecule.num_qubits}", restore_layout=True, effort="fast")
    qir.verify(step, schedule)
    print(f"One second-order step on a line of {molecule.num_qubits} qubits: {schedule.cx_count} CX")

    matrix = SparsePauliOp.from_sparse_list(molecule.to_sparse_list(), molecule.num_qubits).to_matrix()
    hartree_fock = sum(1 << qubit for qubit in molecule.hartree_fock)
    energies = {
        "Hartree-Fock": matrix[hartree_fock, hartree_fock].real,
        "compiled": lowest_energy(overlaps(schedule, molecule.hartree_fock), TIME_STEP * STEPS_BETWEEN_SAMPLES),
        "exact": np.linalg.eigvalsh(matrix)[0],
    }
    for name, energy in energies.items():
        print(f"{name:<14}{energy:.5f} hartree")


if __name__ == "__main__":
    main()
