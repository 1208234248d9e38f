"""The kernels agree with slow, plain versions of what they compute."""

import random
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from synthesis.networks import clash, coupled, identity, job_of, random_clifford, random_pauli

import qir
from qir._ir.synthesis import Coupling, Pauli
from qir._kernel import kernel
from qir.plugins._search.chip import chip_of
from qir.plugins._synthesis import arrays, steiner, tuning
from qir.plugins._synthesis.beam import Beam
from qir.plugins._synthesis.placement import place
from qir.plugins._synthesis.plans import Plan
from qir.plugins._synthesis.regions import island_of, start_at
from qir.plugins._synthesis.shortlist import A_SHIFT, B_SHIFT, SITE_BITS
from qir.plugins._synthesis.task import SearchTask

NEVER = np.zeros(1, np.bool_)


@kernel
def estimate(graph, terminals, key):
    steiner.estimate(graph, terminals, key)


def graph_for(plain):
    edges = tuple(plain.edges)
    return arrays.graph_for(chip_of(tuple(sorted(plain)), edges), edges, 0)


def plain_cost(graph, support):
    others = sorted(set(graph) - support)
    for holes in range(len(others) + 1):
        if any(nx.is_connected(graph.subgraph([*support, *filled])) for filled in combinations(others, holes)):
            return len(support) - 1 + 2 * holes


def cost_on_a_tree(tree, support):
    return 2 * len({site for end in support for site in nx.shortest_path(tree, min(support), end)}) - len(support) - 1


def sites_of(mask):
    return {site for site in range(mask.bit_length()) if mask >> site & 1}


def looked_up(graph, support):
    """Return the cost, and the sites that make it cheaper."""
    key = int(np.bitwise_xor.reduce(graph.mark[sorted(support)]))
    if len(graph.mark) > tuning.SITES_FOR_A_FREE_TABLE:
        graph.scratch[steiner.MEMBERS, : len(support)] = sorted(support)
        estimate(graph, len(support), key)
    head, *words = graph.costs[key >> graph.shift].tolist()
    return head ^ key, {64 * i + site for i, word in enumerate(words) for site in sites_of(word % 2**64)}


def beside(graph, support):
    return {near for site in support for near in graph[site]}


@pytest.mark.parametrize("device", ["line:6", "ring:7", "grid:2x4"])
def test_the_table_has_the_least_cost_of_every_support(device):
    plain = qir.device(device).graph
    graph = graph_for(plain)
    cost = {frozenset(sites_of(mask)): plain_cost(plain, sites_of(mask)) for mask in range(1, 2 ** len(plain))}

    for support, least in cost.items():
        found, cheaper = looked_up(graph, support)
        assert found == least
        for site in beside(plain, support):
            assert cost[support ^ {site}] == least + (-1 if site in cheaper else 1)


def test_the_estimate_is_exact_on_a_tree_of_more_than_64_sites():
    chance = random.Random(0)
    tree = nx.Graph((site, chance.randrange(max(site - 4, 0), site)) for site in range(1, 90))
    graph = graph_for(tree)

    for _ in range(60):
        support = set(chance.sample(range(90), chance.choice([1, 2, 3, 8, 40])))
        cost, cheaper = looked_up(graph, support)
        assert cost == cost_on_a_tree(tree, support)
        for site in beside(tree, support):
            assert cost_on_a_tree(tree, support ^ {site}) == cost + (-1 if site in cheaper else 1)


def test_the_estimate_frees_each_site_that_a_connected_support_can_do_without():
    plain, chance = qir.device("grid:5x5").graph, random.Random(0)
    graph = graph_for(plain)

    for _ in range(40):
        support = max(nx.connected_components(plain.subgraph(chance.sample(range(25), 18))), key=len)
        assert looked_up(graph, support) == (
            len(support) - 1,
            support - set(nx.articulation_points(plain.subgraph(support))),
        )


@pytest.mark.parametrize("seed", range(4))
def test_the_shortlist_holds_the_rank_of_each_next_state(seed):
    chance, qubits, plain = random.Random(seed), list(range(6)), qir.device("grid:2x3").graph
    rotations = [pauli for _ in range(24) if (pauli := random_pauli(chance, qubits)).x.bit_count() > 1]
    clifford, is_ordered = random_clifford(chance, 6, qubits, 5), seed % 2
    groups = tuple(range(len(rotations))) if is_ordered else (0,) * len(rotations)
    task = SearchTask(6, tuple(rotations), groups, clifford, {})
    start = start_at(island_of(job_of("grid:2x3", 6, []), qubits, 6, []), qubits, False)
    setting = tuning.Setting(per_layer=0, per_home=0.02, per_home_at_end=0.02, wait_levels=2)
    waits = [is_ordered * sum(clash(pauli, other) for other in rotations[:i]) for i, pauli in enumerate(rotations)]
    home_rows = [*clifford, *(Pauli(a.x ^ b.x, a.z ^ b.z) for a, b in zip(clifford, clifford[6:], strict=False))]

    def mean(levels):
        weights = [
            (1 - setting.lead) * setting.decay**n + setting.lead * tuning.LEAD_DECAY**n for n in range(len(levels) + 1)
        ]
        return sum(level * (weights[n] - weights[n + 1]) for n, level in enumerate(sorted(levels)))

    def rank(coupling):
        costs, home = (
            [plain_cost(plain, sites_of(x | z)) for x, z in (coupled(row, coupling) for row in rows)]
            for rows in (rotations, home_rows)
        )
        left = [(cost, setting.wait_levels * wait) for cost, wait in zip(costs, waits, strict=True) if cost or wait]
        value = mean([cost + waiting for cost, waiting in left]) - mean([waiting for _, waiting in left])
        value += setting.per_cost * sum(costs) - setting.per_done * (len(costs) - len(left))
        return value + setting.per_home * sum(cost**setting.home_power for cost in home)

    beam = Beam(task, Plan(start, setting), 8)
    beam.play(1, NEVER)

    values, moves = (column[: beam.shortlist.size[0]].tolist() for column in beam.shortlist[:2])
    tried = [
        Coupling(m >> A_SHIFT & SITE_BITS, m >> B_SHIFT & SITE_BITS, " xzy"[m >> 2 & 3], " xzy"[m & 3]) for m in moves
    ]
    assert len(values) > 1 and values == sorted(values)
    assert values == pytest.approx([rank(coupling) for coupling in tried], abs=1e-3)


def test_a_placement_is_as_long_as_its_trees():
    chance, plain = random.Random(0), qir.device("grid:4x5").graph
    supports = [frozenset(chance.sample(range(12), size)) for size in (2, 2, 2, 3, 3, 4, 5, 7)]
    rotations = tuple(Pauli(0, sum(1 << q for q in support)) for support in supports)
    task = SearchTask(12, rotations, (0,) * len(rotations), identity(12), {3: 7})

    length, layout = place(task, island_of(job_of("grid:4x5", 12, []), range(20), 12, [7]), 3000, False, 0, NEVER)

    def span(support):
        pairs = combinations([layout[q] for q in support], 2)
        clique = nx.Graph((a, b, {"weight": nx.shortest_path_length(plain, a, b)}) for a, b in pairs)
        return clique.size("weight") / 2 if len(support) == 3 else nx.minimum_spanning_tree(clique).size("weight")

    assert len(set(layout)) == 12 and layout[3] == 7
    assert length == pytest.approx(sum(map(span, supports)))
