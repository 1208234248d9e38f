"""Set up the arrays for a pass of the beam search, and read its result."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qir._trials import Stopped, others_running
from qir.plugins._search.beam import state
from qir.plugins._search.beam.kernel import search, trace
from qir.plugins._search.beam.outlook import LISTED, Outlook
from qir.plugins._search.chip import tokens_at
from qir.plugins._search.graph import CX_OF_A_SWAP, PAIR
from qir.plugins._search.problem import Problem
from qir.plugins._search.tuning import beams


class Outcome(NamedTuple):
    """A pass's score, the placement it began with, its SWAPs, the placement that they lead to, and the work it did."""

    score: float
    start: np.ndarray
    swaps: np.ndarray
    end: np.ndarray
    work: int


def beam_pass(
    problem: Problem, place: np.ndarray, setting: beams.Setting, width: int, ceiling: float = np.inf
) -> Outcome:
    """Route the problem from one placement, keeping `width` states.

    A pass that cannot end below the ceiling gives up there. Its score is infinite, and it has no SWAPs.
    """
    states, scratch = _first_states(problem, place, width, ceiling), _scratch(problem, width)
    outlook, tuning, cursor = _outlook(problem, setting), _tuning(problem, setting), scratch.cursor
    with others_running():
        while not search(problem.graph, problem.chip, states, outlook, scratch, tuning):
            scratch = scratch._replace(log=np.concatenate([scratch.log, np.empty_like(scratch.log)]))
    if problem.trials.stop[0]:
        raise Stopped
    swaps, end = np.empty((cursor[state.LOGGED], 2), np.int32), place.copy()
    begin = trace(scratch.log, cursor[state.BEST], end, tokens_at(place), swaps)
    score = float(states.cost[-1]) if cursor[state.BEST] >= 0 else np.inf
    return Outcome(score, place, swaps[begin:].copy(), end, int(cursor[state.WORK]))


def _scratch(problem: Problem, width: int) -> state.Scratch:
    wires, nodes = problem.qubits + 2, len(problem.table)
    cursor = np.zeros(state.WINDOW + 1, np.int64)
    cursor[state.LIVE], cursor[state.BEST] = 1, -1
    return state.Scratch(
        stack=np.empty(wires + 2 * nodes, np.int32),
        ran=np.empty(nodes, np.uint32),
        active=np.zeros(wires, np.int8),
        pressure=np.zeros(wires),
        score=np.zeros(width),
        move=np.zeros((width, state.KEY + 1), np.int64),
        log=np.empty((width * 2 * (nodes + wires), state.TO + 1), np.int32),
        cursor=cursor,
        stop=problem.trials.stop,
    )


def _tuning(problem: Problem, setting: beams.Setting) -> state.Tuning:
    unit = problem.swap_length / CX_OF_A_SWAP
    return state.Tuning(
        decay=setting.decay,
        patience=setting.patience,
        focus=setting.focus,
        merge_gain=problem.steering.merge_gain,
        depth_weight=setting.depth_weight / unit,
        depth_price=problem.depth_price / unit,
        softness=setting.softness * unit,
        swap_length=problem.swap_length,
        margin=setting.margin,
        stall_limit=beams.STALL_LIMIT + problem.terrain.span,
        window_limit=beams.WINDOW + beams.WINDOW_PER_QUBIT * problem.qubits,
        least_weight=beams.LEAST_WEIGHT,
        relabel_cost=beams.RELABEL_COST,
    )


def _first_wires(problem: Problem) -> np.ndarray:
    graph, qubits = problem.graph, problem.qubits
    wire, groups = np.full((qubits + 2, state.WIRE_COLUMNS), state.NO_NODE, np.int32), graph.first_group[:-1]
    wire[:, state.PLACE], wire[:, state.GROUP] = 0, groups
    wire[:, state.LEFT], wire[:, state.LATEST] = graph.start[groups + 1] - graph.start[groups], state.UNUSED
    wire[:qubits, state.LATEST][problem.pin >= 0] = state.NO_NODE
    return wire


def _first_states(problem: Problem, place: np.ndarray, width: int, ceiling: float) -> state.States:
    qubits, count = problem.qubits, 2 * width + 1
    wire = np.empty((count, qubits + 2, state.WIRE_COLUMNS), np.int32)
    wire[0] = wire[-1] = problem.remembered("first wires", lambda: _first_wires(problem))
    wire[0, :qubits, state.PLACE] = place[:qubits]
    tokens, clock = np.empty((count, problem.sites), np.int32), np.zeros((count, problem.sites), np.int32)
    tokens[0] = qubits + 1
    tokens[0, place[:qubits]] = np.arange(qubits)
    cost, done = np.zeros(count), np.empty((count, problem.graph.slots), np.int32)
    cost[-1], done[0], done[-1] = ceiling, -1, -1
    return state.States(wire, tokens, done, clock, cost, np.zeros((count, state.COUNT + 1), np.int64))


def _outlook(problem: Problem, setting: beams.Setting) -> Outlook:
    nodes, wires, (height, tail) = len(problem.table), problem.qubits + 2, problem.outlook
    return Outlook(
        worth=np.maximum(problem.lengths - 1, 0) ** setting.power + setting.reward,
        height=height,
        tail=tail,
        weight=np.zeros(nodes),
        window=np.empty(nodes, np.uint32),
        load=np.zeros(wires + 1, np.int32),
        listed=np.zeros(problem.remembered("pairs", lambda: problem.table[:, PAIR].max() + 1), np.uint32),
        ends=np.empty((nodes + 1, 2), np.int32),
        first=np.zeros(wires + 1, np.int32),
        near=np.empty((2 * nodes, LISTED + 1), np.uint32),
        unfinished=np.empty(nodes),
        is_ready=np.empty(nodes, np.bool_),
        share=np.empty(wires),
    )
