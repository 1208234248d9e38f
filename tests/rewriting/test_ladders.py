"""With no router, ladders take two CX for each pair on any tree, and waves keep a QFT shallow beside a short path."""

import random
from itertools import combinations, pairwise

import pytest
from checks import assert_equivalent, assert_fits

import qir
from qir.passes.mapping.paths import _choice
from qir.passes.mapping.paths._trees import long_path


def qft_calls(width, band):
    rows = ([("h", i), *((f"cp(pi/{2 ** (j - i)})", j, i) for j in range(width)[i + 1 :][:band])] for i in range(width))
    return [call for row in rows for call in row]


def layer_calls(width, band):
    return [("rzz(0.3)", a, b) for a, b in combinations(range(width), 2) if b - a <= band]


def circuit(width, calls, names=None):
    names = names or range(width)
    lines = [f"{gate} {', '.join(f'q[{names[q]}]' for q in qubits)}" for gate, *qubits in calls]
    return qir.loads("\n".join([f"qubit q[{width}]", *lines]))


def pairs(calls):
    return sum(len(call) == 3 for call in calls)


def compiled(source, device, **choices):
    schedule = qir.compile(source, device, rewrite=True, effort="fast", verify=True, **choices)
    assert_fits(schedule)
    return schedule


def with_leaves(length, stems):
    """A line with one more qubit on each of the stems."""
    return qir.Device(length + len(stems), [*pairwise(range(length)), *((s, length + i) for i, s in enumerate(stems))])


@pytest.mark.parametrize("device", ["line:20", "grid:5x5", "heavy-hex:27"])
@pytest.mark.parametrize("band", [2, 5])
def test_a_banded_qft_takes_two_cx_a_pair_in_any_numbering(device, band):
    calls = qft_calls(20, band)
    assert compiled(circuit(20, calls), device).cx_count <= 2 * pairs(calls)
    shuffled = random.Random(0).sample(range(20), 20)
    assert compiled(circuit(20, calls, shuffled), device).cx_count <= 2 * pairs(calls)


@pytest.mark.parametrize("band", [4, 12])
def test_qubits_pinned_along_a_path_lose_nothing(band):
    snake, calls = [0, 1, 2, 3, 7, 6, 5, 4, 8, 9, 10, 11], qft_calls(12, band)
    schedule = compiled(circuit(14, [("h", 12), *calls]), "grid:4x4", initial_layout=dict(enumerate([*snake, 15])))
    assert schedule.initial_layout[:13] == (*snake, 15)
    assert schedule.cx_count <= 2 * pairs(calls)


def test_waves_start_where_the_qubits_are_pinned():
    schedule = compiled(circuit(20, qft_calls(20, 6)), "ring:24", initial_layout=range(20), objective="depth")
    assert schedule.initial_layout == tuple(range(20))
    assert schedule.cx_depth <= 8 * 20


def test_a_phase_by_zero_does_not_widen_a_band():
    calls = qft_calls(20, 4)
    assert compiled(circuit(20, [*calls[:5], ("cp(0)", 19, 0), *calls[5:]]), "line:20").cx_count <= 2 * pairs(calls)


def test_a_banded_qft_runs_as_waves_if_depth_matters():
    # A wave follows the one before at a distance of four CX, and starts at most two places further on.
    assert compiled(circuit(30, qft_calls(30, 8)), "line:30", objective="depth").cx_depth <= 8 * 30


def test_a_qft_stays_shallow_with_two_qubits_beside_the_path():
    schedule = compiled(circuit(36, qft_calls(36, 36)), with_leaves(34, [3, 6]))
    # Two CX for each pair, one more for each qubit, and at most three for each wave that reaches a side step.
    assert schedule.cx_count <= 36 * 35 + 36 + 3 * (5 + 9)
    assert schedule.cx_depth <= 8 * 36


@pytest.mark.parametrize("calls", [qft_calls(31, 31), layer_calls(31, 31)], ids=["qft", "layer"])
def test_all_pairs_take_about_two_cx_each_on_a_binary_tree(calls):
    # The root goes down each edge at most once, for two CX.
    tree = qir.Device(31, [((site - 1) // 2, site) for site in range(1, 31)])
    assert compiled(circuit(31, calls), tree).cx_count <= 2 * pairs(calls) + 2 * 30


@pytest.mark.parametrize(
    "calls", [qft_calls(28, 28), qft_calls(28, 8), layer_calls(28, 28)], ids=["qft", "band", "layer"]
)
def test_a_small_change_is_no_cliff(calls):
    half = len(calls) // 2
    for changed in (
        [("h", 5), ("cx", 5, 16), *calls],
        [*calls[:half], ("cx", 5, 16), *calls[half:]],
        [*calls[:half], ("rx(0.2)", 16), *calls[half:]],
        [*calls[:half], ("barrier", *range(28)), *calls[half:]],
    ):
        assert compiled(circuit(28, changed), "heavy-hex:156").cx_count <= 1.15 * 2 * pairs(calls)


def test_the_way_in_is_free_from_all_zeros():
    calls = [*(("h", q) for q in range(12)), *layer_calls(12, 12)]
    # All pairs meet within (n - 1)(n - 2)/2 SWAPs, and the way out takes n - 1 CX.
    assert compiled(circuit(12, calls), "line:12", keep="state").cx_count <= 11 * 10 + 11


def test_a_second_search_keeps_off_a_poor_edge():
    edges = list(pairwise([*range(10), 0]))
    gates = [qir.GateCalibration("cx", edge, error=0.3 if edge in edges[::9] else 0.004) for edge in edges]
    schedule = compiled(circuit(9, qft_calls(9, 4)), qir.Device(10, edges, gates=gates))
    assert all(0 not in timed.operation.qubits for timed in schedule.operations)


def test_the_longest_path_leaves_out_only_the_leaves():
    assert sorted(long_path(tuple(with_leaves(30, [4, 11, 12, 25]).couplers), 34, 0)) == list(range(30))


GATES = ["rzz({t}) {a}, {b}", "cp({t}) {a}, {b}", "crz({t}) {a}, {b}", "cz {a}, {b}"]
STRAYS = ["rx({t}) {a}", "h {a}", "y {a}", "t {a}", "u3({t}, 0.2, 1.1) {a}", "h {a}; t {a}; h {a}", "cx {a}, {b}"]
STRAYS += ["ryy({t}) {a}, {b}", "swap {a}, {b}", "barrier {a}, {b}", "measure {a} -> m", "if m {{ x {a} }}"]


def random_text(draw, width):
    def line(form, a, b):
        return form.format(t=draw.choice(["0.3", "pi/2", "1e-9", "0"]), a=f"q[{a}]", b=f"q[{b}]")

    lines = [f"qubit q[{width}]; bit m"]
    for _ in range(draw.randint(1, 2)):
        turn = draw.choice(["h {a}", "rx({t}) {a}", "t {a}"])
        for a, b in combinations(range(width), 2):
            lines += [line(turn, a, a)] * (b == a + 1) + [line(draw.choice(GATES), a, b)] * (draw.random() < 0.9)
            lines += [line(draw.choice(STRAYS), *draw.sample(range(width), 2))] * (draw.random() < 0.1)
    return "\n".join(lines)


@pytest.mark.parametrize("method", ["waves", "staggered ladders", "ladders on a path", "ladders on a ball"])
def test_each_method_keeps_the_meaning_of_random_circuits(method, monkeypatch):
    used = []

    def only(plans, *_):
        used.extend(found := [plan for plan in plans if plan.name == method])
        return found

    monkeypatch.setattr(_choice, "_shortlist", only)
    monkeypatch.setattr(_choice.RouteOnPath, "_routed", lambda *_: {})
    monkeypatch.setattr(_choice.RouteOnPath, "prospect", lambda *_: _choice.Prospect(_choice.Outlook.WINS, ""))
    draw, forked = random.Random(method), with_leaves(6, [2, 3])
    one_way = qir.Device(8, [draw.sample(edge, 2) for edge in forked.couplers], directed=True)
    for _ in range(20):
        source = qir.loads(random_text(draw, draw.randint(6, 8)))
        device = draw.choice([forked, one_way, "grid:3x3"])
        assert_equivalent(compiled(source, device, restore_layout=draw.random() < 0.3), source)
    assert len(used) >= 3
