"""Measure the answer that a noisy chip gives, for Qiskit's level 3 and for qir with and without the experiment.

    python benchmarks/answers.py

Each circuit runs as a density matrix under the noise of a fake backend in Aer. Counts include readout error, and the
energy does not. The adder runs on constants, so the start alone decides it: it is listed apart from the others.
"""

from __future__ import annotations

import math
import tempfile
from collections.abc import Callable
from itertools import combinations, product
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from hydrogen import fcidump, lowering
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import synth_qft_full
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime.fake_provider import FakeFez
from scipy.optimize import minimize

import qir

SHOTS, TOLERANCE = 100_000, 0.05


class Job(NamedTuple):
    """An experiment, whose answer is the mean of a `score` of the counts or else an observable's value."""

    name: str
    circuit: QuantumCircuit
    score: Callable[[str], float] | None = None
    observable: SparsePauliOp | None = None


def vqe(atoms: int = 4) -> Job:
    """UCCSD for a chain of hydrogen atoms, with the amplitudes that minimise its energy."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "chain.fcidump")).write_text(fcidump(atoms))
        terms = [(term.letters.upper(), term.qubits, term.coefficient) for term in qir.hamiltonian(path).terms]
    modes = 2 * atoms
    energy, down = SparsePauliOp.from_sparse_list(terms, modes), [lowering(mode, modes) for mode in range(modes)]
    full = [mode for mode in range(modes) if mode % atoms < atoms // 2]
    empty, generators = [mode for mode in range(modes) if mode not in full], []
    for rank in 2, 1:
        for holes, particles in product(combinations(full, rank), combinations(empty, rank)):
            if [mode // atoms for mode in holes] == [mode // atoms for mode in particles]:
                hop = SparsePauliOp("I" * modes)
                for factor in [*(down[mode].adjoint() for mode in particles), *(down[mode] for mode in holes)]:
                    hop = hop.dot(factor)
                generators.append((1j * (hop - hop.adjoint())).simplify())
    matrices, matrix = [generator.to_matrix(sparse=True) for generator in generators], energy.to_matrix(sparse=True)

    def value(angles: np.ndarray) -> float:
        state = np.eye(1, 2**modes, sum(1 << mode for mode in full), complex)[0]
        for angle, generator in zip(angles, matrices, strict=True):  # Each generator is its own cube.
            turned = generator @ state
            state = state - 1j * math.sin(angle) * turned + (math.cos(angle) - 1) * (generator @ turned)
        return float(np.vdot(state, matrix @ state).real)

    circuit = QuantumCircuit(modes)
    circuit.x(full)
    for angle, generator in zip(minimize(value, np.zeros(len(generators))).x, generators, strict=True):
        if abs(angle) > 1e-4:  # Symmetry makes the others zero.
            circuit.append(PauliEvolutionGate(generator, angle), range(modes))
    return Job("VQE of H4: energy in hartree", circuit, observable=energy)


def qaoa(nodes: int = 8) -> Job:
    graph, circuit = nx.circulant_graph(nodes, [1, nodes // 2]), QuantumCircuit(nodes)
    circuit.h(range(nodes))
    for cost, mixer in (-0.488, 1.11), (-0.898, 0.586):  # These suit 3-regular graphs.
        for edge in graph.edges:
            circuit.rzz(cost, *edge)
        circuit.rx(mixer, range(nodes))
    circuit.measure_all()

    def cut(bits: str) -> int:
        return sum(bits[~a] != bits[~b] for a, b in graph.edges)

    best = max(cut("".join(bits)) for bits in product("01", repeat=nodes))
    return Job("QAOA, 8 nodes, 2 layers: approximation ratio", circuit, lambda bits: cut(bits) / best)


def phase_estimation(bits: int = 8, wanted: int = 173) -> Job:
    circuit = QuantumCircuit(bits + 1, bits)
    circuit.h(range(bits))
    circuit.x(bits)
    for bit in range(bits):
        circuit.cp(math.remainder(math.tau * (wanted + 0.1) * 2 ** (bit - bits), math.tau), bit, bits)
    circuit.compose(synth_qft_full(bits, inverse=True), range(bits), inplace=True)
    circuit.measure(range(bits), range(bits))
    return Job("Phase estimation, 8 bits: chance of the nearest value", circuit, lambda found: int(found, 2) == wanted)


def adder(bits: int = 3, first: int = 5, second: int = 6) -> Job:
    circuit, triples = QuantumCircuit(2 * bits + 2, bits + 1), [(2 * i, 2 * i + 1, 2 * i + 2) for i in range(bits)]
    circuit.x([2 * i + k for k, number in ((1, first), (2, second)) for i in range(bits) if number >> i & 1])
    for c, b, a in triples:
        circuit.cx(a, [b, c])
        circuit.ccx(c, b, a)
    circuit.cx(2 * bits, 2 * bits + 1)
    for c, b, a in triples[::-1]:
        circuit.ccx(c, b, a)
        circuit.cx([a, c], [c, b])
    circuit.measure(range(1, 2 * bits + 2, 2), range(bits + 1))
    return Job("Adder on constants: chance of the sum", circuit, lambda found: int(found, 2) == first + second)


def answer(job: Job, circuit: QuantumCircuit, observable: SparsePauliOp | None, simulator: AerSimulator) -> float:
    if job.score:
        counts = simulator.run(circuit, shots=SHOTS, seed_simulator=0).result().get_counts()
        return sum(job.score(bits) * times for bits, times in counts.items()) / SHOTS
    assert observable is not None
    terms = observable.to_sparse_list()
    qubits = sorted({q for _, on, _ in terms for q in on})
    narrow = [(letters, [qubits.index(q) for q in on], weight) for letters, on, weight in terms]
    circuit = circuit.copy()
    circuit.save_expectation_value(SparsePauliOp.from_sparse_list(narrow, len(qubits)), qubits)
    return float(simulator.run(circuit).result().data()["expectation_value"])


def row(job: Job, backend: Any, noisy: AerSimulator) -> str:
    ideal = answer(job, transpile(job.circuit, basis_gates=["u", "cx"]), job.observable, AerSimulator())
    theirs = transpile(job.circuit, backend, optimization_level=3, seed_transpiler=0)
    results = [(theirs, job.observable.apply_layout(theirs.layout) if job.observable else None)]
    keep, read = ("counts", []) if job.score else ("observables", [job.observable])
    for choices in {}, {"keep": keep}, {"keep": keep, "tolerance": TOLERANCE}:
        schedule = qir.compile(job.circuit, backend, basis="device", observables=read, verify=True, **choices)
        circuit, mapped = qir.to_estimator(schedule, backend) if read else (qir.to_qiskit(schedule, backend), [None])
        results.append((circuit, mapped[0]))
    cells = (f"{answer(job, *result, noisy):.3f} ({result[0].count_ops().get('cz', 0)})" for result in results)
    return f"| {job.name} | {ideal:.3f} | {' | '.join(cells)} |"


def main() -> None:
    backend = FakeFez()
    noisy = AerSimulator.from_backend(backend, method="density_matrix")
    heading = f"| Answer (two-qubit gates) | No noise | Qiskit | qir | with `keep` | and a tolerance of {TOLERANCE} |"
    for jobs in (vqe(), qaoa(), phase_estimation()), (adder(),):
        print(heading, "|---|--:|--:|--:|--:|--:|", sep="\n")
        for job in jobs:
            print(row(job, backend, noisy), flush=True)
        print()


if __name__ == "__main__":
    main()
