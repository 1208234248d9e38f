"""MaxCut with QAOA on a noisy simulator: from a graph to a sampled cut, routed by qir and by Qiskit.

Needs `pip install -e '.[qiskit]' qiskit-aer qiskit-ibm-runtime`, from the checkout.
"""

from __future__ import annotations

import networkx as nx
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import qaoa_ansatz
from qiskit.quantum_info import SparsePauliOp
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime.fake_provider import FakeGuadalupeV2

SHOTS = 10_000
# Angles that suit 3-regular graphs at two layers: the mixer's, then the cost's.
ANGLES = [0.555, 0.293, -0.244, -0.449]


def ansatz(graph: nx.Graph) -> QuantumCircuit:
    """Return two QAOA layers with free angles. Qubit i and bit i belong to node i."""
    cost = SparsePauliOp.from_sparse_list([("ZZ", edge, 1.0) for edge in graph.edges], len(graph))
    circuit = qaoa_ansatz(cost, reps=2)
    circuit.measure_all()
    return circuit


def side(sample: str) -> list[int]:
    """Return the nodes on one side of a cut. Qiskit writes bit 0 last."""
    return [node for node, bit in enumerate(reversed(sample)) if bit == "1"]


def report(name: str, graph: nx.Graph, circuit: QuantumCircuit, simulator: AerSimulator) -> None:
    """Sample a circuit, and print its size, its mean cut and its best."""
    counts = simulator.run(circuit.assign_parameters(ANGLES), shots=SHOTS, seed_simulator=1).result().get_counts()
    cuts = {sample: nx.cut_size(graph, side(sample)) for sample in sorted(counts)}
    mean = sum(cuts[sample] * times for sample, times in counts.items()) / SHOTS
    best = max(cuts, key=cuts.__getitem__)
    print(f"{name:<10}{circuit.count_ops()['cx']:>5}{mean:>10.2f}{cuts[best]:>10}  {side(best)}")


def main() -> None:
    graph = nx.circulant_graph(8, [1, 4])  # A ring, with each node also joined to the one opposite.
    backend = FakeGuadalupeV2()
    circuit = ansatz(graph)

    theirs = transpile(circuit, backend, seed_transpiler=1)
    ours = transpile(circuit, backend, seed_transpiler=1, layout_method="qir", routing_method="qir")

    print(f"{len(graph)} nodes on {backend.name}; a random cut has {graph.number_of_edges() / 2} edges on average")
    print(f"{'':<10}{'CX':>5}{'mean cut':>10}{'best cut':>10}  one side of the best")
    report("no noise", graph, transpile(circuit, basis_gates=["u", "cx"]), AerSimulator())
    noisy = AerSimulator.from_backend(backend, method="density_matrix")
    report("Qiskit", graph, theirs, noisy)
    report("qir", graph, ours, noisy)


if __name__ == "__main__":
    main()
