"""Groups of terms that keep the number of particles, and the check that an order without them does.

The terms that flip the same qubits and have the same parity of Ys commute. Their sum is the real or the imaginary part
of the matrix elements between states that differ on those qubits, so it commutes with any diagonal operator that the
whole Hamiltonian commutes with. Under the usual mappings, the number of particles of each spin is such an operator.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from qir._algebra.linear import linear_terms
from qir.grammar.hamiltonians._terms import Term
from qir.grammar.hamiltonians._weights import FunctionOfTime

GroupKey: TypeAlias = tuple[tuple[int, ...], int]

# Files round their coefficients, and leave out the smallest, so that a symmetry holds only to about this.
_NEARLY = 1e-4


def group_key(term: Term) -> GroupKey:
    flips = tuple([q for q, letter in _factors(term) if letter != "z"])
    return flips, term.letters.count("y") % 2


def groups(terms: Sequence[Term]) -> dict[GroupKey, list[Term]]:
    """Return the groups in the order of their first mention."""
    found: dict[GroupKey, list[Term]] = defaultdict(list)
    for term in terms:
        found[group_key(term)].append(term)
    return found


def in_good_order(found: dict[GroupKey, list[Term]]) -> list[list[Term]]:
    """Sort groups and terms so that neighbours differ on few qubits, and their ladders of CX mostly cancel."""
    return [sorted(found[key], key=lambda term: (term.letters.replace("z", ""), term.qubits)) for key in sorted(found)]


def may_change_particles(terms: Sequence[Term], keep_order: bool) -> bool:
    """Tell whether the sum keeps the number of qubits that are 1, while a product of its terms may not."""
    if not any("y" in term.letters for term in terms):
        return False
    flipping = {key: members for key, members in groups(terms).items() if key[0]}
    largest = max(abs(weight) for members in flipping.values() for term in members for _, weight in _parts(term))
    if not all(_keeps_particles(members, _NEARLY * largest) for members in flipping.values()):
        return False
    # It takes a term that anticommutes with one of a group's, and comes before that group is complete.
    begun: dict[tuple[int, str], set[int]] = defaultdict(set)  # The ids of those terms, by each of their factors.
    for term in terms:
        odd: set[int] = set()
        for q, letter in _factors(term):
            for other in "xyz".replace(letter, ""):
                odd ^= begun[q, other]
        if odd:
            return True
        group = flipping.get(group_key(term))
        for factor in _factors(term) if group or not keep_order else ():
            begun[factor].add(id(term))
        for done in group if keep_order and group and term is group[-1] else ():
            for factor in _factors(done):
                begun[factor].remove(id(done))
    return False


def _factors(term: Term) -> Iterable[tuple[int, str]]:
    return zip(term.qubits, term.letters, strict=True)


def _keeps_particles(group: list[Term], noise: float) -> bool:
    """Commuting with the Z of a qubit turns X there into Y, and Y into -X. Over the group, all that must cancel."""
    commutator: dict[tuple[object, tuple[int, ...], str], float] = defaultdict(float)
    for term in group:
        letters = term.letters
        for unknown, weight in _parts(term):
            for i, letter in enumerate(letters):
                if letter != "z":
                    other, sign = ("y", 1) if letter == "x" else ("x", -1)
                    commutator[unknown, term.qubits, letters[:i] + other + letters[i + 1 :]] += sign * weight
    return all(abs(weight) <= noise for weight in commutator.values())


def _parts(term: Term) -> list[tuple[object, float]]:
    """Return a coefficient as multiples of its unknowns, and of None for its plain number."""
    if isinstance(term.coefficient, float):
        return [(None, term.coefficient)]
    varies = isinstance(term.coefficient, FunctionOfTime)
    symbolic, number = linear_terms([term.coefficient.steady if varies else term.coefficient])
    return [(None, number), *symbolic, *(term.coefficient.functions if varies else ())]
