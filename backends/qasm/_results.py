"""Write a schedule's results as Amazon Braket's pragmas, on the physical qubits where the logical ones end."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

from qir._ir.circuit import Operation, flattened
from qir._ir.errors import QirError
from qir._ir.experiment import OBSERVABLES
from qir._ir.results import OBSERVED, Factor, Result, factor_width
from qir._ir.schedule import Schedule
from qir.backends._formulas import exact
from qir.backends._labels import result_texts

_OF_THE_WHOLE_STATE = ("amplitude", "state_vector")


def result_lines(schedule: Schedule, qubits: Sequence[str], identity: str) -> list[str]:
    """Return the last lines of a program that has these names for its qubits and for the identity gate.

    To Braket the whole state is that of the qubits in use, in ascending order. The identity puts an idle one in use.
    """
    if not schedule.results or schedule.keep == OBSERVABLES:
        return [f"// {text}" for text in result_texts(schedule)]
    operations = list(flattened(timed.operation for timed in schedule.operations))
    asked = {schedule.final_layout[q] for result in schedule.results for q in result.qubits}
    in_use = sorted(asked.union(q for op in operations for q in op.qubits))
    busy = {q for op in operations if not op.gate.is_passive and not op.control for q in op.qubits}
    needs_all = any(result.kind in _OF_THE_WHOLE_STATE for result in schedule.results)
    lines = [f"{identity} {qubits[q]};" for q in in_use if needs_all and q not in busy]
    for result in schedule.results:
        ends = [schedule.final_layout[q] for q in result.qubits]
        lines.append(f"#pragma braket result {result.kind} {_request(result, ends, in_use, qubits)}".rstrip())
    return lines


def asked_results(schedule: Schedule) -> tuple[Result, ...]:
    """Return the results that a program asks for. Where only observables are kept, the source's own do not hold."""
    return () if schedule.keep == OBSERVABLES else schedule.results


def sample_lines(schedule: Schedule, measurements: Sequence[Operation], qubits: Sequence[str]) -> list[str]:
    """Return measurements as samples of Z, since Braket takes no `measure` beside a result pragma."""
    measured = {op.qubits[0]: op for op in measurements}
    for result in schedule.results:
        ends = iter([schedule.final_layout[q] for q in result.qubits])
        turned = [
            q for factor in result.observable for q in islice(ends, factor_width(factor)) if factor not in ("z", "i")
        ]
        clashes = [q for q in turned if q in measured] if result.kind in ("probability", *OBSERVED) else list(measured)
        if clashes:
            message = f"Braket cannot give both this measurement and the {result.kind} that the circuit asks for"
            raise QirError(message, measured[clashes[0]].location, hint="leave one of them out")
    return [f"#pragma braket result sample z({qubits[q]})" for q in measured]


def observable_lines(schedule: Schedule, qubits: Sequence[str], is_measured: bool) -> list[str]:
    """Return a pragma for each Pauli in the observables, or a comment that says why there are none."""
    paulis = dict.fromkeys(
        tuple(sorted(zip(term.qubits, term.letters.lower(), strict=True)))
        for terms in schedule.observables
        for term in terms
        if term.qubits
    )
    factors = {factor for pauli in paulis for factor in pauli}
    if paulis and (is_measured or asked_results(schedule)):
        return ["// The observables cannot be result pragmas, as the circuit has measurements or results of its own."]
    if len(dict(factors)) < len(factors):
        return ["// The observables cannot be result pragmas, as a device measures each qubit in one basis only."]
    products = (" @ ".join([f"{letter}({qubits[q]})" for q, letter in pauli]) for pauli in paulis)
    return [f"#pragma braket result expectation {product}" for product in products]


def _request(result: Result, ends: list[int], in_use: list[int], qubits: Sequence[str]) -> str:
    if result.kind == "state_vector":
        if ends != in_use:
            hint = "ask for density_matrix or amplitude, or give an ascending initial layout and restore it"
            raise QirError(f"state_vector cannot name its qubits, and they end on {ends} of {in_use}", hint=hint)
        return ""
    if result.kind == "amplitude":
        states = (dict(zip(ends, state, strict=True)) for state in result.states)
        return ", ".join(['"' + "".join([state.get(q, "0") for q in in_use]) + '"' for state in states])
    names = iter([qubits[q] for q in ends])
    return " @ ".join([_factor(factor, names) for factor in result.observable]) or ", ".join(names)


def _factor(factor: Factor, names: Iterator[str]) -> str:
    operands = ", ".join(islice(names, factor_width(factor)))
    if isinstance(factor, str):
        return f"{factor}({operands})"
    rows = (", ".join([f"{exact(z.real)} {'+-'[z.imag < 0]} {exact(abs(z.imag))}im" for z in row]) for row in factor)
    return f"hermitian([[{'], ['.join(rows)}]]) {operands}"
