"""qir compile"""

from __future__ import annotations

from typing import Annotated, Any

from typer import Option

import qir
from qir._cli import _values
from qir._cli._flags import (
    BindFlag,
    CircuitFile,
    DeviceFlag,
    OutputFlag,
    StrategyFlag,
    UPhaseFlag,
    chosen_format,
    destination,
    read_circuit,
    with_choices,
)
from qir._cli._terminal import note, working
from qir._cli._trotter import circuit_of, with_evolution

_FORMAT_HELP = "text, json, qasm2, qasm3, braket, svg, html or a plugin's. By default, the output's suffix decides."


@with_choices
@with_evolution
def compile_file(
    file: CircuitFile,
    device: DeviceFlag,
    output: OutputFlag = None,
    format: Annotated[str | None, Option("--format", "-f", metavar="NAME", help=_FORMAT_HELP)] = None,
    bind: BindFlag = None,
    strategy: StrategyFlag = "auto",
    u_phase: UPhaseFlag = None,
    explain: Annotated[bool, Option("--explain", help="Say which methods were tried, why, and at what cost.")] = False,
    *,
    evolution: dict[str, Any],
    choices: dict[str, Any],
) -> None:
    """Place, route and time a circuit on a device.

    \b
    Examples:
      qir compile circuit.qasm --device line:20
      qir compile circuit.qasm --device heavy-hex:156 --objective depth -o routed.qasm
      qir compile ansatz.gates --device chip.json --bind gamma=0.1,0.2 --format qasm3
      qir compile molecule.txt --device line:12 --time 0.5 --steps 4 --order 2
      cat circuit.qasm | qir compile - --device grid:4x5 --format json
    """
    from qir._ir.schedule import parameter_values

    given = _values.bindings(bind or ())
    with working() as progress:
        format = _format(format, output)
        chip, source = qir.device(device), read_circuit(file, u_phase)
        write = destination(output, [source], device)
        circuit = circuit_of(source, evolution)
        values = parameter_values(circuit.parameters, given, {})
        schedule = qir.compile(circuit, chip, strategy=strategy, progress=progress, **choices)
        result = qir.emit(schedule.bind(values) if values else schedule, format)
    write(result)
    if explain:
        note(str(schedule.explanation))
    if output not in (None, "-"):
        note(f"{output}: SWAPs {schedule.swaps}, CX {schedule.cx_count}, depth {schedule.depth}")


def _format(name: str | None, output: str | None) -> str:
    from qir._registry import registry

    if name is not None:
        return str(registry().find("backend", name).name)
    suffixes: dict[str, str] = {}
    for entry in registry().entries["backend"].values():
        if entry.value.suffix:
            suffixes.setdefault(entry.value.suffix, entry.value.name)
    return chosen_format(None, output, suffixes)
