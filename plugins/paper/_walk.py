"""A route that grows one priority at a time."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from qir._ir.errors import QirError
from qir._ir.route import Layout
from qir.plugins.paper._chip import FAR, NOBODY, Move, Problem, Rounds, Solution, count_swaps
from qir.plugins.paper._mirror import played_back
from qir.plugins.paper._pairing import Trials, paired
from qir.plugins.paper._random_colouring import Colourings


class Walk:
    """The moves so far, the layout that they leave, and the `last` stage's moves, which the next may retrace."""

    def __init__(self, problem: Problem, layout: Sequence[int]) -> None:
        self.problem, self.layout = problem, np.array(layout, np.int64)
        self.solution = Solution(self.layout.tolist(), [])
        self.last: list[Move] = []
        check_reachable(problem, self.layout)

    def pair(self, rounds: Rounds) -> None:
        """Route a stage by colour pairing, or by retracing the last stage if that keeps the order and is no dearer."""
        gates = [gate for members in rounds for gate in members]
        colour = {gate: i for i, members in enumerate(rounds) for gate in members}
        trial = Trials(np.arange(len(gates))[None], as_colouring(rounds, 0).colour, self.layout[None])
        local, layout = paired(self.problem.chip.wiring, self.problem.pairs[gates], trial)
        moves = [move if isinstance(move, tuple) else gates[move] for move in local]
        back = played_back(self.problem.pairs, self.last, gates)
        if back is not None and count_swaps(back) <= count_swaps(moves):
            colours = [colour[move] for move in back if isinstance(move, int)]
            if colours == sorted(colours):
                self.follow(back)
                return
        self.layout, self.last = layout, moves
        self.solution.moves.extend(moves)

    def follow(self, moves: list[Move]) -> None:
        """Add a stage that was routed some other way."""
        layout = Layout(self.layout.tolist())
        for move in moves:
            if isinstance(move, tuple):
                layout.swap(*move)
        self.layout, self.last = np.array(layout.site, np.int64), moves
        self.solution.moves.extend(moves)


def check_reachable(problem: Problem, layout: np.ndarray) -> None:
    """Refuse a layout from which the qubits of some gate can never meet. Qubits on NOBODY are not placed yet."""
    ends = layout[problem.pairs]
    apart = (problem.chip.wiring.distance[ends[:, 0], ends[:, 1]] == FAR) & (ends != NOBODY).all(axis=1)
    for a, b in problem.pairs[apart]:
        raise QirError(f"qubits {a} and {b} start in parts of the device that no edge joins")


def as_colouring(rounds: Rounds, width: int) -> Colourings:
    """Return rounds as the one row of a table of colourings, with no path."""
    order = np.array([[gate for members in rounds for gate in members]], np.int64)
    colour = np.array([[i for i, members in enumerate(rounds) for _ in members]], np.int64)
    return Colourings(order, colour, np.full((1, width), NOBODY, np.int64))


def as_rounds(order: np.ndarray, colour: np.ndarray) -> Rounds:
    """Return one row of a table of colourings as rounds."""
    return [members.tolist() for members in np.split(order, np.flatnonzero(np.diff(colour)) + 1)]
