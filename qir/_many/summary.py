"""One row of a comparison or a batch, and rows as CSV."""

from __future__ import annotations

import csv
import dataclasses
import io
from collections.abc import Iterable, Sequence
from typing import Any

from qir._ir.errors import QirError
from qir._ir.schedule import Schedule

FIGURES = ("swaps", "cx_count", "cx_depth", "depth", "success_probability")
_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


@dataclasses.dataclass(frozen=True, kw_only=True)
class Summary:
    """How one compilation went: the schedule's figures, or else the `error`.

    `output` is the file that a batch wrote, inside its folder. `unproved` says why a proof that was asked for did
    not succeed. `seconds` is None for a result that was reused, and takes no part in comparing rows.
    `pandas.DataFrame` accepts a list of these.
    """

    circuit: str
    device: str
    strategy: str
    swaps: int | None = None
    cx_count: int | None = None
    cx_depth: int | None = None
    depth: int | None = None
    success_probability: float | None = None
    output: str | None = None
    error: str | None = None
    unproved: str | None = None
    seconds: float | None = dataclasses.field(default=None, compare=False)


def figures(schedule: Schedule) -> dict[str, Any]:
    return {name: getattr(schedule, name) for name in FIGURES}


def described(error: BaseException) -> str:
    return str(error) if isinstance(error, QirError) else f"{type(error).__name__}: {error}".rstrip(": ")


def as_csv(rows: Iterable[Summary], columns: Sequence[str]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_cell(getattr(row, column), column) for column in columns] for row in rows)
    return text.getvalue()


def _cell(value: Any, column: str) -> Any:
    """Keep text on one line, and keep a spreadsheet from running it as a formula."""
    if not isinstance(value, str):
        return value
    text = value.partition("\n")[0] if column == "error" else value
    text = "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text
