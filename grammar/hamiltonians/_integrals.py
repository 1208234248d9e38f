"""A molecule's integrals over real spin orbitals: the operator that they stand for, and its Hartree-Fock state."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import Any

from qir._ir.errors import Location, QirError
from qir.grammar.hamiltonians._fermions import MOST_PRODUCTS, FermionSum, Majoranas, product

_AGREEMENT = 1e-7  # In hartree: how far two copies of one integral may differ.
_MOST_TO_SEARCH = 200  # Orbitals. With more, the two-electron integrals of a molecule pass every limit.

_Pair = tuple[int, int]
_Entry = tuple[float, Location]


class Integrals:
    """Each integral once, with its place. Pairs of modes, and pairs of pairs, are in ascending order."""

    def __init__(self) -> None:
        self.constant: _Entry | None = None
        self.energies: dict[int, _Entry] = {}
        self.one_body: dict[_Pair, _Entry] = {}
        self.two_body: dict[tuple[_Pair, _Pair], _Entry] = {}

    def set(self, modes: Sequence[int], value: float, place: Location) -> None:
        """Note an orbital's energy, or an integral over two or four modes. A repeated one must agree."""
        pairs = sorted((min(pair), max(pair)) for pair in zip(modes[::2], modes[1::2], strict=False))
        table: dict[Any, _Entry] = (self.energies, self.one_body, self.two_body)[len(pairs)]
        key = modes[0] if not pairs else pairs[0] if len(pairs) == 1 else tuple(pairs)
        _check_agreement(table.setdefault(key, (value, place)), value)
        if len(table) > MOST_PRODUCTS:
            raise QirError("on qubits, these integrals make more terms than the limit")

    def set_constant(self, value: float, place: Location) -> None:
        if self.constant and self.constant[0]:
            _check_agreement(self.constant, value)
        else:
            self.constant = value, place


def _check_agreement(earlier: _Entry, value: float) -> None:
    if not math.isclose(earlier[0], value, rel_tol=_AGREEMENT, abs_tol=_AGREEMENT):
        hint = "the integrals must be (pq|rs) in chemists' notation, over real orbitals"
        raise QirError(f"line {earlier[1].line} gives this integral another value, {earlier[0]}", hint=hint)


def add_integrals(integrals: Integrals, fermions: FermionSum) -> None:
    """Add Σ h(pq) E(pq) + ½ Σ (pq|rs) (E(pq) E(rs) - δ(qr) E(ps)), where E(pq) moves an electron from q to p."""
    fermions.has_no_order = True
    place = Location()

    def add_hops(value: float, p: int, q: int) -> None:
        for majoranas, factor in _hops(p, q):
            fermions.add(value * factor, majoranas, place)

    try:
        if integrals.constant:
            value, place = integrals.constant
            fermions.add(value, (), place)
        for pair, entry in sorted(integrals.one_body.items()):
            value, place = entry
            add_hops(value, *pair)
        for (one, other), entry in sorted(integrals.two_body.items()):
            value, place = entry
            for left, left_factor in _hops(*one):
                for right, right_factor in _hops(*other):
                    if len(set(left).intersection(right)) != 1:  # Those that anticommute cancel.
                        majoranas, sign = product(left, right)
                        factor = sign * left_factor * right_factor / (2 if one == other else 1)
                        fermions.add(value * factor, majoranas, place)
            orders = {(*a[::i], *b[::j]) for a, b in ((one, other), (other, one)) for i in (1, -1) for j in (1, -1)}
            for p, q, r, s in sorted(orders):
                if q == r and p <= s:
                    add_hops(-value / 2, p, s)
    except QirError as error:
        raise QirError(error.message, place) from None


def _hops(p: int, q: int) -> tuple[tuple[Majoranas, complex], ...]:
    """Return E(pq) + E(qp) for p < q, and E(pp) for p = q."""
    if p == q:
        return ((), 0.5), ((2 * p, 2 * p + 1), 0.5j)
    return ((2 * p, 2 * q + 1), 0.5j), ((2 * p + 1, 2 * q), -0.5j)


def filled_modes(integrals: Integrals, orbitals: int, electrons: _Pair, is_sorted_by_symmetry: bool) -> list[int]:
    """Return the modes of the Hartree-Fock state.

    PySCF lists orbitals by energy, so the first are filled. Psi4 and Molpro list them by symmetry, and need not give
    their energies. There the state is the determinant of lowest energy that exchanges of two orbitals lead to.
    """

    def filled(ranking: Sequence[int], spins: Sequence[int] = (0, 1)) -> list[int]:
        return [2 * p + spin for spin in spins for p in ranking[: electrons[spin]]]

    def ranked(energy: dict[Any, _Entry], keys: Sequence[Any]) -> list[int]:
        return sorted(range(orbitals), key=lambda p: energy.get(keys[p], (0.0,))[0])

    if len(integrals.energies) == 2 * orbitals:
        return [m for s in (0, 1) for m in filled(ranked(integrals.energies, range(s, 2 * orbitals, 2)), [s])]
    if not is_sorted_by_symmetry or orbitals > _MOST_TO_SEARCH:
        return filled(range(orbitals))
    import numpy as np

    # A determinant with the occupations n has the energy n·matrix·n.
    entries: dict[_Pair, float] = defaultdict(float, {k: v for k, (v, _) in integrals.one_body.items() if k[0] == k[1]})
    for ((p, q), (r, s)), (value, _) in integrals.two_body.items():
        if p == q != r == s:
            entries[p, r] += value
        elif p == r != q == s:
            entries[p, q] -= value
    matrix = np.zeros((2 * orbitals, 2 * orbitals))
    for pair, value in entries.items():
        matrix[pair] = value

    def energy(ranking: Sequence[int]) -> float:
        modes = sorted(filled(ranking))
        return float(matrix[np.ix_(modes, modes)].sum())

    def descended(ranking: list[int]) -> list[int]:
        exchanges = [(i, j) for i, j in combinations(range(orbitals), 2) if any(i < n <= j for n in electrons)]
        while True:
            best = min((_exchanged(ranking, *pair) for pair in exchanges), key=energy, default=ranking)
            if not energy(best) < energy(ranking) - _AGREEMENT:
                return ranking
            ranking = best

    with np.errstate(all="ignore"):
        starts = list(range(orbitals)), ranked(integrals.one_body, [(2 * p, 2 * p) for p in range(orbitals)])
        return filled(min(map(descended, starts), key=energy))


def _exchanged(ranking: list[int], i: int, j: int) -> list[int]:
    changed = list(ranking)
    changed[i], changed[j] = ranking[j], ranking[i]
    return changed
