"""Along a path, a layer of ZZ rotations takes two CX for each SWAP, and none for the rotations."""

import random
from itertools import combinations, pairwise

import networkx as nx
import pytest
from checks import assert_equivalent, assert_fits

import qir

INTERACTIONS = ["rzz({t}) {a}, {b}", "cp({t}) {a}, {b}", "cu1({t}) {a}, {b}", "crz({t}) {a}, {b}", "cz {a}, {b}"]
INTERACTIONS += ["cx {a}, {b}; rz({t}) {b}; cx {a}, {b}"]
TURNS = ["rx({t}) {a}", "ry({t}) {a}", "h {a}", "x {a}", "y {a}", "sx {a}", "sxdg {a}", "u3({t}, 0.2, 1.1) {a}"]
TURNS += ["u2({t}, 0.5) {a}", "rx(2*pi) {a}", "rz({t}) {a}; rx(0.4) {a}", "t {a}", "h {a}; t {a}; h {a}"]
FENCES = ["barrier {a}, {b}", "measure {a} -> m", "if m {{ x {a} }}", "if m {{ cz {a}, {b} }}", "reset {a}"]
FENCES += ["cx {a}, {b}", "swap {a}, {b}"]


def uses_paths(schedule):
    return "paths" in [step.name for step in schedule._history]


def all_pairs(width, form="rzz({t}) {a}, {b}"):
    return "\n".join(form.format(t=0.3, a=f"q[{i}]", b=f"q[{j}]") for i, j in combinations(range(width), 2))


def qft(width, reach=100):
    rows = [
        f"h q[{i}]\n" + "".join(f"cp(pi/{2 ** (j - i)}) q[{j}], q[{i}]\n" for j in range(i + 1, min(width, i + reach)))
        for i in range(width)
    ]
    reversal = [f"swap q[{i}], q[{width - 1 - i}]\n" for i in range(width // 2)]
    return qir.loads(f"qubit q[{width}]\n" + "".join(rows + reversal))


def network_cx(width):
    """All pairs meet within (n - 1)(n - 2)/2 SWAPs, and going in and out takes n - 1 CX each."""
    return (width - 1) * (width - 2) + 2 * (width - 1)


def compiled(circuit, device, **choices):
    schedule = qir.compile(circuit, device, rewrite=True, **{"effort": "fast", **choices})
    qir.verify(circuit, schedule)
    assert_fits(schedule)
    return schedule


@pytest.mark.parametrize("device", ["line:14", "ring:14", "grid:4x4", "heavy-hex:27"])
@pytest.mark.parametrize("form", INTERACTIONS)
def test_all_pairs_take_two_cx_a_swap_however_they_are_written(device, form):
    assert compiled(qir.loads(f"qubit q[14]; h q\n{all_pairs(14, form)}\nh q"), device).cx_count <= network_cx(14)


@pytest.mark.parametrize("objective", ["cx", "depth"])
@pytest.mark.parametrize("device", ["line:14", "grid:4x4"])
def test_the_hadamards_of_a_qft_ride_on_its_swaps_and_the_ladders_hide_behind_its_wave(device, objective):
    schedule = compiled(qft(14), device, objective=objective)
    assert schedule.cx_count <= network_cx(14)
    assert schedule.cx_depth <= 4 * 14


def test_the_smallest_angles_of_a_wide_qft_are_kept():
    assert uses_paths(compiled(qft(34), "line:34"))


def test_a_later_qaoa_layer_does_not_go_out_and_in_again():
    layer = f"{all_pairs(14)}\nrx(beta) q\n"
    one, three = (compiled(qir.loads(f"qubit q[14]; param beta\n{layer * p}"), "line:14") for p in (1, 3))
    assert three.cx_count < 3 * one.cx_count
    assert three.cx_depth < 3 * one.cx_depth - 14


def test_a_layer_that_fits_the_device_is_left_in_place():
    ring = "; ".join(f"rzz(0.3) q[{i}], q[{(i + 1) % 6}]" for i in range(6))
    schedule = compiled(qir.loads(f"qubit q[6]; {ring}"), "ring:6")
    assert (schedule.cx_count, schedule.cx_depth) == (12, 4)


def test_the_path_keeps_off_avoided_qubits_and_idle_qubits_keep_off_the_path():
    schedule = compiled(qir.loads(f"qubit q[9], idle[3]; h idle\n{all_pairs(9)}"), "grid:4x4", avoid=[5, 6])
    assert schedule.cx_count <= network_cx(9)
    assert {5, 6}.isdisjoint(q for timed in schedule.operations for q in timed.operation.qubits)


def test_a_device_with_no_long_path_is_routed_as_it_is():
    star = qir.Device(6, [(0, leaf) for leaf in range(1, 6)])
    circuit = qir.loads(f"qubit q[6]\n{all_pairs(6)}")
    assert_equivalent(compiled(circuit, star), circuit)


def random_layers(draw, width):
    def line(form, a, b):
        return form.format(t=draw.choice(["0.3", "-1.1", "pi/2", "pi", "1e-9", "t", "2*t"]), a=f"q[{a}]", b=f"q[{b}]")

    lines = [f"qubit q[{width}]; bit m; bit c[{width}]; param t"]
    for _ in range(draw.randint(1, 3)):
        turns = draw.sample(TURNS, draw.choice([1, 4]))
        lines += [line(draw.choice(turns), q, q) for q in range(width)]
        for pair in draw.sample(list(combinations(range(width), 2)), width * (width - 1) // 2 - 1):
            lines.append(line(draw.choice(INTERACTIONS), *draw.sample(pair, 2)))
            if draw.random() < 0.04:
                lines.append(line(draw.choice(TURNS + FENCES), *pair))
        if draw.random() < 0.3:
            lines.append(line(draw.choice(FENCES), *draw.sample(range(width), 2)))
    return "\n".join(lines + ["measure q -> c"] * (draw.random() < 0.2))


@pytest.mark.parametrize("seed", range(6))
def test_random_layers_keep_their_meaning(seed):
    draw, used = random.Random(seed), 0
    for _ in range(8):
        width = draw.randint(4, 6)
        one_way = qir.Device(7, [draw.sample(edge, 2) for edge in pairwise(range(7))], directed=True)
        text = random_layers(draw, width)
        schedule = compiled(
            qir.loads(text),
            draw.choice([f"line:{width}", "ring:7", "grid:2x4", one_way]),
            objective=draw.choice(["cx", "cx", "depth"]),
            restore_layout=draw.random() < 0.2,
            initial_layout=draw.choice([None, None, None, range(width)]),
        )
        assert_equivalent(schedule.bind({"t": 0.7}), qir.loads(text.replace("param t", "let t = 0.7")))
        used += uses_paths(schedule)
    assert used >= 2


def test_layers_among_many_other_gates_on_a_line_take_no_more_than_plain_routing():
    chain = [f"ry(0.4) q[{q}]; cx q[{q}], q[{q + 1}]" for q in range(29)]
    layer = [*(f"rzz(0.5) q[{a}], q[{b}]" for a, b in nx.random_regular_graph(3, 30, 0).edges), "rx(0.6) q"]
    tail = [f"ccx q[{q}], q[{q + 1}], q[{q + 2}]" for q in range(0, 8, 2)]
    circuit = qir.loads("\n".join(["qubit q[30]", *chain, *layer, *layer, *tail]))
    rewritten, routed = (qir.compile(circuit, "line:30", effort="fast", rewrite=on) for on in (True, False))
    assert rewritten.cx_count <= routed.cx_count
