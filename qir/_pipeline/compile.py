"""Assemble the pipeline from the user's choices, and run it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from qir import _inputs
from qir._collector import collector_paused
from qir._ir.basis import parse_basis
from qir._ir.circuit import Circuit
from qir._ir.device import Device, Edge
from qir._ir.errors import QirError
from qir._ir.flags import flag
from qir._ir.job import EFFORTS, OBJECTIVES, Progress, Router, Strategy, TieBreak
from qir._ir.routed import Request
from qir._ir.schedule import Schedule
from qir._ir.synthesis import Synthesiser
from qir._pipeline.assembly import Recipe, passes_for, with_true_costs
from qir._pipeline.experiment import (
    check_room_without_light_cone,
    checked_experiment,
    leaves_out_idle_qubits,
    needs_rewriting,
    on_used_qubits,
)
from qir._pipeline.extra_passes import Supervisor, extra_pass
from qir._pipeline.observables import read_observables
from qir._pipeline.options import typed_options
from qir._pipeline.remembering import with_explanation, with_provenance
from qir._pipeline.request import (
    InitialLayout,
    checked_latency,
    checked_pins,
    checked_sequence,
    one_of,
    opaque_names,
    several,
    wants_rewriting,
    whole_number,
)
from qir._pipeline.strategies import combined, guests, synthesiser_of
from qir._registry import registry
from qir._verify._foreign import warn_of_foreign_gates
from qir.passes._manager import Pass, Results, run_passes, runnable
from qir.passes.logical._program import Program


def compile(
    circuit: Any,
    device: Any,
    *,
    strategy: str | Strategy = "auto",
    objective: str = "cx",
    effort: str = "default",
    seed: int = 0,
    latency: Mapping[str, int] | None = None,
    options: Mapping[str, Any] | None = None,
    tie_break: str | TieBreak | None = None,
    router: str | Router | None = None,
    initial_layout: InitialLayout | None = None,
    avoid: Iterable[int] = (),
    restore_layout: bool = False,
    crosstalk: Iterable[tuple[Edge, Edge]] = (),
    exclusive_neighbours: bool = False,
    alignment: str = "early",
    synchronous: bool = False,
    delays: bool = False,
    decouple: str | None = None,
    passes: Iterable[str | Pass] = (),
    progress: Progress | None = None,
    basis: str | Iterable[str] | None = None,
    rewrite: bool | None = None,
    commute: bool = True,
    drop_unused: bool = False,
    synthesiser: str | Synthesiser | None = None,
    spares_in_zero: bool = True,
    keep: str = "operator",
    observables: Iterable[Any] = (),
    tolerance: float = 0.0,
    verify: bool = False,
) -> Schedule:
    """Place, route and time a circuit (ours or Qiskit's) on a device (anything that `qir.device` accepts).

    - `basis` names the gates that the result may hold, as in "cz,rz,sx,x", or is "device" for the device's own.
    - `rewrite` lets the result be any circuit with the same effect. By default it is on if there is a `basis`, or a
      Pauli rotation on three or more qubits. With `commute=False`, each qubit's gates stay in the order written.
    - `keep` is "operator"; or, for a run from all zeros, "state", "counts" or "observables". Less needs fewer gates.
    - `observables` are Hamiltonians in any form. The schedule holds them on the qubits where they must be measured.
    - `tolerance` is how far dropping and rounding rotations may move the final state. See the schedule's `error_bound`.
    - `synthesiser` builds every stretch of gates, where rewriting would otherwise choose between it and the routers.
    - `spares_in_zero` lets rewriting count on each physical qubit that holds no logical one starting in 0.
    - `objective` is "cx", "swaps", "depth" or "fidelity"; `effort` is "fast", "default" or "high".
    - `latency` gives cycles by gate name, or for "1q" and "2q". With `synchronous`, each step waits for its slowest.
    - `options` belong to the strategy. `tie_break` and `router` replace its halves, by name or with a function.
    - `initial_layout` lists a physical qubit or None for each logical one, or maps some of them.
    - `drop_unused` leaves out the qubits that nothing but barriers touches; the layouts then list only the others.
    - `avoid` lists physical qubits not to use; `restore_layout` ends with every qubit where it began.
    - `crosstalk` and `exclusive_neighbours` add to the device's own rules.
    - `alignment` is "early" or "late"; `delays` writes each idle period out.
    - `decouple` is "xx" or "xy4", and fills the waits with that sequence of pulses. It implies `delays`.
    - `verify` proves the result before it is returned, and raises VerificationError if that fails.
    - `passes` are extra passes to run; `progress` is called with (activity, done, total) during long searches.

    >>> import qir
    >>> triangle = qir.loads("qubit q[3]; for i, j in [(0, 1), (1, 2), (0, 2)] { rzz(0.3) q[i], q[j] }")
    >>> schedule = qir.compile(triangle, "line:3")
    >>> schedule.swaps, schedule.cx_count
    (1, 7)
    """
    passes = several("passes", passes)
    observables = read_observables(observables)
    arguments = dict(locals())
    with collector_paused():  # Until the other passes' results are gone, so that it need not look at them.
        schedule = _schedule_of(run_pipeline(**arguments))
    warn_of_foreign_gates(schedule)
    if verify:
        from qir._pipeline.verify import verify_as_compiled

        verify_as_compiled(circuit, schedule, arguments)
    return schedule


def _schedule_of(results: Results) -> Schedule:
    schedule = with_provenance(results[Schedule], results.by_pass["lower"], results[Program]._lowered)
    return with_explanation(schedule, results)


def run_pipeline(circuit: Any, device: Any, *, stop_after: str | None = None, **given: Any) -> Results:
    """Run `compile`, perhaps only up to one pass, and return every pass's result and time."""
    choice = {**(compile.__kwdefaults__ or {}), **given}
    flags = [name for name, kind in compile.__annotations__.items() if kind.startswith("bool")]
    choice |= {name: flag(name, choice[name]) for name in flags if choice[name] is not None}
    source, chip = _inputs.as_circuit(circuit), _inputs.device(device)
    layout = _inputs.as_layout(choice["initial_layout"], circuit)
    experiment = checked_experiment(source, choice["keep"], choice["tolerance"], choice["observables"])
    if choice["drop_unused"] and not leaves_out_idle_qubits(source, experiment):
        pins = {} if layout is None else checked_pins(layout, source, chip, must_fit=False)
        kept, source, experiment = on_used_qubits(source, experiment)
        layout = {new: pins[old] for new, old in enumerate(kept) if old in pins}
    if (crosstalk := several("crosstalk", choice["crosstalk"])) or choice["exclusive_neighbours"]:
        exclusive = chip.exclusive_neighbours or bool(choice["exclusive_neighbours"])
        chip = attrs.evolve(chip, crosstalk=chip.crosstalk + crosstalk, exclusive_neighbours=exclusive)
    strategy = combined(choice["strategy"], choice["tie_break"], choice["router"])
    extra = [extra_pass(step) for step in several("passes", choice["passes"])]
    # Pins and latencies are read from the circuit, so the passes that may rewrite it go first.
    opening = runnable(extra, Circuit, Device)
    stops_early = any(step.name == stop_after for step in opening)
    review = Supervisor(extra, source, chip, experiment)
    results = run_passes(opening, source, chip, stop_after=stop_after if stops_early else None, review=review)
    if stops_early:
        return results
    source = results[Circuit]
    check_room_without_light_cone(source, experiment, chip.num_qubits)
    latency = checked_latency(choice["latency"], source, chip)
    avoid = several("avoid", choice["avoid"])
    commute, synthesiser = bool(choice["commute"]), synthesiser_of(choice["synthesiser"])
    is_implied = needs_rewriting(experiment, choice["rewrite"], commute) or choice["basis"] is not None or synthesiser
    rewrite = wants_rewriting(choice["rewrite"], commute, bool(is_implied), source)
    if synthesiser and not rewrite:
        raise QirError(f"the synthesiser {synthesiser.name} needs rewriting, which is turned off")
    request = Request(
        device=chip,
        strategy=strategy.name,
        objective=one_of("objective", choice["objective"], OBJECTIVES),
        effort=one_of("effort", choice["effort"], EFFORTS),
        seed=whole_number("the seed", choice["seed"], 2**64),
        pinned=checked_pins(layout, source, chip, must_fit=not leaves_out_idle_qubits(source, experiment)),
        avoid=frozenset(whole_number("a qubit to avoid", q, chip.num_qubits) for q in avoid),
        restore_layout=bool(choice["restore_layout"]),
        late=one_of("alignment", choice["alignment"], ("early", "late")) == "late",
        synchronous=bool(choice["synchronous"]),
        delays=bool(choice["delays"]) or choice["decouple"] is not None,
        decouple=checked_sequence(choice["decouple"]),
        progress=choice["progress"],
        spares_in_zero=bool(choice["spares_in_zero"]),
        rewrite=rewrite,
        experiment=experiment,
        takes_partial_layouts=not strategy.exclusive,
    )
    if request.objective == "fidelity" and not (latency.calibration and latency.calibration.has_errors):
        raise QirError("the fidelity objective needs a device with error rates", hint="see docs/devices.md")
    recipe = Recipe(
        strategy=strategy,
        options=typed_options(strategy, choice["options"]),
        latency=latency,
        basis=None if choice["basis"] is None else parse_basis(choice["basis"], chip, lambda: opaque_names(source)),
        commute=commute,
        synthesiser=synthesiser,
        built_in=registry().find("synthesiser", "auto"),
        extra=[step for step in extra if step not in opening],
        guests=guests(),
    )
    request = with_true_costs(request, recipe)
    return run_passes(
        passes_for(recipe, request, stop_after), request, stop_after=stop_after, earlier=results, review=review
    )
