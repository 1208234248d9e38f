"""Matrices of Hamiltonians and of their circuits, which share no code with the readers. Qubit 0 is the lowest bit."""

from functools import cache, reduce

import numpy as np

PAULI = {"I": np.eye(2), "X": np.array([[0, 1], [1, 0]]), "Y": np.array([[0, -1j], [1j, 0]]), "Z": np.diag([1, -1])}


@cache
def pauli(letters, qubits, width):
    letter = dict(zip(qubits, letters.upper(), strict=True))
    return reduce(np.kron, [PAULI[letter.get(q, "I")] for q in reversed(range(width))])


def matrix(hamiltonian):
    return sum(t.coefficient * pauli(t.letters, t.qubits, hamiltonian.num_qubits) for t in hamiltonian.terms)


def lowering(qubit, width):
    """Take a particle from a mode, with a sign for each one in the modes below."""
    result = np.zeros((2**width, 2**width))
    for state in range(2**width):
        if state >> qubit & 1:
            result[state ^ 1 << qubit, state] = (-1) ** (state % (1 << qubit)).bit_count()
    return result


def evolved(circuit, states=None):
    """Apply a circuit of x gates, Pauli rotations and phases to states, or else return its matrix."""
    width = circuit.num_qubits
    states = np.eye(2**width) if states is None else states
    for op in circuit.operations:
        if op.name == "gphase":
            states = np.exp(1j * op.params[0]) * states
        elif op.name == "x":
            states = pauli("x", op.qubits, width) @ states
        elif op.name not in ("barrier", "measure"):
            half = op.params[0] / 2
            states = np.cos(half) * states - 1j * np.sin(half) * (pauli(op.name[1:], op.qubits, width) @ states)
    return states


def hubbard(edges, repulsion=4):
    """Return the model as OpenFermion's text, in which even modes have spin up."""
    hops = [f"-1 [{2 * a + s}^ {2 * b + s}]" for edge in edges for a, b in (edge, edge[::-1]) for s in (0, 1)]
    sites = sorted({site for edge in edges for site in edge})
    return " +\n".join(hops + [f"{repulsion} [{2 * p}^ {2 * p} {2 * p + 1}^ {2 * p + 1}]" for p in sites])


def heisenberg(edges):
    return [(2 * letter, list(edge), 1.0) for edge in edges for letter in "XYZ"]
