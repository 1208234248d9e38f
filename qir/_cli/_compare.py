"""qir compare"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option

import qir
from qir._cli._exits import Status
from qir._cli._flags import DEVICE_HELP, CircuitFile, OutputFlag, Repeated, destination, read_circuit, with_choices
from qir._cli._terminal import table, working
from qir._ir.errors import unknown

if TYPE_CHECKING:
    from qir._many.summary import Summary

_STRATEGY_HELP = "A strategy; repeat it for more. By default all of them on one device, and auto on several."
_FORMAT_HELP = "text or csv. By default, as the output's suffix says, or text."
_HEADINGS = {"swaps": "SWAPs", "cx_count": "CX", "cx_depth": "CX depth", "success_probability": "success"}


@with_choices
def compare_file(
    file: CircuitFile,
    devices: Annotated[
        list[str], Option("--device", "-d", metavar="DEVICE", help=f"{DEVICE_HELP} Repeat it for more.")
    ],
    strategies: Annotated[Repeated, Option("--strategy", "-s", metavar="NAME", help=_STRATEGY_HELP)] = None,
    output: OutputFlag = None,
    format: Annotated[str | None, Option("--format", "-f", metavar="NAME", help=_FORMAT_HELP)] = None,
    time: Annotated[bool, Option("--time", help="Add the seconds that each compilation took.")] = False,
    *,
    choices: dict[str, Any],
) -> None:
    """Tabulate strategies, or devices, side by side.

    \b
    Examples:
      qir compare circuit.qasm --device grid:4x5
      qir compare circuit.qasm --device line:20 --strategy greedy --strategy auto
      qir compare circuit.qasm --device line:20 --device ring:20 -o table.csv
    """
    from qir._many.summary import FIGURES, as_csv

    format = format or ("csv" if (output or "").lower().endswith(".csv") else "text")
    if format not in ("text", "csv"):
        raise unknown("format", format, ("text", "csv"))
    names = [name.strip() for listed in strategies or () for name in listed.split(",") if name.strip()]
    with working() as progress:
        source = read_circuit(file)
        write = destination(output, source, *devices)
        rows = qir.compare(
            qir.loads(source.text, name=source.name), devices, names or None, progress=progress, **choices
        )
    columns = ["device", "strategy", *FIGURES, *(["seconds"] if time else []), "error"]
    write(as_csv(rows, columns) if format == "csv" else _as_text(rows, columns))
    if all(row.error for row in rows):
        raise Exit(Status.SOME_FAILED)


def _as_text(rows: Sequence[Summary], columns: list[str]) -> str:
    used = [column for column in columns if any(getattr(row, column) is not None for row in rows)]
    headings = [_HEADINGS.get(column, column) for column in used]
    cells = [[_cell(getattr(row, column)) for column in used] for row in rows]
    return table(headings, cells, numeric=set(headings) - {"device", "strategy", "error"})


def _cell(value: Any) -> str:
    return "" if value is None else f"{value:.3g}" if isinstance(value, float) else str(value).partition("\n")[0]
