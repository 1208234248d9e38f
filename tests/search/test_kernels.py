"""Each kernel against a slow, plain version of what it works out."""

import random
from contextlib import suppress
from itertools import combinations, permutations

import attrs
import networkx as nx
import numpy as np
import pytest

import qir
from qir._algebra.list_scheduling import FIXED, shortest_order
from qir._trials import Trials
from qir.plugins._search.anneal.one_pass import Annealer, at_rest
from qir.plugins._search.anneal.patches import patched
from qir.plugins._search.beam.finishing import finished
from qir.plugins._search.beam.lineages import best_lineage
from qir.plugins._search.beam.one_pass import beam_pass
from qir.plugins._search.beam.regrowing import regrow
from qir.plugins._search.graph import CX, GROUP_U, GROUP_V, SWAP_CX, U, V
from qir.plugins._search.layout.embedding import Prices, any_fit, embed
from qir.plugins._search.layout.placement import pulls_of
from qir.plugins._search.problem import Problem, Stream
from qir.plugins._search.solution import realise
from qir.plugins._search.tuning import annealing, beams, layouts

DEVICES = ["line:12", "grid:4x4", "ring:11", "heavy-hex:27", "star:12"]


class Posed(BaseException):
    pass


def posed(text, device, **choices):
    found = []

    def router(job):
        found.append(Problem.of(job, Trials(lambda *_: None)))
        raise Posed

    with suppress(Posed):
        qir.compile(qir.loads(text), device, router=router, **choices)
    return found[0]


def layer(device, seed):
    pairs = random.Random(seed).sample(list(combinations(range(9), 2)), 16)
    return posed("qubit q[9]\n" + "\n".join(f"rzz(0.3) q[{a}], q[{b}]" for a, b in pairs), device)


def mixed(device, seed, **choices):
    draw = random.Random(seed)
    gates = [(draw.choice(["cx", "cz", "rzz(0.3)"]), *draw.sample(range(8), 2)) for _ in range(40)]
    return posed("qubit q[8]\n" + "\n".join(f"{name} q[{a}], q[{b}]" for name, a, b in gates), device, **choices)


def precedence(problem):
    graph = nx.DiGraph()
    graph.add_nodes_from(range(len(problem.table)))
    groups = [{row[U]: row[GROUP_U], row[V]: row[GROUP_V]} for row in problem.table.tolist()]
    for a, b in combinations(graph, 2):
        if any(groups[b].get(wire, group) != group for wire, group in groups[a].items()):
            graph.add_edge(a, b)
    return graph


@pytest.mark.parametrize("device", DEVICES)
def test_distances_are_those_of_the_graph(device):
    terrain = layer(device, 0).terrain
    graph = nx.Graph(list(qir.device(device).edges))
    distance = nx.floyd_warshall_numpy(graph, sorted(graph))
    assert (terrain.chip.distance == distance).all()


def plain_price(problem, lines, cooling, windows):
    """Return the price of the SWAPs and of the gates that are served, and how many are not."""
    layers, distance, lines = lines.shape[1] - 1, problem.chip.distance, lines.tolist()
    price = sum(line[t] < line[t + 1] for line in lines for t in range(layers))
    unserved = 0
    for (a, b), (opens, closes) in zip(problem.ends.tolist(), windows, strict=True):
        offers = []
        for t in (t for t in range(opens, closes + 1) if distance[lines[a][t], lines[b][t]] == 1):
            merges = t < layers and lines[a][t + 1] == lines[b][t]
            rests = t < layers and (lines[a][t + 1], lines[b][t + 1]) == (lines[a][t], lines[b][t])
            unmerged = cooling.unmerged + cooling.merge_gain * 2 / 3
            offers.append(0 if merges else unmerged + cooling.squeezed * (not rests))
        price, unserved = price + min(offers, default=0), unserved + (not offers)
    return price, unserved


@pytest.mark.parametrize("device", DEVICES)
@pytest.mark.parametrize("layers", [1, 31, 32, 70])
@pytest.mark.parametrize("table", [0, annealing.LARGEST_TABLE], ids=["scanned", "tabled"])
@pytest.mark.parametrize("cooling", annealing.COOLING.values(), ids=[each.name for each in annealing.COOLING])
def test_the_annealer_keeps_true_books_of_lines_that_swaps_can_make(device, layers, table, cooling, monkeypatch):
    monkeypatch.setattr(annealing, "LARGEST_TABLE", table)
    problem, rng = layer(device, layers), np.random.default_rng(layers)
    whole = np.tile([0, layers], (len(problem.ends), 1))
    for windows in (None, np.clip(whole + rng.integers(layers // 3 + 1, size=whole.shape) * [1, -1], 0, layers)):
        result = Annealer.of(problem).run(at_rest(problem.filled(problem.pin), layers), cooling, 30_000, rng, windows)
        for before, after in zip(result.lines.T, result.lines.T[1:], strict=False):
            goes_to = dict(zip(before, after, strict=True))
            assert sorted(goes_to) == list(range(problem.sites))
            assert all(goes_to[r] == p and problem.chip.distance[p, r] <= 1 for p, r in goes_to.items())
        price, unserved = plain_price(problem, result.lines, cooling, whole if windows is None else windows)
        assert result.unserved == unserved
        assert result.price > price if unserved else result.price == pytest.approx(price, abs=0.02)


@pytest.mark.parametrize("device", DEVICES)
def test_a_frozen_placement_ends_where_no_exchange_of_neighbours_lowers_its_sum(device, monkeypatch):
    monkeypatch.setattr(layouts, "COLD", 1e-9)
    problem, rng = layer(device, 1), np.random.default_rng(0)
    weights = rng.integers(1, 9, len(problem.pairs))

    def total(place):
        return sum(w * int(problem.chip.distance[place[a], place[b]]) ** 2 for (a, b), w in zip(problem.pairs, weights))  # noqa: B905

    place = problem.placement(pulls_of(problem.pairs, weights, problem.sites), 20_000, rng, 2.0)
    assert sorted(place) == list(range(problem.sites))
    for p, r in qir.device(device).edges:
        assert total(np.where(place == p, r, np.where(place == r, p, place))) >= total(place)


@pytest.mark.parametrize("seed", range(4))
def test_the_priced_subgraph_search_finds_the_cheapest_of_all_fits(seed):
    chip, rng = posed("qubit q[2]; cz q[0], q[1]", "grid:3x3").chip, np.random.default_rng(seed)
    pairs, weights = np.array([(0, 1), (1, 2), (1, 3), (3, 4)]), rng.integers(1, 5, 4)
    reach = rng.integers(1, 30, (9, 9))
    chip = chip._replace(reach=(reach + reach.T).astype(np.int16))
    prices = Prices(rng.random((5, 2)), rng.random((9, 2)), 0.02)

    def cost(place):
        on_edges = sum(w * chip.reach[place[a], place[b]] for (a, b), w in zip(pairs, weights, strict=True))
        return 0.02 * on_edges + sum(prices.use[t] @ prices.loss[site] for t, site in enumerate(place))

    fits = (
        place for place in permutations(range(9), 5) if all(chip.distance[place[a], place[b]] == 1 for a, b in pairs)
    )
    place, found = embed(chip, pulls_of(pairs, weights, 5), np.full(5, -1, np.int32), 100_000, rng, prices)
    assert found == pytest.approx(cost(place)) and found == pytest.approx(min(map(cost, fits)))


@pytest.mark.parametrize(("repeats", "kept"), [(1, 1), (3, 1), (7, 1), (2, 0), (6, 0)])
def test_swaps_that_undo_each_other_are_dropped(repeats, kept):
    problem = posed("qubit q[4]; cx q[0], q[3]", "line:4", initial_layout=[0, 1, 2, 3])
    solution, unserved = realise(problem, np.arange(4), np.array([(0, 1)] * repeats + [(2, 3)]))
    assert solution.swaps.tolist() == [[0, 1]] * kept + [[2, 3]] and len(unserved) == 1 - kept


def crudely_routed(problem):
    return finished(problem, problem.filled(problem.pin), np.zeros((0, 2), np.int32))


@pytest.mark.parametrize("pins", [{}, {0: 11, 3: 0}])
@pytest.mark.parametrize("seed", range(3))
def test_regrowing_improves_a_crude_route_and_keeps_its_pins(seed, pins):
    problem = mixed("grid:3x4", seed, initial_layout=pins)
    crude = crudely_routed(problem)
    better = regrow(crude, 5e6)
    assert better.cx < crude.cx and all(better.start[q] == site for q, site in pins.items())
    assert not len(realise(problem, problem.filled(better.start), better.swaps)[1])


def test_the_best_lineage_is_no_worse_than_any_founder():
    problem, founders = mixed("line:8", 0), []

    def found(reseeded):
        place = reseeded.rng(Stream.PLACEMENT).permutation(8)
        founders.append(finished(reseeded, place, np.zeros((0, 2), np.int32)))
        return founders[-1]

    best = best_lineage(problem, found, 4, 1e6)
    assert len({founder.start.tobytes() for founder in founders}) == 4
    assert best.problem is problem and best.cx <= min(founder.cx for founder in founders)


def test_patches_improve_a_hastily_annealed_layer():
    pairs = nx.random_regular_graph(3, 30, 1).edges
    problem = posed("qubit q[30]\n" + "\n".join(f"rzz(0.3) q[{a}], q[{b}]" for a, b in pairs), "grid:6x6")
    annealer, cooling = Annealer.of(problem), annealing.COOLING[problem.objective]
    hasty = annealer.run(at_rest(np.arange(36), 16), cooling._replace(last_pull=6), 40_000, np.random.default_rng(0))
    better = patched(annealer, hasty, cooling, 1e6)
    assert hasty.unserved == better.unserved == 0 and better.price < hasty.price
    assert not len(realise(problem, better.start, better.swaps)[1])


def test_a_subgraph_search_that_has_tried_everything_does_not_start_again():
    problem, attempts = posed("qubit q[2]; cz q[0], q[1]", "ring:6"), iter([1_000, 7])
    square = pulls_of(np.array([(0, 1), (1, 2), (2, 3), (3, 0)]), np.ones(4), 6)
    assert any_fit(problem.terrain, square, np.full(6, -1, np.int32), attempts, np.random.default_rng(0)) is None
    assert list(attempts) == [7]


def test_a_subgraph_search_that_runs_out_of_steps_starts_again():
    problem, pairs = posed("qubit q[2]; cz q[0], q[1]", "ring:6"), np.array([(0, 1), (1, 2), (2, 3)])
    path = pulls_of(pairs, np.ones(3), 6)
    place = any_fit(problem.terrain, path, np.full(6, -1, np.int32), [1, 1_000], np.random.default_rng(0))
    assert all(problem.chip.distance[place[a], place[b]] == 1 for a, b in pairs)


@pytest.mark.parametrize("seed", range(4))
def test_a_nodes_height_is_its_longest_chain(seed):
    problem = mixed("line:8", seed)
    graph = precedence(problem)
    chains = [1 + nx.dag_longest_path_length(graph.subgraph({b} | nx.descendants(graph, b))) for b in graph]
    assert problem.outlook[0].tolist() == chains


def plain_replay(problem, place, swaps):
    """Run every node as soon as it can. Return the nodes left, and where the tokens end."""
    left, place = precedence(problem), list(place)
    for swap in [None, *swaps.tolist()]:
        if swap:
            assert problem.chip.distance[tuple(swap)] == 1
            place = [sum(swap) - site if site in swap else site for site in place]
        while ready := [
            b
            for b, waits in left.in_degree
            if not waits and problem.chip.distance[place[problem.table[b, U]], place[problem.table[b, V]]] == 1
        ]:
            left.remove_nodes_from(ready)
    return sorted(left), place


@pytest.mark.parametrize("device", DEVICES)
@pytest.mark.parametrize("width", [1, 5])
def test_a_beam_pass_serves_every_node_and_scores_what_its_swaps_cost(device, width, monkeypatch):
    problem = mixed(device, width, initial_layout=list(range(8)))
    table = problem.table.copy()
    table[:, SWAP_CX] = 3  # No SWAP gains from merging, so each costs 1.
    problem = attrs.evolve(problem, table=table)
    monkeypatch.setitem(beams.STEERING, problem.objective, problem.steering._replace(depth_price=0.0))
    start, setting = problem.filled(problem.pin), beams.RECIPES[0].setting
    outcome = beam_pass(problem, start, setting, width)
    assert plain_replay(problem, start, outcome.swaps) == ([], outcome.end.tolist())
    assert outcome.score == len(outcome.swaps)
    assert beam_pass(problem, start, setting, width, ceiling=outcome.score + 1).score == outcome.score
    given_up = beam_pass(problem, start, setting, width, ceiling=outcome.score / 3)
    assert given_up.score == np.inf and given_up.work < outcome.work


@pytest.mark.parametrize("seed", range(6))
def test_a_replay_serves_what_the_swaps_allow_in_an_order_that_can_be_run(seed):
    problem = mixed("grid:3x3", seed, initial_layout=list(range(8)))
    start = problem.filled(problem.pin)
    swaps = np.array(random.Random(seed).choices(qir.device("grid:3x3").edges, k=60))
    solution, unserved = realise(problem, start, swaps)
    assert unserved.tolist() == plain_replay(problem, start, swaps)[0]
    left, place = precedence(problem), list(start)
    for what, p, r, _ in solution.steps.tolist():
        if what < 0:
            place = [p + r - site if site in (p, r) else site for site in place]
        else:
            assert left.in_degree[what] == 0 and {place[q] for q in problem.table[what, [U, V]]} == {p, r}
            left.remove_node(what)
    assert sorted(left) == unserved.tolist() and place[:8] == solution.end.tolist()
    assert solution.cx <= problem.table[:, CX].sum() + 3 * len(solution.swaps)


@pytest.mark.parametrize("seed", range(6))
def test_the_list_scheduler_gives_the_true_length_of_its_order(seed):
    draw = random.Random(seed)
    tasks = [(draw.sample(range(6), 2), draw.choice([FIXED, 0, 0, 0]), draw.randint(1, 4)) for _ in range(40)]

    def length(order):
        free = [0] * 6
        for (a, b), _, duration in (tasks[i] for i in order):
            free[a] = free[b] = max(free[a], free[b]) + duration
        return max(free)

    wires, labels, durations = zip(*tasks, strict=True)
    order, found = shortest_order(range(0, 81, 2), np.ravel(wires), np.repeat(labels, 2), durations, 2)
    assert sorted(order) == list(range(40)) and found == length(order) <= length(range(40))
