"""Rounding goes into one sum with a ceiling. Right schedules stay under it, and nothing hides behind it."""

import math
import random
from itertools import pairwise

import attrs
import pytest
from native.translating import as_written

import qir
from qir._ir.angles import Symbol
from qir._ir.physical import BINDING, EITHER, REWRITING, ROUTING, TRANSLATION, Snapshot, Step
from qir._ir.schedule import snapshot
from qir._verify._history import check_step
from qir._verify._rounding import Rounding

BASIS = "cz,rz,sx,x"
STEP = [
    ("IIXIIZ", -1.9634954084936707),
    ("IIIIZI", -2.4319983151099773),
    ("ZIIIII", -2.356194489692345),
    ("XZIXXI", -1.1780972950961723),
    ("IIIIXI", 0.15),
    ("XIZIIX", 0.39269908119872415),
    ("IXXXZZ", -1.9634954079936207),
    ("IZXZII", -0.7853981633974982),
    ("XIIIII", 2.356194485192345),
]
FIVE_TERMS = "0.5 X0 Y1 Z2 + 0.3 Z0 Z1 + 0.2 X1 X2 X3 + 0.1 Y0 + 0.4 Z2 Z3"
NEAR_SPECIAL = """qubit q[5]; cy q[4], q[1]; cx q[3], q[4]; ecr q[2], q[3]
xx_plus_yy(-0.7853981634074483, 0.3) q[1], q[3]
cu(-0.3, -4.71238897938469, -0.3, 1.5707963267947966) q[3], q[2]"""
HUGE = "qubit q[2]; rzz(-pi) q[1], q[0]; reset q[1]; u3(-pi, 1e15, -3.141592663589793) q[1]"
QFT = "qubit q[{0}]; for i in 0..{0} {{ h q[i]; for j in i + 1..{0} {{ cp(pi / 2**(j - i)) q[j], q[i] }} }}"
RIGHT = {
    "wide QFT": (lambda: qir.loads(QFT.format(60)), {"basis": BASIS}),
    "one term, many steps": (lambda: qir.evolution("0.4 Z0 Z1 Z2", time=3.0, steps=300), {}),
    "order 2, many steps": (lambda: qir.evolution(FIVE_TERMS, time=3.0, steps=200, order=2), {}),
    "a long sum": (lambda: qir.loads("qubit a, b; for i in 0..300 { rz(0.008) a; cx a, b }"), {"basis": BASIS}),
    "gates near special angles": (lambda: qir.loads(NEAR_SPECIAL), {"basis": "cx,p,sx", "effort": "default"}),
    "steps near special angles": (lambda: qir.evolution(STEP, time=-2.0, steps=4, order=2, keep_order=True), {}),
    "a huge phase": (lambda: qir.loads("qubit a, b; u3(0.3, 0.2, 1e15) a; cp(0.1) a, b"), {"synthesiser": "auto"}),
    "a huge angle in a sum": (lambda: qir.loads("qubit a, b; cu3(0.3, 1e15, 0.1) a, b"), {"synthesiser": "auto"}),
    "a faint ZZ that becomes a Z": (lambda: qir.loads("qubit a, b; cx a, b; rzz(1e-13) b, a"), {"basis": "cx,u3"}),
    "a huge angle": (lambda: qir.loads(HUGE), {"synthesiser": "auto"}),
}


@pytest.mark.parametrize("name", RIGHT)
def test_a_right_schedule_is_proved(name):
    make, choices = RIGHT[name]
    circuit = make()
    qir.verify(circuit, qir.compile(circuit, f"line:{circuit.num_qubits}", **{"effort": "fast", **choices}))


@pytest.mark.parametrize(
    "gates",
    [
        "ctrl(2) @ rzz(0.3) q[3], q[1], q[0], q[4]; gphase(a/2)",
        "c3x q[0], q[1], q[2], q[3]; gphase(-a)",
        "ctrl(3) @ p(a) q[0], q[1], q[2], q[3]",
        "ctrl(3) @ rz(a) q[0], q[1], q[2], q[3]; gphase(a/2)",
    ],
)
def test_a_free_phase_beside_a_controlled_gate_is_proved(gates):
    circuit = qir.loads("qubit q[5]; param a; " + gates)
    qir.verify(circuit, qir.compile(circuit, "line:5", rewrite=True, effort="fast"))


def written(gates):
    return snapshot(as_written("param t; qubit a, b, c; " + gates))


def verdict(proof, *circuits):
    """Return the rule that a chain of steps breaks, or None."""
    rounding, snapshots = Rounding(), [written(x) if isinstance(x, str) else x for x in circuits]
    try:
        for before, after in pairwise(snapshots):
            check_step(Step("step", proof), before, after, rounding)
    except qir.VerificationError as error:
        return error.rule
    return None


PROOFS = pytest.mark.parametrize("proof", [REWRITING, TRANSLATION, EITHER])


@PROOFS
@pytest.mark.parametrize("huge", ["1e5", "1e13", "1e300", "1e13 * t"])
@pytest.mark.parametrize("missing", ["0.3", "0.3 * t"])
def test_huge_angles_hide_nothing(proof, huge, missing):
    source, rest = f"h a; cx a, b; rz({missing}) b", "h a; cx a, b"
    assert verdict(proof, source, f"{rest}; rz({huge}) b; rz({missing}) b; rz(-{huge}) b", rest) is not None
    assert verdict(proof, source, f"{rest}; rz({huge}) b; rz(-{huge}) b") is not None


@PROOFS
@pytest.mark.parametrize("size", [1e-7, 1e-9, 1e-11, 1e-13, 1e-20, 1e-300])
@pytest.mark.parametrize("gate", ["rzz({}) a, b", "cp({}) b, a", "rz({}) b", "rx({}) c", "rzz({} * t) a, b"])
def test_a_missing_rotation_is_no_rounding_at_any_size(proof, size, gate):
    # In a translation, the faintest turn of one qubit could have been added to an angle there.
    start, end = "h a; rx(0.4) a; cx b, c", "cx a, c; ry(0.2) a"
    source = f"{start}; {gate.format(size)}; {end}"
    assert verdict(proof, source, source) is None
    assert verdict(proof, source, f"{start}; {end}") == "meaning"


@pytest.mark.parametrize("size", [1e-11, 1e-20])
def test_a_pass_that_drops_a_faint_rotation_among_others_is_refused(size):
    assert verdict(EITHER, f"rx(0.3) a; rz({size}) a; ry(0.2) a", "rx(0.3) a; ry(0.2) a") == "meaning"


@pytest.mark.parametrize("size", [1e-11, 1e-20])
def test_a_faint_part_of_a_sum_is_missed_too(size):
    assert verdict(REWRITING, f"rz(0.3) a; rz({size}) a", f"rz({size}) a; rz(0.3) a") is None
    assert verdict(REWRITING, f"rz(0.3) a; rz({size}) a", "rz(0.3) a") == "meaning"


def test_one_wrong_angle_in_a_wide_circuit_is_shown_to_be_wrong():
    layer = "for i in 0..40 { rx(0.3) q[i] }; for i in 0..39 { rzz(0.2) q[i], q[i + 1] }"
    right, wrong = (
        snapshot(as_written(f"qubit q[40]; for k in 0..20 {{ {layer} }}; ry({angle}) q[20]; {layer}"))
        for angle in (0.5, 0.6)
    )
    assert verdict(REWRITING, right, wrong) == "meaning"


def chain(angle, count):
    rzz = qir.standard_gate("rzz")
    gates = [qir.Operation(rzz, (i % 2, i % 2 + 1), (angle,)) for i in range(count)]
    turns = [qir.Operation(qir.standard_gate("h"), (1,))] * count
    return Snapshot(tuple(op for pair in zip(gates, turns, strict=True) for op in pair), (0, 1, 2), (0, 1, 2), 0.0)


def test_blocks_that_are_each_a_little_off_add_up():
    assert verdict(TRANSLATION, chain(0.3, 40_000), chain(0.3 + 4e-9, 40_000)) == "meaning"
    # Each of these is within the slack of one block, and 1000 of them are not within the ceiling.
    assert verdict(TRANSLATION, chain(0.3, 10), chain(0.3 + 5e-11, 10)) is None
    assert verdict(TRANSLATION, chain(0.3, 1000), chain(0.3 + 5e-11, 1000)) == "unproved"


def test_the_sum_runs_over_all_the_steps():
    steps = [chain(0.3 + 5e-11 * i, 50) for i in range(10)]
    assert verdict(TRANSLATION, *steps[:2]) is None
    assert verdict(TRANSLATION, *steps) == "unproved"


def test_a_binding_cannot_lose_a_value_beside_a_huge_number():
    free, bound = written("rz(t + 1e18) a; rz(-1e18) a"), written("rz(1e18) a; rz(-1e18) a")
    with pytest.raises(qir.VerificationError, match="rounding"):
        check_step(Step("bind", BINDING, values={"t": 0.3}), free, bound)


def test_a_translation_cannot_be_fitted_to_the_points_that_it_is_tried_at(monkeypatch):
    from qir._verify._translation import _Pair

    points, own = [], _Pair.points
    monkeypatch.setattr(_Pair, "points", lambda pair: points.append(own(pair)) or points[-1])
    assert verdict(TRANSLATION, "rzz(t) a, b", "rzz(t) b, a") is None
    first, second = (point[Symbol("t")] for point in points[0])
    slope = 1 + 2 * math.tau / (second - first)  # This line meets t at one point, and t + 4π at the other.
    assert verdict(TRANSLATION, "rzz(t) a, b", f"rzz({slope!r} * t + {first - slope * first!r}) a, b") == "meaning"


def test_a_run_cannot_be_fitted_to_the_stand_ins_of_the_routing_proof():
    def forged(constant):
        circuit = qir.loads(f"param t; qubit a, b; cz a, b; rx(t) a; rx({-constant!r}) a; cz a, b; t a")
        schedule = qir.compile(circuit, "line:2", commute=False, initial_layout=[0, 1])
        *run, last = schedule.operations
        entries = [attrs.evolve(last, block=-1), *(attrs.evolve(timed, block=0) for timed in run)]
        timed = tuple(attrs.evolve(entry, start=i, duration=1) for i, entry in enumerate(entries))
        return circuit, attrs.evolve(schedule, operations=timed, depth=5, history=(Step("routing", ROUTING),))

    with pytest.raises(qir.VerificationError, match="must follow it"):
        qir.verify(*forged(random.Random(0).uniform(1, 2)))


def test_nor_to_those_of_the_compiler():
    from qir._algebra.matrices import ON_FIRST, Z, one_qubit_axes, product

    free = ("rx", ON_FIRST, (Symbol("t"),))
    stand_in = 2 * math.acos(product((free, ("rx", ON_FIRST, (0.0,))))[0, 0].real)
    assert not one_qubit_axes((free, ("rx", ON_FIRST, (-stand_in,)))) & Z
