import random
from collections import deque
from itertools import product

import networkx as nx
import pytest

import qir
from qir.plugins import paper


def patterns(nodes):
    """Every way to pair some of the nodes of a line, with colours numbered by first appearance."""
    if not nodes:
        yield {}
        return
    first, *rest = nodes
    yield from ({first: None, **others} for others in patterns(rest))
    for second in rest:
        yield from ({first: first, second: first, **others} for others in patterns([n for n in rest if n != second]))


def swapped(colours, swaps):
    colours = dict(colours)
    for a, b in swaps:
        colours[a], colours[b] = colours.get(b), colours.get(a)
    return colours


def pairs_of(colours):
    holders = {}
    for node, colour in colours.items():
        holders.setdefault(colour, set()).add(node)
    return frozenset(frozenset(nodes) for colour, nodes in holders.items() if colour is not None)


def is_paired(device, colours):
    return all(device.has_edge(*pair) for pair in pairs_of(colours))


def breadth_first_optima(device):
    """Search outward from the patterns that are paired already."""
    queue = deque(colours for colours in patterns(list(device)) if is_paired(device, colours))
    optimum = {pairs_of(colours): 0 for colours in queue}
    while queue:
        colours = queue.popleft()
        for edge in device.edges:
            if pairs_of(after := swapped(colours, [edge])) not in optimum:
                optimum[pairs_of(after)] = optimum[pairs_of(colours)] + 1
                queue.append(after)
    return optimum


@pytest.mark.parametrize(("size", "count"), list(enumerate([1, 2, 4, 10, 26, 76, 232, 764], 1)))
def test_accumulation_equals_the_breadth_first_optimum_on_every_pattern(size, count):
    line = nx.path_graph(size)
    optimum = breadth_first_optima(line)
    assert len(optimum) == count  # the number of involutions
    for colours, accumulate in product(patterns(list(line)), (paper.left_accumulation, paper.right_accumulation)):
        swaps = accumulate([colours[node] for node in line])
        assert all(line.has_edge(*swap) for swap in swaps)
        assert is_paired(line, swapped(colours, swaps))
        assert paper.pairing_bound(line, colours) <= len(swaps) == optimum[pairs_of(colours)]


def test_each_accumulation_gathers_on_its_own_side():
    assert paper.left_accumulation(["a", None, None, "a"]) == [(2, 3), (1, 2)]
    assert paper.right_accumulation(["a", None, None, "a"]) == [(0, 1), (1, 2)]


def test_a_colour_used_once_needs_no_partner():
    assert paper.left_accumulation("xayaz") == [(2, 3)]


def test_the_bound_counts_the_nodes_between_a_pair_and_rounds_up():
    line = nx.path_graph(6)
    assert paper.pairing_bound(line, "aabbcc") == 0
    assert paper.pairing_bound(line, "axyzaw") == 2  # D = 3
    assert paper.pairing_bound(line, "abcabc") == 3  # D = 6


@pytest.mark.parametrize("turn", range(8))
def test_a_swap_that_serves_two_pairs_goes_first(turn):
    # On a ring, moving the first a or the last b inward gains 1, but exchanging the middle two gains 2.
    ring = nx.cycle_graph(8)
    colours = {(turn + i) % 8: colour for i, colour in enumerate("abab")}
    assert len(paper.colour_pairing(ring, colours)) == 1


@pytest.mark.parametrize(
    "device",
    [
        nx.cycle_graph(6),
        nx.grid_2d_graph(2, 3),
        nx.lollipop_graph(3, 3),
        nx.Graph([(0, 1), (1, 2), (2, 3), (3, 4), (2, 5)]),
    ],
)
def test_every_pattern_is_paired_off_a_line(device):
    optimum = breadth_first_optima(device)
    for colours in patterns(list(device)):
        swaps = paper.colour_pairing(device, colours)
        assert all(device.has_edge(*swap) for swap in swaps)
        assert is_paired(device, swapped(colours, swaps))
        assert paper.pairing_bound(device, colours) <= optimum[pairs_of(colours)] <= len(swaps)


@pytest.mark.parametrize("seed", range(20))
def test_pairing_ends_on_a_tree_filled_to_its_largest_matching(seed):
    rng = random.Random(seed)
    tree = nx.Graph((node, rng.randrange(node)) for node in range(1, 16))
    nodes = rng.sample(list(tree), 2 * len(nx.max_weight_matching(tree)))
    colours = {node: i // 2 for i, node in enumerate(nodes)}
    swaps = paper.colour_pairing(tree, colours)
    assert all(tree.has_edge(*swap) for swap in swaps)
    assert is_paired(tree, swapped(colours, swaps))


def test_token_swapping_delivers_every_token():
    grid = nx.grid_2d_graph(3, 4)
    destinations = dict(zip(grid, random.Random(0).sample(list(grid), 12), strict=True))
    assert swapped(destinations, paper.token_swapping(grid, destinations)) == {node: node for node in grid}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: paper.colour_pairing(nx.star_graph(4), [None, 1, 1, 2, 2]), "2 pairs cannot be neighbours at once"),
        (lambda: paper.left_accumulation("aaa"), "3 nodes have the colour 'a'"),
        (lambda: paper.left_accumulation([[1], [1]]), "a colour must be"),
        (lambda: paper.left_accumulation(5), "must be a list or a mapping"),
        (lambda: paper.colour_pairing([(0, 1), (2, 3)], "abab"), "must be connected"),
        (lambda: paper.colour_pairing([(0, 1)], {7: "a"}), "no such node: 7"),
        (lambda: paper.token_swapping([(0, 1)], {0: 1, 1: 1}), "same destination"),
    ],
)
def test_a_pairing_that_cannot_be_done_is_refused(call, message):
    with pytest.raises(qir.QirError, match=message):
        call()
