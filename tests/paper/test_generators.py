import networkx as nx
import numpy as np
import pytest
from checks import simulate

import qir
from qir._cli._app import run
from qir.plugins.generators import cost_layer, qaoa, qft, random_regular


def final_state(circuit, start):
    [(_, state)] = simulate(circuit.operations, [((), start.reshape([2] * circuit.num_qubits).T)], range(9))
    return state.T.ravel()  # qubit 0 is the lowest bit


def listed(circuit):
    return [(op.name, op.qubits, op.params, op.bits) for op in circuit.operations]


def test_qft_is_the_discrete_fourier_transform():
    start = np.random.default_rng(0).normal(size=16).astype(complex)
    assert np.allclose(final_state(qft(4), start), np.fft.ifft(start, norm="ortho"))


def test_qaoa_is_the_papers_product_of_exponentials():
    edges, gammas, betas = [(0, 1, 1.0), (1, 2, -0.5)], [0.3, 0.5], [0.2, 0.7]
    z = 1 - 2 * (np.arange(8)[:, None] >> np.arange(3) & 1)
    cost = sum(weight * z[:, a] * z[:, b] for a, b, weight in edges)
    state = np.full(8, 8**-0.5, complex)
    for gamma, beta in zip(gammas, betas, strict=True):
        one = np.cos(beta) * np.eye(2) - 1j * np.sin(beta) * np.array([[0, 1], [1, 0]])
        state = np.kron(np.kron(one, one), one) @ (np.exp(-1j * gamma * cost) * state)
    assert np.allclose(final_state(qaoa(edges, gamma=gammas, beta=betas), np.eye(8, dtype=complex)[0]), state)


def test_free_angles_bind_to_the_numeric_circuit():
    def angles(schedule):
        return [timed.operation.params for timed in schedule.operations]

    graph = nx.cycle_graph(4)
    free = qir.compile(qaoa(graph, 2), "line:4", strategy="baseline")
    fixed = qir.compile(qaoa(graph, gamma=[0.1, 0.2], beta=0.3), "line:4", strategy="baseline")
    assert angles(free.bind(gamma=[0.1, 0.2], beta=[0.3, 0.3])) == angles(fixed)


def test_a_file_a_list_and_a_graph_give_one_circuit(tmp_path):
    path = tmp_path / "graph.txt"
    path.write_bytes(b"\xef\xbb\xbf# counted from 1, and one edge both ways\r\n1 2 0.5\r\n2 1 0.5\r\n2\t3 2\r\n")
    graph = nx.Graph([("a", "b", {"weight": 0.5}), ("b", "c", {"weight": 2}), ("c", "c")])
    wanted = [("rzz", (0, 1), (1.0,), ()), ("rzz", (1, 2), (4.0,), ())]
    for given in (path, str(path), graph, [(0, 1, 0.5), (1, 2, 2)]):
        assert listed(cost_layer(given, 1)) == wanted


@pytest.mark.parametrize(("nodes", "degree"), [(10, 3), (8, 7), (12, 6), (5, 0)])
def test_a_random_regular_graph_is_regular_and_repeatable(nodes, degree):
    graph = random_regular(nodes, degree, seed=3)
    assert dict(graph.degree) == dict.fromkeys(range(nodes), degree)
    assert list(graph.edges) == list(random_regular(nodes, degree, seed=3).edges)


def test_one_cubic_graph_in_seven_on_six_nodes_is_bipartite():
    # Of the 70 labelled graphs, 10 are K3,3. The mean of Table II rests on this share.
    share = np.mean([nx.is_bipartite(random_regular(6, seed=seed)) for seed in range(700)])
    assert share == pytest.approx(1 / 7, abs=0.05)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: random_regular(7), "one of the two numbers must be even"),
        (lambda: random_regular(3), "degree of a graph on 3 nodes must be a whole number from 0 to 2"),
        (lambda: qft(10**9), "number of qubits must be"),
        (lambda: qaoa([]), "no nodes"),
        (lambda: qaoa([(0, 1)], 0), "number of layers must be"),
        (lambda: qaoa([(0, 1)], 3, gamma=[1, 2]), "gamma has 2 angles, but the number of layers is 3"),
        (lambda: qaoa([(0, 1)], beta=float("nan")), "beta must be a finite real number"),
        (lambda: qaoa([(0, 1, 1), (1, 0, 2)]), "listed with the weights 1 and 2"),
        (lambda: qaoa([1, 2]), "a graph is a networkx graph"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(qir.QirError, match=message):
        call()


@pytest.mark.parametrize(
    ("arguments", "circuit"),
    [
        ("qft 5 --measure", qft(5, measure=True)),
        ("regular 8 --seed 2 --layers 2", qaoa(random_regular(8, seed=2), 2)),
        ("regular 6 --gamma 1e-7,-2 --beta pi/8", qaoa(random_regular(6), gamma=[1e-7, -2], beta=np.pi / 8)),
        ("qaoa graph.txt --beta 1", qaoa([(0, 1, -0.5), (1, 2, 1e20)], beta=1)),
    ],
)
def test_the_command_writes_text_that_loads_as_the_circuit(arguments, circuit, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "graph.txt").write_text("0 1 -0.5\n1 2 1e20\n")
    assert run(["generate", *arguments.split()]) == 0
    loaded = qir.loads(capsys.readouterr().out)
    assert (listed(loaded), loaded.parameters) == (listed(circuit), circuit.parameters)


def test_the_command_does_not_write_over_its_graph(tmp_path, capsys):
    path = tmp_path / "graph.txt"
    path.write_text("0 1\n")
    assert run(["generate", "qaoa", str(path), "-o", str(path)]) == 1
    assert "would overwrite" in capsys.readouterr().err and path.read_text() == "0 1\n"
