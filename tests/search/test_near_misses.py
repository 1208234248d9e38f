"""Circuits that lie just beside those for which a method was made."""

import random

import networkx as nx
import pytest

import qir


def ladder(length, rungs, seed, last=""):
    """Two chains with many layers of gates, which meet once at each rung. The qubits are numbered at random."""
    name = random.Random(seed).sample(range(2 * length), 2 * length)
    layer = [(side + i, side + i + 1) for odd in (0, 1) for side in (0, length) for i in range(odd, length - 1, 2)]
    pairs = [*layer * 6, *((i, length + i) for i in rungs), *layer * 6]
    gates = "".join(f"cx q[{name[a]}], q[{name[b]}]; ry(0.3) q[{name[a]}]; t q[{name[b]}]\n" for a, b in pairs)
    return qir.loads(f"qubit q[{2 * length}]\n{gates}{last}"), len(pairs)


@pytest.mark.parametrize("length, seed", [(13, 0), (18, 1), (24, 2)])
def test_two_chains_lie_on_heavy_hex_with_one_spare_qubit_in_each_rung(length, seed):
    rungs = range(0, length, 4)
    circuit, gates = ladder(length, rungs, seed)
    schedule = qir.compile(circuit, "heavy-hex:156")
    qir.verify(circuit, schedule)
    # Each rung takes at most a SWAP there and one back, and these all run at the same time.
    assert schedule.cx_count <= gates + 6 * len(rungs)
    assert schedule.cx_depth <= 24 + 2 * 7


def test_a_stray_gate_across_the_chains_leaves_them_straight():
    circuit, gates = ladder(18, range(0, 18, 4), seed=3, last="cz q[1], q[30]")
    # The two ends of the ladder are 19 edges apart.
    assert qir.compile(circuit, "heavy-hex:156").cx_count <= gates + 6 * 5 + 1 + 3 * 18


@pytest.mark.parametrize("between", ["barrier q", "cx q[3], q[17]"])
def test_a_layer_that_is_cut_in_two_costs_little_more_than_a_whole_one(between):
    gates = [f"rzz(0.4) q[{a}], q[{b}]" for a, b in nx.random_regular_graph(3, 30, seed=1).edges]
    whole, cut = (qir.loads("\n".join(["qubit q[30]", *gates[:22], line, *gates[22:]])) for line in ("", between))
    # One seed's count varies by a few percent.
    wholes, cuts = ([qir.compile(each, "heavy-hex:156", seed=seed) for seed in range(3)] for each in (whole, cut))
    qir.verify(cut, cuts[0])
    assert sum(each.cx_count for each in cuts) <= 1.15 * sum(each.cx_count for each in wholes)


@pytest.mark.parametrize("between", ["barrier q", "cx q[3], q[17]"])
def test_the_layers_round_one_that_is_cut_play_its_solution(between):
    layer = [f"rzz(0.4) q[{a}], q[{b}]" for a, b in nx.random_regular_graph(3, 24, seed=1).edges] + ["rx(0.3) q"]
    texts = ("\n".join(["qubit q[24]", *layer, *layer[:18], line, *layer[18:], *layer]) for line in ("", between))
    whole, cut = map(qir.loads, texts)
    schedule = qir.compile(cut, "grid:7x7")
    qir.verify(cut, schedule)
    assert schedule.cx_count <= 1.15 * qir.compile(whole, "grid:7x7").cx_count
