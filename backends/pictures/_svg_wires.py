"""Draw the wires of the SVG timeline, and the marks where they are renamed."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator

from qir._ir.provenance import SPARE
from qir.backends._labels import markup_safe
from qir.backends._wires import Mark, Wires
from qir.backends.pictures._colours import INK, colour_of
from qir.backends.pictures._svg_grid import Grid
from qir.backends.pictures._wording import Wording


def trails(wires: Wires, grid: Grid) -> Iterator[str]:
    """Yield one path for each logical qubit, in as many pieces as it needs."""
    pieces: dict[int, list[tuple[int, int, str]]] = defaultdict(list)
    for start, end, qubits, logicals in wires.crossings:
        if end <= grid.last:
            left, right = min(grid.starts[start], grid.x[end]), grid.x[end]
            middle = (left + right) / 2
            for logical, (here, there) in zip(logicals, (qubits, qubits[::-1]), strict=True):
                y1, y2 = grid.y[here], grid.y[there]
                pieces[logical].append((left, right, f"M{left} {y1}C{middle} {y1} {middle} {y2} {right} {y2}"))
    turns: dict[int, list[tuple[Mark, int]]] = defaultdict(list)
    for mark, x in reversed(list(_placed(wires, grid))):
        turns[mark.qubit].append((mark, x))
    for q, stays in wires.stays.items():
        left = grid.left
        for stay, following in zip(stays, [*stays[1:], None], strict=True):
            change = following and (stay.end, q, stay.logical, following.logical)
            if following is None or following.start > grid.last:
                right = resumed = grid.right if following is None else grid.starts.get(stay.end, grid.right)
            elif turns[q] and turns[q][-1][0][:4] == change:
                right = resumed = turns[q].pop()[1]
            else:
                resumed = grid.x[following.start]
                right = min(grid.starts[stay.end], resumed)
            pieces[stay.logical].append((left, right, f"M{left} {grid.y[q]}H{right}"))
            if following is None or following.start > grid.last:
                break
            left = resumed
    for logical, parts in sorted(pieces.items()):
        style = 'stroke-width="1.2"' if logical == SPARE else f'data-logical="{logical}"' if logical >= 0 else ""
        yield f'<path d="{"".join(part for _, _, part in sorted(parts))}" stroke="{colour_of(logical)}" {style}/>'


def marks(wires: Wires, grid: Grid, wording: Wording) -> Iterator[str]:
    """Yield a diamond for each renaming, with the old name's colour on its left and the new one's on its right."""
    for mark, x in _placed(wires, grid):
        tooltip = wording.renaming(mark) + (
            f", by the swap at {mark.location}" if mark.location.line else f", {mark.cause}"
        )
        halves = (
            f'<path d="M{x} {grid.y[mark.qubit] - 7}l{side} 7 {-side} 7" fill="{colour_of(logical)}"/>'
            for logical, side in ((mark.old, -6), (mark.new, 6))
        )
        yield f'<g class="renaming" stroke="{INK}"><title>{markup_safe(tooltip)}</title>{"".join(halves)}</g>'


def _placed(wires: Wires, grid: Grid) -> Iterator[tuple[Mark, int]]:
    earlier = Counter[tuple[int, int]]()
    for mark in wires.marks:
        if mark.cycle <= grid.last:
            yield mark, grid.mark_x(mark.cycle, earlier[mark.cycle, mark.qubit])
            earlier[mark.cycle, mark.qubit] += 1
