"""Observables and stored schedules, as the command's user meets them."""

import os
from pathlib import Path

import pytest
from command import call

import qir

FAST = ("--effort", "fast")
H4 = Path(__file__).parents[2] / "examples" / "h4.fcidump"
HOPPING = "[0^ 2] + [2^ 0] + [1^ 3] + [3^ 1]"


def logical_terms(file):
    schedule = qir.load_schedule(file)
    return [
        [(term.letters, [schedule.final_layout.index(q) for q in term.qubits], term.coefficient) for term in terms]
        for terms in schedule.observables
    ]


def test_an_observable_may_be_typed_in_place_of_a_file():
    typed = ("--observable", "0.5 Z0 X2", "--observable", "Z1")
    assert call("compile", "triangle.gates", "-d", "line:3", *typed, *FAST, "-o", "s.json").status == 0
    assert logical_terms("s.json") == [[("ZX", [0, 2], 0.5)], [("Z", [1], 1.0)]]
    assert call("verify", "triangle.gates", "s.json", *typed).status == 0


@pytest.mark.parametrize("name", ["energy", "energy.txt", "ZZ.txt", "Z0Z1.txt", "terms/Z0"])
def test_a_missing_observable_file_is_not_taken_for_terms(name):
    done = call("compile", "triangle.gates", "-d", "line:3", "--observable", name)
    assert done.status == 1
    assert "no such file" in done.err


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="needs a pipe with a name")
def test_an_observable_from_a_pipe_serves_the_proof_too():
    reading, writing = os.pipe()
    os.write(writing, b"Z1")
    os.close(writing)
    done = call("compile", "triangle.gates", "-d", "line:3", "--observable", f"/dev/fd/{reading}", *FAST)
    os.close(reading)
    assert (done.status, done.err) == (0, "proved\n")


@pytest.mark.parametrize(
    ("command", "source", "text"),
    [("compile", "h.txt", HOPPING), ("batch", "h.txt", HOPPING), ("compile", "c.gates", "qubit q[4]; h q")],
)
def test_keep_modes_holds_for_the_observables_too(folder, command, source, text):
    # The filling of mode 1 is (1 - Z)/2 on qubit 1. With the up spins first it would be on qubit 2.
    (folder / source).write_text(text)
    (folder / "n.txt").write_text("[1^ 1] + 0 [3^ 3]")
    flags = ("--keep-modes", "--observable", "n.txt")
    result = f"{Path(source).stem}.json"
    output = ("-o", ".", "-j", "1") if command == "batch" else ("-o", result)

    assert call(command, source, "-d", "line:4", *flags, *FAST, *output).status == 0

    assert sorted(logical_terms(result)[0]) == [("", [], 0.5), ("Z", [1], -0.5)]
    assert call("verify", source, result, *flags).status == 0


@pytest.mark.parametrize(
    ("flags", "warns"),
    [("--keep state", True), ("--measure", True), ("--keep state --start hartree-fock", False), ("", False)],
)
def test_a_molecule_that_starts_empty_is_pointed_out(flags, warns):
    done = call("inspect", H4, "--after", "lower", "--no-rewrite" if not flags else "--rewrite", *flags.split())
    assert done.status == 0
    assert ("no electrons; give --start hartree-fock" in done.err) == warns


def test_verify_recalls_the_flags_of_a_hamiltonian(folder):
    (folder / "h.txt").write_text("1.0 Z0 Z1 + 0.5 X0")
    call("compile", "h.txt", "-d", "line:2", "--time", "0.2", *FAST, "-o", "s.json")
    done = call("verify", "h.txt", "s.json")
    assert done.status == 3
    assert "help: repeat the Hamiltonian's flags" in done.err


def test_verify_says_that_only_json_is_read_back():
    call("compile", "triangle.gates", "-d", "line:3", *FAST, "-o", "s.qasm")
    assert "only the json format is read back" in call("verify", "triangle.gates", "s.qasm").err


@pytest.mark.parametrize("flags", [(), ("--observable", "Z0")])
def test_a_schedule_in_place_of_a_source_is_named_as_one(flags):
    call("compile", "triangle.gates", "-d", "line:3", *flags, *FAST, "-o", "s.json")
    for done in (call("verify", "s.json", "triangle.gates"), call("compile", "s.json", "-d", "line:3")):
        assert done.status == 1
        assert done.err.startswith("error: s.json: this is a compiled schedule")
    for read in (qir.load, qir.hamiltonian):
        with pytest.raises(qir.QirError, match="this is a compiled schedule"):
            read("s.json")


def test_a_light_cone_that_is_too_wide_is_not_called_the_circuit(folder):
    (folder / "wide.gates").write_text("qubit q[9]; rx(0.3) q; for i in 0..8 { rzz(0.3) q[i], q[i + 1] }; rx(0.3) q")
    done = call("compile", "wide.gates", "-d", "line:2", "--keep", "observables", "--observable", "Z4")
    assert "the light cone of what is read has 3 qubits, but the device has only 2" in done.err


def test_emit_binds_and_writes_a_stored_schedule(folder):
    (folder / "free.gates").write_text("OPENQASM 3; input float a; qubit[2] q; rz(2 * a) q[0]; cx q[0], q[1];")
    call("compile", "free.gates", "-d", "line:2", *FAST, "-o", "s.json")
    stored = (folder / "s.json").read_bytes()

    assert "rz(0.5)" in call("emit", "s.json", "--bind", "a=0.25", "-f", "qasm2").out
    assert call("emit", "-", "-f", "json", stdin=stored).out.encode() == stored
    assert call("emit", "s.json", "-o", "s.svg").status == 0
    assert "<svg" in (folder / "s.svg").read_text()
    assert call("emit", "s.json", "--bind", "a=1", "-o", "s.json").status == 1
    assert (folder / "s.json").read_bytes() == stored


def test_a_sum_that_begins_with_no_coefficient_is_neither_a_path_nor_a_circuit(folder):
    terms = "Z0 Z1 + 1/2 X0"
    (folder / "h.txt").write_text(terms)
    assert call("compile", "h.txt", "-d", "line:2", "--observable", terms, *FAST, "-o", "s.json").status == 0
    assert logical_terms("s.json") == [[("ZZ", [0, 1], 1.0), ("X", [0], 0.5)]]


def test_a_wide_circuit_with_an_observable_is_pointed_to_its_light_cone():
    done = call("compile", "triangle.gates", "-d", "line:2", "--observable", "Z0")
    assert "has 3 qubits, but the device has only 2\nhelp: keep=" in done.err
