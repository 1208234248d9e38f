"""qir compile"""

from __future__ import annotations

import os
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
    destination,
    read_circuit,
    with_choices,
)
from qir._cli._terminal import note, working
from qir._ir.errors import Location, QirError

_FORMAT_HELP = "text, json, qasm2, qasm3, svg, html or a plugin's. By default, as the output's suffix says, or text."


@with_choices
def compile_file(
    file: CircuitFile,
    device: DeviceFlag,
    output: OutputFlag = None,
    format: Annotated[str | None, Option("--format", "-f", metavar="NAME", help=_FORMAT_HELP)] = None,
    bind: BindFlag = None,
    strategy: StrategyFlag = "auto",
    *,
    choices: dict[str, Any],
) -> None:
    """Place, route and time a circuit on a device.

    \b
    Examples:
      qir compile circuit.qasm --device line:20
      qir compile circuit.qasm --device heavy-hex:156 --objective depth -o routed.qasm
      qir compile ansatz.gates --device chip.json --bind gamma=0.1,0.2 --format qasm3
      cat circuit.qasm | qir compile - --device grid:4x5 --format json
    """
    from qir._inputs import parameter_values

    given = _values.bindings(bind or ())
    with working() as progress:
        format = _format(format, output)
        chip, source = qir.device(device), read_circuit(file)
        write = destination(output, source, device)
        circuit = qir.loads(source.text, name=source.name)
        values = parameter_values(circuit, given)
        schedule = qir.compile(circuit, chip, strategy=strategy, progress=progress, **choices)
        result = qir.emit(schedule.bind(values) if values else schedule, format)
    write(result)
    if output not in (None, "-"):
        note(f"{output}: SWAPs {schedule.swaps}, CX {schedule.cx_count}, depth {schedule.depth}")


def _format(name: str | None, output: str | None) -> str:
    from qir._registry import registry

    if name is not None:
        return str(registry().find("backend", name).name)
    if output is None or not os.path.splitext(output)[1]:
        return "text"
    backends = [entry.value for entry in registry().entries["backend"].values() if entry.value.suffix]
    fitting = [backend for backend in backends if output.lower().endswith(backend.suffix.lower())]
    if not fitting:
        hint = f"give --format, or end the name in {', '.join(backend.suffix for backend in backends)}"
        raise QirError("the suffix does not say which format to write", Location(output), hint=hint)
    return str(max(fitting, key=lambda backend: len(backend.suffix)).name)
