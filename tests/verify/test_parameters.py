"""Schedules with free parameters, and schedules that were bound after compiling."""

import pytest
from verify.forgery import altered, assert_breaks, compiled

import qir
from qir._ir.angles import Symbol

ONE_WAY = qir.Device(2, [(0, 1)], directed=True)


def with_angles(*angles):
    return compiled("qubit a, b; param s, t\n" + "\n".join(f"crx({angle}) b, a; h a" for angle in angles), ONE_WAY)


@pytest.mark.parametrize(
    "angles",
    [
        ["s", "2*s", "t/3"],
        ["s + t", "s - t"],
        ["s + t"],
        ["2*s", "2*t", "2*(pi - s)*(pi - t)"],
        ["s*t", "s/t"],
        ["s^2", "s + t", "t"],
        ["sin(s)", "cos(s)", "exp(t)"],
        ["s + 1e6", "1e-9*s", "log(t)", "sqrt(t)"],
    ],
    ids=", ".join,
)
@pytest.mark.parametrize("values", [{}, {"s": -1.3}, {"s": 0.4, "t": 2.5}, {"s": -2.0, "t": 0.01}], ids=str)
def test_a_schedule_is_accepted_free_partly_bound_or_bound(angles, values):
    circuit, schedule = with_angles(*angles)
    qir.verify(circuit, schedule.bind(values))


def test_a_feature_map_with_products_of_many_parameters_is_accepted_bound():
    pairs = "for i in 0..12 { for j in 0..i { rzz(2*(pi - f[i])*(pi - f[j])) q[i], q[j] } }"
    circuit, schedule = compiled("qubit q[12]; param f[12]; for i in 0..12 { p(2*f[i]) q[i] }; " + pairs, "complete:12")
    qir.verify(circuit, schedule.bind(f=[(2.3 * i) % 6.2 for i in range(12)]))


@pytest.mark.parametrize("last", ["s", "2*s", "s + t", "sin(s*t)"])
def test_bound_angles_that_no_values_explain_are_caught(last):
    circuit, schedule = compiled(f"qubit a; param s, t; rx(s) a; ry(t) a; rz({last}) a")
    bound = schedule.bind(s=0.4, t=0.7)
    forged = altered(bound, "rz", params=(bound.operations[-1].operation.params[0] + 1e-9,))
    with pytest.raises(qir.VerificationError, match=r"has become|no value of") as caught:
        qir.verify(circuit, forged)
    assert caught.value.rule == ("unproved" if "sin" in last else "meaning")


@pytest.mark.parametrize("angle", [0.4, Symbol("t"), Symbol("s") * 1.0])
def test_a_free_angle_may_not_be_replaced(angle):
    circuit, schedule = compiled("qubit a; param s, t; rx(s) a")
    assert_breaks("meaning", "rx.* has become", circuit, altered(schedule, "rx", params=(angle,)))


@pytest.mark.parametrize("choices", [{"rewrite": True}, {"basis": "cz,rz,sx,x"}, {"basis": "cx,u3", "rewrite": False}])
def test_a_bound_schedule_is_held_against_a_source_with_numbers(choices):
    text = "qubit q[3]; {} rxzy(t) q[0], q[1], q[2]; rzz(2*t) q[0], q[2]; rx(t) q"
    schedule = qir.compile(qir.loads(text.format("param t;")), "line:3", effort="fast", **choices).bind(t=0.25)
    qir.verify(qir.loads(text.format("").replace("t)", "0.25)")), schedule)
    with pytest.raises(qir.VerificationError, match=r"t=0\.25.*parameters free") as caught:
        qir.verify(qir.loads(text.format("").replace("t)", "0.26)")), schedule)
    assert caught.value.rule == "unproved"
