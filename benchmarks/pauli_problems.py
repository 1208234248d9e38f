"""Generated problems that are made of Pauli rotations. Fermions are mapped by Jordan and Wigner's rule."""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator
from itertools import combinations, product
from typing import NamedTuple

import networkx as nx
from circuits import GRID, HEAVY_HEX

import qir

Factors = dict[int, str]


class Problem(NamedTuple):
    family: str
    name: str
    terms: list[tuple[float, Factors]]
    device: str
    steps: int = 1

    @property
    def width(self) -> int:
        return 1 + max(max(factors) for _, factors in self.terms)

    @property
    def keeps_order(self) -> bool:
        return self.family == "ansatz"

    def text(self) -> str:
        """Write the terms as OpenFermion does."""
        rows = ((weight, " ".join(f"{factors[q]}{q}" for q in sorted(factors))) for weight, factors in self.terms)
        return " +\n".join(f"{weight} [{factors}]" for weight, factors in rows)


def weighted(terms: Iterable[Factors], seed: int) -> list[tuple[float, Factors]]:
    """Give each distinct term a random coefficient, so that none is a Clifford gate or cancels another."""
    rng, distinct = random.Random(seed), dict.fromkeys(tuple(sorted(factors.items())) for factors in terms)
    return [(round(rng.uniform(0.01, 0.3), 6), dict(factors)) for factors in distinct]


def excitation(modes: Iterable[int], labels: Iterable[str]) -> list[Factors]:
    """Put each label on two or four modes, with Z between the first two and between the last two."""
    ends = sorted(modes)
    string = {q: "Z" for low, high in zip(ends[::2], ends[1::2], strict=True) for q in range(low + 1, high)}
    return [string | dict(zip(ends, label, strict=True)) for label in labels]


def uccsd(modes: int, electrons: int) -> Iterator[Factors]:
    """Even modes have one spin and odd modes the other, and an excitation keeps the spin."""
    for rank in 1, 2:
        labels = ["".join(label) for label in product("XY", repeat=2 * rank) if label.count("Y") % 2]
        for full, empty in product(combinations(range(electrons), rank), combinations(range(electrons, modes), rank)):
            if sum(q % 2 for q in full) == sum(q % 2 for q in empty):
                yield from excitation(full + empty, labels)


def molecule(modes: int, terms: int, seed: int) -> list[Factors]:
    """Return the number terms, then random hops and double excitations, in the mixture that a molecule has them."""
    found = [dict.fromkeys(qubits, "Z") for count in (1, 2) for qubits in combinations(range(modes), count)]
    choices = [*combinations(range(modes), 2), *combinations(range(modes), 4)]
    random.Random(seed).shuffle(choices)
    for chosen in (chosen for chosen in choices if sum(chosen) % 2 == 0):
        if len(found) >= terms:
            break
        if len(chosen) == 4:
            found += excitation(chosen, ["XXYY", "YYXX", "XYYX", "YXXY"])
            continue
        for hop in excitation(chosen, ["XX", "YY"]):
            others = (q for q in range(modes) if q not in chosen)
            found += [hop, *({k: p for k, p in (hop | {q: "Z"}).items() if k != q or q not in hop} for q in others)]
    return found[:terms]


def hubbard(rows: int, columns: int) -> Iterator[Factors]:
    """The modes of one spin come first, and run through the lattice like a snake."""
    sites = rows * columns
    mode = {(r, c): r * columns + (columns - 1 - c if r % 2 else c) for r in range(rows) for c in range(columns)}
    for (one, other), spin in product(nx.grid_2d_graph(rows, columns).edges, (0, sites)):
        yield from excitation((mode[one] + spin, mode[other] + spin), ["XX", "YY"])
    for q in range(sites):
        yield from ({q: "Z"}, {q + sites: "Z"}, {q: "Z", q + sites: "Z"})


def bosons(sites: int) -> Iterator[Factors]:
    """A ring of sites with four levels each, in binary. A hop is a product of two sites' ladder operators."""
    even, odd = ["XI", "XZ", "XX", "YY"], ["YI", "YZ", "YX", "XY"]
    for site in range(sites):
        qubits = (2 * site, 2 * site + 1, 2 * ((site + 1) % sites), 2 * ((site + 1) % sites) + 1)
        labels = [one + other for kind in (even, odd) for one, other in product(kind, repeat=2)]
        for label in [*labels, "ZIII", "IZII", "ZZII"]:
            yield {q: letter for q, letter in zip(qubits, label, strict=True) if letter != "I"}


def labs(bits: int) -> Iterator[Factors]:
    """The squared autocorrelations of a binary sequence."""
    for shift in range(1, bits):
        for i, j in combinations(range(bits - shift), 2):
            yield dict.fromkeys({i, i + shift} ^ {j, j + shift}, "Z")


def three_sat(variables: int, clauses: int, seed: int) -> Iterator[Factors]:
    rng = random.Random(seed)
    for _ in range(clauses):
        clause = rng.sample(range(variables), 3)
        yield from (dict.fromkeys(qubits, "Z") for count in (1, 2, 3) for qubits in combinations(clause, count))


def hydrogen_chain(atoms: int) -> list[tuple[float, Factors]]:
    """A real molecule: hydrogen atoms in a row, in a minimal basis."""
    from hydrogen import chain

    rows = qir.hamiltonian(chain(atoms)).to_sparse_list()
    return [(weight, dict(zip(qubits, letters, strict=True))) for letters, qubits, weight in rows if qubits]


def generated(seed: int) -> Iterator[Problem]:
    rows: list[tuple[str, str, Iterable[Factors], str]] = [
        ("ansatz", "UCCSD, 8 modes", uccsd(8, 4), "line:8"),
        ("ansatz", "UCCSD, 10 modes", uccsd(10, 4), HEAVY_HEX),
        ("ansatz", "UCCSD, 12 modes", uccsd(12, 4), GRID),
        ("lattice", "Hubbard 2x4", hubbard(2, 4), HEAVY_HEX),
        ("lattice", "Hubbard 4x5", hubbard(4, 5), GRID),
        ("lattice", "bosons, 12 sites", bosons(12), HEAVY_HEX),
        ("hubo", "LABS 14", labs(14), HEAVY_HEX),
        ("hubo", "LABS 18", labs(18), GRID),
        ("hubo", "3-SAT, 30 variables", three_sat(30, 45, seed), HEAVY_HEX),
    ]
    yield from (Problem(family, name, weighted(terms, seed), device) for family, name, terms, device in rows)
    for atoms, device in (4, GRID), (6, HEAVY_HEX), (8, HEAVY_HEX):
        yield Problem("molecule", f"H{atoms}", hydrogen_chain(atoms), device)
