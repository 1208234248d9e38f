"""The way home by elimination, for the frames on which a search is slow and no better."""

from __future__ import annotations

import math

from qir._ir.walks import neighbour_lists
from qir.plugins._synthesis.elimination import undo_clifford
from qir.plugins._synthesis.frames import ROWS_PER_QUBIT
from qir.plugins._synthesis.peeling import Shrinking
from qir.plugins._synthesis.regions import Start
from qir.plugins._synthesis.stabilisers import undo_state
from qir.plugins._synthesis.tableau import Move, Tableau
from qir.plugins._synthesis.task import SearchTask
from qir.plugins._synthesis.tuning import SCRAMBLED_PER_ROOT, SCRAMBLED_WEIGHT


def is_scrambled(home_rows: Tableau) -> bool:
    sites = len(home_rows.clashes)
    weight = sum(home_rows.support(site).bit_count() for site in home_rows.clashes) / (ROWS_PER_QUBIT * sites)
    return weight > max(SCRAMBLED_WEIGHT, SCRAMBLED_PER_ROOT * math.sqrt(sites))


def shrinking(start: Start) -> Shrinking:
    """Return the start's region, to be peeled toward its centre."""
    distance = start.region.chip.distance
    centre = min(
        range(len(distance)), key=list(zip(distance.max(1).tolist(), distance.sum(1).tolist(), strict=True)).__getitem__
    )
    return Shrinking(neighbour_lists(range(len(distance)), start.region.edges), centre)


def ending(task: SearchTask, start: Start, home_rows: Tableau) -> tuple[list[Move], tuple[int, ...]]:
    """Return the couplings that bring the rows home, and the site on which each wire ends in time."""
    if task.is_state:
        return undo_state(home_rows, shrinking(start)), start.wires
    anchors = {site: wire for wire, site in enumerate(start.wires)} if task.restore_layout else {}
    moves, final = undo_clifford(home_rows, shrinking(start), anchors)
    return moves, tuple(final)
