"""qir compile"""

from __future__ import annotations

from typing import Annotated, Any

from typer import Exit, Option

import qir
from qir._cli import _values
from qir._cli._exits import Status
from qir._cli._experiment import read_experiment
from qir._cli._flags import (
    BindFlag,
    CircuitFile,
    DeviceFlag,
    FormatFlag,
    OutputFlag,
    StrategyFlag,
    UPhaseFlag,
    destination,
    read_circuit,
    schedule_format,
    with_choices,
)
from qir._cli._terminal import note, working
from qir._cli._trotter import with_evolution
from qir._cli._verify import VerifyFlag, on_trust


@with_choices
@with_evolution
def compile_file(
    file: CircuitFile,
    device: DeviceFlag,
    output: OutputFlag = None,
    format: FormatFlag = None,
    bind: BindFlag = None,
    strategy: StrategyFlag = "auto",
    u_phase: UPhaseFlag = None,
    explain: Annotated[bool, Option("--explain", help="Say which methods were tried, why, and at what cost.")] = False,
    verify: VerifyFlag = True,
    *,
    evolution: dict[str, Any],
    choices: dict[str, Any],
) -> None:
    """Place, route and time a circuit on a device.

    The result is proved before it is written. One that is shown wrong is not written, and gives the exit code 3.

    \b
    Examples:
      qir compile circuit.qasm --device line:20
      qir compile circuit.qasm --device heavy-hex:156 --objective depth -o routed.qasm
      qir compile ansatz.gates --device chip.json --bind gamma=0.1,0.2 --format qasm3
      qir compile molecule.txt --device line:12 --time 0.5 --steps 4 --order 2
      qir compile wide.qasm --device grid:3x3 --keep observables --observable "Z50 Z51"
      cat circuit.qasm | qir compile - --device grid:4x5 --format json
    """
    from qir._ir.schedule import parameter_values
    from qir._pipeline.verify import preparing_proof
    from qir.backends._summary import remarks

    given = _values.bindings(bind or ())
    with working() as progress:
        format = schedule_format(format, output)
        chip, source = qir.device(device), read_circuit(file, u_phase)
        write = destination(output, [source], device, observables=choices["observables"])
        circuit, choices = read_experiment(source, evolution, choices)
        values = parameter_values(circuit.parameters, given, {})
        with preparing_proof(verify and bool(choices["basis"])):
            schedule = qir.compile(circuit, chip, strategy=strategy, progress=progress, verify=False, **choices)
        bound = schedule.bind(values) if values else schedule
        verdict = [_verdict(circuit, schedule, bound, choices)] if verify else []
        result = qir.emit(bound, format)
    write(result)
    if explain:
        note(str(schedule.explanation))
    if output not in (None, "-"):
        t_count = f", T {bound.t_count}" if {"t", "tdg"}.intersection(bound.basis) else ""
        note(f"{output}: SWAPs {bound.swaps}, CX {bound.cx_count}{t_count}, depth {bound.depth}")
    for remark in (*remarks(bound), *verdict):
        note(remark)


def _verdict(circuit: qir.Circuit, schedule: qir.Schedule, bound: qir.Schedule, choices: dict[str, Any]) -> str:
    from qir._pipeline.verify import unproved

    try:
        doubt = unproved(circuit, schedule, bound, choices)
    except qir.VerificationError as error:
        note(f"invalid: {error}\nhelp: nothing was written; this is a bug in qir or in a plugin")
        raise Exit(Status.INVALID_SCHEDULE) from None
    return f"warning: {doubt}" if doubt else f"proved{on_trust(schedule, choices['passes'])}"
