"""A circuit's text with all that it includes, to be read where the files cannot be reached."""

from __future__ import annotations

import os
import re
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import attrs

from qir._evolution import Trotter
from qir._ir.circuit import Circuit, Operation, map_operations
from qir._ir.errors import QirError
from qir._ir.text_files import read_text
from qir.grammar.circuits._limits import MOST_INCLUDES
from qir.grammar.circuits._read import loads
from qir.grammar.hamiltonians._fermions import FermionSum
from qir.grammar.hamiltonians._hdf5 import file_and_key
from qir.grammar.hamiltonians._read import parse_hamiltonian, text_of_file

# Finding one too many, as in a comment, does no harm.
_INCLUDE = re.compile(r"""\binclude\b[^"';]{0,1000}(?:"([^"\n]+)"|'([^'\n]+)')""")


@attrs.frozen
class Source:
    """`includes` holds the text of each included file, by its path from the circuit's folder.

    `u_phase` is that of `qir.load`.
    """

    name: str
    text: str
    includes: dict[str, str]
    u_phase: str | None = None

    @property
    def paths(self) -> list[str]:
        file, _ = file_and_key(self.name)
        return [file, *(os.path.join(os.path.dirname(self.name), path) for path in self.includes)]


def read_source(name: str, text: str | None = None, u_phase: str | None = None) -> Source:
    """Gather a circuit's files. An include that cannot be read is left out, for the reader to report in its place."""
    text = text_of_file(name) if text is None else text
    includes: dict[str, str] = {}
    waiting, searched = [("", text)], set()
    while waiting and len(includes) <= MOST_INCLUDES:
        includer, content = waiting.pop()
        for found in _INCLUDE.finditer(content) if "include" in content else ():
            relative = os.path.join(os.path.dirname(includer), found[1] or found[2])
            path = os.path.join(os.path.dirname(name), relative)
            if relative not in includes and os.path.isfile(path):
                with suppress(QirError):
                    includes[relative] = read_text(path)
                    if os.path.normpath(relative) not in searched:
                        searched.add(os.path.normpath(relative))
                        waiting.append((relative, includes[relative]))
    return Source(name, text, includes, u_phase)


def evolution_of(source: Source, arguments: Mapping[str, Any]) -> Circuit:
    """Return what `qir.evolution` gives, with these arguments, for a source that holds a Hamiltonian."""
    others = {name: value for name, value in arguments.items() if name != "keep_modes"}
    fermions = FermionSum(keep_modes=bool(arguments.get("keep_modes")))
    return Trotter(**others).circuit(parse_hamiltonian(source.text, source.name, fermions))


def load_source(source: Source) -> Circuit:
    """Return what `qir.load` gave where the files are. Only an include by absolute path is read from this machine."""
    copies = {path: text for path, text in source.includes.items() if not os.path.isabs(path)}
    if not copies:
        return loads(source.text, name=source.name, u_phase=source.u_phase)
    with tempfile.TemporaryDirectory() as root:
        # Deep enough that no "../" leads out of the temporary folder.
        folder = os.path.join(root, *["_"] * max(Path(path).parts.count("..") for path in copies), "")
        for path, text in {os.path.basename(source.name): source.text, **copies}.items():
            os.makedirs(os.path.dirname(folder + path), exist_ok=True)
            Path(folder + path).write_text(text, "utf-8")

        def restored(text: str) -> str:
            return text.replace(folder, os.path.join(os.path.dirname(source.name), ""))

        try:
            circuit = loads(source.text, name=folder + os.path.basename(source.name), u_phase=source.u_phase)
        except QirError as error:
            error.message = restored(error.message)
            error.location = error.location._replace(file=restored(error.location.file))
            raise
    return attrs.evolve(circuit, operations=_relocated(circuit.operations, restored), name=source.name)


def _relocated(operations: tuple[Operation, ...], rename: Callable[[str], str]) -> tuple[Operation, ...]:
    def moved(op: Operation) -> Operation:
        return attrs.evolve(op, location=op.location._replace(file=rename(op.location.file)))

    return map_operations(operations, moved)
