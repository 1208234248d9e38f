"""Write a circuit in the words of small alphabets. Of each qubit's Cliffords, only as much is written as has to be.

The rest passes the next rotation, cx or cz. So Hadamard gates that only rewriting brought in vanish again.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from itertools import product as pairs

import attrs

from qir._algebra.local_cliffords import IDENTITY, INVERSE, PHASE_STEP, PHASES, THEN, Z_SIGN, product
from qir._ir.angles import Angle
from qir._ir.circuit import Operation, definition
from qir._ir.errors import QirError
from qir._ir.quick import operation
from qir.passes.physical.native.native_gates import NativeGates
from qir.passes.physical.native.recipes import recipe_of, value
from qir.passes.physical.native.runs import Run
from qir.passes.physical.native.steps import ENTANGLERS, PHASE_FLIP, Edge, Entangler, S
from qir.passes.physical.native.table import Table
from qir.passes.physical.native.turns import added, tamed
from qir.passes.physical.native.words import Letter, Word, Words

_CX = ENTANGLERS["cx"]
_SPELT_AFTER_ALL = 0.9  # What is put off may yet cancel, so it counts for a little less.
_NOT_PUT_OFF = 10.0


class WordWiring:
    """`written` takes the gates, and `phases` what they leave over."""

    def __init__(self, gates: NativeGates, phases: list[Angle], commutes: bool) -> None:
        self._gates, self._phases = gates, phases
        self._weight = _SPELT_AFTER_ALL if commutes else _NOT_PUT_OFF
        self._runs = Table[int, Run](lambda _: Run())
        self._words = Table[int, Words | None](lambda q: gates.alphabet(q).words)
        self.written: list[Operation] = []

    def take(self, operations: Iterable[Operation]) -> None:
        for op in operations:
            words = [self._words[q] for q in op.qubits]
            entangler = ENTANGLERS.get(op.name) if op.gate.is_standard else None
            if op.gate.kind == "gphase":
                self._phases.append(op.params[0])
            elif not (op.gate.is_standard and all(words)):
                self._fence(op)
            elif len(op.qubits) == 1:
                self._on_qubit(op)
            elif entangler and entangler.is_like_cz and _like_cz(self._gates.edge(op.qubits)):
                self._couple(op, entangler)
            elif self._gates.is_native(op) or self._gates.is_entangler(op) or not op.gate.body:
                self._fence(op)
            else:
                self.take(definition(op))

    def finish(self, qubits: Iterable[int] | None = None) -> None:
        """Write all that waits on some qubits, or on all."""
        for q in sorted(self._runs) if qubits is None else qubits:
            run, words = self._runs.get(q), self._words[q]
            if run and words and run.source:
                frame = self._turned(q, words, run)
                if frame // PHASES not in words.shortest:
                    raise self._lacks(q, words, run.source)
                word = words.shortest[frame // PHASES]
                self._write(q, word.letters, run.source)
                self._phases.append(THEN[INVERSE[word.clifford]][frame] * PHASE_STEP)
                del self._runs[q]

    def _fence(self, op: Operation) -> None:
        self.finish(op.qubits)
        self.written.append(op)

    def _on_qubit(self, op: Operation) -> None:
        recipe, run, params = recipe_of(op), self._runs[op.qubits[0]], tuple(map(tamed, op.params))
        assert recipe
        self._phases += [value(recipe.phase, params)] if recipe.phase else []
        run.take(op, recipe, params)

    def _turned(self, qubit: int, words: Words, run: Run) -> int:
        """Write a run's turns, and return the Clifford that is left of it."""
        frame = IDENTITY
        for clifford, angle, source in run.turns:
            found = words.spelling(THEN[frame][clifford], angle)
            if found is None:
                raise self._lacks(qubit, words, source)
            word, rotor, angle, frame = found
            self._write(qubit, (*word.letters, rotor.letter(angle)), source)
            self._phases += [] if rotor.gate.pauli else [angle * -0.5]
        run.turns, run.tail = [], THEN[frame][run.tail]
        return run.tail

    def _couple(self, op: Operation, wanted: Entangler, may_split: bool = True) -> None:
        runs, (first, second) = [self._runs[q] for q in op.qubits], [self._words[q] for q in op.qubits]
        assert first and second
        for run in runs:
            run.source = run.source or op
        frames = self._turned(op.qubits[0], first, runs[0]), self._turned(op.qubits[1], second, runs[1])
        found = _coupling(frames, wanted, (first, second), _like_cz(self._gates.edge(op.qubits)), self._weight)
        if found:
            (entangler, side), words, (runs[0].tail, runs[1].tail) = found
            for q, word, run in zip(op.qubits, words, runs, strict=True):
                self._write(q, word.letters, run.source or op)
            qubits = op.qubits[::-1] if side else op.qubits
            self.written.append(
                operation(entangler.gate, qubits, entangler.params, (), op.location, None, op.term, op.origin)
            )
            return
        a, b = (THEN[frame][before] for frame, before in zip(frames, wanted.before, strict=True))
        if not (may_split and Z_SIGN[a] and Z_SIGN[b]):
            side = int(bool(Z_SIGN[a]))
            raise self._lacks(op.qubits[side], (first, second)[side], runs[side].source or op)
        # With no way to turn a target's axis, a cz is s on both qubits and sdg on their parity.
        is_forward = (_CX, 0) in self._gates.edge(op.qubits)
        parity = attrs.evolve(op, qubits=op.qubits if is_forward else op.qubits[::-1])
        runs[0].tail = runs[1].tail = S
        self._couple(parity, _CX, may_split=False)
        runs[is_forward].tail = THEN[runs[is_forward].tail][INVERSE[S]]
        self._couple(parity, _CX, may_split=False)
        for run, passed, after in zip(runs, _through_cz(a, b), wanted.after, strict=True):
            run.tail = product(run.tail, passed, after)

    def _write(self, qubit: int, letters: Iterable[Letter], source: Operation) -> None:
        """Two rotations about one axis in a row become one, if the gate takes any angle."""
        written = self.written
        for gate, params in letters:
            last = written[-1] if written else source
            follows = gate.is_rotation and written and last.gate is gate and last.qubits == (qubit,)
            merged = added(last.params[0], params[0]) if follows and gate.name not in self._gates.basis.limits else None
            if merged is None:
                written.append(operation(gate, (qubit,), params, (), source.location, None, None, source.origin))
            else:
                written[-1:] = [attrs.evolve(last, params=(merged,))] if merged else []

    def _lacks(self, qubit: int, words: Words, source: Operation) -> QirError:
        return self._gates.lacks_rotation(qubit, "rz" if words.tilts or not words.rotors else "sx, rx or ry", source)


def _like_cz(edge: Edge) -> Edge:
    return tuple([option for option in edge if option[0].is_like_cz])


def _through_cz(first: int, second: int) -> tuple[int, int]:
    """Return what two Cliffords that keep the Z axis become after a cz: an X gives the other qubit a Z."""
    return (
        THEN[PHASE_FLIP][first] if Z_SIGN[second] < 0 else first,
        THEN[second][PHASE_FLIP] if Z_SIGN[first] < 0 else second,
    )


@lru_cache(maxsize=1 << 14)
def _coupling(
    frames: tuple[int, int], wanted: Entangler, alphabets: tuple[Words, Words], edge: Edge, weight: float
) -> tuple[tuple[Entangler, int], tuple[Word, Word], tuple[int, int]] | None:
    """Return the cheapest native gate for one that follows two Cliffords, the words before it, and the rests after."""
    ways = []
    for entangler, side in edge:
        choices = []
        for position, (frame, words) in enumerate(zip(frames, alphabets, strict=True)):
            undone, due = INVERSE[entangler.before[position ^ side]], THEN[frame][wanted.before[position]]
            passing = [(word, product(undone, INVERSE[word.clifford], due)) for word in words.shortest.values()]
            choices.append([(word, rest) for word, rest in passing if Z_SIGN[rest]])
        for (first, a), (second, b) in pairs(*choices):
            a, b = _through_cz(a, b)
            a = product(INVERSE[entangler.after[side]], a, wanted.after[0])
            b = product(INVERSE[entangler.after[1 - side]], b, wanted.after[1])
            cost = first.cost + second.cost + weight * (alphabets[0].cost(a) + alphabets[1].cost(b))
            ways.append((cost, (entangler, side), (first, second), (a, b)))
    return min(ways, key=lambda way: way[0])[1:] if ways else None
