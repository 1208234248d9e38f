"""Run a line of wires on a path that is too short for it, with some wires on sites beside the path.

A wire beside the path trades sites with the one before it whenever it needs the one after it. Such a SWAP mostly
follows two CX on its own pair, which it turns into one. So a wave pays two CX more for each side step.
"""

from __future__ import annotations

from collections.abc import Sequence

import attrs

from qir._ir.circuit import Operation
from qir.passes.mapping.paths._gate_list import GateList


@attrs.define(eq=False)
class _Fork:
    """Wire `first` belongs on the path, and the next one beside it. Their latest gates wait for a SWAP to join them."""

    first: int
    is_swapped: bool = False
    cx: list[tuple[int, int]] = attrs.Factory(list)  # On sites.
    others: list[tuple[Operation, int, int]] = attrs.Factory(list)  # On wires, and after the CX.


class OnSideSteps(GateList):
    """Takes gates on the wires 0, 1, 2 … of a line, and holds them on `sites`."""

    def __init__(self, sites: Sequence[int], path: Sequence[int]) -> None:
        super().__init__()
        self._sites, on_path = list(sites), set(path)
        forks = [_Fork(wire - 1) for wire, site in enumerate(sites) if site not in on_path]
        self._fork_of = {wire: fork for fork in forks for wire in (fork.first, fork.first + 1)}

    def add_cx(self, control: int, target: int) -> None:
        fork = self._fork_of.get(control)
        if fork and fork is self._fork_of.get(target):
            if fork.others:
                self._release(fork, fork.is_swapped)
            fork.cx.append((self._sites[control], self._sites[target]))
            return
        for wire in (control, target):
            if fork := self._fork_of.get(wire):
                self._release(fork, wire != fork.first)
        super().add_cx(self._sites[control], self._sites[target])

    def add_one(self, op: Operation, site: int, axis: int) -> None:
        if fork := self._fork_of.get(site):
            fork.others.append((op, site, axis))
        else:
            super().add_one(op, self._sites[site], axis)

    def straighten(self) -> None:
        """Bring each wire back to its own site."""
        for fork in self._fork_of.values():
            self._release(fork, False)

    def _release(self, fork: _Fork, is_swapped: bool) -> None:
        if is_swapped != fork.is_swapped:
            a, b = self._sites[fork.first : fork.first + 2]
            self._sites[fork.first : fork.first + 2], fork.is_swapped = (b, a), is_swapped
            pair = fork.cx[-1] if fork.cx else (a, b)
            for cx in (pair, pair[::-1], pair):
                fork.cx[-1:] = [] if fork.cx[-1:] == [cx] else [*fork.cx[-1:], cx]
        for control, target in fork.cx:
            super().add_cx(control, target)
        for op, wire, axis in fork.others:
            super().add_one(op, self._sites[wire], axis)
        fork.cx, fork.others = [], []
