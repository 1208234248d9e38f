"""Hand a schedule to the verifier, with its source as the compiler saw it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from qir import _inputs
from qir._ir.circuit import Circuit
from qir._ir.device import Device
from qir._ir.errors import Location, QirError
from qir._ir.experiment import OPERATOR, Experiment
from qir._ir.flags import flag
from qir._ir.schedule import Schedule
from qir._ir.well_formed import checked_schedule
from qir._pipeline.experiment import checked_experiment, on_used_qubits
from qir._pipeline.extra_passes import Supervisor, extra_pass, keeps_meaning
from qir._pipeline.request import several
from qir._verify._check import check_schedule
from qir._verify._failure import CONNECTIVITY, UNPROVED, VerificationError, broken
from qir._verify._foreign import describe, foreign_gate
from qir.passes._manager import contract, run_passes, runnable

# The choices of `compile` that `verify` must be told again.
_REPEATED = ("passes", "keep", "tolerance", "observables", "spares_in_zero")


def verify(
    circuit: Any,
    schedule: Schedule,
    device: Any = None,
    *,
    passes: Iterable[Any] = (),
    keep: str = OPERATOR,
    tolerance: float = 0.0,
    observables: Iterable[Any] = (),
    spares_in_zero: bool = True,
) -> None:
    """Raise VerificationError unless the schedule does what the circuit (ours or Qiskit's) says, within the rules
    of the device. That is the schedule's own device, unless another is given, which must then list the gates of a
    translated schedule too. Nothing is simulated, so any width does.

    `passes` are the extra passes that it was compiled with. Those on the Circuit are run again, and a later one that
    says it changes the meaning is taken on trust. The schedule is held to the `keep`, `tolerance` and `observables`
    given here, as `compile` takes them, and never to its own claim. With `spares_in_zero=False` it must be right
    whatever the spare qubits hold.

    >>> import qir
    >>> circuit = qir.loads("qubit q[3]; h q[0]; cx q[0], q[1]; cx q[1], q[2]; cx q[2], q[0]")
    >>> qir.verify(circuit, qir.compile(circuit, "line:3"))
    """
    source = _inputs.as_circuit(circuit)
    if not isinstance(schedule, Schedule):
        hint = "qir.compile returns one, and qir.load_schedule reads one from a file"
        raise QirError(f"expected a schedule, not {type(schedule).__name__}", hint=hint)
    experiment = checked_experiment(source, keep, tolerance, observables, warns=False)
    try:
        if not flag("spares_in_zero", spares_in_zero) and schedule.spares_in_zero:
            raise broken(UNPROVED, "the schedule counts on its spare qubits starting in 0", Location(source.name))
        _verify(source, schedule, device, passes, experiment)
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
        checked_schedule(schedule)  # It says what is wrong with one that was put together by hand.
        raise


def preparing_proof(is_translated: bool) -> AbstractContextManager[None]:
    """The proof of a translation needs kernels. On the first run, have them compiled in the meantime."""
    if not is_translated:
        return nullcontext()
    from qir._verify._warm_up import compiling_proof_kernels

    return compiling_proof_kernels()


def verify_as_compiled(circuit: Any, schedule: Schedule, choices: Mapping[str, Any]) -> None:
    """Verify a schedule that `compile` has made with these keyword arguments."""
    verify(circuit, schedule, **{name: choices[name] for name in _REPEATED if name in choices})


def unproved(circuit: Any, schedule: Schedule, bound: Schedule, choices: Mapping[str, Any]) -> str | None:
    """Do `verify_as_compiled`, but raise only for a schedule that is shown wrong. Else say why it is not proved.

    `bound` is the schedule with values for its parameters. That is proved if it has recorded them.
    """
    try:
        verify_as_compiled(circuit, bound if any(step.values for step in bound._history) else schedule, choices)
    except VerificationError as error:
        if error.rule != UNPROVED:
            raise
        return str(error)
    return None


def _verify(source: Circuit, schedule: Schedule, device: Any, passes: Iterable[Any], experiment: Experiment) -> None:
    if len(schedule.initial_layout) < source.num_qubits and not any(step.qubits for step in schedule._history):
        _, narrow, observed = on_used_qubits(source, experiment)
        if narrow.qubit_registers == schedule.qubit_registers:
            source, experiment = narrow, observed
    chip = schedule.device if device is None else _inputs.device(device)
    extra = [extra_pass(step) for step in several("passes", passes)]
    on_circuit = runnable(extra, Circuit, Device)
    if not all(keeps_meaning(step) for step in on_circuit if contract(step).gives is Circuit):
        source = run_passes(on_circuit, source, schedule.device, review=Supervisor(extra, source, chip, experiment))[
            Circuit
        ]
    check_schedule(source, schedule, chip, [step.name for step in extra], experiment)
    if device is not None and (foreign := foreign_gate(schedule, chip)):
        raise broken(CONNECTIVITY, describe(*foreign), foreign[0].location)
