import networkx as nx
import pytest

import qir


@pytest.mark.parametrize(
    ("description", "expected"),
    [
        ("line:1", nx.path_graph(1)),
        ("line:5", nx.path_graph(5)),
        ("ring:1", nx.path_graph(1)),
        ("ring:2", nx.path_graph(2)),
        ("ring:6", nx.cycle_graph(6)),
        ("complete:5", nx.complete_graph(5)),
        ("star:1", nx.path_graph(1)),
        ("star:5", nx.star_graph(4)),
        ("grid:2x3", nx.Graph([(0, 1), (1, 2), (3, 4), (4, 5), (0, 3), (1, 4), (2, 5)])),
    ],
)
def test_a_topology_is_the_graph_of_its_name(description, expected):
    device = qir.device(description)

    assert device.num_qubits == len(expected)
    assert sorted(device.edges) == sorted(tuple(sorted(edge)) for edge in expected.edges)
    assert len(set(device.coordinates)) == device.num_qubits
    assert device.name == description


@pytest.mark.parametrize("qubits", [1, 2, 3, 9, 10, 27, 64, 100, 128, 157, 433, 1000])
def test_a_heavy_hex_of_any_size_is_connected_and_has_only_twelve_rings(qubits):
    graph = qir.device(f"heavy-hex:{qubits}").graph

    assert len(graph) == qubits
    assert nx.is_connected(graph)
    assert all(min(graph.degree[a], graph.degree[b]) <= 2 and graph.degree[a] <= 3 for a, b in graph.edges)
    assert nx.girth(graph) in (12, float("inf"))


def test_eight_rows_of_sixteen_make_the_156_qubit_chip():
    assert qir.device("heavy-hex:8x16").edges == qir.device("heavy-hex:156").edges


@pytest.mark.parametrize("typed", ["grid:2X3", "grid: 2 x 3 ", "grid:2×3", "Grid:2*3", "grid:2,3", "grid:02x03"])
def test_a_size_may_be_typed_loosely(typed):
    assert qir.device(typed) == qir.device("grid:2x3")


@pytest.mark.parametrize(
    ("description", "message"),
    [
        ("line", "for example, line:20"),
        ("line:", "for example, line:20"),
        ("line:-3", "needs a number of qubits"),
        ("line:2.5", "needs a number of qubits"),
        ("line:²", "needs a number of qubits"),
        ("line:0", "1 to 10000 qubits"),
        pytest.param("line:" + "9" * 5000, "1 to 10000 qubits", id="5000 digits"),
        ("grid:9", "rows and columns"),
        ("grid:2x2x2", "rows and columns"),
        ("grid:100000x100000", "1 to 10000 qubits"),
        ("complete:5000", "1 to 1000 qubits"),
        ("heavy-hex:100x100", "1 to 10000 qubits"),
        ("heavy-hex:3x2", "at least 4 qubits"),
        ("heavyhex:127", "did you mean heavy-hex"),
        ("gird:2x2", "did you mean grid"),
        ("line5", "did you mean line"),
        ("chip.json", "chip.json: no such file"),
        ("", "no such file"),
        (5, "expected a device, not int"),
        (None, "expected a device"),
        (nx.Graph(), "1 to 10000 qubits"),
    ],
)
def test_a_bad_description_is_refused_with_its_cause(description, message):
    with pytest.raises(qir.QirError, match=message):
        qir.device(description)


def test_a_file_wins_over_a_topology_of_the_same_name_but_a_folder_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ring").write_text("0 1\n")
    (tmp_path / "line:3").mkdir()

    assert qir.device("ring").edges == ((0, 1),)
    assert qir.device("ring:3").num_qubits == 3
    assert qir.device("line:3").num_qubits == 3


def test_whole_numbered_nodes_keep_their_numbers_and_gaps_are_dead():
    device = qir.device(nx.Graph([(4, 1), (1, 2)]))

    assert (device.num_qubits, device.couplers, device.dead_qubits) == (5, ((1, 2), (1, 4)), (0, 3))


def test_other_nodes_are_numbered_in_the_order_of_the_graph():
    assert qir.device(nx.grid_2d_graph(2, 3)).couplers == qir.device("grid:2x3").couplers
    assert qir.device(nx.MultiGraph([("z", 7), (7, "a"), (7, "a")])).edges == ((0, 1), (1, 2))


def test_a_directed_graph_gives_one_way_edges():
    device = qir.device(nx.DiGraph([(1, 0), (1, 2)]))

    assert device.directed
    assert device.edges == ((1, 0), (1, 2))
