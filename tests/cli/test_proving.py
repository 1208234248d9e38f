"""The commands prove what they write."""

import csv

import attrs
import pytest
from command import call

import qir
from qir._pipeline import verify as pipeline
from qir._verify._failure import broken
from qir.passes.timing import _pdpt

COMPILE = ("compile", "triangle.gates", "--device", "line:3", "-o", "out.json")
BATCH = ("batch", "triangle.gates", "--device", "line:3", "-o", "results", "--jobs", "1")


@pytest.fixture
def wrong_phase(monkeypatch):
    """A fault in the compiler's last pass."""
    own = _pdpt.Schedule
    monkeypatch.setattr(_pdpt, "Schedule", lambda **fields: attrs.evolve(own(**fields), global_phase=1.0))


@pytest.fixture
def no_proof(monkeypatch):
    def give_up(*_):
        raise broken("unproved", "7 rotations are left over")

    monkeypatch.setattr(pipeline, "check_schedule", give_up)


def test_a_result_is_proved_unless_that_is_turned_off():
    assert call(*COMPILE)[2].endswith("\nproved\n")
    assert call(*COMPILE[:-2], "--verify")[2] == "proved\n"
    assert call(*COMPILE[:-2], "--no-verify")[2] == ""
    assert call(*BATCH)[2].endswith("\n1 proved\n")
    assert "proved" not in call(*BATCH, "--no-verify")[2]


def test_a_wrong_result_is_not_written(folder, wrong_phase):
    (folder / "out.json").write_text("earlier")
    code, _, errors = call(*COMPILE)
    assert code == 3 and "global phase differs" in errors
    assert (folder / "out.json").read_text() == "earlier"
    assert call(*COMPILE[:-2])[:2] == (3, "")
    assert call(*COMPILE, "--no-verify")[0] == 0


def test_a_batch_marks_it_as_failed_and_reuses_nothing_that_was_not_proved(folder, wrong_phase):
    assert call(*BATCH)[0] == 4
    (row,) = csv.DictReader((folder / "results/summary.csv").read_text("utf-8-sig").splitlines())
    assert "global phase differs" in row["error"] and not row["output"]
    assert not (folder / "results/triangle.json").exists()
    assert call(*BATCH, "--no-verify")[0] == 0
    assert call(*BATCH)[0] == 4


def test_a_result_that_is_only_unproved_is_written_with_a_warning(folder, no_proof):
    code, _, errors = call(*COMPILE)
    assert code == 0 and errors.endswith("warning: not proved: 7 rotations are left over\n")
    assert qir.load_schedule("out.json").swaps == 1
    for _ in ("compiled", "reused"):
        code, _, errors = call(*BATCH)
        assert code == 0 and "warning: triangle.gates: not proved" in errors and "0 proved, 1 not proved" in errors
    assert (folder / "results/triangle.json").exists()


def test_in_python_a_batch_is_proved_on_request(wrong_phase):
    (plain,), (proved,) = (qir.compile_many("triangle.gates", "line:3", "out", verify=x) for x in (False, True))
    assert plain.error is None and "global phase differs" in proved.error


def test_a_batch_notices_a_changed_observable_and_reuses_an_unchanged_one(folder):
    def run(text):
        (folder / "energy.txt").write_text(text)
        return call(*BATCH, "--observable", "energy.txt")[2]

    assert "1 compiled" in run("0.5 Z0 Z1")
    assert "1 reused" in run("0.5 Z0 Z1")
    assert "1 compiled" in run("0.6 Z0 Z1")


@pytest.mark.parametrize("command", ["compile", "compare", "inspect", "batch"])
def test_no_output_overwrites_an_observable(folder, command):
    (folder / "out").mkdir()
    (energy := folder / "out/triangle.txt").write_text("0.5 Z0 Z1")
    output = "out" if command == "batch" else str(energy)
    code, _, errors = call(command, *COMPILE[1:4], "--observable", str(energy), "-f", "text", "-o", output)
    assert code == 1 and "input" in errors
    assert energy.read_text() == "0.5 Z0 Z1"
