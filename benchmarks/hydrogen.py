"""The Hamiltonian of a chain of hydrogen atoms, from first principles: python benchmarks/hydrogen.py ATOMS [SPACING].

STO-3G orbitals, restricted Hartree-Fock, then the Jordan-Wigner mapping. Qubits 2p and 2p + 1 are orbital p with its
spin up and down. The terms are sorted as OpenFermion prints them, and the energies are in hartree. With --fcidump the
integrals are written instead, before any mapping.
"""

from __future__ import annotations

import argparse
from itertools import combinations, product

import numpy as np
from qiskit.quantum_info import SparsePauliOp
from scipy import constants, linalg, special

# Hydrogen's 1s in STO-3G (Hehre, Stewart and Pople, 1969), as PySCF's sto-3g.dat has it from the Basis Set Exchange.
EXPONENTS = np.array([3.42525091, 0.62391373, 0.16885540])
WEIGHTS = np.array([0.15432897, 0.53532814, 0.44463454])
BOHR = constants.value("Bohr radius") / constants.angstrom
SCF_ROUNDS = 200
NEGLIGIBLE = 1e-9  # What symmetry makes zero comes out below this.


def boys(x: np.ndarray) -> np.ndarray:
    return special.hyp1f1(0.5, 1.5, -x)


def integrals(nuclei: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the overlap, the one-electron energy and the repulsion (pq|rs) of a 1s orbital on each nucleus."""
    centre, exponent = np.repeat(nuclei, len(EXPONENTS)), np.tile(EXPONENTS, len(nuclei))
    contraction = np.kron(np.eye(len(nuclei)), (WEIGHTS * (2 * EXPONENTS / np.pi) ** 0.75)[:, None])
    # The product of two Gaussians is one Gaussian, with the exponent `total`, at `middle`.
    total = np.add.outer(exponent, exponent)
    middle = np.add.outer(exponent * centre, exponent * centre) / total
    reduced, apart = np.outer(exponent, exponent) / total, np.subtract.outer(centre, centre) ** 2
    overlap = (np.pi / total) ** 1.5 * np.exp(-reduced * apart)
    kinetic = reduced * (3 - 2 * reduced * apart) * overlap
    attraction = sum(2 * np.sqrt(total / np.pi) * overlap * boys(total * (middle - at) ** 2) for at in nuclei)
    joint = np.multiply.outer(total, total) / np.add.outer(total, total)
    repulsion = 2 * np.sqrt(joint / np.pi) * boys(joint * np.subtract.outer(middle, middle) ** 2)
    repulsion *= np.multiply.outer(overlap, overlap)
    return tuple(in_basis(part, contraction) for part in (overlap, kinetic - attraction, repulsion))


def in_basis(tensor: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    for _ in range(tensor.ndim):
        tensor = np.tensordot(tensor, vectors, (0, 0))
    return tensor


def hartree_fock_orbitals(overlap: np.ndarray, core: np.ndarray, repulsion: np.ndarray) -> np.ndarray:
    density = np.zeros_like(core)
    for _ in range(SCF_ROUNDS):
        field = 2 * np.einsum("pqrs,rs", repulsion, density) - np.einsum("prqs,rs", repulsion, density)
        orbitals = linalg.eigh(core + field, overlap)[1]
        filled = orbitals[:, : len(core) // 2]
        density = (density + filled @ filled.T) / 2  # Half steps, since whole ones can oscillate.
    return orbitals * np.sign(orbitals[0])


def lowering(mode: int, modes: int) -> SparsePauliOp:
    halves = [("Z" * mode + last, range(mode + 1), weight) for last, weight in (("X", 0.5), ("Y", 0.5j))]
    return SparsePauliOp.from_sparse_list(halves, modes)


def molecule(atoms: int, spacing: float = 1.0) -> tuple[float, np.ndarray, np.ndarray]:
    """Return the nuclei's repulsion, and the one- and two-electron integrals over the Hartree-Fock orbitals."""
    nuclei = np.arange(atoms) * spacing / BOHR
    overlap, core, repulsion = integrals(nuclei)
    orbitals = hartree_fock_orbitals(overlap, core, repulsion)
    return sum(1 / (b - a) for a, b in combinations(nuclei, 2)), in_basis(core, orbitals), in_basis(repulsion, orbitals)


def fcidump(atoms: int, spacing: float = 1.0) -> str:
    """Return the integrals of an even number of atoms, `spacing` ångström apart, as an FCIDUMP file's text."""
    constant, core, repulsion = molecule(atoms, spacing)
    pairs = [(p, q) for p in range(atoms) for q in range(p + 1)]
    rows = [(repulsion[one + other], *one, *other) for i, one in enumerate(pairs) for other in pairs[: i + 1]]
    rows += [*((core[pair], *pair, -1, -1) for pair in pairs), (constant, -1, -1, -1, -1)]
    lines = [f"{w:17.12f}" + "".join(f"{p + 1:4}" for p in orbitals) for w, *orbitals in rows if abs(w) > NEGLIGIBLE]
    return "\n".join(
        [f" &FCI NORB={atoms},NELEC={atoms},MS2=0,", f"  ORBSYM={'1,' * atoms}", "  ISYM=1,", " &END", *lines]
    )


def chain(atoms: int, spacing: float = 1.0) -> str:
    """Return the Hamiltonian of the same atoms as OpenFermion's text."""
    (constant, core, repulsion), modes = molecule(atoms, spacing), 2 * atoms
    core -= np.einsum("prrq", repulsion) / 2  # From writing the repulsion as a product of two hops.
    down = [lowering(mode, modes) for mode in range(modes)]
    hops = {
        (p, q): SparsePauliOp.sum([down[2 * p + spin].adjoint().dot(down[2 * q + spin]) for spin in (0, 1)])
        for p, q in product(range(atoms), repeat=2)
    }
    parts = [SparsePauliOp("I" * modes, constant)]
    for pair, hop in hops.items():
        field = SparsePauliOp.sum([other * (repulsion[pair + rest] / 2) for rest, other in hops.items()])
        parts += [hop * core[pair], hop.dot(field.simplify(0))]
    terms = SparsePauliOp.sum(parts).simplify(0).to_sparse_list()
    rows = sorted((sorted(zip(qubits, letters, strict=True)), weight.real) for letters, qubits, weight in terms)
    lines = [f"{w:.10f} [{' '.join(f'{p}{q}' for q, p in factors)}]" for factors, w in rows if abs(w) > NEGLIGIBLE]
    return " +\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("atoms", type=int, choices=range(2, 17, 2))
    parser.add_argument("spacing", type=float, nargs="?", default=1.0, help="in ångström")
    parser.add_argument("--fcidump", action="store_true")
    arguments = parser.parse_args()
    if arguments.fcidump:
        return print(fcidump(arguments.atoms, arguments.spacing))
    print(f"# {arguments.atoms} hydrogen atoms in a line, {arguments.spacing} ångström apart: STO-3G, Jordan-Wigner.")
    print(f"# In hartree. Made by: python benchmarks/hydrogen.py {arguments.atoms} {arguments.spacing}")
    print(chain(arguments.atoms, arguments.spacing))


if __name__ == "__main__":
    main()
