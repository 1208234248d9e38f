"""A conditional gate in the output must run for exactly the values of the bits for which it runs in the source."""

import itertools
import operator

import pytest
from checks import taken
from qiskit import ClassicalRegister, qasm2, qasm3

import qir

from .output_cases import compiled

HEAD = 'OPENQASM 3;\ninclude "stdgates.inc";\nqubit[4] q;\nbit[1] f;\nbit[3] c;\n'
RELATIONS = {"==": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
TESTS = {
    "c[1]": lambda c: c & 2,
    "!c[2]": lambda c: not c & 4,
    "c[0] && !c[1]": lambda c: c & 3 == 1,
    "c[0] || c == 6": lambda c: c & 1 or c == 6,
    "!(c[0] && c[2])": lambda c: c & 5 != 5,
    "c[0] ^ c[1] ^ c[2]": lambda c: c.bit_count() % 2,
    "c[1:2] == 2": lambda c: c >> 1 == 2,
    "c[0:1] > 1": lambda c: c & 3 > 1,
} | {
    f"c {sign} {value}": lambda c, name=name, value=value: getattr(operator, name)(c, value)
    for (sign, name), value in itertools.product(RELATIONS.items(), (0, 5, 7, 8))
}


def run_in_qiskit(circuit, c, outer=None):
    """Return the gates that run when the register c holds a value."""
    memory = {bit: c >> i & 1 for i, bit in enumerate((outer or circuit).cregs[-1])}
    names = []
    for op in circuit.data:
        if op.name != "if_else":
            names.append(op.name)
            continue
        target, value = op.operation.condition
        holds = (c if isinstance(target, ClassicalRegister) else memory[target]) == value
        for block in op.operation.blocks[:1] if holds else op.operation.blocks[1:]:
            names += run_in_qiskit(block, c, outer or circuit)
    return names


@pytest.mark.parametrize("test", TESTS)
def test_qiskit_takes_the_right_branch_for_every_value(test):
    schedule = compiled(HEAD + f"if ({test}) {{ x q[0]; y q[0]; }} else {{ h q[0]; }}")
    for circuit in qasm2.loads(qir.emit(schedule, "qasm2"), strict=True), qasm3.loads(qir.emit(schedule, "qasm3")):
        assert [run_in_qiskit(circuit, c) for c in range(8)] == [
            ["x", "y"] if TESTS[test](c) else ["h"] for c in range(8)
        ]


@pytest.mark.parametrize("test", TESTS)
def test_a_while_loop_keeps_its_condition(test):
    text = qir.emit(compiled(HEAD + f"while ({test}) {{ c[0] = measure q[0]; }}"), "qasm3")
    (loop,) = qir.loads(text).operations
    assert loop.name == "while"
    for c in range(8):
        assert loop.control.condition.holds([0, c & 1, c >> 1 & 1, c >> 2]) == bool(TESTS[test](c))


def test_qiskit_imports_a_loop_on_one_bit():
    text = qir.emit(compiled(HEAD + "while (!f[0]) { h q[0]; f[0] = measure q[0]; }"), "qasm3")
    assert [op.name for op in qasm3.loads(text).data] == ["while_loop"]


def test_a_test_on_many_bits_stays_one_short_expression():
    parity = " ^ ".join(f"w[{i}]" for i in range(30))
    text = qir.emit(compiled(HEAD + f"bit[30] w;\nif ({parity}) x q[0]; if (w[1:20] < 9) y q[1];"), "qasm3")
    assert text.count("if (") == 2
    operations = qir.loads(text).operations
    for w, wanted in ((0b10000, ["x", "y"]), (0b10010, []), (0b11, ["y"])):
        assert sorted(taken(operations, [0] * 4 + [w >> i & 1 for i in range(30)])) == wanted


def test_nested_blocks_do_not_multiply_the_output():
    source = HEAD + "if (c[0] || c[1] || c[2]) { " * 20 + "x q[0];" + " }" * 20
    text = qir.emit(compiled(source), "qasm3")
    assert text.count("x q[0];") < 30
    operations = qir.loads(text).operations
    assert [taken(operations, [0, 0, bit, 0]) for bit in (0, 1)] == [[], ["x"]]


def test_the_pieces_of_a_wide_if_are_joined_again():
    source = HEAD + "if (f[0]) { cx q[0], q[1]; cx q[1], q[2]; } else { cx q[2], q[3]; }"
    text = qir.emit(compiled(source), "qasm3")
    assert text.endswith("if (f[0]) {\n  cx q[0], q[1];\n  cx q[1], q[2];\n} else {\n  cx q[2], q[3];\n}\n")


def test_an_if_that_changes_its_condition_is_not_joined_to_the_next():
    source = HEAD + "if (f[0]) { f[0] = measure q[0]; }\nif (f[0]) { x q[0]; }"
    assert qir.emit(compiled(source), "qasm3").count("if (f[0])") == 2


def test_qasm2_joins_nested_tests_on_one_register():
    text = qir.emit(compiled(HEAD + "if (c[0]) { if (c[2]) { x q[0]; } }"), "qasm2")
    assert text.endswith("creg c[3];\nif(c==5) x q[0];\nif(c==7) x q[0];\n")


def test_qasm2_tests_a_wide_register_for_equality_in_one_statement():
    text = qir.emit(compiled(HEAD + f"bit[70] w;\nif (w != {2**69}) {{ }} else {{ x q[0]; }}"), "qasm2")
    assert text.endswith(f"creg w[70];\nif(w=={2**69}) x q[0];\n")


def test_qasm2_lets_the_last_statement_of_a_block_change_its_condition():
    text = qir.emit(compiled(HEAD + "if (f[0]) { x q[0]; f[0] = measure q[0]; }"), "qasm2")
    assert text.endswith("if(f==1) x q[0];\nif(f==1) measure q[0] -> f[0];\n")


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("while (f[0]) { f[0] = measure q[0]; }", "no while loop"),
        ("if (f[0] && c[0]) x q[0];", "one register at a time, but x depends on c and f"),
        ("if (f[0]) { if (c == 1) x q[0]; }", "one register at a time"),
        ("bit[9] w; if (w[0]) x q[0];", "all 9 bits of w"),
        ("if (f[0]) { f[0] = measure q[0]; x q[0]; }", "changes the bits"),
        ("if (f[0]) { f[0] = measure q[0]; } else { x q[0]; }", "changes the bits"),
    ],
)
def test_qasm2_refuses_by_line_what_it_cannot_say(statement, cause):
    with pytest.raises(qir.QirError, match=f":6:.*{cause}") as refusal:
        qir.emit(compiled(HEAD + statement), "qasm2")
    assert "qasm3" in refusal.value.hint


def test_pytket_and_cirq_read_a_condition():
    from cirq import Simulator
    from cirq.contrib.qasm_import import circuit_from_qasm
    from pytket.qasm import circuit_from_qasm_str

    source = HEAD + "x q[0]; f[0] = measure q[0]; if (f[0]) { x q[1]; } else { x q[2]; } c = measure q[1:3];"
    text = qir.emit(compiled(source), "qasm2")
    measured = Simulator().run(circuit_from_qasm(text)).measurements
    assert [measured[f"c_{i}"].item() for i in range(3)] == [1, 0, 0]
    commands = circuit_from_qasm_str(text).get_commands()
    assert sum(command.op.type.name == "Conditional" for command in commands) == 2
