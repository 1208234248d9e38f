"""Read a circuit from a file or from text."""

from __future__ import annotations

import functools
import itertools
import logging
import os
import re
from collections.abc import Mapping
from pathlib import Path

import attrs

from qir._collector import collector_paused
from qir._ir.circuit import Circuit, Gate
from qir._ir.errors import Location, QirError
from qir._ir.schedule_format import refuse_schedule
from qir._ir.text_files import clean, decode, read_text
from qir._ir.well_formed import vouched
from qir.grammar.circuits._dialects import GATES, recognise
from qir.grammar.circuits._foreign import how_to_export
from qir.grammar.circuits._interpreter import Interpreter
from qir.grammar.circuits._u_phase import checked_reading

_MOST_WARNINGS = 10
_PATH = re.compile(r"(?!//)[\w./\\:~-]{1,300}\.(?:gates|qasm[23]?)")


def load(path: str | os.PathLike[str], *, u_phase: str | None = None) -> Circuit:
    """Read a circuit from a file in the gate language, OpenQASM 2 or OpenQASM 3. The content says which.

    Includes are looked for beside the file. Anything wrong with it raises a QirError that names the place.
    Under `ctrl @`, the U of OpenQASM 3 has one phase in "qiskit" and another in the "specification", and `u_phase`
    chooses. By default it is Qiskit's, with a warning for each line where that matters.
    """
    if not isinstance(path, str | bytes | os.PathLike):
        hint = how_to_export(path) or "loads takes the text"
        raise QirError(f"load takes the path of a file, not {type(path).__name__}", hint=hint)
    name = os.fsdecode(path)
    if ("\n" in name or name.startswith("OPENQASM ")) and not os.path.exists(name):
        raise QirError("load takes the path of a file, but this looks like a circuit's text", hint="use loads for text")
    return _read(read_text(name), name, u_phase)


def loads(text: str | bytes, *, name: str = "<string>", u_phase: str | None = None) -> Circuit:
    """Read a circuit from text, as `load` does from a file. `name` stands for the file's path.

    >>> loads("qubit q[2]; h q[0]; cx q[0], q[1]").num_qubits
    2
    """
    if not isinstance(text, str | bytes | bytearray):
        hint = how_to_export(text) or "load takes a path"
        raise QirError(f"loads takes a circuit's text, not {type(text).__name__}", hint=hint)
    if isinstance(text, str) and _PATH.fullmatch(text):
        raise QirError("loads takes a circuit's text, but this looks like a file's path", hint="use load for a file")
    return _read(clean(text, name) if isinstance(text, str) else decode(text, name), name, u_phase)


def _read(text: str, name: str, u_phase: str | None) -> Circuit:
    checked_reading(u_phase)
    refuse_schedule(text, name)
    try:
        with collector_paused():
            return vouched(_interpret(text, name, u_phase))
    except QirError:
        from qir.grammar.hamiltonians._read import is_hamiltonian

        if is_hamiltonian(text):
            raise QirError("this is a Hamiltonian, not a circuit", Location(name), hint="use qir.evolution") from None
        raise
    except MemoryError:
        cause = "there is not enough memory to read this circuit"
    except RecursionError:  # Each limit on nesting fits Python's stack, but all of them at once may not.
        cause = "blocks, includes and gates are together nested too deeply"
    raise QirError(cause, Location(name))


def _interpret(text: str, name: str, u_phase: str | None) -> Circuit:
    interpreter = Interpreter(recognise(text, name), _library, u_phase)
    interpreter.read(text, name)
    circuit = interpreter.builder.finish(name)
    interpreter.builder.operations.clear()  # The interpreter refers to itself, so it would hold them for long.
    _log(interpreter.builder.warnings)
    return attrs.evolve(circuit, text=text)


def _log(warnings: dict[Location, str]) -> None:
    logger = logging.getLogger("qir")
    for location, message in itertools.islice(warnings.items(), _MOST_WARNINGS):
        logger.warning("qir: %s: %s", location, message)
    if len(warnings) > _MOST_WARNINGS:
        logger.warning("qir: and %d more lines with such warnings", len(warnings) - _MOST_WARNINGS)


@functools.cache
def _library(name: str) -> Mapping[str, Gate]:
    interpreter = Interpreter(GATES._replace(libraries=()), _library)
    interpreter.read(Path(__file__).with_name(f"{name}.gates").read_text("utf-8"), f"<{name}>")
    return interpreter.gates.own
