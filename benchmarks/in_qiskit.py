"""Transpile a three-layer QAOAAnsatz at level 3 with Qiskit's own layout and routing, and with ours.

    python benchmarks/in_qiskit.py [--nodes 40] [--graphs 3] [--backend FakeFez]

The exit status is 1 if a graph needs more than 55% of Qiskit's two-qubit gates or half its two-qubit depth.
"""

from __future__ import annotations

import argparse
import time
import warnings
from typing import Any, NamedTuple

import networkx as nx
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import QAOAAnsatz
from qiskit.quantum_info import SparsePauliOp
from qiskit_ibm_runtime import fake_provider

MOST_GATES, MOST_DEPTH = 0.55, 0.5
OURS = {"layout_method": "qir", "routing_method": "qir"}


class Result(NamedTuple):
    """The two-qubit gates, their depth, how many of them are on dead couplers, and the time taken."""

    gates: int
    depth: int
    dead: int
    seconds: float

    def __str__(self) -> str:
        return f"{self.gates:>7}{self.depth:>7}{self.dead:>6}{self.seconds:>7.1f}"


def ansatz(nodes: int, seed: int) -> QuantumCircuit:
    """Return MaxCut on a random 3-regular graph, with its angles free."""
    edges = nx.random_regular_graph(3, nodes, seed=seed).edges
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        return QAOAAnsatz(SparsePauliOp.from_sparse_list([("ZZ", edge, 1.0) for edge in edges], nodes), reps=3)


def measure(circuit: QuantumCircuit, backend: Any, seed: int, **stages: str) -> Result:
    """Transpile, check that the backend can run every gate, and count."""
    start = time.perf_counter()
    result = transpile(circuit, backend, optimization_level=3, seed_transpiler=seed, **stages)
    seconds = time.perf_counter() - start
    placed = [(gate.name, tuple(result.find_bit(q).index for q in gate.qubits)) for gate in result.data]
    errors = [backend.target[name][qubits].error for name, qubits in placed if len(qubits) == 2]
    return Result(len(errors), result.depth(lambda gate: len(gate.qubits) == 2), errors.count(1), seconds)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--nodes", type=int, default=40)
    parser.add_argument("--graphs", type=int, default=3)
    parser.add_argument("--backend", default="FakeFez", help="a class in qiskit_ibm_runtime.fake_provider")
    given = parser.parse_args()
    if not hasattr(fake_provider, given.backend):
        parser.error(f"qiskit_ibm_runtime.fake_provider has no {given.backend}")
    backend = getattr(fake_provider, given.backend)()
    measure(ansatz(8, 0), backend, 0, **OURS)  # Loads the kernels, so that the times below are the search's.

    columns = f"{'gates':>7}{'depth':>7}{'dead':>6}{'s':>7}"
    print(f"{given.nodes} nodes on {backend.name}, {backend.num_qubits} qubits")
    print(f"{'':5}{'Qiskit':>27}{'qir':>27}{'qir / Qiskit':>16}\ngraph{columns}{columns}{'gates':>9}{'depth':>7}")
    met = True
    for seed in range(given.graphs):
        circuit = ansatz(given.nodes, seed)
        theirs, ours = measure(circuit, backend, seed), measure(circuit, backend, seed, **OURS)
        gates, depth = ours.gates / theirs.gates, ours.depth / theirs.depth
        print(f"{seed:>5}{theirs}{ours}{gates:>9.2f}{depth:>7.2f}", flush=True)
        met = met and gates <= MOST_GATES and depth <= MOST_DEPTH and not ours.dead
    print(f"targets (gates {MOST_GATES}, depth {MOST_DEPTH}, no dead coupler) {'met' if met else 'missed'}")
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())
