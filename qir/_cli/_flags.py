"""The arguments and flags that several subcommands share."""

from __future__ import annotations

import inspect
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from qir._cli import _values
from qir._cli._terminal import note, show
from qir._ir.errors import Location, QirError, unknown

if TYPE_CHECKING:
    from qir._source import Source

DEVICE_HELP = "A topology such as line:20, grid:4x5 or heavy-hex:156, or a device file."
Repeated = list[str] | None

_FILE_HELP = "A circuit in the gate language or OpenQASM 2 or 3, or a Hamiltonian; - for standard input."
CircuitFile = Annotated[str, Argument(metavar="FILE", help=_FILE_HELP)]
DeviceFlag = Annotated[str, Option("--device", "-d", metavar="DEVICE", help=DEVICE_HELP)]
StrategyFlag = Annotated[str, Option("--strategy", "-s", metavar="NAME", help="How to route; see qir plugins.")]
OutputFlag = Annotated[
    str | None, Option("--output", "-o", metavar="PATH", help="Write to this file in place of standard output.")
]
_FORMAT_HELP = (
    "text, json, qasm2, qasm3, qasm2-pytket, braket, svg, html or a plugin's. By default, the output's suffix decides."
)
FormatFlag = Annotated[str | None, Option("--format", "-f", metavar="NAME", help=_FORMAT_HELP)]
BindFlag = Annotated[
    Repeated, Option("--bind", metavar="NAME=VALUE", help="Give a free parameter a value: theta=pi/4, gamma=0.1,0.2.")
]


_BASIS_HELP = "Write only these gates, such as cz,rz,sx,x; or device, for the device's own. Turns rewriting on."
_REWRITE_HELP = "Allow any circuit with the same effect. By default on with --basis or wide Pauli rotations."
KeepFlag = Annotated[
    str, Option(metavar="WHAT", help="Keep the operator; or, from all zeros, only the state, counts or observables.")
]
_OBSERVABLE_HELP = 'A Hamiltonian whose expectation value is read: a file, or terms such as "Z0 Z1". May be repeated.'
ObservableFlag = Annotated[Repeated, Option(metavar="FILE", help=_OBSERVABLE_HELP)]
ToleranceFlag = Annotated[float, Option(metavar="X", help="How far dropping rotations may move the final state.")]
UPhaseFlag = Annotated[
    str | None, Option(metavar="NAME", help="The phase of U in OpenQASM 3, under ctrl: qiskit or specification.")
]


def _choices(
    basis: Annotated[Repeated, Option(metavar="GATES", help=_BASIS_HELP)] = None,
    rewrite: Annotated[bool | None, Option("--rewrite/--no-rewrite", help=_REWRITE_HELP, show_default=False)] = None,
    no_commute: Annotated[bool, Option("--no-commute", help="Keep each qubit's gates in the order written.")] = False,
    spares_in_zero: Annotated[
        bool, Option("--spares-in-zero/--no-spares-in-zero", help="Let rewriting count on unused qubits being in 0.")
    ] = True,
    synthesiser: Annotated[
        str | None, Option(metavar="NAME", help="Build every stretch of gates with this; see qir plugins.")
    ] = None,
    keep: KeepFlag = "operator",
    observable: ObservableFlag = None,
    tolerance: ToleranceFlag = 0.0,
    objective: Annotated[str, Option(metavar="NAME", help="What to minimise: cx, swaps, depth or fidelity.")] = "cx",
    effort: Annotated[str, Option(metavar="NAME", help="How hard to search: fast, default or high.")] = "default",
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same result.")] = 0,
    option: Annotated[
        Repeated, Option(metavar="NAME=VALUE", help="An option of the strategy, such as repetitions=500.")
    ] = None,
    tie_break: Annotated[str | None, Option(metavar="NAME", help="Use this strategy's tie-break.")] = None,
    router: Annotated[str | None, Option(metavar="NAME", help="Use this strategy's router.")] = None,
    latency: Annotated[
        Repeated, Option(metavar="GATE=N,...", help="Cycles for each kind of gate: 1q=1,2q=10,measure=50.")
    ] = None,
    initial_layout: Annotated[
        str | None, Option(metavar="LAYOUT", help="Where qubits start: 3,1,_,0 (_ is free), or q[0]=3,q[2]=5.")
    ] = None,
    avoid: Annotated[Repeated, Option(metavar="QUBITS", help="Physical qubits not to use: 3,7,10-12.")] = None,
    restore_layout: Annotated[bool, Option("--restore-layout", help="End with each qubit where it began.")] = False,
    drop_unused: Annotated[bool, Option("--drop-unused", help="Leave out qubits that nothing touches.")] = False,
    crosstalk: Annotated[
        Repeated, Option(metavar="A-B:C-D", help="Two edges that may not be active together: 0-1:2-3.")
    ] = None,
    exclusive_neighbours: Annotated[
        bool, Option("--exclusive-neighbours", help="Never put coupled qubits in different gates at once.")
    ] = False,
    alignment: Annotated[str, Option(metavar="WHEN", help="Start gates early or late.")] = "early",
    synchronous: Annotated[bool, Option("--synchronous", help="Let each step wait for its slowest gate.")] = False,
    delays: Annotated[bool, Option("--delays", help="Write each idle period as a delay.")] = False,
    decouple: Annotated[
        str | None, Option(metavar="SEQUENCE", help="Fill the waits with decoupling pulses: xx or xy4.")
    ] = None,
    passes: Annotated[Repeated, Option("--pass", metavar="NAME", help="Also run a plugin's pass.")] = None,
) -> dict[str, Any]:
    """Return the keyword arguments of `qir.compile` that the flags stand for."""
    if basis and len(basis) > 1:
        note("qir: only the last --basis counts; list its gates with commas, as in --basis cz,rz,sx,x")
    return {
        "basis": basis[-1] if basis else None,
        "rewrite": rewrite,
        "commute": not no_commute,
        "synthesiser": synthesiser,
        "spares_in_zero": spares_in_zero,
        "keep": keep,
        "observables": observable or [],
        "tolerance": tolerance,
        "objective": objective,
        "effort": effort,
        "seed": seed,
        "options": _values.options(option) if option else None,
        "tie_break": tie_break,
        "router": router,
        "latency": _values.latency(latency) if latency else None,
        "initial_layout": None if initial_layout is None else _values.layout(initial_layout),
        "avoid": _values.qubits(avoid or ()),
        "restore_layout": restore_layout,
        "drop_unused": drop_unused,
        "crosstalk": _values.crosstalk(crosstalk or ()),
        "exclusive_neighbours": exclusive_neighbours,
        "alignment": alignment,
        "synchronous": synchronous,
        "delays": delays,
        "decouple": decouple,
        "passes": passes or (),
    }


def with_flags(argument: str, flags: Callable[..., Any]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command the parameters of `flags` too. It receives that function's result as `argument`."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        own, shared = _parameters(command), _parameters(flags)
        del own[argument]

        def joined(**given: Any) -> None:
            result = flags(**{name: given.pop(name) for name in shared})
            command(**given, **{argument: result})

        joined.__doc__ = command.__doc__
        joined.__signature__ = inspect.Signature([*own.values(), *shared.values()])  # type: ignore[attr-defined]
        joined.__annotations__ = {name: parameter.annotation for name, parameter in (own | shared).items()}
        return joined

    return decorate


with_choices = with_flags("choices", _choices)


def _parameters(function: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    parameters = inspect.signature(function, eval_str=True).parameters
    return {name: parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for name, parameter in parameters.items()}


def read_circuit(file: str, u_phase: str | None = None) -> Source:
    """Return the text of a file or of standard input, with all that it includes."""
    from qir._source import read_source

    if file != "-":
        return read_source(file, u_phase=u_phase)
    return read_source("<stdin>", read_standard_input(), u_phase)


def read_standard_input(any_size_with: bytes | None = None) -> str:
    from qir._ir.text_files import read_stream

    if sys.stdin is None:
        raise QirError("there is nothing to read: standard input is closed")
    return read_stream(sys.stdin.buffer, "<stdin>", any_size_with)


def chosen_format(name: str | None, output: str | None, suffixes: Mapping[str, str]) -> str:
    """Return the format that is named, or else the one that `suffixes` gives for the output, or else text."""
    if name is not None:
        if name not in suffixes.values():
            raise unknown("format", name, dict.fromkeys(suffixes.values()))
        return name
    if output is None or not os.path.splitext(output)[1]:
        return "text"
    fitting = [suffix for suffix in suffixes if output.lower().endswith(suffix.lower())]
    if not fitting:
        hint = f"give --format, or end the name in {', '.join(suffixes)}"
        raise QirError("the suffix does not say which format to write", Location(output), hint=hint)
    return suffixes[max(fitting, key=len)]


def schedule_format(name: str | None, output: str | None) -> str:
    """Return the backend that is named, or else the one for the output's suffix."""
    from qir._registry import registry

    if name is not None:
        return str(registry().find("backend", name).name)
    suffixes: dict[str, str] = {}
    for entry in registry().entries["backend"].values():
        if entry.value.suffix:
            suffixes.setdefault(entry.value.suffix, entry.value.name)
    return chosen_format(None, output, suffixes)


def destination(
    output: str | None, sources: Sequence[Source], *devices: str | None, observables: Any = ()
) -> Callable[[str], None]:
    """Check now that the output can be written and is no input, and return the function that writes it."""
    from qir._files import check_apart, check_writable, write_whole
    from qir._inputs import device_files
    from qir._pipeline.observables import observable_files

    if output is None or output == "-":
        return show
    check_writable(output)
    circuits = [path for source in sources for path in source.paths]
    standard_input = [0] if any(source.name == "<stdin>" for source in sources) else []
    others = [*(path for one in devices for path in device_files(one)), *observable_files(observables)]
    check_apart([output], [*circuits, *standard_input, *others])
    return lambda result: write_whole(output, result)
