"""Toffoli gates and gates under many controls: their rules, the choice among them, and its proof."""

import json
import random
from importlib.resources import files

import attrs
import jsonschema
import numpy as np
import pytest
from checks import assert_equivalent, assert_fits, simulate

import qir
from qir._algebra.controlled import CONSTRUCTIONS, TARGETS, with_two_controls
from qir._ir.circuit import Gate, Operation
from qir._ir.library import STANDARD
from qir._ir.physical import Rule
from qir.grammar.schedules._read import parse_schedule


def assert_builds(build, target, controls, helpers, are_clean):
    """On a random state, the gates equal the target's matrix applied where all controls are 1, phase included."""
    width, angles = controls + 1 + helpers, (0.7,) * len(STANDARD[target].params)
    op = Operation(Gate("whole", controls + 1, target=target), tuple(range(controls + 1)), angles)
    rng = np.random.default_rng(0)
    state = rng.normal(size=[2] * width) + 1j * rng.normal(size=[2] * width)
    if are_clean:
        state.reshape(-1, 2**helpers)[:, 1:] = 0
    wanted = state.copy()
    wanted[(1,) * controls] = np.tensordot(STANDARD[target].matrix(*angles), state[(1,) * controls], 1)
    ((_, got),) = simulate(build(op, range(controls + 1, width)), [((), state)], range(width))
    assert np.abs(got - wanted).max() < 1e-12


@pytest.mark.parametrize("name", CONSTRUCTIONS)
def test_each_rule_is_exact_with_any_number_of_helpers_that_it_allows(name):
    rule = CONSTRUCTIONS[name]
    for controls in range(3, 6 if name == "parities" else 10):
        for helpers in range(rule.fewest_ancillas(controls), min(controls, 13 - controls)):
            for target in rule.targets if controls == 4 else ["x"]:
                assert_builds(rule.build, target, controls, helpers, rule.needs_clean)


@pytest.mark.parametrize(("target", "controls"), [("p", 7), ("p", 8), ("ry", 8), ("h", 12)])
def test_gates_with_many_controls_and_no_ancilla_are_exact(target, controls):
    assert_builds(CONSTRUCTIONS["no ancilla"].build, target, controls, 0, False)


# The CX of Qiskit 2.6's `transpile` at level 2, by the number of controls: for X and its kin, and for a rotation.
QISKIT = {3: (14, 14), 4: (36, 24), 5: (80, 40), 6: (120, 56), 7: (168, 80), 8: (224, 104), 16: (946, 232)}


@pytest.mark.parametrize("target", TARGETS)
def test_with_no_ancilla_a_gate_takes_no_more_cx_than_in_qiskit(target):
    for controls in range(3, 70):
        op = Operation(Gate("whole", controls + 1, target=target), tuple(range(controls + 1)), (0.7,))
        cx = sum({"cx": 1, "ccx": 6}.get(gate.name, 0) for gate in CONSTRUCTIONS["no ancilla"].build(op, ()))
        is_rotation = target.startswith("r")
        assert cx <= (12 if is_rotation else 26) * controls
        assert controls not in QISKIT or cx <= QISKIT[controls][is_rotation]


@pytest.mark.parametrize("target", TARGETS)
def test_two_controls_need_no_helper(target):
    assert_builds(lambda op, _: with_two_controls(op), target, 2, 0, False)


def compiled(circuit, device, **choices):
    circuit = qir.loads(circuit) if isinstance(circuit, str) else circuit
    schedule = qir.compile(circuit, device, rewrite=True, **{"effort": "fast", **choices})
    qir.verify(circuit, schedule)
    assert_fits(schedule)
    return schedule


def all_coupled(size):
    return qir.Device(size, [(a, b) for a in range(size) for b in range(a)])


def rules(schedule):
    return [rule for step in schedule._history for rule in step.rules]


def mcx(controls, width):
    return f"qubit q[{width}]; ctrl({controls}) @ x " + ", ".join(f"q[{i}]" for i in range(controls + 1))


@pytest.mark.parametrize(
    ("width", "size", "choices", "name", "cx"),
    [
        (7, 11, {}, "clean chain", 6 * 6 - 6),
        (7, 8, {}, "clean chain", 6 * 6 - 6),
        (7, 11, {"objective": "depth"}, "clean tree", 6 * 6 - 6),
        (9, 9, {}, "borrowed chain", 8 * 6 - 12),
        (11, 12, {"avoid": [3]}, "borrowed chain", 8 * 6 - 12),
        (11, 15, {"spares_in_zero": False}, "borrowed chain", 8 * 6 - 12),
        (7, 11, {"spares_in_zero": False}, "borrowed chain", 8 * 6 - 12),
        (7, 7, {}, "no ancilla", 76),
        (8, 8, {}, "one borrowed", 12 * 6 - 18),
    ],
)
def test_six_controls_use_the_best_helpers_that_there_are(width, size, choices, name, cx):
    schedule = compiled(mcx(6, width), all_coupled(size), strategy="beam", **choices)
    assert [rule.name for rule in rules(schedule)] == [name]
    assert schedule.cx_count <= cx
    assert schedule.qubit_registers == qir.loads(mcx(6, width)).qubit_registers


@pytest.mark.parametrize(
    ("gate", "controls", "basis", "device"),
    [
        *((gate, 4, "cx,rz", device) for gate in ("z", "p(0.3)", "rz(0.3)") for device in ("line:5", "grid:2x3")),
        ("s", 2, "cx,h,s,sdg,t,tdg", "line:4"),
        ("t", 2, "cx,h,s,sdg,t,tdg", "line:4"),
        ("tdg", 4, "cx,h,s,sdg,t,tdg", "line:7"),
        ("ry(pi/2)", 3, "cx,h,s,sdg,t,tdg", "grid:2x3"),
    ],
)
def test_a_small_basis_takes_the_controlled_gates_that_it_can_make(gate, controls, basis, device):
    circuit = qir.loads(mcx(controls, controls + 1).replace("@ x", f"@ {gate}"))
    assert_equivalent(compiled(circuit, device, basis=basis), circuit)


def test_clifford_t_borrows_for_three_controls_though_that_saves_no_cx():
    schedule = compiled(mcx(3, 5), "line:5", basis="cx,h,s,sdg,t,tdg")
    assert [rule.name for rule in rules(schedule)] == ["borrowed chain"]


def test_on_a_grid_the_chain_fits_but_for_the_triangle_of_its_last_toffoli():
    assert compiled(mcx(6, 12), "grid:4x4", effort="default").cx_count <= 6 * 6 - 6 + 2


def test_a_measured_qubit_is_not_borrowed():
    schedule = compiled(mcx(5, 7).replace(";", "; bit m; measure q[6] -> m;"), "line:7")
    assert [rule.helpers for rule in rules(schedule)] == [()]


def test_helpers_lie_on_the_island_of_their_gate():
    islands = qir.Device(9, [(0, 1), (1, 2), (2, 3), (3, 4), (5, 6), (7, 8)])
    assert [rule.helpers for rule in rules(compiled(mcx(4, 7), islands))] == [()]


def test_a_plugins_pass_on_the_source_leaves_the_schedule_provable():
    class Reorder:
        name, keeps_meaning = "reorder", True

        def run(self, circuit: qir.Circuit) -> qir.Circuit:
            return attrs.evolve(circuit, operations=circuit.operations[::-1])

    circuit = qir.loads(f"{mcx(4, 6)}; h q[5]")
    schedule = compiled(circuit, "grid:3x3", passes=[Reorder()])
    qir.verify(circuit, parse_schedule(qir.emit(schedule, "json"), "saved.json"))


def test_without_rewriting_a_gate_is_built_as_it_was_defined():
    assert qir.compile(qir.loads(mcx(4, 8)), all_coupled(9)).cx_count == 2**5 - 2


@pytest.mark.parametrize(
    ("text", "cx"),
    [
        ("ccx a, b, c; cx c, d; ccx b, a, c", 3 + 1 + 3),
        ("ccx a, b, c; cx a, b; cz c, b; cx a, b; ccx a, b, c", 3 + 3 + 3),
        ("ccx a, b, c; ccx a, b, d", 4 + 4),
        ("ccx a, b, c; x a; ccx a, b, d", 4 + 4),
        ("ccx a, b, c; ccx d, b, c", 4 + 4),
        ("ccx a, b, c; rz(0.3) a; ccx b, a, c", 0),
        ("cswap a, b, c", 7),
    ],
)
def test_toffoli_gates_share_what_they_can(text, cx):
    circuit = qir.loads(f"qubit a, b, c, d; {text}")
    schedule = compiled(circuit, all_coupled(4), strategy="beam")
    assert schedule.cx_count <= cx
    assert_equivalent(schedule, circuit)


def test_the_rules_are_saved_with_the_schedule():
    schedule = compiled(mcx(4, 5), "grid:3x3")
    text = qir.emit(schedule, "json")
    jsonschema.validate(json.loads(text), json.loads((files("qir.backends") / "schedule.schema.json").read_text()))
    assert parse_schedule(text, "saved.json") == schedule
    qir.verify(qir.loads(mcx(4, 5)), parse_schedule(text, "saved.json"))


@pytest.mark.parametrize("form", ["html", "svg", "text", "qasm3"])
def test_the_outputs_name_only_the_sources_qubits(form):
    text = "swap q[0], q[5]; cx q[1], q[2]; cx q[2], q[1]; cx q[1], q[2]; c4x q[0], q[1], q[2], q[3], q[4]"
    schedule = compiled(f"qubit q[6]; bit m[6]; {text}; {text}; swap q[1], q[3]; measure q -> m", "grid:3x3")
    assert "spare qubits" not in qir.emit(schedule, form)


def with_rule(schedule, rule):
    history = tuple(attrs.evolve(step, rules=(rule,)) if step.rules else step for step in schedule._history)
    return attrs.evolve(schedule, history=history)


def test_an_idle_qubit_cannot_pass_for_a_clean_one():
    claim = with_rule(compiled(mcx(4, 7), "grid:3x3"), Rule(0, "clean chain", (5, 6)))
    with pytest.raises(qir.VerificationError, match="cannot build"):
        qir.verify(qir.loads(mcx(4, 7)), claim)


@pytest.mark.parametrize(
    "rule",
    [
        Rule(0, "clean chain", (5, 5)),
        Rule(0, "clean chain", ()),
        Rule(0, "clean chain", (5, 10**9)),
        Rule(0, "borrowed chain", (0, 5)),
        Rule(0, "borrowed chain", (5, 6)),
        Rule(0, "magic", (5, 6)),
        Rule(7, "clean chain", (5, 6)),
    ],
)
def test_a_rule_that_does_not_apply_or_was_not_used_is_refused(rule):
    claim = with_rule(compiled(mcx(4, 5), "grid:3x3"), rule)
    with pytest.raises(qir.VerificationError):
        qir.verify(qir.loads(mcx(4, 5)), claim)


GATES = [(3, "ccx")] * 4 + [(3, "cswap"), (3, "ctrl(2) @ z"), (3, "ctrl(2) @ ry(t)"), (4, "c3x"), (5, "ctrl @ c3x")]
GATES += [(4, "negctrl @ ctrl(2) @ p(t)"), (5, "ctrl(4) @ y"), (4, "ctrl(3) @ u3(t, 1, 2)"), (5, "inv @ c4x")]
GATES += [(2, "cx"), (2, "cx"), (2, "swap"), (1, "h"), (1, "x"), (1, "z"), (1, "rz(t)"), (2, "barrier"), (1, "reset")]


@pytest.mark.parametrize("seed", range(30))
def test_random_controlled_gates_keep_every_outcome(seed):
    draw, lines = random.Random(seed), []
    width = draw.randint(5, 6)
    for size, name in draw.choices(GATES if seed % 2 else GATES[:6] + GATES[-9:], k=draw.randint(3, 7)):
        line = f"{name} " + ", ".join(f"q[{q}]" for q in draw.sample(range(width), size))
        lines = draw.choice([[*lines, line], [line, *lines, line]])
    if seed % 3 == 0:
        lines.insert(draw.randint(0, len(lines)), "measure q[0] -> m; if m { ccx q[1], q[2], q[3] }")
    text = f"qubit q[{width}]; bit m; param t\n" + "\n".join(lines)
    device = draw.choice([f"line:{width}", "ring:7", "grid:2x4"])
    choices = draw.choice([{}, {"restore_layout": True}, {"initial_layout": range(width)}, {"objective": "depth"}])
    schedule = compiled(text, device, **choices)
    assert_equivalent(schedule.bind(t=0.7), qir.loads(text.replace("param t", "let t = 0.7")))


@pytest.mark.parametrize("kind", ["mcx", "open", "mcp", "z", "ry", "annotated"])
def test_qiskits_gates_stay_whole(kind):
    from qiskit import QuantumCircuit
    from qiskit.circuit import Parameter, library
    from qiskit.quantum_info import Operator

    from qir.plugins.qiskit._circuits import from_qiskit

    angle, source = Parameter("angle"), QuantumCircuit(5)
    gate = {
        "mcx": lambda: library.MCXGate(4),
        "open": lambda: library.MCXGate(4, ctrl_state=5),
        "mcp": lambda: library.MCPhaseGate(2 * angle, 4),
        "z": lambda: library.ZGate().control(4, annotated=False),
        "ry": lambda: library.RYGate(0.3).control(4, annotated=False),
        "annotated": lambda: library.YGate().control(4, annotated=True),
    }[kind]()
    source.append(gate, [3, 0, 4, 1, 2])
    schedule = compiled(from_qiskit(source), "grid:3x3")
    assert [rule.name for rule in rules(schedule)] == ["clean chain"]
    bound = source.assign_parameters([0.4] * source.num_parameters)
    assert_equivalent(schedule.bind(angle=0.4) if source.parameters else schedule, from_qiskit(bound))
    ops = from_qiskit(bound).operations
    ((_, columns),) = simulate(ops, [((), np.eye(32, dtype=complex).reshape([2] * 5 + [32]))], [4, 3, 2, 1, 0])
    assert np.allclose(columns.reshape(32, 32), Operator(bound).data)
