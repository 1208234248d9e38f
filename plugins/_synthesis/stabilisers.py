"""Take a stabiliser state apart: gather one stabiliser onto a site on the rim, retire that site, and go on.

Any Pauli that commutes with all the rows is a stabiliser, so the choice of generators does not matter. If rotations are
among the rows, it is a symmetry of theirs as well.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from qir._algebra.parities import extends
from qir._ir.synthesis import Pauli
from qir.plugins._synthesis.peeling import Shrinking, ways_up
from qir.plugins._synthesis.tableau import Move, Tableau, X, Z
from qir.plugins._synthesis.tuning import ROOTS_TRIED, STABILISERS_TRIED


class Gathering(NamedTuple):
    """A stabiliser, by its Pauli on each site, and the edges (parent, leaf) along which it goes to the root."""

    cost: int
    root: int
    letters: dict[int, int]
    edges: list[tuple[int, int]]


def undo_state(tableau: Tableau, region: Shrinking) -> list[Move]:
    """Return couplings after which the rows stabilise a product state."""
    moves: list[Move] = []
    while not all(map(tableau.known, region.neighbours)):
        best = None
        for root in region.rim(ROOTS_TRIED):
            for found in gatherings(tableau, region, root, STABILISERS_TRIED):
                best = found if best is None or found.cost < best.cost else best
                if best.cost <= 1:
                    break
            if best and best.cost <= 1:
                break
        assert best
        moves += gather(tableau, best)
        region.remove(best.root)
    return moves


def gatherings(tableau: Tableau, region: Shrinking, root: int, generators: int) -> Iterator[Gathering]:
    """Yield the stabilisers that reach least far from the root: all products of so many generators."""
    sites: list[int] = []
    basis: dict[int, tuple[int, int]] = {}
    products = [0]  # Two bits for each of `sites`, which are its Pauli.
    for site, _ in region.outward_from(root):
        for letter in X, Z:
            rest, pauli = tableau.clashes[site][letter], letter << 2 * len(sites)
            while known := basis.get(rest.bit_length()):
                rest, pauli = rest ^ known[0], pauli ^ known[1]
            if rest:
                basis[rest.bit_length()] = rest, pauli
                continue
            for product in [pauli ^ earlier for earlier in products]:
                products.append(product)
                letters = {s: own for i, s in enumerate([*sites, site]) if (own := product >> 2 * i & 3)}
                edges = region.tree_to(root, letters)
                yield Gathering(2 * len(edges) + 1 - len(letters), root, letters, edges)
            if len(products) >> generators:
                return
        sites.append(site)


def gather(tableau: Tableau, gathering: Gathering) -> list[Move]:
    """Apply the couplings that bring a stabiliser to its root. Each is the one of its kind that spreads rows least."""
    letters, moves = dict(gathering.letters), []
    for parent, leaf in gathering.edges:
        while leaf in letters:
            upper = letters.get(parent, 0)
            p, q = min(ways_up(upper, letters[leaf]), key=lambda option: _weight_after(tableau, parent, leaf, *option))
            tableau.couple(parent, leaf, p, q)
            moves.append((parent, leaf, p, q))
            if upper:
                del letters[leaf]
            else:
                letters[parent] = p
    return moves


def _weight_after(tableau: Tableau, a: int, b: int, p: int, q: int) -> int:
    here, there = tableau.clashes[a], tableau.clashes[b]
    return (here[p] | here[p % 3 + 1] ^ there[q]).bit_count() + (there[q] | there[q % 3 + 1] ^ here[p]).bit_count()


def light_generators(stabilisers: Sequence[Pauli], qubits: int) -> tuple[Pauli, ...]:
    """Return one generator for each qubit, the lightest that are at hand. A qubit that is not entangled has its own."""
    tableau = Tableau.of(stabilisers, range(qubits))
    known = {q: letter for q in range(qubits) if (letter := tableau.known(q))}
    generators = [Pauli((letter & 1) << q, (letter >> 1) << q) for q, letter in known.items()]
    others = ~sum(1 << q for q in known)
    basis: dict[int, int] = {}
    for x, z in sorted(
        ((x & others, z & others) for x, z in stabilisers), key=lambda row: (row[0] | row[1]).bit_count()
    ):
        if extends(basis, x | z << qubits):
            generators.append(Pauli(x, z))
    return tuple(generators)
