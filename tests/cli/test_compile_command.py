import inspect
import math
import os
from unittest import mock

import pytest
from command import TRIANGLE, call

import qir

COMPILE = ("compile", "triangle.gates", "--device", "line:3")


def test_the_result_alone_goes_to_standard_output():
    schedule = qir.compile(qir.load("triangle.gates"), "line:3")

    assert call(*COMPILE)[:2] == (0, qir.emit(schedule, "text"))
    assert call(*COMPILE, "--format", "qasm2", "-o", "-")[:2] == (0, qir.emit(schedule, "qasm2"))


def test_a_dash_reads_standard_input_in_any_encoding():
    outcome = call("compile", "-", "-d", "line:3", "-o", "out.json", stdin=TRIANGLE.encode("utf-16"))

    assert outcome[:2] == (0, "")
    assert qir.load_schedule("out.json").swaps == 1


@pytest.mark.parametrize(
    ("name", "format"),
    [
        ("a.qasm", "qasm2"),
        ("a.QASM3", "qasm3"),
        ("a.json", "json"),
        ("a.svg", "svg"),
        ("a.html", "html"),
        ("a", "text"),
    ],
)
def test_the_suffix_chooses_the_format(folder, name, format):
    call(*COMPILE, "-o", name)

    assert (folder / name).read_text("utf-8") == call(*COMPILE, "--format", format).out != ""


def test_every_argument_of_compile_has_a_flag():
    flags = """--strategy greedy --objective depth --effort fast --seed 7 --latency 1q=2,2q=5 --latency measure=9
        --option repetitions=3 --tie-break long-path --router pairing --initial-layout 2,_,0 --avoid 4,6-8
        --restore-layout --crosstalk 0-1:2-3 --exclusive-neighbours --alignment late --synchronous
        --delays --pass mine --basis cz,u3 --no-rewrite --no-commute --synthesiser auto --no-spares-in-zero
        --drop-unused --decouple xx --keep state --observable Z1 --tolerance 0.1"""
    arguments = set(inspect.signature(qir.compile).parameters) - {"circuit", "device"}

    with mock.patch("qir.compile", side_effect=qir.QirError("enough")) as compile:
        call(*COMPILE, *flags.split())

    assert set(compile.call_args.kwargs) == arguments
    assert compile.call_args.kwargs == {
        "strategy": "greedy",
        "objective": "depth",
        "effort": "fast",
        "seed": 7,
        "latency": {"1q": 2, "2q": 5, "measure": 9},
        "options": {"repetitions": "3"},
        "tie_break": "long-path",
        "router": "pairing",
        "initial_layout": [2, None, 0],
        "avoid": [4, 6, 7, 8],
        "restore_layout": True,
        "crosstalk": [((0, 1), (2, 3))],
        "exclusive_neighbours": True,
        "alignment": "late",
        "synchronous": True,
        "delays": True,
        "passes": ["mine"],
        "progress": None,
        "basis": "cz,u3",
        "rewrite": False,
        "commute": False,
        "synthesiser": "auto",
        "spares_in_zero": False,
        "drop_unused": True,
        "decouple": "xx",
        "keep": "state",
        "observables": [qir.hamiltonian("Z1")],
        "tolerance": 0.1,
        "verify": False,  # The command proves the result itself, since it writes one that is only unproved.
    }


@pytest.mark.parametrize("typed", ["2,1,0", "[2, 1, 0]", "2 - 0", "2,None,0", "q[0]=2, q[2]=0", "{0: 2, 1: 1}"])
def test_a_layout_may_be_typed_in_any_usual_way(typed):
    call(*COMPILE, "--initial-layout", typed, "-o", "out.json")

    assert qir.load_schedule("out.json").initial_layout == (2, 1, 0)


def test_bind_takes_numbers_formulas_and_arrays(folder):
    text = "qubit q[1]\nparam a, b[2], c[1], d\nrx(a) q; ry(b[0]) q; rx(b[1]) q; ry(c[0]) q; rx(d) q"
    (folder / "free.gates").write_text(text)

    call("compile", "free.gates", "-d", "line:1", "--bind", "a=-pi/2,b=0.25,1e-3", "--bind", "c=3", "-o", "out.json")

    schedule = qir.load_schedule("out.json")
    assert [timed.operation.params[0] for timed in schedule.operations[:4]] == [-math.pi / 2, 0.25, 0.001, 3]
    assert schedule.parameters == ("d",)


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        ("--device lien:3", 1, "did you mean line"),
        ("--device line:2", 1, "only 2"),
        ("--strategy gredy", 1, "did you mean greedy"),
        ("--objective [bold]cx[/nothing]", 1, "'[bold]cx[/nothing]'"),
        ("--format qasm", 1, "did you mean qasm"),
        ("--option depth=3", 1, "unknown option"),
        ("--seed -1", 1, "the seed"),
        ("--bind theta=1", 1, "unknown parameter"),
        ("-o out.pdf", 1, "give --format"),
        ("-o missing/out.json", 1, "there is no folder missing"),
        ("-o .", 1, "a folder"),
        ("-o new/", 1, "a folder"),
        ("--seed many", 2, "--seed"),
        ("--latency 2q", 2, "1q=1,2q=10"),
        ("--latency 2q=1,2q=2", 2, "given twice"),
        ("--latency 2q=1.5", 2, "--latency"),
        ("--option repetitions", 2, "repetitions=500"),
        ("--initial-layout 1,,2", 2, "3,1,_,0"),
        ("--initial-layout 0,a", 2, "3,1,_,0"),
        ("--avoid 5-2", 2, "10-12"),
        ("--avoid 0-99999999999999999", 2, "10-12"),
        ("--crosstalk 0-1", 2, "0-1:2-3"),
        ("--bind theta=one", 2, "theta=pi/4"),
        ("--devise line:3", 2, "--device"),
    ],
)
def test_a_mistake_gets_its_cause_on_standard_error_and_leaves_no_file(flags, status, message):
    outcome = call(*COMPILE, *flags.split())

    assert outcome[:2] == (status, "")
    assert message in outcome.err
    assert os.listdir() == ["triangle.gates"]


def test_an_error_in_the_circuit_leaves_the_old_output_alone(folder):
    (folder / "out.json").write_text("precious")

    outcome = call("compile", "-", "-d", "line:3", "-o", "out.json", stdin=b"qubit q[2]\nh q[5]\n")

    assert outcome.status == 1
    assert "<stdin>:2:" in outcome.err
    assert (folder / "out.json").read_text() == "precious"


def test_a_file_name_cannot_steer_the_terminal():
    assert "\\x1b[2J.qasm: no such file" in call("compile", "\x1b[2J.qasm", "-d", "line:3").err


@pytest.mark.parametrize("output", ["main.qasm", "./main.qasm", "soft", "hard", "mine.inc", "chip.json"])
def test_no_input_is_ever_overwritten(folder, output):
    (folder / "main.qasm").write_text('OPENQASM 2.0; include "mine.inc"; qreg q[1]; g q[0];')
    (folder / "mine.inc").write_text("gate g a { U(1, 2, 3) a; }")
    (folder / "chip.json").write_text('{"qubits": 1, "edges": []}')
    os.symlink("main.qasm", "soft")
    os.link("main.qasm", "hard")
    before = (folder / output).read_text()

    outcome = call("compile", "main.qasm", "-d", "chip.json", "-f", "qasm2", "-o", output)

    assert outcome.status == 1
    assert "would overwrite" in outcome.err
    assert (folder / output).read_text() == before


def test_a_full_disk_leaves_the_old_output_and_no_scraps(folder):
    (folder / "out.json").write_text("precious")

    with mock.patch("os.fsync", side_effect=OSError(28, "No space left on device")):
        outcome = call(*COMPILE, "-o", "out.json")

    assert (outcome.status, outcome.err) == (1, "error: out.json: cannot write here: no space left on device\n")
    assert (folder / "out.json").read_text() == "precious"
    assert sorted(os.listdir()) == ["out.json", "triangle.gates"]


def test_writing_through_a_link_keeps_the_link_and_the_permissions(folder):
    (folder / "real.json").touch(0o600)
    os.symlink("real.json", "link.json")

    call(*COMPILE, "-o", "link.json")

    assert os.path.islink("link.json")
    assert qir.load_schedule("real.json").swaps == 1
    assert os.stat("real.json").st_mode & 0o777 == 0o600


def test_a_named_pipe_is_written_to_and_not_replaced():
    os.mkfifo("pipe")
    reader = os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)

    call(*COMPILE, "-f", "qasm2", "-o", "pipe")

    with open(reader) as pipe:
        assert pipe.read() == call(*COMPILE, "-f", "qasm2").out


def test_a_bug_is_reported_without_a_traceback_unless_one_is_asked_for(monkeypatch):
    monkeypatch.delenv("QIR_DEBUG", raising=False)
    monkeypatch.setattr(qir, "compile", lambda *_, **__: 1 / 0)

    outcome = call(*COMPILE)

    assert outcome.status == 70
    assert outcome.err.startswith("internal error: ZeroDivisionError")
    monkeypatch.setenv("QIR_DEBUG", "1")
    with pytest.raises(ZeroDivisionError):
        call(*COMPILE)
