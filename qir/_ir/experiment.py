"""What a compilation must keep of a circuit: the whole operator, or only what an experiment can see of it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import attrs

OPERATOR, STATE, COUNTS, OBSERVABLES = KEEPS = ("operator", "state", "counts", "observables")


class PauliTerm(NamedTuple):
    """One term of an observable: a letter X, Y or Z for each of its qubits, and a real coefficient."""

    letters: str
    qubits: tuple[int, ...]
    coefficient: float


Observable: TypeAlias = tuple[PauliTerm, ...]


@attrs.frozen
class Experiment:
    """What the user will read, and how exactly. The observables are on the circuit's logical qubits."""

    keep: str = OPERATOR
    tolerance: float = 0.0
    observables: tuple[Observable, ...] = ()

    @property
    def starts_in_zero(self) -> bool:
        return self.keep != OPERATOR


def relabelled(observables: Iterable[Observable], qubit: Sequence[int] | Mapping[int, int]) -> tuple[Observable, ...]:
    """Return the observables with each qubit q replaced by `qubit[q]`."""
    return tuple(
        tuple([term._replace(qubits=tuple([qubit[q] for q in term.qubits])) for term in observable])
        for observable in observables
    )


def caveat(keep: str, error_bound: float) -> str:
    """Return the sentence with which every output format says that a schedule is not its source's operator, or ""."""
    kept = {
        OPERATOR: "",
        STATE: "Holds only from all zeros, and keeps the final state up to a phase.",
        COUNTS: "Holds only from all zeros, and keeps only the distribution of the measured bits.",
        OBSERVABLES: "Holds only from all zeros, and keeps only the expectation values of its mapped observables.",
    }[keep]
    return f"{kept} Approximate: the error is at most {error_bound!r}.".strip() if error_bound else kept
