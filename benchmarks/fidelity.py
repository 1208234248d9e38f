"""Compare the estimated success probability of the fidelity objective with that of Qiskit's level 3.

    python benchmarks/fidelity.py [--backends FakeFez FakeSherbrooke] [--effort default] [--seed 0] [--only qft]

Both sides get the same target, with its dead couplers removed. Both results end in Qiskit's level-3 translation
and clean-up, and one function, which shares no code with the compiler, scores them. The exit status is 1 if we win
on under 90% of the circuits of a backend.
"""

from __future__ import annotations

import argparse
import math
import time
from collections.abc import Iterator
from statistics import geometric_mean, median

import networkx as nx
import numpy as np
from qiskit import QuantumCircuit, synthesis, transpile
from qiskit.circuit import library
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import Target
from qiskit_ibm_runtime import fake_provider

import qir

SNAPSHOTS = [name for name in dir(fake_provider) if name.startswith("Fake")]
LEAST_WIN_RATE = 0.9
# Equal circuits differ by rounding. That is a tie, and a tie is no win.
TIE = 1e-9


def qaoa(graph: nx.Graph, layers: int) -> QuantumCircuit:
    cost = SparsePauliOp.from_sparse_list([("ZZ", edge, 1.0) for edge in graph.edges], len(graph))
    return library.qaoa_ansatz(cost, reps=layers)


def trotter(graph: nx.Graph, paulis: tuple[str, ...], steps: int) -> QuantumCircuit:
    circuit = QuantumCircuit(len(graph))
    for _ in range(steps):
        circuit.rx(0.4, circuit.qubits)
        for a, b in nx.convert_node_labels_to_integers(graph).edges:
            for pauli in paulis:
                getattr(circuit, f"r{pauli}")(0.3, a, b)
    return circuit


def entangler(graph: nx.Graph, gate: str) -> QuantumCircuit:
    """Return a graph state for "cz", or for "cx" on a tree a GHZ state."""
    circuit = QuantumCircuit(len(graph))
    circuit.h(circuit.qubits if gate == "cz" else 0)
    for a, b in graph.edges:
        getattr(circuit, gate)(a, b)
    return circuit


def bernstein_vazirani(width: int) -> QuantumCircuit:
    circuit = QuantumCircuit(width)
    circuit.x(0)
    circuit.h(circuit.qubits)
    circuit.cx(range(1, width), 0)
    circuit.h(circuit.qubits)
    return circuit


def swap_test(width: int) -> QuantumCircuit:
    circuit = QuantumCircuit(2 * width + 1)
    for q in range(circuit.num_qubits):
        circuit.ry(0.3 + q, q)
    for q in range(1, width + 1):
        circuit.cswap(0, q, q + width)
    circuit.h(0)
    return circuit


def circuits(seed: int) -> Iterator[tuple[str, QuantumCircuit]]:
    """Yield 24 circuits of mixed kinds, in `u`, `cx` and the usual two-qubit gates, bound and measured."""
    made = {
        "qaoa_3regular_12x1": qaoa(nx.random_regular_graph(3, 12, seed), 1),
        "qaoa_3regular_20x2": qaoa(nx.random_regular_graph(3, 20, seed), 2),
        "qaoa_3regular_30x1": qaoa(nx.random_regular_graph(3, 30, seed), 1),
        "qaoa_scalefree_14x2": qaoa(nx.barabasi_albert_graph(14, 2, seed), 2),
        "qaoa_complete_8x1": qaoa(nx.complete_graph(8), 1),
        "qft_6": synthesis.synth_qft_full(6),
        "qft_12": synthesis.synth_qft_full(12),
        "ghz_chain_20": entangler(nx.path_graph(20), "cx"),
        "ghz_tree_15": entangler(nx.balanced_tree(2, 3), "cx"),
        "graph_state_16": entangler(nx.random_regular_graph(4, 16, seed), "cz"),
        "bernstein_vazirani_12": bernstein_vazirani(12),
        "swap_test_9": swap_test(4),
        "ripple_adder_10": synthesis.adder_ripple_c04(4),
        "fourier_adder_8": synthesis.adder_qft_d00(4, kind="fixed"),
        "toffoli_chain_9": synthesis.synth_mcx_n_clean_m15(5),
        "ising_grid_16x2": trotter(nx.grid_2d_graph(4, 4), ("zz",), 2),
        "heisenberg_grid_9x2": trotter(nx.grid_2d_graph(3, 3), ("xx", "yy", "zz"), 2),
        "su2_circular_10x3": library.efficient_su2(10, entanglement="circular"),
        "amplitudes_full_7x2": library.real_amplitudes(7, entanglement="full", reps=2),
        "feature_map_8": library.zz_feature_map(8, reps=1, entanglement="full"),
        "quantum_volume_6": library.quantum_volume(6, seed=seed),
        "quantum_volume_10": library.quantum_volume(10, seed=seed),
        "random_8x12": random_circuit(8, 12, max_operands=2, seed=seed),
        "random_14x8": random_circuit(14, 8, max_operands=2, seed=seed),
    }
    rng = np.random.default_rng(seed)
    for name, circuit in made.items():
        bound = circuit.assign_parameters(rng.uniform(0.2, 1.2, circuit.num_parameters))
        basis = ["u", "h", "x", "p", "rx", "ry", "rz", "cx", "cz", "cp", "rxx", "ryy", "rzz", "swap"]
        yield name, transpile(bound.measure_all(inplace=False), basis_gates=basis, optimization_level=0)


def without_dead_couplers(target: Target) -> Target:
    """Return a copy of a target without the two-qubit gates whose error is 1."""
    working = Target(num_qubits=target.num_qubits, dt=target.dt, qubit_properties=target.qubit_properties)
    for name in sorted(target.operation_names):
        if None not in target[name]:
            kept = {on: cost for on, cost in target[name].items() if len(on) == 1 or cost.error < 1}
            working.add_instruction(target.operation_from_name(name), kept, name=name)
    return working


def success_probability(circuit: QuantumCircuit, target: Target) -> float:
    """Multiply 1 - error over gates and measurements, and exp(-t (1/6T1 + 1/3T2)) over each qubit's waits.

    Everything runs as early as it can. A qubit waits between its operations, but not before the first.
    """
    rates = [1 / (6 * q.t1) + 1 / (3 * q.t2) if q.t1 and q.t2 else None for q in target.qubit_properties]
    usual = median(rate for rate in rates if rate)
    ready, last_used, probability = [0.0] * circuit.num_qubits, dict[int, float](), 1.0
    for instruction in circuit.data:
        qubits = tuple(circuit.find_bit(qubit).index for qubit in instruction.qubits)
        start = end = max(ready[q] for q in qubits)
        if instruction.name != "barrier":
            cost = target[instruction.name][qubits]
            end += cost.duration or 0.0
            waits = sum((start - last_used.get(q, start)) * (rates[q] or usual) for q in qubits)
            probability *= (1 - (cost.error or 0.0)) * math.exp(-waits)
            last_used.update(dict.fromkeys(qubits, end))
        for q in qubits:
            ready[q] = end
    return probability


def compare(target: Target, effort: str, seed: int, only: str) -> float:
    """Print a row for each circuit, and return the share that we win."""
    print(f"{'':22}{'two-qubit gates':>16}{'success probability':>22}")
    print(f"{'circuit':22}{'Qiskit':>9}{'qir':>7}{'Qiskit':>11}{'qir':>11}{'ratio':>8}{'qir, s':>8}")
    ratios = []
    for name, circuit in (entry for entry in circuits(seed) if only in entry[0]):
        theirs = transpile(circuit, target=target, optimization_level=3, seed_transpiler=seed)
        start = time.perf_counter()
        ours = qir.to_qiskit(qir.compile(circuit, target, objective="fidelity", effort=effort, seed=seed), target)
        seconds = time.perf_counter() - start
        before, after = (success_probability(result, target) for result in (theirs, ours))
        ratios.append(after / before if before else math.inf if after else 1.0)
        gates = f"{theirs.num_nonlocal_gates():>9}{ours.num_nonlocal_gates():>7}"
        verdict = "" if ratios[-1] > 1 + TIE else "  lost" if ratios[-1] < 1 - TIE else "  tie"
        print(f"{name:22}{gates}{before:>11.3g}{after:>11.3g}{ratios[-1]:>8.3f}{seconds:>8.1f}{verdict}", flush=True)
    wins = sum(ratio > 1 + TIE for ratio in ratios)
    typical = geometric_mean([ratio for ratio in ratios if 0 < ratio < math.inf] or [math.nan])
    print(f"won {wins} of {len(ratios)} ({wins / len(ratios):.0%}); geometric mean ratio {typical:.3f}\n")
    return wins / len(ratios)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument(
        "--backends", nargs="+", default=["FakeFez", "FakeSherbrooke"], choices=SNAPSHOTS, metavar="NAME"
    )
    parser.add_argument("--effort", default="default", choices=["fast", "default", "high"])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="run the circuits whose name contains this")
    given = parser.parse_args()
    if not any(given.only in name for name, _ in circuits(given.seed)):
        parser.error(f"no circuit's name contains {given.only!r}")
    rates = []
    for name in given.backends:
        backend = getattr(fake_provider, name)()
        print(f"{backend.name}, {backend.num_qubits} qubits")
        rates.append(compare(without_dead_couplers(backend.target), given.effort, given.seed, given.only))
    met = min(rates) >= LEAST_WIN_RATE
    print(f"target (a win on {LEAST_WIN_RATE:.0%} of the circuits of each backend) {'met' if met else 'missed'}")
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())
