"""Draw a batch of the annealer's moves, and rule out most of them cheaply.

Each step is a loop over the batch with hardly a branch, since one that is mispredicted costs as much as the step.
A set of moves is an integer with a bit for each row of the batch.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qir._kernel import helper, wide
from qir.plugins._search.anneal.bits import trailing_zeros
from qir.plugins._search.anneal.books import SWAP_PRICE, Books, Gates, slack_at_best
from qir.plugins._search.anneal.lines import Lines, mark_span, other_end
from qir.plugins._search.chance import below, draw, next_state, scrambled
from qir.plugins._search.chip import Chip

TIGHT_LOOPS = True

# The columns of a batch: two tokens; the layer drawn, and whether the move ends there or exchanges whole lines; the
# first and the last time exchanged; the SWAPs added; and the most that Metropolis's rule lets the move lose.
A, B, LAYER, IS_PARTIAL, FIRST, LAST, ADDED, RISK = range(8)
_SIXTEEN_BITS = 0xFFFF


class Odds(NamedTuple):
    """How moves are drawn, and what they may be expected to gain beyond the pulls of their unserved gates."""

    relabels: int  # of every 65,536 moves, how many exchange two whole lines and leave the SWAPs alone
    first_hope: int  # a move whose SWAPs cost more than this and its risk is not priced
    most_hope: int  # one that has lost this much is not priced any further
    luck: np.ndarray


@helper
def drawn(chip: Chip, gates: Gates, lines: Lines, batch: np.ndarray, relabels: int, state: int) -> int:
    """Fill the batch with neighbours at random. Return those that swap in the layer drawn, or could."""
    site, valid = lines.site, 0
    for i in range(len(batch)):
        state = next_state(state)
        bits = scrambled(state)
        a, t = wide(gates.movers[below(len(gates.movers), bits, wide(3))]), below(lines.layers, bits, wide(2))
        p, following = site[a, t], site[a, t + 1]
        r = chip.neighbour[chip.first[p] + below(chip.first[p + 1] - chip.first[p], bits, wide(1))]
        b, is_relabel = wide(lines.token[t, r]), bits & _SIXTEEN_BITS < relabels
        batch[i, A], batch[i, B], batch[i, LAYER], batch[i, IS_PARTIAL] = a, b, t, not is_relabel
        valid |= (is_relabel | (following == r) | (following == p) & (site[b, t + 1] == r)) << i
    return valid


@helper
def spanned(
    chip: Chip, lines: Lines, books: Books, odds: Odds, batch: np.ndarray, moves: int, heat: float, state: int
) -> tuple[int, int]:
    """Give each move its interval and its risk. Return those that have hope, and those that only shift a SWAP."""
    hopeful, shifts = 0, 0
    while moves:
        i, moves, state = trailing_zeros(moves), moves & moves - 1, next_state(state)
        a, b, t, is_partial = wide(batch[i, A]), wide(batch[i, B]), wide(batch[i, LAYER]), batch[i, IS_PARTIAL]
        bits, risk = scrambled(state), wide(heat * odds.luck[draw(state)])
        other, added = other_end(chip, lines, a, b, t, bits >> 62 & 1, bits)
        batch[i, FIRST] = (min(t, other) + 1) * is_partial
        batch[i, LAST] = max(max(t, other), lines.layers * (1 - is_partial))
        batch[i, ADDED], batch[i, RISK] = added * is_partial, risk
        hopeful |= (odds.first_hope + books.urge[a] + books.urge[b] + risk >= added * is_partial * SWAP_PRICE) << i
        shifts |= (is_partial & (added == 0)) << i
    return hopeful, shifts


@helper
def hope_of(books: Books, odds: Odds, a: int, b: int) -> int:
    return min(books.owed[a] + books.owed[b], odds.most_hope + books.urge[a] + books.urge[b])


@helper
def bystander(gates: Gates, lines: Lines, token: int, t: int) -> int:
    """Return the token with no gates that another swaps with in some layer, or else -1."""
    other = wide(lines.token[t, lines.site[token, t + 1]])
    return other if (gates.first[other] == gates.first[other + 1]) & (other != token) else -1


@helper
def idle_swaps(gates: Gates, lines: Lines, a: int, b: int, first: int, last: int) -> int:
    """Return how many SWAPs of a's line serve nothing once b has taken it over."""
    count = 0
    if gates.first[b] == gates.first[b + 1]:
        for layer in range(first, last):
            other = bystander(gates, lines, a, layer)
            count += (other >= 0) & (other != b)
    return count


@helper
def promising(gates: Gates, lines: Lines, books: Books, odds: Odds, batch: np.ndarray, moves: int) -> int:
    """Return the moves that a lower bound on their price does not rule out."""
    kept = 0
    while moves:
        i, moves = trailing_zeros(moves), moves & moves - 1
        a, b, first, last = wide(batch[i, A]), wide(batch[i, B]), wide(batch[i, FIRST]), wide(batch[i, LAST])
        hope, added = hope_of(books, odds, a, b), batch[i, ADDED] - idle_swaps(gates, lines, a, b, first, last)
        slack = hope - added * SWAP_PRICE + batch[i, RISK]
        if slack >= 0:
            mark_span(lines, first, last)
            kept |= (slack_at_best(gates, lines, books, a, b, slack) >= hope) << i
    return kept
