"""qir generate and qir reproduce"""

from __future__ import annotations

import os
import re
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, BadParameter, Option, Typer

import qir
from qir._cli import _values
from qir._cli._flags import OutputFlag
from qir._cli._terminal import note, show, table, working
from qir._ir.errors import Location, QirError

if TYPE_CHECKING:
    from qir._ir.angles import Angle
    from qir._ir.circuit import Circuit

_ANGLE_HELP = "One angle for all layers, or one for each: 0.4,pi/8. Left out, they are free parameters."
Layers = Annotated[int | None, Option("--layers", "-p", metavar="N", help="The depth of the QAOA; by default 1.")]
Gamma = Annotated[str | None, Option(metavar="ANGLES", help=_ANGLE_HELP)]
Beta = Annotated[str | None, Option(metavar="ANGLES", help="Likewise, for the mixer.")]
Measure = Annotated[bool, Option("--measure", help="End by measuring every qubit.")]
Seed = Annotated[int, Option(metavar="N", help="The same seed gives the same graphs.")]


def add_commands(app: Typer) -> None:
    generate = Typer(no_args_is_help=True, help="Write a QAOA or QFT circuit in the gate language.")
    generate.command("qaoa")(generate_qaoa)
    generate.command("regular")(generate_regular)
    generate.command("qft")(generate_qft)
    app.add_typer(generate, name="generate")
    app.command("reproduce")(reproduce)


def generate_qaoa(
    edges: Annotated[str, Argument(metavar="FILE", help="An edge on each line: two nodes, and perhaps a weight.")],
    layers: Layers = None,
    gamma: Gamma = None,
    beta: Beta = None,
    measure: Measure = False,
    output: OutputFlag = None,
) -> None:
    """QAOA for MaxCut on the graph in an edge-list file.

    \b
    Example:
      qir generate qaoa graph.txt --layers 3 -o maxcut.gates
    """
    _write(_qaoa(edges, layers, gamma, beta, measure), output, edges)


def generate_regular(
    nodes: Annotated[int, Argument(metavar="NODES", help="The size of the graph.")],
    degree: Annotated[int, Option(metavar="N", help="The edges at each node.")] = 3,
    seed: Seed = 0,
    layers: Layers = None,
    gamma: Gamma = None,
    beta: Beta = None,
    measure: Measure = False,
    output: OutputFlag = None,
) -> None:
    """QAOA for MaxCut on a random regular graph.

    \b
    Example:
      qir generate regular 20 --gamma 0.4 --beta pi/8 | qir compile - --device line:20
    """
    from qir.plugins.generators import random_regular

    _write(_qaoa(random_regular(nodes, degree, seed=seed), layers, gamma, beta, measure), output)


def generate_qft(
    qubits: Annotated[int, Argument(metavar="QUBITS", help="The width of the transform.")],
    measure: Measure = False,
    output: OutputFlag = None,
) -> None:
    """The quantum Fourier transform."""
    from qir.plugins.generators import qft

    _write(qft(qubits, measure=measure), output)


def reproduce(
    output: Annotated[
        str, Option("--output", "-o", metavar="FOLDER", help="Where the tables and the plots go.")
    ] = "paper-results",
    quick: Annotated[bool, Option("--quick", help="Use few instances, and take under a minute.")] = False,
    sizes: Annotated[
        str | None, Option(metavar="N,N,...", help="The qubits in the plots; by default 10,20,30,40,60,80,100.")
    ] = None,
    instances: Annotated[
        int | None, Option(metavar="N", help="Graphs of each size; by default 1000. Table II takes at most 150.")
    ] = None,
    default_instances: Annotated[
        int | None, Option(metavar="N", help="Graphs of each size for qir's own, slower search; by default 10.")
    ] = None,
    seed: Seed = 0,
    no_plots: Annotated[bool, Option("--no-plots", help="Write only the CSV files, which need no extra.")] = False,
    jobs: Annotated[
        int | None, Option("--jobs", "-j", metavar="N", help="Worker processes; by default, one for each core.")
    ] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")] = None,
) -> None:
    """Rerun the experiments of the paper by Guerreschi and Park.

    Shows its Table II beside ours, and writes table.csv, scaling.csv, gates.png and depth.png.

    \b
    Examples:
      qir reproduce --quick
      qir reproduce -o results/ --scheduler tcp://HOST:8786
    """
    from qir._executors import executor_for

    if sizes is not None and not re.fullmatch(r"[\s,]*(\d{1,9}([\s,]+|$))+", sizes):
        raise _values.refusal("--sizes", sizes, "10,20,40")
    with working() as progress, executor_for(jobs, scheduler) as executor:
        rows = qir.reproduce(
            output,
            quick=quick,
            sizes=None if sizes is None else map(int, re.findall(r"\d+", sizes)),
            instances=instances,
            default_instances=default_instances,
            seed=seed,
            plots=not no_plots,
            executor=executor,
            progress=progress,
        )
    show(_beside_the_paper([row for row in rows if row["experiment"] == "table"]))
    note(f"the tables{'' if no_plots else ' and the plots'} are in {output}")


def _beside_the_paper(rows: list[dict[str, Any]]) -> str:
    def spread(row: dict[str, Any], column: str) -> str:
        return "" if row[column] is None else f"{row[column]:.2f} ± {row[f'{column}_sd']:.2f}"

    cells = [
        [str(row["qubits"]), row["method"], spread(row, "swaps"), spread(row, "paper_swaps"), str(row["instances"])]
        for row in rows
    ]
    return table(["N", "method", "SWAPs", "in the paper", "graphs"], cells, {"N", "SWAPs", "in the paper", "graphs"})


def _qaoa(graph: Any, layers: int | None, gamma: str | None, beta: str | None, measure: bool) -> Circuit:
    from qir.plugins.generators import qaoa

    return qaoa(graph, layers, gamma=_angles("gamma", gamma), beta=_angles("beta", beta), measure=measure)


def _angles(name: str, text: str | None) -> float | list[float] | None:
    if text is None:
        return None
    try:
        (angles,) = _values.bindings([f"{name}={text}"]).values()
    except (BadParameter, ValueError):
        raise _values.refusal(f"--{name}", text, "0.4,pi/8") from None
    return angles


def _write(circuit: Circuit, output: str | None, *inputs: str) -> None:
    from qir._files import check_apart, write_whole

    if output is None or output == "-":
        show(_as_gates(circuit))
    else:
        check_apart([output], inputs)
        if os.path.splitext(output)[1].lower() not in ("", ".gates"):
            raise QirError(
                "circuits are generated in the gate language", Location(output), hint="end the name in .gates"
            )
        write_whole(output, _as_gates(circuit))


def _as_gates(circuit: Circuit) -> str:
    """Write a generated circuit, whose registers are q and c and whose parameters are elements of arrays."""
    from collections import Counter

    lines = [f"qubit q[{circuit.num_qubits}]", *([f"bit c[{circuit.num_bits}]"] if circuit.num_bits else [])]
    lines += [f"param {name}[{size}]" for name, size in Counter(p.split("[")[0] for p in circuit.parameters).items()]
    lines.append("")
    for op in circuit.operations:
        angles = f"({', '.join(map(_written, op.params))})" if op.params else ""
        result = f" -> c[{op.bits[0]}]" if op.bits else ""
        lines.append(f"{op.name}{angles} {', '.join(f'q[{q}]' for q in op.qubits)}{result}")
    return "\n".join(lines) + "\n"


def _written(angle: Angle) -> str:
    """Write a number, a symbol, or a product of those."""
    from qir._ir.angles import Formula, Symbol

    if isinstance(angle, Formula):
        return angle.function.join(map(_written, angle.operands))
    return angle.name if isinstance(angle, Symbol) else repr(angle)
