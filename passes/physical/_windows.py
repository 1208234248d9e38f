"""Windows of a circuit on the device: a few neighbouring qubits, for as long as they keep to themselves."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from qir._ir.library import is_added_swap
from qir.passes.logical._program import is_fence
from qir.passes.timing._merging import Merged

LONGEST_SCAN = 600


class Window(NamedTuple):
    """The runs from a seed up to `stop`, sorted into those that can go `before` it, `inside` it, and `after` it."""

    sites: list[int]
    before: list[Merged]
    inside: list[Merged]
    after: list[Merged]
    stop: int


def may_rewrite(run: Merged) -> bool:
    return all(not is_fence(op) or is_added_swap(op) for entry in run.entries for op in entry.operations)


def window_at(runs: Sequence[Merged], seed: int, most_sites: int, most_cx: int) -> Window:
    """Grow a window from a run on a pair, taking in each run that touches it while there is room."""
    sites, cx = list(runs[seed].sites), runs[seed].cx
    before: list[Merged] = []
    inside, after = [runs[seed]], list[Merged]()
    open_sites, closed, touched = set(sites), set[int](), set(sites)
    for run in runs[seed + 1 : seed + LONGEST_SCAN]:
        own = run.sites
        if len(own) != 1 and not run.cx and not may_rewrite(run):
            break  # It may be a barrier across many qubits, or act on bits alone.
        # All that is no gate goes after the window, and so whatever uses bits keeps its order.
        if touched.isdisjoint(own) and run.entries[0].operations[0].gate.is_unitary:
            before.append(run)
            continue
        touched.update(own)
        if closed.isdisjoint(own) and cx + run.cx <= most_cx:
            new = [site for site in own if site not in open_sites]
            if len(new) < len(own) and len(sites) + len(new) <= most_sites and may_rewrite(run):
                inside.append(run)
                sites, cx = sites + new, cx + run.cx
                open_sites.update(new)
                continue
        after.append(run)
        closed.update(own)
        open_sites.difference_update(own)
        if not open_sites:
            break
    return Window(sites, before, inside, after, seed + len(before) + len(inside) + len(after))
