"""Share terms out among few layers, in each of which no two blocks have a qubit in common."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import count

from qir.grammar.hamiltonians._terms import Term

_Block = tuple[int, ...]


def layers(groups: Iterable[Sequence[Term]]) -> list[list[Term]]:
    """Return the terms on one qubit, then the layers. A block is all the groups on the same qubits.

    For pairs this is an edge colouring. On a chain, a grid, a heavy-hex lattice or any other bipartite graph, it has
    as many colours as one qubit has neighbours, which is the least possible.
    """
    blocks: dict[_Block, list[Term]] = defaultdict(list)
    for group in groups:
        blocks[tuple(sorted({q for term in group for q in term.qubits}))] += group
    ordered = sorted(blocks, key=lambda block: (len(block), block))
    coloured: dict[int, dict[int, _Block]] = defaultdict(dict)  # For each qubit, its block of each colour.
    for block in (block for block in ordered if len(block) > 1):
        if len(block) == 2:
            _make_room(block, coloured)
        colour = _first_free(block, coloured)
        for q in block:
            coloured[q][colour] = block
    colour_of = {block: colour for on_qubit in coloured.values() for colour, block in on_qubit.items()}
    found: list[list[Term]] = [[] for _ in range(2 + max(colour_of.values(), default=-1))]
    for block in ordered:
        found[1 + colour_of.get(block, -1)] += blocks[block]
    return found


def _first_free(qubits: _Block, coloured: dict[int, dict[int, _Block]]) -> int:
    return next(colour for colour in count() if not any(colour in coloured[q] for q in qubits))


def _make_room(pair: _Block, coloured: dict[int, dict[int, _Block]]) -> None:
    """Free the first qubit's lowest colour at the second, by exchanging two colours along the path that has them."""
    ours, theirs = (_first_free((q,), coloured) for q in pair)
    if _first_free(pair, coloured) == max(ours, theirs):
        return
    path, at, colour = [], pair[1], ours
    while colour in coloured[at]:
        path.append((coloured[at][colour], colour))
        at, colour = sum(coloured[at][colour]) - at, ours + theirs - colour
    if at == pair[0]:  # The cycle is odd.
        return
    for edge, colour in path:
        for q in edge:
            del coloured[q][colour]
    for edge, colour in path:
        for q in edge:
            coloured[q][ours + theirs - colour] = edge
