"""Gates that run only at some angles, the vendors' own gates, and the root of iSWAP."""

import math
import random
from math import pi

import attrs
import numpy as np
import pytest
from native.translating import as_written, counts, native, operations, operator, random_circuit

import qir
from qir._algebra.matrices import signature
from qir._algebra.prices import price
from qir._ir.schedule import snapshot
from qir._verify._translation import check_translation

PAIR = "param a, b; qubit p, q; "
RIGETTI, AQT = "cz,rz,rx(±pi/2|±pi)", "rxx(0..pi/2),rz,prx(0..pi,0..2*pi)"
FRACTION, WHOLE = (lambda x: 0 < x <= pi / 2), (lambda x: abs(x) <= pi)
# For each basis, what its gates' angles must meet. The gates that are not named take any.
RULES = {
    "gpi,gpi2,ms": {"gpi": WHOLE, "gpi2": WHOLE, "ms": lambda x, y, z: WHOLE(x) and WHOLE(y) and FRACTION(z)},
    "gpi,gpi2,zz": {"rzz": FRACTION},
    "gpi2,ms(any,any,pi/2)": {"ms": lambda x, y, z: z == pi / 2},
    RIGETTI: {"rx": lambda x: abs(x) in (pi / 2, pi)},
    "iswap,rz,rx(pi/2)": {"rx": lambda x: x == pi / 2},
    AQT: {"rxx": FRACTION, "prx": lambda x, y: 0 <= x <= pi and 0 <= y <= 2 * pi},
    "cz,prx(0..pi/4,any)": {"prx": lambda x, y: 0 <= x <= pi / 4},
    "rzz(pi/2),prx,rz": {"rzz": lambda x: x == pi / 2},
    "rzz(0..pi/4),u3(0..pi,-pi..pi,-pi..pi)": {"rzz": lambda x: 0 <= x <= pi / 4, "u3": lambda x, y, z: 0 <= x <= pi},
    "cx,rz(0..2*pi),rx(0..pi)": {"rz": lambda x: 0 <= x <= 2 * pi, "rx": lambda x: 0 <= x <= pi},
    "ecr,rx(-pi..pi),ry(-pi..pi)": {"rx": WHOLE, "ry": WHOLE},
    "rzx(-pi/2),p,sxdg": {"rzx": lambda x: x == -pi / 2},
    "xx_plus_yy(pi/2,0),prx": {"xx_plus_yy": lambda x, y: (x, y) == (pi / 2, 0)},
    "sqrt_iswap,rz,sx,x": {},
    "sqrt_iswap,cz,u3": {},
    "cp,rz,h": {},
}


def translated(text, basis, **choices):
    return qir.translate(as_written(PAIR + text), basis, **choices)


@pytest.mark.parametrize("basis", RULES)
def test_random_circuits_keep_their_operator_and_the_limits_before_and_after_binding(basis):
    for seed in range(6):
        before = as_written(random_circuit(f"{basis} {seed}", free=seed < 2), directed=seed % 2 == 0)
        after = qir.translate(before, basis)
        check_translation(snapshot(before), snapshot(after))
        values = dict(zip(before.parameters, (-1.3, 9.0), strict=False))
        bound = after.bind(values)
        assert np.abs(operator(bound) - operator(before, values)).max() < 1e-11
        assert set(counts(bound)) <= {entry.partition("(")[0] for entry in after.basis}
        assert all(RULES[basis].get(op.name, lambda *_: True)(*op.params) for op in operations(bound))


@pytest.mark.parametrize(
    ("text", "basis", "gates"),
    [
        ("u3(1, 2, 3) p", "gpi,gpi2", {"gpi2": 2, "gpi": 1}),  # Three angles need three pulses.
        ("h p; t p", "gpi,gpi2", {"gpi2": 1, "gpi": 1}),
        ("x p; t p", "gpi,gpi2", {"gpi": 1}),
        ("t p; rxx(0.3) p, q; tdg p", "gpi,gpi2,ms", {"ms": 1}),  # The Z rotation only turns an axis.
        ("t p; rzz(0.3) p, q; tdg p", "gpi,gpi2,zz", {"rzz": 1}),
        ("rx(-pi/2) p; x q", RIGETTI, {"rx": 2}),
        ("rx(0.3) p", RIGETTI, {"rx": 2, "rz": 3}),
        ("ry(-0.7) p", AQT, {"prx": 1}),
        ("rx(0.3) p", "rz,rx(0..pi)", {"rx": 1}),
    ],
)
def test_limits_cost_no_pulse_that_they_need_not(text, basis, gates):
    assert counts(translated(text, basis)) == gates


@pytest.mark.parametrize("basis", [RIGETTI, AQT, "rzz(0..pi/2),rz,prx(0..pi,0..2*pi)"])
def test_a_free_angle_goes_only_where_any_value_will_do(basis):
    after = translated("rx(a) p; rzz(b) p, q; ry(a) q", basis)
    assert {op.name for op in operations(after) if any(not isinstance(x, float) for x in op.params)} == {"rz"}


@pytest.mark.parametrize("value", [-1.3, 0.3, 2.0, 7.0])
@pytest.mark.parametrize(("basis", "free"), [("rzz,rx,rz", 1), ("cz,rzz,rz,sx,x", 2), ("gpi,gpi2,ms", 1), (AQT, 2)])
def test_binding_gives_one_fractional_gate_in_range(basis, free, value, tmp_path):
    circuit = qir.loads(PAIR + "h p; rzz(a) p, q; rz(b) q")
    schedule = qir.compile(circuit, "line:2", basis=basis, effort="fast")
    (tmp_path / "free.json").write_text(qir.emit(schedule, "json"))

    bound = schedule.bind(a=value)

    (gate,) = (op for op in operations(bound) if op.gate.width == 2)
    assert (schedule.cx_count, bound.cx_count) == (free, 1) and FRACTION(gate.params[-1])
    assert qir.load_schedule(tmp_path / "free.json").bind(a=value) == bound
    qir.verify(circuit, bound.bind(b=0.1))


def test_binding_times_the_new_gates_as_the_old_were():
    choices = {"latency": {"cz": 7, "rzz": 5, "rz": 0}, "alignment": "late", "delays": True}
    text = "qubit p, q, r; sx r; rzz({}) p, q"
    free, known = (qir.loads(head + text.format(angle)) for head, angle in (("param a;", "a"), ("", 0.3)))

    bound, direct = (qir.compile(c, "line:3", basis="cz,rzz,rz,sx", effort="fast", **choices) for c in (free, known))

    for schedule in bound.bind(a=0.3), direct:
        times = {(t.operation.name, t.start, t.duration) for t in schedule.operations}
        assert times == {("rzz", 0, 5), ("delay", 0, 4), ("sx", 4, 1)}


def test_the_verifier_holds_a_schedule_to_the_angles_of_its_basis_and_of_the_device():
    circuit = qir.loads("qubit p; rx(0.3) p")
    schedule = qir.compile(circuit, "line:1", basis="rz,rx")
    with pytest.raises(qir.VerificationError, match=r"rx\(0.3\).*the basis has only rx\(pi/2\)"):
        qir.verify(circuit, attrs.evolve(schedule, basis=("rz", "rx(pi/2)")))
    strict = qir.Device(1, [], angles="rx(±pi/2)")
    with pytest.raises(qir.VerificationError, match=r"the device has only rx\(-pi/2\) or rx\(pi/2\)"):
        qir.verify(circuit, schedule, strict)
    qir.verify(circuit, qir.compile(circuit, strict, basis="rz,rx"), strict)


def test_the_limits_of_the_basis_and_of_the_device_both_hold():
    device = qir.Device(1, [], angles="rx(±pi/2)")
    schedule = qir.compile(qir.loads("qubit p; sx p"), device, basis="rz,rx(-pi..0)")
    assert [op.params for op in operations(schedule) if op.name == "rx"] == [(-pi / 2,)]


@pytest.mark.parametrize("basis", ["RX (+-π/2), rz", ["rx(0.5*pi)", f"rx({-pi / 2})", "rz"], "rx(pi/2 | −pi/2) rz"])
def test_limits_may_be_typed_in_many_ways(basis):
    assert translated("h p", basis).basis == ("rx(pi/2)", "rx(-pi/2)", "rz")


@pytest.mark.parametrize(
    ("basis", "message"),
    [
        ("rz,rx(pi/2", "not closed"),
        ("rz,rx(pi/0)", "cannot read 'pi/0'"),
        ("rz,rx(1e999)", "cannot read"),
        ("rz,rx(pi..0)", "is empty"),
        ("rz,prx(pi)", "takes the angles theta, phi"),
        ("rz,sx(1)", "takes no angle"),
        ("rz,rx(1.57)", "lacks"),
        ("rz,sx,rzz(0.1)", "lacks a two-qubit gate"),
        ("cz,rz(0..pi/2),sx", "lacks rz"),
    ],
)
def test_limits_that_will_not_do_are_refused(basis, message):
    with pytest.raises(qir.QirError, match=message):
        translated("h p; rzz(a) p, q", basis)


# By Huang et al., arXiv:2105.06074: two roots make rxx, ryy and rzz by x ≥ y ≥ |z| if x ≥ y + |z|, and three any.
@pytest.mark.parametrize(
    ("text", "roots"),
    [
        ("h p; xx_plus_yy(pi/2, 0.4) q, p", 1),
        ("cx p, q", 2),
        ("iswap p, q", 2),
        ("rzz(0.3) p, q", 2),
        ("rzz(1e-7) p, q", 2),
        ("rxx(0.9) p, q; ryy(0.5) p, q; rzz(-0.4) p, q", 2),
        ("rxx(0.9) p, q; ryy(0.5) p, q; rzz(-0.41) p, q", 3),
        ("swap p, q", 3),
        ("rzz(a) p, q", 4),
    ],
)
def test_a_block_takes_the_fewest_roots_of_iswap_and_is_priced_so(text, roots):
    assert native(PAIR + text, "sqrt_iswap,u3").cx_count == roots
    assert price(signature(qir.loads(PAIR + text).operations, 0), frozenset(["sqrt_iswap"]))[0] == roots


@pytest.mark.parametrize("seed", range(30))
def test_three_roots_do_beside_every_degenerate_point(seed):
    draw = random.Random(seed)
    angles = [draw.choice([0, 0.3, pi / 4, -pi / 4, pi / 2]) + draw.choice([0, 1e-9, 1e-4]) for _ in range(3)]
    text = "u3(1, 2, 3) p; rxx({}) p, q; ryy({}) p, q; rzz({}) p, q; ry(0.4) q".format(*angles)
    x, y, z = sorted((abs(math.remainder(angle, pi)) for angle in angles), reverse=True)
    assert native(PAIR + text, "sqrt_iswap,u3").cx_count <= (2 if x > y + z else 3)


@pytest.mark.parametrize("basis", ["cz,rz,rx(pi/2)", "gpi,gpi2,zz", AQT])
def test_decoupling_keeps_to_the_limits_and_is_done_again_after_binding(basis):
    circuit = qir.loads("param a; qubit p, q, r; u3(1, 2, 3) r; rzz(a) p, q; cz q, r")
    choices = {"latency": {"2q": 60}, "decouple": "xy4", "initial_layout": [0, 1, 2], "rewrite": False}
    schedule = qir.compile(circuit, "line:3", basis=basis, **choices)
    for result in schedule, schedule.bind(a=-1.3):
        qir.verify(circuit, result)
        assert sum(op.origin < 0 and op.gate.is_unitary for op in operations(result)) >= 4
