"""Operations may change places only where the verifier itself finds that they commute."""

import pytest
from verify.forgery import assert_breaks, compiled, in_order

import qir

HEAD = "opaque lean a: z, b; gate apart a, b { h a; t b }; qubit a, b, c; bit m; param t\n"


def reordered(text, origins, blocks=None):
    circuit, schedule = compiled(HEAD + text.replace(";", "\n"), "complete:3")
    return circuit, in_order(schedule, origins, blocks)


@pytest.mark.parametrize(
    "text",
    [
        "cx a, b; cx a, c",
        "cx a, b; rx(t) b",
        "rzz(t) a, b; cp(1e-20) b, a",
        "lean a, b; t a",
        "id a; h a",
        "if m { x a }; if m { x b }",
        "anyorder { rxx(1) a, b; rzz(1) b, c }",
    ],
)
def test_operations_that_commute_may_change_places(text):
    qir.verify(*reordered(text, [1, 0]))


@pytest.mark.parametrize(
    "text",
    [
        "cx a, b; cx b, c",
        "cx a, b; cx b, a",
        "cz a, b; rx(1e-300) b",
        "cz a, b; rx(2*pi + 1e-11) b",
        "cz a, b; rx(0*t) b",
        "lean a, b; t b",
        "id a; barrier a",
        "barrier a, b; barrier b, c",
        "z a; delay(5ns) a",
        "z a; measure a -> m",
        "z a; reset a",
        "measure a -> m; measure b -> m",
        "measure a -> m; if m { x b }",
        "if m { x b }; measure a -> m",
        "anyorder { rxx(1) a, b }; anyorder { rzz(1) b, c }",
    ],
)
@pytest.mark.parametrize("blocks", [None, [0, 0], [-1, -1]], ids=["as compiled", "one block", "no blocks"])
def test_other_operations_may_not_whatever_blocks_are_claimed(text, blocks):
    assert_breaks("dependency", r"source.gates:3:.* runs before .*\(line 2\)", *reordered(text, [1, 0], blocks))


def test_a_run_may_move_as_a_whole_if_the_schedule_says_that_it_is_one():
    text = "cx b, a; rz(t) a; cx b, a; cz a, c"
    qir.verify(*reordered(text, [3, 0, 1, 2], [9, 4, 4, 4]))
    assert_breaks("dependency", "cz", *reordered(text, [3, 0, 1, 2], [-1] * 4))


def test_nothing_may_move_into_a_run():
    assert_breaks("dependency", "cz", *reordered("cx b, a; rz(1) a; cx b, a; cz a, c", [0, 3, 1, 2], [4, 9, 4, 4]))


def test_a_run_cannot_be_claimed_across_a_gate_of_the_source():
    # Together the two h would be the identity, and free to cross the t.
    assert_breaks("dependency", "h on", *reordered("h a; t a; h a", [0, 2, 1], [0, 0, 1]))


def test_a_run_is_judged_by_its_product():
    assert_breaks("dependency", "cz", *reordered("cx b, a; ry(1e-15) a; cx b, a; cz a, c", [3, 0, 1, 2], [1, 0, 0, 0]))


def test_commuting_is_not_taken_to_be_transitive():
    assert_breaks("dependency", "x on .* runs before z", *reordered("z a; id a; x a", [2, 1, 0]))


def test_a_term_of_anyorder_may_not_cut_into_another():
    circuit, schedule = compiled("gate g a { h a; t a }; qubit a; anyorder { g a; x a }")
    qir.verify(circuit, in_order(schedule, [2, 0, 1]))
    assert_breaks("dependency", "x on", circuit, in_order(schedule, [0, 2, 1]))


def test_two_terms_must_run_in_the_same_order_on_both_their_qubits():
    text = "anyorder { apart a, b; apart b, a }"
    qir.verify(*reordered(text, [2, 3, 0, 1]))
    assert_breaks("dependency", "both before and after", *reordered(text, [0, 3, 2, 1]))


def test_a_wide_circuit_is_checked_to_its_last_gate():
    text = "qubit q[3000]; for i in 0..2999 { cx q[i], q[i + 1] }"
    circuit, schedule = compiled(text, "line:3000")
    qir.verify(circuit, schedule)
    assert_breaks("dependency", "logical qubit 2998", circuit, in_order(schedule, [*range(2997), 2998, 2997]))
