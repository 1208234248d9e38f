"""Groups, layers, higher orders and coefficients that vary; the order that was compiled, and its error."""

from itertools import pairwise
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from operators import evolved, heisenberg, hubbard, matrix, pauli
from scipy.integrate import solve_ivp
from scipy.linalg import expm

import qir

MOLECULE = Path(__file__).parents[2] / "examples" / "h4.fcidump"
TERMS = [("XYZ", 0.3), ("IZZ", -0.7), ("III", 0.4), ("YIX", 0.2), ("IXI", 0.5)]
TRIANGLE = [(0, 1), (1, 2), (0, 2)]
CHAIN = list(pairwise(range(6)))


def compiled_matrix(schedule):
    operator = pytest.importorskip("qiskit.quantum_info").Operator(qir.to_qiskit(schedule)).data
    states = np.arange(len(operator))
    start, end = (
        sum((states >> q & 1) << site for q, site in enumerate(layout))
        for layout in (schedule.initial_layout, schedule.final_layout)
    )
    return operator[np.ix_(end, start)]


def leak(unitary):
    """Return the largest amplitude between states of 3 + 3 qubits that differ in either half's number of ones."""
    counts = np.array([4 * (state % 8).bit_count() + (state // 8).bit_count() for state in range(64)])
    return np.abs(unitary[counts[:, None] != counts]).max()


@pytest.mark.parametrize(("order", "choices"), [(1, {}), (1, {"rewrite": False}), (1, {"strategy": "beam"}), (2, {})])
def test_groups_keep_the_particles_of_each_spin(order, choices):
    circuit = qir.evolution(hubbard(TRIANGLE) + " + 0.5j [0^ 4] - 0.5j [4^ 0]", 1.0, 2, order)
    schedule = qir.compile(circuit, "line:6", effort="fast", **choices)
    qir.verify(circuit, schedule)
    assert leak(compiled_matrix(schedule)) < 1e-12


def test_pauli_input_is_told_when_its_order_may_change_the_particles(caplog):
    by_letter = sorted(heisenberg([(0, 1), (1, 2), (3, 4), (4, 5)]))

    def outcome(terms, **arguments):
        caplog.clear()
        return bool(leak(evolved(qir.evolution(terms, **arguments))) > 1e-12), "grouped=True" in caplog.text

    assert outcome(by_letter) == outcome(by_letter, keep_order=True) == (True, True)
    assert outcome(by_letter, grouped=False) == outcome([*by_letter, ("X", [0], 0.1)]) == (True, False)
    assert outcome(by_letter, grouped=True) == outcome(by_letter, layered=True) == (False, False)
    assert outcome(sorted(by_letter, key=lambda term: term[1]), keep_order=True) == (False, False)
    assert outcome(heisenberg([(0, 1), (4, 5)])) == (False, False)


@pytest.mark.parametrize(("order", "steps"), [(4, 4), (6, 2)])
def test_the_error_of_a_higher_order_falls_as_it_says(order, steps):
    exact = expm(-1j * matrix(qir.hamiltonian(TERMS)))
    coarse, fine = (np.linalg.norm(evolved(qir.evolution(TERMS, 1, n, order)) - exact, 2) for n in (steps, 2 * steps))
    assert coarse / fine == pytest.approx(2**order, rel=0.1)


@pytest.mark.parametrize("order", [1, 2, 4])
def test_coefficients_that_vary_in_time_keep_the_order(order):
    terms = [("XI", np.cos), ("ZZ", np.polynomial.Polynomial([0, 0, 1])), ("ZZ", 0.5), ("II", lambda t: np.exp(t))]

    def slope(t, state):
        return (
            -1j
            * (np.cos(t) * pauli("x", (1,), 2) + (t**2 + 0.5) * pauli("zz", (0, 1), 2) + np.exp(t) * np.eye(4))
            @ state
        )

    exact = solve_ivp(slope, (0, 1.5), np.eye(4)[0] + 0j, "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
    coarse, fine = (np.linalg.norm(evolved(qir.evolution(terms, 1.5, n, order))[:, 0] - exact) for n in (16, 32))
    assert coarse / fine == pytest.approx(2**order, rel=0.1)


def test_free_coefficients_are_bound_after_compiling():
    qiskit = pytest.importorskip("qiskit")
    j = qiskit.circuit.Parameter("j")
    circuit = qir.evolution([("XX", 2 * j), ("ZI", "field"), ("XX", 0.5), ("II", "j")], "t", keep_order=True)
    assert circuit.parameters == ("field", "j", "t")
    schedule = qir.compile(circuit, "line:2")
    assert j in qir.to_qiskit(schedule).parameters
    expected = evolved(qir.evolution([("XX", 0.6), ("ZI", 0.7), ("XX", 0.5), ("II", 0.3)], 2, keep_order=True))
    assert compiled_matrix(schedule.bind(field=0.7, j=0.3, t=2)) == pytest.approx(expected)
    hopping = qir.evolution([("[0^ 2]", "hop"), ("[2^ 0]", "hop")])
    assert (hopping.parameters, len(hopping.operations)) == (("hop",), 2)


@pytest.mark.parametrize(
    ("terms", "time", "cause"),
    [
        ([("X", np.sin)], "t", "time must be a number"),
        ([("X", lambda t: 1j)], 1, "for X0, at the time 0.5 the coefficient is 1j"),
        ([("X", lambda t: 1 / (t - 0.5))], 1, "ZeroDivisionError"),
        ([("[0^ 2]", "hop")], 1, "not Hermitian"),
        ([("XX", "ZZ")], 1, "expected a coefficient"),
    ],
)
def test_a_coefficient_that_cannot_be_used_is_refused(terms, time, cause):
    with pytest.raises(qir.QirError, match=cause):
        qir.evolution(terms, time)


@pytest.mark.parametrize("start", ["011", [1, 0], np.arange(2)])
def test_a_time_of_0_leaves_only_the_start_and_the_measurements(start):
    found = [(op.name, op.qubits, op.bits) for op in qir.evolution(TERMS, 0, start=start, measure=True).operations]
    assert found == [("x", (0,), ()), ("x", (1,), ()), *(("measure", (q,), (q,)) for q in range(3))]


def test_a_kept_order_runs_a_repeated_term_in_both_its_places():
    circuit = qir.evolution("X 0.25\nZ 0.5\nX 0.75", keep_order=True)
    assert [(op.name, *op.params) for op in circuit.operations] == [("rx", 0.5), ("rz", 1.0), ("rx", 1.5)]


def test_a_wide_term_counts_as_its_gates():
    with pytest.raises(qir.QirError, match="limit of 10,000,000 operations"):
        qir.evolution("X" * 10_000 + " 1", steps=300)


@pytest.mark.parametrize(("device", "order", "colours"), [("line:9", 1, 2), ("grid:3x3", 2, 4), ("heavy-hex:27", 1, 3)])
def test_a_layered_model_has_as_many_layers_as_a_qubit_has_neighbours(device, order, colours):
    terms = heisenberg({tuple(sorted(edge)) for edge in qir.device(device).edges})
    circuit = qir.evolution([*terms, ("Z", [0], 0.3)], 1.0, 3, order, layered=True)
    assert qir.compile(circuit, device, basis="cz,rz,sx,x", effort="fast").distinct_layers == colours


@pytest.mark.parametrize("seed", range(5))
def test_no_two_blocks_of_a_layer_meet(seed):
    graph = nx.bipartite.random_graph(9, 9, 0.5, seed) if seed % 2 else nx.gnp_random_graph(12, 0.5, seed)
    layers = [[]]
    for op in qir.evolution([("ZZ", edge, 1) for edge in graph.edges], layered=True).operations:
        layers.append([]) if op.name == "barrier" else layers[-1].extend(op.qubits)
    assert all(len(set(layer)) == len(layer) for layer in layers) and sum(map(len, layers)) == 2 * len(graph.edges)
    assert len(layers) == max(degree for _, degree in graph.degree) or not seed % 2


def test_layers_are_counted_once_however_often_they_come():
    text = (
        "qubit q[4]; for i in 0..3 { cz q[0], q[1]; cz q[3], q[2]; h q; cz q[1], q[2]; h q }; barrier q; cz q[1], q[0]"
    )
    assert qir.compile(qir.loads(text), "line:4", commute=False).distinct_layers == 3


@pytest.mark.parametrize("order", [1, 2, 4])
@pytest.mark.parametrize(
    ("terms", "grouped", "choices"),
    [
        (heisenberg([*CHAIN[:3], (0, 2)]), False, {}),
        (heisenberg([*CHAIN[:3], (0, 2)]), True, {}),
        (heisenberg([*CHAIN[:3], (0, 2)]), True, {"basis": "cz,rz,sx,x"}),
        ([*TERMS, ("ZZI", 0.9), ("XIY", 0.6)], False, {}),
        ([*TERMS, ("ZZI", 0.9), ("XIY", 0.6)], False, {"rewrite": False}),
        ([*TERMS, ("ZZI", 0.9), ("XIY", 0.6)], True, {"strategy": "beam"}),
    ],
)
def test_the_circuit_in_compiled_order_is_what_was_compiled(terms, grouped, choices, order, tmp_path):
    circuit = qir.evolution(terms, 1.0, 2 if order == 1 else 1, order, grouped=grouped, start=[1])
    schedule = qir.compile(circuit, f"line:{circuit.num_qubits}", effort="fast", **choices)
    (tmp_path / "schedule.json").write_text(qir.emit(schedule, "json"))
    fixed = qir.in_compiled_order(circuit, qir.load_schedule(tmp_path / "schedule.json"))
    assert not any(op.term for op in fixed.operations)
    assert evolved(fixed) == pytest.approx(compiled_matrix(schedule), abs=1e-10)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("grouped", [False, True])
@pytest.mark.parametrize("keep", ["state", "counts", "observables"])
def test_the_compiled_order_holds_where_terms_are_dropped(keep, grouped, order):
    info = pytest.importorskip("qiskit.quantum_info")
    terms = [*heisenberg(pairwise(range(8))), ("XZY", [0, 1, 2], 1e-5), ("X", [7], 0.4)]
    circuit = qir.evolution(terms, 0.7, 3 - order, order, grouped=grouped, start=[1, 2, 5], measure=keep == "counts")
    schedule = qir.compile(circuit, "line:8", effort="fast", keep=keep, observables=["Z1"], tolerance=1e-4)
    state = evolved(qir.in_compiled_order(circuit, schedule), np.eye(256)[0])
    compiled = qir.to_qiskit(schedule)
    measured = [("Z", timed.operation.qubits, 1) for timed in schedule.operations if timed.operation.bits == (1,)]
    observable = info.SparsePauliOp.from_sparse_list(measured if keep == "counts" else schedule.observables[0], 8)
    found = info.Statevector(compiled.remove_final_measurements(inplace=False)).expectation_value(observable)
    assert found == pytest.approx(np.vdot(state, pauli("z", (1,), 8) @ state), abs=2e-4)


def test_another_circuits_schedule_has_no_order_to_give():
    schedule = qir.compile(qir.evolution(TERMS), "line:3", effort="fast")
    with pytest.raises(qir.QirError, match="not compiled from this circuit"):
        qir.in_compiled_order(qir.evolution(TERMS, steps=2), schedule)


@pytest.mark.parametrize(("steps", "order"), [(8, 1), (4, 2), (2, 4)])
@pytest.mark.parametrize(
    ("model", "start"), [(MOLECULE, "hartree-fock"), (hubbard(TRIANGLE), "010101"), (heisenberg(CHAIN), None)]
)
def test_the_estimated_error_is_within_a_factor_of_3(model, start, steps, order):
    hamiltonian = qir.hamiltonian(model)
    circuit = qir.evolution(hamiltonian, 0.5, steps, order, grouped=True, start=start)
    schedule = qir.compile(circuit, f"line:{circuit.num_qubits}", effort="fast") if order == 1 else None
    states = np.eye(2**circuit.num_qubits)[:, : 1 if start else None]
    exact = expm(-0.5j * matrix(hamiltonian)) @ evolved(qir.evolution(hamiltonian, 0, start=start), states)
    found = evolved(qir.in_compiled_order(circuit, schedule) if schedule else circuit, states)
    simulated = np.sqrt(2 - 2 * abs(np.vdot(exact, found)) / states.shape[1])
    assert 1 / 3 < qir.trotter_error(circuit, schedule) / simulated < 3


def test_the_errors_of_separate_parts_add_in_squares_at_any_width():
    def spins(count):
        return qir.evolution([(letter, [q], 1.0) for q in range(count) for letter in "XZ"], 0.01)

    # The commutator of 0.01 X and 0.01 Z, halved.
    assert qir.trotter_error(spins(1)) == pytest.approx(1e-4, rel=0.01)
    assert qir.trotter_error(spins(400)) == pytest.approx(20e-4, rel=0.01)
    assert qir.trotter_error(qir.evolution("XX 1\nZZ 1")) == qir.trotter_error(qir.evolution(TERMS, 0)) == 0


@pytest.mark.parametrize(
    ("circuit", "cause"),
    [
        (lambda: qir.evolution(TERMS, "t"), "free parameter t"),
        (lambda: qir.loads("qubit q; h q"), "no part of a product"),
    ],
)
def test_an_error_that_cannot_be_estimated_is_refused(circuit, cause):
    with pytest.raises(qir.QirError, match=cause):
        qir.trotter_error(circuit())
