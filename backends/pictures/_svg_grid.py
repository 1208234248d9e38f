"""Where the rows, the cycles and the operations lie in the SVG timeline."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from statistics import median_low

from qir._ir.schedule import Schedule
from qir.backends._timeline import is_padding
from qir.backends._wires import Wires

ROW = 32
TOP = 76
_CELL = 38
_LONGEST_GAP = 4 * _CELL
_SLOT = 6
_MARK = 12


class Grid:
    """A typical gate fills a cell, and a long wait is cut short at each of `shortened`.

    A cycle begins at `x`. There its renamings and its operations that take no time stand side by side, and then the
    others start. `span` has the left and the right of each operation that is shown, by index.
    """

    def __init__(self, schedule: Schedule, shown: Sequence[int], wires: Wires, left: int) -> None:
        self.y = {q: TOP + ROW * row + ROW // 2 for row, q in enumerate(wires.stays)}
        self.left, self.bottom = left, TOP + ROW * len(self.y)
        operations = {index: schedule.operations[index] for index in shown}
        slot, queued, widths = {}, Counter[tuple[int, int]](), Counter[int]()
        for index, timed in operations.items():
            if not timed.duration:
                first = max((queued[timed.start, q] for q in timed.operation.qubits), default=0)
                slot[index] = first, first + (_CELL if timed.operation.control else _SLOT)  # A branch needs its label.
                for q in timed.operation.qubits:
                    queued[timed.start, q] = slot[index][1]
                widths[timed.start] = max(widths[timed.start], slot[index][1])
        times = {0, *(cycle for timed in operations.values() for cycle in (timed.start, timed.end))}
        self.last = max(times)
        marks = Counter((mark.cycle, mark.qubit) for mark in wires.marks if mark.cycle <= self.last)
        marked = Counter[int]()
        for (cycle, _), count in marks.items():
            marked[cycle] = max(marked[cycle], _MARK * count)
        durations = [t.duration for t in operations.values() if t.duration and not is_padding(t.operation)]
        self._lay_out(sorted(times.union(marked)), _CELL / median_low(durations or [1]), widths + marked)
        self._marks_from = {cycle: self.x[cycle] + widths[cycle] for cycle in marked}
        self.span = {
            index: (self.x[timed.start] + slot[index][0], self.x[timed.start] + slot[index][1])
            if index in slot
            else (self.starts[timed.start], self.x[timed.end])
            for index, timed in operations.items()
        }

    def _lay_out(self, times: Sequence[int], scale: float, widths: Counter[int]) -> None:
        self.x: dict[int, int] = {}
        self.starts: dict[int, int] = {}
        self.shortened: list[float] = []
        x, previous = self.left + 8.0, 0
        for cycle in times:
            width = (cycle - previous) * scale
            if width > _LONGEST_GAP:
                self.shortened.append(round(x) + _LONGEST_GAP / 2)
            x += min(width, _LONGEST_GAP)
            self.x[cycle], self.starts[cycle] = round(x), round(x) + widths[cycle]
            x, previous = x + widths[cycle], cycle
        self.right = round(x) + 8

    def mark_x(self, cycle: int, earlier: int) -> int:
        """Return the middle of a renaming, given how many its wire has already had in this cycle."""
        return self._marks_from[cycle] + _MARK * earlier + _MARK // 2
