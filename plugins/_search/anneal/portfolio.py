"""Space-time annealing as a portfolio: many short runs, of which the best are heated and cooled again."""

from __future__ import annotations

from functools import partial

import numpy as np

from qir._ir.objective import FEWEST_SWAPS, LEAST_DEPTH
from qir.plugins._search.anneal.one_pass import MOST_LAYERS, Annealed, Annealer, at_rest
from qir.plugins._search.anneal.patches import patched
from qir.plugins._search.beam.finishing import finished
from qir.plugins._search.layout.fitting import path_of
from qir.plugins._search.layout.matching import near_fit
from qir.plugins._search.problem import Problem, Stream
from qir.plugins._search.solution import Solution, best_of
from qir.plugins._search.tuning import annealing as tuning


def anneal(problem: Problem, share: float = 1.0) -> Solution:
    """Route a problem whose nodes all commute, or nearly, with a share of the effort's moves."""
    budget, gates = tuning.BUDGETS[problem.effort], len(problem.pairs)
    moves = budget.moves_per_gate * gates * (gates / tuning.USUAL_GATES) ** tuning.GROWTH_WITH_SIZE
    plenty = min(budget.many_moves / moves, 1)
    crowding = max(_partners(problem) / tuning.FEW_PARTNERS, 1) ** tuning.COST_OF_PARTNERS
    patience = tuning.PATIENCE_IF_ALL_MERGE if _all_swaps_merge(problem) else tuning.PATIENCE[problem.objective]
    share *= problem.share * problem.annealing_share * patience
    moves = share * moves * plenty**0.5 / crowding
    plenty = min(plenty, moves / tuning.MOVES_FOR_ALL_RUNS)
    budget = budget._replace(rounds=tuple(_thinned(stage, plenty) for stage in budget.rounds))
    search = _shallowest if problem.objective is LEAST_DEPTH else _cheapest
    return search(Annealer.of(problem), budget, moves)


def _thinned(stage: tuning.Round, plenty: float) -> tuning.Round:
    """Keep fewer runs where the moves are too few for all. Numbers stay even, and no round outgrows the one before."""
    runs = 2 * max(round(stage.runs * plenty / 2), 1)
    return stage._replace(runs=runs, parents=min(stage.parents, runs))


def _all_swaps_merge(problem: Problem) -> bool:
    """Where all pairs interact, the fewest SWAPs are the fewest CX, so those two objectives run the same search."""
    return not problem.objective.is_timed and _partners(problem) == problem.busy - 1


def _cooling(problem: Problem) -> tuning.Cooling:
    if _all_swaps_merge(problem):
        usual = tuning.COOLING[FEWEST_SWAPS]
        return usual if problem.levels > 1 else usual._replace(relabels=0.0)  # Relabelling a clique changes nothing.
    cooling, density = tuning.COOLING[problem.objective], _partners(problem) / (problem.busy - 1)
    return cooling.scaled(1 - tuning.COOLER_IF_COMPLETE * cooling.merge_gain * density**2)


def _partners(problem: Problem) -> float:
    return 2 * len(problem.pairs) / problem.busy


def _first_lines(problem: Problem, trial: int, stretch: float, rng: np.random.Generator) -> np.ndarray:
    """Return a static placement, at rest over as many layers as such a one usually needs, stretched."""
    moves = tuning.BUDGETS[problem.effort].placement_moves * problem.busy * problem.annealing_share
    crowding = max(_partners(problem) / tuning.FEW_PARTNERS, 1)
    place = near_fit(problem) if trial == 0 else None
    if place is None:
        place = problem.placement(problem.plain_pulls, int(moves / crowding), rng, tuning.PLACEMENT_POWER)
    gaps = problem.chip.distance[place[problem.pairs[:, 0]], place[problem.pairs[:, 1]]] - 1
    partners = min(np.diff(problem.plain_pulls.first).max(), tuning.MOST_PARTNERS)
    usual = gaps.mean() * (tuning.LAYERS_PER_GAP + tuning.LAYERS_PER_PARTNER * partners)
    sweep = problem.busy * (1 if problem.terrain.is_line else tuning.LAYERS_PER_QUBIT_OFF_A_LINE)
    pace = tuning.LAYERS_PER_LONGEST_PINNED_GAP if problem.is_anchored else tuning.LAYERS_PER_LONGEST_GAP
    layers = max(min(usual, sweep), gaps.max() * pace, tuning.FEWEST_LAYERS) * stretch
    return at_rest(place, min(int(np.ceil(layers)), MOST_LAYERS))


def _cheapest(annealer: Annealer, budget: tuning.Budget, moves: float) -> Solution:
    problem, usual = annealer.problem, _cooling(annealer.problem)
    results: list[Annealed] = []
    served: list[Annealed] = []

    def run(number: int, stage: tuning.Round, trial: int) -> Annealed:
        rng = problem.rng(Stream.ANNEALING, number, trial)
        stretch = tuning.STRETCHES[trial % len(tuning.STRETCHES)]
        lines = results[trial % stage.parents].lines if results else _first_lines(problem, trial, stretch, rng)
        cooling = usual._replace(hot=usual.hot * stage.heat, first_pull=usual.first_pull * stage.pull)
        each = moves * stage.share / stage.runs
        result = annealer.run(lines, cooling, each, rng)
        return _rescued(annealer, result, usual, each, rng) if number == len(budget.rounds) - 1 else result

    for number, stage in enumerate(budget.rounds):
        parents = results
        results = problem.trials.run("annealing", [partial(run, number, stage, trial) for trial in range(stage.runs)])
        results.sort(key=lambda result: result.price)
        served += [result for result in results if not result.unserved][:1]
        if _has_converged(results, parents):
            break
    else:
        if served and budget.patching:
            cheapest = min(served, key=lambda result: result.price)
            results.insert(0, patched(annealer, cheapest, usual, budget.patching * moves))
    finalists = [*results[:2], *(result for result in served[:-1] if result.price <= results[0].price)]
    if problem.fresh and problem.levels == 1 and not problem.is_anchored:
        # Played backward a layer has the same price, but saves more or less on the fresh qubits.
        finalists += [result._replace(lines=result.lines[:, ::-1]) for result in finalists]
    return best_of(finished(problem, result.start, result.swaps) for result in finalists)


def _has_converged(results: list[Annealed], parents: list[Annealed]) -> bool:
    """Tell whether most runs from different starts end at one price, which is no gain on the round before."""
    alike = sum(not result.unserved and result.price == results[0].price for result in results)
    if not parents:
        return alike >= max(tuning.FEWEST_AGREEING, tuning.AGREEING_SHARE * len(results))
    is_stalled = results[0].price == parents[0].price and len(results) >= tuning.FEWEST_AGREEING
    return is_stalled and alike >= tuning.AGREEING_SHARE * len(results)


def _rescued(
    annealer: Annealer, result: Annealed, usual: tuning.Cooling, moves: float, rng: np.random.Generator
) -> Annealed:
    for _ in range(tuning.MOST_RESCUES):
        times = result.lines.shape[1]
        if result.unserved and times < MOST_LAYERS // 2:
            roomier = np.repeat(result.lines, 1 + (np.arange(times) % tuning.LAYERS_TO_AN_IDLE_ONE == 0), axis=1)
            result = annealer.run(roomier, usual._replace(**tuning.RESCUE), moves * tuning.RESCUE_SHARE, rng)
    return result


def _shallowest(annealer: Annealer, budget: tuning.Budget, moves: float) -> Solution:
    problem, is_line = annealer.problem, annealer.problem.terrain.is_line
    is_crowded = _partners(problem) > tuning.MANY_PARTNERS
    runs = 2 if is_crowded else budget.depth_runs
    each = moves / runs
    trials = [partial(_cut_down, annealer, trial, each * tuning.DEPTH_RUN_SHARE) for trial in range(runs)]
    if not problem.is_anchored and (is_line or is_crowded):
        is_best = is_line and is_crowded and problem.effort != "fast"
        count = tuning.NETWORK_RUNS_ON_A_LINE if is_best else tuning.NETWORK_RUNS
        if (path := path_of(problem, problem.busy)) is not None and len(path) <= MOST_LAYERS:
            each *= tuning.NETWORK_SHARE
            trials += [partial(_shortest_network, annealer, path, trial, each) for trial in range(count)]
    return best_of(problem.trials.run("annealing", trials))


def _cut_down(annealer: Annealer, trial: int, moves: float) -> Solution:
    """Cut layers off a solution and anneal it again, for as long as every gate can still be served."""
    problem = annealer.problem
    rng = problem.rng(Stream.ANNEALING, trial)
    lines, solutions = _first_lines(problem, trial, tuning.DEPTH_STRETCHES[trial], rng), []
    cooling, failures = _cooling(problem), 0
    for attempt in range(tuning.MOST_CUTS):
        result = annealer.run(lines, cooling, moves, rng)
        solutions.append(finished(problem, result.start, result.swaps))
        lines, layers = result.lines, result.lines.shape[1] - 1
        step = 1 + layers // tuning.LAYERS_TO_A_CUT
        failures = failures + 1 if result.unserved else 0
        if not result.unserved and layers > 1:
            lines = lines[:, step:] if attempt % 2 and not problem.is_anchored else lines[:, :-step]
        elif failures > attempt and layers + step <= MOST_LAYERS:
            lines = np.concatenate([lines, np.repeat(lines[:, -1:], step, axis=1)], axis=1)
        elif failures > 1:
            break
    return best_of(solutions)


def _shortest_network(annealer: Annealer, path: np.ndarray, trial: int, moves: float) -> Solution:
    """Anneal only the start of an odd-even network, to serve every gate in as few of its layers as can be."""
    problem = annealer.problem
    rng = problem.rng(Stream.NETWORK, trial)
    busy, layout = np.unique(problem.pairs), problem.pin.copy()
    layout[busy] = path
    lines, position = at_rest(problem.filled(layout), len(path)), np.arange(len(path))
    for layer in range(len(path)):
        position = np.clip(position + np.where((position + layer + trial) % 2, -1, 1), 0, len(path) - 1)
        lines[busy, layer + 1] = path[position]
    best, failed = Annealed(lines, 0, 0.0), 0
    while (served := best.lines.shape[1] - 1) > failed + 1:
        layers = served - max(1, (served - failed) // tuning.NETWORK_CUT)
        result = annealer.run(best.lines[:, : layers + 1], tuning.NETWORK_COOLING, moves, rng)
        best, failed = (best, layers) if result.unserved else (result, failed)
    return finished(problem, best.start, best.swaps)
