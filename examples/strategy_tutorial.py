"""A tutorial: write a routing strategy, give it an option, and make it a plugin.

Read it from top to bottom, and run it with `python examples/strategy_tutorial.py`.
"""

import itertools
from dataclasses import dataclass

import networkx as nx

import qir

# We need something to route: a ZZ rotation on every pair of eight qubits, on a line. All the gates commute, so a
# router may run them in any order.
pairs = list(itertools.combinations(range(8), 2))
circuit = qir.loads(f"qubit q[8]; for i, j in {pairs} {{ rzz(0.5) q[i], q[j] }}")
device = qir.device("line:8")


# Step 1: a router is a function from a job to a route.
#
# The job holds blocks (gates, or runs of gates on one pair) and the usable part of the device as a graph.
# `job.start()` gives a builder that keeps track of where each qubit is. A block that `needs_edge` can run once its
# two qubits are neighbours.
def bring_together(job: qir.RoutingJob, route: qir.RouteBuilder, block: qir.Block) -> None:
    here, *between, _ = nx.shortest_path(job.graph, *(route.layout[q] for q in block.qubits))
    for site in between:
        route.swap(here, site)
        here = site


def in_order(job: qir.RoutingJob) -> qir.Route:
    route = job.start()
    for block in job.order:
        if block.needs_edge:
            bring_together(job, route, block)
        route.run(block)
    return route.finish()


# That is enough to compile with. Every route is checked against the device and the order of the gates, so a
# mistake in a router gives an error and never a wrong circuit.
first = qir.compile(circuit, device, router=in_order)
print(f"in order: {first.swaps} SWAPs")


# Step 2: use what commutes.
#
# `route.ready` lists every block that may run now, so we can take the one whose qubits are nearest. Options are a
# dataclass with types and defaults; users' values are checked against it, and arrive as `job.options`.
@dataclass(frozen=True)
class NearestOptions:
    window: int = 100  # How many of the ready blocks to consider.

    def __post_init__(self) -> None:
        if self.window < 1:
            raise ValueError("window must be at least 1")


def nearest_first(job: qir.RoutingJob) -> qir.Route:
    distance = dict(nx.all_pairs_shortest_path_length(job.graph))
    route = job.start()

    def gap(block: qir.Block) -> int:
        return distance[route.layout[block.qubits[0]]][route.layout[block.qubits[1]]] if block.needs_edge else 0

    while ready := route.ready:
        block = min(ready[: job.options.window], key=gap)
        if block.needs_edge:
            bring_together(job, route, block)
        route.run(block)
    return route.finish()


nearest = qir.Strategy("nearest", router=nearest_first, options=NearestOptions, description="nearest gate first")
second = qir.compile(circuit, device, strategy=nearest)
print(f"nearest first: {second.swaps} SWAPs")


# Step 3: make it a plugin, so that it has a name wherever a strategy does.
#
# A plugin is a module or an object with hooks. `qir.register` adds one to this process. To reach the command line
# too, put the hook in a module, and name that module in your package's pyproject.toml, as examples/plugin does:
#
#     [project.entry-points.qir]
#     nearest = "my_module"
class Plugin:
    @qir.hookimpl
    def qir_strategies(self) -> list[qir.Strategy]:
        return [nearest]


plugin = Plugin()
qir.register(plugin, "tutorial")
narrow = qir.compile(circuit, device, strategy="nearest", options={"window": 3})
print(f"nearest of three: {narrow.swaps} SWAPs")

# Step 4: check it, and see how it stands beside the built-in strategies.
qir.verify(circuit, second)
for row in qir.compare(circuit, device, ["nearest", "greedy", "auto"], objective="swaps"):
    print(f"{row.strategy:>8}: {row.swaps} SWAPs, {row.cx_count} CX, depth {row.depth}")
qir.unregister(plugin)
