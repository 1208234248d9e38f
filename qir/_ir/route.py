"""A router's answer, and the tool to build one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TypeAlias

import attrs

from qir._ir.blocks import Block
from qir._ir.device import Edge
from qir._ir.errors import QirError

RouteStep: TypeAlias = Block | Edge


@attrs.frozen
class Route:
    """Where each logical qubit starts, then the blocks and the SWAPs (pairs of physical qubits) in order."""

    initial_layout: tuple[int, ...]
    steps: tuple[RouteStep, ...]

    @property
    def swaps(self) -> int:
        """How many SWAPs there are."""
        return sum([not isinstance(step, Block) for step in self.steps])

    @property
    def final_layout(self) -> tuple[int, ...]:
        layout = Layout(self.initial_layout)
        for step in self.steps:
            if not isinstance(step, Block):
                layout.swap(*step)
        return tuple(layout.site)


class Layout:
    """Which physical qubit holds each logical one, with the inverse kept in step."""

    def __init__(self, sites: Iterable[int]) -> None:
        self.site = list(sites)
        self.occupant = {site: qubit for qubit, site in enumerate(self.site)}

    def swap(self, a: int, b: int) -> None:
        leaving_a, leaving_b = self.occupant.pop(a, None), self.occupant.pop(b, None)
        if leaving_a is not None:
            self.site[leaving_a], self.occupant[b] = b, leaving_a
        if leaving_b is not None:
            self.site[leaving_b], self.occupant[a] = a, leaving_b


class Frontier:
    """Which of some blocks may run next."""

    def __init__(self, blocks: Iterable[Block]) -> None:
        self._groups: dict[int, dict[int, dict[int, Block]]] = {}
        for block in blocks:
            for wire, group in zip(block.wires, block.groups, strict=True):
                self._groups.setdefault(wire, {}).setdefault(group, {})[block.index] = block
        self._queue = {wire: sorted(groups, reverse=True) for wire, groups in self._groups.items()}
        self.ready: dict[int, Block] = {}
        for wire in self._queue:
            self._open(wire)

    def run(self, block: Block) -> list[Block]:
        """Finish a ready block, and return the blocks that this makes ready."""
        del self.ready[block.index]
        opened = []
        for wire, group in zip(block.wires, block.groups, strict=True):
            members = self._groups[wire][group]
            del members[block.index]
            if not members:
                self._queue[wire].pop()
                opened.append(wire)
        return [freed for wire in opened for freed in self._open(wire)]

    def _open(self, wire: int) -> list[Block]:
        queue, freed = self._queue, []
        for block in self._groups[wire][queue[wire][-1]].values() if queue[wire] else ():
            if block.index not in self.ready and block.groups == tuple([queue[w][-1] for w in block.wires]):
                self.ready[block.index] = block
                freed.append(block)
        return freed


class RouteBuilder:
    """A route under construction, from `RoutingJob.start`. It keeps the layout and the ready blocks up to date."""

    def __init__(self, blocks: Sequence[Block], layout: Iterable[int]) -> None:
        self._layout = Layout(int(site) for site in layout)
        self._initial = tuple(self._layout.site)
        self._frontier = Frontier(blocks)
        self._steps: list[RouteStep] = []

    @property
    def layout(self) -> Sequence[int]:
        """The physical qubit that holds each logical qubit now."""
        return self._layout.site

    @property
    def ready(self) -> list[Block]:
        """The blocks whose predecessors have all run, in source order."""
        return [block for _, block in sorted(self._frontier.ready.items())]

    def swap(self, a: int, b: int) -> None:
        """Exchange what two neighbouring physical qubits hold."""
        self._layout.swap(int(a), int(b))
        self._steps.append((int(a), int(b)))

    def run(self, block: Block) -> None:
        """Run a ready block where its qubits are now."""
        if not isinstance(block, Block):
            raise QirError(f"run takes one of the job's blocks, not {type(block).__name__}")
        if block.index not in self._frontier.ready:
            raise QirError(f"block {block.index} is not ready: it has run already, or one before it has not")
        self._frontier.run(block)
        self._steps.append(block)

    def extend(self, route: Route) -> None:
        """Append the route of a part, which must start from the present layout."""
        if list(route.initial_layout) != self._layout.site:
            raise QirError("the part's route does not start from the present layout")
        for step in route.steps:
            if isinstance(step, Block):
                self.run(step)
            else:
                self.swap(*step)

    def finish(self) -> Route:
        """Return the route."""
        return Route(self._initial, tuple(self._steps))


def with_free_blocks(blocks: Iterable[Block], steps: Iterable[RouteStep]) -> tuple[RouteStep, ...]:
    """Add the blocks that need no edge to a sequence of the others, each just before it is first waited for."""
    free = [block for block in blocks if not block.needs_edge]
    waiting: dict[int, list[tuple[int, Block]]] = defaultdict(list)
    for block in reversed(free):
        for i, wire in enumerate(block.wires):
            waiting[wire].append((block.groups[i], block))
    result: list[RouteStep] = []
    done: set[int] = set()

    def add(last: Block) -> None:
        stack = [last]
        while stack:
            block, height = stack[-1], len(stack)
            for i, wire in enumerate(block.wires):
                queue, group = waiting[wire], block.groups[i]
                while queue and queue[-1][0] < group:
                    earlier = queue.pop()[1]
                    if earlier.index in done:
                        continue
                    if len(earlier.wires) > 1:
                        stack.append(earlier)
                        break
                    done.add(earlier.index)
                    result.append(earlier)
                if len(stack) > height:
                    break
            else:
                done.add(block.index)
                result.append(stack.pop())

    for step in steps:
        if not isinstance(step, Block):
            result.append(step)
        elif result and not isinstance(result[-1], Block):
            # Nothing comes between a SWAP and the block after it: a gate with a free angle would stop them merging.
            swap = result.pop()
            add(step)
            result.insert(-1, swap)
        else:
            add(step)
    for block in free:
        if block.index not in done:
            result.append(block)
    return tuple(result)
