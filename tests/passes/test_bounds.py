"""Lower bounds on SWAPs and depth, and token swapping."""

import random
from itertools import combinations, permutations
from math import ceil

import pytest
from properties.cases import connected_edges

import qir
from qir._ir.token_swapping import token_swaps
from qir._ir.walks import distances_from, neighbour_lists
from qir.passes.mapping import _swap_bounds
from qir.passes.mapping._distance_bound import by_distances
from qir.plugins import generators


def compiled(pairs, device, **choices):
    width = 1 + max(map(max, pairs))
    text = f"qubit q[{width}]; " + "; ".join(f"cz q[{a}], q[{b}]" for a, b in pairs)
    return qir.compile(qir.loads(text), device, effort="fast", **choices)


def fewest_swaps(pairs, size, edges):
    """Search breadth first over (who is where, which pairs have still to meet)."""

    def state(places, left):
        return places, left - {frozenset((places[a], places[b])) for a, b in edges}

    def swapped(places, a, b):
        return tuple(places[b] if i == a else places[a] if i == b else q for i, q in enumerate(places))

    level = {state(places, frozenset(map(frozenset, pairs))) for places in permutations(range(size))}
    for swaps in range(20):
        if any(not left for _, left in level):
            return swaps
        level = {state(swapped(places, *edge), left) for places, left in level for edge in edges}
    raise AssertionError("no solution")


@pytest.mark.parametrize("seed", range(15))
def test_the_bound_on_swaps_is_never_above_the_optimum(seed):
    draw = random.Random(seed)
    pairs, edges = draw.sample(list(combinations(range(5), 2)), draw.randint(4, 10)), connected_edges(draw, range(5))
    assert compiled(pairs, qir.Device(5, edges)).swaps_bound <= fewest_swaps(pairs, 5, edges)


def random_case(seed):
    """Layers of commuting gates, or gates that mostly do not commute, on a small device of some kind."""
    draw = random.Random(seed)
    size = draw.randint(4, 6)
    edges = [qir.device(f"{kind}:{size}").edges for kind in ("line", "line", "ring", "star")]
    device = qir.Device(size, draw.choice([*edges, connected_edges(draw, range(size))]))
    pairs = list(combinations(range(draw.randint(4, size)), 2))
    if seed % 2:
        gates = [f"{draw.choice(['cx', 'cz'])} q[{a}], q[{b}]" for a, b in draw.choices(pairs, k=12)]
    else:
        gates = [*(f"cz q[{a}], q[{b}]" for a, b in draw.sample(pairs, 6)), "h q"] * draw.randint(1, 2)
    pins = dict(enumerate(draw.sample(range(size), 4))) if seed % 5 == 0 else None
    return qir.loads("\n".join([f"qubit q[{max(map(max, pairs)) + 1}]", *gates])), device, pins


@pytest.mark.parametrize("seed", range(120))
def test_no_bound_is_above_what_exact_finds(seed, monkeypatch):
    monkeypatch.setattr(_swap_bounds, "_FEWEST_FOR_DISTANCES", 2)
    circuit, device, pins = random_case(seed)
    schedule = qir.compile(circuit, device, strategy="exact", initial_layout=pins)
    assert schedule.swaps_bound <= schedule.swaps


def test_layers_that_follow_each_other_add_up():
    # In each layer a qubit has three partners and two neighbours. A SWAP helps at most two qubits of this graph.
    pairs = [(i, (i + 1) % 8) for i in range(8)] + [(i, i + 4) for i in range(4)]
    for layers in (1, 2, 5):
        assert qir.compile(generators.qaoa(pairs, layers), "line:8", effort="fast").swaps_bound == 4 * layers


def test_each_triangle_in_a_chain_needs_a_swap_of_its_own():
    triangles = [
        f"cx q[{i}], q[{i + 1}]; cx q[{i + 1}], q[{i + 2}]; cx q[{i + 2}], q[{i}]; h q" for i in range(0, 8, 2)
    ]
    circuit = qir.loads("\n".join(["qubit q[9]", *triangles]))
    assert qir.compile(circuit, "grid:3x3", effort="fast").swaps_bound == 4
    assert qir.compile(circuit, "complete:9", effort="fast").swaps_bound == 0


def test_the_distance_bound_of_a_complete_graph_on_a_line_is_what_its_sum_gives():
    # Each pair carries 2, and each qubit 2(n - 1). The distances between n sites in a row add up to (n³ - n) / 3.
    n, line = 30, qir.device("line:30")
    partners = {a: set(range(n)) - {a} for a in range(n)}
    assert by_distances(partners, tuple(range(n)), line.edges) == ceil(((n**3 - n) / 3 - n * (n - 1)) / (4 * (n - 1)))


@pytest.mark.parametrize("device", ["line:20", "ring:20", "grid:4x5", "heavy-hex:27"])
def test_the_distance_bound_of_a_chips_own_graph_is_zero(device):
    chip = qir.device(device)
    partners = {site: set(others) for site, others in neighbour_lists(range(chip.num_qubits), chip.edges).items()}
    assert by_distances(partners, tuple(range(chip.num_qubits)), chip.edges) == 0


def test_a_complete_graph_on_a_line_is_bounded_by_the_pairs_that_must_meet():
    # Five of the 15 pairs start side by side, and a SWAP on a line brings together at most two more.
    assert compiled(list(combinations(range(6), 2)), "line:6").swaps_bound == 5


def test_pinned_qubits_are_bounded_by_half_the_gap_or_better():
    assert 3 <= compiled([(0, 1)], "line:8", initial_layout=[0, 7]).swaps_bound <= 6


def test_commuting_gates_on_one_qubit_bound_the_depth_by_their_sum():
    assert compiled([(0, 1), (0, 2), (0, 3)], "complete:4", latency={"2q": 5}).depth_bound == 15


def test_the_depth_bound_allows_for_a_gate_that_is_quicker_when_turned_round():
    device = qir.Device(2, [(0, 1)], directed=True)
    schedule = qir.compile(qir.loads("qubit a, b; crz(1) b, a"), device, latency={"crz": 100}, initial_layout=[0, 1])
    assert schedule.depth_bound <= schedule.depth < 100


@pytest.mark.parametrize("exclusive", [False, True])
def test_reads_of_one_bit_overlap_inside_a_block_as_they_do_outside(exclusive):
    text = "qubit q[3]; bit c[1]; if c[0] { measure q[0] -> c[0]; if c[0] { x q[0] }; if c[0] { x q[2] } }"
    device = qir.Device(3, [(0, 1), (1, 2)], exclusive_neighbours=exclusive)
    schedule = qir.compile(qir.loads(text), device, initial_layout=[0, 1, 2])
    assert schedule.depth_bound == schedule.depth == 2


def test_token_swapping_on_a_line_takes_one_swap_for_each_inversion():
    line = neighbour_lists(range(5), [(i, i + 1) for i in range(4)])
    for goal in permutations(range(5)):
        assert len(token_swaps(dict(enumerate(goal)), line)) == sum(a > b for a, b in combinations(goal, 2))


@pytest.mark.parametrize("seed", range(40))
def test_token_swapping_brings_each_token_home_within_twice_the_distance(seed):
    draw = random.Random(seed)
    neighbours, count = neighbour_lists(range(9), connected_edges(draw, range(9))), draw.randint(1, 9)
    goal = dict(zip(draw.sample(range(9), count), draw.sample(range(9), count), strict=True))

    swaps = token_swaps(goal, neighbours)

    holding = [goal.get(site) for site in range(9)]
    for a, b in swaps:
        assert b in neighbours[a]
        holding[a], holding[b] = holding[b], holding[a]
    assert all(holding[site] == site for site in goal.values())
    assert len(swaps) <= 2 * sum(distances_from([a], neighbours)[b] for a, b in goal.items())
