import codecs
import gc
import os
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import lark
import pytest

import qir
from qir._ir import text_files as _text
from qir._ir.errors import QirError
from qir.grammar.circuits import _tables
from qir.grammar.circuits._read import load, loads

EXAMPLES = Path(__file__).parents[2] / "examples"
PROGRAMS = [
    "# größe\nqubit q[2]\nrz(π/2) q[0]\ncx q[0], q[1]\n",
    '// größe\nOPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];\nrz(π/2) q[0];\ncx q[0], q[1];\n',
    '/* größe */\nOPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[2] q;\nrz(π/2) q[0];\ncx q[0], q[1];\n',
]
SAVED_AS = {
    "utf-8 with a mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "utf-16 big-endian with no mark": lambda text: text.encode("utf-16-be"),
    "utf-32 with no mark": lambda text: text.encode("utf-32-le"),
    "utf-8 edited as windows-1252": lambda text: text.encode().replace("öß".encode(), "öß".encode("cp1252")),
    "a comment in shift-jis": lambda text: text.encode().replace("größe".encode(), "量子、回路".encode("shift_jis")),
    "windows-1252": lambda text: text.replace("π", "pi").encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "trailing spaces": lambda text: text.replace("\n", "  \n").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "ctrl-z": lambda text: text.encode() + b"\x1a",
}


@pytest.mark.parametrize("saved_as", SAVED_AS)
@pytest.mark.parametrize("text", PROGRAMS, ids=["gates", "qasm2", "qasm3"])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, text, saved_as):
    path = tmp_path / "CIRCUIT.TXT"
    path.write_bytes(SAVED_AS[saved_as](text))
    circuit, last_line = load(path), text.count("\n")

    assert circuit.name == str(path)
    assert [(op.name, op.qubits, op.params, op.location) for op in circuit.operations] == [
        ("rz", (0,), (1.5707963267948966,), (str(path), last_line - 1, 1)),
        ("cx", (0, 1), (), (str(path), last_line, 1)),
    ]


@pytest.mark.parametrize(
    ("text", "angle"),
    [
        ("qubit q[1]\nrz(1/2) q", 0.5),
        ("qubit q[1]; rz(1/2) q; # not qubit[1] q", 0.5),
        ("qreg q[1]; rz(1/2) q;", 0.5),
        ("OPENQASM 2.0; qreg q[1]; rz(1/2) q;", 0.5),
        ("OPENQASM 3; qreg q[1]; rz(1/2) q;", 0.0),
        ("// OPENQASM 2.0;\nOPENQASM 3.1; qubit q; rz(1/2) q;", 0.0),
        ("qubit[1] q; rz(1/2) q;", 0.0),
        ("rz(1/2) $0;", 0.0),
    ],
)
def test_the_content_says_which_language_it_is(listing, text, angle):
    assert listing(text) == [("rz", (0,), angle)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b" \n// nothing\n", "empty"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not a text file"),
        (codecs.BOM_UTF16_LE + b"q\x00u", "damaged UTF-16"),
        (b'{"qubits": 2}', "JSON"),
        (b"OPENQASM 2.0;", "no qubits"),
        (b"OPENQASM 4.0;", "OpenQASM 4.0 is not supported"),
    ],
)
def test_a_file_that_is_no_circuit_is_refused_with_the_cause(tmp_path, content, cause):
    (tmp_path / "odd.qasm").write_bytes(content)
    with pytest.raises(QirError, match=rf"odd\.qasm.*{cause}"):
        load(tmp_path / "odd.qasm")


def test_a_path_that_is_no_file_is_refused_with_the_cause(tmp_path):
    (tmp_path / "bell.qasm").touch()
    for path, cause in [
        (tmp_path / "bel.qasm", "no such file\nhelp: did you mean bell.qasm"),
        (tmp_path, "folder"),
        (tmp_path / "bell.qasm" / "inside", "cannot read"),
        ("null\0byte", "cannot read"),
        ("OPENQASM 2.0;\nqreg q[1];", "use loads"),
        (7, "not int"),
    ]:
        with pytest.raises(QirError, match=cause):
            load(path)


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path):
    with open(tmp_path / "huge.qasm", "wb") as file:
        file.truncate(_text.LARGEST_FILE + 1)
    with pytest.raises(QirError, match="256 MiB"):
        load(tmp_path / "huge.qasm")


def test_an_include_is_found_beside_the_file_that_names_it(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "main.qasm").write_text('OPENQASM 2.0;\nqreg q[1];\ninclude "lib/a.inc";\nflip q;')
    (tmp_path / "lib" / "a.inc").write_text('include "b.inc";\nh q;')
    (tmp_path / "lib" / "b.inc").write_text("gate flip a { x a; }", encoding="utf-16")

    places = [
        (op.name, Path(op.location.file).name, op.location.line) for op in load(tmp_path / "main.qasm").operations
    ]
    assert places == [("h", "a.inc", 2), ("flip", "main.qasm", 4)]


@pytest.mark.parametrize(
    ("included", "message"),
    [
        ("\nnonesuch q", r"other\.gates:2:1: unknown gate nonesuch\n  2 \| nonesuch q"),
        ('include "main.gates"', r"other\.gates:1:9: the includes form a cycle"),
        ('include "./other.gates"', "cycle"),
        ('include "absent.gates"', r"other\.gates:1:9: cannot include 'absent.gates'"),
        ('include "."', "there is no file"),
        ("\0\1", r"main\.gates:2:9: cannot include 'other.gates': this is not a text file"),
    ],
)
def test_a_fault_in_an_include_names_the_right_file(tmp_path, included, message):
    (tmp_path / "main.gates").write_text('qubit q\ninclude "other.gates"')
    (tmp_path / "other.gates").write_text(included)
    with pytest.raises(QirError, match=message):
        load(tmp_path / "main.gates")


def test_includes_that_multiply_are_refused(tmp_path):
    for level in range(12):
        (tmp_path / f"{level}.gates").write_text(f'include "{level + 1}.gates"\n' * 9)
    (tmp_path / "12.gates").touch()
    with pytest.raises(QirError, match="1,000 includes"):
        load(tmp_path / "0.gates")


@pytest.mark.parametrize(
    ("name", "qubits", "operations"),
    [("qaoa.gates", 8, 8 + 2 * (12 + 8) + 8), ("trotter.gates", 6, 3 + 2 * (12 + 6)), ("teleport.qasm", 3, 11)],
)
def test_the_examples_load(name, qubits, operations):
    circuit = load(EXAMPLES / name)
    assert (circuit.num_qubits, len(circuit.operations)) == (qubits, operations)


def test_threads_can_read_at_once():
    texts = [f"qubit q[{n}]\n" + f"rz({n}) q[{n - 1}]\n" * 300 for n in range(1, 9)]
    with ThreadPoolExecutor(4) as pool:
        found = [{(op.qubits, op.params) for op in circuit.operations} for circuit in pool.map(loads, texts)]
    assert found == [{((n - 1,), (n,))} for n in range(1, 9)]
    assert gc.isenabled()


def _cached(monkeypatch, folders):
    """Return whether the table had to be built."""
    monkeypatch.setattr(_tables, "_folders", lambda: folders)
    built = []
    parser = _tables.cached_parser("t", "r", lambda: built.append(1) or lark.Lark('start: "a"', parser="lalr"))
    assert parser.parse("a").data == "start"
    return bool(built)


def test_a_parser_table_is_built_once_and_again_if_damaged(tmp_path, monkeypatch):
    assert [_cached(monkeypatch, [tmp_path / "cache"]) for _ in range(2)] == [True, False]
    (table,) = (tmp_path / "cache").iterdir()
    table.write_bytes(table.read_bytes()[:100])
    assert [_cached(monkeypatch, [tmp_path / "cache"]) for _ in range(2)] == [True, False]


def test_a_folder_that_cannot_be_written_is_passed_over(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    blocked = tmp_path / "file" / "cache"
    assert [_cached(monkeypatch, [blocked]) for _ in range(2)] == [True, True]
    assert [_cached(monkeypatch, [blocked, tmp_path / "cache"]) for _ in range(2)] == [True, False]


@pytest.mark.skipif(os.name != "posix", reason="needs mode bits")
@pytest.mark.parametrize("opened", ["folder", "file"])
def test_a_table_that_others_could_have_written_is_never_unpickled(tmp_path, monkeypatch, opened):
    _cached(monkeypatch, [tmp_path / "cache"])
    (table,) = (tmp_path / "cache").iterdir()
    (table.parent if opened == "folder" else table).chmod(0o777)
    unpickled = []
    monkeypatch.setattr(pickle, "load", unpickled.append)
    assert _cached(monkeypatch, [tmp_path / "cache"])
    assert not unpickled


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_unmarked_utf_16_may_begin_with_any_character(encoding, tmp_path):
    (path := tmp_path / "terms.txt").write_bytes("−0.5 Z0 Z1\n0.25 X0\n".encode(encoding))

    assert qir.hamiltonian(path).to_sparse_list() == qir.hamiltonian("-0.5 Z0 Z1 + 0.25 X0").to_sparse_list()
