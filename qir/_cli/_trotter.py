"""The flags that say how a Hamiltonian's file becomes a circuit."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

from typer import BadParameter, Option
from typer.core import TyperCommand

import qir
from qir._cli import _values
from qir._cli._flags import with_flags
from qir._ir.errors import Location, QirError

if TYPE_CHECKING:
    from qir._source import Source

_TIME_HELP = "For a Hamiltonian: the time to evolve for, such as 0.5 or pi/4, or a free parameter's name. [default: 1]"
_LONG_NAME = "--evolution-time"
_STARTS_AS_A_TIME = re.compile(r"-?(\.?[0-9]|pi\b)")
_ORDER_HELP = "For a Hamiltonian: the steps' order, 1 or an even number. [default: 1]"
_GROUPED_HELP = "For a Hamiltonian: run terms in groups that keep the number of particles. [default: for fermions]"
_START_HELP = "For a Hamiltonian: hartree-fock, bits with qubit 0 last, or the qubits that are 1, as in 0,1,6."
_QUBITS = re.compile(r"(?: *[0-9]{1,9} *,)+(?: *[0-9]{1,9} *)?")

Steps = Annotated[int | None, Option(metavar="N", help="For a Hamiltonian: the number of Trotter steps. [default: 1]")]
Order = Annotated[int | None, Option(metavar="N", help=_ORDER_HELP)]
KeepOrder = Annotated[bool, Option("--keep-order", help="For a Hamiltonian: run the terms in the order written.")]
Grouped = Annotated[bool | None, Option("--grouped/--no-grouped", help=_GROUPED_HELP, show_default=False)]
Layered = Annotated[bool, Option("--layered", help="For a Hamiltonian: run the terms in a few layers that repeat.")]
Start = Annotated[str | None, Option(metavar="STATE", help=_START_HELP)]
Measure = Annotated[bool, Option("--measure", help="For a Hamiltonian: measure every qubit at the end.")]
KeepModes = Annotated[bool, Option("--keep-modes", help="For fermions: put mode m on qubit m, not the up spins first.")]


def _flags(*names_of_time: str) -> Callable[..., dict[str, Any]]:
    def evolution(
        duration: str | None = None,
        steps: Steps = None,
        order: Order = None,
        keep_order: KeepOrder = False,
        grouped: Grouped = None,
        layered: Layered = False,
        start: Start = None,
        measure: Measure = False,
        keep_modes: KeepModes = False,
    ) -> dict[str, Any]:
        """Return the arguments of `qir.evolution` that were given."""
        given = {"time": _time(duration), "steps": steps, "order": order, "grouped": grouped, "start": _start(start)}
        switches = {"keep_order": keep_order, "layered": layered, "measure": measure, "keep_modes": keep_modes}
        given |= {name: True for name, is_on in switches.items() if is_on}
        return {name: value for name, value in given.items() if value is not None}

    evolution.__annotations__["duration"] = Annotated[str | None, Option(*names_of_time, metavar="T", help=_TIME_HELP)]
    return evolution


with_evolution = with_flags("evolution", _flags("--time", _LONG_NAME))
with_evolution_beside_time = with_flags("evolution", _flags(_LONG_NAME))


class TimeInTwoSenses(TyperCommand):
    """`compare --time` adds a column of seconds. With a value it is the evolution's time, as in other commands."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        for i, (word, following) in enumerate(zip(args, [*args[1:], ""], strict=False)):
            if word.startswith("--time=") or (word == "--time" and _is_a_time(following)):
                args[i] = word.replace("--time", _LONG_NAME, 1)
        return super().parse_args(ctx, args)


def _is_a_time(word: str) -> bool:
    try:
        return bool(_STARTS_AS_A_TIME.match(word)) and not os.path.exists(word) and _time(word) is not None
    except BadParameter:
        return False


def _time(text: str | None) -> float | str | None:
    if text is None or (text.isidentifier() and text not in ("pi", "π", "inf", "nan")):
        return text
    return _values.angle(text, _values.refusal("--time", text, "0.5, --time pi/4 or --time t"))


def _start(text: str | None) -> str | list[int] | None:
    return [int(q) for q in re.findall("[0-9]+", text)] if text and _QUBITS.fullmatch(text) else text


def circuit_of(source: Source, evolution: dict[str, Any]) -> qir.Circuit:
    """Read a command's one input. Flags for a Hamiltonian must not be lost on a circuit."""
    from qir._source import evolution_of
    from qir.grammar.hamiltonians._read import is_circuit, is_hamiltonian

    if evolution and is_circuit(source.text):
        flag = "--" + next(iter(evolution)).replace("_", "-")
        hint = "--no-commute keeps a circuit's gates in order" if flag == "--keep-order" else ""
        raise QirError(f"{flag} applies to a Hamiltonian, but this is a circuit", Location(source.name), hint=hint)
    if evolution or is_hamiltonian(source.text):
        return evolution_of(source, evolution)
    return qir.loads(source.text, name=source.name, u_phase=source.u_phase)
