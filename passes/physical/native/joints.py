"""Lay translated blocks end to end, as native two-qubit gates and other operations with a run before each qubit."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from qir._algebra.linear import quarter_turns
from qir._algebra.local_cliffords import INVERSE, PHASES, QUARTER, RZ, THEN, Z_SIGN, product
from qir._ir.angles import Angle, Symbolic, total
from qir._ir.circuit import Gate, Operation
from qir._ir.quick import operation
from qir.passes.physical.native.gathering import Block
from qir.passes.physical.native.runs import Run
from qir.passes.physical.native.steps import FIXED, FLIP, LOCAL, TURN, Entangler, Twist
from qir.passes.physical.native.turns import negated

Joint = tuple[Operation, Entangler | None, Sequence[Run]]

# Stands after a qubit's last run, and is not written.
END = Gate("end", 1, kind="barrier")

_TIMES_I = PHASES // 4


class Joints:
    """`joints` are in an order that can be run."""

    def __init__(self, phases: list[Angle]) -> None:
        self._phases = phases
        self._latest: dict[int, Operation] = {}
        self.joints: list[Joint] = []
        self._runs: dict[int, Run] = {}

    def take(self, blocks: Iterable[Block]) -> None:
        add, continued = self.joints.append, self._continued
        for block in blocks:
            if block.native is None:
                add((block.sources[0], None, list(map(continued, block.qubits, block.before))))
                continue
            (a, b), (pieces, _, phase) = block.qubits, block.native
            runs = [continued(a, block.before[0]), continued(b, block.before[1])]
            if phase:
                self._phases.append(phase)
            sources, last, gates = block.sources, len(block.sources) - 1, 0
            pairs = block.qubits, (b, a)
            for steps, turns in pieces:
                for kind, side, what in steps:
                    if kind == LOCAL:
                        run = runs[side]
                        run.tail = THEN[run.tail][what]
                    elif kind == TURN:
                        runs[side].turn(*turns[what])
                    elif kind == FIXED:
                        op, gates = sources[gates if gates < last else last], gates + 1
                        if op.gate is not what.gate or op.qubits != pairs[side] or op.term or op.params:
                            op = operation(what.gate, pairs[side], what.params, (), op.location, None, None, op.origin)
                        add((op, what, runs[::-1] if side else runs))
                        runs = [Run(), Run()]
                    else:
                        ordered = runs[::-1] if side else runs
                        ordered = self._twisted(what, turns, pairs[side], ordered, sources[0])
                        runs = ordered[::-1] if side else ordered
            self._runs[a], self._runs[b] = runs
            self._latest[a] = self._latest[b] = sources[last]

    def end(self, last_runs: Mapping[int, Run]) -> None:
        """Close every qubit. Measurements and barriers that were last stay last."""
        joints = self.joints
        closing = len(joints)
        while closing and not joints[closing - 1][0].gate.is_unitary:
            closing -= 1
        final, joints[closing:] = joints[closing:], []
        ending: dict[int, tuple[Operation, Run]] = {}
        for position, (op, _, runs) in enumerate(final):
            final[position] = op, None, [run if q in ending else Run() for q, run in zip(op.qubits, runs, strict=True)]
            ending.update((q, (op, run)) for q, run in zip(op.qubits, runs, strict=True) if q not in ending)
        joints += [_ended(q, run, op) for q, (op, run) in ending.items()]
        for q in sorted({*self._runs, *last_runs}):
            run = self._continued(q, last_runs.get(q) or Run())
            (final if q in ending else joints).append(_ended(q, run, self._latest.get(q)))
        joints += final

    def _continued(self, qubit: int, later: Run) -> Run:
        """Take a qubit's last run, with a later one added."""
        run = self._runs.pop(qubit, None)
        if run is None:
            return later
        if run.turns:
            run.extend(later)
            return run
        if run.tail:
            later.start_with(run.tail)
        return later

    def _twisted(
        self,
        twist: Twist,
        turns: Sequence[tuple[Angle, Operation]],
        pair: tuple[int, ...],
        runs: list[Run],
        source: Operation,
    ) -> list[Run]:
        """Add an rzz, with a known angle brought to between 0 and pi/2. Return the runs that follow it."""
        terms = [negated(turns[index][0]) if is_negative else turns[index][0] for index, is_negative in twist.terms]
        angle, count = total(terms), twist.quarters
        source = turns[twist.terms[0][0]][1] if terms else source
        flips = [0, 0]
        if isinstance(angle, Symbolic):
            angle = angle + count * QUARTER if count else angle
        else:
            if (whole := quarter_turns(angle)) is not None:
                angle, count = 0.0, count + whole
            half_turns = -round((-count - angle / QUARTER) / 2) if angle else (count // 2)
            angle += (count - 2 * half_turns) * QUARTER
            # rzz(pi) is rz(pi) on both qubits, times i.
            runs[0].tail = product(runs[0].tail, RZ[2 * half_turns % 8], _TIMES_I * half_turns % PHASES)
            runs[1].tail = product(runs[1].tail, RZ[2 * half_turns % 8])
            if not angle:
                return runs
            if angle < 0:
                flips[Z_SIGN[runs[1].tail] < Z_SIGN[runs[0].tail]] = FLIP
            angle = min(abs(angle), QUARTER)
        entangler = twist.entangler
        for run, flip, before in zip(runs, flips, entangler.before, strict=True):
            run.tail = product(run.tail, flip, INVERSE[before])
        op = operation(entangler.gate, pair, (*entangler.params, angle), (), source.location, None, None, source.origin)
        self.joints.append((op, entangler, runs))
        return [Run(product(INVERSE[after], flip)) for after, flip in zip(entangler.after, flips, strict=True)]


def _ended(qubit: int, run: Run, near: Operation | None) -> Joint:
    source = run.source or near or Operation(END, ())
    return Operation(END, (qubit,), location=source.location, origin=source.origin), None, [run]
