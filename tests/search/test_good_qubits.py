"""A plain call on a device with error rates."""

import random
from itertools import combinations

import pytest

import qir

WAYS = [{}, {"rewrite": True}, {"basis": "cx,rz,sx,x"}, {"synthesiser": "auto"}]
LADDERS = "qubit q[4]; bit c[4]\nh q[0]; rxxyz(0.3) q[0], q[1], q[2], q[3]; rzyx(0.2) q[3], q[1], q[0]; measure q -> c"
LAYER = "qubit q[5]; bit c[5]\nh q\n" + "".join(f"rzz(0.4) q[{a}], q[{b}]\n" for a, b in combinations(range(5), 2))
LAYER += "measure q -> c"


def calibrated(spec, cx_error, readout_error=lambda q: 0.01, directed=False):
    plain = qir.device(spec)
    edges = [edge[:: 1 - 2 * (directed and sum(edge) % 3 == 0)] for edge in plain.couplers]
    gates = [qir.GateCalibration("cx", edge, error=cx_error(*sorted(edge))) for edge in edges]
    gates += [qir.GateCalibration("measure", (q,), error=readout_error(q)) for q in range(plain.num_qubits)]
    return qir.Device(plain.num_qubits, edges, gates=gates, directed=directed)


def used(schedule):
    return {q for timed in schedule.operations for q in timed.operation.qubits}


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("options", WAYS)
@pytest.mark.parametrize("text", [LADDERS, LAYER])
def test_every_method_ends_on_the_good_part_of_a_line(text, options, directed):
    device = calibrated("line:30", lambda a, b: 0.001 if 22 <= a < 27 else 0.02, directed=directed)
    circuit = qir.loads(text)
    schedule = qir.compile(circuit, device, **options)
    qir.verify(circuit, schedule)
    assert used(schedule) <= set(range(22, 28))


@pytest.mark.parametrize("options", WAYS)
def test_pins_and_avoided_qubits_hold(options):
    device = calibrated("line:30", lambda a, b: 0.001 if a >= 20 else 0.005 if a < 6 else 0.02)
    circuit = qir.loads(LADDERS)
    assert qir.compile(circuit, device, initial_layout={1: 12}, **options).initial_layout[1] == 12
    assert used(qir.compile(circuit, device, avoid=range(20, 30), **options)) <= set(range(7))


def test_only_the_measured_qubit_needs_a_good_readout():
    device = calibrated("line:9", lambda a, b: 0.01, lambda q: 0.001 if q == 7 else 0.2)
    circuit = qir.loads("qubit q[3]; bit c\ncx q[0], q[1]; cx q[1], q[2]; measure q[2] -> c")
    assert qir.compile(circuit, device).final_layout[2] == 7


def test_a_circuit_that_fills_the_device_is_searched_again_off_a_very_poor_edge():
    rng = random.Random(0)
    gates = "".join("cx q[{0}], q[{1}]; t q[{1}]; h q[{0}]\n".format(*rng.sample(range(16), 2)) for _ in range(150))
    circuit = qir.loads(f"qubit q[16]\n{gates}")
    # Every rotation and mirror image of the grid has this edge on one that a full layout needs.
    schedule = qir.compile(circuit, calibrated("grid:4x4", lambda a, b: 0.3 if (a, b) == (1, 5) else 0.002))
    qir.verify(circuit, schedule)
    assert all({*timed.operation.qubits} != {1, 5} for timed in schedule.operations)


def test_more_than_a_tenth_more_gates_are_never_spent():
    device = calibrated("ring:6", lambda a, b: 0.3 if (a, b) == (0, 1) else 0.001)
    circuit = qir.loads("qubit q[6]\nfor i in 0..6 { cz q[i], q[(i + 1) % 6] }")
    assert qir.compile(circuit, device).cx_count == 6
    assert qir.compile(circuit, device, objective="fidelity").cx_count > 6


def test_a_strategy_that_says_where_it_puts_the_qubits_keeps_its_layout():
    device, circuit = calibrated("line:30", lambda a, b: 0.001 if a > 20 else 0.02), qir.loads(LAYER)
    on_plain = qir.compile(circuit, "line:30", strategy="greedy")
    assert qir.compile(circuit, device, strategy="greedy").initial_layout == on_plain.initial_layout


def test_a_dense_layer_is_laid_on_a_path_that_leaves_out_a_very_poor_edge():
    poor = {(0, 1), (1, 5), (7, 11), (8, 9), (13, 14)}
    device = calibrated("grid:4x4", lambda a, b: 0.3 if (a, b) in poor else 0.002)
    circuit = qir.loads("qubit q[16]\n" + "".join(f"rzz(0.4) q[{a}], q[{b}]\n" for a, b in combinations(range(16), 2)))
    schedule = qir.compile(circuit, device, rewrite=True)
    qir.verify(circuit, schedule)
    assert not {tuple(sorted(timed.operation.qubits)) for timed in schedule.operations} & poor
