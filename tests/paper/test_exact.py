import random
import signal
from itertools import count, permutations

import networkx as nx
import pytest
from checks import assert_equivalent, assert_fits

import qir
from qir.plugins import paper
from qir.plugins.generators import cost_layer, random_regular

K4 = nx.complete_graph(4)


def fewest(circuit, device, **choices):
    return qir.compile(circuit, device, strategy="exact", **choices).swaps


@pytest.mark.parametrize(
    ("graph", "optimum"),
    [
        (K4, 3),
        (nx.circular_ladder_graph(3), 5),
        (nx.complete_bipartite_graph(3, 3), 6),
        (nx.cubical_graph(), 8),
        (nx.disjoint_union(K4, K4), 6),
    ],
)
def test_the_known_optima_on_a_line(graph, optimum):
    assert paper.exact(graph).swaps == fewest(cost_layer(graph), f"line:{len(graph)}") == optimum


def test_the_other_four_cubic_graphs_on_eight_nodes_need_6_7_9_and_9():
    shapes = [nx.cubical_graph(), nx.disjoint_union(K4, K4)]
    for graph in (random_regular(8, seed=seed) for seed in range(60)):
        if not any(nx.is_isomorphic(graph, shape) for shape in shapes):
            shapes.append(graph)
    assert sorted(paper.exact(graph).swaps for graph in shapes[2:]) == [6, 7, 9, 9]


def test_ten_qubits_are_within_reach():
    # Nothing is gained by mixing separate graphs, so K4 and the prism need 3 + 5.
    assert paper.exact(nx.disjoint_union(K4, nx.circular_ladder_graph(3))).swaps == 8


def brute_force(device, width, gates, waits_for, pinned):
    """Breadth-first over every layout and set of finished gates, with no bound and no symmetry."""

    def state(layout, done):
        for gate, (a, b) in enumerate(gates):
            if waits_for[gate] <= done and device.has_edge(layout[a], layout[b]):
                done |= {gate}
        return layout, done

    starts = (p for p in permutations(device, width) if all(p[q] == site for q, site in pinned.items()))
    frontier, seen = {state(layout, frozenset()) for layout in starts}, set()
    for swaps in count():
        if any(len(done) == len(gates) for _, done in frontier):
            return swaps
        seen |= frontier
        frontier = {
            state(tuple({a: b, b: a}.get(site, site) for site in layout), done)
            for layout, done in frontier
            for a, b in device.edges
        } - seen


@pytest.mark.parametrize("seed", range(60))
def test_exact_equals_brute_force_and_no_bound_exceeds_it(seed):
    rng = random.Random(seed)
    tree = nx.Graph((node, rng.randrange(node)) for node in range(1, 6))
    device = [nx.path_graph(5), nx.path_graph(6), nx.cycle_graph(5), nx.cycle_graph(6), tree][seed % 5]
    width = rng.choice([4, 5, 5])
    gates = [tuple(rng.sample(range(width), 2)) for _ in range(rng.randint(6, 10))]
    pinned = dict(enumerate(rng.sample(list(device), rng.choice([0, 0, 0, 2, width]))))
    # Rotations about one axis commute; one about another axis on a shared qubit must wait.
    axes = [rng.choice(["zz", "xx"] if seed % 2 else ["zz"]) for _ in gates]
    waits_for = [
        {j for j in range(i) if axes[j] != axes[i] and set(gates[j]) & set(gates[i])} for i in range(len(gates))
    ]
    lines = [f"r{axis}(0.3) q[{a}], q[{b}]" for axis, (a, b) in zip(axes, gates, strict=True)]
    circuit = qir.loads("\n".join([f"qubit q[{width}]", *lines]))
    # A run on one pair is one block, which gives up the freedom of its gates if their axes differ.
    fuses = any(set(gates[j]) == set(gates[i]) for i in range(len(gates)) for j in waits_for[i])

    schedule = qir.compile(circuit, qir.Device(len(device), device.edges), strategy="exact", initial_layout=pinned)

    if fuses:
        ldpg = qir.analyze(circuit).ldpg
        waits_for = [{j for j in nx.ancestors(ldpg, i) if j < i} for i in range(len(gates))]
    assert schedule.swaps == brute_force(device, width, gates, waits_for, pinned)
    assert schedule.swaps_bound <= schedule.swaps and schedule.depth_bound <= schedule.depth
    assert_fits(schedule)
    assert_equivalent(schedule, circuit)


def test_an_order_that_only_a_barrier_imposes_is_kept():
    # A star round qubit 0 on a line: 1 SWAP serves it, but not if 1 and 2, then 3, then 1 and 2 again must meet 0.
    gates = "cz q[0], q[1]; cz q[0], q[2]; {0} cz q[0], q[3]; {0} cz q[0], q[1]; cz q[0], q[2]"
    assert fewest(qir.loads("qubit q[4]; " + gates.format("")), "line:4") == 1
    assert fewest(qir.loads("qubit q[4]; " + gates.format("barrier q;")), "line:4") == 2


def test_spare_qubits_are_used_where_they_help():
    # A ring of four lies on a square of the grid. The grid has no triangle.
    assert fewest(cost_layer(nx.cycle_graph(4)), "grid:10x10") == 0
    assert fewest(cost_layer(nx.cycle_graph(3)), "heavy-hex:156") == 1
    assert fewest(cost_layer(K4), "line:1000") == 3


def test_after_a_tie_break_exact_keeps_its_rounds():
    circuit = cost_layer(nx.circular_ladder_graph(3))
    paired = qir.compile(circuit, "line:6", strategy="baseline")
    improved = qir.compile(circuit, "line:6", tie_break="baseline", router="exact")
    assert improved.initial_layout == paired.initial_layout
    assert 5 <= improved.swaps <= paired.swaps


@pytest.mark.parametrize(
    ("graph", "device", "message"),
    [
        (random_regular(12), "line:12", "18 two-qubit blocks on 12 qubits .* too many qubits"),
        (nx.complete_graph(10), "line:10", "45 two-qubit blocks on 10 qubits .* limit there is 15"),
        (random_regular(8), "heavy-hex:156", "too many qubits"),
        (random_regular(1000), "grid:32x32", "too many qubits"),
    ],
)
def test_past_the_limit_it_refuses_before_searching(graph, device, message, monkeypatch):
    monkeypatch.delattr("qir.plugins.paper._exact.advance")
    with pytest.raises(qir.QirError, match=message):
        fewest(cost_layer(graph), device)


def test_ctrl_c_is_heard_in_the_middle_of_the_search():
    def interrupt(activity, done, total):
        assert "SWAPs" in activity and 0 <= done <= total
        signal.default_int_handler(signal.SIGINT, None)

    with pytest.raises(KeyboardInterrupt):
        fewest(cost_layer(nx.petersen_graph()), "line:10", progress=interrupt)
