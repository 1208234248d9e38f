"""How the compiler's order of terms changes the Trotter error: python benchmarks/trotter_error.py [FILE ...].

Each Hamiltonian is compiled for a line, with its terms in the order given, with the order free, and in groups. The
outputs are simulated from the basis state of lowest energy, and held against the exact evolution. The error is the
distance between the two states, global phase included. With no file, chains of hydrogen atoms are made up.
"""

from __future__ import annotations

import argparse
from pathlib import Path

import numpy as np
from hydrogen import chain
from qiskit.quantum_info import SparsePauliOp, Statevector
from scipy import sparse
from scipy.sparse.linalg import expm_multiply

import qir

SHUFFLES = 5
Terms = list[tuple[str, list[int], float]]


def terms_of(hamiltonian: str | Path) -> tuple[Terms, int]:
    found = qir.hamiltonian(hamiltonian)
    return found.to_sparse_list(), found.num_qubits


def matrix(terms: Terms, width: int) -> sparse.csr_matrix:
    return SparsePauliOp.from_sparse_list(terms, width).to_matrix(sparse=True)


def simulated(schedule: qir.Schedule, start: int) -> np.ndarray:
    """Run a schedule from a basis state, and return the state of its logical qubits."""
    width = len(schedule.initial_layout)
    placed = sum((start >> logical & 1) << physical for logical, physical in enumerate(schedule.initial_layout))
    state = Statevector.from_int(placed, 2**width).evolve(qir.to_qiskit(schedule)).data
    return state.reshape([2] * width, order="F").transpose(schedule.final_layout).ravel(order="F")


def product_formula(terms: Terms, width: int, state: np.ndarray, time: float, steps: int, order: int) -> np.ndarray:
    factors = [
        (matrix([(letters, qubits, 1)], width), weight * time / steps / order) for letters, qubits, weight in terms
    ]
    for pauli, angle in (factors + factors[::-1] * (order - 1)) * steps:
        state = np.cos(angle) * state - 1j * np.sin(angle) * (pauli @ state)
    return state


def measure(name: str, hamiltonian: str | Path, order: int, arguments: argparse.Namespace) -> None:
    (terms, width), time, steps = terms_of(hamiltonian), arguments.time, arguments.steps
    energy = matrix(terms, width)
    start = int(np.argmin(energy.diagonal().real))
    state = Statevector.from_int(start, 2**width).data
    exact, cells = expm_multiply(-1j * time * energy, state), []
    for keep_order, grouped in ((True, False), (False, False), (False, True)):
        circuit = qir.evolution(hamiltonian, time, steps, order, keep_order, grouped=grouped)
        schedule = qir.compile(circuit, f"line:{width}", rewrite=True, effort=arguments.effort, seed=arguments.seed)
        cells.append(f"{schedule.cx_count:>11}{np.linalg.norm(simulated(schedule, start) - exact):>11.2e}")
    rng = np.random.default_rng(arguments.seed)
    shuffled = ([terms[i] for i in rng.permutation(len(terms))] for _ in range(SHUFFLES))
    errors = [np.linalg.norm(product_formula(some, width, state, time, steps, order) - exact) for some in shuffled]
    print(f"{name:<16}{width:>6}{len(terms):>7}{order:>7}{''.join(cells)}{np.median(errors):>14.2e}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--time", type=float, default=1.0)
    parser.add_argument("--steps", type=int, default=4)
    parser.add_argument("--effort", default="default")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    cases = {file.stem: file for file in arguments.files} or {f"H{atoms}": chain(atoms) for atoms in (2, 4, 6)}
    columns = (
        "".join(f"{'CX ' + way:>11}{'error':>11}" for way in ("given", "free", "grouped")) + f"{'error random':>14}"
    )
    print(f"{'':<16}{'qubits':>6}{'terms':>7}{'order':>7}{columns}")
    for name, hamiltonian in cases.items():
        for order in (1, 2):
            measure(name, hamiltonian, order, arguments)


if __name__ == "__main__":
    main()
