"""qir batch"""

from __future__ import annotations

import os
from typing import Annotated, Any

from typer import Argument, BadParameter, Exit, Option

import qir
from qir._cli import _values
from qir._cli._exits import Status
from qir._cli._flags import BindFlag, DeviceFlag, Repeated, StrategyFlag, UPhaseFlag, with_choices
from qir._cli._terminal import note, working
from qir._cli._trotter import with_evolution
from qir._cli._verify import VerifyFlag

_PATHS_HELP = "Circuits, Hamiltonians, and folders to search."
_LIST_HELP = "A text file with a circuit's path on each line, from that file's folder."


@with_choices
@with_evolution
def compile_batch(
    paths: Annotated[Repeated, Argument(metavar="[PATH]...", help=_PATHS_HELP)] = None,
    *,
    device: DeviceFlag,
    output: Annotated[str, Option("--output", "-o", metavar="FOLDER", help="Where the results and summary.csv go.")],
    listing: Annotated[str | None, Option("--list", metavar="FILE", help=_LIST_HELP)] = None,
    format: Annotated[str, Option("--format", "-f", metavar="NAME", help="The format of each result.")] = "json",
    jobs: Annotated[
        int | None, Option("--jobs", "-j", metavar="N", help="Worker processes; by default, one for each core.")
    ] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")] = None,
    fresh: Annotated[bool, Option("--fresh", help="Compile everything again, reusing no result.")] = False,
    bind: BindFlag = None,
    strategy: StrategyFlag = "auto",
    u_phase: UPhaseFlag = None,
    verify: VerifyFlag = True,
    evolution: dict[str, Any],
    choices: dict[str, Any],
) -> None:
    """Compile many circuits in parallel, into a folder.

    Each result is proved, and one that is shown wrong counts as failed. A file that fails does not stop the rest. Run
    the same command again to resume: only what is missing, failed or changed is compiled.

    \b
    Examples:
      qir batch circuits/ --device heavy-hex:156 -o results/
      qir batch a.qasm b.qasm --device line:20 --format qasm2 -o routed/
      qir batch --list study.txt --device chip.json -o results/ --scheduler tcp://HOST:8786
    """
    from qir._executors import executor_for
    from qir._files import check_apart
    from qir._many.agenda import SUMMARY

    summary = os.path.join(output, SUMMARY)
    sources = [*(paths or ()), *(() if listing is None else _listed(listing))]
    if not paths and listing is None:
        raise BadParameter("there are no circuits to compile: name files or folders, or give --list")
    check_apart([summary], [] if listing is None else [listing])
    choices |= {"format": format, "resume": not fresh, "bind": _values.bindings(bind or ()), "strategy": strategy}
    choices |= {"evolution": evolution, "u_phase": u_phase, "verify": verify}
    with working() as progress, executor_for(jobs, scheduler) as executor:
        rows = qir.compile_many(sources, device, output, executor=executor, progress=progress, **choices)
    failed = [row for row in rows if row.error]
    for row in rows:
        for heading, text in (("error", row.error), ("warning", row.unproved)):
            if text:
                note(f"{heading}: {text}" if text.startswith(row.circuit) else f"{heading}: {row.circuit}: {text}")
    reused = sum(row.seconds is None for row in rows) - len(failed)
    note(f"{len(rows) - reused - len(failed)} compiled, {reused} reused, {len(failed)} failed; see {summary}")
    doubts = sum(bool(row.unproved) for row in rows)
    if verify and len(failed) < len(rows):
        note(f"{len(rows) - len(failed) - doubts} proved" + f", {doubts} not proved" * bool(doubts))
    if failed:
        raise Exit(Status.SOME_FAILED)


def _listed(listing: str) -> list[str]:
    from qir._ir.text_files import read_text

    lines = (line.strip() for line in read_text(listing).split("\n"))
    names = (line.strip('"') for line in lines if line and not line.startswith("#"))
    return [os.path.join(os.path.dirname(listing), os.path.expanduser(name)) for name in names]
