"""Inputs on which routers have been known to reorder, drop or repeat gates, or never to finish."""

import os
import subprocess
import sys
from itertools import combinations

import pytest
from checks import built_in_strategies
from field.reading import QASM2, QASM3, named, on_logical_qubits, sequence_on

TRIANGLE = "qreg q[3]; cx q[2], q[0]; cx q[0], q[1];"


def test_two_gates_that_commute_with_an_identity_between_them_keep_their_order(compiled):
    schedule = compiled(QASM2 + TRIANGLE + "cz q[1], q[2]; rx(0) q[1]; id q[1]; cy q[0], q[1];", "line:3")
    assert [name for name in sequence_on(schedule, 1) if name in ("cz", "cy")] == ["cz", "cy"]


@pytest.mark.parametrize("angle", [3e-7, 1e-200])
def test_a_tiny_rotation_keeps_its_angle_and_its_place(compiled, angle):
    schedule = compiled(QASM2 + TRIANGLE + f"cz q[1], q[2]; ry({angle}) q[1]; cp(0.4) q[1], q[0];", "line:3")
    assert sequence_on(schedule, 1) == ["cx", "cz", "ry", "cp"]
    assert named(schedule, "ry")[0].operation.params == (angle,)


def test_an_open_control_is_kept_apart_from_a_closed_one(compiled):
    # The two open-controlled gates anticommute where q[1] is 0, so the simulation sees any exchange.
    gates = (
        "negctrl @ y q[1], q[0]; ctrl @ z q[1], q[0]; cx q[2], q[1]; negctrl @ z q[1], q[0]; negctrl @ y q[1], q[0];"
    )
    assert compiled(QASM3 + f"qubit[3] q; cx q[0], q[2]; {gates}", "line:3").swaps >= 1


@pytest.mark.parametrize("seed", range(3))
def test_a_cx_on_every_pair_is_routed_on_a_line(compiled, strategy, seed):
    width = 6 if strategy == "exact" else 8
    pairs = sorted(combinations(range(width), 2), key=lambda pair: (sum(pair) % width, pair))
    gates = "".join(f"cx q[{pair[i % 2]}], q[{pair[1 - i % 2]}];" for i, pair in enumerate(pairs))
    schedule = compiled(QASM2 + f"qreg q[{width}]; {gates}", f"line:{width}", seed=seed)
    assert [abs(a - b) for a, b in (timed.operation.qubits for timed in named(schedule, "cx"))] == [1] * len(pairs)


@pytest.mark.parametrize("seed", range(3))
def test_each_edge_of_a_symmetric_graph_appears_once_although_swaps_tie(compiled, seed):
    cube = [(a, b) for a, b in combinations(range(8), 2) if (a ^ b).bit_count() == 1]
    gates = "".join(f"rzz(0.6) q[{a}], q[{b}];" for a, b in cube)
    schedule = compiled(QASM2 + f"qreg q[8]; h q; {gates} rx(0.2) q;", "grid:2x4", seed=seed)
    assert sorted(tuple(sorted(qubits)) for name, qubits, _ in on_logical_qubits(schedule) if name == "rzz") == cube


def test_each_gate_of_two_commuting_layers_stays_on_its_pair_and_its_side_of_the_mixer(compiled):
    first, second = {1: (0, 2), 2: (1, 2), 3: (2, 3), 4: (0, 1)}, {5: (0, 3), 6: (1, 3), 7: (0, 2), 8: (2, 3)}
    layers = ["".join(f"rzz({n}) q[{a}], q[{b}];" for n, (a, b) in layer.items()) for layer in (first, second)]

    steps = on_logical_qubits(compiled(QASM2 + "qreg q[4];" + "rx(0.5) q;".join(layers), "line:4"))

    found = [(angles[0], tuple(sorted(qubits))) for name, qubits, angles in steps if name == "rzz"]
    assert sorted(found) == sorted((first | second).items())
    for qubit in range(4):
        angles = [angles[0] for _, qubits, angles in steps if qubit in qubits]
        assert all((angle in first) == (i < angles.index(0.5)) for i, angle in enumerate(angles) if angle != 0.5)


def test_barriers_add_no_swap_stay_on_their_qubits_and_hold_back_what_follows(compiled):
    gates = "cx q[3], q[2]; cx q[2], q[1]; cx q[1], q[0]; barrier q[3], q[0]; barrier q[1], q[3]; s q[3];"
    schedule = compiled(QASM2 + f"qreg q[4]; {gates}", "line:4")
    assert schedule.swaps == 0
    assert [set(qubits) for name, qubits, _ in on_logical_qubits(schedule) if name == "barrier"] == [{0, 3}, {1, 3}]
    assert named(schedule, "s")[0].start >= named(schedule, "cx")[-1].end


def test_processes_with_different_hash_seeds_write_the_same_bytes():
    script = f"""
import qir
circuit = qir.loads("qubit up[3], down[3]; h up; for i in 0..3 {{ for j in 0..3 {{ cz up[i], down[j] }} }}")
for strategy in {built_in_strategies()}:
    schedule = qir.compile(circuit, "ring:6", strategy=strategy, effort="fast", seed=5)
    print(qir.emit(schedule, "qasm2"), qir.emit(schedule, "json"))
"""
    first, second = (
        subprocess.check_output([sys.executable, "-c", script], env={**os.environ, "PYTHONHASHSEED": seed})
        for seed in ("1", "77")
    )
    assert first == second
    assert first.count(b"OPENQASM") == len(built_in_strategies())
