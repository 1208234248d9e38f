"""The built-in families of devices."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterable, Iterator

from qir._hooks import Topology
from qir._ir.device import MOST_QUBITS, Device, Edge
from qir._ir.errors import QirError

LARGEST_COMPLETE = 1_000

Cell = tuple[int, int]  # row, column


def _line(size: str) -> Device:
    [count] = _numbers(size, "line:20")
    return _lattice(f"line:{count}", [(0, q) for q in range(count)])


def _grid(size: str) -> Device:
    rows, columns = _numbers(size, "grid:4x5")
    return _lattice(f"grid:{rows}x{columns}", itertools.product(range(rows), range(columns)))


def _ring(size: str) -> Device:
    [count] = _numbers(size, "ring:20")
    edges = list(itertools.pairwise(range(count))) + ([(0, count - 1)] if count > 2 else [])
    return Device(count, edges, name=f"ring:{count}", coordinates=_circle(count))


def _complete(size: str) -> Device:
    [count] = _numbers(size, "complete:20", LARGEST_COMPLETE)
    edges = itertools.combinations(range(count), 2)
    return Device(count, edges, name=f"complete:{count}", coordinates=_circle(count))


def _star(size: str) -> Device:
    [count] = _numbers(size, "star:20")
    edges = [(0, q) for q in range(1, count)]
    return Device(count, edges, name=f"star:{count}", coordinates=[(0.0, 0.0), *_circle(count - 1)])


def _heavy_hex(size: str) -> Device:
    """Return so many rows of so many qubits, or the smallest of IBM's shapes that holds N qubits, cut down to N."""
    if not size.strip().isdigit() and re.search("[xX×*,]", size):
        rows, columns = _numbers(size, "heavy-hex:8x16")
        if rows > 1 and columns < 4:
            raise QirError("the rows of a heavy-hex lattice need at least 4 qubits to be joined")
        return _lattice(f"heavy-hex:{rows}x{columns}", _bridged_rows(2 * rows - 1, columns, 3))
    [count] = _numbers(size, "heavy-hex:156")
    cells = next(cells for cells in _heavy_hex_shapes() if len(cells) >= count)
    return _lattice(f"heavy-hex:{count}", _nearest(cells, count))


def _heavy_hex_shapes() -> Iterator[list[Cell]]:
    """Yield ever larger lattices in the three styles of IBM's Heron r2, Eagle and Heron r1 chips."""
    for k in itertools.count(1):
        yield _bridged_rows(4 * k - 1, 4 * k, 3)
        loose_corners = {(0, 4 * k + 2), (4 * k, 0)}
        yield [cell for cell in _bridged_rows(4 * k + 1, 4 * k + 3, 0) if cell not in loose_corners]
        yield _bridged_rows(4 * k + 2, 4 * k + 3, 0)


def _bridged_rows(height: int, width: int, first_bridge: int) -> list[Cell]:
    """Return full rows in turn with rows of bridges, which are 4 apart and move by 2 from one row to the next."""
    cells = itertools.product(range(height), range(width))
    return [(r, c) for r, c in cells if r % 2 == 0 or c % 4 == (first_bridge + r - 1) % 4]


def _nearest(cells: list[Cell], count: int) -> list[Cell]:
    """Return the first cells that a breadth-first search from the corner reaches, which are connected."""
    reached, unseen = cells[:1], set(cells[1:])
    for r, c in reached:
        for cell in ((r - 1, c), (r, c - 1), (r, c + 1), (r + 1, c)):
            if cell in unseen:
                unseen.remove(cell)
                reached.append(cell)
    return reached[:count]


def _lattice(name: str, cells: Iterable[Cell]) -> Device:
    """Return a qubit for each cell, numbered row by row and coupled to the cells beside, above and below it."""
    number = {cell: q for q, cell in enumerate(sorted(cells))}
    edges: list[Edge] = []
    for (r, c), q in number.items():
        edges += [(q, number[cell]) for cell in ((r, c + 1), (r + 1, c)) if cell in number]
    return Device(len(number), edges, name=name, coordinates=[(float(c), float(r)) for r, c in number])


def _circle(count: int) -> list[tuple[float, float]]:
    """Return points round a circle, about one unit apart."""
    radius = max(1.0, count / math.tau)
    angles = (math.tau * q / count for q in range(count))
    return [(round(radius * math.sin(angle), 3) + 0.0, round(-radius * math.cos(angle), 3) + 0.0) for angle in angles]


def _numbers(size: str, example: str, most: int = MOST_QUBITS) -> list[int]:
    """Read a size of the same form as the example's."""
    family, _, form = example.partition(":")
    parts = [part.strip() for part in re.split("[xX×*,]", size)]
    if len(parts) != len(form.split("x")) or not all(part.isdecimal() for part in parts):
        what = "rows and columns" if "x" in form else "a number of qubits"
        found = f", not {size[:40]!r}" if size else ""
        raise QirError(f"the topology {family} needs {what} after the colon{found}", hint=f"for example, {example}")
    if not 1 <= math.prod(float(part) for part in parts) <= most:
        raise QirError(f"the topology {family} has 1 to {most} qubits, not {size[:40]}")
    return [int(float(part)) for part in parts]


TOPOLOGIES = [
    Topology("line", _line, description="line:N, a chain of N qubits"),
    Topology("ring", _ring, description="ring:N, a closed chain of N qubits"),
    Topology("grid", _grid, description="grid:RxC, R rows of C qubits, numbered row by row"),
    Topology("heavy-hex", _heavy_hex, description="heavy-hex:N or heavy-hex:RxC; 127, 133 and 156 are IBM's chips"),
    Topology("complete", _complete, description="complete:N, every pair of N qubits coupled"),
    Topology("star", _star, description="star:N, qubit 0 coupled to each of the others"),
]
