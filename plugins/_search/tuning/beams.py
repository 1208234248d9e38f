"""The beam search. Scores are in SWAPs, and work in units of a few nanoseconds."""

from __future__ import annotations

from typing import NamedTuple

from qir._ir.objective import BEST_FIDELITY, FEWEST_CX, FEWEST_SWAPS, LEAST_DEPTH


class Setting(NamedTuple):
    """How a pass looks ahead. A node at distance d is worth (d - 1) ** power + reward."""

    decay: float  # of a node's weight, for each level ahead
    power: float
    reward: float
    patience: float = 0.0  # lowers the weight of a node off the critical path
    focus: float = 0.0  # lowers the weight of a node that waits behind others of its group
    depth_weight: float = 0.0
    softness: float = 4.0  # of the maximum that estimates the depth, in CX
    margin: float = 5.0  # a state that trails the best by more never catches up


class Recipe(NamedTuple):
    """A look-ahead, and how to weigh the interaction graph for the placement that it starts from."""

    setting: Setting
    fade: float  # pairs count less by this along the circuit
    chain: float  # two successive partners of one qubit attract each other by this


# No one recipe wins. These complement each other, the most useful first.
RECIPES = (
    Recipe(Setting(0.7, 0.7, 1.5, patience=0.1), 0.0, 0.3),
    Recipe(Setting(0.6, 1.0, 1.5, focus=0.3), 2.0, 1.0),
    Recipe(Setting(0.8, 1.0, 1.0, patience=0.1), 2.0, 0.3),
    Recipe(Setting(0.8, 0.5, 1.5), 0.0, 1.0),
    Recipe(Setting(0.6, 0.7, 1.0, patience=0.4), 0.0, 0.0),
    Recipe(Setting(0.7, 0.5, 1.5, focus=2.0), 0.0, 0.3),
    Recipe(Setting(0.9, 1.0, 2.0, patience=0.1), 0.0, 0.3),
    Recipe(Setting(0.5, 1.0, 1.0, focus=0.3), 4.0, 0.3),
)
# Where a gate takes over so many SWAPs, as in a wide random circuit, the layout is forgotten within a level or two. A
# short look that minds the longest gates and the critical path then takes a tenth fewer CX, at half the depth.
SWAPS_OF_A_FAR_GATE = 1.2
FAR_RECIPES = (
    Recipe(Setting(0.4, 1.3, 1.5, patience=0.8), 4.0, 0.3),
    Recipe(Setting(0.33, 1.4, 1.0, patience=1.0), 2.0, 0.3),
)
FADE_POWER = 4  # close to an exponential, in plain arithmetic
DEPTH_WEIGHTS = (0.4, 0.8, 0.2)
# In arithmetic, much commutes that is best left in the order written: with all of it ready at once, every qubit is
# pulled every way. So passes take turns to let all nodes commute, none, and those within a stretch of 16.
REACHES = (None, 1, 16)
MOSTLY_LAYERS = 0.8  # with this share of symmetric nodes, all commute in every pass
# Annealing leaves folds in a long chain. So two passes start along a path, and on a line half square the distances.
TRIALS_ON_A_PATH, UNFOLDING_POWER = (4, 5), 2.0
TRIALS_FROM_A_NEAR_FIT = (0, 2, 3, 6)  # the recipes that look furthest ahead


class Steering(NamedTuple):
    """What an objective changes."""

    merge_gain: float  # 1 if it counts CX; a little otherwise, to break ties
    depth_price: float  # of the depth of one CX; under `fidelity`, the most that idling can make it
    work: float  # times the effort's; whoever names an objective will wait a little longer for it
    finalists: int  # a pass only estimates its depth, so where that counts more of them are timed properly


STEERING = {
    FEWEST_CX: Steering(1.0, 0.005, 1.0, 3),
    FEWEST_SWAPS: Steering(0.02, 0.001, 3.5, 3),
    LEAST_DEPTH: Steering(1.0, 6.0, 3.0, 8),
    BEST_FIDELITY: Steering(1.0, 2.0, 2.0, 8),
}
LONGEST_SWAP = 24  # finer latencies are scaled down to this, and no node counts for more than so many SWAPs:
LONGEST_NODE = 20


class Budget(NamedTuple):
    work_per_node: int
    base_work: int
    placement_moves: int  # for each qubit
    fewest_pairs: int  # of first passes, whatever they cost
    most_finalists: int
    lineages: int  # more and wider passes soon stop gaining, and regrowing the results of several searches does not


BUDGETS = {
    "fast": Budget(4_000, 200_000, 200, 1, 1, 0),
    "default": Budget(48_000, 1_500_000, 600, 3, 8, 0),
    "high": Budget(800_000, 45_000_000, 1_000, 3, 8, 8),
}
# What the kernel does not count: the Python round a pass, a move of a placement, and the replay of a node.
WORK_OF_A_CALL, WORK_OF_A_MOVE, WORK_OF_A_REPLAY = 25_000, 7, 300
CALLS_TO_PLACE, CALLS_TO_REGROW = 2, 6

FIRST_WIDTH, NARROWEST, WIDEST = 3, 2, 256
MOST_FIRST_PASSES = 96
# The first passes have this share of the work. Each later stage goes on with a fraction of them, and has its own.
FIRST_SHARE = 0.35
STAGES = ((0.5, 0.17), (0.25, 0.17), (0.12, 0.16), (0.0, 0.15))
# A pass gives up once it has spent this many times the best score so far: it would not be chosen to go on.
# Tighter limits save no time, since what is saved is spent on wider passes, and they cost a little quality.
HOPELESS_AT_FIRST, HOPELESS = 1.6, 1.4
WORTH_WIDENING = 1.5  # a pass from the same start gains only if it is this much wider
# What a short circuit gets beyond its budget, a long one gives up gradually: half of it at this many nodes.
LONG_CIRCUIT = 5_000
OWED_FOR_A_TURN = 0.5  # of those pairs: with more, the best are also routed once the other way
REGROWING_WIDTH, REGROWN_AT_ONCE = 48, 4
REGROWING_WORK = 2.4  # times the budget, which founds the lineages
SETTING_SPREADS = (0.18, 0.3, 0.6)  # a regrowing pass varies its decay, power and reward by up to these shares
SLOWEST_DECAY = 0.95
# What other methods leave unserved is routed with this width, divided by how many times it has this many nodes.
FINISHING_WIDTH, FINISHING_NODES = 4, 200

LEAST_WEIGHT = 0.03  # the look-ahead ends here, or at this many nodes, and this many more for each qubit:
WINDOW, WINDOW_PER_QUBIT = 200, 4
# After this many SWAPs with no node done, and enough to cross the chip, the nearest node is served by force.
STALL_LIMIT = 20
# Two qubits that have run nothing yet can trade places in the initial layout. A small price keeps that from looping.
RELABEL_COST = 0.05
