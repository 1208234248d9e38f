"""Space-time annealing for gates that all commute.

Each pair only has to be adjacent at some time, so a whole solution is held at once: some layers of SWAPs, seen as a
world-line for each token. A move exchanges the lines of two neighbours over an interval. Each end of the interval is
an end of the block, or a layer where the SWAP between the two is inserted or deleted. Nobody else moves, so only the
gates of those two are scored again.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qir._kernel import copy_row, helper, kernel, wide
from qir.plugins._search.anneal.bits import trailing_zeros
from qir.plugins._search.anneal.books import (
    GATE,
    LEAST,
    LEVEL,
    PARTNER,
    PRICE,
    PULL,
    SERVICE,
    SWAP_PRICE,
    TOKEN,
    UNSERVED,
    Books,
    Gates,
    book,
    propose,
    service,
)
from qir.plugins._search.anneal.lines import SQUEEZED, Lines, exchange, index_lines, mark_span
from qir.plugins._search.anneal.screening import (
    FIRST,
    LAST,
    RISK,
    A,
    B,
    Odds,
    bystander,
    drawn,
    hope_of,
    idle_swaps,
    promising,
    spanned,
)
from qir.plugins._search.chance import next_state, scrambled
from qir.plugins._search.chip import Chip

TIGHT_LOOPS = True

NOW, BEST = range(2)


class Stages(NamedTuple):
    heat: np.ndarray  # [stage] the temperature
    pull: np.ndarray  # [stage] the price of each edge that keeps a gate of weight 1 unserved
    growth: np.ndarray  # [stage] of an unserved gate's weight
    batches: int  # of moves in each stage
    odds: Odds


@helper
def _try_move(
    chip: Chip, gates: Gates, lines: Lines, books: Books, odds: Odds, a: int, b: int, first: int, last: int, risk: int
) -> bool:
    """Exchange two lines from one time to another, if that loses no more than the risk."""
    site, added, is_refused = lines.site, 0, (first == 0) & (gates.fixed[a] | gates.fixed[b])
    for side in range(2):  # An earlier move of the batch may have changed either end.
        t = last if side else max(first - 1, 0)
        p, r, is_inside = site[a, t], site[b, t], last < lines.layers if side else first > 0
        swapping = site[a, t + 1] == r
        resting = (site[a, t + 1] == p) & (site[b, t + 1] == r) & (chip.distance[p, r] == 1)
        is_refused |= is_inside & (not swapping | resting)
        added += is_inside * (1 - 2 * swapping)
    hope, idle = hope_of(books, odds, a, b), idle_swaps(gates, lines, a, b, first, last)
    added -= idle
    slack = hope - added * SWAP_PRICE + risk
    if is_refused | (slack < 0):
        return False
    mark_span(lines, first, last)
    slack, count = propose(chip, gates, lines, books, a, b, first, last, slack)
    if slack < hope:
        return False
    books.total[PRICE] += added * SWAP_PRICE
    for i in range(count):
        g, token, x = wide(books.changed[i, GATE]), wide(books.changed[i, TOKEN]), wide(books.changed[i, PARTNER])
        book(books, g, token, x, wide(books.changed[i, LEVEL]), wide(books.account[g, PULL]))
    _carry_out(chip, gates, lines, a, b, first, last, idle)
    return True


@helper
def _carry_out(chip: Chip, gates: Gates, lines: Lines, a: int, b: int, first: int, last: int, idle: int) -> None:
    """Exchange the lines. If b has no gates, delete the `idle` SWAPs that it takes over with other such tokens."""
    t = last
    while True:
        exchange(chip, lines, a, b, first, last)
        if idle == 0:
            return
        a = wide(-1)
        while a < 0:
            t -= 1
            a = bystander(gates, lines, b, t)
        first, last, idle = t + 1, lines.layers, idle - 1
        mark_span(lines, first, last)


@helper
def _reprice(chip: Chip, gates: Gates, lines: Lines, books: Books, stages: Stages, stage: int) -> None:
    """Set each gate's pull for a stage. The first stage also works out its service, while no move is marked."""
    for a in range(len(books.owed)):
        for i in range(gates.first[a], gates.first[a + 1]):
            g, x = wide(gates.gate[i]), wide(gates.partner[i])
            if a < x:
                level = wide(books.account[g, SERVICE])
                if stage == 0:
                    level = service(chip, lines, books, g, a, a, x, wide(0), lines.layers)
                books.weight[g] += stages.growth[stage] * (level > SQUEEZED)
                book(books, g, a, x, level, wide(books.weight[g] * stages.pull[stage]))


@helper
def _keep_if_best(books: Books, sites: np.ndarray) -> None:
    if books.total[UNSERVED] == 0 and books.total[PRICE] < books.total[LEAST]:
        books.total[LEAST] = books.total[PRICE]
        copy_row(sites, NOW, BEST)


@kernel
def anneal(
    chip: Chip,
    gates: Gates,
    lines: Lines,
    books: Books,
    stages: Stages,
    sites: np.ndarray,
    batch: np.ndarray,
    seed: int,
    stop: np.ndarray,
) -> None:
    """Improve the lines, whose sites are sites[NOW]. Keep the cheapest that serve every gate in sites[BEST]."""
    state, odds = seed, stages.odds
    books.total[PRICE] = SWAP_PRICE * index_lines(chip, lines)
    for stage in range(len(stages.heat)):
        if stop[0]:
            break
        _reprice(chip, gates, lines, books, stages, stage)
        _keep_if_best(books, sites)
        for _ in range(stages.batches):
            state = next_state(state)
            moves = drawn(chip, gates, lines, batch, odds.relabels, scrambled(state))
            state = next_state(state)
            moves, shifts = spanned(chip, lines, books, odds, batch, moves, stages.heat[stage], scrambled(state))
            # Most shifts are accepted, and the bound knows nothing of windows.
            if len(lines.meets) and not gates.have_windows:
                moves = shifts | promising(gates, lines, books, odds, batch, moves & ~shifts)
            while moves:
                i, moves = trailing_zeros(moves), moves & moves - 1
                a, b, first, last = wide(batch[i, A]), wide(batch[i, B]), wide(batch[i, FIRST]), wide(batch[i, LAST])
                if _try_move(chip, gates, lines, books, odds, a, b, first, last, wide(batch[i, RISK])):
                    _keep_if_best(books, sites)
