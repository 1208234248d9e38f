"""What a strategy is given, and what it is made of."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import attrs

from qir._ir.blocks import Block, Priorities
from qir._ir.circuit import Operation
from qir._ir.device import Device, Edge
from qir._ir.errors import QirError, unknown
from qir._ir.latency import Latency
from qir._ir.library import SWAP
from qir._ir.objective import OBJECTIVE
from qir._ir.route import Route, RouteBuilder, with_free_blocks
from qir._ir.walks import depth_first, neighbour_lists

if TYPE_CHECKING:
    import networkx as nx

OBJECTIVES = tuple(OBJECTIVE)
EFFORTS = ("fast", "default", "high")
FEATURES = ("partial layout", "islands", "dynamic circuits", *OBJECTIVES)
Progress = Callable[[str, int, int], None]


def _names(names: Iterable[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


def _rounds(rounds: Iterable[Iterable[Block]]) -> tuple[tuple[Block, ...], ...]:
    return tuple(map(tuple, rounds))


@attrs.frozen
class Candidate:
    """A tie-break's proposal: the blocks that need an edge, in rounds, and perhaps the layout to start from."""

    rounds: tuple[tuple[Block, ...], ...] = attrs.field(converter=_rounds)
    layout: Sequence[int] | None = None


@attrs.frozen(kw_only=True, repr=False, eq=False)
class RoutingJob:
    """Some blocks to be routed on the usable part of a device.

    `blocks` are in source order. `sites` and `edges` are the physical qubits and couplers that may be used, with no
    direction. `pinned` maps logical qubits to the sites that they must start on. `options` is an instance of the
    strategy's options class. `measured` are the qubits that will be measured where they end.
    `fresh` are those whose state is known until their first block on a pair, which is then cheaper.
    `candidate` is the tie-break's proposal, if there is one.
    """

    blocks: tuple[Block, ...]
    num_qubits: int
    sites: tuple[int, ...]
    edges: tuple[Edge, ...]
    pinned: Mapping[int, int]
    device: Device
    objective: str
    effort: str
    seed: int
    measured: tuple[int, ...] = ()
    fresh: tuple[int, ...] = ()
    options: Any = None
    candidate: Candidate | None = None
    _priorities: Priorities
    _latency: Latency
    _progress: Progress | None = None

    @cached_property
    def graph(self) -> nx.Graph:
        """`sites` and `edges` as a networkx graph."""
        import networkx as nx

        graph: nx.Graph = nx.Graph()
        graph.add_nodes_from(self.sites)
        graph.add_edges_from(self.edges)
        return graph

    @cached_property
    def order(self) -> tuple[Block, ...]:
        """Every block, in an order that can be run: the candidate's, or else by falling priority."""
        if self.candidate is None:
            return tuple(sorted(self.blocks, key=self.priority, reverse=True))
        in_rounds = (block for blocks in self.candidate.rounds for block in blocks if block.needs_edge)
        return tuple(step for step in with_free_blocks(self.blocks, in_rounds) if isinstance(step, Block))

    def priority(self, block: Block) -> int:
        """Return a number that is higher for a block than for all its children. Only its order means anything."""
        return self._priorities.rank[block.index]

    def length(self, block: Block | None = None) -> int:
        """Return what a block, or else a SWAP, adds to the depth: cycles if latencies are given, otherwise CX."""
        if not self._latency.is_given:
            return block.cx if block else 3
        if block:
            return self._priorities.latency[block.index]
        return self._latency.of(Operation(SWAP, self.edges[0] if self.edges else (0, 0)))

    def merged_length(self, block: Block) -> int:
        """Return what a SWAP directly beside a block adds to the depth."""
        merges = not self._latency.table.keys() & {"swap", "2q"} and (
            self._latency.calibration or not self._latency.table
        )
        return self.length() * block.swap_cx // 3 if merges else self.length()

    def start(self, layout: Iterable[int] | None = None) -> RouteBuilder:
        """Begin a route from a layout; by default the candidate's, or else one on sites that lie together."""
        if layout is None and self.candidate and self.candidate.layout is not None:
            proposed = self.candidate.layout
            layout = proposed if all(proposed[q] == site for q, site in self.pinned.items()) else None
        return RouteBuilder(self.blocks, self._plain_layout() if layout is None else layout)

    def part(self, blocks: Iterable[Block], layout: Iterable[int] | None = None) -> RoutingJob:
        """Return the job of routing only these blocks, from a fixed layout if one is given."""
        pinned = self.pinned if layout is None else {q: int(site) for q, site in enumerate(layout)}
        in_order = tuple(sorted(blocks, key=lambda block: block.index))
        return attrs.evolve(self, blocks=in_order, pinned=pinned, fresh=(), candidate=None)

    def complete(self, layout: Iterable[int], steps: Iterable[Block | Edge]) -> Route:
        """Make a route from only the SWAPs and the blocks that need an edge; the other blocks are filled in."""
        return Route(tuple(map(int, layout)), with_free_blocks(self.blocks, steps))

    def report(self, activity: str, done: int, total: int) -> None:
        """Tell the user how far a long search has come."""
        if self._progress:
            self._progress(activity, done, total)

    def _plain_layout(self) -> list[int]:
        taken = set(self.pinned.values())
        start = [*sorted(taken), *self.sites]
        free = (site for site in depth_first(start, neighbour_lists(self.sites, self.edges)) if site not in taken)
        return [self.pinned[q] if q in self.pinned else next(free) for q in range(self.num_qubits)]


Router = Callable[[RoutingJob], Route]
TieBreak = Callable[[RoutingJob], Iterable[Candidate]]


@attrs.frozen
class Strategy:
    """A named way to route: a tie-break, a router, or both.

    A lone tie-break is routed by colour pairing; a lone router gets the ties open. `options` is an attrs class or a
    dataclass whose fields have types and defaults. `unsupported` lists what the strategy must be refused for:
    objectives, "partial layout", "islands" or "dynamic circuits".

    An `exclusive` strategy maps the circuit alone when it is named. One that is not, such as "auto", is ranked against
    routing on a path, synthesis, and every strategy and synthesiser that `joins_default`.
    """

    name: str
    router: Router | None = None
    tie_break: TieBreak | None = None
    options: type | None = attrs.field(default=None, kw_only=True)
    unsupported: tuple[str, ...] = attrs.field(default=(), converter=_names, kw_only=True)
    description: str = attrs.field(default="", kw_only=True)
    exclusive: bool = attrs.field(default=True, kw_only=True)
    joins_default: bool = attrs.field(default=False, kw_only=True)
    # Whether its routes may be laid on other qubits.
    _is_movable: bool = attrs.field(default=False, kw_only=True, alias="_is_movable")

    def __attrs_post_init__(self) -> None:
        if self.router is None and self.tie_break is None:
            raise QirError(f"the strategy {self.name} needs a router or a tie-break")
        kind = self.options
        if kind is not None and not (isinstance(kind, type) and (attrs.has(kind) or dataclasses.is_dataclass(kind))):
            raise QirError(
                f"the options of the strategy {self.name} must be a dataclass or an attrs class, not {kind!r}"
            )
        for feature in self.unsupported:
            if feature not in FEATURES:
                raise unknown("feature", feature, FEATURES)
