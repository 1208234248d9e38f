"""qir verify"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Annotated, Any

from typer import Argument, Exit, Option

import qir
from qir._cli._exits import Status
from qir._cli._experiment import read_experiment
from qir._cli._flags import (
    KeepFlag,
    ObservableFlag,
    Repeated,
    ToleranceFlag,
    UPhaseFlag,
    read_circuit,
    read_standard_input,
)
from qir._cli._terminal import note, show, working
from qir._cli._trotter import with_evolution
from qir._ir.errors import QirError

_SOURCE_HELP = "The circuit or the Hamiltonian that was compiled; - for standard input."
_DEVICE_HELP = "Check against this device, in place of the one that the schedule holds."
_SPARES_HELP = "Accept a schedule that counts on unused qubits being in 0."

ScheduleFile = Annotated[str, Argument(metavar="SCHEDULE", help="The schedule, as JSON; - for standard input.")]
VerifyFlag = Annotated[bool, Option("--verify/--no-verify", help="Prove each result before it is written.")]


@with_evolution
def verify_file(
    source: Annotated[str, Argument(metavar="SOURCE", help=_SOURCE_HELP)],
    schedule: ScheduleFile,
    device: Annotated[str | None, Option("--device", "-d", metavar="DEVICE", help=_DEVICE_HELP)] = None,
    passes: Annotated[Repeated, Option("--pass", metavar="NAME", help="A pass that it was compiled with.")] = None,
    keep: KeepFlag = "operator",
    observable: ObservableFlag = None,
    tolerance: ToleranceFlag = 0.0,
    u_phase: UPhaseFlag = None,
    spares_in_zero: Annotated[bool, Option("--spares-in-zero/--no-spares-in-zero", help=_SPARES_HELP)] = True,
    *,
    evolution: dict[str, Any],
) -> None:
    """Check a schedule against its source and its device.

    A failure names the gate and the rule that it breaks, and gives the exit code 3. For a Hamiltonian, repeat the
    flags that it was compiled with, such as --time, --steps and --start. The schedule is held to the --keep,
    --tolerance and --observable given here.

    \b
    Examples:
      qir compile circuit.qasm --device line:20 -o schedule.json
      qir verify circuit.qasm schedule.json
      qir verify circuit.qasm schedule.json --device todays_chip.json
    """
    from qir._ir.experiment import caveat
    from qir.grammar.hamiltonians._read import is_hamiltonian

    if source == schedule == "-":
        raise QirError("only one of the source and the schedule can come from standard input")
    written = read_circuit(source, u_phase)
    circuit, asked = read_experiment(written, evolution, {"keep": keep, "observables": observable})
    claimed = read_schedule(schedule)
    with working():
        chip = None if device is None else qir.device(device)
    try:
        qir.verify(
            circuit, claimed, chip, passes=passes or (), tolerance=tolerance, spares_in_zero=spares_in_zero, **asked
        )
    except qir.VerificationError as error:
        note(str(error) if error.rule == "unproved" else f"invalid: {error}")
        if is_hamiltonian(written.text):
            note("help: repeat the Hamiltonian's flags that it was compiled with, such as --time, --steps and --start")
        raise Exit(Status.INVALID_SCHEDULE) from None
    count, apart = len(claimed.operations), on_trust(claimed, passes or ())
    show(f"valid: the schedule's {count} operations fit the device and do what the source does{apart}\n")
    if limits := caveat(claimed.keep, claimed.error_bound):
        note(limits)


def read_schedule(file: str) -> qir.Schedule:
    from qir._ir.schedule_format import MARK
    from qir.grammar.schedules._read import parse_schedule

    return parse_schedule(read_standard_input(MARK), "<stdin>") if file == "-" else qir.load_schedule(file)


def on_trust(schedule: qir.Schedule, passes: Iterable[str]) -> str:
    """Return the end of a verdict, which names the passes that the proof had to take on trust."""
    from qir._pipeline.extra_passes import extra_pass, keeps_meaning

    may_change = [name for name in passes if not keeps_meaning(extra_pass(name))]
    changed_by = dict.fromkeys([*may_change, *schedule.unproved_passes])
    return f", apart from what these passes change: {', '.join(changed_by)}" if changed_by else ""
