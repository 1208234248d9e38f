"""Finding things on the page, and reading them."""

from itertools import pairwise

import qir

from .browsing import drawn_text, layout, place_of, point_at, press, settle
from .output_cases import TRIANGLE, compiled, timed_line
from .test_html_screens import PHONE

MERGING = "qubit q[2]\nrzz(0.1) q[0], q[1]\nrz(0.7) q[1]\nrzz(0.2) q[0], q[1]\nrz(-0.7) q[1]\nrx(0.4) q[0]"
LATE_SWAP = "qubit q[3]; bit c\nh q[0]; t q[0]; cx q[0], q[2]\nswap q[0], q[1]\nx q[0]\nmeasure q[0] -> c"


def find(page, query):
    page.fill("#query", query)
    settle(page)
    return page.inner_text("#found")


def test_a_search_finds_a_term_a_gate_a_line_and_what_was_dropped(show):
    page = show(qir.compile(qir.loads(MERGING), "line:2", basis="cx,rz,sx,x", effort="fast"))
    assert find(page, "[z1 Z0]") == "Gate 1 of 1."
    assert page.inner_text("#performs").splitlines()[1:] == [
        "the term Z0 Z1: rzz(0.1) q[0], q[1], from line 2",
        "the term Z0 Z1: rzz(0.2) q[0], q[1], from line 4",
    ]
    assert page.evaluate("() => schedule.operations.filter((op) => op.performs).length") == 2
    assert "A dot above a gate" in page.inner_text("#notes")
    assert find(page, "cx") == "Gate 1 of 2."
    press(page, "Enter")
    assert page.inner_text("#found") == "Gate 2 of 2." and page.inner_text("#gate").startswith("cx")
    assert find(page, "line 3").startswith("No gate is left of rz(0.7) q[1]: with the gates beside it")
    assert "rz(-0.7) q[1], from line 5" in page.text_content("#dropped")
    assert find(page, "Y0 Y1") == "Nothing found."
    assert press(page, "f") and page.inner_text("#followed") == ""


def test_a_search_needs_neither_a_gates_angle_nor_all_of_its_qubits(show):
    page = show(compiled("qubit q[3]\nrzz(0.1) q[0], q[1]\nrzz(0.2) q[1], q[2]\nrx(0.3) q[1]", "line:3"))
    assert find(page, "rzz q[1]") == "Gate 1 of 2."
    assert find(page, "rzz q[2]") == "Gate 1 of 1."
    assert find(page, "rx q[0]") == "Nothing found."


def test_a_gate_that_runs_ahead_of_a_written_swap_leaves_each_qubit_in_one_place(show):
    page = show(compiled(LATE_SWAP, "line:3", initial_layout=[1, 0, 2]))
    point_at(page, 0.5, 0)
    assert layout(page) == ["1", "0", "2"]
    assert page.inner_text("#gate") == "x q[0]" and "the wire is q[1] here" in page.inner_text("#where")
    page.mouse.click(*place_of(page, 0.5, 1))
    met = [press(page, "ArrowRight") for _ in range(5)]
    assert met == ["t q[0]", "cx q[0], q[2]", "q[1] is renamed q[0]", "x q[0]", "measure q[0] -> c[0]"]


def test_a_renaming_says_where_it_comes_from(show):
    three = "qubit q[3]; cx q[0], q[1]; cx q[1], q[0]; cx q[0], q[1]; cx q[0], q[2]"
    cancelled = qir.translate(compiled(three), "cx,rz,sx,x")
    spelt = qir.compile(qir.loads(three.replace("cx q[0], q[2]", "h q[0]")), "line:3", rewrite=True, effort="fast")
    for schedule, cause in ((cancelled, "an added SWAP, which cancelled"), (spelt, "together make a swap")):
        page = show(schedule)
        page.evaluate("() => hold(schedule.marks[0].top, schedule.marks[0])")
        settle(page)
        assert cause in page.inner_text("#source") and cause in page.inner_text("#notes")


def test_a_click_pins_long_details_and_the_side_panels_do_not_overlap(show):
    body = "; ".join(f"rx({k}) q[0]" for k in range(300))
    page = show(compiled(f"qubit q[30]; bit c; h q[1]; while c {{ {body} }}"), viewport={"width": 1280, "height": 800})
    page.mouse.click(*place_of(page, 150, 0))
    point_at(page, 150, 5)
    assert page.inner_text("#gate").endswith("rx(299) q[0] }")
    page.locator("#detail").hover()
    page.mouse.wheel(0, 300)
    page.wait_for_function("() => element('detail').scrollTop > 0")
    for summary in page.locator("summary").all():
        summary.click()
    boxes = [panel.bounding_box() for panel in page.locator("#device, #chip small, #detail, details").all()]
    assert all(upper["y"] + upper["height"] <= lower["y"] for upper, lower in pairwise(boxes))
    page.click("#unpin")
    point_at(page, 150, 5)
    assert page.inner_text("#gate") == "Not used: q[5]"


def test_a_click_on_a_crossing_follows_the_line_under_it(show):
    page = show(compiled(TRIANGLE))
    for cycle, name in ((4.1, "q[2]"), (4.9, "q[1]")):
        page.mouse.click(*place_of(page, cycle, 2))
        settle(page)
        assert page.inner_text("#followed") == f"Following {name}"


def test_a_spare_qubit_has_no_waits_and_no_number_among_the_logical_ones(show):
    source = "qubit q[3]; cx q[0], q[1]; x q[1]; h q[1]; x q[1]; h q[1]; cx q[1], q[2]"
    page = show(compiled(source, "line:5", initial_layout=[0, 2, 4]))
    assert layout(page) == ["0", "", "1", "", "2"]
    assert page.locator("#device .site").all_text_contents() == ["$0", "$1", "$2", "$3", "$4"]
    # q[0] leaves a spare on row 1, where it lies for three cycles, until q[2] walks by. Only q[0] itself waits.
    source = "qubit q[3]; cx q[0], q[1]; x q[2]; h q[2]; x q[2]; h q[2]; cx q[2], q[0]"
    schedule = compiled(source, "line:5", initial_layout=[1, 3, 0])
    assert [q for q, _, _ in schedule.idle_periods()] == [1, 2]
    assert show(schedule).locator("#waits td:nth-child(2)").all_text_contents() == ["2"]


def test_a_branch_that_takes_no_time_has_its_label(show):
    schedule = compiled("qubit q[2]; bit c; measure q[1] -> c; if c { rz(1) q[0] }; x q[0]", timed_line(2))
    assert "c[0]" in {text for text, _, _ in drawn_text(show(schedule))}
    assert ">c[0]</text>" in qir.emit(schedule, "svg")


def test_the_critical_path_goes_through_a_neighbour_that_must_wait(show):
    page = show(compiled("qubit q[2]; h q[0]; x q[0]; h q[1]; x q[1]", exclusive_neighbours=True))
    assert page.evaluate("() => [schedule.depth, schedule.criticalPath.length]") == [4, 4]


def test_a_thumb_can_hit_the_buttons(show):
    page = show(compiled(TRIANGLE), **PHONE)
    boxes = [page.locator(button).bounding_box() for button in ("#zoom-in", "#zoom-out", "#fit", "#next")]
    assert min(min(box["width"], box["height"]) for box in boxes) >= 44
