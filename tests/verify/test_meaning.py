"""A gate that is dropped, repeated, moved or altered is caught, and so is a wrong layout or figure."""

import math
import pickle

import attrs
import pytest
from verify.forgery import altered, assert_breaks, compiled, index_of, retimed

import qir
from qir._ir.angles import Symbol
from qir._ir.circuit import Control, Gate, Register
from qir._ir.conditions import Comparison
from qir._ir.library import STANDARD, VENDOR_GATES

TEXT = """qubit q[3]; bit c[2]
h q[0]
rx(0.25) q[1]
cx q[0], q[1]
cz q[0], q[2]
measure q[1] -> c[0]
if c[0] { y q[2] } else { s q[2] }
"""
ONE_WAY = qir.Device(2, [(0, 1)], directed=True)


@pytest.fixture
def right():
    circuit, schedule = compiled(TEXT)
    qir.verify(circuit, schedule)
    return circuit, schedule


@pytest.mark.parametrize(("name", "line"), [("h", 2), ("rx", 3), ("cx", 4), ("cz", 5), ("measure", 6), ("if", 7)])
def test_a_dropped_or_repeated_operation_is_named_with_its_line(right, name, line):
    circuit, schedule = right
    i, entries = index_of(schedule, name), schedule.operations
    place = f"^source.gates:{line}:1: .*{name}"
    assert_breaks("meaning", f"{place}.* is missing", circuit, retimed(schedule, entries[:i] + entries[i + 1 :]))
    assert_breaks("meaning", f"{place}.* runs 2 times", circuit, retimed(schedule, entries[: i + 1] + entries[i:]))


def test_a_dropped_swap_is_caught(right):
    circuit, schedule = right
    forged = retimed(schedule, [timed for timed in schedule.operations if timed.operation.name != "swap"])
    assert_breaks("meaning", "has become", circuit, forged)


@pytest.mark.parametrize(
    ("name", "changes", "line"),
    [
        ("h", {"gate": STANDARD["x"]}, 2),
        ("h", {"gate": Gate("h", 1, kind="opaque")}, 2),
        ("h", {"qubits": (3,)}, 2),
        ("h", {"bits": (0,)}, 2),
        ("rx", {"params": (math.nextafter(0.25, 1),)}, 3),
        ("rx", {"params": (math.nan,)}, 3),
        ("rx", {"params": (Symbol("t"),)}, 3),
        ("rx", {"params": ()}, 3),
        ("rx", {"qubits": (2,)}, 3),
        ("measure", {"bits": (1,)}, 6),
        ("if", {"control": None}, 7),
    ],
)
def test_an_altered_operation_is_named_with_its_line(right, name, changes, line):
    circuit, schedule = right
    assert_breaks("meaning", f":{line}:1: .*{name}.* has become", circuit, altered(schedule, name, **changes))


def test_control_and_target_may_not_be_exchanged_but_the_qubits_of_a_cz_may(right):
    circuit, schedule = right

    def flipped(name):
        return altered(schedule, name, qubits=schedule.operations[index_of(schedule, name)].operation.qubits[::-1])

    qir.verify(circuit, flipped("cz"))
    assert_breaks("meaning", "cx on logical qubits 0, 1 has become cx on logical qubits 1, 0", circuit, flipped("cx"))


@pytest.mark.parametrize("origin", [-1, 1, 99])
def test_a_forged_origin_does_not_help(right, origin):
    circuit, schedule = right
    assert_breaks("meaning", "h ", circuit, altered(schedule, "h", origin=origin))


def test_an_altered_condition_or_branch_is_caught(right):
    circuit, schedule = right
    test, body, otherwise = attrs.astuple(
        schedule.operations[index_of(schedule, "if")].operation.control, recurse=False
    )
    for control, pattern in [
        (Control(Comparison((1,), "==", 1), body, otherwise), "another condition"),
        (Control(test, otherwise, body), "y on .* has become s"),
        (Control(test, body), "s on .* is missing"),
    ]:
        assert_breaks("meaning", f":7:.*{pattern}", circuit, altered(schedule, "if", control=control))


def test_a_branch_must_undo_its_swaps():
    circuit, schedule = compiled("qubit q[3]; bit c; while c { cx q[0], q[2]; measure q[1] -> c }")
    control = schedule.operations[0].operation.control
    assert control.body[-1].name == "swap"
    qir.verify(circuit, schedule)
    forged = altered(schedule, 0, control=Control(control.condition, control.body[:-1]))
    assert_breaks("layout", "does not put the qubits back", circuit, forged)


def test_a_block_cannot_hide_a_qubit_or_a_bit_from_the_timetable():
    circuit, schedule = compiled("qubit a, b; bit c; while c { cx a, b; measure a -> c }")
    for changes in ({"qubits": (0,)}, {"bits": ()}):
        assert_breaks("meaning", "does not list", circuit, altered(schedule, 0, **changes))


@pytest.mark.parametrize(
    "name", [name for name, gate in STANDARD.items() if gate.width == 2 and name not in {"swap", *VENDOR_GATES}]
)
def test_a_gate_turned_round_is_accepted_only_with_every_piece_intact(name):
    angles = ", ".join(str(0.3 + i) for i in range(len(STANDARD[name].params)))
    circuit, schedule = compiled(f"qubit a, b; {name}{f'({angles})' if angles else ''} b, a", ONE_WAY)
    qir.verify(circuit, schedule)
    entries = schedule.operations
    for i, timed in enumerate(entries):
        assert_breaks("meaning", name, circuit, retimed(schedule, entries[:i] + entries[i + 1 :]))
        if params := timed.operation.params:
            nudged = (math.nextafter(params[0], 9), *params[1:])
            assert_breaks("meaning", name, circuit, altered(schedule, i, params=nudged))


def test_nothing_may_run_between_the_pieces_of_a_turned_gate():
    circuit, schedule = compiled("qubit a, b; cx b, a; x a", ONE_WAY)
    first, second = ([timed for timed in schedule.operations if timed.operation.origin == i] for i in (0, 1))
    forged = retimed(schedule, first[:3] + second + first[3:])
    assert_breaks("dependency", "x on .* runs in the middle of cx", circuit, forged)


@pytest.mark.parametrize(
    ("changes", "rule", "pattern"),
    [
        ({"initial_layout": (1, 0, 2)}, "meaning", "has become"),
        ({"initial_layout": (0, 0, 2)}, "layout", r"q\[0\] and q\[1\] both start on"),
        ({"initial_layout": (0, 1, 4)}, "layout", "does not have"),
        ({"initial_layout": (0, 1)}, "layout", "places 2 qubits"),
        ({"final_layout": (0, 1, 2)}, "layout", "the final layout says"),
        ({"swaps": 0}, "figures", "swaps is given as 0"),
        ({"depth": 1}, "figures", "depth is given as 1"),
        ({"global_phase": 1e-9}, "meaning", "global phase"),
        ({"bit_registers": (Register("c", 1), Register("d", 1))}, "meaning", "classical registers"),
        ({"parameters": ("t",)}, "meaning", "parameter t"),
    ],
)
def test_a_false_statement_about_the_schedule_is_caught(right, changes, rule, pattern):
    circuit, schedule = right
    assert_breaks(rule, pattern, circuit, attrs.evolve(schedule, **changes))


def test_a_written_swap_must_show_in_the_final_layout():
    circuit, schedule = compiled("qubit a, b; h a; swap a, b")
    qir.verify(circuit, schedule)
    assert_breaks("layout", "ends on physical qubit 1", circuit, attrs.evolve(schedule, final_layout=(0, 1)))


def test_physical_qubits_must_start_where_they_are_written():
    circuit, schedule = compiled("qubit a, b; h a", initial_layout=[1, 0])
    assert_breaks("layout", r"\$0 starts on physical qubit 1", attrs.evolve(circuit, pinned=True), schedule)


def test_the_error_is_a_qir_error_that_survives_pickling(right):
    circuit, schedule = right
    with pytest.raises(qir.QirError) as caught:
        qir.verify(circuit, altered(schedule, "h", gate=STANDARD["x"]))
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (str(copy), copy.rule, copy.location.line) == (str(caught.value), "meaning", 2)


def test_what_is_not_a_schedule_is_refused(right):
    with pytest.raises(qir.QirError, match="expected a schedule, not str"):
        qir.verify(right[0], "out.json")


def test_a_qiskit_circuit_is_accepted_as_the_source():
    qiskit = pytest.importorskip("qiskit")
    circuit = qiskit.QuantumCircuit(3)
    circuit.ccx(0, 1, 2)
    circuit.unitary(qiskit.quantum_info.random_unitary(4, seed=1), [0, 2])
    schedule = qir.compile(circuit, "line:3", effort="fast")
    qir.verify(circuit, schedule)
    circuit.x(0)
    assert_breaks("meaning", "x on logical qubit 0 is missing", circuit, schedule)


@pytest.mark.parametrize("figure", ["cx_count", "cx_depth"])
@pytest.mark.parametrize("error", [-1, 1])
def test_the_cx_left_after_merging_are_counted_again(figure, error):
    # Two ZZ rotations at 2 CX each, and a third with its SWAP at 3, one after the other.
    circuit = qir.loads("qubit q[3]; for i, j in [(0, 1), (1, 2), (0, 2)] { rzz(0.3) q[i], q[j] }")
    forged = attrs.evolve(qir.compile(circuit, "line:3"), **{figure: 7 + error})
    assert_breaks("figures", f"{figure} is given as {7 + error}, but the operations make it 7", circuit, forged)
