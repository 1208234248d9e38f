"""The types of OpenQASM 3. Most expected values are the specification's own examples."""

import itertools
import math
import operator

import pytest
from checks import taken

from qir import QirError, loads

START = "OPENQASM 3.0; qubit[8] q;\n"
PI = math.pi
ANGLES = "angle[4] a = 7 * (pi / 8); angle[4] b = pi / 8; angle[4] c = 5 * (pi / 4); uint[4] two = 2;"
TABLE = "array[float, 3, 2] m = {{1.1, 1.2}, {2.1, 2.2}, {3.1, 3.2}};"


@pytest.mark.parametrize(
    ("before", "written", "value"),
    [
        ("", "floor(3.5)/2", 1.5),
        ("", "ceiling(2.5)/2", 1.5),
        ("", "int(floor(3.5))/2", 1),
        ("", "int(-2.7)", -2),
        ("", "true + true", 2),
        ("uint[32] a = 1; int[32] b = -1;", "float(a > b)", 0),
        ("uint[32] a = 1; int[32] b = 1;", "float(a > -b) + float(a > b - b - b)", 0),
        ("uint[32] a = 4294967295; int[8] b = -1;", "float(a == b)", 1),
        ("uint[32] a = 1; int[64] b = -1;", "float(a > b)", 1),
        ("uint[8] a = 1; int[8] b = -1;", "float(a > b)", 1),
        ("uint[32] a = 5; int[32] b = -2;", "float(a / b) + float(a % b)", 5),
        ("", "float(uint[64](2) < -1)", 1),
        ("", "float[32](0.1)", 13421773 / 2**27),
        ("", "float[64](0.1)", 0.1),
        ("const angle a = 3*pi/2;", "(a + a)/2", PI / 2),
        ("const angle a = 3*pi/2;", "(2*a)/2", PI / 2),
        ("const angle a = pi/2;", "-a", 3 * PI / 2),
        ("const angle a = pi/2;", "a * 0.5", PI / 4),
        ("const angle a = 1e-30;", "a + a", 2e-30),
        (ANGLES, "a + b", PI),
        (ANGLES, "b - a", 5 * PI / 4),
        (ANGLES, "a / two", 3 * PI / 8),
        (ANGLES, "two * c", PI / 2),
        (ANGLES, "c / b", 10),
        (ANGLES, "-b", 15 * PI / 8),
        (ANGLES + "angle[6] fine = pi/32;", "c + fine", 41 * PI / 32),
        (ANGLES + "bool less = 2*c < c;", "int(less)", 1),
        ("angle[4] a = 9 * (pi / 8);", "a << 2", PI / 2),
        ("angle[4] a = 9 * (pi / 8);", "a >> 2", PI / 4),
        ("float f = tau * (127. / 512.);", "angle[8](f)", PI / 2),
        ('const bit[4] b = "0110";', "angle[4](b)", 3 * PI / 4),
        ("angle[4] a = pi; a[0] = 1;", "a", 9 * PI / 8),
        ("uint[6] b = 37;", "popcount(b)", 3),
        ("uint[6] b = 37;", "rotl(b, 3)", 44),
        ("uint[6] b = 37;", "rotr(b, 1)", 0b110010),
        ("uint[6] b = 37;", "~b", 26),
        ("uint[6] b = 37;", "b << 1", 10),
        ('bit[8] a = "10001111";', "uint[8](a << 1)", 0b00011110),
        ('const bit[8] a = "10001111";', "int[8](a)", 0b10001111 - 256),
        ('const bit[2] a = "10";', 'uint[5](a ++ "011")', 0b01110),
        ("int[4] n = -3;", "uint[4](n)", 13),
        ("uint[4] n = 13;", "int[4](n)", -3),
        ("uint[4] n = 15; n += 2;", "n", 1),
        ("uint[4] n = 15;", "n + n", 30),  # As in C, narrow integers are worked out as int.
        ("uint[32] a = 1; uint[32] b = 2;", "a - b", 2**32 - 1),
        ("const uint[16] n = 10;", "uint[4](n[0:3]) + n[1] + n[-1]", 11),
        ('int[32] n = 15; n[4:7] = "1010";', "n", 0xAF),
        ("int[8] n = -1;", "int(n[7])", 1),
        ("int n = 2; n += 4; n *= 3; n /= 4; n **= 2; n %= 7; n -= 1;", "n", 1),
        ("int n = 1; { n *= 2; int n = 7; n += 1; } n += 1;", "n", 3),
        ("int n = 0; for int i in {1, 5, 10} { n += i; i = 0; }", "n", 16),
        ("int n = 0; while (n < 10) { n += 3; }", "n", 12),
        ("int n = 0; while (true) { n += 1; if (n < 3) continue; if (n == 4) break; }", "n", 4),
        ("int n = 0; for int i in [0:5000000] { if (i == 3) break; n += 1; }", "n", 3),
        ("int n = 0; bool done; while (!done) { n += 1; done = n > 3; }", "n", 4),
        ('int n = 0; const bit[4] s = "1101"; for bit b in s { n = 2*n + b; }', "n", 0b1011),
        ("duration d = 1us; d *= 2;", "d / 500ns", 4),
        (TABLE, "m[0, 1] + m[2][0]", 4.3),
        (TABLE, "m[-1, -1]", 3.2),
        (TABLE, "m[1:2, 0][1]", 3.1),
        (TABLE, "10 * sizeof(m) + sizeof(m, 1)", 32),
        (TABLE + "m[-1, 1] = 0.5;", "m[2, 1] + m[2, 0]", 3.6),
        (TABLE + "m[0:1] = m[1:2];", "m[0, 0] + m[1, 1]", 5.3),
        (TABLE + "m[1:2, 0] = m[0:1, 1];", "m[1, 0] + m[2, 0]", 3.4),
        (TABLE + "array[float, 2] row = m[0]; row[0] = 9;", "m[0, 0]", 1.1),
        ("array[int[8], 2] a = {0, 1}; array[int[8], 4] b = a ++ a; b[3][1] = 1;", "b[3] + b[1]", 4),
        ("array[int, 2] a = {1, 2}; int n = 0; while (n < 2 && a[n] > 0) n += 1;", "n", 2),
    ],
)
def test_a_value_is_that_of_its_type(before, written, value):
    angle = loads(f"{START}{before} rz({written}) q[0];").operations[-1].params[0]
    assert type(angle) is float
    assert angle == pytest.approx(value, rel=1e-14, abs=0)


def test_a_call_that_was_read_before_sees_a_variables_new_value(listing):
    assert [op[2] for op in listing(START + "float t = 1; rz(t) q[0]; t = 2; rz(t) q[0];")] == [1, 2]


@pytest.mark.parametrize("declared", ['const bit[3] s = "110";', "const uint[3] s = 6;", "uint[3] s; s = 6;"])
def test_the_last_letter_of_a_constant_is_bit_0(listing, declared):
    assert listing(f"{START}{declared} for uint k in [0:2] if (s[k] == 1) x q[k];") == [("x", (1,)), ("x", (2,))]


def test_a_register_that_holds_a_constant_is_written_and_its_tests_are_settled():
    circuit = loads(
        START + 'bit[3] s = "110"; for uint k in [0:2] if (s[k]) x q[k]; s[0] = measure q[7]; if (s[0]) z q[0];'
    )
    assert [(op.name, *op.bits, *op.qubits) for op in circuit.operations] == [
        *(("assign", 1), ("assign", 2), ("x", 1), ("x", 2), ("measure", 0, 7), ("if", 0))
    ]


RELATIONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


@pytest.mark.parametrize("relation", RELATIONS)
@pytest.mark.parametrize(
    ("written", "meaning", "numbers"),
    [
        ("int[3](c)", lambda c: c - 8 * (c > 3), range(-5, 6)),
        ("int[3](~c)", lambda c: 7 - c - 8 * (c < 4), range(-5, 6)),
        ("int[1](c[2:2])", lambda c: -(c >> 2), range(-2, 2)),
        ("uint[3](int[3](c))", lambda c: c, (0, 5)),
        ("int(c)", lambda c: c, (0, 5)),
        ("int[8](c)", lambda c: c, (0, 5)),
        ("(c & 5)", lambda c: c & 5, range(9)),
        ("(c ^ (c >> 1))", lambda c: c ^ c >> 1, range(9)),
        ("rotl(c, 1)", lambda c: (c << 1 | c >> 2) & 7, (2, 5)),
    ],
)
def test_measured_bits_compare_as_their_type_says(written, meaning, numbers, relation):
    tests = "".join(f"if ({written} {relation} {number}) x q[0]; else z q[0];" for number in numbers)
    circuit = loads(f"{START}bit[3] c; {tests}")
    for value, memory in enumerate(itertools.product((0, 1), repeat=3)):
        wanted = ["x" if RELATIONS[relation](meaning(value), number) else "z" for number in numbers]
        assert taken(circuit.operations, memory[::-1]) == wanted


@pytest.mark.parametrize(
    ("statement", "says"),
    [("bit[2] c; if (int[2](c) == 3) x q;", "uint[2] would"), ("rz(mod(-1, 4)) q;", "divisor's sign")],
)
def test_what_is_probably_not_meant_gets_a_warning_by_line(caplog, statement, says):
    loads(START + statement, name="in")
    (message,) = caplog.messages
    assert "in:2" in message and says in message


@pytest.mark.parametrize("line", ["x q[3:1];", "x q[-1:-3];", "x q[{}];", "cx q[0], q[3:2];", "let r = q[1:-1:2];"])
def test_an_empty_index_set_is_refused(line):
    with pytest.raises(QirError, match=r":2:.*may not be empty"):
        loads(START + line)


@pytest.mark.parametrize(
    ("program", "angle"),
    [
        ("pow(0.5) @ phaseshift(4) q[0];", 2 - PI),
        ("pow(0.5) @ phaseshift(-pi) q[0];", PI / 2),
        ("pow(0.5) @ rz(4) q[0];", 2),
        ("pow(0.5) @ rz(7) q[0];", 3.5 - 2 * PI),
        ("pow(2) @ phaseshift(4) q[0];", 8),
        ('include "stdgates.inc"; pow(0.5) @ p(4) q[0];', 2),
    ],
)
def test_a_root_of_a_rotation_is_the_principal_one_unless_the_program_is_for_qiskit(program, angle):
    assert loads(START + program).operations[0].params == pytest.approx((angle,))
