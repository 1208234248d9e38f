"""qir inspect"""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import qir
from qir._cli._experiment import read_experiment
from qir._cli._flags import (
    DEVICE_HELP,
    CircuitFile,
    OutputFlag,
    StrategyFlag,
    UPhaseFlag,
    chosen_format,
    destination,
    read_circuit,
    with_choices,
)
from qir._cli._terminal import note, working
from qir._cli._trotter import with_evolution
from qir._ir.errors import QirError, unknown

if TYPE_CHECKING:
    from qir._ir.circuit import Circuit
    from qir.passes._manager import Results

_STEP_ONE = ("lower", "commutation", "ldpg", "priority")
_REWRITING = ("simplify", "polish")
_EXPERIMENT = ("end", "start", "approximate")
_ROUTING = ("tie-break", "routing")
_STEP_TWO = (
    *_EXPERIMENT,
    "simplify",
    "program",
    "tie-break",
    "routing",
    "mapping",
    "polish",
    "translate",
    "pdpt",
    "decouple",
    "pad",
)
_WITHOUT_A_DEVICE = ("latency", "passes", "rewrite", "commute", "drop_unused", "keep", "tolerance", "observables")
_AFTER_HELP = f"The pass to stop after: {', '.join(_STEP_ONE + _STEP_TWO)}, or one given with --pass."
_FORMAT_HELP = "text, or dot for the precedence graph. By default, as the output's suffix says, or text."


@with_choices
@with_evolution
def inspect_file(
    file: CircuitFile,
    after: Annotated[str, Option(metavar="PASS", help=_AFTER_HELP)] = "ldpg",
    device: Annotated[
        str | None, Option("--device", "-d", metavar="DEVICE", help=f"{DEVICE_HELP} Needed from tie-break on.")
    ] = None,
    output: OutputFlag = None,
    format: Annotated[str | None, Option("--format", "-f", metavar="NAME", help=_FORMAT_HELP)] = None,
    strategy: StrategyFlag = "auto",
    u_phase: UPhaseFlag = None,
    *,
    evolution: dict[str, Any],
    choices: dict[str, Any],
) -> None:
    """Show the result of any pass, and each pass's time.

    \b
    Examples:
      qir inspect circuit.qasm --after commutation
      qir inspect circuit.qasm --format dot | dot -Tsvg > ldpg.svg
      qir inspect circuit.qasm --after routing --device line:20
    """
    from qir._ir.routed import Request

    after, format = after.lower(), chosen_format(format, output, {".txt": "text", ".dot": "dot", ".gv": "dot"})
    after = next((name for name in choices["passes"] if name.lower() == after), after)
    if after not in (known := (*_STEP_ONE, *_STEP_TWO, *choices["passes"])):
        raise unknown("pass", after, known)
    if after == "translate" and choices["basis"] is None:
        raise QirError("the pass translate runs only with a basis", hint="give one, as in --basis cz,rz,sx,x")
    if after in _REWRITING and choices["rewrite"] is None:
        choices["rewrite"] = True
    if format == "dot" and after not in ("ldpg", "priority"):
        raise QirError("only the precedence graph can be written as dot", hint="use --after ldpg")
    with working() as progress:
        source = read_circuit(file, u_phase)
        write = destination(output, [source], device, observables=choices["observables"])
        circuit, choices = read_experiment(source, evolution, choices)
        results = _run(circuit, device, after, {**choices, "strategy": strategy, "progress": progress})
        text = _dot(results, choices["latency"]) if format == "dot" else _text(results, after, choices)
    write(text)
    if after in _ROUTING and results[Request].rewrite:
        note("qir: this is what the routers get after rewriting; qir compile --explain says which method is chosen")
    note("\n".join(f"{name:<12} {1000 * seconds:9.1f} ms" for name, seconds in results.seconds.items()))


def _run(circuit: Circuit, device: str | None, after: str, choices: dict[str, Any]) -> Results:
    from qir._pipeline.compile import run_pipeline

    if device is not None:
        return run_pipeline(circuit, device, stop_after=after, **choices)
    if after in _STEP_TWO or (after not in _STEP_ONE and not _needs_only_the_circuit(after)):
        raise QirError(f"the pass {after} needs a device", hint="give one, as in --device line:20")
    # Step one never looks at the edges, so bare qubits stand in for the device.
    bare = qir.Device(max(circuit.num_qubits, 1), [])
    relevant = {name: value for name, value in choices.items() if name in _WITHOUT_A_DEVICE}
    if relevant["rewrite"] is None and choices["commute"] and (choices["basis"] or choices["synthesiser"]):
        relevant["rewrite"] = True
    return run_pipeline(circuit, bare, stop_after=after, **relevant)


def _needs_only_the_circuit(name: str) -> bool:
    from qir._pipeline.extra_passes import extra_pass
    from qir.passes._manager import contract

    return set(contract(extra_pass(name)).needs) <= {qir.Circuit}


def _text(results: Results, after: str, choices: dict[str, Any]) -> str:
    """The passes of step one see wide rotations expanded, so for those it is the analysis that shows what commutes."""
    from qir._cli._pass_text import describe, describe_analysis

    if after in ("ldpg", "priority") and choices["commute"] and choices["rewrite"] is not False:
        analysis = qir.analyze(results[qir.Circuit], choices["latency"])
        if analysis._groups is None:
            return describe_analysis(results, analysis)
    return describe(results, after)


def _dot(results: Results, latency: dict[str, int] | None) -> str:
    from qir._ir.routed import Request
    from qir.backends.pictures._dot import ldpg_dot

    analysis = qir.analyze(results[qir.Circuit], latency)
    experiment = results[Request].experiment
    return ldpg_dot(analysis.operations, sorted(analysis.ldpg.edges), analysis.priorities, experiment)
