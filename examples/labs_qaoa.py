"""Low-autocorrelation binary sequences (LABS) by QAOA: compile once with free angles, sweep them, then sample.

The task is a sequence of signs whose correlations with its own shifts are small. Their sum of squares, the energy,
has terms on four qubits. Needs `pip install -e '.[qiskit]'`, from the checkout.
"""

from __future__ import annotations

from collections import Counter
from itertools import combinations, product

import numpy as np
from qiskit.quantum_info import Statevector

import qir

LENGTH, LAYERS, DEVICE = 9, 2, "grid:3x3"
GAMMAS, BETAS = np.linspace(0.02, 0.1, 5), np.linspace(-0.4, -0.1, 4)
SHOTS = 100


def energy(signs: np.ndarray) -> int:
    return sum(int(signs[:-shift] @ signs[shift:]) ** 2 for shift in range(1, LENGTH))


def cost_terms() -> Counter[tuple[int, ...]]:
    """Multiply the squares out. A sign that appears twice in a product drops out, and so does the constant."""
    terms: Counter[tuple[int, ...]] = Counter()
    for shift in range(1, LENGTH):
        for i, j in combinations(range(LENGTH - shift), 2):
            terms[tuple(sorted({i, i + shift} ^ {j, j + shift}))] += 2
    return terms


def ansatz() -> qir.Circuit:
    """Return QAOA in the gate language, where rzzzz is a rotation about Z on four qubits."""
    cost = [
        f"r{'z' * len(qubits)}({2 * weight} * gamma[k]) {', '.join(f'q[{q}]' for q in qubits)}"
        for qubits, weight in cost_terms().items()
    ]
    return qir.loads(f"""
        qubit q[{LENGTH}]
        param gamma[{LAYERS}], beta[{LAYERS}]
        h q
        for k in 0..{LAYERS} {{ {"; ".join(cost)}; rx(2 * beta[k]) q }}
    """)


def probabilities(schedule: qir.Schedule, gamma: float, beta: float) -> np.ndarray:
    """Bind a ramp, on which the cost grows and the mixer fades, and read the logical qubits where they end."""
    ramp = np.arange(1, LAYERS + 1) / LAYERS
    bound = schedule.bind(gamma=gamma * ramp, beta=beta * ramp[::-1])
    return Statevector(qir.to_qiskit(bound)).probabilities(list(schedule.final_layout))


def main() -> None:
    circuit = ansatz()
    schedule = qir.compile(circuit, DEVICE, effort="fast")
    qir.verify(circuit, schedule)
    print(f"{len(cost_terms())} terms in each of {LAYERS} layers, on {DEVICE}: {schedule.cx_count} CX")

    sequences = np.array([signs[::-1] for signs in product((1, -1), repeat=LENGTH)])  # Qubit 0 is the lowest bit.
    energies = np.array([energy(signs) for signs in sequences])
    sweep = {angles: probabilities(schedule, *angles) for angles in product(GAMMAS, BETAS)}
    (gamma, beta), chances = min(sweep.items(), key=lambda point: point[1] @ energies)
    print(f"The best of {len(sweep)} points has gamma {gamma:.2f} and beta {beta:.2f}")

    is_optimal = energies == energies.min()
    print(f"{'':<10}{'mean energy':>12}{'chance of the optimum':>23}")
    print(f"{'guessing':<10}{energies.mean():>12.1f}{is_optimal.mean():>23.3f}")
    print(f"{'QAOA':<10}{chances @ energies:>12.1f}{chances @ is_optimal:>23.3f}")

    best = min(np.random.default_rng(0).choice(len(chances), SHOTS, p=chances), key=energies.__getitem__)
    written = "".join("+" if sign > 0 else "-" for sign in sequences[best])
    print(f"The best of {SHOTS} shots is {written}, with energy {energies[best]}; the optimum is {energies.min()}")


if __name__ == "__main__":
    main()
