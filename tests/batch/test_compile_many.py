import csv
import os
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from pathlib import Path

import pytest
from command import TRIANGLE

import qir

INCLUDING = 'OPENQASM 2.0;\ninclude "../lib/outer.inc";\nqreg q[2];\nouter q[0], q[1];\n'


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("study/a.gates", TRIANGLE)
    write("study/b.QASM", INCLUDING)
    write("study/notes.txt", "not a circuit")
    write("lib/outer.inc", 'include "inner.inc";\ngate outer a, b { inner a, b; }\nqreg r[1];\nU(1, 0, 0) r[0];')
    write("lib/inner.inc", "gate inner a, b { CX a, b; }")


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)


def batch(sources="study", device="line:3", output="out", **settings):
    return qir.compile_many(sources, device, output, **{"strategy": "baseline", **settings})


def compiled(**settings):
    return [Path(row.circuit).name for row in batch(**settings) if row.seconds is not None]


def summary():
    with open("out/summary.csv", newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


class Elsewhere(Executor):
    """Runs each task in a folder from which the client's relative paths lead nowhere."""

    def submit(self, call):
        home, future = os.getcwd(), Future()
        os.chdir("lib")
        try:
            future.set_result(call())
        finally:
            os.chdir(home)
        return future


@pytest.mark.parametrize("executor", [lambda: None, Elsewhere, lambda: ThreadPoolExecutor(2)])
def test_each_result_is_what_compiling_the_file_alone_gives(executor):
    rows = batch(executor=executor(), seed=5)

    assert [(row.circuit, row.output) for row in rows] == [("study/a.gates", "a.json"), ("study/b.QASM", "b.json")]
    for row, line in zip(rows, summary(), strict=True):
        alone = qir.compile(qir.load(row.circuit), "line:3", strategy="baseline", seed=5)
        assert Path("out", row.output).read_text("utf-8") == qir.emit(alone, "json")
        assert row.cx_count == int(line["cx_count"]) == alone.cx_count


def test_bad_files_are_reported_in_their_rows_and_the_rest_go_on():
    write("lib/inner.inc", "\ngate inner a, b { CY a, b; }")
    write("wide.gates", "qubit q[9]")

    included, missing, wide, good = batch(["study/b.QASM", "missing.qasm", "wide.gates", "study/a.gates"])

    assert included.error.startswith("study/../lib/inner.inc:2:")
    assert "no such file" in missing.error
    assert "only 3" in wide.error
    assert (good.error, good.output) == (None, "study/a.json")
    assert [line["output"] for line in summary()] == ["", "", "", "study/a.json"]


def test_files_of_the_same_stem_get_results_of_their_own():
    names = ["x/c.gates", "x/c.qasm", "x/C.gates", "x/c.gates.gates", "x/y/c.gates", "x/c.json/d.gates"]
    for count, name in enumerate(names, 1):
        write(name, "qubit q[1]\n" + "h q\n" * count)

    rows = batch([*names, "./x/c.gates"])

    assert len({row.output.lower() for row in rows}) == len(rows) == len(names)
    assert [len(qir.load_schedule(Path("out", row.output)).operations) for row in rows] == [1, 2, 3, 4, 5, 6]


def test_a_spreadsheet_runs_no_cell_of_the_summary():
    names = ["=cmd().gates", "+1.gates", "-1.gates", "@x.gates", "\t=1.gates", 'a,"b"\n=1.gates']
    for name in names:
        write(name, "qubit q[1]")

    batch(names)

    expected = ["'=cmd().gates", "'+1.gates", "'-1.gates", "'@x.gates", "\\t=1.gates", 'a,"b"\\n=1.gates']
    assert [line["circuit"] for line in summary()] == expected
    assert not any(cell.startswith(tuple("=+-@\t")) for line in summary() for cell in line.values())


def test_an_interrupted_run_resumes_where_it_stopped():
    def interrupt(activity, done, total):
        if (done, total) == (1, 2):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        batch(progress=interrupt)
    assert ["stopped" in line["error"] for line in summary()] == [False, True]
    with open("out/.qir-batch.jsonl", "a") as journal:
        journal.write('\n{"key": "cut sho')

    assert compiled() == ["b.QASM"]
    assert compiled() == []
    assert batch() == batch(output="uninterrupted")
    assert Path("out/summary.csv").read_bytes() == Path("uninterrupted/summary.csv").read_bytes()


@pytest.mark.parametrize(
    "other",
    [
        {"seed": 1},
        {"device": "ring:3"},
        {"format": "qasm2"},
        {"latency": {"2q": 2}},
        {"alignment": "late"},
        {"resume": False},
    ],
)
def test_a_result_made_with_other_settings_is_not_reused(other):
    batch()

    assert compiled(**other) == ["a.gates", "b.QASM"]


def test_a_result_that_a_later_run_replaced_is_not_reused():
    batch(seed=1)
    batch(seed=2)

    assert compiled(seed=1) == ["a.gates", "b.QASM"]


@pytest.mark.parametrize(
    ("path", "again"), [("study/a.gates", "a.gates"), ("lib/inner.inc", "b.QASM"), ("out/a.json", "a.gates")]
)
def test_a_change_to_a_circuit_an_include_or_a_result_redoes_only_that_one(path, again):
    batch()
    write(path, Path(path).read_text() + "\n")

    assert compiled() == [again]


def test_a_change_inside_the_device_file_redoes_everything():
    write("chip.txt", "0 1\n1 2")
    batch(device="chip.txt")
    write("chip.txt", "0 1\n0 2")

    assert compiled(device="chip.txt") == ["a.gates", "b.QASM"]


def test_the_result_of_a_function_is_never_reused_since_its_code_may_have_changed():
    def router(job):
        return qir.route(job, "baseline")

    batch(router=router)

    assert compiled(router=router) == ["a.gates", "b.QASM"]


def test_results_inside_the_folder_are_not_taken_for_circuits():
    batch(output="study/first", format="qasm2")

    assert len(batch(output="study/second", format="qasm2")) == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"output": "study"}, "a folder other than"),
        ({"sources": ["same.qasm"], "output": ".", "format": "qasm2"}, "would overwrite"),
        ({"device": "a.json", "output": "."}, "would overwrite"),
        ({"output": "same.qasm"}, "cannot write"),
        ({"sources": "lib"}, "no circuits"),
        ({"sources": [5]}, "paths of files and folders"),
        ({"strategy": "gredy"}, "did you mean greedy"),
        ({"sead": 1}, "did you mean seed"),
    ],
)
def test_a_batch_that_cannot_work_is_refused_and_changes_nothing(arguments, message):
    write("same.qasm", "qubit q[1]")
    write("a.json", "[[0, 1], [1, 2]]")
    before = {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}

    with pytest.raises(qir.QirError, match=message):
        batch(**arguments)

    assert {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")} == before
