"""Set up the arrays for one run of space-time annealing, and read its result."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qir._trials import Stopped, others_running
from qir.plugins._search.anneal import kernel
from qir.plugins._search.anneal.kernel import SWAP_PRICE, Books, Gates, Stages
from qir.plugins._search.anneal.lanes import LANES
from qir.plugins._search.anneal.lines import ENDED, PAGE, PLANES, Lines
from qir.plugins._search.anneal.windows import windows_as_written
from qir.plugins._search.chance import LUCK, seed_from
from qir.plugins._search.chip import grouped
from qir.plugins._search.graph import BLOCK, CX_OF_A_SWAP, SWAP_CX
from qir.plugins._search.problem import Problem
from qir.plugins._search.tuning import annealing as tuning

MOST_LAYERS = 4094  # times are 16-bit numbers, and the lines of a large chip must fit in memory
_NEVER = np.iinfo(np.int64).max
_CACHE_LINE = 64


class Annealed(NamedTuple):
    """World-lines, [token, time]; how many gates they leave unserved; and their price, in SWAPs."""

    lines: np.ndarray
    unserved: int
    price: float

    @property
    def start(self) -> np.ndarray:
        return self.lines[:, 0].astype(np.int32)

    @property
    def swaps(self) -> np.ndarray:
        before, after = self.lines[:, :-1].T, self.lines[:, 1:].T
        return np.stack([before[before < after], after[before < after]], axis=1).astype(np.int32)


def at_rest(place: np.ndarray, layers: int) -> np.ndarray:
    """Return the world-lines of tokens that never move."""
    return np.repeat(place[:, None], layers + 1, axis=1)


class Annealer(NamedTuple):
    """A problem's gates, set up once for many runs."""

    problem: Problem
    gates: Gates
    saved: np.ndarray  # [gate] the share of a SWAP that merging with it saves

    @classmethod
    def of(cls, problem: Problem) -> Annealer:
        first, order = grouped(problem.ends.ravel(), problem.sites)
        partner, movers = problem.ends[:, ::-1].ravel()[order], np.flatnonzero(np.diff(first))
        gates = Gates(first, (order // 2).astype(np.int32), partner, movers.astype(np.int32), problem.fixed, False)
        swap_cx = problem.table[problem.table[:, BLOCK] >= 0, SWAP_CX].clip(0, CX_OF_A_SWAP)
        return cls(problem, gates, 1 - swap_cx / CX_OF_A_SWAP)

    def run(
        self,
        start: np.ndarray,
        cooling: tuning.Cooling,
        moves: float,
        rng: np.random.Generator,
        windows: np.ndarray | None = None,
    ) -> Annealed:
        """Anneal the world-lines given. Each node may run at any time of its window."""
        problem, times = self.problem, start.shape[1]
        if windows is None and problem.levels > 1:
            windows = windows_as_written(problem, times - 1)
        lines = _lines(problem, start)
        books = _books(lines, cooling.unmerged + cooling.merge_gain * self.saved, windows)
        books.total[kernel.PRICE] = SWAP_PRICE * np.count_nonzero(start[:, :-1] < start[:, 1:])
        gates, stop = self.gates._replace(have_windows=windows is not None), problem.trials.stop
        stages, seed = _stages(cooling, int(moves)), seed_from(rng)
        with others_running():
            kernel.anneal(problem.chip, gates, lines, books, stages, seed, stop)
        if stop[0]:
            raise Stopped
        price, unserved, least = books.total.tolist()
        if least < _NEVER:
            return Annealed(books.best.reshape(len(start), -1)[:, :times], 0, least / SWAP_PRICE)
        sites = lines.line.reshape(-1, PAGE)[:, :LANES]
        return Annealed(sites.reshape(len(start), -1)[:, :times], unserved, price / SWAP_PRICE)


def _lines(problem: Problem, start: np.ndarray) -> Lines:
    (tokens, times), landmarks = start.shape, problem.terrain.landmarks
    pages = -(-times // LANES)
    site, following = np.full((2, tokens, pages * LANES), ENDED, np.int16)
    site[:, :times], site[:, times:], following[:, : times - 1] = start, start[:, -1:], start[:, 1:]
    line = _aligned_zeros(tokens * pages * PAGE)
    for plane, values in enumerate([site, following, *landmarks[:, site]]):
        line.reshape(-1, PLANES, LANES)[:, plane] = values.reshape(-1, LANES)
    token = np.empty((times, tokens), np.int16)
    token[np.arange(times), start] = np.arange(tokens)[:, None]
    return Lines(line, token, pages * PAGE, times - 1, len(landmarks), problem.chip.distance, np.zeros(LANES, np.int16))


def _aligned_zeros(size: int) -> np.ndarray:
    room = np.zeros(size + _CACHE_LINE, np.int16)
    skipped = -room.ctypes.data % _CACHE_LINE // room.itemsize
    return room[skipped : skipped + size]


def _books(lines: Lines, unmerged: np.ndarray, windows: np.ndarray | None) -> Books:
    account = np.zeros((len(unmerged), kernel.NEW_PAID + 1), np.int32)
    account[:, kernel.OPENS : kernel.CLOSES + 1] = (0, lines.layers) if windows is None else windows
    account[:, kernel.UNMERGED] = np.rint(SWAP_PRICE * unmerged)
    return Books(
        account=account,
        weight=np.ones(len(account)),
        owed=np.zeros(lines.token.shape[1], np.int64),
        urge=np.zeros(lines.token.shape[1], np.int64),
        total=np.array([0, 0, _NEVER], np.int64),
        batch=np.empty((tuning.BATCH, 3), np.int32),
        best=np.empty(len(lines.line) // PLANES, np.int16),
    )


@lru_cache
def _stages(cooling: tuning.Cooling, moves: int) -> Stages:
    done = np.arange(tuning.STAGES) / (tuning.STAGES - 1)
    return Stages(
        heat=SWAP_PRICE * cooling.hot * (cooling.cold / cooling.hot) ** done,
        pull=SWAP_PRICE * (cooling.first_pull + (cooling.last_pull - cooling.first_pull) * done),
        growth=cooling.growth * (done > cooling.growth_begins),
        batches=moves // (tuning.STAGES * tuning.BATCH) + 1,
        squeezed=round(SWAP_PRICE * cooling.squeezed),
        most_hope=round(SWAP_PRICE * cooling.most_hope),
        relabels=round(2**16 * cooling.relabels),
        luck=LUCK,
    )
