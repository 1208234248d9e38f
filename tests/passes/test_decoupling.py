"""Dynamical decoupling: what it cancels, where it may not go, and its proof."""

import json
import random
from importlib.resources import files
from math import pi

import attrs
import jsonschema
import numpy as np
import pytest
from checks import assert_equivalent, assert_fits, simulate

import qir
from qir._algebra.identities import on
from qir.grammar.schedules._read import parse_schedule

SEQUENCES = ["xx", "xy4"]
PULSE = 32


def chip(edges, size=5, **more):
    costs = [("rz", 0), ("sx", PULSE), ("x", PULSE), ("measure", 4096), ("reset", 4400)]
    gates = [qir.GateCalibration(name, (q,), ns, 1e-4 * bool(ns)) for name, ns in costs for q in range(size)]
    gates += [qir.GateCalibration("cz", edge, 272 + 48 * sum(edge), 1e-3) for edge in edges]
    grid = {"pulse_alignment": 8, "acquire_alignment": 16, "granularity": 8, "min_length": 16}
    return qir.Device(size, edges, gates=gates, dt_ns=1, **grid | more)


def compiled(text, device, **choices):
    circuit = qir.loads(text)
    choices = {"initial_layout": range(circuit.num_qubits), "effort": "fast", **choices}
    schedule = qir.compile(circuit, device, **choices)
    qir.verify(circuit, schedule)
    assert_fits(schedule)
    return schedule


def pulses(schedule, qubit):
    added = (t for t in schedule.operations if t.operation.origin < 0 and t.operation.qubits == (qubit,))
    return [t for t in added if t.operation.name == "x"]


def waiting(count):
    """The first qubits wait in superposition, for as long as the last one's measurement takes."""
    turns = "; ".join(f"sx q[{q}]" for q in range(count))
    return f"qubit q[5]; bit m; {turns}; measure q[4] -> m; barrier q"


def infidelity(schedule, count, detuning, coupling):
    """Evolve the first qubits under the noise while all of them wait. A gate acts at once, in its middle."""
    own = [t for t in schedule.operations if t.operation.gate.is_unitary and t.operation.qubits[0] < count]
    z = 1 - 2 * np.indices([2] * count)
    energy = sum(detuning * (1 + q) * z[q] for q in range(count))
    energy = energy + sum(coupling * z[a] * z[b] for a, b in schedule.device.edges if max(a, b) < count)
    start = np.zeros([2] * count, complex)
    start[(0,) * count] = 1
    state, now = start, PULSE
    for timed in sorted(own, key=lambda timed: timed.start + timed.duration / 2):
        middle = max(timed.start + timed.duration / 2, now)
        noisy = state * np.exp(-1j * energy * (middle - now))
        ((_, state),), now = simulate([timed.operation], [((), noisy)], range(count)), middle
    state = state * np.exp(-1j * energy * (schedule.depth - now))
    ((_, ideal),) = simulate([on("sx", q) for q in range(count)], [((), start)], range(count))
    return 1 - abs(np.vdot(ideal, state)) ** 2


@pytest.mark.parametrize("sequence", SEQUENCES)
@pytest.mark.parametrize(("detuning", "coupling"), [(1e-4, 0), (0, 2e-4), (1e-4, 2e-4)])
@pytest.mark.parametrize(
    "edges", [[(0, 1), (1, 2), (2, 3)], [(0, 1), (1, 2), (0, 2), (2, 3)]], ids=["line", "triangle"]
)
def test_static_detuning_and_zz_coupling_both_cancel(sequence, detuning, coupling, edges):
    plain, decoupled = (compiled(waiting(4), chip(edges), decouple=choice) for choice in (None, sequence))
    assert infidelity(plain, 4, detuning, coupling) > 0.5
    # The grid moves a pulse by a few cycles in 4,000, and the error is the square of the phase that this leaves.
    assert infidelity(decoupled, 4, detuning, coupling) < 2e-4
    assert decoupled.depth == plain.depth


def test_neighbours_whose_waits_differ_are_staggered_over_the_time_that_they_share():
    text = "qubit q[5]; bit m; sx q[0]; " + "sx q[1]; " * 41 + "measure q[4] -> m; barrier q"
    schedule = compiled(text, chip([(0, 1)]), decouple="xx")
    shared = np.arange(41 * PULSE, schedule.depth)
    signs = [(-1) ** sum(shared >= t.start + PULSE / 2 for t in pulses(schedule, q)) for q in (0, 1)]
    assert all(pulses(schedule, q) for q in (0, 1))
    assert abs(signs[0] @ signs[1]) <= 4 * 8


def test_a_qubit_alone_has_its_pulses_at_a_quarter_and_three_quarters_of_the_wait():
    middles = [t.start + PULSE / 2 for t in pulses(compiled(waiting(1), chip([(0, 1)]), decouple="xx"), 0)]
    assert middles == pytest.approx([PULSE + share * (4096 - PULSE) for share in (0.25, 0.75)], abs=8)


def test_with_virtual_z_rotations_the_pulses_of_xy4_really_turn_about_two_axes():
    frame, axes = 0.0, []
    for timed in compiled(waiting(1), chip([(0, 1)]), decouple="xy4").operations:
        frame += timed.operation.params[0] if timed.operation.name == "rz" else 0
        axes += [-frame] * (timed.operation.name == "x")
    assert axes == pytest.approx([0, pi / 2, 0, pi / 2])


@pytest.mark.parametrize("gates", ["", "rz(0.3) q[0]", "sx q[1]; cz q[0], q[1]", "sx q[0]; reset q[0]"])
@pytest.mark.parametrize("alignment", ["early", "late"])
def test_a_qubit_in_zero_gets_no_pulse(gates, alignment):
    text = f"qubit q[5]; bit m; {gates}\nbarrier q; measure q[4] -> m; barrier q; sx q[0]"
    assert not pulses(compiled(text, chip([(0, 1)]), decouple="xx", alignment=alignment), 0)


def test_a_wait_too_short_for_the_sequence_and_a_written_delay_stay_empty():
    text = "OPENQASM 3; qubit[2] q; sx q; sx q[1]; cz q[0], q[1]; delay[4000dt] q; sx q;"
    assert compiled(text, chip([(0, 1)]), decouple="xx") == compiled(text, chip([(0, 1)]), delays=True)


def test_each_pulse_lowers_the_estimated_success_by_its_error():
    plain, decoupled = (compiled(waiting(1), chip([(0, 1)]), decouple=choice) for choice in (None, "xy4"))
    assert decoupled.success_probability == pytest.approx(plain.success_probability * (1 - 1e-4) ** 4)


@pytest.mark.parametrize("seed", range(16))
def test_random_circuits_keep_their_meaning_through_binding_and_json(seed):
    draw = random.Random(seed)
    gates = [(2, "cx"), (2, "rzz(t)"), (2, "cz"), (1, "h"), (1, "x"), (1, "ry(t)"), (1, "reset"), (2, "barrier")]
    lines = [
        f"{name} q[{'], q['.join(map(str, draw.sample(range(4), size)))}]" for size, name in draw.choices(gates, k=12)
    ]
    text = "qubit q[4]; bit m[4]; param t; h q; gphase(t / 3)\n" + "\n".join(lines) + "\nmeasure q -> m"
    choices = draw.choice([{}, {"alignment": "late"}, {"synchronous": True}, {"exclusive_neighbours": True}])
    if seed % 2:
        device, choices = chip([(0, 1), (1, 2), (2, 3)], 4), choices | {"basis": "device"}
    else:
        basis = [None, "cx,u3", "cz,prx", "cx,rx,rz", "cz,rz,sx", None, "cx,rx,ry", "ecr,rz,sx,x"][seed // 2]
        device, choices = "line:4", choices | {"basis": basis, "latency": {"1q": 3, "2q": 70, "rz": 0}}
    free = compiled(text, device, decouple=SEQUENCES[seed // 2 % 2], **choices)
    assert free._history[-1].name == "decouple"
    saved = qir.emit(free.bind(t=0.7), "json")
    jsonschema.validate(json.loads(saved), json.loads((files("qir.backends") / "schedule.schema.json").read_text()))
    qir.verify(qir.loads(text), parse_schedule(saved, "saved.json"))
    assert_equivalent(free.bind(t=0.7), qir.loads(text.replace("param t", "let t = 0.7")))


def test_translating_again_takes_the_pulses_out_or_puts_others_in():
    decoupled = compiled(waiting(2), chip([(0, 1)]), decouple="xx")
    for sequence, count in ((None, 0), ("xy4", 4)):
        again = qir.translate(decoupled, "device", decouple=sequence)
        qir.verify(qir.loads(waiting(2)), again)
        assert all(t.operation.origin == -2 for t in pulses(again, 0))
        assert [t.operation.name for t in again.operations if t.operation.qubits == (0,)].count("x") == count


@pytest.mark.parametrize(
    "forged",
    [
        lambda op: on("id", *op.qubits),
        lambda op: on("rx", *op.qubits, at=pi + 1e-12),
        lambda op: on("x", 3),
        lambda op: on("y", *op.qubits),
    ],
)
def test_a_sequence_with_one_pulse_changed_is_refused(forged):
    schedule = compiled(waiting(1), chip([(0, 1)]), decouple="xx")
    first = pulses(schedule, 0)[0]
    changed = [attrs.evolve(t, operation=forged(t.operation)) if t is first else t for t in schedule.operations]
    with pytest.raises(qir.VerificationError, match="decoupling"):
        qir.verify(qir.loads(waiting(1)), attrs.evolve(schedule, operations=tuple(changed)))


def test_the_phase_of_xy4_and_the_circuits_own_gates_are_checked():
    schedule = compiled(waiting(1), chip([(0, 1)]), decouple="xy4")
    own = [attrs.evolve(t, operation=on("x", 0)) if t.operation.name == "sx" else t for t in schedule.operations]
    for change in ({"global_phase": 0.0}, {"operations": tuple(own)}):
        with pytest.raises(qir.VerificationError, match=r"meaning.*decoupling"):
            qir.verify(qir.loads(waiting(1)), attrs.evolve(schedule, **change))


@pytest.mark.parametrize(
    ("text", "choices", "message"),
    [
        (waiting(1), {"decouple": "xy8"}, "unknown decoupling sequence"),
        (waiting(1), {"decouple": True}, "unknown decoupling sequence"),
        ("qubit a; h a", {"decouple": "xx"}, "exact times, but h is not native"),
        ("qubit a; bit m; measure a -> m; if m { x a }", {"decouple": "xx"}, "depend on a measurement"),
    ],
)
def test_bad_requests_are_refused_with_the_cause(text, choices, message):
    with pytest.raises(qir.QirError, match=message):
        compiled(text, chip([(0, 1)]), **choices)


@pytest.mark.parametrize("form", ["text", "svg", "html", "qasm2", "qasm3"])
def test_every_format_takes_a_decoupled_schedule(form):
    schedule = compiled(waiting(2), chip([(0, 1)]), decouple="xy4")
    assert qir.emit(schedule, form) != qir.emit(compiled(waiting(2), chip([(0, 1)]), delays=True), form)


def test_qiskit_finds_a_decoupled_circuit_native_and_on_the_grid():
    from qiskit_ibm_runtime.fake_provider import FakeGuadalupeV2

    backend, ghz = (
        FakeGuadalupeV2(),
        "qubit q[6]; bit m[6]; h q[0]; for i in 0..5 { cx q[i], q[i + 1] }; measure q -> m",
    )
    schedule = compiled(ghz, backend, basis="device", decouple="xx", alignment="late", initial_layout=None)
    circuit, target = qir.to_qiskit(schedule, backend), backend.target
    assert circuit.count_ops()["x"] >= 8
    assert all(
        target.instruction_supported(i.name, tuple(circuit.find_bit(q).index for q in i.qubits)) for i in circuit
    )
    assert all(i.params[0] % target.granularity == 0 for i in circuit if i.name == "delay")
