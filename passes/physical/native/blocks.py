"""Write the gates on one pair with the fewest two-qubit gates that its edge has."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from qir._algebra.kak import kak, nearest_unitary
from qir._algebra.linear import quarter_turns
from qir._algebra.local_cliffords import RZ
from qir._algebra.matrices import needs_cx
from qir._ir.angles import Angle, Symbolic
from qir._ir.circuit import Operation
from qir.passes.physical.native.recipes import kak_steps
from qir.passes.physical.native.steps import (
    FIXED,
    LOCAL,
    TURN,
    Edge,
    PairStep,
    PairSteps,
    Piece,
    compact,
    gate_count,
    matrix_of,
)
from qir.passes.physical.native.templates import MOST_GATES, as_written, template
from qir.passes.physical.native.turns import NOISE, is_tiny

# A longer block is not searched whole, so that the time stays linear.
MOST_STEPS = 96


class Native(NamedTuple):
    """A block in native gates: its pieces in order, how many two-qubit gates they hold, and the phase left over."""

    pieces: Sequence[Piece]
    gates: int
    phase: float = 0.0


def translated(block: Piece, edge: Edge, source: Operation) -> Native | None:
    """Return None if the edge has no gates that can make the block."""
    steps, turns = block
    free = 0
    if len(steps) <= MOST_STEPS:
        for index, (angle, _) in enumerate(turns):
            if isinstance(angle, Symbolic):
                free |= 1 << index
        found = template(tuple(steps), edge, free)
        best = found and Native([Piece(found.steps, turns)], found.gates)
        if found and (found.is_least or (free and found.gates <= MOST_GATES)):
            return best
    else:
        free, best = any(isinstance(angle, Symbolic) for angle, _ in turns), None
    other = _in_parts(block, edge, source) if free else _by_matrix(block, edge, best, source)
    return other if best is None or (other and other.gates < best.gates) else best


def with_own_angles(block: Piece, edge: Edge) -> Native | None:
    """As `translated`, but every turn keeps its angle, as a free one does."""
    spans = _short_spans(0, len(block.steps))
    parts = [_piece(block, *span) for span in spans]
    found = [template(tuple(steps), edge, (1 << len(turns)) - 1) for steps, turns in parts]
    pieces = [Piece(best.steps, part.turns) for best, part in zip(found, parts, strict=True) if best]
    return Native(pieces, sum([best.gates for best in found if best])) if all(found) else None


def _by_matrix(block: Piece, edge: Edge, known: Native | None, source: Operation) -> Native | None:
    angles = tuple([angle for angle, _ in block.turns])
    has_tiny = any(map(is_tiny, angles))
    gates = MOST_GATES + 1 if known is None else known.gates
    if has_tiny and gates <= MOST_GATES:
        return None
    decompose = _decomposed if len(block.steps) <= MOST_STEPS else _decomposed.__wrapped__
    found = decompose(tuple(block.steps), angles, edge, gates, 0.0 if has_tiny else NOISE)
    if found is None:
        return None
    steps, values, phase = found
    return Native([Piece(steps, [(angle, source) for angle in values])], gate_count(steps), phase)


@lru_cache(maxsize=1 << 12)
def _decomposed(
    shape: PairSteps, angles: tuple[Angle, ...], edge: Edge, to_beat: int, noise: float
) -> tuple[PairSteps, list[Angle], float] | None:
    """Return native steps, their angles and a phase by the KAK decomposition, unless that plainly gains nothing."""
    matrix = matrix_of(shape, angles)
    if to_beat <= MOST_GATES and not any(entangler.swaps for entangler, _ in edge):
        # A gate with an angle may do the work of two CX, and then only the need for three tells.
        is_like_cx = all(entangler.is_like_cz for entangler, _ in edge)
        if needs_cx(matrix, to_beat if is_like_cx else MOST_GATES):
            return None
    values: list[Angle] = []
    found = kak(nearest_unitary(matrix) if len(shape) > MOST_STEPS else matrix)
    (before, inner, after), phase = kak_steps(found, noise, values)
    core = template(_with_cliffords(inner, values), edge, 0)
    return None if core is None else (compact([*before, *core.steps, *after]), values, phase)


def _with_cliffords(steps: Iterable[PairStep], angles: Sequence[Angle]) -> PairSteps:
    """Replace each turn by a multiple of pi/2 with its Clifford."""
    counts = list(map(quarter_turns, angles))
    return compact(
        (LOCAL, side, RZ[count % 8]) if kind == TURN and (count := counts[value]) is not None else (kind, side, value)
        for kind, side, value in steps
    )


def _in_parts(block: Piece, edge: Edge, source: Operation) -> Native | None:
    """Cut a block that has free angles: round each long stretch that has none, or else into equal lengths."""
    parts = [translated(_piece(block, *span), edge, source) for span in _spans(block)]
    found = [part for part in parts if part is not None]
    if not found or len(found) < len(parts):
        return None
    pieces = [piece for part in found for piece in part.pieces]
    joined = Native(pieces, sum([part.gates for part in found]), sum([part.phase for part in found]))
    own = as_written(block.steps, edge)
    if own is not None and gate_count(own) <= joined.gates:
        return Native([Piece(own, block.turns)], gate_count(own))
    return joined


def _spans(block: Piece) -> list[tuple[int, int]]:
    """Return no spans for a block that is short enough and has no such stretch."""
    steps, turns = block
    free = [i for i, (kind, _, value) in enumerate(steps) if kind == TURN and isinstance(turns[value][0], Symbolic)]
    spans, done = [], 0
    for start, stop in zip([0, *[i + 1 for i in free]], [*free, len(steps)], strict=True):
        gates = [i for i in range(start, stop) if steps[i][0] == FIXED]
        # The gates next to a free turn are likely to be its own.
        start, stop = (gates[0] + 1 if start and gates else start), (gates[-1] if stop < len(steps) and gates else stop)
        if sum([start <= i < stop for i in gates]) > MOST_GATES:
            spans += [*_short_spans(done, start), (start, stop)]
            done = stop
    return [*spans, *_short_spans(done, len(steps))] if spans or len(steps) > MOST_STEPS else []


def _short_spans(start: int, stop: int) -> list[tuple[int, int]]:
    return [(i, min(i + MOST_STEPS, stop)) for i in range(start, stop, MOST_STEPS)]


def _piece(block: Piece, start: int, stop: int) -> Piece:
    steps, turns = list[PairStep](), []
    for kind, side, value in block.steps[start:stop]:
        if kind == TURN:
            turns.append(block.turns[value])
        steps.append((kind, side, len(turns) - 1 if kind == TURN else value))
    return Piece(steps, turns)
