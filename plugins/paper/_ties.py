"""Break ties by edge colouring, one priority at a time: the paper's baseline, greedy and long-path strategies."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from qir._ir.job import Progress
from qir.plugins.paper._chip import Problem, Rounds, Solution
from qir.plugins.paper._mirror import rounds_reversed
from qir.plugins.paper._pairing import Trials, swaps_and_depths
from qir.plugins.paper._plain_colouring import misra_gries_rounds
from qir.plugins.paper._random_colouring import Colourings, random_colourings, trial_seeds
from qir.plugins.paper._seating import Seating
from qir.plugins.paper._walk import Walk, as_colouring, as_rounds

REPETITIONS_PER_QUBIT = 4
# Gates times sites in one call of the kernels. Ctrl-C is heard between calls.
_BATCH_WORK = 4_000_000


class Repetitions(NamedTuple):
    """How to search for a colouring with fewer SWAPs, or `by_depth` fewer cycles. No `tries` means the paper's 4N."""

    with_path: bool
    tries: int | None
    seed: int
    by_depth: bool


class Colouring(NamedTuple):
    """The rounds of each priority, and the route that colour pairing makes of them."""

    stages: list[Rounds]
    solution: Solution


def break_ties(
    problem: Problem,
    levels: Sequence[Sequence[int]],
    search: Repetitions | None = None,
    *,
    colour: Callable[[Sequence[Sequence[int]]], Rounds] = misra_gries_rounds,
    report: Progress | None = None,
) -> Colouring:
    """Colour the gates of each level, and keep a repetition in its place if that is better.

    A level on the same pairs as the one before takes its rounds in reverse, so that the route can be retraced.
    """
    seating = Seating(problem)
    walk: Walk | None = None
    stages: list[Rounds] = []
    for number, gates in enumerate(levels):
        rounds = rounds_reversed(problem.pairs, stages[-1], gates) if stages else None
        if rounds is None:
            pairs = problem.pairs[gates]
            local = colour(pairs.tolist())
            if walk is None or (search and len(local) > 1):
                tried = [as_colouring(local, problem.width)]
                more = _repeated(problem, pairs, search, number, report) if search else ()
                local, layout = _cheapest(problem, pairs, chain(tried, more), walk or seating, search)
                walk = walk or Walk(problem, layout)
            rounds = [[gates[i] for i in members] for members in local]
        assert walk
        walk.pair(rounds)
        stages.append(rounds)
    return Colouring(stages, walk.solution if walk else Solution(fitting_layout(problem, []), []))


def fitting_layout(problem: Problem, gates: list[int]) -> list[int]:
    """Return a layout in which gates that share no qubit are on edges, as far as the device and the pins allow."""
    first_colour = as_colouring([list(range(len(gates)))], problem.width)
    return Seating(problem).layouts(problem.pairs[gates], first_colour)[0].tolist()


def _repeated(
    problem: Problem, pairs: np.ndarray, search: Repetitions, level: int, report: Progress | None
) -> Iterator[Colourings]:
    count = REPETITIONS_PER_QUBIT * problem.width if search.tries is None else search.tries
    seeds = trial_seeds(count, search.seed, level)
    batch = max(1, _BATCH_WORK // (len(pairs) * len(problem.chip.nodes)))
    for start in range(0, count, batch):
        yield random_colourings(problem.width, pairs, seeds[start : start + batch], search.with_path)
        if report and count > batch:
            report("repetitions", min(start + batch, count), count)


def _cheapest(
    problem: Problem,
    pairs: np.ndarray,
    batches: Iterator[Colourings],
    start: Walk | Seating,
    search: Repetitions | None,
) -> tuple[Rounds, list[int]]:
    """Return the first of the best colourings, and the layout that it starts from."""
    least, best = [np.inf, np.inf], (list[list[int]](), list[int]())
    for found in batches:
        if isinstance(start, Seating):
            layouts = start.layouts(pairs, found)
        else:
            layouts = np.tile(start.layout, (len(found.order), 1))
        totals = swaps_and_depths(problem.chip.wiring, pairs, Trials(found.order, found.colour, layouts))
        costs = (totals[:, ::-1] if search and search.by_depth else totals).tolist()
        if min(costs) < least:
            least = min(costs)
            row = costs.index(least)
            best = as_rounds(found.order[row], found.colour[row]), layouts[row].tolist()
        if least[0] == 0:
            break
    return best
