"""Well-known algorithms, written as benchmark suites write them, still give their known answers."""

import pytest
from checks import outcomes
from field.reading import QASM2

import qir

# The phase is 3/8 of a turn, read one bit at a time from the lowest.
ITERATIVE_PHASE = """qreg q[2]; creg c[3]; gate kick a, b { cu1(3*pi/4) a, b; }
x q[1];
h q[0]; kick q[0], q[1]; kick q[0], q[1]; kick q[0], q[1]; kick q[0], q[1]; h q[0]; measure q[0] -> c[0]; reset q[0];
h q[0]; kick q[0], q[1]; kick q[0], q[1]; if (c == 1) u1(-pi/2) q[0]; h q[0]; measure q[0] -> c[1]; reset q[0];
h q[0]; kick q[0], q[1]; if (c == 1) u1(-pi/4) q[0]; if (c == 2) u1(-pi/2) q[0]; if (c == 3) u1(-3*pi/4) q[0];
h q[0]; measure q[0] -> c[2];"""
# The flip of the middle qubit shows in both checks, and is undone.
REPETITION_CODE = """qreg d[3]; qreg a[2]; creg out[3]; creg s[2];
x d[1]; barrier d; cx d[0], a[0]; cx d[1], a[0]; cx d[1], a[1]; cx d[2], a[1]; measure a -> s;
if (s == 1) x d[0]; if (s == 3) x d[1]; if (s == 2) x d[2]; measure d -> out;"""
# The Fourier transform of 5, undone by measuring as it goes.
MEASURED_FOURIER = """qreg q[3]; creg a[1]; creg b[1]; creg c[1];
h q; u1(5*pi) q[0]; u1(5*pi/2) q[1]; u1(5*pi/4) q[2]; barrier q;
h q[0]; measure q[0] -> a[0]; if (a == 1) u1(-pi/2) q[1]; h q[1]; measure q[1] -> b[0];
if (a == 1) u1(-pi/4) q[2]; if (b == 1) u1(-pi/2) q[2]; h q[2]; measure q[2] -> c[0];"""
# Doubling modulo 15 has order 4, so two bits of the phase are uniform.
ORDER_FINDING = """qreg w[4]; qreg k[1]; creg c[2];
x w[0]; h k; cswap k[0], w[0], w[2]; cswap k[0], w[1], w[3]; h k; measure k[0] -> c[0]; reset k;
h k; cswap k[0], w[3], w[2]; cswap k[0], w[2], w[1]; cswap k[0], w[1], w[0];
if (c == 1) u1(-pi/2) k[0]; h k; measure k[0] -> c[1];"""
# The second qubit is read in the wrong basis, and then again.
KEY_EXCHANGE = """qreg q[3]; creg c[3];
x q[0]; h q[0]; h q[1]; x q[2]; h q[0]; measure q -> c; h q[1]; measure q[1] -> c[1];"""
# Weighings of even size pick out coin 1, or everything but coin 1.
FALSE_COIN = """qreg q[3]; qreg s[1]; creg odd[1]; creg c[3];
h q; cx q, s[0]; measure s -> odd; if (odd == 1) reset q;
if (odd == 0) x s; if (odd == 0) h s; if (odd == 0) cx q[1], s[0]; if (odd == 0) h q; measure q -> c;"""
TELEPORTATION = """qreg q[3]; creg m[2]; creg out[1];
ry(0.8) q[0]; h q[2]; cx q[2], q[1]; cx q[0], q[1]; h q[0]; measure q[0] -> m[0]; measure q[1] -> m[1];
cx q[1], q[2]; cz q[0], q[2]; ry(-0.8) q[2]; measure q[2] -> out[0];"""
# The phase is 5/8 of a turn.
PHASE_ESTIMATION = """qreg q[3]; qreg t[1]; creg c[3];
x t; h q; cu1(5*pi) q[0], t[0]; cu1(5*pi/2) q[1], t[0]; cu1(5*pi/4) q[2], t[0];
h q[0]; cu1(-pi/2) q[0], q[1]; h q[1]; cu1(-pi/4) q[0], q[2]; cu1(-pi/2) q[1], q[2]; h q[2]; measure q -> c;"""
# 3 + 2 with a ripple carry.
ADDER = """qreg i[1]; qreg a[2]; qreg b[2]; qreg o[1]; creg sum[3];
gate up c, y, x { cx x, y; cx x, c; ccx c, y, x; }
gate down c, y, x { ccx c, y, x; cx x, c; cx c, y; }
x a; x b[1]; up i[0], b[0], a[0]; up a[0], b[1], a[1]; cx a[1], o[0]; down a[0], b[1], a[1]; down i[0], b[0], a[0];
measure b[0] -> sum[0]; measure b[1] -> sum[1]; measure o[0] -> sum[2];"""
# Each hop is a full one, so the excitation travels 0, 2, 1, 3.
HOPPING = """qreg q[4]; creg c[4]; gate hop a, b { rxx(pi/2) a, b; rx(pi/2) a; rx(pi/2) b; cx a, b; rz(pi/2) b; cx a, b;
rx(-pi/2) a; rx(-pi/2) b; }
x q[0]; hop q[0], q[2]; swap q[0], q[3]; hop q[2], q[1]; hop q[1], q[3]; hop q[0], q[2]; measure q -> c;"""

CASES = {
    "iterative phase": (ITERATIVE_PHASE, "line:3", {3: 1}),
    "repetition code": (REPETITION_CODE, "line:5", {0b11_000: 1}),
    "measured fourier": (MEASURED_FOURIER, "line:3", {5: 1}),
    "order finding": (ORDER_FINDING, "line:5", dict.fromkeys(range(4), 0.25)),
    "key exchange": (KEY_EXCHANGE, "line:3", {0b101: 0.5, 0b111: 0.5}),
    "false coin": (FALSE_COIN, "grid:2x2", {0b000_1: 0.5, 0b010_0: 0.25, 0b101_0: 0.25}),
    "teleportation": (TELEPORTATION, "line:3", dict.fromkeys(range(4), 0.25)),
    "phase estimation": (PHASE_ESTIMATION, "grid:2x3", {5: 1}),
    "adder": (ADDER, "ring:6", {5: 1}),
    "hopping": (HOPPING, "line:4", {0b1000: 1}),
}


@pytest.mark.parametrize("name", CASES)
def test_the_answer_survives_routing(compiled, name):
    text, device, answer = CASES[name]
    assert outcomes(compiled(QASM2 + text, device)) == answer


def test_a_register_that_was_never_declared_is_named_with_its_line_however_far_down():
    with pytest.raises(qir.QirError, match=r":12004:\d+: .*\bq\b"):
        qir.loads(QASM2 + "qreg reg[2]; creg c[2];\n" + "cx reg[0], reg[1];\n" * 12_000 + "measure q[0] -> c[0];\n")
