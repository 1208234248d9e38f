"""Set up the arrays for one run of space-time annealing, and read its result."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qir._trials import Stopped, others_running
from qir.plugins._search.anneal import kernel
from qir.plugins._search.anneal.bits import WORD
from qir.plugins._search.anneal.books import CLOSES, LEVEL, NEAREST, OPENS, SWAP_PRICE, UNMERGED, Books, Gates
from qir.plugins._search.anneal.kernel import BEST, NOW, Stages
from qir.plugins._search.anneal.lines import ENDED, Lines
from qir.plugins._search.anneal.screening import RISK, Odds
from qir.plugins._search.anneal.windows import windows_as_written
from qir.plugins._search.chance import LUCK, seed_from
from qir.plugins._search.chip import grouped
from qir.plugins._search.graph import BLOCK, CX_OF_A_SWAP, SWAP_CX
from qir.plugins._search.problem import Problem
from qir.plugins._search.tuning import annealing as tuning

MOST_LAYERS = 4094  # times are 16-bit numbers, and the lines of a large chip must fit in memory
_NEVER = np.iinfo(np.int64).max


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
        sites = np.full((2, len(start), times + 1), ENDED, np.int16)
        sites[NOW, :, :times] = start
        lines, batch = _lines(sites[NOW]), np.empty((tuning.BATCH, RISK + 1), np.int32)
        books = self._books(cooling, (0, times - 1) if windows is None else windows)
        gates, stop = self.gates._replace(have_windows=windows is not None), problem.trials.stop
        stages, seed = _stages(cooling, int(moves)), seed_from(rng)
        with others_running():
            kernel.anneal(problem.chip, gates, lines, books, stages, sites, batch, seed, stop)
        if stop[0]:
            raise Stopped
        price, unserved, least = books.total.tolist()
        if least < _NEVER:
            return Annealed(sites[BEST, :, :times], 0, least / SWAP_PRICE)
        return Annealed(sites[NOW, :, :times], unserved, price / SWAP_PRICE)

    def _books(self, cooling: tuning.Cooling, windows: np.ndarray | tuple[int, int]) -> Books:
        account = np.zeros((len(self.saved), NEAREST + 1), np.int32)
        account[:, OPENS : CLOSES + 1] = windows
        account[:, NEAREST] = account[:, OPENS]
        account[:, UNMERGED] = np.rint(SWAP_PRICE * (cooling.unmerged + cooling.merge_gain * self.saved))
        owed, urge = np.zeros((2, self.problem.sites), np.int64)
        total, changed = np.array([0, 0, _NEVER], np.int64), np.empty((len(account) + 1, LEVEL + 1), np.int32)
        return Books(account, np.ones(len(account)), owed, urge, total, changed, round(SWAP_PRICE * cooling.squeezed))


def _lines(site: np.ndarray) -> Lines:
    tokens, times = len(site), site.shape[1] - 1
    words = -(-2 * times // WORD)
    tabled = words if words * tokens**2 <= tuning.LARGEST_TABLE else 0
    rests, meets = np.zeros((words, tokens), np.int64), np.zeros((tabled, tokens, tokens), np.int64)
    span, ends = np.zeros((2, words), np.int64)
    return Lines(site, np.empty((times, tokens), np.int16), rests, meets, span, ends, times - 1)


@lru_cache
def _stages(cooling: tuning.Cooling, moves: int) -> Stages:
    done, hope = np.arange(tuning.STAGES) / (tuning.STAGES - 1), SWAP_PRICE * cooling.most_hope
    return Stages(
        heat=SWAP_PRICE * cooling.hot * (cooling.cold / cooling.hot) ** done,
        pull=SWAP_PRICE * (cooling.first_pull + (cooling.last_pull - cooling.first_pull) * done),
        growth=cooling.growth * (done > cooling.growth_begins),
        batches=moves // (tuning.STAGES * tuning.BATCH) + 1,
        odds=Odds(round(2**16 * cooling.relabels), round(tuning.FIRST_HOPE * hope), round(hope), LUCK),
    )
