"""Choose among the ways onto the device: run those that can win, and keep the best under the objective."""

from __future__ import annotations

import logging
import time
from collections.abc import Iterable, Mapping, Sequence
from enum import Enum
from typing import ClassVar, NamedTuple, Protocol

import attrs

from qir._ir.errors import QirError
from qir._ir.explanation import CHOSEN, FAILED, LOST, PASSED_OVER, Attempt
from qir._ir.latency import Latency
from qir._ir.physical import PhysicalCircuit
from qir._ir.routed import Request
from qir.passes.logical._program import Program
from qir.passes.timing._counting import Cost, best
from qir.passes.timing._usage import error_rates


class Outlook(Enum):
    """How an alternative is expected to do against those that are listed before it.

    A long shot runs after the others, so that it can give up once it has fallen behind them.
    """

    LOSES, LONG_SHOT, MAY_WIN, WINS = range(4)


class Prospect(NamedTuple):
    outlook: Outlook
    reason: str


class Alternative(Protocol):
    """A named way onto the device."""

    @property
    def name(self) -> str: ...

    def prospect(self, program: Program, request: Request) -> Prospect:
        """Say cheaply whether it is worth running, and why."""

    def results(self, program: Program, request: Request) -> Mapping[str, PhysicalCircuit]:
        """Return its results by name: none, if it finds that it does not apply after all."""


class _Trial(NamedTuple):
    """What came of an alternative. `outcome` is for one that has no result."""

    name: str
    reason: str
    costs: Mapping[str, Cost] = {}
    seconds: float = 0.0
    outcome: str = PASSED_OVER


@attrs.frozen
class BestOf:
    """The `alternatives` go from the general to the special, and the earliest wins a tie.

    `guests` are plugins' alternatives that the user has not named. They always run, and one that fails is left out.
    """

    name: ClassVar[str] = "mapping"
    alternatives: Sequence[Alternative]
    guests: Sequence[Alternative]
    latency: Latency

    def run(self, program: Program, request: Request) -> PhysicalCircuit:
        trials = self._run_alternatives(program, request)
        trials += [self._run_guest(guest, program, request) for guest in self.guests]
        costs = [cost for trial in trials for cost in trial.costs.values()]
        chosen = best(costs)
        attempts = tuple([_attempt(trial, chosen, len(costs) > 1) for trial in trials])
        promises = {name: getattr(program._lowered, name) for name in ("observables", "error_bound")}
        return attrs.evolve(chosen.circuit, keep=request.experiment.keep, attempts=attempts, **promises)

    def _run_alternatives(self, program: Program, request: Request) -> list[_Trial]:
        trials, long_shots, winner = dict[int, _Trial](), list[int](), ""
        for i, alternative in reversed(list(enumerate(self.alternatives))):
            if winner:
                trials[i] = _Trial(alternative.name, f"{winner} is expected to do better")
                continue
            outlook, reason = alternative.prospect(program, self._with_cx_to_beat(request, trials.values()))
            is_next = outlook in (Outlook.MAY_WIN, Outlook.WINS)
            trials[i] = (
                self._run(alternative, reason, program, request) if is_next else _Trial(alternative.name, reason)
            )
            long_shots += [i] * (outlook is Outlook.LONG_SHOT)
            has_won = outlook is Outlook.WINS and any(cost.fits_basis for cost in trials[i].costs.values())
            winner = alternative.name if has_won else ""
        for i in long_shots:
            against = self._with_cx_to_beat(request, trials.values())
            trials[i] = self._run(self.alternatives[i], trials[i].reason, program, against)
        return [trials[i] for i in sorted(trials)]

    def _with_cx_to_beat(self, request: Request, trials: Iterable[_Trial]) -> Request:
        """There is such a number only where the CX of the gates as they stand decide."""
        counts_cx = request.objective in ("cx", "swaps") and not error_rates(self.latency, request.objective)
        if not counts_cx or request.translation or request.experiment.starts_in_zero:
            return request
        counts = [cost.cx_figures[0] for trial in trials for cost in trial.costs.values()]
        return attrs.evolve(request, cx_to_beat=min(counts)) if counts else request

    def _run(self, alternative: Alternative, reason: str, program: Program, request: Request) -> _Trial:
        began = time.perf_counter()
        results = alternative.results(program, request)
        if request.experiment.starts_in_zero:
            from qir.passes.mapping._first_blocks import with_cheap_first_blocks

            results = {name: with_cheap_first_blocks(circuit, request) for name, circuit in results.items()}
        costs = {name: Cost(circuit, request, self.latency) for name, circuit in results.items()}
        reason = reason if costs else f"{reason}, but it found no way"
        return _Trial(alternative.name, reason, costs, time.perf_counter() - began)

    def _run_guest(self, guest: Alternative, program: Program, request: Request) -> _Trial:
        outlook, reason = guest.prospect(program, request)
        try:
            return (
                _Trial(guest.name, reason) if outlook is Outlook.LOSES else self._run(guest, reason, program, request)
            )
        except QirError as error:
            if isinstance(error.__cause__, NotImplementedError):
                return _Trial(guest.name, str(error.__cause__) or "it does not take this job")
            logging.getLogger("qir").warning("qir: %s; going on without it", error.message)
            return _Trial(guest.name, error.message, outcome=FAILED)


def _attempt(trial: _Trial, chosen: Cost, is_ranked: bool) -> Attempt:
    """A lone result is not counted here, since that takes time and decides nothing."""

    def of(name: str, cost: Cost) -> Attempt:
        cx, depth = cost.cx_figures if is_ranked else (None, None)
        return Attempt(name, CHOSEN if cost is chosen else LOST, "", cx, depth)

    if not trial.costs:
        return Attempt(trial.name, trial.outcome, trial.reason, seconds=trial.seconds)
    costs = list(trial.costs.values())
    parts = tuple([of(name, cost) for name, cost in trial.costs.items()]) if len(costs) > 1 else ()
    whole = of(trial.name, chosen if chosen in costs else best(costs))
    return attrs.evolve(whole, reason=trial.reason, seconds=trial.seconds, parts=parts)
