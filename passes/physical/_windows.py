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
    stop, last = seed + 1, min(len(runs), seed + LONGEST_SCAN)
    while stop < last and open_sites:
        run = runs[stop]
        if len(run.sites) != 1 and not run.cx and not may_rewrite(run):
            break  # It may be a barrier across many qubits, or act on bits alone.
        if touched.isdisjoint(run.sites) and not _uses_bits(run):
            before.append(run)
        else:
            touched.update(run.sites)
            new = [site for site in run.sites if site not in open_sites]
            fits = len(sites) + len(new) <= most_sites and cx + run.cx <= most_cx and len(new) < len(run.sites)
            if fits and closed.isdisjoint(run.sites) and may_rewrite(run):
                inside.append(run)
                sites, cx = sites + new, cx + run.cx
                open_sites.update(new)
            else:
                after.append(run)
                closed.update(run.sites)
                open_sites.difference_update(run.sites)
        stop += 1
    return Window(sites, before, inside, after, stop)


def _uses_bits(run: Merged) -> bool:
    """These all go after the window, and so keep their order."""
    return not run.entries[0].operations[0].gate.is_unitary
