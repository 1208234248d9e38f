"""Forge the steps that keep less than the operator, and hold each one that passes against a simulation."""

import random
from collections import defaultdict

import attrs
import numpy as np
import pytest
from checks import _apply
from experiments.answers import asked, experiment

import qir
from qir._ir.experiment import Experiment, PauliTerm
from qir._ir.library import PAULI, STANDARD
from qir._ir.physical import APPROXIMATION, FROM_ZERO, LIGHT_CONE, REWRITING, START, Snapshot, Step
from qir._verify._history import check_history

WIDTH = 3
LAYOUT = tuple(range(WIDTH))
GATES = ["h", "h", "s", "x", "z", "t", "sx", "rz", "rx", "ry", "cx", "cx", "cz", "rzz", "cp", "cy"]
ANGLES = [0.3, -0.3, 0.02, np.pi / 2, np.pi / 2 + 0.02, np.pi]
FENCES = ["measure q[{0}] -> c[{1}]", "reset q[{0}]", "if c[{1}] {{ x q[{0}] }}", "if c[{1}] {{ reset q[{0}] }}"]
HEAD = f"qubit q[{WIDTH}]; bit c[2]; "


def random_gate(draw, qubits=LAYOUT):
    gate = STANDARD[draw.choice([name for name in GATES if STANDARD[name].width <= len(qubits)])]
    return qir.Operation(gate, tuple(draw.sample(qubits, gate.width)), tuple(draw.choices(ANGLES, k=len(gate.params))))


@pytest.fixture(scope="module")
def fences():
    return qir.loads(HEAD + "; ".join(x.format(q, b) for x in FENCES for q in LAYOUT for b in (0, 1))).operations


def branches(operations):
    """Return the density matrix that goes with each value of the bits, from all zeros."""
    start = np.zeros((2,) * WIDTH, complex)
    start.flat[0] = 1
    runs = [((0, 0), start)]
    for op in operations:
        runs = [after for bits, state in runs for after in stepped(op, bits, state)]
    mixed = defaultdict(lambda: np.zeros((2**WIDTH, 2**WIDTH), complex))
    for bits, state in runs:
        mixed[bits] += np.outer(state, state.conj())
    return mixed


def stepped(op, bits, state):
    if op.control:
        return stepped(op.control.body[0], bits, state) if bits[op.control.condition.bits[0]] else [(bits, state)]
    if op.gate.is_unitary:
        return [(bits, _apply(state, op.gate.matrix(*op.params), op.qubits))]
    outcomes = [(x, _apply(state, np.outer(np.eye(2)[x * bool(op.bits)], np.eye(2)[x]), op.qubits)) for x in (0, 1)]
    return [(tuple(x if (b,) == op.bits else bits[b] for b in (0, 1)), part) for x, part in outcomes if part.any()]


def distance(keep, ours, theirs, observables):
    """Return by how much the two circuits differ in what is kept: for states, the trace distance."""
    first, second = branches(ours), branches(theirs)
    differences = [first[bits] - second[bits] for bits in {*first, *second}]
    if keep == "state":
        return sum(np.abs(np.linalg.eigvalsh(x)).sum() for x in differences) / 2
    if keep == "counts":
        return sum(abs(x.trace()) for x in differences) / 2
    return abs(expectation(first, *observables[0]) - expectation(second, *observables[1])) / 2


def expectation(mixed, term):
    matrix, letter = np.eye(1), dict(zip(term.qubits, term.letters.lower(), strict=True))
    for q in LAYOUT:
        matrix = np.kron(matrix, PAULI[letter[q]] if q in letter else np.eye(2))
    return term.coefficient * sum((matrix @ rho).trace() for rho in mixed.values())


def at(operations):
    return Snapshot(tuple(operations), LAYOUT, LAYOUT, 0.0)


def replaced(draw, ops, proof):
    """Put any gates in place of one or two operations."""
    old = sorted(draw.sample(range(len(ops)), draw.choice([1, 1, 1, 2])))
    wires = sorted({q for i in old for q in ops[i].qubits})
    nudged = attrs.evolve(ops[old[0]], params=tuple(x - 0.02 for x in ops[old[0]].params))
    new = draw.choice([[], [], [nudged], [random_gate(draw, wires) for _ in range(draw.randint(1, 2))]])
    pairs = [(i, x) for i, op in enumerate(ops) for x in (new if i == old[-1] else [] if i in old else [op])]
    runs = tuple(old[-1] if i in old else -1 for i in range(len(ops)))
    after = [op for _, op in pairs]
    return Step("forged", proof, at(after), order=tuple(i for i, _ in pairs), runs=runs), after


def cut_to_a_cone(draw, ops):
    kept = tuple(i for i in range(len(ops)) if draw.random() < 0.8)
    return Step("forged", LIGHT_CONE, order=kept), [ops[i] for i in kept]


def rewritten_from_zero(draw, ops):
    after, i = list(ops), draw.randrange(len(ops))
    after[i : i + 2] = draw.choice(
        [after[i + 1 : i + 2], after[i : i + 2][::-1], [random_gate(draw), *after[i + 1 : i + 2]]]
    )
    return Step("forged", REWRITING, at(after), options=(FROM_ZERO,)), after


FORGERS = {
    "start": lambda draw, ops: replaced(draw, ops, START),
    "approximation": lambda draw, ops: replaced(draw, ops, APPROXIMATION),
    "light cone": cut_to_a_cone,
    "from zero": rewritten_from_zero,
}


@pytest.mark.parametrize("kind", FORGERS)
def test_a_forged_step_passes_only_if_it_keeps_what_is_asked(kind, fences, tries=600):
    draw, changes = random.Random(kind), 0
    for _ in range(tries):
        ops = [draw.choice(fences) if draw.random() < 0.25 else random_gate(draw) for _ in range(draw.randint(4, 9))]
        source, qubits = attrs.evolve(qir.loads(HEAD), operations=tuple(ops)), draw.sample(LAYOUT, draw.randint(1, 2))
        observable = (PauliTerm("".join(draw.choices("XYZ", k=len(qubits))), tuple(qubits), 1.0),)
        keep, tolerance = draw.choice(["state", "counts", "observables"]), draw.choice([0.0, 0.011, 0.2])
        wanted = Experiment(keep, tolerance, (observable,) * (keep == "observables"))
        steps, after = [], ops
        for name in [*draw.sample(list(FORGERS), draw.choice([0, 0, 1])), kind]:
            step, after = FORGERS[name](draw, after) if len(after) > 1 else (Step("same", REWRITING, at(after)), after)
            steps.append(step)
        try:
            mapped = check_history(source, [*steps, Step("last", REWRITING)], at(after), (), (), wanted)
        except qir.VerificationError:
            continue
        changes += after != ops
        allowed = tolerance * any(step.proof == APPROXIMATION for step in steps)
        assert distance(keep, ops, after, (observable, *mapped)) < allowed + 1e-9
    assert changes > 15


@pytest.mark.parametrize("hint", [{"order": (-1, 0)}, {"order": (0, 1), "qubits": (0, 7)}])
def test_a_light_cone_keeps_nothing_that_is_not_there(hint):
    source = qir.loads(HEAD + "measure q[0] -> c[0]; x q[0]")
    measure, flip = source.operations
    history = Step("cone", LIGHT_CONE, **hint), Step("last", REWRITING)
    with pytest.raises(qir.VerificationError, match="does not have"):
        check_history(source, history, at([flip, measure]), (), (), Experiment("counts"))


def test_two_trotter_steps_do_not_become_one_region_when_all_between_is_dropped():
    step = qir.evolution("0.3 XXX\n0.4 ZZZ", order=2)
    source = attrs.evolve(step, operations=step.operations * 2)
    lowering = qir.compile(source, "line:3", effort="fast")._history[0]
    first = [i for i, op in enumerate(source.operations) if op.term[0] >= 0]
    runs = tuple(-1 if i in first else i for i in range(len(source.operations)))
    kept = [source.operations[i] for i in first]
    dropped = Step("approximate", APPROXIMATION, at(kept), order=tuple(first), runs=runs)
    history = lowering, dropped, Step("synthesis", REWRITING, order=(0, 2, 1, 3))
    with pytest.raises(qir.VerificationError, match="between two Trotter steps"):
        check_history(source, history, at([kept[i] for i in (0, 2, 1, 3)]), (), (), Experiment(tolerance=1.0))


@pytest.mark.parametrize("seed", [477, 1059])
def test_rotations_that_merge_only_once_another_has_gone_are_proved(seed):
    circuit, device, choices = experiment(seed)
    schedule = qir.compile(circuit, device, **{**choices, "effort": "fast", "synthesiser": "auto"})
    qir.verify(circuit, schedule, **asked(choices))
