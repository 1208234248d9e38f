"""What the searching strategies achieve, where the best result can be worked out by hand."""

import math
import random
from itertools import combinations, pairwise

import networkx as nx
import pytest
from checks import assert_equivalent, assert_fits

import qir
from qir._ir.device import GateCalibration
from qir.plugins import generators

SEARCHES = ["auto", "beam", "anneal", "network"]


def gates(name, pairs):
    return "\n".join(f"{name} q[{a}], q[{b}]" for a, b in pairs)


def layer(graph):
    return qir.loads(f"qubit q[{len(graph)}]\n" + gates("rzz(0.3)", graph.edges))


def shuffled(graph, seed):
    """The same graph under other names, with its edges in another order."""
    rng = random.Random(seed)
    name = dict(zip(graph, rng.sample(range(len(graph)), len(graph)), strict=True))
    edges = [(name[a], name[b]) for a, b in graph.edges]
    rng.shuffle(edges)
    return edges


@pytest.mark.parametrize("strategy", SEARCHES)
def test_a_triangle_on_a_line_costs_one_merged_swap(strategy):
    circuit = layer(nx.cycle_graph(3))
    schedule = qir.compile(circuit, "line:3", strategy=strategy)
    assert (schedule.swaps, schedule.cx_count) == (1, 3 * 2 + 1)
    assert_equivalent(schedule, circuit)


def test_a_toffoli_on_a_line_costs_one_cx_more_than_its_six():
    assert qir.compile(qir.loads("qubit q[3]; ccx q[0], q[1], q[2]"), "line:3").cx_count == 7


@pytest.mark.parametrize(
    ("graph", "fewest"),
    [
        (nx.complete_graph(4), 3),
        (nx.circular_ladder_graph(3), 5),
        (nx.complete_bipartite_graph(3, 3), 6),
        (nx.cubical_graph(), 8),
    ],
)
def test_small_cubic_graphs_get_their_known_optimum_on_a_line(graph, fewest):
    assert qir.compile(layer(graph), f"line:{len(graph)}", objective="swaps").swaps == fewest


@pytest.mark.parametrize("effort", ["fast", "default"])
@pytest.mark.parametrize(
    ("graph", "device"),
    [
        (nx.grid_2d_graph(5, 6), "grid:6x7"),
        (nx.path_graph(100), "heavy-hex:156"),
        (nx.cycle_graph(20), "heavy-hex:127"),
        (nx.disjoint_union_all([nx.cycle_graph(4)] * 3 + [nx.star_graph(3), nx.path_graph(4)]), "grid:4x6"),
    ],
)
def test_a_circuit_that_fits_gets_no_swap(graph, device, effort):
    circuit = qir.loads(f"qubit q[{len(graph)}]\n" + gates("cx", shuffled(graph, 1)))
    schedule = qir.compile(circuit, device, effort=effort)
    assert schedule.swaps == 0
    assert_fits(schedule)


@pytest.mark.parametrize("device", ["heavy-hex:65", "grid:7x8"])
def test_a_circuit_that_almost_fits_gets_about_the_swaps_hidden_in_it(device):
    chip, draw, lines = qir.device(device), random.Random(0), []
    qubit_at = draw.sample(range(chip.num_qubits), chip.num_qubits)
    for _ in range(5):
        lines += [
            f"h q[{qubit_at[a]}]; cx q[{qubit_at[a]}], q[{qubit_at[b]}]" for a, b in draw.choices(chip.edges, k=130)
        ]
        a, b = draw.choice(chip.edges)
        qubit_at[a], qubit_at[b] = qubit_at[b], qubit_at[a]
    circuit = qir.loads("\n".join([f"qubit q[{chip.num_qubits}]", *lines]))
    assert qir.compile(circuit, chip).swaps <= 3 * 4


@pytest.mark.parametrize(("graph", "degree"), [(nx.path_graph(30), 2), (nx.grid_2d_graph(5, 5), 4)])
def test_a_fitting_layer_takes_as_many_rounds_as_its_greatest_degree(graph, degree):
    circuit = qir.loads(f"qubit q[{len(graph)}]\n" + gates("rzz(0.3)", shuffled(graph, 2)))
    assert qir.compile(circuit, "grid:6x6").depth == degree


@pytest.mark.parametrize("strategy", ["auto", "network"])
def test_all_pairs_on_a_line_take_linear_depth(strategy):
    # Odd-even transposition: n rounds of 3 CX, of which the first and the last need no SWAP.
    schedule = qir.compile(layer(nx.complete_graph(16)), "line:16", strategy=strategy, objective="depth", effort="fast")
    assert schedule.cx_depth <= 3 * 16 - 2


@pytest.mark.parametrize("device", ["line:101", "ring:120"])
def test_a_long_chain_of_toffolis_is_not_folded(device):
    name = random.Random(0).sample(range(101), 101)
    chain = [f"ccx q[{name[i]}], q[{name[i + 1]}], q[{name[i + 2]}]" for i in range(0, 100, 2)]
    circuit = qir.loads("\n".join(["qubit q[101]", *chain, *reversed(chain[:-1])]))
    assert qir.compile(circuit, device).cx_count <= 7 * 99


@pytest.mark.parametrize("width", [13, 24, 40])
def test_a_qft_on_a_line_swaps_each_pair_once_and_leaves_one_qubit_still(width):
    circuit = generators.qft(width)
    schedule = qir.compile(circuit, f"line:{width}", effort="fast")
    assert schedule.swaps <= math.comb(width - 1, 2)
    assert schedule.cx_count <= 2 * math.comb(width, 2) + math.comb(width - 1, 2)
    qir.verify(circuit, schedule)


def test_a_qft_whose_reversal_is_written_in_cx_needs_no_more_swaps_to_reach_it():
    phases = [f"h q[{a}]\n" + gates("cp(0.3)", ((a, b) for b in range(a + 1, 16))) for a in range(16)]
    reversal = [gates("cx", [(a, 15 - a), (15 - a, a), (a, 15 - a)]) for a in range(8)]
    circuit = qir.loads("\n".join(["qubit q[16]", *phases, *reversal]))
    schedule = qir.compile(circuit, "line:16", strategy="network")
    assert schedule.cx_count < 3 * 16 * 15 // 2 + 3 * 8
    qir.verify(circuit, schedule)


@pytest.mark.parametrize("between", ["rx(0.2) q", "rx(0.2) q; barrier q"])
def test_further_qaoa_layers_cost_no_more_swaps_than_the_first(between):
    edges = gates("rzz(0.3)", generators.random_regular(16, seed=1).edges)
    one, circuit = (qir.loads(f"qubit q[16]\nfor k in 0..{n} {{\n{edges}\n{between}\n}}") for n in (1, 4))
    alone, schedule = (qir.compile(each, "line:16", objective="swaps") for each in (one, circuit))
    assert 0 < schedule.swaps <= 4 * alone.swaps
    assert schedule.final_layout == schedule.initial_layout
    qir.verify(circuit, schedule)


def test_a_layer_between_a_preparation_and_a_tail_gains_from_annealing():
    edges = gates("rzz(0.3)", generators.random_regular(24, 5, seed=3).edges)
    chain = gates("cx", pairwise(range(6)))
    circuit = qir.loads(f"qubit q[24]\n{chain}\nh q\n{edges}\nh q\n{chain}")
    auto, beam = (
        sum(qir.compile(circuit, "line:24", strategy=name, effort="fast", seed=seed).cx_count for seed in range(5))
        for name in ("auto", "beam")
    )
    assert auto < beam
    qir.verify(circuit, qir.compile(circuit, "line:24", effort="fast"))


def test_anyorder_terms_are_routed_as_a_commuting_layer():
    terms = "\n".join(f"rxx(0.1) q[{a}], q[{b}]; rzz(0.2) q[{a}], q[{b}]" for a, b in shuffled(nx.complete_graph(8), 0))
    free, fixed = (qir.loads(f"qubit q[8]\n{body}") for body in (f"anyorder {{\n{terms}\n}}", terms))
    # A swap network merges one SWAP into each of the 28 pairs' blocks.
    assert qir.compile(free, "line:8").cx_count <= 3 * 28 < qir.compile(fixed, "line:8").cx_count


def test_each_objective_wins_its_own_figure():
    """Summed over seeds, since one search may be luckier than another by a few gates."""
    figures = {"cx": "cx_count", "swaps": "swaps", "depth": "cx_depth"}
    found = {
        objective: [qir.compile(generators.qft(16), "grid:4x5", objective=objective, seed=seed) for seed in range(3)]
        for objective in figures
    }
    for objective, figure in figures.items():
        totals = {name: sum(getattr(each, figure) for each in schedules) for name, schedules in found.items()}
        assert totals.pop(objective) < min(totals.values())


@pytest.mark.parametrize("seed", range(3))
def test_cx_is_not_beaten_by_swaps_where_every_swap_merges(seed):
    circuit = layer(nx.complete_graph(12))
    for_cx, for_swaps = (qir.compile(circuit, "grid:4x3", objective=name, seed=seed) for name in ("cx", "swaps"))
    assert for_cx.cx_count <= for_swaps.cx_count


@pytest.mark.parametrize("circuit", [generators.qft(6), layer(nx.petersen_graph())])
def test_high_effort_is_never_worse(circuit):
    default, high = (qir.compile(circuit, "grid:3x4", effort=effort) for effort in ("default", "high"))
    assert high.cx_count <= default.cx_count


def calibrated_line(edge_errors, readout_errors):
    edges = list(pairwise(range(len(readout_errors))))
    costs = [GateCalibration("cz", edge, 60.0, error) for edge, error in zip(edges, edge_errors, strict=True)]
    costs += [GateCalibration("measure", (q,), 900.0, error) for q, error in enumerate(readout_errors)]
    return qir.Device(len(readout_errors), edges, gates=costs)


@pytest.mark.parametrize("pairs", [[(0, 1), (1, 2)], list(combinations(range(3), 2))])
def test_fidelity_chooses_the_good_couplers(pairs):
    device = calibrated_line([0.02] * 5 + [0.001] * 2 + [0.02], [0.01] * 9)
    schedule = qir.compile(qir.loads("qubit q[3]\n" + gates("cz", pairs)), device, objective="fidelity")
    assert sorted(schedule.initial_layout) == [5, 6, 7]


def test_fidelity_puts_only_the_measured_qubit_on_the_good_readout():
    device = calibrated_line([0.01] * 5, [0.1, 0.1, 0.1, 0.1, 0.001, 0.1])
    circuit = qir.loads("qubit q[2]; bit c[1]; cz q[0], q[1]; measure q[1] -> c[0]")
    assert qir.compile(circuit, device, objective="fidelity").final_layout[1] == 4


@pytest.mark.parametrize("router", SEARCHES)
def test_a_search_keeps_a_tie_breaks_rounds_and_layout(router):
    def backward(job):
        return [qir.Candidate([[block] for block in job.blocks[::-1]], layout=[4, 0, 1, 2, 3])]

    schedule = qir.compile(layer(nx.star_graph(4)), "line:5", tie_break=backward, router=router)
    assert schedule.initial_layout == (4, 0, 1, 2, 3)
    assert [timed.operation.origin for timed in schedule.operations if timed.operation.name == "rzz"] == [3, 2, 1, 0]


def test_cz_gates_written_with_hadamards_commute():
    edges = shuffled(nx.complete_graph(8), 0)
    circuit = qir.loads("qubit q[8]\n" + "\n".join(f"h q[{b}]; cx q[{a}], q[{b}]; h q[{b}]" for a, b in edges))
    schedule = qir.compile(circuit, "line:8")
    # In a swap network each CZ and its SWAP make two CX.
    assert schedule.cx_count <= 2 * 28
    assert_equivalent(schedule, circuit)
    qir.verify(circuit, schedule)


@pytest.mark.parametrize("device", ["grid:100x100", "line:5000", "star:2000"])
def test_a_small_circuit_routes_on_a_huge_device(device):
    circuit = generators.qft(6)
    qir.verify(circuit, qir.compile(circuit, device))


def test_no_gate_is_filled_in_between_a_swap_and_the_block_after_it():
    def swap_first(job):
        return job.complete([0, 1], [(0, 1), *(block for block in job.blocks if block.needs_edge)])

    schedule = qir.compile(qir.loads("qubit q[2]; param t; rx(t) q[0]; rzz(t) q[0], q[1]"), "line:2", router=swap_first)
    assert [timed.operation.name for timed in schedule.operations] == ["rx", "swap", "rzz"]


def test_a_wide_random_circuit_is_routed_better_with_a_short_look_ahead(monkeypatch):
    draw = random.Random(0)
    layers = [draw.sample(range(60), 60) for _ in range(12)]
    lines = [gates("cx", zip(order[::2], order[1::2], strict=True)) + "\nu3(1, 2, 3) q" for order in layers]
    circuit = qir.loads("qubit q[60]\n" + "\n".join(lines))
    near = qir.compile(circuit, "heavy-hex:65", effort="fast", verify=True)
    monkeypatch.setattr("qir.plugins._search.tuning.beams.SWAPS_OF_A_FAR_GATE", math.inf)
    usual = qir.compile(circuit, "heavy-hex:65", effort="fast")
    assert near.cx_count < usual.cx_count and near.cx_depth < usual.cx_depth


@pytest.mark.parametrize("effort", ["fast", "default"])
def test_layers_on_different_graphs_take_no_more_than_annealing_each_in_turn(effort):
    layers = [gates("rzz(0.3)", nx.random_regular_graph(3, 48, seed).edges) + "\nrx(0.4) q" for seed in range(3)]
    circuit = qir.loads("qubit q[48]\n" + "\n".join(layers))
    auto, in_turn = (qir.compile(circuit, "line:48", strategy=name, effort=effort) for name in ("auto", "anneal"))
    assert auto.cx_count <= in_turn.cx_count
