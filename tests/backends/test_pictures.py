"""The SVG timeline, the drawing of a device, and the LDPG as DOT."""

import itertools
import math
import random
import re
import shutil
import subprocess
from xml.etree import ElementTree

import attrs
import pytest

import qir
from qir._ir.circuit import Gate, Register
from qir._ir.errors import Location
from qir.backends._critical_path import critical_path
from qir.backends._timeline import lanes
from qir.backends.pictures._colours import colour_of
from qir.backends.pictures._coordinates import coordinates
from qir.backends.pictures._dot import ldpg_dot

from .output_cases import (
    BRANCHES,
    INSTANT,
    MARKUP,
    MOLECULAR,
    RENAMED,
    TRIANGLE,
    WAITING,
    brickwork,
    compiled,
    timed_line,
)


def picture(schedule):
    return ElementTree.fromstring(qir.emit(schedule, "svg"))


def gates(root):
    return [group for group in root.iter() if group.get("class", "").startswith("gate")]


def test_each_logical_qubit_keeps_its_colour_through_a_swap():
    root = picture(compiled(TRIANGLE))
    wires = {int(path.get("data-logical")): path for path in root.findall(".//*[@data-logical]")}
    heights = [re.findall(r" ([\d.]+)H", wires[q].get("d")) for q in range(3)]
    assert len({wire.get("stroke") for wire in wires.values()}) == 3
    assert len(set(heights[0])) == 1
    assert (heights[1][-1], heights[2][-1]) == (heights[2][0], heights[1][0])
    measurement = gates(root)[-1].find("{*}rect")
    assert measurement.get("fill") == wires[2].get("stroke")
    assert float(measurement.get("y")) < float(heights[1][0]) < float(measurement.get("y")) + 20


def tooltips(root):
    return [title.text.split(": cycles")[0] for title in root.findall(".//{*}title")]


def test_after_a_written_swap_a_wire_takes_the_name_and_the_colour_of_the_other():
    root = picture(compiled(RENAMED))
    assert "q[2] is renamed q[0], by the swap at <string>:5:1" in tooltips(root)
    (measurement,) = (gate for gate in gates(root) if "measure q[0] -> c[0]" in gate.findtext("{*}title"))
    box, wire = measurement.find("{*}rect"), root.find(".//*[@data-logical='0']")
    *_, (y, colour) = ((text.get("y"), text.get("fill")) for text in root.findall("{*}text") if text.text == "q[0]")
    assert box.get("fill") == wire.get("stroke") == colour
    assert float(box.get("y")) + 10 == float(re.findall(r" ([\d.]+)H", wire.get("d"))[-1]) == float(y) - 4


def test_branches_show_their_conditions_and_measurements_their_bits():
    root = picture(compiled(BRANCHES))
    assert {"if (c[1]) { cx q[1], q[0] }", "if (c[1]) {} else { z q[2] }"} <= set(tooltips(root))
    assert {"if x", "else", "c[1]", "!c[1]", "c == 2", "→c[1]"} <= {text.text for text in root.findall(".//{*}text")}


def test_waits_have_a_total_and_a_tooltip_each():
    root = picture(compiled(WAITING))
    assert "Idle for 3 cycles in all; longest: 2 cycles on qubit 1, 1 cycle on qubit 0." in root.itertext()
    assert {"idle for 2 cycles", "idle for 1 cycle"} <= set(tooltips(root))


@pytest.mark.parametrize("alignment", ["early", "late"])
def test_the_critical_path_does_not_run_through_padding(alignment):
    plain, padded = (
        [gate.findtext("{*}title") for gate in gates(picture(schedule)) if "critical" in gate.get("class")]
        for schedule in (compiled(WAITING, timed_line(2), delays=on, alignment=alignment) for on in (False, True))
    )
    assert plain == padded and len(plain) == 6


def test_gates_that_take_no_time_do_not_cover_each_other():
    boxes = [gate.find("{*}rect") for gate in gates(picture(compiled(INSTANT, timed_line(2))))]
    edges = [edge for box in boxes for edge in (float(box.get("x")), float(box.get("x")) + float(box.get("width")))]
    assert len(boxes) == 8 and edges == sorted(set(edges))


def test_after_synthesis_no_two_qubit_gate_has_a_qubits_colour_and_each_term_is_named_once():
    root = picture(qir.compile(qir.evolution(MOLECULAR), "line:4", effort="fast"))
    pairs = [boxes for gate in gates(root) if len(boxes := gate.findall("{*}rect")) == 2]
    assert pairs and not {box.get("fill") for boxes in pairs for box in boxes} & set(map(colour_of, range(4)))
    named = re.findall("performs the term ([^:]+)", "".join(root.itertext()))
    assert sorted(named) == ["X0 Z1 X2", "X1 X2 Y3", "Y0 Z1 Y2", "Z0 Z3"]


def test_a_full_chip_has_no_two_qubits_of_one_colour():
    assert len({colour_of(q) for q in range(156)}) == 156


@pytest.mark.parametrize("alignment", ["early", "late"])
def test_only_the_longest_chain_is_marked_as_critical(alignment):
    source = "qubit q[3]\nh q[0]\nh q[1]\nt q[1]\ncx q[0], q[1]\nh q[0]\nx q[2]"
    root = picture(compiled(source, alignment=alignment))
    marked = [group.findtext("{*}title").split(":")[0] for group in gates(root) if "critical" in group.get("class")]
    assert marked == ["h q[1]", "t q[1]", "cx q[0], q[1]", "h q[0]"]
    assert len(root.find(".//*[@class='critical-path']")) >= 4


def test_the_critical_path_follows_a_classical_bit_to_another_qubit():
    schedule = compiled("qubit q[2]\nbit c\nh q[0]\nmeasure q[0] -> c\nh q[1]\nif c { x q[1] }")
    path = [schedule.operations[i].operation for i in critical_path(schedule)]
    assert [op.location.line for op in path] == [3, 4, 6]


def test_links_that_would_overlap_get_lanes_of_their_own():
    schedule = compiled("qubit q[4]\ncz q[0], q[2]\ncz q[1], q[3]", "grid:2x2")
    assert sorted(lanes(schedule.operations)) == pytest.approx([1 / 3, 2 / 3])


def test_a_long_wait_does_not_stretch_the_picture():
    root = picture(compiled("qubit q[1]\nx q\nrz(1) q\ndelay(1ms) q\nx q", timed_line(2)))
    assert int(root.get("width")) < 600
    assert len(gates(root)) == 4
    assert "not to scale" in "".join(root.itertext())


def test_markup_in_any_name_stays_text():
    name = MARKUP + "\x00\uffff\udc80"
    op = qir.Operation(Gate(name, 1, (), "opaque", ("",)), (0,), location=Location(name, 1, 1))
    schedule = compiled(qir.Circuit((Register("<a>", 1),), (op,), name=name), qir.Device(1, [], name=name))
    for svg in qir.emit(schedule, "svg"), schedule.device._repr_svg_():
        root = ElementTree.fromstring(svg.encode())
        assert {node.tag.split("}")[1] for node in root.iter()} <= {
            "svg",
            "g",
            "rect",
            "path",
            "circle",
            "text",
            "title",
        }
        assert MARKUP in "".join(root.itertext())


def test_an_empty_schedule_shows_its_qubits():
    assert len(picture(compiled("qubit q[2]")).findall(".//*[@data-logical]")) == 2


def test_a_notebook_gets_a_small_schedule_whole_and_the_start_of_a_large_one():
    small, large = compiled(TRIANGLE), compiled(brickwork(20, 140))
    assert small._repr_svg_() == qir.emit(small, "svg")
    assert len(gates(picture(large))) == 140 * 39
    shown = len(gates(ElementTree.fromstring(large._repr_svg_())))
    assert 4900 < shown <= 5000
    assert f"the first {shown:,} operations" in large._repr_svg_()


def test_a_device_shows_its_dead_and_one_way_couplers():
    device = qir.Device(4, [(1, 0), (1, 2), (2, 1), (2, 3), (3, 2)], directed=True, dead_edges=[(2, 3)])
    root = ElementTree.fromstring(device._repr_svg_())
    assert len(root.findall(".//*[@data-qubit]")) == 4
    assert [edge.findtext("{*}title") for edge in root.findall(".//*[@data-edge]")] == [
        "0 to 1",
        "1 to 2",
        "2 to 3: dead",
    ]
    (arrow,) = root.findall(".//*[@class='arrow']")
    assert arrow.get("transform").endswith("rotate(180)")


@pytest.mark.parametrize("shuffle", [False, True])
@pytest.mark.parametrize("name", ["line:5", "line:40", "ring:14", "grid:4x6", "heavy-hex:127", "heavy-hex:156"])
def test_without_coordinates_a_lattice_is_drawn_evenly_with_no_crossing(name, shuffle):
    device = qir.device(name)
    number = random.Random(0).sample(range(device.num_qubits), device.num_qubits) if shuffle else range(200)
    edges = [(number[a], number[b]) for a, b in device.edges]
    points = [complex(*point) for point in coordinates(qir.Device(device.num_qubits, edges))]

    def side(a, b, c):
        return ((points[b] - points[a]).conjugate() * (points[c] - points[a])).imag

    assert all(0.8 < abs(points[a] - points[b]) < 1.4 for a, b in edges)
    assert min(abs(a - b) for a, b in itertools.combinations(points, 2)) > 0.8
    for (a, b), (c, d) in itertools.combinations(edges, 2):
        assert side(a, b, c) * side(a, b, d) >= 0 or side(c, d, a) * side(c, d, b) >= 0


@pytest.mark.parametrize("name", ["grid:3x4", "heavy-hex:127", "heavy-hex:156"])
def test_a_lattice_numbered_row_by_row_is_drawn_as_its_maker_draws_it(name):
    device = qir.device(name)
    assert coordinates(attrs.evolve(device, coordinates=())) == list(device.coordinates)


def test_given_coordinates_are_kept_at_any_scale_and_islands_do_not_overlap():
    device = qir.Device(3, [(0, 1), (1, 2)], coordinates=[(500, 500), (500, 700), (700, 700)])
    assert coordinates(device) == [(0, 0), (0, 1), (1, 1)]
    points = coordinates(qir.Device(30, [(0, 1), (2, 3), (3, 4), (4, 2)]))
    assert min(itertools.starmap(math.dist, itertools.combinations(points, 2))) > 0.95


def test_dot_has_a_node_for_each_operation_and_an_arrow_for_each_edge():
    operations = qir.loads("qubit q[2]\nrz(0.5) q[0]\ncx q[0], q[1]").operations
    dot = ldpg_dot(operations, [(0, 1)], [2, 1])
    assert r'n0 [label="rz(0.5) 0\npriority 2, line 2"' in dot
    assert r'n1 [label="cx 0, 1\npriority 1, line 3"' in dot
    assert dot.count("->") == 1 and "n0 -> n1;" in dot


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_graphviz_shows_a_name_with_quotes_and_backslashes_as_it_is():
    name = MARKUP + '\\N"]; n9 [label="\\'
    dot = ldpg_dot([qir.Operation(Gate(name, 1, (), "opaque"), (0,))], [], [1])
    svg = subprocess.run(["dot", "-Tsvg"], input=dot.encode(), capture_output=True, check=True).stdout
    assert [text.text for text in ElementTree.fromstring(svg).findall(".//{*}text")] == [f"{name} 0", "priority 1"]
