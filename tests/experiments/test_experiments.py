"""What the start, the end and a tolerance each save, where reasoning gives the count."""

import math

import attrs
import pytest
from command import call
from experiments.answers import ROUNDING, distance

import qir

BASIS = "cx,rz,sx,x"
BELL = qir.loads("qubit q[2]; h q[0]; cx q[0], q[1]")


def compiled(text, device="line:4", **choices):
    circuit = qir.loads(text)
    schedule = qir.compile(circuit, device, basis=BASIS, verify=True, **choices)
    if schedule.device.num_qubits <= 6 and circuit.num_qubits <= schedule.device.num_qubits:
        assert distance(circuit, schedule, **choices) <= schedule.error_bound + ROUNDING
    return schedule


def qft(width):
    pairs = ((i, j) for i in range(width) for j in range(i, width))
    gates = (f"h q[{i}]" if i == j else f"cp(pi / {2 ** (j - i)}) q[{j}], q[{i}]" for i, j in pairs)
    return f"qubit q[{width}]; {'; '.join(gates)}"


@pytest.mark.parametrize(
    ("gates", "cx"),
    [
        ("cx q[0], q[1]; cx q[1], q[2]", 0),  # Every control is 0.
        ("x q[0]; ry(0.3) q[1]; cp(0.7) q[0], q[1]", 0),  # A control in 1 leaves a phase gate.
        ("x q[0]; x q[1]; xx_plus_yy(0.4, 0.2) q[0], q[1]", 0),  # A Givens rotation leaves 11 alone.
        ("x q[0]; xx_plus_yy(0.4, 0.2) q[0], q[1]", 1),  # Any state of two qubits takes one CX.
        ("ry(0.3) q[0]; h q[1]; rzz(0.7) q[0], q[1]", 1),
        ("ry(0.3) q[0]; rx(0.5) q[1]; rxx(0.7) q[0], q[1]; ryy(0.2) q[0], q[1]; rzz(0.4) q[0], q[1]", 1),
        ("h q; barrier q; rzz(0.7) q[0], q[1]", 1),  # What is known passes a barrier.
        ("x q[0]; x q[1]; ccx q[0], q[1], q[2]; ccx q[1], q[2], q[3]", 0),
        ("h q[0]; cx q[0], q[1]; rzz(0.3) q[0], q[1]; rx(0.2) q[2]", 1),  # ZZ stabilises a Bell pair.
        ("ry(0.3) q[0]; ry(0.4) q[1]; reset q[0]; cx q[0], q[1]", 0),
        ("h q[0]; measure q[0] -> c; cx q[0], q[1]", 1),  # The outcome is not known.
        ("h q[0]; measure q[0] -> c; if (c == 1) { x q[1] }; cx q[1], q[2]", 1),
    ],
)
def test_gates_that_the_start_makes_needless_are_not_run(gates, cx):
    assert compiled(f"qubit q[4]; bit c; {gates}", keep="state").cx_count == cx


def test_a_free_angle_is_never_taken_to_be_zero():
    assert compiled("qubit q[2]; param t; rx(t) q[0]; cx q[0], q[1]", keep="state").cx_count == 1


@pytest.mark.parametrize("control", ["i - 1", "0"], ids=["chain", "fan"])
def test_a_ghz_state_is_a_shallow_tree(control):
    text = f"qubit q[100]; h q[0]; for i in 1..100 {{ cx q[{control}], q[i] }}"

    schedule = compiled(text, "heavy-hex:156", keep="state")

    assert schedule.cx_count == 99 and schedule.cx_depth <= 18


def test_counts_need_no_diagonal_gate_at_the_end_and_no_unmeasured_qubit():
    text = """qubit q[4]; bit c[2]; for i in 0..4 { ry(0.2 + i) q[i] }
        cx q[0], q[1]; cx q[2], q[3]; rzz(0.4) q[1], q[2]; cx q[1], q[3]; measure q[1] -> c[0]; measure q[0] -> c[1]"""

    schedule = compiled(text, keep="counts")

    assert schedule.cx_count == 1 and len(schedule.initial_layout) == 2


def test_a_cone_of_a_wide_circuit_fits_a_small_chip_and_keeps_its_pin():
    layer = "for i in 0..500 { rx(0.4) q[i] }; for i in 0..499 { rzz(0.3) q[i], q[i + 1] };"
    text = f"qubit q[500]; {layer * 3}"

    schedule = compiled(text, "line:5", keep="observables", observables=["Z250"], initial_layout={248: 0})

    # The last couplings commute with Z. The two layers before them reach one qubit further each.
    assert len(schedule.initial_layout) == 5 and schedule.initial_layout[0] == 0
    assert schedule.observables == ((("Z", (2,), 1.0),),)


def test_the_last_clifford_goes_into_an_observable_only_if_it_needs_no_more_bases():
    text = "qubit q[2]; ry(0.3) q[0]; ry(0.8) q[1]; cx q[0], q[1]"

    assert compiled(text, keep="observables", observables=[[("Z", [1], 1.0)]]).cx_count == 0
    # One setting measures X0 and Z1. Their images, XX and ZZ, would need two.
    assert compiled(text, keep="observables", observables=[[("X", [0], 1.0), ("Z", [1], 1.0)]]).cx_count == 1


def test_observables_are_mapped_with_any_keep():
    circuit = qir.loads("qubit q[3]; h q[0]; cx q[0], q[2]; swap q[0], q[1]")

    schedule = qir.compile(circuit, "line:5", observables=["0.5 X1 Z2 + 2", "Z0"], verify=True)

    (term, constant), (other,) = schedule.observables
    assert term == ("XZ", schedule.final_layout[1:], 0.5) and constant == ("", (), 2.0)
    assert other.qubits == schedule.final_layout[:1] and not schedule.rewritten
    with pytest.raises(qir.VerificationError, match="observable 2"):
        qir.verify(circuit, schedule, observables=["0.5 X1 Z2 + 2", "Z1"])


def test_a_tolerance_drops_only_the_zz_part_of_the_farthest_controlled_phases():
    # Of cp(t), the ZZ part is a rotation by t/2, and costs t/4. One pair has π/32, and two have π/16.
    schedule = compiled(qft(6), "complete:6", tolerance=0.08)

    assert schedule.error_bound == pytest.approx(math.pi / 128 + math.pi / 64)
    assert schedule.cx_count <= 2 * 13


def test_the_paulis_of_one_excitation_go_together_or_not_at_all():
    text = "qubit q[3]; h q; t q; rxzy(0.01) q[0], q[1], q[2]; ryzx(-0.01) q[0], q[1], q[2]"

    assert compiled(text, tolerance=0.007).error_bound == 0
    assert compiled(text, tolerance=0.011).cx_count == 0


def test_free_angles_and_loops_are_not_approximated():
    text = "qubit a, b; bit c; param t; rzz(1e-9 * t) a, b; while (c == 1) { rzz(1e-9) a, b; measure a -> c }"

    assert qir.compile(qir.loads(text), "line:2", tolerance=0.1, verify=True).error_bound == 0


def test_verify_holds_a_schedule_to_its_caller_and_not_to_its_own_claim():
    circuit = qir.loads("qubit q[3]; cx q[0], q[1]; h q[1]; h q[2]; t q[1]; t q[2]; rxx(0.01) q[1], q[2]")
    schedule = qir.compile(circuit, "line:3", keep="state", tolerance=0.01)

    with pytest.raises(qir.VerificationError, match=r'keep="state".*tolerance='):
        qir.verify(circuit, schedule)
    for claim in ({"keep": "operator"}, {"error_bound": 0.004}, {"error_bound": 0.0}):
        with pytest.raises(qir.VerificationError):
            qir.verify(circuit, attrs.evolve(schedule, **claim), keep="state", tolerance=0.01)


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"observables": ["Z0", "Z2"]}, "observable 2 acts on qubit 2, but the circuit has 2 qubits"),
        ({"observables": ["Q0"]}, "observable 1"),
        ({"tolerance": -0.1}, "not negative"),
        ({"tolerance": math.nan}, "finite number"),
        ({"tolerance": "0.1"}, "finite number"),
        ({"keep": "count"}, "did you mean counts"),
        ({"keep": "counts"}, "needs a measurement"),
        ({"keep": "observables"}, "needs observables"),
        ({"keep": "state", "commute": False}, "commute=False"),
        ({"tolerance": 0.1, "commute": False}, "commute=False"),
        ({"keep": "state", "rewrite": False}, "rewrite=False"),
    ],
)
def test_a_bad_choice_gets_a_clear_error(choices, message):
    with pytest.raises(qir.QirError, match=message):
        qir.compile(BELL, "line:2", **choices)


def test_the_command_compiles_verifies_compares_and_batches_an_experiment(tmp_path):
    source, observable, stored = tmp_path / "chain.gates", tmp_path / "z.txt", tmp_path / "out.json"
    source.write_text("qubit q[9]; rx(0.3) q; for i in 0..8 { rzz(0.4) q[i], q[i + 1] }; rx(0.3) q")
    observable.write_text("1.0 Z4\n")
    flags = "--keep", "observables", "--observable", str(observable), "--tolerance", "1e-3"

    assert call("compile", str(source), "-d", "line:3", "-o", str(stored), *flags).status == 0
    assert call("verify", str(source), str(stored), *flags).status == 0
    refused = call("verify", str(source), str(stored))
    assert refused.status == 3 and "--keep observables" in refused.err
    assert call("compare", str(source), "-d", "line:3", "-s", "auto", "-s", "greedy", *flags).status == 0
    assert call("batch", str(source), "-d", "line:3", "-o", str(tmp_path / "many"), *flags).status == 0
