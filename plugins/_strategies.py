"""The searching strategies. Each imports its kernels only when it is run."""

from __future__ import annotations

from itertools import pairwise

from qir._ir.job import RoutingJob, Strategy
from qir._ir.route import Route


def _walk(job: RoutingJob) -> Route:
    import networkx as nx

    route = job.start()
    for block in job.order:
        if block.needs_edge:
            a, b = (route.layout[q] for q in block.qubits)
            for edge in pairwise(nx.shortest_path(job.graph, a, b)[:-1]):
                route.swap(*edge)
        route.run(block)
    return route.finish()


SEARCH_STRATEGIES = [Strategy("auto", _walk)]
