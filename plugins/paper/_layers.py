"""The paper's strategies on one layer of commuting gates, given as a graph, with no circuit around them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import attrs

from qir._ir.errors import unknown
from qir._ir.route import Layout
from qir.plugins.paper._chip import Problem, Solution
from qir.plugins.paper._exact import fewest_swaps
from qir.plugins.paper._graphs import checked_count, layer_problem
from qir.plugins.paper._strategies import MOST_REPETITIONS
from qir.plugins.paper._subgraph import route_by_subgraphs
from qir.plugins.paper._ties import Repetitions, break_ties

_MOST_LAYERS = 10_000
_OBJECTIVES = ("swaps", "depth")


@attrs.frozen(repr=False)
class Plan:
    """A routed layer. `initial_layout` maps the graph's nodes to the device's.

    Each of the `steps` is ("gate", a, b) or ("swap", a, b), where a and b are neighbours on the device.
    """

    initial_layout: Mapping[Any, Any]
    steps: tuple[tuple[str, Any, Any], ...]

    @property
    def swaps(self) -> int:
        return sum([step[0] == "swap" for step in self.steps])

    @property
    def depth(self) -> int:
        """The cycles that the steps take if each lasts one and starts as early as their order allows."""
        free: dict[Any, int] = {}
        for _, a, b in self.steps:
            free[a] = free[b] = max(free.get(a, 0), free.get(b, 0)) + 1
        return max(free.values(), default=0)

    def __repr__(self) -> str:
        return f"<Plan: {len(self.steps) - self.swaps} gates, {self.swaps} SWAPs, depth {self.depth}>"


def baseline(graph: Any, device: Any = None) -> Plan:
    """Colour the edges by Misra-Gries, start from a layout that fits the first colour, and pair each of the rest."""
    return _plan(graph, device, lambda problem, levels: break_ties(problem, levels).solution)


def greedy(
    graph: Any, device: Any = None, *, repetitions: int | None = None, seed: int = 0, objective: str = "swaps"
) -> Plan:
    """Return the best of `baseline` and many greedy colourings: 4N of them, for N nodes, unless told otherwise.

    The `objective` is "swaps" or "depth".
    """
    return _repeated(graph, device, False, repetitions, seed, objective)


def long_path(
    graph: Any, device: Any = None, *, repetitions: int | None = None, seed: int = 0, objective: str = "swaps"
) -> Plan:
    """As `greedy`, but each repetition first lays a long path of the graph along the device.

    >>> long_path([(0, 1), (1, 2), (2, 3), (0, 2)]).swaps
    1
    """
    return _repeated(graph, device, True, repetitions, seed, objective)


def subgraph(graph: Any, device: Any = None, *, seed: int = 0) -> Plan:
    """Run the gates of one large subgraph after another, with token swapping between their layouts."""
    seed = checked_count("the seed", seed)
    return _plan(graph, device, lambda problem, levels: route_by_subgraphs(problem, levels, seed))


def exact(graph: Any, device: Any = None) -> Plan:
    """Return a plan with the fewest SWAPs that there can be. A graph or device past the limit is refused at once.

    >>> exact([(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)]).swaps
    3
    """
    return _plan(graph, device, lambda problem, _: fewest_swaps(problem, [0] * len(problem.pairs)))


def forward_and_backward(plan: Plan, layers: int) -> Plan:
    """Repeat a plan for QAOA of greater depth. Every second layer is reversed, so it starts where the last ended."""
    count = checked_count("the number of layers", layers, _MOST_LAYERS)
    return Plan(plan.initial_layout, tuple(step for k in range(count) for step in plan.steps[:: -1 if k % 2 else 1]))


def _repeated(graph: Any, device: Any, with_path: bool, repetitions: int | None, seed: int, objective: str) -> Plan:
    if objective not in _OBJECTIVES:
        raise unknown("objective", objective, _OBJECTIVES)
    count = None if repetitions is None else checked_count("repetitions", repetitions, MOST_REPETITIONS)
    search = Repetitions(with_path, count, checked_count("the seed", seed), objective == "depth")
    return _plan(graph, device, lambda problem, levels: break_ties(problem, levels, search).solution)


def _plan(graph: Any, device: Any, solve: Callable[[Problem, list[list[int]]], Solution]) -> Plan:
    gates, (_, names), problem = layer_problem(graph, device)
    layout, moves = solve(problem, [list(range(len(gates.edges)))] if gates.edges else [])
    now, steps = Layout(layout), []
    for move in moves:
        if isinstance(move, int):
            a, b = gates.pairs[move]
            steps.append(("gate", names[now.site[a]], names[now.site[b]]))
        else:
            now.swap(*move)
            steps.append(("swap", names[move[0]], names[move[1]]))
    return Plan({node: names[start] for node, start in zip(gates.nodes, layout, strict=True)}, tuple(steps))
