"""The way home by elimination, for the frames on which a search is slow and no better."""

from __future__ import annotations

import math

import numpy as np

from qir._ir.walks import neighbour_lists
from qir.plugins._synthesis.arrays import home_rows
from qir.plugins._synthesis.elimination import undo_clifford
from qir.plugins._synthesis.frames import ROWS_PER_QUBIT
from qir.plugins._synthesis.peeling import Shrinking
from qir.plugins._synthesis.plans import Found, packed, unpacked
from qir.plugins._synthesis.regions import Start
from qir.plugins._synthesis.stabilisers import undo_state
from qir.plugins._synthesis.tableau import Tableau
from qir.plugins._synthesis.task import SearchTask
from qir.plugins._synthesis.tuning import ELIMINATION_WORK, HEAVIEST_UNSCRAMBLED, LIGHTEST_SCRAMBLED, SCRAMBLED_PER_ROOT


def is_scrambled(rows: Tableau) -> bool:
    sites = len(rows.clashes)
    weight = sum(rows.support(site).bit_count() for site in rows.clashes) / (ROWS_PER_QUBIT * sites)
    return weight > min(max(SCRAMBLED_PER_ROOT * math.sqrt(sites), LIGHTEST_SCRAMBLED), HEAVIEST_UNSCRAMBLED)


def starts_scrambled(task: SearchTask) -> bool:
    return task.qubits > LIGHTEST_SCRAMBLED and is_scrambled(
        Tableau.of(home_rows(task, task.qubits), range(task.qubits))
    )


def home_rows_after(task: SearchTask, found: Found) -> Tableau:
    tableau = Tableau.of(home_rows(task, len(found.start.wires)), found.start.wires)
    for move in unpacked(found.moves):
        tableau.couple(*move)
    return tableau


def shrinking(start: Start) -> Shrinking:
    """Return the start's region, to be peeled toward its centre."""
    distance = start.region.chip.distance
    centre = min(
        range(len(distance)), key=list(zip(distance.max(1).tolist(), distance.sum(1).tolist(), strict=True)).__getitem__
    )
    return Shrinking(neighbour_lists(range(len(distance)), start.region.edges), centre)


def eliminated(task: SearchTask, found: Found, rows: Tableau) -> Found:
    """Finish a search without the kernel. `rows` are the home rows as it has left them."""
    region, wires = shrinking(found.start), found.start.wires
    if task.is_state:
        moves, final = undo_state(rows, region), list(wires)
    else:
        anchors = {site: wire for wire, site in enumerate(wires)} if task.restore_layout else {}
        moves, final = undo_clifford(rows, region, anchors)
    whole, work = np.concatenate([found.moves, packed(moves)]), found.work + ELIMINATION_WORK * len(moves)
    return found._replace(moves=whole, final=tuple(final), work=work, eliminated=len(moves))
