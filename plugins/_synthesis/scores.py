"""How good a finished search is under the job's objective. Lower is better."""

from __future__ import annotations

from collections.abc import Sequence

from qir.plugins._search.losses import IDLE, READOUT
from qir.plugins._synthesis.plans import Found
from qir.plugins._synthesis.regions import Island
from qir.plugins._synthesis.task import SearchTask

_CX_OF_ANY_GATE = _CX_OF_A_SWAP = 3


def score(found: Found, task: SearchTask, island: Island, objective: str) -> tuple[float, ...]:
    """Count the way home only as often as it is played."""
    pairs, (outward_plays, whole_plays) = found.pairs, task.plays
    whole = _figures(pairs, found)
    if outward_plays > whole_plays:
        outward = _figures(pairs[: found.outward], found)
        whole = [whole_plays * a + (outward_plays - whole_plays) * b for a, b in zip(whole, outward, strict=True)]
    cx, depth, tolls = whole
    if island.losses:
        region, of_site = found.start.region, island.losses.of_site
        waiting = float(of_site[list(found.start.layout(task.qubits)), IDLE].sum()) * depth / _CX_OF_A_SWAP
        readout = sum(float(of_site[region.sites[found.final[q]], READOUT]) for q in task.measured)
        return (cx * region.chip.unit + tolls) * island.losses.per_reach + waiting + readout, cx
    return (depth, cx) if objective == "depth" else (cx, depth)


def _figures(pairs: Sequence[Sequence[int]], found: Found) -> list[int]:
    """Return the CX, their depth and their tolls, once each run on one pair has been merged."""
    toll, sites = found.start.region.tolls.item, len(found.start.wires)
    clock, partner, run = [0] * sites, [-1] * sites, [0] * sites
    cx = tolls = 0
    for a, b in pairs:
        run[a] = run[b] = run[a] + 1 if partner[a] == b and partner[b] == a else 1
        partner[a], partner[b] = b, a
        if run[a] <= _CX_OF_ANY_GATE:
            clock[a] = clock[b] = max(clock[a], clock[b]) + 1
            cx, tolls = cx + 1, tolls + toll(a, b)
    return [cx, max(clock), tolls]
