"""One search from one placement to its end, and the steps that it comes to."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise

import attrs
import numpy as np

from qir._ir.synthesis import Coupling, NetworkStep, Pauli
from qir.plugins._synthesis import tuning
from qir.plugins._synthesis.beam import Beam
from qir.plugins._synthesis.compaction import Touches, compact_order
from qir.plugins._synthesis.endings import eliminated, home_rows_after, is_scrambled, starts_scrambled
from qir.plugins._synthesis.plans import Found, Plan, unpacked
from qir.plugins._synthesis.tableau import LETTERS
from qir.plugins._synthesis.task import Piece, SearchTask

_ROUNDS_AT_A_TIME = 256
_NEVER = np.zeros(1, np.bool_)


def search(task: SearchTask, plan: Plan, width: int, stop: np.ndarray, tell: Callable[[int], object] = int) -> Found:
    """Search with `width` states. `tell` hears now and then how many rotations have run.

    Once the last has, elimination finishes a scrambled frame. For a state, both it and the search are tried.
    """
    guided = _guided(task)
    beam = Beam(guided, plan, width)
    while not beam.play(_ROUNDS_AT_A_TIME, stop) and not beam.has_paused:
        tell(beam.progress[-1])
        if _has_strayed(task, plan, beam):
            held = tuning.LARGE._replace(per_layer=plan.setting.per_layer)
            return search(task, Plan(plan.start, held), width, stop, tell)
    tell(len(task.rotations))
    if guided is not task:
        found = beam.found()
        return eliminated(task, found, home_rows_after(task, found))
    if beam.has_paused and not task.is_open:
        if not task.is_state and is_scrambled(rows := beam.home_rows()):
            return eliminated(task, beam.found(), rows)
        early = [_finished(task, beam)] if task.is_state else []
        while not beam.play(_ROUNDS_AT_A_TIME, stop):
            pass
        late = _finished(task, beam)
        return min([late, *early], key=lambda found: len(found.moves))._replace(work=late.work)
    return _finished(task, beam)


def _has_strayed(task: SearchTask, plan: Plan, beam: Beam) -> bool:
    """A wide frame that roams may get scrambled for good. The search then begins again, and keeps it near home."""
    roams = task.qubits > tuning.MOST_SITES_FOR_A_TABLE and task.may_roam and plan.setting.alarm == math.inf
    allowed = tuning.COUPLINGS_OF_A_STRAY * task.qubits * (beam.progress[-1] + plan.setting.window)
    return roams and len(beam.progress) > allowed


@lru_cache(maxsize=2)
def _guided(task: SearchTask) -> SearchTask:
    """Scrambled home rows on many sites are no guide, and most of the work. Then the search goes without."""
    if task.is_state or task.qubits <= tuning.MOST_SITES_FOR_A_TABLE or not starts_scrambled(task):
        return task
    return attrs.evolve(task, home=(Pauli(0, 0),) * len(task.home), is_open=True, restore_layout=False)


def _finished(task: SearchTask, beam: Beam) -> Found:
    """The search for a state may have given up. Take back its last, idle moves, and eliminate what is left."""
    found = beam.found()
    if not task.is_state:
        return found
    rows, useful = beam.home_rows(), len(found.moves) - beam.idle_moves
    for move in unpacked(found.moves[useful:][::-1]):
        rows.couple(*move)
    return eliminated(task, found._replace(moves=found.moves[:useful], outward=min(found.outward, useful)), rows)


def piece_of(task: SearchTask, found: Found) -> Piece:
    """Play the moves again, to learn when and where each rotation runs."""
    log, progress = list[list[int]](), [0]
    if task.rotations:
        searched = found.moves[: len(found.moves) - found.eliminated]
        beam = Beam(_guided(task), Plan(found.start, found.setting, searched), 1)
        beam.play(len(searched) + 1, _NEVER)
        log, progress = beam.log.tolist(), [0, *beam.progress]
    progress += [len(log)] * (len(found.moves) + 2 - len(progress))
    sites, steps, touches = found.start.region.sites, list[NetworkStep](), list[Touches]()
    cuts = {0: 0}  # A rotation that was multiplied by a stabiliser must stay behind those that spoil it.
    for i, (a, b, p, q) in enumerate([(0, 0, 0, 0), *unpacked(found.moves)]):
        if i:
            steps.append(Coupling(sites[a], sites[b], LETTERS[p], LETTERS[q]))
            touches.append(((a, p), (b, q)))
        for rotation, site, letter, used in log[progress[i] : progress[i + 1]]:
            cuts.setdefault(used - log[0][-1], len(steps))
            steps.append(rotation)
            touches.append(((site, letter),))
    # If the way home is not always played, it must stay apart from the rest.
    outward = len(log) + progress.index(len(log), 1) - 1 if task.plays[0] > task.plays[1] else len(steps)
    parts = pairwise([*cuts.values(), outward])
    order = [first + i for first, last in parts for i in compact_order(touches[first:last], len(sites))]
    final_layout = tuple(sites[site] for site in found.final[: task.qubits])
    return Piece(found.start.layout(task.qubits), [*(steps[i] for i in order), *steps[outward:]], outward, final_layout)
