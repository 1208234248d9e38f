"""A Trotter step of a molecule against ffsim's: python benchmarks/double_factorisation.py [ATOMS ...].

Needs `pip install ffsim`. The molecules are chains of hydrogen atoms, with two qubits for each atom. Both compilers
keep the whole operator of one first-order step. ffsim's is another formula for the same Hamiltonian, by double
factorisation with its default cut-off. Its CX are counted before routing, and after Qiskit has routed them.
"""

from __future__ import annotations

import argparse

import ffsim
from hydrogen import fcidump, molecule
from qiskit import QuantumCircuit, transpile
from qiskit.transpiler import CouplingMap

import qir

BASIS = ["cx", "rz", "sx", "x"]
TIME = 0.2


def by_ffsim(atoms: int, device: qir.Device) -> list[int]:
    constant, core, repulsion = molecule(atoms)
    integrals = ffsim.MolecularHamiltonian(core, repulsion, constant)
    factorised = ffsim.DoubleFactorizedHamiltonian.from_molecular_hamiltonian(integrals)
    circuit = QuantumCircuit(2 * atoms)
    circuit.append(ffsim.qiskit.SimulateTrotterDoubleFactorizedJW(factorised, TIME), circuit.qubits)
    circuit, chip = ffsim.qiskit.PRE_INIT.run(circuit), CouplingMap(list(device.edges))
    chip.make_symmetric()
    return [
        transpile(circuit, basis_gates=BASIS, coupling_map=graph, optimization_level=2, seed_transpiler=0).count_ops()[
            "cx"
        ]
        for graph in (None, chip)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("atoms", nargs="*", type=int, default=[6, 8, 10, 12, 14, 16])
    parser.add_argument("--device", default="heavy-hex:156")
    parser.add_argument("--effort", default="fast")
    arguments = parser.parse_args()
    device = qir.device(arguments.device)
    print("".join(f"{name:>14}" for name in ("qubits", "terms", "free", "grouped", "ffsim", "ffsim routed")))
    for atoms in arguments.atoms:
        hamiltonian = qir.hamiltonian(fcidump(atoms))
        steps = (qir.evolution(hamiltonian, TIME, grouped=grouped) for grouped in (False, True))
        ours = [qir.compile(step, device, basis=BASIS, effort=arguments.effort).cx_count for step in steps]
        row = 2 * atoms, len(hamiltonian.terms), *ours, *by_ffsim(atoms, device)
        print("".join(f"{figure:>14,}" for figure in row), flush=True)


if __name__ == "__main__":
    main()
