"""qir.trotter_error against simulation: python benchmarks/error_estimate.py [FILE ...].

Each Hamiltonian is compiled for a line in several formulas, with its order free and in groups. The circuit in the
compiled order is simulated from the Hartree-Fock state, or with every other qubit in 1, and from a random state, which
stands for the average. Each row has the least, the median and the greatest ratio of the estimate to the simulation.
"""

from __future__ import annotations

import argparse
from itertools import product
from pathlib import Path

import networkx as nx
import numpy as np
from hydrogen import fcidump
from scipy.sparse.linalg import expm_multiply
from trotter_error import matrix

import qir

# Each formula's time, steps and order.
FORMULAS = [(0.2, 1, 1), (1, 5, 1), (1, 20, 1), (3, 60, 1), (0.2, 1, 2), (1, 5, 2), (3, 20, 2), (0.3, 1, 4), (1, 4, 4)]


def spins(graph: nx.Graph, couplings: dict[str, float], fields: dict[str, float]) -> qir.Hamiltonian:
    graph = nx.convert_node_labels_to_integers(graph)
    terms = [(letters, edge, weight) for edge in graph.edges for letters, weight in couplings.items()]
    return qir.hamiltonian(terms + [(letter, [q], weight) for q in graph for letter, weight in fields.items()])


def hubbard(graph: nx.Graph, repulsion: float) -> qir.Hamiltonian:
    terms = [(f"{2 * a + spin}^ {2 * b + spin}", -1.0) for a, b in graph.to_directed().edges for spin in (0, 1)]
    terms += [(f"{2 * p}^ {2 * p} {2 * p + 1}^ {2 * p + 1}", repulsion) for p in graph]
    return qir.hamiltonian(terms)


def models() -> dict[str, qir.Hamiltonian]:
    return {
        "H2": qir.hamiltonian(fcidump(2, 0.74)),
        "H4, stretched": qir.hamiltonian(fcidump(4, 2.0)),
        "XXZ ring": spins(nx.cycle_graph(10), {"XX": 1, "YY": 1, "ZZ": 0.5}, {}),
        "XY ladder": spins(nx.ladder_graph(4), {"XX": 1, "YY": 0.6}, {"Z": 0.4}),
        "Ising, tilted": spins(nx.grid_2d_graph(2, 5), {"ZZ": 1}, {"X": 1.1, "Z": 0.5}),
        "Hubbard ring": hubbard(nx.cycle_graph(5), 6),
    }


def evolved(circuit: qir.Circuit, state: np.ndarray) -> np.ndarray:
    """Apply the circuit's rotations, but not its start."""
    rotations = [(op.gate.pauli.upper(), op.qubits, op.params[0] / 2) for op in circuit.operations if op.gate.pauli]
    paulis = {key: matrix([(*key, 1)], circuit.num_qubits) for key in {rotation[:2] for rotation in rotations}}
    for letters, qubits, angle in rotations:
        state = np.cos(angle) * state - 1j * np.sin(angle) * (paulis[letters, qubits] @ state)
    return state


def ratios(hamiltonian: qir.Hamiltonian) -> list[float]:
    width, found = hamiltonian.num_qubits, []
    energy = matrix(hamiltonian.to_sparse_list(), width)
    ones = hamiltonian.hartree_fock or tuple(range(0, width, 2))
    noise = np.random.default_rng(0).normal(size=(2**width, 2)) @ [1, 1j]
    starts = {ones: np.eye(1, 2**width, sum(1 << q for q in ones))[0] + 0j, None: noise / np.linalg.norm(noise)}
    for (time, steps, order), grouped, start in product(FORMULAS, (False, True), starts):
        circuit = qir.evolution(hamiltonian, time, steps, order, grouped=grouped, start=start)
        schedule = qir.compile(circuit, f"line:{width}", rewrite=True, effort="fast")
        state = evolved(qir.in_compiled_order(circuit, schedule), starts[start])
        exact = expm_multiply(-1j * time * energy, starts[start])
        simulated = np.linalg.norm(state - np.exp(1j * np.angle(np.vdot(exact, state))) * exact)
        found.append(qir.trotter_error(circuit, schedule) / simulated)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    files = parser.parse_args().files
    print(f"{'':<16}{'qubits':>6}{'least':>8}{'median':>8}{'most':>8}{'within 3':>10}")
    for name, hamiltonian in ({file.stem: qir.hamiltonian(file) for file in files} or models()).items():
        found = ratios(hamiltonian)
        figures = "".join(f"{ratio:>8.2f}" for ratio in np.quantile(found, (0, 0.5, 1)))
        within = f"{sum(1 / 3 < ratio < 3 for ratio in found)} of {len(found)}"
        print(f"{name:<16}{hamiltonian.num_qubits:>6}{figures}{within:>10}", flush=True)


if __name__ == "__main__":
    main()
