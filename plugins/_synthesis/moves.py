"""Which couplings a state may try."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qir._kernel import helper, wide
from qir.plugins._synthesis.bits import WORD
from qir.plugins._synthesis.frames import CHEAPER, FIRST_LEVEL, IS_RETIRED, KNOWN, READY, BeamState, X, Y, Z

TIGHT_LOOPS = True


class Menu(NamedTuple):
    """A set of couplings on an edge is a mask, in which bit 4p + q stands for "p on a controls q on b"."""

    edges: np.ndarray  # [edge, end]
    allowed: np.ndarray  # [site, site] the couplings that can be of use
    entries: np.ndarray  # [entry] (a, b, the couplings to try, those to try if they shorten the way home)
    leads: np.ndarray  # [word]


@helper
def with_effect(frame: BeamState, a: int, b: int) -> int:
    """Return the couplings but those that are controlled by a site's known Pauli, which do nothing."""
    return ~(0xF << 4 * frame.sites[KNOWN, a] | 0x1111 << frame.sites[KNOWN, b])


@helper
def helpful_moves(frame: BeamState, menu: Menu, slack: int, may_tidy: bool, may_stray: bool) -> int:
    """List the couplings that make a nearly cheapest rotation cheaper, or a home row. Return the menu's length."""
    planes, sets, leads, entries = frame.planes, frame.sets, menu.leads, menu.entries
    window = sets.shape[1]
    for word in range(window):
        leads[word] = 0
    for level in range(FIRST_LEVEL, len(sets)):
        any_lead = 0
        for word in range(window):
            leads[word] |= sets[level, word] & sets[READY, word]
            any_lead |= leads[word]
        slack -= any_lead != 0
        if slack < 0:
            break
    count, words = 0, frame.notes.shape[1] // WORD if may_tidy else window
    for edge in range(len(menu.edges)):
        a, b = np.uint64(menu.edges[edge, 0]), np.uint64(menu.edges[edge, 1])
        sure = maybe = 0
        for word in range(words):
            wanted = leads[word] if word < window else -1
            # A site can be added or removed only beside one that is in the support.
            at_a = wanted & planes[a, CHEAPER, word] & (planes[b, X, word] | planes[b, Z, word])
            at_b = wanted & planes[b, CHEAPER, word] & (planes[a, X, word] | planes[a, Z, word])
            if at_a | at_b:
                moves = 0
                for p in range(X, Y + 1):
                    for q in range(X, Y + 1):
                        s, t = planes[a, p, word], planes[b, q, word]
                        moves |= wide((t & ~s & at_a) | (s & ~t & at_b) != 0) << (4 * p + q)
                if word < window or may_stray:
                    sure |= moves
                else:
                    maybe |= moves
        allowed = menu.allowed[a, b] & with_effect(frame, wide(a), wide(b))
        if (sure | maybe) & allowed and not frame.sites[IS_RETIRED, a] | frame.sites[IS_RETIRED, b]:
            entries[count, 0], entries[count, 1] = a, b
            entries[count, 2], entries[count, 3] = sure & allowed, maybe & allowed
            count += 1
    return count
