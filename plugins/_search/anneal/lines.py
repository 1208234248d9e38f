"""World-lines as the annealer holds them, with a bit mask of the times at which each two tokens meet."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qir._kernel import helper, wide
from qir.plugins._search.anneal.bits import LAYER_BITS, WORD, leading_zeros, only, onward, trailing_zeros, word_of
from qir.plugins._search.chip import Chip

TIGHT_LOOPS = True

# A gate's service is the best that any time offers it. It is MERGED if the two swap with each other, IDLE if they are
# adjacent and neither moves, SQUEEZED if they are adjacent, and one more for each further edge between them.
MERGED, IDLE, SQUEEZED = range(3)
ENDED = -1
_TOKENS_TO_A_TIME = 8  # Updating the table for one time takes as long as for so many tokens.


class Lines(NamedTuple):
    site: np.ndarray  # [token, time], and then ENDED
    token: np.ndarray  # [time, site]
    rests: np.ndarray  # [word, token] the layers in which it does not move
    # [word, token, token] the times at which two are adjacent and the layers in which they swap. It is empty if it
    # would be too large. Its diagonal is scratch space.
    meets: np.ndarray
    span: np.ndarray  # [word] the times and layers that the proposed move covers, with the layers at its ends
    ends: np.ndarray  # [word] those one or two layers, where it inserts or deletes a SWAP
    layers: int


@helper
def meetings(chip: Chip, lines: Lines, a: int, b: int, w: int) -> int:
    """Return one word of a pair's mask: from the table, or else from the lines."""
    if len(lines.meets):
        return lines.meets[w, a, b]
    mask, t = 0, w * (WORD // 2)
    while word_of(t) == w and t <= lines.layers:
        gap = wide(chip.distance[lines.site[a, t], lines.site[b, t]])
        mask |= wide(1 + 2 * (lines.site[a, t + 1] == lines.site[b, t])) << (2 * t & WORD - 1) if gap == 1 else 0
        t += max(gap >> 1, 1)  # A layer brings them at most two edges closer.
    return mask


@helper
def gap_at(chip: Chip, lines: Lines, a: int, b: int, x: int, first: int, last: int, t: int) -> int:
    """Return the distance from x to a token whose line is b's from first to last, and a's at other times."""
    return wide(chip.distance[lines.site[b if (first <= t) & (t <= last) else a, t], lines.site[x, t]])


@helper
def openings(chip: Chip, lines: Lines, a: int, b: int, w: int) -> tuple[int, int]:
    """Return one word of the layers in which a and b swap, and of those in which they could."""
    mask = meetings(chip, lines, a, b, w)
    return mask & LAYER_BITS, mask << 1 & lines.rests[w, a] & lines.rests[w, b]


@helper
def other_end(chip: Chip, lines: Lines, a: int, b: int, layer: int, forward: int, allowed: int) -> tuple[int, int]:
    """Return the nearest layer on one side in which a and b swap, or could; or else one past the end.

    Also return how many more SWAPs there are if both layers are toggled. `forward` is 1 or 0. A layer in which they
    could swap counts only if its bit is set in `allowed`.
    """
    w, bit = word_of(layer), 2 * layer + 1 & WORD - 1
    swapping, resting = openings(chip, lines, a, b, w)
    added, step = 1 - 2 * (swapping >> bit & 1), 2 * forward - 1
    found = ((wide(-1) << bit << forward) ^ (forward - 1)) & (swapping | allowed & resting)
    if len(lines.span) > 1:
        while (found == 0) & (w + step >= 0) & (w + step < len(lines.span)):
            w += step
            swapping, resting = openings(chip, lines, a, b, w)
            found = swapping | allowed & resting
    bit = (trailing_zeros(found) if forward else WORD - 1 - leading_zeros(found)) & WORD - 1
    is_found = -wide(found != 0)
    nearest = (w * WORD + bit >> 1) & is_found | (forward * (lines.layers + 1) - 1) & ~is_found
    return nearest, added + (1 - 2 * (swapping >> bit & 1) & is_found)


@helper
def mark_span(lines: Lines, first: int, last: int) -> None:
    """Note the move that would exchange two lines from one time to another, both included."""
    before, after = 2 * first - 1, 2 * last + 1 if last < lines.layers else WORD * len(lines.span)
    for w in range(len(lines.span)):
        lines.span[w] = onward(before, w) & ~onward(after + 1, w)
        lines.ends[w] = only(before, w) | only(after, w)


@helper
def _toggle_meetings(chip: Chip, lines: Lines, a: int, b: int, t: int, here: int, following: int) -> None:
    """Hand the meetings that a site has at one time from either token to the other."""
    meets, w, bit = lines.meets, word_of(t), wide(1) << (2 * t & WORD - 1)
    for i in range(chip.first[here], chip.first[here + 1]):
        x, bits = lines.token[t, chip.neighbour[i]], bit | bit << (chip.neighbour[i] == following)
        meets[w, x, a] = meets[w, a, x] = meets[w, a, x] ^ bits
        meets[w, x, b] = meets[w, b, x] = meets[w, b, x] ^ bits


@helper
def exchange(chip: Chip, lines: Lines, a: int, b: int, first: int, last: int) -> None:
    """Carry out the move that `mark_span` has noted. The table changes time by time, or token by token if quicker."""
    site, meets = lines.site, lines.meets
    is_short = (last - first) * _TOKENS_TO_A_TIME < len(site) * len(meets)
    for t in range(first, last + 1):
        p, r = wide(site[a, t]), wide(site[b, t])
        if is_short:
            _toggle_meetings(chip, lines, a, b, t, p, wide(site[a, t + 1]))
            _toggle_meetings(chip, lines, a, b, t, r, wide(site[b, t + 1]))
        site[a, t], site[b, t], lines.token[t, p], lines.token[t, r] = r, p, b, a
    for w in range(len(lines.span)):
        change = (lines.rests[w, a] ^ lines.rests[w, b]) & lines.span[w] | lines.ends[w]
        lines.rests[w, a] ^= change
        lines.rests[w, b] ^= change
    for w in range(len(meets)):
        own, span = meets[w, a, b] ^ lines.ends[w], lines.span[w]
        for x in range(0 if is_short else len(site)):
            change = (meets[w, a, x] ^ meets[w, b, x]) & span
            meets[w, x, a] = meets[w, a, x] = meets[w, a, x] ^ change
            meets[w, x, b] = meets[w, b, x] = meets[w, b, x] ^ change
        meets[w, a, b] = meets[w, b, a] = own


@helper
def index_lines(chip: Chip, lines: Lines) -> int:
    """Fill in the tokens and the masks, which start empty, from the sites. Return the number of SWAPs."""
    site, swaps = lines.site, 0
    for t in range(lines.layers + 1):
        w, bit = word_of(t), wide(1) << (2 * t & WORD - 1)
        for a in range(len(site)):
            lines.token[t, site[a, t]] = a
            lines.rests[w, a] |= bit << 1 if site[a, t + 1] == site[a, t] else 0
            swaps += site[a, t + 1] > site[a, t]
        for p in range(len(site) if len(lines.meets) else 0):
            a = lines.token[t, p]
            for i in range(chip.first[p], chip.first[p + 1]):
                r = chip.neighbour[i]
                lines.meets[w, a, lines.token[t, r]] |= bit | bit << (r == site[a, t + 1])
    return swaps
