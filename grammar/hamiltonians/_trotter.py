"""The rotations of a product formula."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate, compress
from typing import Any, NamedTuple

from qir._algebra.linear import linear_sum
from qir._ir.angles import Angle, Symbolic, apply
from qir._ir.circuit import BARRIER, GPHASE, Operation
from qir._ir.errors import QirError
from qir._ir.library import pauli_rotation
from qir.grammar.circuits._limits import MOST_OPERATIONS, too_many_operations
from qir.grammar.hamiltonians._terms import Term

HIGHEST_ORDER = 20  # One step of the next would pass the limit on operations with a single term.

FREE, FIXED, LAYERS = "free", "fixed", "layers"


class ProductFormula(NamedTuple):
    """A step runs each of the `groups` of terms as a whole. Their `arrangement` is FREE if the compiler chooses their
    order, FIXED if it does not, and LAYERS if barriers also hold them apart; the first group then needs no barrier.
    """

    groups: Sequence[Sequence[Term]]
    arrangement: str
    time: Angle
    steps: int
    order: int


def sub_steps(order: int) -> list[float]:
    """Return the shares of a step's time that Suzuki's formula gives to each of its steps of the second order."""
    shares = [1.0]
    for reached in range(4, order + 1, 2):
        outer = 1 / (4 - 4 ** (1 / (reached - 1)))
        shares = [factor * share for factor in (outer, outer, 1 - 4 * outer, outer, outer) for share in shares]
    return shares


def operations_of(formula: ProductFormula, constant: Term | None, width: int) -> list[Operation]:
    """Return exp(-i H time). A step of the second order goes through the groups, then back."""
    terms = [term for group in formula.groups for term in group]
    timed = [term for term in (*terms, constant) if term and callable(term.coefficient)]
    if timed and isinstance(formula.time, Symbolic):
        message = f"the coefficient of {timed[0].label} is a function of time, so the time must be a number"
        raise QirError(message, timed[0].location)
    if formula.time == 0:
        return []
    _check_size(formula, terms, bool(timed))
    operations = []
    if constant:
        moments = _moments(formula) if callable(constant.coefficient) else []
        means = [_coefficient(constant, at) * (share / formula.steps) for step in moments for share, at in step]
        mean = constant._replace(coefficient=linear_sum(means)) if means else constant
        operations.append(Operation(GPHASE, (), (_angle(mean, -1.0, formula.time, 0.0),), (), constant.location))
    if terms:
        rotations = _rotations(formula)
        operations += _with_barriers(rotations, width) if formula.arrangement == LAYERS else rotations
    return operations


def _check_size(formula: ProductFormula, terms: list[Term], is_timed: bool) -> None:
    """Count as the readers of circuits do: a wide rotation stands for all the gates of its ladder."""
    sizes = (1 if len(term.qubits) <= 2 else 4 * len(term.qubits) - 2 * term.letters.count("z") for term in terms)
    sweeps = formula.steps * (1 if formula.order == 1 else 2 * 5 ** (formula.order // 2 - 1))
    if max(sum(sizes), is_timed) * sweeps > MOST_OPERATIONS:
        error = too_many_operations("the evolution")
        error.hint = "take fewer steps or a lower order; a term on n > 2 qubits counts as its 2n to 4n gates"
        raise error


def _moments(formula: ProductFormula) -> Iterator[list[tuple[float, float]]]:
    """Yield, for each step, each sub-step's share and the time at its middle, where functions of time are read."""
    shares = sub_steps(formula.order)
    middles = [end - share / 2 for share, end in zip(shares, accumulate(shares), strict=True)]
    length = 0.0 if isinstance(formula.time, Symbolic) else formula.time / formula.steps
    for step in range(formula.steps):
        yield [(share, (step + middle) * length) for share, middle in zip(shares, middles, strict=True)]


def _rotations(formula: ProductFormula) -> Iterator[Operation]:
    members = [
        (serial, pauli_rotation(term.letters), term) for serial, group in enumerate(formula.groups) for term in group
    ]
    is_timed = any(callable(term.coefficient) for _, _, term in members)
    sweeps = min(formula.order, 2)
    whole = 2 / (formula.steps * sweeps)  # A rotation by t is exp(-i t/2 P).
    rows: list[list[Any]] = []
    for step, moments in enumerate(_moments(formula)):
        if is_timed or not rows:
            rows = [
                [
                    (serial, gate, term, (_angle(term, whole * share, formula.time, at),))
                    for serial, gate, term in members
                ]
                for share, at in moments
            ]
        if is_timed:  # The sub-steps must have the same terms, so one goes only if it is 0 in all of them.
            is_needed = [any(angle != (0,) for *_, angle in column) for column in zip(*rows, strict=True)]
            rows = [list(compress(row, is_needed)) for row in rows]
        for row in rows:
            for region, sweep in ((step, row), (~step, row[::-1]))[:sweeps]:
                for serial, gate, term, angle in sweep:
                    tag = None if formula.arrangement == FIXED else (region, serial)
                    yield Operation(gate, term.qubits, angle, (), term.location, None, tag)


def _with_barriers(rotations: Iterator[Operation], width: int) -> Iterator[Operation]:
    """Where a layer follows itself, as in the middle of a second-order step, the two may merge."""
    barrier, current = Operation(BARRIER, tuple(range(width))), 0
    for op in rotations:
        layer = op.term[1] if op.term else 0
        if layer and current not in (0, layer):
            yield barrier
        current = layer or current
        yield Operation(op.gate, op.qubits, op.params, (), op.location)


def _coefficient(term: Term, at: float) -> Angle:
    try:
        return term.coefficient(at) if callable(term.coefficient) else term.coefficient
    except QirError as error:
        raise QirError(f"for {term.label}, {error.message}", term.location, hint=error.hint) from error.__cause__


def _angle(term: Term, share: float, time: Angle, at: float) -> Angle:
    coefficient = _coefficient(term, at)
    try:
        return apply("*", apply("*", share, coefficient), time)
    except QirError:
        raise QirError(f"the angle of {term.label} is too large to hold", term.location) from None
