"""Space-time annealing, and the refinement that uses it. Heats and prices are in SWAPs."""

from __future__ import annotations

from typing import NamedTuple

from qir._ir.objective import BEST_FIDELITY, FEWEST_CX, FEWEST_SWAPS, LEAST_DEPTH


class Cooling(NamedTuple):
    """One run, from hot to cold."""

    hot: float
    cold: float
    first_pull: float  # the price of each edge that keeps a gate unserved; low at first, so that the layout can flow
    last_pull: float
    growth: float  # of an unserved gate's pull at each late stage, so that no straggler is left
    most_hope: float  # what a move can be expected to gain by merges; one that has lost more is refused early
    merge_gain: float = 0.0  # 1 if the CX count, which a gate saves by merging with a SWAP
    unmerged: float = 0.0  # a further price for any gate with no SWAP of its own
    squeezed: float = 0.0  # and if it has no idle layer either
    relabels: float = 1 / 32  # the share of moves that exchange two whole lines
    growth_begins: float = 0.5  # before that, unserved gates are how the search gets about

    def scaled(self, factor: float) -> Cooling:
        hot, cold, first_pull, last_pull = (factor * value for value in self[:4])
        return self._replace(hot=hot, cold=cold, first_pull=first_pull, last_pull=last_pull)


class Round(NamedTuple):
    """Some runs, which start from placements or from the best results of the round before."""

    runs: int  # even, so that two threads end together
    parents: int
    share: float  # of the moves
    heat: float = 1.0  # times the first heat: a later round must not forget what the earlier found
    pull: float = 1.0  # times the first pull


class Budget(NamedTuple):
    moves_per_gate: int  # over all runs, for USUAL_GATES gates and a few partners to a qubit
    many_moves: int  # beyond these, they grow only as the square root, and go to fewer runs
    placement_moves: int  # for each qubit, in each run of the first round
    rounds: tuple[Round, ...]
    depth_runs: int
    patching: float = 0.0  # further moves for patches, as a share


# Runs of one length differ by 2 to 4%, which is more than a run gains from four times the moves. So many short runs
# start, and those that fall behind are dropped.
BUDGETS = {
    "fast": Budget(7_000, 6_000_000, 500, (Round(2, 2, 1.0),), 2),
    "default": Budget(
        31_000,
        9_000_000,
        3_000,
        (Round(8, 8, 0.3), Round(4, 4, 0.3, 0.83, 1.4), Round(2, 1, 0.4, 0.72, 1.8)),
        4,
    ),
    "high": Budget(
        2_200_000,
        300_000_000,
        12_000,
        (
            Round(24, 24, 0.25),
            Round(10, 10, 0.25, 0.9, 1.2),
            Round(4, 4, 0.25, 0.8, 1.5),
            Round(2, 1, 0.25, 0.72, 1.8),
        ),
        4,
        patching=0.2,
    ),
}
MOVES_FOR_ALL_RUNS = 300_000  # with fewer, setting the runs up would take longer than they do
FEWEST_AGREEING, AGREEING_SHARE = 4, 0.6  # of a round's runs; if so many reach its best price, the search may end
# Times the moves: whoever names an objective will wait a little longer, and cutting layers off takes runs in a row.
PATIENCE = {FEWEST_CX: 1.0, BEST_FIDELITY: 1.0, FEWEST_SWAPS: 1.8, LEAST_DEPTH: 2.0}
PATIENCE_IF_ALL_MERGE = 1.3  # between the two objectives that are then one
# A small layer is solved long before a large one, gate for gate.
USUAL_GATES, GROWTH_WITH_SIZE = 60, 0.2
# A move prices all the gates of two qubits. Beyond this many partners there are fewer moves, by this power.
FEW_PARTNERS, COST_OF_PARTNERS = 4.5, 1.1

_FOR_CX = Cooling(0.36, 0.14, 0.5, 1.6, growth=0.15, most_hope=1.6, merge_gain=1.0)
COOLING = {
    FEWEST_CX: _FOR_CX,
    BEST_FIDELITY: _FOR_CX,
    # The small price only breaks ties, toward fewer CX.
    FEWEST_SWAPS: Cooling(0.38, 0.13, 0.6, 1.6, growth=0.15, most_hope=1.6, unmerged=0.05),
    # A gate that is neither merged nor in an idle layer makes its layer longer.
    LEAST_DEPTH: Cooling(0.65, 0.16, 1.5, 3.0, growth=0.3, most_hope=4.5, unmerged=0.9, squeezed=0.9),
}
# As a graph nears all pairs, most SWAPs merge and cost a third. Heats and pulls fall by up to this much to match.
COOLER_IF_COMPLETE = 0.62
STAGES = 128  # heats and pulls change this often in a run
BATCH = 32  # moves drawn at once; with more, too many are spoilt by the earlier ones
# A move that adds SWAPs seldom gains more than this share of the most hope, so it is priced only if that would do.
FIRST_HOPE = 1 / 3
LARGEST_TABLE = 1 << 23  # words of meetings, 64 MB for each thread; a larger problem reads them off its lines

# The first placement. A power above 1 shortens the longest gates, which decide how many layers are needed.
PLACEMENT_POWER = 1.5
# The layers that usually suffice, for each edge by which the mean gate is too long; more if a qubit has many partners.
LAYERS_PER_GAP, LAYERS_PER_PARTNER, MOST_PARTNERS = 3.2, 0.22, 30
# No graph needs more layers on a line than it has qubits. Elsewhere the best solutions take a few more.
LAYERS_PER_QUBIT_OFF_A_LINE = 1.3
# The longest gate closes by two edges a layer at best, and by one if the layout is given.
LAYERS_PER_LONGEST_GAP, LAYERS_PER_LONGEST_PINNED_GAP = 0.35, 0.6
FEWEST_LAYERS = 1.8
STRETCHES = (1.25, 1.6, 1.4, 1.8)  # each run has this many times the layers: room to move, but more to search

# The beam would serve a straggler with one long chain of SWAPs. So first pull harder, with idle layers to use.
RESCUE = {"hot": 0.3, "first_pull": 2.0, "last_pull": 3.0, "growth": 0.5}
RESCUE_SHARE, MOST_RESCUES, LAYERS_TO_AN_IDLE_ONE = 0.25, 2, 4

# A patch is this many qubits, heated alone: in a large layer, a gain in one place is lost among losses elsewhere.
PATCH_QUBITS, PATCH_MOVES = 20, 160_000
PATCH_HEAT, PATCH_COLD, PATCH_PULLS = 0.83, 0.85, (1.8, 1.25)  # times the usual

# For depth, a run starts with few layers, and loses one in twelve for as long as it serves every gate.
DEPTH_STRETCHES = (0.94, 1.16, 0.83, 1.05)
DEPTH_RUN_SHARE, LAYERS_TO_A_CUT, MOST_CUTS = 0.5, 12, 8
# Above this many partners an odd-even network competes for depth; on a line it is then the best there is, and many
# short searches for its start find a better one than a few long.
MANY_PARTNERS, NETWORK_RUNS, NETWORK_RUNS_ON_A_LINE, NETWORK_SHARE = 8, 2, 12, 0.25
NETWORK_COOLING = Cooling(0.6, 0.15, 1.0, 1.0, growth=0.1, most_hope=3.0, unmerged=0.02, relabels=1.0)
NETWORK_CUT = 3  # it tries without a third of the layers that are still in doubt


class Refining(NamedTuple):
    moves_per_node: int
    rounds: int
    runs: tuple[tuple[float, float], ...]  # (first heat, stretch)


# A searched solution is nearly right, while a network must melt to find the edges off its path.
_POLISH, _MELT = ((0.2, 2.5), (0.3, 1.6)), ((0.45, 2.0), (0.35, 2.0))
ACROSS_SEAMS = Refining(1_500, 2, _POLISH)
OF_A_NETWORK = Refining(4_000, 2, _MELT)
AT_HIGH_EFFORT = Refining(3_000, 4, _POLISH)
OF_A_LINEAGE = Refining(3_000, 1, ((0.25, 2.5), (0.35, 1.6)))
OF_A_NETWORK_AT_HIGH_EFFORT = Refining(20_000, 3, ((0.5, 2.0), (0.4, 2.0)))
REFINING_PULLS = {"first_pull": 1.3, "last_pull": 2.4, "growth": 0.3, "most_hope": 2.2}
# The longer the circuit, the longer the lines that a move exchanges, so the moves level off around this many nodes.
REFINED_NODES = 500
MOST_REFINED_NODES = 5_000
