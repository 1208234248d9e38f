"""Measurement, reset and conditions. An outcome is a number whose lowest bit is the first bit declared."""

import pytest
from checks import operations, outcomes
from field.reading import QASM2, QASM3, named, sequence_on

# Takes 000 to q[0] = 1, q[1] = 1, q[2] = 0, and needs a SWAP on a line.
PREPARE = "x q[2]; cx q[2], q[0]; cx q[0], q[1]; cx q[1], q[2];"


def test_the_later_write_to_a_bit_wins_although_it_is_ready_first(compiled):
    text = QASM2 + f"qreg q[4]; creg c[1]; {PREPARE} measure q[1] -> c[0]; measure q[3] -> c[0];"
    schedule = compiled(text, "line:4")
    first, second = named(schedule, "measure")
    assert second.operation.qubits == (schedule.final_layout[3],)
    assert second.start >= first.end
    assert outcomes(schedule) == {0: 1}


def test_no_gate_moves_ahead_of_a_measurement_in_the_middle(compiled):
    text = QASM2 + f"qreg q[3]; creg a[3]; creg b[3]; {PREPARE} measure q -> a; y q; measure q -> b;"
    schedule = compiled(text, "line:3")
    assert all(sequence_on(schedule, qubit)[-3:] == ["measure", "y", "measure"] for qubit in range(3))
    assert outcomes(schedule) == {0b100_011: 1}


def test_a_qubit_that_is_measured_reset_and_used_again_is_followed_through_the_swaps(compiled):
    reuse = (
        "measure q[0] -> c[0]; reset q[0]; measure q[0] -> c[1]; cx q[1], q[0]; cx q[0], q[2]; measure q[2] -> c[2];"
    )
    schedule = compiled(QASM2 + f"qreg q[3]; creg c[3]; {PREPARE} {reuse}", "line:3")
    assert sequence_on(schedule, 0)[2:] == ["measure", "reset", "measure", "cx", "cx"]
    assert outcomes(schedule) == {0b101: 1}


@pytest.mark.parametrize(
    ("block", "if_set"),
    [
        ("if (f) { cx q[2], q[0]; cx q[0], q[1]; cx q[1], q[2]; }", 0b011_1),
        ("if (!f) { } else { cx q[2], q[0]; cx q[0], q[1]; cx q[1], q[2]; }", 0b011_1),
        ("if (f) { cx q[2], q[0]; cx q[0], q[1]; cx q[1], q[2]; f = measure q[2]; }", 0b011_0),
        ("while (f) { cx q[2], q[0]; cx q[0], q[1]; cx q[1], q[2]; f = measure q[2]; }", 0b011_0),
    ],
    ids=["if", "else", "changes its condition", "while"],
)
def test_the_layout_after_a_block_is_the_same_whether_or_not_it_ran(compiled, block, if_set):
    text = f"qubit[4] q; bit f; bit[3] c; h q[3]; f = measure q[3]; x q[2]; {block} c = measure q[0:2];"
    assert outcomes(compiled(QASM3 + text, "line:4")) == {0b100_0: 0.5, if_set: 0.5}


def test_nothing_touches_a_qubit_after_its_final_measurement(compiled):
    spread = "x q[0]; cx q[0], q[1]; cx q[0], q[2]; cx q[0], q[3]; cx q[0], q[4]; measure q[0] -> c[0];"
    rest = "cx q[1], q[3]; cx q[4], q[2]; cx q[3], q[4]; cx q[4], q[1];"
    measures = "".join(f"measure q[{i}] -> c[{i}];" for i in range(1, 5))

    schedule = compiled(QASM2 + f"qreg q[5]; creg c[5]; {spread} {rest} {measures}", "line:5")

    last = operations(schedule)[-5:]
    assert {(op.name, op.qubits) for op in last} == {("measure", (site,)) for site in range(5)}
    assert outcomes(schedule) == {0b10001: 1}


@pytest.mark.parametrize("alignment", ["early", "late"])
def test_a_conditioned_gate_waits_for_its_measurement(compiled, alignment):
    gates = "h q[2]; measure q[2] -> f[0]; if (f == 1) y q[0]; s q[0]; t q[0]; measure q[0] -> r[0];"
    text = QASM2 + f"qreg q[3]; creg f[1]; creg r[1]; {gates}"
    schedule = compiled(text, "line:3", alignment=alignment, latency={"measure": 6})
    assert named(schedule, "if")[0].start >= named(schedule, "measure")[0].end == 7
    assert outcomes(schedule) == {0b00: 0.5, 0b11: 0.5}


def test_written_swaps_are_free_and_are_not_counted(compiled):
    gates = "x q[3]; swap q[3], q[0]; swap q[0], q[2]; cx q[2], q[1]; swap q[1], q[3]; cx q[3], q[0]; x q[2];"
    schedule = compiled(QASM2 + f"qreg q[4]; creg c[4]; {gates} measure q -> c;", "line:4")
    assert (schedule.swaps, named(schedule, "swap")) == (0, [])
    assert outcomes(schedule) == {0b1001: 1}
