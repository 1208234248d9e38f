"""Lay out the arrays that the beam's kernel works on."""

from __future__ import annotations

from functools import cache, lru_cache

import numpy as np

from qir._ir.device import Edge
from qir._ir.synthesis import Pauli
from qir.plugins._search.chip import Chip
from qir.plugins._synthesis import frames
from qir.plugins._synthesis.bits import WORD, words_for
from qir.plugins._synthesis.frames import NOBODY, ROWS_PER_QUBIT, BeamState, Terms, X, Y, Z
from qir.plugins._synthesis.kernel import Habits
from qir.plugins._synthesis.moves import Menu
from qir.plugins._synthesis.ranking import SCRATCH_ROWS, SLOPE_BITS, Ranking
from qir.plugins._synthesis.regions import Start
from qir.plugins._synthesis.shortlist import Shortlist
from qir.plugins._synthesis.steiner import COST_BITS, DEAREST, SPENT, Graph, tabulate
from qir.plugins._synthesis.tableau import clashes
from qir.plugins._synthesis.task import SearchTask
from qir.plugins._synthesis.tuning import (
    CACHE_BITS,
    LEAD_DECAY,
    LEVELS,
    MOST_SITES_FOR_A_TABLE,
    MOST_WAIT_LEVELS,
    SITES_FOR_A_FREE_TABLE,
    TABLE_ROWS_PER_SUPPORT,
    Setting,
)

BURDEN_UNIT = 256
ALL_COUPLINGS = sum(1 << (4 * p + q) for p in (X, Z, Y) for q in (X, Z, Y))
_OLDEST_CLOCK = 63
_NAMES_PER_STATE = 256


def graph_for(chip: Chip, edges: tuple[Edge, ...], supports: int) -> Graph:
    """Return a graph for one thread. A small one has every cost, exactly; a large one estimates them when asked."""
    sites = len(chip.distance)
    if sites <= SITES_FOR_A_FREE_TABLE or (
        sites <= MOST_SITES_FOR_A_TABLE and 1 << sites <= supports * TABLE_ROWS_PER_SUPPORT
    ):
        shift = WORD - 1 - sites
        mark = 1 << np.arange(shift, shift + sites, dtype=np.int64)
        costs = (_small_table if sites <= SITES_FOR_A_FREE_TABLE else _large_table)(sites, edges)
    else:
        shift = WORD - 1 - CACHE_BITS
        mark = np.random.default_rng(0).integers(1 << (WORD - 1 - COST_BITS), size=sites) << COST_BITS
        costs = np.zeros((1 << CACHE_BITS, 1 + words_for(sites)), np.int64)
    return Graph(chip.first, chip.neighbour, chip.distance, mark, costs, shift, np.zeros((SPENT + 1, sites), np.int64))


def _exact_costs(sites: int, edges: tuple[Edge, ...]) -> np.ndarray:
    beside = [0] * sites
    for a, b in edges:
        beside[a] |= 1 << b
        beside[b] |= 1 << a
    costs = np.zeros((1 << sites, 2), np.int64)
    tabulate(np.array(beside, np.int64), np.full(1 << sites, sites + 1, np.int8), np.empty(1 << sites, np.int32), costs)
    return costs


_small_table, _large_table = lru_cache(maxsize=64)(_exact_costs), lru_cache(maxsize=3)(_exact_costs)


def terms_for(task: SearchTask, start: Start, setting: Setting) -> Terms:
    wires = len(start.wires)
    anchor = np.array(start.wires, np.int64) if task.restore_layout else np.full(wires, NOBODY, np.int64)
    most_wait_levels = MOST_WAIT_LEVELS if task.is_ordered else 0
    waiting = task.is_ordered, task.is_ordered and task.has_groups, setting.wait_levels, most_wait_levels
    return Terms(*_rows(task, wires), anchor, _burdens(setting.home_power), *waiting)


def pool_for(start: Start, terms: Terms, width: int, window: int) -> BeamState:
    """Return room for a beam. The first round reads the state that is set here: each wire on its site."""
    sites = len(start.wires)
    tracked, wire_words = window + words_for(ROWS_PER_QUBIT * sites), words_for(sites)
    levels = min(LEVELS, 2 * sites + terms.most_wait_levels + 1)
    pool = BeamState(
        np.zeros((width, sites, Y + 1, tracked + 2 * wire_words + 1), np.int64),
        np.zeros((width, frames.FIRST_LEVEL + levels, window), np.int64),
        np.zeros((width, frames.SITE_MASK + wire_words, tracked * WORD), np.int64),
        np.zeros((width, frames.ITEM + 1, tracked * WORD), np.int32),
        np.zeros((width, frames.PARENT + 1, sites), np.int32),
        np.zeros((width, frames.ROOT + 1), np.int64),
    )
    pool.planes[0, start.wires, :, tracked:] = _first_planes(sites)
    pool.tally[0, frames.TARGET] = NOBODY
    return pool


def menu_for(task: SearchTask, start: Start, window: int) -> Menu:
    sites, edges = len(start.wires), np.array(start.region.edges, np.int64).reshape(-1, 2)
    allowed = np.full((sites, sites), ALL_COUPLINGS, np.uint16)
    if task.axes:  # Parities of commuting one-qubit Paulis need only the two CX of each edge.
        axis = np.full(sites, X if task.is_state or task.is_open else Z)
        axis[list(start.wires[: task.qubits])] = task.axes
        across = np.where(axis == Z, X, Z)  # These keep the usual starts, |+> for Z and else |0>, as they are.
        allowed[:] = 1 << (4 * axis[:, None] + across) | 1 << (4 * across[:, None] + axis)
    return Menu(edges, allowed, np.zeros((len(edges), 4), np.int64), np.zeros(window, np.int64))


def ranking_for(start: Start, setting: Setting, window: int) -> Ranking:
    tracked, counts = window + words_for(ROWS_PER_QUBIT * len(start.wires)), np.arange(window * WORD + 2.0)
    return Ranking(
        start.region.tolls,
        (1 - setting.lead) * setting.decay**counts + setting.lead * LEAD_DECAY**counts,
        _lateness(setting.softness),
        float(setting.softness),
        float(setting.per_done),
        float(setting.per_cost),
        float(setting.per_layer),
        setting.per_toll / start.region.chip.unit,
        np.zeros((tracked, 2 * SLOPE_BITS), np.int64),
        np.zeros((SCRATCH_ROWS, max(frames.FIRST_LEVEL + LEVELS, tracked + 1)), np.int64),
    )


def shortlist_for(width: int) -> Shortlist:
    """It starts with one entry, which stands for the first state."""
    seen = np.zeros(_NAMES_PER_STATE << (width - 1).bit_length(), np.int64)
    return Shortlist(np.zeros(width), np.zeros(width, np.int64), np.zeros(width, np.int64), np.ones(1, np.int64), seen)


def habits_for(start: Start, setting: Setting) -> Habits:
    """No rotation costs more than two couplings for each site, so a search that has waited longer is going round."""
    last_resort = setting.patience + 2 * len(start.wires)
    home_weights = setting.per_home / BURDEN_UNIT, setting.per_home_at_end / BURDEN_UNIT
    return Habits(setting.slack, setting.patience, last_resort, setting.straying, *home_weights, float(setting.ending))


def home_rows(task: SearchTask, wires: int) -> list[Pauli]:
    """Wires beyond the task's qubits are spare: the Clifford leaves them as they are, and a state has them in 0."""
    if task.is_state:
        stabilisers = [*task.home, *(Pauli(0, 1 << q) for q in range(task.qubits, wires))]
        return [row for row in stabilisers for _ in range(ROWS_PER_QUBIT)]
    rows: list[Pauli] = []
    for q in range(wires):
        one, other = task.home[q :: task.qubits] if q < task.qubits else (Pauli(1 << q, 0), Pauli(0, 1 << q))
        rows += one, other, Pauli(one.x ^ other.x, one.z ^ other.z)
    return rows


@lru_cache(maxsize=4)
def _rows(task: SearchTask, wires: int) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    rows, holds_from = home_rows(task, wires), list[int]()
    if task.is_state:
        holds_from = [len(rows) + clash.bit_length() for clash in clashes(task.home, task.rotations, task.qubits)]
        holds_from += [0] * (wires - task.qubits)
    words = words_for(wires)
    data = b"".join(
        [(x | z << words * WORD).to_bytes(words * WORD // 4, "little") for x, z in (*rows, *task.rotations)]
    )
    ranges, groups, first = (
        np.array(a, np.int64) for a in (task.ranges, task.groups or range(len(task.ranges)), holds_from)
    )
    return np.frombuffer(data, "<i8").reshape(-1, 2 * words).astype(np.int64), ranges, groups, first


@lru_cache(maxsize=32)
def _first_planes(wires: int) -> np.ndarray:
    """Return for each wire the words of the wires' own X and Z, and the word of random Paulis."""
    words, wire, limits = words_for(wires), np.arange(wires), np.iinfo(np.int64)
    planes = np.zeros((wires, Y + 1, 2 * words + 1), np.int64)
    planes[wire, Z, wire // WORD] = planes[wire, X, words + wire // WORD] = 1 << wire % WORD
    planes[:, X, -1], planes[:, Z, -1] = np.random.default_rng(0).integers(limits.min, limits.max, (2, wires))
    planes[:, Y] = planes[:, X] ^ planes[:, Z]
    return planes


@cache
def _burdens(power: float) -> np.ndarray:
    return np.rint(BURDEN_UNIT * np.arange(DEAREST + 3) ** power).astype(np.int64)


@cache
def _lateness(softness: float) -> np.ndarray:
    return np.exp(np.arange(_OLDEST_CLOCK + 1) / -softness)
