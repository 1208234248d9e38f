"""The strategies on whole circuits and real devices."""

import random

import networkx as nx
import pytest
from checks import assert_equivalent, assert_fits

import qir
from qir.plugins.generators import cost_layer, qaoa, random_regular

HEURISTICS = ["pairing", "baseline", "greedy", "long-path", "subgraph"]
STRATEGIES = [*HEURISTICS, "exact"]


def random_circuit(rng, width):
    lines = [f"qubit q[{width}]", "bit c[2]"]
    for _ in range(14):
        a, b = (f"q[{q}]" for q in rng.sample(range(width), 2))
        wide = [f"rzz(0.4) {a}, {b}"] * 4 + [f"cx {a}, {b}"] * 2 + [f"if (c[0]) {{ cx {a}, {b} }}"]
        lines.append(rng.choice([*wide, f"h {a}", f"t {a}", f"measure {a} -> c[0]", f"barrier {a}, {b}"]))
    return qir.loads("\n".join(lines))


def random_device(rng, size):
    order = rng.sample(range(size), size)
    shape = rng.choice(["line", "star", "tree", "cyclic"])
    edges = [(order[i], order[{"line": i - 1, "star": 0}.get(shape, rng.randrange(i))]) for i in range(1, size)]
    return qir.Device(size, edges + [tuple(rng.sample(order, 2)) for _ in range(2 * (shape == "cyclic"))])


def compiled(circuit, device, **choices):
    schedule = qir.compile(circuit, device, **choices)
    assert_fits(schedule)
    assert_equivalent(schedule, circuit)
    return schedule


@pytest.mark.parametrize("seed", range(40))
def test_any_circuit_is_routed_on_any_device_and_exact_is_never_beaten(seed):
    rng = random.Random(seed)
    width = rng.randint(3, 5)
    circuit, device = random_circuit(rng, width), random_device(rng, width + rng.randint(0, 2))
    count = rng.choice([0, 0, 1, 2, width])
    pins = dict(zip(rng.sample(range(width), count), rng.sample(range(device.num_qubits), count), strict=True))
    schedules = [compiled(circuit, device, strategy=name, initial_layout=pins, seed=seed) for name in STRATEGIES]
    assert all(s.initial_layout[q] == site for s in schedules for q, site in pins.items())
    assert schedules[-1].swaps_bound <= schedules[-1].swaps == min(s.swaps for s in schedules)


@pytest.mark.parametrize("tie_break", ["baseline", "greedy", "long-path", "subgraph"])
@pytest.mark.parametrize("router", ["pairing", "subgraph", "exact", "beam"])
def test_the_halves_combine(tie_break, router):
    circuit = random_circuit(random.Random(1), 5)
    schedule = compiled(circuit, "ring:6", tie_break=tie_break, router=router, effort="fast")
    assert set(schedule.strategy.split("+")) == {tie_break, router}


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(
    ("graph", "edges", "swaps"),
    [
        # Two triangles, each on its own line of three.
        ([(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5)], [(0, 2), (2, 4), (1, 3), (3, 5)], 2),
        # One triangle, and idle qubits that must sit on the other islands.
        (nx.disjoint_union(nx.cycle_graph(3), nx.empty_graph(3)), [(5, 1), (1, 3), (0, 2)], 1),
    ],
)
def test_a_circuit_is_shared_out_between_islands(strategy, graph, edges, swaps):
    assert compiled(qaoa(graph, gamma=0.3, beta=0.2), qir.Device(6, edges), strategy=strategy).swaps >= swaps


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("device", ["line:1", "line:3", "grid:2x2"])
def test_a_circuit_with_no_two_qubit_gate_needs_no_swap(strategy, device):
    assert compiled(qir.loads("qubit q[1]; h q[0]"), device, strategy=strategy).swaps == 0


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_self_loops_and_the_extended_exclusive_activation_hold(strategy):
    device = qir.Device(5, [(0, 1), (1, 2), (2, 3), (3, 4), (2, 2)], exclusive_neighbours=True)
    schedule = compiled(qaoa(nx.cycle_graph(5), gamma=0.3, beta=0.2), device, strategy=strategy)
    assert {t.operation.qubits for t in schedule.operations if len(t.operation.qubits) == 1} == {(2,)}


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_plugin_can_route_part_of_a_circuit(strategy):
    def in_halves(job):
        route, middle = job.start(), len(job.blocks) // 2
        for blocks in (job.blocks[:middle], job.blocks[middle:]):
            route.extend(qir.route(job.part(blocks, route.layout), strategy))
        return route.finish()

    circuit = qaoa(nx.complete_graph(4), 2, gamma=0.3, beta=0.2)
    assert compiled(circuit, "line:5", strategy=qir.Strategy("halves", in_halves)).swaps >= 6


@pytest.mark.parametrize("strategy", HEURISTICS)
@pytest.mark.parametrize("device", ["line:14", "grid:4x4", "star:14"])
@pytest.mark.parametrize("graph", [random_regular(12), nx.disjoint_union(random_regular(10), nx.path_graph(2))])
def test_d_layers_cost_at_most_d_times_one(strategy, device, graph):
    one, *more = (
        qir.compile(qaoa(graph, d, measure=True), device, strategy=strategy, objective="swaps") for d in (1, 2, 3, 5)
    )
    assert all(schedule.swaps <= d * one.swaps for d, schedule in zip((2, 3, 5), more, strict=True))


def test_pairing_follows_the_rounds_and_the_layout_of_a_candidate():
    def nested(job):
        return [qir.Candidate([job.blocks], layout=[0, 3, 1, 2])]

    # The pattern a b b a takes two SWAPs, and left accumulation ends with a on the left.
    schedule = compiled(cost_layer([(0, 1), (2, 3)], 0.3), "line:4", tie_break=nested)
    assert (schedule.initial_layout, schedule.swaps, schedule.final_layout) == ((0, 3, 1, 2), 2, (0, 1, 2, 3))


@pytest.mark.parametrize("router", ["pairing", "exact"])
@pytest.mark.parametrize("seed", range(10))
def test_a_round_may_hold_blocks_that_share_qubits_or_wait_for_each_other(router, seed):
    circuit = random_circuit(random.Random(seed), 5)
    schedule = compiled(circuit, "grid:2x3", tie_break=lambda job: [qir.Candidate([job.blocks])], router=router)
    assert schedule.swaps >= qir.compile(circuit, "grid:2x3", strategy="exact").swaps


@pytest.mark.parametrize(
    ("layout", "message"),
    [([0, 0, 1], "its own usable site"), ([0, 1, 99], "its own usable site"), ([0, 1], "2 sites for 3 qubits")],
)
def test_a_candidate_with_a_bad_layout_is_refused(layout, message):
    with pytest.raises(qir.QirError, match=message):
        qir.compile(
            cost_layer(nx.cycle_graph(3)), "line:3", tie_break=lambda job: [qir.Candidate([job.blocks], layout)]
        )


def test_repetitions_is_an_option():
    def swaps(strategy, **options):
        circuit = cost_layer(random_regular(20))
        return qir.compile(circuit, "line:20", strategy=strategy, objective="swaps", options=options).swaps

    assert swaps("greedy", repetitions=0) == swaps("baseline") > swaps("greedy", repetitions="2000")
    with pytest.raises(qir.QirError, match="repetitions must be from 0"):
        swaps("long-path", repetitions=-1)


@pytest.mark.parametrize("strategy", ["greedy", "long-path", "subgraph"])
def test_the_seed_alone_decides_the_result(strategy):
    circuit = qaoa(random_regular(20))
    first, again, other = (qir.compile(circuit, "grid:5x5", strategy=strategy, seed=seed) for seed in (7, 7, 2**64 - 1))
    assert first == again and first.operations != other.operations
