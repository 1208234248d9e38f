"""Space-time annealing for gates that all commute.

Each pair only has to be adjacent at some time, so a whole solution is held at once: some layers of SWAPs, seen as a
world-line for each token. A move exchanges the lines of two neighbours over an interval. Each end of the interval is
an end of the block, or a layer where the SWAP between the two is inserted or deleted. Nobody else moves, so only the
gates of those two are scored again.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qir._kernel import helper, kernel, wide
from qir.plugins._search.anneal.lanes import LANES, load, store
from qir.plugins._search.anneal.lines import (
    IDLE,
    MERGED,
    NEXT,
    PLANES,
    SQUEEZED,
    Lines,
    at,
    exchange,
    other_end,
    service,
)
from qir.plugins._search.chance import below, draw, next_state, scrambled
from qir.plugins._search.chip import Chip

TIGHT_LOOPS = True

SWAP_PRICE = 768  # Prices are integers, in which a third of a SWAP is whole.
# The columns of a gate's account: its window of time; its price if it has no SWAP of its own, and for each edge by
# which its tokens stay apart; its service and the price of that, as they stand and as a move proposes them.
OPENS, CLOSES, UNMERGED, PULL, SERVICE, PAID, NEW_SERVICE, NEW_PAID = range(8)
# The totals: the price of the SWAPs and of all services, the gates unserved, the least price with none unserved.
PRICE, UNSERVED, LEAST = range(3)
_SIXTEEN_BITS = 0xFFFF
_WHOLE = -1  # In place of a layer: the move exchanges whole lines.
_FEW = 5  # Pricing so few gates is quicker than a mispredicted branch.


class Gates(NamedTuple):
    first: np.ndarray  # token t has the entries first[t]:first[t + 1]
    gate: np.ndarray  # [entry]
    partner: np.ndarray  # [entry]
    movers: np.ndarray  # the tokens that moves start from
    fixed: np.ndarray  # [token] whether its first site is given
    have_windows: bool


class Books(NamedTuple):
    account: np.ndarray  # [gate, column]
    weight: np.ndarray  # [gate] grows while it stays unserved
    owed: np.ndarray  # [token] what its gates pay
    urge: np.ndarray  # [token] the pulls of those that are unserved
    total: np.ndarray
    batch: np.ndarray  # [move] (token, token, layer)
    best: np.ndarray  # [token, time], flattened: the sites of the cheapest lines seen that serve every gate


class Stages(NamedTuple):
    heat: np.ndarray  # [stage]
    pull: np.ndarray  # [stage] the price of each edge that keeps a gate of weight 1 unserved
    growth: np.ndarray  # [stage] of an unserved gate's weight
    batches: int  # of moves in each stage
    squeezed: int  # the further price of a gate that has no idle layer either
    most_hope: int  # a move that has lost this, and its tokens' urges, is refused without looking further
    relabels: int  # of every 65,536 moves, how many exchange two whole lines and leave the SWAPs alone
    luck: np.ndarray


@helper
def _price(account: np.ndarray, g: int, level: int, squeezed: int) -> int:
    beyond = level - SQUEEZED if level > SQUEEZED else 0
    return (level > MERGED) * account[g, UNMERGED] + (level > IDLE) * squeezed + beyond * account[g, PULL]


@helper
def _propose(
    gates: Gates, lines: Lines, account: np.ndarray, squeezed: int, a: int, b: int, first: int, last: int, slack: int
) -> int:
    """Price the gates of a and b anew. Return the slack less the change, stopping as soon as that is negative."""
    mine, theirs = wide(gates.first[a + 1] - gates.first[a]), wide(gates.first[b + 1] - gates.first[b])
    begin, jump = wide(gates.first[a]), wide(gates.first[b]) - mine
    for k in range(mine + theirs):
        token, i = a if k < mine else b, k + (begin if k < mine else jump)
        g, partner = wide(gates.gate[i]), wide(gates.partner[i])
        opens, closes = wide(0), lines.layers
        if gates.have_windows:
            opens, closes = wide(account[g, OPENS]), wide(account[g, CLOSES])
            if closes < first - 1 or opens > last:
                continue
        level = service(lines, token, partner, opens, closes, gates.have_windows, squeezed > 0)
        price = _price(account, g, level, squeezed)
        account[g, NEW_SERVICE], account[g, NEW_PAID] = level, price
        slack -= (price - account[g, PAID]) * (partner != a)  # Their own gate is met twice.
        if k + _FEW < mine + theirs and slack < 0:
            break
    return slack


@helper
def _accept(gates: Gates, lines: Lines, books: Books, a: int, b: int, first: int, last: int) -> None:
    account, dearer, unserved = books.account, 0, 0
    mine, theirs = wide(gates.first[a + 1] - gates.first[a]), wide(gates.first[b + 1] - gates.first[b])
    begin, jump = wide(gates.first[a]), wide(gates.first[b]) - mine
    for k in range(mine + theirs):
        token, i = a if k < mine else b, k + (begin if k < mine else jump)
        g = gates.gate[i]
        if gates.have_windows and (account[g, CLOSES] < first - 1 or account[g, OPENS] > last):
            continue
        change = account[g, NEW_PAID] - account[g, PAID]
        dearer += change
        lost = int(account[g, NEW_SERVICE] > SQUEEZED) - int(account[g, SERVICE] > SQUEEZED)
        unserved += lost
        books.urge[token] += lost * account[g, PULL]
        books.urge[gates.partner[i]] += lost * account[g, PULL]
        books.owed[token] += change
        books.owed[gates.partner[i]] += change
        account[g, SERVICE], account[g, PAID] = account[g, NEW_SERVICE], account[g, NEW_PAID]
    books.total[PRICE] += dearer
    books.total[UNSERVED] += unserved


@helper
def _note_sites(lines: Lines, a: int, b: int, first: int, last: int) -> None:
    for t in range(first, last + 1):
        lines.token[t, lines.line[at(lines, a, t)]], lines.token[t, lines.line[at(lines, b, t)]] = a, b


@helper
def _bystander(gates: Gates, lines: Lines, token: int, t: int) -> int:
    """Return the token with no gates that another swaps with in some layer, or else -1."""
    other = wide(lines.token[t, lines.line[at(lines, token, t) + NEXT]])
    return other if (gates.first[other] == gates.first[other + 1]) & (other != token) else -1


@helper
def _drop_idle_swaps(gates: Gates, lines: Lines, b: int, first: int, last: int) -> None:
    """A token with no gates has taken over part of a line. It need not swap with another such."""
    for t in range(last - 1, first - 1, -1):
        other = _bystander(gates, lines, b, t)
        if other >= 0:
            exchange(lines, b, other, t + 1, lines.layers)
            _note_sites(lines, b, other, t + 1, lines.layers)


@helper
def _keep_if_best(lines: Lines, books: Books) -> None:
    if books.total[UNSERVED] == 0 and books.total[PRICE] < books.total[LEAST]:
        books.total[LEAST] = books.total[PRICE]
        for i in range(0, len(books.best), LANES):
            store(books.best, i, load(lines.line, i * PLANES))


@helper
def _draw_batch(chip: Chip, gates: Gates, lines: Lines, batch: np.ndarray, relabels: int, state: int) -> int:
    """Draw neighbours at random, and list those that swap or could. Return how many.

    Half of all draws fail. In a loop of their own, with no branch, they cost no misprediction.
    """
    line, count = lines.line, 0
    for _ in range(len(batch)):
        state = next_state(state)
        bits = scrambled(state)
        a, t = wide(gates.movers[below(len(gates.movers), bits, wide(3))]), below(lines.layers, bits, wide(2))
        p, following = line[at(lines, a, t)], line[at(lines, a, t) + NEXT]
        r = chip.neighbour[chip.first[p] + below(chip.first[p + 1] - chip.first[p], bits, wide(1))]
        b, is_relabel = wide(lines.token[t, r]), bits & _SIXTEEN_BITS < relabels
        batch[count, 0], batch[count, 1], batch[count, 2] = a, b, _WHOLE if is_relabel else t
        count += is_relabel | (following == r) | (following == p) & (line[at(lines, b, t) + NEXT] == r)
    return count


@helper
def _try_move(
    chip: Chip, gates: Gates, lines: Lines, books: Books, stages: Stages, a: int, b: int, t: int, bits: int, risk: int
) -> None:
    """Insert or delete the SWAP of a and b in layer t, if the move that does so loses no more than the risk."""
    line, layers = lines.line, lines.layers
    first, last, added = wide(0), layers, wide(0)
    if t != _WHOLE:
        u, v = at(lines, a, t), at(lines, b, t)
        swapping = line[u + NEXT] == line[v]
        resting = (line[u + NEXT] == line[u]) & (line[v + NEXT] == line[v]) & (chip.distance[line[u], line[v]] == 1)
        if not swapping | resting:  # An earlier move of the batch has come between.
            return
        other = other_end(lines, a, b, t, bits >> 63 & 1, bits >> 16)
        inside = (other >= 0) & (other < layers)
        swapping_there = line[at(lines, a, other * inside) + NEXT] == line[at(lines, b, other * inside)]
        added = 1 - 2 * swapping + inside * (1 - 2 * swapping_there)
        first, last = min(t, other) + 1, max(t, other)
    idle_swaps = 0
    if gates.first[b] == gates.first[b + 1]:
        for layer in range(first, last):
            other = _bystander(gates, lines, a, layer)
            idle_swaps += (other >= 0) & (other != b)
    added -= idle_swaps
    hope = min(books.owed[a] + books.owed[b], stages.most_hope + books.urge[a] + books.urge[b])
    slack = hope - added * SWAP_PRICE + risk
    if (slack < 0) | (first == 0) & (gates.fixed[a] | gates.fixed[b]):
        return
    exchange(lines, a, b, first, last)
    if _propose(gates, lines, books.account, stages.squeezed, a, b, first, last, slack) < hope:
        exchange(lines, a, b, first, last)
        return
    books.total[PRICE] += added * SWAP_PRICE
    _accept(gates, lines, books, a, b, first, last)
    _note_sites(lines, a, b, first, last)
    if idle_swaps:
        _drop_idle_swaps(gates, lines, b, first, last)
    _keep_if_best(lines, books)


@helper
def _reprice(gates: Gates, lines: Lines, books: Books, stages: Stages, stage: int) -> None:
    """Set each gate's pull for a stage, and work out its service and its price from the lines."""
    account = books.account
    books.total[UNSERVED] = 0
    for token in range(len(books.owed)):
        books.owed[token] = books.urge[token] = 0
        for i in range(gates.first[token], gates.first[token + 1]):
            g, partner = wide(gates.gate[i]), wide(gates.partner[i])
            if token < partner:
                opens, closes = wide(account[g, OPENS]), wide(account[g, CLOSES])
                level = service(lines, token, partner, opens, closes, gates.have_windows, stages.squeezed > 0)
                books.weight[g] += stages.growth[stage] * (level > SQUEEZED)
                account[g, PULL] = books.weight[g] * stages.pull[stage]
                price = _price(account, g, level, stages.squeezed)
                books.total[PRICE] += price - account[g, PAID]
                books.total[UNSERVED] += level > SQUEEZED
                account[g, SERVICE], account[g, PAID] = level, price
            books.owed[token] += account[g, PAID]
            books.urge[token] += account[g, PULL] * (account[g, SERVICE] > SQUEEZED)


@kernel
def anneal(chip: Chip, gates: Gates, lines: Lines, books: Books, stages: Stages, seed: int, stop: np.ndarray) -> None:
    """Improve the lines in place, and keep the books."""
    state = seed
    for stage in range(len(stages.heat)):
        if stop[0]:
            break
        _reprice(gates, lines, books, stages, stage)
        _keep_if_best(lines, books)
        for _ in range(stages.batches):
            state = next_state(state)
            for i in range(_draw_batch(chip, gates, lines, books.batch, stages.relabels, scrambled(state))):
                state = next_state(state)
                a, b, t = wide(books.batch[i, 0]), wide(books.batch[i, 1]), wide(books.batch[i, 2])
                risk = wide(stages.heat[stage] * stages.luck[draw(state)])
                _try_move(chip, gates, lines, books, stages, a, b, t, scrambled(state), risk)
