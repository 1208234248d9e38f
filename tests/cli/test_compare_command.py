import csv
import io

import pytest
from command import TRIANGLE, call

PAIR = "qubit q[2]; cx q[0], q[1]"


@pytest.fixture
def study(folder):
    (folder / "study").mkdir()
    (folder / "study/pair.gates").write_text(PAIR)
    (folder / "study/triangle.gates").write_text(TRIANGLE)
    return folder / "study"


def columns(outcome, *names):
    return [tuple(row[name].replace("\\", "/") for name in names) for row in csv.DictReader(io.StringIO(outcome.out))]


@pytest.mark.parametrize("paths", [["study"], ["study/*.gates"], ["study/pair.gates", "study/triangle.gates", "study"]])
def test_each_circuit_of_a_folder_is_compared_on_each_device(study, paths):
    outcome = call("compare", *paths, "-d", "line:3", "-d", "ring:3", "-f", "csv")

    assert outcome.status == 0
    assert columns(outcome, "circuit", "device", "swaps") == [
        ("study/pair.gates", "line:3", "0"),
        ("study/pair.gates", "ring:3", "0"),
        ("study/triangle.gates", "line:3", "1"),
        ("study/triangle.gates", "ring:3", "0"),
    ]


def test_a_circuit_that_is_unreadable_or_fits_nowhere_leaves_the_other_rows(study):
    (study / "bad.gates").write_text("nonsense q")

    outcome = call("compare", "study", "-d", "line:2", "-s", "auto", "-f", "csv")

    pair, triangle, bad = columns(outcome, "cx_count", "error")
    assert outcome.status == 4
    assert pair == ("1", "")
    assert "has only 2" in triangle[1]
    assert bad[1].startswith("study/bad.gates:1")


def test_a_lone_unreadable_circuit_is_an_error_with_its_line(folder):
    (folder / "bad.gates").write_text("nonsense q")

    outcome = call("compare", "bad.gates", "-d", "line:2")

    assert (outcome.status, outcome.out) == (1, "")
    assert "1 | nonsense q" in outcome.err


@pytest.mark.parametrize("content", [TRIANGLE.encode(), b"nonsense q", b"\x01\x02\x03"])
def test_the_table_overwrites_none_of_the_files_compared(study, content):
    (study / "triangle.gates").write_bytes(content)

    outcome = call("compare", "study", "-d", "line:3", "-f", "csv", "-o", "study/triangle.gates")

    assert outcome.status == 1
    assert (study / "triangle.gates").read_bytes() == content


def test_commas_part_devices_but_not_a_size():
    outcome = call("compare", "triangle.gates", "-d", "line:3, ring:3", "-d", "grid:2,2", "-f", "csv")

    assert columns(outcome, "device") == [("line:3",), ("ring:3",), ("grid:2x2",)]


def test_copies_of_a_device_file_are_told_apart_by_their_paths(folder):
    for name in ("old.json", "new.json"):
        (folder / name).write_text('{"name": "chip", "qubits": 3, "edges": [[0, 1], [1, 2]]}')

    outcome = call("compare", "triangle.gates", "-d", "old.json", "-d", "new.json", "-f", "csv")

    assert columns(outcome, "device") == [("old.json",), ("new.json",)]


def test_a_batch_expands_a_wildcard_that_the_shell_has_left(study, folder):
    assert call("batch", "study/t*.gates", "-d", "line:3", "-o", "out", "-j", "1").status == 0
    assert [path.name for path in (folder / "out").glob("*.json")] == ["triangle.json"]


@pytest.mark.parametrize("command", ["compile", "inspect", "batch"])
@pytest.mark.parametrize("more", [["--device=ring:3"], ["-s", "beam", "-s", "greedy"]])
def test_a_second_device_or_strategy_is_not_dropped_in_silence(command, more):
    arguments = command, "triangle.gates", "-d", "line:3", "-o", "out", *(["-j", "1"] if command == "batch" else [])

    assert "use qir compare" in call(*arguments, *more).err
    assert "use qir compare" not in call(*arguments).err


@pytest.mark.parametrize(("command", "output"), [("compare", "table.html"), ("inspect", "ldpg.svg")])
def test_plain_text_goes_under_another_formats_suffix_only_on_request(command, output, folder):
    arguments = command, "triangle.gates", "-d", "line:3", "-s", "auto", "-o", output

    assert "the suffix does not say which format" in call(*arguments).err
    assert not (folder / output).exists()
    assert call(*arguments, "-f", "text").status == 0
