"""Hold what a schedule says that it keeps against what the caller asks for. Its own word is never enough."""

from __future__ import annotations

from collections.abc import Sequence

from qir._ir.errors import Location
from qir._ir.experiment import OBSERVABLES, OPERATOR, STATE, Experiment, Observable, relabelled
from qir._ir.schedule import Schedule
from qir._verify._failure import MEANING, UNPROVED, broken


def check_keeps_enough(schedule: Schedule, experiment: Experiment, where: Location) -> None:
    """Refuse a schedule that keeps less than the caller asks for, and name the options that would accept it."""
    faults, arguments, flags = [], [], []
    if schedule.keep not in (OPERATOR, experiment.keep) and not (schedule.keep == STATE and experiment.starts_in_zero):
        faults.append(f"keeps only the {schedule.keep}, not the {experiment.keep}")
        arguments.append(f'keep="{schedule.keep}"' + ", observables=[…]" * (schedule.keep == OBSERVABLES))
        flags.append(f"--keep {schedule.keep}" + " --observable FILE" * (schedule.keep == OBSERVABLES))
    if not schedule.error_bound <= experiment.tolerance:
        faults.append(f"has an error of up to {schedule.error_bound!r}, over the tolerance of {experiment.tolerance!r}")
        arguments.append(f"tolerance={schedule.error_bound!r}")
        flags.append(f"--tolerance {schedule.error_bound!r}")
    if faults:
        options = f"{', '.join(arguments)} ({' '.join(flags)})"
        raise broken(UNPROVED, f"the schedule {', and '.join(faults)}; if that is enough, give {options}", where)


def check_observables(schedule: Schedule, wanted: Sequence[Observable], where: Location) -> None:
    """Hold the schedule's observables to the caller's, which are given on its logical qubits."""
    if wanted and len(wanted) != len(schedule.observables):
        message = f"{len(wanted)} observables are given, but the schedule has {len(schedule.observables)}"
        raise broken(MEANING, message, where)
    pairs = zip(relabelled(wanted, schedule.final_layout), schedule.observables, strict=False)
    for number, (ours, theirs) in enumerate(pairs, 1):
        if _terms(ours) != _terms(theirs):
            raise broken(MEANING, f"observable {number} is not mapped to where its qubits end", where)


def _terms(observable: Observable) -> list[tuple[list[tuple[int, str]], float]]:
    return sorted((sorted(zip(qubits, letters, strict=True)), weight) for letters, qubits, weight in observable)
