"""Undo a dense Clifford without a search: gather two rows of one qubit onto a site on the rim, retire it, and go on.

A row costs one coupling for each edge of its tree, and one more for each hole in it. So each step takes the qubit with
the fewest holes, and gathers its first row so as to fill the holes of the second. A random Clifford then takes about n²
couplings.
"""

from __future__ import annotations

from collections.abc import Mapping
from itertools import permutations

import numpy as np

from qir.plugins._synthesis import tuning
from qir.plugins._synthesis.frames import ROWS_PER_QUBIT
from qir.plugins._synthesis.peeling import Shrinking, ways_up
from qir.plugins._synthesis.tableau import Move, Tableau, bit_matrix

_PAIRS = np.array(list(permutations(range(ROWS_PER_QUBIT), 2)))


def undo_clifford(tableau: Tableau, region: Shrinking, anchors: Mapping[int, int]) -> tuple[list[Move], list[int]]:
    """Return the couplings, and the site on which each qubit ends. `anchors` says which qubit a site must get.

    Rows 3q to 3q + 2 are the X, Z and Y of qubit q.
    """
    count = len(region.neighbours)
    final, left, moves = [0] * count, list(range(count)), list[Move]()
    while left:
        choices = []
        for root in region.rim(tuning.ROOTS_TRIED):
            qubits = np.array([anchors[root]] if anchors else left)
            rows = (ROWS_PER_QUBIT * qubits[:, None, None] + _PAIRS).reshape(-1, 2)
            guesses = _costs(tableau, region, root, ROWS_PER_QUBIT * count)[rows] @ (1.0, tuning.SECOND_ROW)
            best = np.argsort(guesses, kind="stable")[: tuning.PAIRS_TRIED]
            choices += [
                (guess, root, pair) for guess, pair in zip(guesses[best].tolist(), rows[best].tolist(), strict=True)
            ]
        tried = [
            (_gathered(tableau, region, *choice[1:]), *choice[1:]) for choice in sorted(choices)[: tuning.PAIRS_TRIED]
        ]
        chosen, root, (row, _) = min(tried, key=lambda each: len(each[0]))
        for move in chosen:
            tableau.couple(*move)
        moves += chosen
        final[row // ROWS_PER_QUBIT] = root
        left.remove(row // ROWS_PER_QUBIT)
        region.remove(root)
    return moves, final


def _costs(tableau: Tableau, region: Shrinking, root: int, rows: int) -> np.ndarray:
    """Return what each row costs on one tree of shortest paths, plus one."""
    supports = {site: tableau.support(site) for site in region.neighbours}
    below = dict(supports)
    for site, parent in reversed(list(region.outward_from(root))):
        below[parent] |= below[site]
    trees, weights = (bit_matrix(list(masks.values()), rows).sum(axis=0, dtype=np.int64) for masks in (below, supports))
    return np.asarray(2 * trees - weights)


def _gathered(tableau: Tableau, region: Shrinking, root: int, rows: list[int]) -> list[Move]:
    first, second = ({site: tableau.letter(site, row) for site in region.neighbours} for row in rows)
    return _gather(first, second, region, root) + _gather(second, first, region, root)


def _gather(row: dict[int, int], other: dict[int, int], region: Shrinking, root: int) -> list[Move]:
    """Bring a row onto the root. Keep the other there if it is, and else leave it few holes and short branches."""
    support, moves = {site for site, letter in row.items() if letter}, []
    is_other_home = not any(letter for site, letter in other.items() if site != root)
    has_branch: set[int] = set()
    for parent, leaf in region.tree_to(root, support):
        while row[leaf]:
            best = None
            for p, q in ways_up(row[parent], row[leaf]):
                above = other[parent] ^ p * (other[leaf] not in (0, q))
                here = other[leaf] ^ q * (other[parent] not in (0, p))
                is_wanted = leaf in has_branch and not is_other_home
                flaws = 2 * (bool(here) != is_wanted) + (not above)
                if best is None or flaws < best[0]:
                    best = flaws, p, q, above, here
            assert best
            _, p, q, other[parent], other[leaf] = best
            row[parent], row[leaf] = (row[parent], 0) if row[parent] else (p, row[leaf])
            moves.append((parent, leaf, p, q))
        if other[leaf] or leaf in has_branch:
            has_branch.add(parent)
    return moves
