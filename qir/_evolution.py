"""Turn a Hamiltonian into the circuit of its time evolution."""

from __future__ import annotations

import numbers
import re
import reprlib
import sys
from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from qir._collector import collector_paused
from qir._hamiltonian import free_angle, is_whole
from qir._hamiltonian import hamiltonian as read
from qir._ir.angles import Angle
from qir._ir.circuit import MEASURE, Circuit, Operation, Register
from qir._ir.errors import Location, QirError, unknown
from qir._ir.flags import flag
from qir._ir.library import BY_NAME
from qir._ir.well_formed import vouched
from qir.grammar.circuits._limits import MOST_OPERATIONS
from qir.grammar.hamiltonians._groups import groups, in_good_order, may_change_particles
from qir.grammar.hamiltonians._layers import layers
from qir.grammar.hamiltonians._sum import merged_parameters, warn
from qir.grammar.hamiltonians._terms import Hamiltonian, Term
from qir.grammar.hamiltonians._trotter import FIXED, FREE, HIGHEST_ORDER, LAYERS, ProductFormula, operations_of

HARTREE_FOCK = "hartree-fock"
_LEAKS = (
    "this Hamiltonian keeps the number of qubits that are 1, as of particles, but {order} may not; "
    "give grouped=True (--grouped) to keep it, or grouped=False (--no-grouped) if it does not matter"
)


def evolution(
    hamiltonian: Any,
    time: Any = 1.0,
    steps: int = 1,
    order: int = 1,
    keep_order: bool = False,
    *,
    grouped: bool | None = None,
    layered: bool = False,
    start: str | Iterable[int] | None = None,
    measure: bool = False,
) -> Circuit:
    """Return a circuit for exp(-i H time): `steps` Trotter steps, of the `order` 1 or any even one.

    The Hamiltonian is anything that `qir.hamiltonian` reads. In a label such as "ZIX" the last letter is on qubit 0,
    as in Qiskit. Repeated terms add up, and the identity is a global phase. `time` is a number, the name of a free
    parameter, or a Qiskit parameter expression. The compiler chooses the order of the terms within a step, unless
    `keep_order` is set, or `layered` puts them in a few layers that repeat. With `grouped`, which is the default for
    fermions, the terms that flip the same qubits run together, and that keeps the number of particles.

    `start` is "hartree-fock", bits whose last is qubit 0, or a list of the qubits that are 1. With `measure`, each
    qubit ends in the bit of its own number.

    >>> import qir
    >>> circuit = qir.evolution("0.5 [X0 Z1 X2] + 0.25 [Z1]", time=2.0)
    >>> [(op.name, op.qubits, op.params) for op in circuit.operations]
    [('rxzx', (0, 1, 2), (2.0,)), ('rz', (1,), (1.0,))]
    """
    return Trotter(time, steps, order, keep_order, grouped, layered, start, measure).circuit(read(hamiltonian))


def _start(start: Any) -> str | tuple[int, ...] | None:
    if isinstance(start, str) and re.fullmatch("hartree[-_ ]?fock", start, re.IGNORECASE):
        return HARTREE_FOCK
    if start is None or (isinstance(start, str) and re.fullmatch("[01]+", start)):
        return start
    is_list = isinstance(start, Iterable) and not isinstance(start, str | bytes | Mapping)
    ones: list[Any] = list(start) if is_list and getattr(start, "shape", None) != () else [None]
    if not all(is_whole(q) and q >= 0 for q in ones) or len(set(ones)) < len(ones):
        choices = f'"{HARTREE_FOCK}", bits such as "0011", or a list of the qubits that are 1, each once'
        raise QirError(f"start must be {choices}, not {reprlib.repr(start)}")
    return tuple(sorted(map(int, ones)))


@attrs.frozen
class Trotter:
    """The arguments of `evolution`, checked."""

    time: Any = 1.0
    steps: int = 1
    order: int = 1
    keep_order: bool = False
    grouped: bool | None = None
    layered: bool = False
    start: str | tuple[int, ...] | None = attrs.field(default=None, converter=_start)
    measure: bool = False

    def __attrs_post_init__(self) -> None:
        _time(self.time)
        if not is_whole(self.steps) or not 1 <= self.steps <= MOST_OPERATIONS:
            raise QirError(f"steps must be a whole number from 1 to {MOST_OPERATIONS:,}, not {self.steps!r}")
        if not is_whole(self.order) or self.order not in (1, *range(2, HIGHEST_ORDER + 1, 2)):
            raise QirError(f"order must be 1, or an even number from 2 to {HIGHEST_ORDER}, not {self.order!r}")
        for name in ("keep_order", "grouped", "layered", "measure"):
            flag(name, getattr(self, name))
        if self.keep_order and self.layered:
            raise QirError("layered=True chooses an order of its own, so it cannot go with keep_order=True")

    def circuit(self, hamiltonian: Hamiltonian) -> Circuit:
        time, parameters = _time(self.time)
        if hamiltonian.parameters:
            parameters = merged_parameters([*hamiltonian.parameters, *parameters])
        width = hamiltonian.num_qubits
        constant = next((term for term in hamiltonian.terms if not term.qubits), None)
        operations = [Operation(BY_NAME.x, (q,)) for q in self._ones(hamiltonian)]
        with collector_paused():
            formula = ProductFormula(*self._arranged(hamiltonian), time, int(self.steps), int(self.order))
            operations += operations_of(formula, constant, width)
        operations += [Operation(MEASURE, (q,), (), (q,)) for q in range(width) if self.measure]
        qubits = (Register(_unused("q", "qubits", parameters), width),)
        bits = (Register(_unused("c", "bits", parameters), width),) if self.measure else ()
        text = hamiltonian._text or _listing(hamiltonian)
        return vouched(Circuit(qubits, tuple(operations), bits, parameters, name=hamiltonian.name, text=text))

    def _arranged(self, hamiltonian: Hamiltonian) -> tuple[list[list[Term]], str]:
        terms = [term for term in hamiltonian.terms if term.qubits]
        if hamiltonian.is_fermionic if self.grouped is None else self.grouped:
            found = groups(terms)
            if self.layered:  # Each diagonal term keeps the particles alone, and may join its own pair's block.
                return layers([[term] for term in found.pop(((), 0), [])] + list(found.values())), LAYERS
            return (list(found.values()), FIXED) if self.keep_order else (in_good_order(found), FREE)
        if self.keep_order and hamiltonian._as_written:
            terms = [term for term in hamiltonian._as_written if term.qubits]
        alone = [[term] for term in terms]
        if self.layered:
            alone = layers(alone)
            terms = [term for layer in alone for term in layer]
        is_fixed = bool(self.keep_order or self.layered)
        if self.grouped is None and self.time != 0 and may_change_particles(terms, is_fixed):
            warn(Location(hamiltonian.name), _LEAKS.format(order="this order" if is_fixed else "a free order"))
        return alone, LAYERS if self.layered else FIXED if self.keep_order else FREE

    def _ones(self, hamiltonian: Hamiltonian) -> Iterable[int]:
        start, width, place = self.start, hamiltonian.num_qubits, Location(hamiltonian.name)
        if start == HARTREE_FOCK:
            if hamiltonian.hartree_fock is None:
                other = ", or read it with qir.hamiltonian(..., electrons=N)" * hamiltonian.is_fermionic
                message = "this Hamiltonian does not say how many electrons it has, so it has no Hartree-Fock state"
                raise QirError(message, place, hint=f"give the start as bits, with qubit 0 last{other}")
            return hamiltonian.hartree_fock
        if isinstance(start, str):
            if len(start) != width:
                raise QirError(f"the start has {len(start)} bits, but the Hamiltonian has {width} qubits", place)
            return [q for q, bit in enumerate(reversed(start)) if bit == "1"]
        if start and start[-1] >= width:
            raise QirError(f"the start names qubit {start[-1]}, but the Hamiltonian's last is {width - 1}", place)
        return start or ()


def checked_arguments(arguments: Mapping[str, Any] | None) -> dict[str, Any]:
    """Check arguments of `evolution`, and `keep_modes` of `hamiltonian`, that will serve for many Hamiltonians."""
    if arguments is not None and not isinstance(arguments, Mapping):
        raise QirError(f'evolution must be a mapping such as {{"time": 0.5, "steps": 4}}, not {arguments!r}')
    given = dict(arguments or {})
    keep_modes = flag("keep_modes", given.pop("keep_modes", False))
    for name in given:
        if name not in attrs.fields_dict(Trotter):
            raise unknown("argument of evolution", name, [*attrs.fields_dict(Trotter), "keep_modes"])
    return {**attrs.asdict(Trotter(**given), recurse=False), "keep_modes": keep_modes}


def _time(time: Any) -> tuple[Angle, tuple[str, ...]]:
    """Return the time as an angle, and the names of its free parameters."""
    if free := free_angle(time):
        return free
    is_real: bool = isinstance(time, numbers.Real) and not isinstance(time, bool)
    if not (is_real and abs(time) <= sys.float_info.max):
        raise QirError(f"time must be a finite real number, or the name of a free parameter, not {time!r}")
    return float(time), ()


def _unused(short: str, long: str, parameters: tuple[str, ...]) -> str:
    taken = {name.partition("[")[0] for name in parameters}
    return next(name for name in (short, *(long + "_" * n for n in range(len(taken) + 1))) if name not in taken)


def _listing(hamiltonian: Hamiltonian) -> str:
    """Terms that came from no text are numbered like lines, so write each on its line."""
    lines: dict[int, list[str]] = {}
    for term in hamiltonian.terms:
        coefficient = term.coefficient if isinstance(term.coefficient, float) else "(…)"
        lines.setdefault(term.location.line, []).append(f"{coefficient} {term.label}")
    return "\n".join([" + ".join(lines.get(number, ())) for number in range(1, 1 + max(lines, default=0))])
