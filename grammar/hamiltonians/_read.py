"""Read a Hamiltonian in any form. The content of a text says which."""

from __future__ import annotations

import bisect
import json
import os
import re
from itertools import pairwise, starmap
from typing import Any

from qir._collector import collector_paused
from qir._ir.errors import Location, QirError
from qir._ir.schedule_format import is_schedule, refuse_schedule
from qir._ir.text_files import clean, decode, read_text
from qir.grammar._json_text import parse_integer
from qir.grammar.circuits._dialects import without_comments
from qir.grammar.devices import _typed_json as typed_json
from qir.grammar.hamiltonians._fcidump import find_namelist, read_fcidump
from qir.grammar.hamiltonians._fermions import FermionSum
from qir.grammar.hamiltonians._hdf5 import file_and_key, is_hdf5, read_dataset
from qir.grammar.hamiltonians._lines import begins_with_term, is_label_then_number, read_lines
from qir.grammar.hamiltonians._objects import UNFILED, Placed, read_objects
from qir.grammar.hamiltonians._printed import is_printed_by_qiskit, read_printed
from qir.grammar.hamiltonians._spelling import plain
from qir.grammar.hamiltonians._sum import TermSum
from qir.grammar.hamiltonians._table import LONGEST_PREAMBLE, find_header, read_table
from qir.grammar.hamiltonians._terms import Hamiltonian
from qir.grammar.hamiltonians._weights import ReadVarying

_SAMPLE = 100_000
_JSON = re.compile(r"""\s*(?:\{|\[\s*[\[{("'])""")
_FENCE = re.compile("```.*")
_JSON_STRING = re.compile(r'"((?:[^"\\\n]|\\.)*)("?)')
_PAULIS_IN_JSON = re.compile(r'"(?:[IXYZ]+|\[?[XYZ][0-9][IXYZ0-9 ]*\]?|\[?[0-9]+\^[0-9^ ]*\]?)"')
# Every circuit has one of these: it declares or includes its qubits, or names physical ones.
_CIRCUIT = re.compile(
    r"\b(?:OPENQASM|qreg|include\s*[\"'])|(?:^|;)[ \t]*qubit(?:\s*\[|\s+\w+ *(?:[\[;]|$))|\$[0-9]", re.M
)
_SUM_OF_BARE_TERMS = re.compile(r"[\s(-]*(?:[XYZ][0-9]+ +)+[+-]")  # As in Z0 Z1 + X0, with no coefficient first.
_PATH = re.compile(r"[^\n\[{]*(?:[/\\]|\.[A-Za-z])[^\n\[{]*|[^\W\dIXYZ][\w-]*")


def is_circuit(text: str) -> bool:
    return bool(_CIRCUIT.search(without_comments(text[:_SAMPLE])))


def is_hamiltonian(text: str) -> bool:
    """Tell a Hamiltonian from a circuit, a device or any other text, by its beginning."""
    sample = _unfenced(text[:_SAMPLE])
    if is_circuit(sample) or is_schedule(sample):
        return False
    sample = without_comments(sample)
    if _JSON.match(sample):
        return bool(_PAULIS_IN_JSON.search(sample))
    lines = [line for line in sample.split("\n") if line.strip()][:LONGEST_PREAMBLE]
    return (
        any(map(_begins_with_terms, lines))
        or any(starmap(is_label_then_number, pairwise(lines)))
        or find_namelist(lines) is not None
        or is_printed_by_qiskit(lines)
        or find_header(lines) is not None
    )


def read_hamiltonian(
    given: Any, key: str | None = None, fermions: FermionSum | None = None, read_varying: ReadVarying | None = None
) -> Hamiltonian:
    """Read a file, a text, or terms that are already in memory. Without `read_varying`, coefficients are numbers."""
    if isinstance(given, os.PathLike) or (isinstance(given, str) and _names_a_file(given)):
        name = os.fsdecode(given)
        return parse_hamiltonian(text_of_file(name, key), f"{name}:{key}" if key else name, fermions)
    if key is not None:
        raise QirError("a key goes with the path of an HDF5 file")
    if isinstance(given, Hamiltonian):
        varying = [term for term in given.terms if not isinstance(term.coefficient, float)]
        if varying and not read_varying:
            raise QirError(f"expected a number as the coefficient of {varying[0].label}", varying[0].location)
        return given
    if isinstance(given, str | bytes):
        name = "<string>"
        return parse_hamiltonian(clean(given, name) if isinstance(given, str) else decode(given, name), name, fermions)
    terms = TermSum(UNFILED, fermions, read_varying)
    with collector_paused():
        read_objects(given, terms)
        return terms.finish()


def text_of_file(name: str, key: str | None = None) -> str:
    """Return a text file's content, or one text of an HDF5 file. Its key may follow the name, after a colon."""
    path, key = file_and_key(name) if key is None else (name, key)
    if is_hdf5(path):
        return read_dataset(path, key)
    text = read_text(path)
    if key is not None:
        raise QirError("a key was given, but this is not an HDF5 file", Location(path))
    return text


def parse_hamiltonian(text: str, name: str, fermions: FermionSum | None = None) -> Hamiltonian:
    refuse_schedule(text, name)
    terms, text = TermSum(name, fermions), _unfenced(text)
    with collector_paused():
        if _JSON.match(without_comments(text[:_SAMPLE])):
            read_objects(_parse_json(text, name), terms)
        elif is_circuit(text):
            raise QirError("this is a circuit, not a Hamiltonian", Location(name))
        elif (first := find_namelist(lines := text.split("\n"))) is not None:
            read_fcidump(lines, first, terms)
        elif is_printed_by_qiskit(lines):
            read_printed(lines, terms)
        elif header := find_header(lines):
            read_table(lines, header, terms)
        else:
            read_lines(lines, terms)
        return terms.finish(text)


def _unfenced(text: str) -> str:
    """Text copied from a web page keeps its fences."""
    return plain(_FENCE.sub("", text) if "```" in text else text)


def _names_a_file(text: str) -> bool:
    return os.path.isfile(text) or (bool(_PATH.fullmatch(text[:1000])) and not _begins_with_terms(text[:1000]))


def _begins_with_terms(line: str) -> bool:
    return begins_with_term(line) or bool(_SUM_OF_BARE_TERMS.match(line))


def _parse_json(text: str, name: str) -> Any:
    """Return the document with every string `Placed`. The parser gives no places, so each string carries its own."""
    starts = [0, *(found.end() for found in re.finditer("\n", text))]

    def placed(value: Any) -> Any:
        if isinstance(value, list):
            return [placed(item) for item in value]
        if isinstance(value, dict):
            return {placed(key): placed(item) for key, item in value.items()}
        if not isinstance(value, str):
            return value
        offset, _, content = value.partition(":")
        string, line = Placed(content), bisect.bisect(starts, int(offset))
        string.location = Location(name, line, int(offset) - starts[line - 1] + 1)
        return string

    bare = typed_json.without_comments(text)
    marked = _JSON_STRING.sub(lambda found: f'"{found.start()}:{found[1]}{found[2]}', bare)
    try:
        return placed(json.loads(marked, parse_int=parse_integer))
    except RecursionError:
        raise QirError("the JSON is nested too deeply", Location(name)) from None
    except ValueError:
        typed_json.read_json(text, name, lambda root: None)  # It says what is wrong, at its place in the text itself.
        raise QirError("this is not valid JSON", Location(name)) from None
