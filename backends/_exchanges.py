"""What is still known of the qubits' places after the gates have been translated or rewritten."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from qir._ir.circuit import BARRIER, Operation, on_qubits
from qir._ir.library import is_added_swap
from qir._ir.physical import BINDING, DECOUPLING, RELEASE, ROUTING, TRANSLATION
from qir._ir.provenance import Version
from qir._ir.schedule import Schedule, TimedOperation
from qir.backends._timeline import occupants, source_of

AFTER_PLACING = (TRANSLATION, BINDING, RELEASE, DECOUPLING)  # These steps move no qubit.
_NOTHING = Operation(BARRIER, ())


class Exchange(NamedTuple):
    """Two physical qubits trade what they hold, during each one's operations with an index from `first` to `last`.

    Where the gates cancelled altogether, `last` is the operation before them, and `first` is one more.
    """

    qubits: tuple[int, ...]
    first: tuple[int, ...]
    last: tuple[int, ...]


def exchanges(schedule: Schedule) -> list[Exchange] | None:
    """Return the added SWAPs in order, or None if the qubits move by other means too."""
    proof, untranslated = before_translation(schedule)
    if proof != ROUTING:
        return None
    if untranslated is None:
        timed = enumerate(schedule.operations)
        return [Exchange(t.operation.qubits, (i, i), (i, i)) for i, t in timed if is_added_swap(t.operation)]
    runs = matched_runs(untranslated, schedule.operations)
    if runs is None:
        return None
    odd = (run for run in runs if sum(is_added_swap(untranslated[i]) for i in run.sources) % 2)
    return [run.exchange() for run in odd]


def routed_sources(schedule: Schedule) -> Version:
    """Return the operations by origin, on their wires, of a schedule whose qubits move by SWAPs alone."""
    routed = before_translation(schedule)[1] or [timed.operation for timed in schedule.operations]
    wire_on, found = occupants(schedule.initial_layout, schedule.device.num_qubits), dict[int, Operation]()
    for op in routed:
        if is_added_swap(op):
            a, b = op.qubits
            wire_on[a], wire_on[b] = wire_on[b], wire_on[a]
        elif op.origin >= 0 and (op.origin not in found or op.params):  # A gate that was turned round is several.
            found[op.origin] = on_qubits(op, wire_on)
    # A file can claim any origin, but a real one is less than the number of operations.
    operations = [found.get(origin, _NOTHING) for origin in range(min(max(found, default=-1) + 1, 2 * len(routed)))]
    return Version(tuple(operations), tuple(range(len(schedule.initial_layout))))


def kept_gates(schedule: Schedule) -> dict[int, dict[int, int]]:
    """Find the two-qubit gates that only do what the source's do. Return the logical qubit on each of their qubits."""
    _, untranslated = before_translation(schedule)
    if untranslated is None:
        found = [([i], [t.operation]) for i, t in enumerate(schedule.operations) if len(t.operation.qubits) == 2]
    else:
        runs = matched_runs(untranslated, schedule.operations) or ()
        found = [(run.indices, [untranslated[i] for i in run.sources]) for run in runs]
    kept = {}
    for indices, sources in found:
        places = [_places(op, source_of(schedule, op)) for op in sources]
        if places[0] and places.count(places[0]) == len(places):
            kept.update(dict.fromkeys(indices, places[0]))
    return kept


def _places(op: Operation, source: Operation | None) -> dict[int, int]:
    is_kept = source and source.gate is op.gate and op.gate.is_unitary
    return dict(zip(op.qubits, source.qubits, strict=True)) if source and is_kept else {}


def before_translation(schedule: Schedule) -> tuple[str, Sequence[Operation] | None]:
    """Return the proof of the last step that placed the gates, and its result if that has been translated since."""
    history, is_translated = list(schedule._history), False
    while history and history[-1].proof in AFTER_PLACING:
        is_translated |= history.pop().proof == TRANSLATION
    if not history:
        return TRANSLATION if is_translated else ROUTING, None
    proof, result = history[-1].proof, history[-1].result
    if is_translated and not result:
        return TRANSLATION, None
    return proof, result.operations if result and is_translated else None


class Run:
    """Two-qubit gates that follow each other on one pair, or else one operation that no gate is merged across.

    `sources` index the operations that translation made it from. One that has vanished has no `indices`, and stood
    `after` these operations of its qubits.
    """

    def __init__(self, op: Operation) -> None:
        self.qubits = tuple(sorted(op.qubits))
        self.kind = "gates" if op.gate.is_unitary else op.gate.kind
        self.indices: list[int] = []
        self.sources: list[int] = []
        self.after: tuple[int, ...] = ()

    def exchange(self) -> Exchange:
        if self.indices:
            return Exchange(self.qubits, (self.indices[0],) * 2, (self.indices[-1],) * 2)
        return Exchange(self.qubits, tuple([index + 1 for index in self.after]), self.after)


def _runs(operations: Sequence[Operation]) -> list[Run]:
    runs: list[Run] = []
    latest: dict[int, Run] = {}
    for index, op in enumerate(operations):
        if not op.qubits or op.gate.is_delay or (op.gate.is_unitary and len(op.qubits) == 1):
            continue
        run = Run(op)
        if run.kind == "gates" and (earlier := _shared(latest, run)):
            run = earlier
        else:
            runs.append(run)
            latest.update(dict.fromkeys(op.qubits, run))
        run.indices.append(index)
    return runs


def _shared(of_qubit: dict[int, Run], like: Run) -> Run | None:
    """Return the run that all the qubits of `like` have, if it is of the same kind and on no others."""
    run = of_qubit.get(like.qubits[0])
    if run and (run.kind, run.qubits) == (like.kind, like.qubits) and all(of_qubit.get(q) is run for q in run.qubits):
        return run
    return None


def matched_runs(before: Sequence[Operation], timed: Sequence[TimedOperation]) -> list[Run] | None:
    """Return a translation's runs with their sources, or None if they do not fit.

    Translation keeps the order of the runs on each qubit, but one may vanish, and its neighbours then join.
    """
    waiting: dict[int, list[Run]] = {}
    for run in reversed(_runs([entry.operation for entry in timed])):
        for q in run.qubits:
            waiting.setdefault(q, []).append(run)
    upcoming = {q: runs.pop() for q, runs in waiting.items()}
    latest: dict[int, Run] = {}
    passed: dict[int, int] = {}
    found: dict[Run, None] = {}
    for run in _runs(before):
        sources = [before[index] for index in run.indices]
        if match := _shared(upcoming, run):
            for q in run.qubits:
                latest[q], passed[q] = upcoming.pop(q), match.indices[-1]
                if waiting[q]:
                    upcoming[q] = waiting[q].pop()
        elif run.kind != "gates":
            return None
        elif not (match := _shared(latest, run)):
            match = Run(sources[0])
            match.after = tuple([passed.get(q, -1) for q in run.qubits])
            if sum(map(is_added_swap, sources)) % 2:  # What follows an exchange must not be put before it.
                latest.update(dict.fromkeys(run.qubits, match))
        match.sources += run.indices
        found[match] = None
    return None if upcoming else list(found)
