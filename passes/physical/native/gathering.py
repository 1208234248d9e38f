"""Collect a circuit's gates into runs on one qubit and blocks on one pair."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from qir._algebra.linear import quarter_turns
from qir._algebra.local_cliffords import RZ, THEN
from qir._ir.angles import Angle
from qir._ir.circuit import Operation
from qir.passes.physical.native.blocks import MOST_STEPS, Native, translated, with_own_angles
from qir.passes.physical.native.entanglers import PairGates
from qir.passes.physical.native.native_gates import NativeGates
from qir.passes.physical.native.recipes import CLIFFORD_GATES, Recipe, recipe_of, standard_recipe, value
from qir.passes.physical.native.roots import IN_CZ, in_roots
from qir.passes.physical.native.runs import Run
from qir.passes.physical.native.steps import LOCAL, TURN, PairStep, Piece
from qir.passes.physical.native.turns import tamed


class Block:
    """The gates on a pair, or one operation that stays as it is and so has no `piece`.

    `before` holds the run on each qubit up to the block, and `below` the block before that run. `sources` are its
    two-qubit gates. `native` is None until it is translated.
    """

    __slots__ = ("before", "below", "native", "piece", "qubits", "sources")

    def __init__(self, op: Operation, before: Sequence[Run], below: Sequence[Block | None] = ()) -> None:
        self.qubits, self.sources, self.before, self.below = op.qubits, [op], before, below
        self.piece: tuple[list[PairStep], list[tuple[Angle, Operation]]] | None = ([], []) if below else None
        self.native: Native | None = None


class Gathering:
    """`runs` follow the last block on each qubit."""

    def __init__(self, gates: NativeGates, phases: list[Angle]) -> None:
        self._gates, self._phases = gates, phases
        self._latest: dict[int, Block | None] = {}
        self._blocks: dict[Block, None] = {}
        self._alone: dict[tuple[str, PairGates], Native] = {}  # For a block of one gate with no angle.
        self.runs: defaultdict[int, Run] = defaultdict(Run)

    def take(self, operations: Iterable[Operation]) -> None:
        runs, may_stay = self.runs, self._gates.may_stay
        for op in operations:
            gate = op.gate
            if (not gate.is_standard or gate.name in may_stay) and self._took_whole(op):
                continue
            if gate.name in CLIFFORD_GATES and gate.is_standard:
                run = runs[op.qubits[0]]
                run.tail, run.source = THEN[run.tail][CLIFFORD_GATES[gate.name]], op
                continue
            recipe = standard_recipe(gate.name) if gate.is_standard else recipe_of(op)
            if recipe is None:
                raise self._gates.lacks_gate(op)
            params = op.params and tuple(map(tamed, op.params))
            if recipe.phase:
                self._phases.append(value(recipe.phase, params))
            if len(op.qubits) == 1:
                runs[op.qubits[0]].take(op, recipe, params)
            else:
                self._on_pair(op, recipe, params)
        for q in list(self._latest):
            self._close(q)

    def drained(self) -> Iterator[Block]:
        """Yield the blocks in an order that can be run, and let go of each, since a large circuit has many."""
        waiting, self._blocks, self._latest = list(reversed(self._blocks)), {}, {}
        while waiting:
            waiting[-1].below = ()
            yield waiting.pop()

    def _took_whole(self, op: Operation) -> bool:
        whole = self._gates.as_it_stands(op)
        for kept in whole:
            for q in kept.qubits:
                self._close(q)
            block = Block(kept, list(map(self._taken, kept.qubits)))
            self._blocks[block] = None
            self._latest.update(dict.fromkeys(kept.qubits))
        return bool(whole)

    def _on_pair(self, op: Operation, recipe: Recipe, params: Sequence[Angle]) -> None:
        block = self._block_for(op)
        assert block.piece
        steps, turns = block.piece
        ordered = recipe.steps[op.qubits[0] != block.qubits[0]]
        if not recipe.angles:
            steps += ordered
            return
        for step in ordered:
            if step[0] != TURN:
                steps.append(step)
                continue
            angle = value(recipe.angles[step[2]], params)
            if (count := quarter_turns(angle)) is None:
                steps.append((TURN, step[1], len(turns)))
                turns.append((angle, op))
            else:
                steps.append((LOCAL, step[1], RZ[count % 8]))

    def _block_for(self, op: Operation) -> Block:
        """Return the open block on the gate's pair, with the runs since taken in, or else a new one."""
        (a, b), latest, runs = op.qubits, self._latest, self.runs
        block, other = latest.get(a), latest.get(b)
        if block is not other and ((block and not block.native) or (other and not other.native)):
            self._close(a)
            self._close(b)
            block, other = latest.get(a), latest.get(b)
        if block is None or block is not other or not block.piece or (block.native and _is_long(block)):
            first, second = runs.pop(a, None), runs.pop(b, None)
            block = Block(op, (first or Run(), second or Run()), (block, other))
            if op.gate.is_standard and not op.params:
                block.native = self._alone.get((op.gate.name, self._gates.pairs[op.qubits]))
            self._blocks[block] = None
            latest[a] = latest[b] = block
            return block
        block.native = None
        block.sources.append(op)
        steps, turns = block.piece
        for side, q in enumerate(block.qubits):
            if run := runs.pop(q, None):
                for clifford, angle, source in run.turns:
                    if clifford:
                        steps.append((LOCAL, side, clifford))
                    steps.append((TURN, side, len(turns)))
                    turns.append((angle, source))
                if run.tail:
                    steps.append((LOCAL, side, run.tail))
        return block

    def _taken(self, qubit: int) -> Run:
        run = self.runs.pop(qubit, None)
        return run or Run()

    def _close(self, qubit: int) -> None:
        """Translate the open block on a qubit. One that needs no two-qubit gate goes, so those round it can meet."""
        block = self._latest.get(qubit)
        if block is None or block.native or not block.piece:
            return
        first = block.sources[0]
        block.native = self._translated(Piece(*block.piece), block.qubits, first)
        if block.native is None:
            raise self._gates.lacks_entangler(first)
        if block.native.gates:
            if len(block.sources) == 1 and first.gate.is_standard and not first.params:
                self._remember(first, block.native)
            return
        del self._blocks[block]
        self._phases.append(block.native.phase)
        for steps, turns in block.native.pieces:
            for kind, side, what in steps:
                run = block.before[side]
                if kind == LOCAL:
                    run.tail = THEN[run.tail][what]
                else:
                    run.turn(*turns[what])
        for q, run, below in zip(block.qubits, block.before, block.below, strict=True):
            run.extend(self.runs[q])
            self.runs[q], self._latest[q] = run, below

    def _remember(self, op: Operation, native: Native) -> None:
        """A turn names its own source, so only pieces with none serve again. They are copied, as the block may grow."""
        if not any(piece.turns for piece in native.pieces):
            pieces = [Piece(tuple(piece.steps), ()) for piece in native.pieces]
            self._alone[op.gate.name, self._gates.pairs[op.qubits]] = native._replace(pieces=pieces)

    def _translated(self, piece: Piece, pair: tuple[int, ...], source: Operation) -> Native | None:
        gates = self._gates
        keeps = gates.small and gates.keeps_angles(angle for angle, _ in piece.turns)
        edge, roots = gates.pairs[pair]
        best = with_own_angles(piece, edge) if keeps else translated(piece, edge, source)
        if roots and (in_cz := with_own_angles(piece, IN_CZ) if keeps else translated(piece, IN_CZ, source)):
            other = in_roots(piece, in_cz, roots[0], source, by_matrix=not keeps)
            return best if best and best.gates <= other.gates else other
        return best


def _is_long(block: Block) -> bool:
    """Translating a long block again each time that it is opened again would not be linear."""
    return block.piece is not None and len(block.piece[0]) > MOST_STEPS
