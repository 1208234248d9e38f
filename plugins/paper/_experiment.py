"""The paper's experiments: one QAOA cost layer of random 3-regular graphs, on a line with no spare qubit."""

from __future__ import annotations

import statistics
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from qir._executors import completed
from qir._ir.job import Progress
from qir._ir.schedule import Schedule
from qir.plugins.generators import cost_layer, random_regular
from qir.plugins.paper._interaction import cuthill_mckee_estimate
from qir.plugins.paper._layers import baseline, exact, greedy, long_path

TABLE, SCALING = "table", "scaling"
DEGREE = 3
# Table II of the paper: the mean and the standard deviation of the SWAPs.
PUBLISHED = {
    "exact": {4: (3, 0), 6: (5.11, 0.32), 8: (7.5, 1.09)},
    "greedy": {4: (3, 0), 6: (5.96, 0.58), 8: (9.53, 1.29), 10: (14.51, 1.80), 12: (21.51, 3.04)},
    "long-path": {4: (3, 0), 6: (6.11, 0.33), 8: (9.19, 1.17), 10: (12.44, 1.94), 12: (17.45, 2.79)},
}
_TABLE_REPETITIONS = 500
_GRAPHS_PER_TASK = 50

Compile = Callable[..., Schedule]
# SWAPs and depth. The table and the estimate have no depth.
Outcome = tuple[float, int | None]


class Series(NamedTuple):
    """One method on some random graphs of one size. Every method meets the same graphs in the same order."""

    experiment: str
    qubits: int
    method: str
    instances: int


class _Sample(NamedTuple):
    series: Series
    seeds: tuple[int, ...]
    weight: int = 1  # how many instances each seed stands for


def table_series(instances: int, largest_exact: int) -> list[Series]:
    return [
        Series(TABLE, qubits, method, instances)
        for qubits in PUBLISHED["greedy"]
        for method in PUBLISHED
        if method != "exact" or qubits <= largest_exact
    ]


def scaling_series(sizes: Sequence[int], instances: int, default_instances: int) -> list[Series]:
    counts = dict.fromkeys(("baseline", "greedy", "long-path", "estimate"), instances) | {"default": default_instances}
    return [Series(SCALING, qubits, method, count) for qubits in sizes for method, count in counts.items() if count]


def measure(
    wanted: Sequence[Series], seed: int, compile: Compile, executor: Executor, progress: Progress | None
) -> list[dict[str, Any]]:
    """Return a row of statistics for each series. They do not depend on the order in which the tasks finish."""
    outcomes: dict[Series, list[Outcome]] = defaultdict(list)
    done, total = 0, sum(series.instances for series in wanted)
    tasks = (task for series in wanted for task in _tasks(series, seed))
    for task, found in completed(executor, partial(_run, compile), tasks):
        outcomes[task.series] += found * task.weight
        done += len(found) * task.weight
        if progress:
            progress("instances", done, total)
    return [_row(series, outcomes[series]) for series in wanted]


def instance_seeds(qubits: int, count: int, seed: int) -> list[int]:
    return np.random.PCG64((seed, qubits)).random_raw(count).tolist()


def _tasks(series: Series, seed: int) -> Iterator[_Sample]:
    seeds = instance_seeds(series.qubits, series.instances, seed)
    if series.method == "exact":
        yield from (_Sample(series, (same[0],), len(same)) for same in _isomorphic(series.qubits, seeds))
    else:
        size = 1 if series.method == "default" else _GRAPHS_PER_TASK
        yield from (_Sample(series, tuple(seeds[i : i + size])) for i in range(0, len(seeds), size))


def _isomorphic(qubits: int, seeds: list[int]) -> list[list[int]]:
    """Sort the seeds by the shape of their graphs. There are few shapes, and each has one optimum."""
    shapes: dict[nx.Graph, list[int]] = {}
    for seed in seeds:
        graph = random_regular(qubits, DEGREE, seed=seed)
        shape = next((known for known in shapes if nx.is_isomorphic(graph, known)), graph)
        shapes.setdefault(shape, []).append(seed)
    return list(shapes.values())


def _run(compile: Compile, task: _Sample) -> list[Outcome]:
    return [_outcome(compile, task.series, seed) for seed in task.seeds]


def _outcome(compile: Compile, series: Series, seed: int) -> Outcome:
    graph = random_regular(series.qubits, DEGREE, seed=seed)
    if series.method == "estimate":
        return cuthill_mckee_estimate(graph), None
    if series.method == "exact":
        return exact(graph).swaps, None
    if series.method == "default":
        schedule = compile(cost_layer(graph), f"line:{series.qubits}")
        return schedule.swaps, schedule.depth
    if series.method == "baseline":
        plan = baseline(graph)
        return plan.swaps, plan.depth
    repeated = partial(greedy if series.method == "greedy" else long_path, graph, seed=seed)
    if series.experiment == TABLE:
        return repeated(repetitions=_TABLE_REPETITIONS).swaps, None
    # Each of the paper's figures takes the lowest value over the repetitions.
    return repeated().swaps, repeated(objective="depth").depth


def _row(series: Series, outcomes: list[Outcome]) -> dict[str, Any]:
    swaps, swaps_sd = _spread([swaps for swaps, _ in outcomes])
    row = {**series._asdict(), "swaps": swaps, "swaps_sd": swaps_sd}
    if series.experiment == TABLE:
        published, published_sd = PUBLISHED[series.method].get(series.qubits, (None, None))
        return row | {"paper_swaps": published, "paper_swaps_sd": published_sd}
    depths = [depth for _, depth in outcomes if depth is not None]
    depth, depth_sd = _spread(depths) if depths else (None, None)
    return row | {"gates": round(swaps + DEGREE * series.qubits // 2, 3), "depth": depth, "depth_sd": depth_sd}


def _spread(values: Sequence[float]) -> tuple[float, float]:
    """Return the mean and the standard deviation. `statistics` adds exactly, so the order does not matter."""
    return round(statistics.fmean(values), 3), round(statistics.pstdev(values), 3)
