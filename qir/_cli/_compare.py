"""qir compare"""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

import qir
from qir._cli._exits import Status
from qir._cli._flags import (
    DEVICE_HELP,
    OutputFlag,
    Repeated,
    UPhaseFlag,
    chosen_format,
    destination,
    read_circuit,
    with_choices,
)
from qir._cli._terminal import table, working
from qir._cli._trotter import with_evolution_beside_time
from qir._ir.errors import QirError

if TYPE_CHECKING:
    from qir._many.summary import Summary
    from qir._source import Source

_PATHS_HELP = "Circuits, Hamiltonians, and folders to search; - for standard input."
_STRATEGY_HELP = "A strategy; repeat it for more. By default all of them on one device, and auto on several."
_FORMAT_HELP = "text or csv. By default, as the output's suffix says, or text."
_TIME_HELP = "Add the seconds that each compilation took. Followed by a number, it is --evolution-time."
_HEADINGS = {"swaps": "SWAPs", "cx_count": "CX", "cx_depth": "CX depth", "success_probability": "success"}


@with_choices
@with_evolution_beside_time
def compare_file(
    paths: Annotated[list[str], Argument(metavar="PATH...", help=_PATHS_HELP)],
    devices: Annotated[
        list[str], Option("--device", "-d", metavar="DEVICE", help=f"{DEVICE_HELP} Repeat it for more.")
    ],
    strategies: Annotated[Repeated, Option("--strategy", "-s", metavar="NAME", help=_STRATEGY_HELP)] = None,
    output: OutputFlag = None,
    format: Annotated[str | None, Option("--format", "-f", metavar="NAME", help=_FORMAT_HELP)] = None,
    time: Annotated[bool, Option("--time", help=_TIME_HELP)] = False,
    u_phase: UPhaseFlag = None,
    *,
    evolution: dict[str, Any],
    choices: dict[str, Any],
) -> None:
    """Tabulate strategies, or devices, side by side.

    \b
    Examples:
      qir compare circuit.qasm --device grid:4x5
      qir compare circuit.qasm --device line:20 --strategy greedy --strategy auto
      qir compare circuits/ --device line:20 --device chip.json -o table.csv
    """
    from qir._many.agenda import circuit_files
    from qir._many.choices import with_observables_read
    from qir._many.compare import comparison, raise_shared_error
    from qir._many.summary import FIGURES, as_csv

    format = chosen_format(format, output, {".txt": "text", ".csv": "csv"})
    names = [name.strip() for listed in strategies or () for name in listed.split(",") if name.strip()]
    devices = [device for listed in devices for device in _devices(listed)]
    with working() as progress:
        files = circuit_files(paths, bool(evolution))
        sources, circuits, unread = _read(files, evolution, u_phase)
        raise_shared_error([] if circuits else unread)
        write = destination(output, sources, *devices, observables=choices["observables"])
        rows = comparison(circuits, devices, names or None, progress, with_observables_read(choices, evolution))
    raise_shared_error(rows := rows + unread)
    circuit = [] if files == paths[:1] else ["circuit"]
    columns = [*circuit, "device", "strategy", *FIGURES, *(["seconds"] if time else []), "error"]
    write(as_csv(rows, columns) if format == "csv" else _as_text(rows, columns))
    if unread or all(row.error for row in rows):
        raise Exit(Status.SOME_FAILED)


def _devices(text: str) -> list[str]:
    """Split a list at its commas, but not a file's name or a size such as grid:3,3."""
    parts = [part.strip() for part in text.split(",")]
    is_list = not os.path.isfile(text) and all(":" in part or os.path.isfile(part) for part in parts)
    return parts if is_list else [text]


def _read(
    files: Sequence[str], evolution: dict[str, Any], u_phase: str | None
) -> tuple[list[Source], list[qir.Circuit], list[Summary]]:
    """Return the inputs to keep from being overwritten, the circuits, and a row for each file that holds none."""
    from qir._many.summary import Summary
    from qir._source import Source, evolution_of
    from qir.grammar.hamiltonians._read import is_hamiltonian

    sources, circuits, unread = [], [], []
    for file in files:
        source = Source(file, "", {})
        try:
            source = read_circuit(file, u_phase)
            if is_hamiltonian(source.text):
                circuits.append(evolution_of(source, evolution))
            else:
                circuits.append(qir.loads(source.text, name=source.name, u_phase=u_phase))
        except QirError as error:
            unread.append(Summary(circuit=source.name, device="", strategy="", error=str(error)))
        sources.append(source)
    return sources, circuits, unread


def _as_text(rows: Sequence[Summary], columns: list[str]) -> str:
    used = [column for column in columns if any(getattr(row, column) is not None for row in rows)]
    headings = [_HEADINGS.get(column, column) for column in used]
    cells = [[_cell(getattr(row, column)) for column in used] for row in rows]
    return table(headings, cells, numeric=set(headings) - {"circuit", "device", "strategy", "error"})


def _cell(value: Any) -> str:
    return "" if value is None else f"{value:.3g}" if isinstance(value, float) else str(value).partition("\n")[0]
