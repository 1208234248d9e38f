"""Fetch the text of the lines that a schedule's operations came from."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from qir._ir.circuit import Operation
from qir._ir.errors import Location, QirError
from qir._ir.schedule import Schedule
from qir._ir.text_files import read_text
from qir.backends._labels import printable

_SUFFIXES = (".qasm", ".qasm2", ".qasm3", ".gates")
_LONGEST_LINE = 200


def source_lines(schedule: Schedule, others: Iterable[Operation] = ()) -> dict[Location, str]:
    """Return the text in the circuit's own source at the place of each operation, and of some `others`.

    A schedule that was read from JSON has only a file's name. It gets no text if that file is gone or has changed.
    """
    places = {timed.operation.location for timed in schedule.operations}
    places.update(op.location for op in others)
    places.update(renaming.location for renaming in schedule._provenance.renamings)
    places = {place for place in places if place.file == schedule.name and place.line}
    remembered = schedule._provenance.text
    lines = (remembered or _read(schedule.name)).split("\n") if places else []
    found = {}
    for place in places:
        line, start = lines[place.line - 1] if place.line <= len(lines) else "", max(place.column - 1, 0)
        if not remembered and not _starts_a_word(line, start):
            return {}
        text = line.strip() if len(line) <= _LONGEST_LINE else f"{line[start : start + _LONGEST_LINE]}…"
        found[place] = printable(text.replace("\t", " "))
    return found


def _read(name: str) -> str:
    try:
        # A loaded schedule can name any path, and must not get another kind of file copied into the page.
        path = Path(name).resolve()
        return read_text(path) if path.suffix.lower() in _SUFFIXES and path.is_file() else ""
    except (OSError, ValueError, RuntimeError, QirError):
        return ""


def _starts_a_word(line: str, index: int) -> bool:
    return line[index : index + 1].isidentifier() and not (index and line[index - 1].isidentifier())
