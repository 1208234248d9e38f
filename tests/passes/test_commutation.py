"""Step one: what commutes, the precedence graph, and the priorities."""

from itertools import combinations

import networkx as nx
import pytest
from checks import assert_equivalent

import qir
from qir._ir.blocks import Ldpg
from qir._pipeline.compile import run_pipeline

TABLE_I = """
qubit a, b, c, d
rxx(0.3) a, b; h c; h d; rzz(0.3) a, c; h b; rzz(0.3) a, d; rzz(0.3) b, c; rzz(0.3) a, b; rxx(0.3) c, d
"""


def is_free(text):
    """Tell whether the first and the last two-qubit gate may run in either order."""
    analysis = qir.analyze(qir.loads(text))
    wide = [i for i, op in enumerate(analysis.operations) if len(op.qubits) == 2]
    return not nx.has_path(analysis.ldpg, wide[0], wide[-1])


def twice(body, header=""):
    """The same run from a to b, then from a to c."""
    return f"{header}\ngate run a, b {{ {body} }}\nqubit a, b, c\nrun a, b\nrun a, c"


def test_the_papers_example_has_the_children_of_table_i():
    ldpg = qir.analyze(qir.loads(TABLE_I)).ldpg
    children = [sorted(child + 1 for child in ldpg[node]) for node in range(9)]
    assert children == [[4, 5, 6, 8], [4, 7], [6], [9], [7, 8], [9], [9], [], []]


@pytest.mark.parametrize(
    ("latency", "priorities"), [(None, [4, 3, 3, 2, 3, 2, 2, 1, 1]), ({"1q": 1, "2q": 2}, [7, 5, 5, 4, 5, 4, 4, 2, 2])]
)
def test_the_papers_example_has_the_priorities_of_table_i(latency, priorities):
    assert list(qir.analyze(qir.loads(TABLE_I), latency=latency).priorities) == priorities


def test_the_priority_pass_gives_the_priorities_of_table_i():
    results = run_pipeline(qir.loads(TABLE_I), "line:4", latency={"1q": 1, "2q": 2}, stop_after="priority")
    rank = {block.operations: results.by_pass["priority"].rank[block.index] for block in results[Ldpg].blocks}
    unit = rank[(8,)] // 2
    assert [rank[(i,)] / unit for i in range(9)] == [7, 5, 5, 4, 5, 4, 4, 2, 2]


@pytest.mark.parametrize(
    ("gates", "free"),
    [
        ("cx a, b; cx a, c", True),
        ("cx a, b; cx c, b", True),
        ("cx a, b; cx b, c", False),
        ("cz a, b; t b; crx(0.4) b, c", True),
        ("cx a, b; rx(0.4) b; rxx(0.2) b, c", True),
        ("cy a, b; ryy(0.2) b, c", True),
        ("cz a, b; h b; cz b, c", False),
        ("cz a, b; h b; x b; h b; cz b, c", True),
        ("cz a, b; barrier b; cz b, c", False),
        ("cz a, b; measure b -> m; cz b, c", False),
        ("cz a, b; reset b; cz b, c", False),
        ("cz a, b; delay(10ns) b; cz b, c", False),
        ("cz a, b; if m { x b }; cz b, c", False),
    ],
)
def test_gates_commute_when_they_share_an_axis(gates, free):
    assert is_free(f"qubit a, b, c; bit m; {gates}") == free


@pytest.mark.parametrize("angle", ["0.7", "t", "t/2 + 1", "1e-30"])
@pytest.mark.parametrize(
    "body",
    ["cx b, a; rz({0}) a; cx b, a", "p(({0})/2) b; cx b, a; p(-({0})/2) a; cx b, a; p(({0})/2) a"],
    ids=["zz", "controlled phase"],
)
def test_a_diagonal_gate_is_seen_through_its_decomposition(body, angle):
    # Gate by gate, a is only ever a target, which does not commute with the cz.
    assert is_free(f"qubit a, b, c; param t; {body.format(angle)}; cz a, c")


def test_a_run_that_is_not_diagonal_stays_in_order():
    assert not is_free("qubit a, b, c; cx b, a; ry(0.7) a; cx b, a; cz a, c")


def test_outer_one_qubit_gates_do_not_spoil_a_runs_axis():
    assert is_free("qubit a, b, c; h a; h b; cx b, a; rz(0.7) a; cx b, a; rx(0.2) b; cz a, c")


@pytest.mark.parametrize("name", ["ZZ", "CZ"])
def test_cirqs_powers_are_seen_to_commute(name):
    cirq = pytest.importorskip("cirq")
    pairs = combinations(cirq.LineQubit.range(4), 2)
    text = cirq.Circuit((getattr(cirq, name) ** (0.2 + i / 10))(*pair) for i, pair in enumerate(pairs)).to_qasm()
    circuit = qir.loads(text)

    analysis = qir.analyze(circuit)

    wide = [(i, set(op.qubits)) for i, op in enumerate(analysis.operations) if len(op.qubits) == 2]
    assert not any(nx.has_path(analysis.ldpg, i, j) for (i, one), (j, other) in combinations(wide, 2) if one != other)
    qir.verify(circuit, qir.compile(circuit, "line:4", effort="fast"))


@pytest.mark.parametrize("angle", ["4e-7", "1e-12", "1e-300", "2*pi + 1e-9", "t", "0*t"])
@pytest.mark.parametrize(
    "between",
    ["rx({}) b", "h b; rz({}) b; h b", "u3({}, 0.1, 0.2) b; t b", "cx a, b; ry({}) b; cx a, b"],
)
def test_a_tiny_or_free_rotation_is_never_the_identity(between, angle):
    assert not is_free(f"qubit a, b, c, d; param t; cz d, b; {between.format(angle)}; cz b, c")


def test_two_free_angles_are_not_taken_to_cancel():
    assert not is_free("qubit a, b, c; param s, t; cz a, b; rx(s) b; z b; rx(t) b; cz b, c")


@pytest.mark.parametrize("identity", ["id b", "rz(0) b", "h b; h b"])
def test_commuting_with_the_identity_is_not_passed_on(identity):
    assert not is_free(f"qubit a, b, c; cz a, b; {identity}; cx c, b")


def test_the_terms_of_anyorder_are_free_although_they_do_not_commute():
    assert is_free("qubit a, b, c; anyorder { rxx(0.1) a, b; rzz(0.1) b, c }")


@pytest.mark.parametrize(
    "text",
    [
        "anyorder { rxx(0.1) a, b }; anyorder { rzz(0.1) b, c }",
        "anyorder { rxx(0.1) a, b }; rzz(0.1) b, c",
        "for i in 0..2 { anyorder { iswap a, b } }",
    ],
)
def test_the_freedom_of_anyorder_ends_with_its_block(text):
    assert not is_free(f"qubit a, b, c; {text}")


@pytest.mark.parametrize(
    ("axes", "free"), [("a: z, b: x", True), ("a: z, b", True), ("a, b: x", False), ("a, b", False)]
)
def test_an_opaque_gate_commutes_only_as_declared(axes, free):
    assert is_free(twice("box a, b", f"opaque box {axes}")) == free


def test_tests_of_a_bit_are_free_among_themselves_but_not_of_its_writes():
    text = "qubit q[4]; bit m; measure q[0] -> m; if m { x q[1] }; if m { x q[2] }; measure q[3] -> m"
    assert sorted(qir.analyze(qir.loads(text)).ldpg.edges) == [(0, 1), (0, 2), (1, 3), (2, 3)]


def test_the_stored_graph_is_linear_in_the_gates():
    # As edges, each of a qubit's 29 gates in one layer would lead to each of its 29 in the next.
    layer = "for i in 0..30 { for j in 0..i { rzz(0.3) q[i], q[j] } }; "
    circuit = qir.loads("qubit q[30]; " + layer + layer.replace("rzz", "rxx") + layer)

    ldpg = run_pipeline(circuit, "line:30", stop_after="ldpg")[Ldpg]

    assert sum(map(len, ldpg.members)) <= 2 * 3 * 435
    assert len(ldpg.successor) == 3 * 30


def test_a_gate_that_takes_no_time_still_ranks_above_its_child():
    circuit = qir.loads("qubit a; rz(0.1) a; barrier a; h a; t a")
    first, second, third, fourth = qir.analyze(circuit, latency={"rz": 0, "t": 0}).priorities
    assert first > second > third > fourth > 0
    assert round(first) == 1


@pytest.mark.parametrize("first", ["cz a, b", "cz b, a", "crz(0.2) a, b", "cx b, a; rz(0.2) a; cx b, a"])
@pytest.mark.parametrize("second", ["crz(0.7) a, b", "crz(0.7) b, a"])
def test_a_diagonal_gate_keeps_its_control_after_another_on_the_same_pair(first, second):
    circuit = qir.loads(f"qubit a, b; {first}; ry(0.4) a; {second}")
    assert_equivalent(qir.compile(circuit, "line:2"), circuit)
