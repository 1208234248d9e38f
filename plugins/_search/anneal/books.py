"""What each gate pays for its service, and how a move of the annealer would change that."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qir._kernel import helper, wide
from qir.plugins._search.anneal.bits import LAYER_BITS, onward, word_of
from qir.plugins._search.anneal.lines import IDLE, MERGED, SQUEEZED, Lines, gap_at, meetings
from qir.plugins._search.chip import Chip

TIGHT_LOOPS = True

SWAP_PRICE = 768  # Prices are integers, in which a third of a SWAP is whole.
# The columns of a gate's account: its window of time; its price if it has no SWAP of its own, and for each edge by
# which its tokens stay apart; its service, and the price of that; when its tokens last came nearest.
OPENS, CLOSES, UNMERGED, PULL, SERVICE, PAID, NEAREST = range(7)
# The totals: the price of the SWAPs and of all services, the gates unserved, the least price with none unserved.
PRICE, UNSERVED, LEAST = range(3)
GATE, TOKEN, PARTNER, LEVEL = range(4)  # The columns of a change.
_FEW = 3  # Pricing so few gates is quicker than a mispredicted branch.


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
    changed: np.ndarray  # [change, column] the gates that the proposed move changes, and one spare row
    squeezed: int  # the further price of a gate that has no idle layer either


@helper
def price_of(books: Books, g: int, level: int) -> int:
    beyond = max(level - SQUEEZED, 0) * books.account[g, PULL]
    return (level > MERGED) * books.account[g, UNMERGED] + (level > IDLE) * books.squeezed + beyond


@helper
def slack_at_best(gates: Gates, lines: Lines, books: Books, a: int, b: int, slack: int) -> int:
    """Return the slack less a lower bound on the change in price, from the table of meetings alone.

    Nearly all moves that change the number of SWAPs are refused, and mostly this bound suffices.
    """
    meets, span, account = lines.meets, lines.span, books.account
    for w in range(len(span)):  # With this diagonal, their own gate is priced like any other, and changes only once.
        meets[w, a, a], meets[w, b, b] = meets[w, a, b], meets[w, a, b] ^ lines.ends[w]
    for side in range(2):
        token = b if side else a
        end = wide(gates.first[token + 1])
        for i in range(gates.first[token], end):
            g, x, other = gates.gate[i], gates.partner[i], a + b - token
            mask = meets[0, token, x] & ~span[0] | meets[0, other, x] & span[0]
            for w in range(1, len(span)):
                mask |= meets[w, token, x] & ~span[w] | meets[w, other, x] & span[w]
            slack += account[g, PAID] - (mask & LAYER_BITS == 0) * account[g, UNMERGED]
            slack -= (mask == 0) * (account[g, PULL] + books.squeezed)
            if i + _FEW < end and slack < 0:
                return slack
    return slack


@helper
def _least_gap(chip: Chip, lines: Lines, books: Books, g: int, a: int, b: int, x: int, first: int, last: int) -> int:
    """Return how near the tokens of an unserved gate would come. Outside the move, that is no nearer than before."""
    account = books.account
    floor, least = 2, gap_at(chip, lines, a, b, x, first, last, wide(account[g, NEAREST]))
    t, until = max(first, account[g, OPENS]), min(last, account[g, CLOSES])
    for _ in range(2):
        while least > floor and t <= until:
            gap = gap_at(chip, lines, a, b, x, first, last, t)
            account[g, NEAREST], least = t if gap < least else account[g, NEAREST], min(least, gap)
            t += 1 + (gap - least >> 1)  # A layer brings them at most two edges closer.
        floor, t, until = max(account[g, SERVICE] - 1, 2), wide(account[g, OPENS]), wide(account[g, CLOSES])
    return least


@helper
def service(chip: Chip, lines: Lines, books: Books, g: int, a: int, b: int, x: int, first: int, last: int) -> int:
    """Return the service of the gate of a and x after the proposed move. Unless rest is priced, IDLE is SQUEEZED."""
    opens, closes, met, idle = wide(books.account[g, OPENS]), wide(books.account[g, CLOSES]), 0, 0
    source = a if x == b else b  # Their own gate keeps its distances.
    for w in range(word_of(opens), word_of(closes) + 1):
        span, ends = lines.span[w], lines.ends[w]
        mask = meetings(chip, lines, a, x, w) & ~span | meetings(chip, lines, source, x, w) & span
        mask = (mask ^ ends if x == b else mask) & onward(2 * opens, w) & ~onward(2 * closes + 2, w)
        met |= mask
        if books.squeezed:
            rests = (lines.rests[w, a] & ~span | lines.rests[w, source] & span) ^ ends
            idle |= mask << 1 & rests & (lines.rests[w, x] ^ ends if x == b else lines.rests[w, x])
    if met:
        return MERGED if met & LAYER_BITS else IDLE if idle else SQUEEZED
    return 1 + _least_gap(chip, lines, books, g, a, source, x, first, last)


@helper
def _list_doubtful(gates: Gates, lines: Lines, books: Books, a: int, b: int, first: int, last: int) -> int:
    """List the gates that a move may change, and return their number.

    A gate that is served stays so if its partner meets neither token while the move lasts.
    """
    meets, account, count, w = lines.meets, books.account, 0, word_of(first)
    is_plain = (len(meets) > 0) & (word_of(last) == w) & (books.squeezed == 0)
    for side in range(2):
        token = b if side else a
        for i in range(gates.first[token], gates.first[token + 1]):
            g, x = gates.gate[i], gates.partner[i]
            books.changed[count, GATE], books.changed[count, TOKEN], books.changed[count, PARTNER] = g, token, x
            is_doubtful = x != a  # Their own gate is met twice.
            if gates.have_windows:
                is_doubtful &= (account[g, CLOSES] >= first - 1) & (account[g, OPENS] <= last)
            elif is_plain:
                differs = (meets[w, a, x] ^ meets[w, b, x]) & lines.span[w] != 0
                is_doubtful &= differs | (x == b) | (account[g, SERVICE] > SQUEEZED)
            count += is_doubtful
    return count


@helper
def propose(
    chip: Chip, gates: Gates, lines: Lines, books: Books, a: int, b: int, first: int, last: int, slack: int
) -> tuple[int, int]:
    """List the gates whose service a move would change. Return the slack less the change, and their number.

    It stops once the slack is negative, unless only a few gates are left.
    """
    changed, count, doubtful = books.changed, 0, _list_doubtful(gates, lines, books, a, b, first, last)
    for i in range(doubtful):
        g, token, x = wide(changed[i, GATE]), wide(changed[i, TOKEN]), wide(changed[i, PARTNER])
        level = service(chip, lines, books, g, token, a + b - token, x, first, last)
        changed[count, GATE], changed[count, TOKEN], changed[count, PARTNER], changed[count, LEVEL] = g, token, x, level
        count += level != books.account[g, SERVICE]
        slack -= price_of(books, g, level) - books.account[g, PAID]
        if i + _FEW < doubtful and slack < 0:
            break
    return slack, count


@helper
def book(books: Books, g: int, a: int, b: int, level: int, pull: int) -> None:
    """Give the gate of a and b a new service and a new pull, and bring the sums up to date."""
    account, was_unserved = books.account, books.account[g, SERVICE] > SQUEEZED
    urge = (level > SQUEEZED) * pull - was_unserved * account[g, PULL]
    account[g, SERVICE], account[g, PULL] = level, pull
    change = price_of(books, g, level) - account[g, PAID]
    account[g, PAID] += change
    books.urge[a] += urge
    books.urge[b] += urge
    books.owed[a] += change
    books.owed[b] += change
    books.total[PRICE] += change
    books.total[UNSERVED] += wide(level > SQUEEZED) - was_unserved
