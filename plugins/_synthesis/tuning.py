"""The constants of the synthesis that were found by measuring. Work is counted, in units of about a microsecond."""

from __future__ import annotations

import math
from typing import NamedTuple

# Costs.
# A table of every support takes 16 MB at this size, and twice as much for each further site.
MOST_SITES_FOR_A_TABLE = 20
# Above this size it is filled only for a task with so many supports that estimating them would take longer.
SITES_FOR_A_FREE_TABLE, TABLE_ROWS_PER_SUPPORT = 14, 3000
# The states of a beam share most of their supports, so a cache that fits the processor's own is enough.
CACHE_BITS = 16

# Ranking.
# The weight of the very cheapest rotations falls this fast. Without it a lone, far rotation is put off again and again.
LEAD_DECAY = 0.6
# Rotations above the last level all count alike. Waiting may use up only some, so that costs still differ.
LEVELS, MOST_WAIT_LEVELS = 64, 40


class Setting(NamedTuple):
    """How one search ranks its states. The unit is one level of the weighted mean over the cheapest rotations."""

    window: int = 320  # how many rotations are in view
    decay: float = 0.93  # the weight of a rotation, relative to the next cheaper one
    lead: float = 0.15  # the share of the weight that falls by LEAD_DECAY instead
    per_done: float = 0.5  # the reward for a rotation that has run
    per_cost: float = 0.003  # the weight of every rotation in view, however dear
    per_home: float = 0.019  # the weight of a home row that costs 1
    per_home_at_end: float = 0.023  # the same when no rotation is left
    ending: float = 30.0  # over how many rotations the one grows into the other
    home_power: float = 0.8  # a home row counts as this power of its cost, since dear rows share their couplings
    per_layer: float = 0.03  # the weight of the depth
    softness: float = 1.0  # how many layers behind the latest site one still counts toward the depth
    per_toll: float = 0.3  # the weight of an edge that loses twice what a typical one does
    wait_levels: int = 10  # how many levels a rotation rises for each one that it waits for
    slack: int = 1  # a coupling must help a rotation that costs at most this much more than the cheapest
    patience: int = 3  # after this many couplings with no rotation run, it must help the cheapest
    straying: int = 2  # how many couplings on the way home may fail to shorten it
    alarm: float = math.inf  # a frame is scrambled if a state grows trees of more sites than this for each site


# Each of these was fitted to its kind of problem by an evolution strategy: see benchmarks/fit_synthesis.py.
# Few rotations for each qubit, as in 3-SAT or the Hubbard model: every coupling must be undone, so stay near home.
SPARSE = Setting(per_done=0.85, per_cost=0.005, per_home=0.022, per_home_at_end=0.02, home_power=0.85)
# Many rotations on small clusters of qubits, as with bosons or integers in binary.
CLUSTERED = Setting(window=192)
# Many rotations on all the qubits, as in a molecule: the frame may roam, and come home once.
DENSE = Setting(384, 0.925, 0.08, 0.52, per_home=0.011, per_home_at_end=0.03, home_power=0.6, per_layer=0.05, slack=2)
# The same on too many qubits for a table, in any order. With less weight on home the frame is soon scrambled, which
# takes a third more couplings and ten times as long.
LARGE = Setting(64, 0.6, per_done=1.5, per_cost=0.002, per_home=0.08, per_home_at_end=0.08, home_power=0.85, alarm=6.0)
LARGE_AND_STRICT = LARGE._replace(per_home=0.1, per_home_at_end=0.1, home_power=0.8)
# In a very long search the frame is scrambled sooner or later all the same, and only an early pull undoes that. So the
# weight of home grows by this factor for each batch of rounds that sets the alarm off, and falls back as slowly.
ALARM_STEP, LOUDEST_ALARM = 1.5, 16.0
# The rotations of a wide task that lie on few enough sites for a table are searched apart, if they are so many.
LEAST_SHARE_OF_A_CORE = 0.27
# With one rotation for each so many n ** 4, as a molecule with little symmetry has, a cheap one is always in view.
# Then a roaming frame takes half the couplings on 24 qubits, and three quarters on 32.
QUARTETS_PER_ROTATION, WIDEST_ROAMING = 60, 32
# It has failed once it takes so many couplings for each rotation and qubit. Molecules take up to a third.
COUPLINGS_OF_A_STRAY = 0.38
# Rotations in a fixed order, as in UCCSD: only the next few matter.
ORDERED = Setting(128, per_done=1.75, per_cost=0.0015, per_home=0.023, per_home_at_end=0.03, patience=1)
# Groups in any order: the open one comes first, and the others show where to go next.
GROUPED = Setting(256, 0.89, 0.08, 0.85, 0.003, 0.005, 0.03, wait_levels=25, slack=2, patience=2)
# The same for circuits of Toffoli gates and the like, whose Clifford is a poor guide until their end is near.
GENERAL = Setting(64, 0.87, per_done=1.4, per_home=0.008, ending=90.0, home_power=0.73, wait_levels=7, patience=2)
# A task is sparse below this many rotations for each qubit, and dense if a rotation has this share of the qubits.
SPARSE_ROTATIONS, DENSE_SHARE = 9, 0.16
# A Clifford is small if its rows make up less than this share of all the ladders.
SMALL_CLIFFORD = 0.05
# A wide task needs this many rotations in view for each qubit; more if all its qubits are to be kept busy.
WINDOW_PER_QUBIT, WINDOW_PER_QUBIT_FOR_DEPTH = 4, 16
# No window is smaller than this.
LARGEST_GROUP = 64
# Putting clusters in order takes time that grows with the square of their number.
MOST_CLUSTERS = 400
# The weights of the depth, when it is the objective. With more, couplings that add no depth are squandered.
DEPTH_WEIGHTS = (0.17, 0.3)
# Results differ by a tenth between like settings, so each trial scatters its weights by a factor of about e ** this.
SCATTER = 0.25

# Elimination.
# Each step tries so many sites of the rim; for a state, with all the products of so many stabilisers near each.
ROOTS_TRIED, STABILISERS_TRIED = 4, 2
# So many pairs of rows are gathered on trial. The holes of the second count less, since many get filled.
PAIRS_TRIED, SECOND_ROW = 4, 0.5
# Elimination beats the search once a home row is on this times the root of the number of sites, within these bounds.
SCRAMBLED_PER_ROOT, LIGHTEST_SCRAMBLED, HEAVIEST_UNSCRAMBLED = 1.9, 6.5, 12.0
# Where there is a table, a beam of this width finds a shorter way home all the same.
WIDTH_TO_BEAT_ELIMINATION = 3

# States.
# Symmetries are tried as stabilisers are, and the cheapest few gatherings are played out.
SYMMETRY_ROOTS, SYMMETRIES_TRIED, GATHERINGS_TRIED = 6, 4, 6
# Rotations share their couplings. So a search pays in full for so many for each qubit, or else for this share of all.
UNSHARED_PER_QUBIT, SHARE_OF_COSTS = 2.0, 0.07
# A symmetry is paid in full, so in a placement it counts as so many rotations, beside a sample of the real ones.
SYMMETRY_PULL, SAMPLE_PER_QUBIT = 100, 8
# With fewer qubits, or fewer rotations after it, a level saves less than it costs to search it apart.
FEWEST_QUBITS_FOR_A_LEVEL, FEWEST_ROTATIONS_FOR_A_LEVEL = 3, 12
# Tapering and each level leave the frame further from home, which on more qubits costs a molecule more than they save.
WIDEST_FOR_LEVELS = 18
# What is left of the weight of home at the last rotation, if no way home follows.
HOME_WHEN_OPEN = 0.1
# The levels share this much of a task's work. The rest is for placing and tapering.
SHARE_AFTER_TAPERING = 0.8

# Placement.
# The first and last temperature of each annealing, as shares of the pull on one qubit. Sparse tasks need the hot start.
CLIQUE_HEATS, TREE_HEATS = (2.0, 0.05), (0.06, 0.02)
# The second annealing only polishes, and gets this share of the work.
TREE_SHARE = 0.3
# More moves than this for each pair of qubits find nothing better.
MOVES_PER_PAIR = 200
# A placement judged on this many supports for each qubit is as good as one judged on all.
MOST_SUPPORTS_PER_QUBIT = 12
# How many random starts a path or a patch is chosen from.
START_TRIES = 4
# Of a large device, this many sites leave room for any shape.
ROOM_FOR_EACH_QUBIT, LEAST_ROOM = 5, 200
# An edge is left out if it loses this many times what a way round does, on which each step takes further couplings.
DETOUR = 1.5
# A placement whose trees are this much longer than the best one's never wins.
LONGEST_PLACEMENT = 1.2


# Budgets.
class Effort(NamedTuple):
    work: float  # as a multiple of the task's size
    placements: int
    scout_width: int
    most_scouts: int


# High effort goes on from the default's result, so it is never worse.
EFFORTS = {
    "fast": (Effort(0.4, 2, 2, 2),),
    "default": (Effort(1.8, 4, 4, 8),),
    "high": (Effort(1.8, 4, 4, 8), Effort(25.0, 12, 12, 24)),
}
# A task's size is some work for each CX of its ladders and each qubit to place. At the default's multiple of it, a
# third more work saves about 1% of the CX on each kind of task.
SIZE_PER_CX, SIZE_PER_QUBIT = 76.0, 2500.0
# Ladders with no changes of basis between them leave fewer couplings to choose from.
SIZE_PER_DIAGONAL_CX = 36.0
# Most of the ladders of an ansatz in a fixed order cancel at once.
SIZE_PER_ORDERED_CX = 38.0
# Fewer qubits than this have so few frames that a narrow beam finds nearly the best.
QUBITS_FOR_FULL_SIZE = 8
# A stretch that ends in an entangling Clifford is usually routed as well, and shares its time with that.
SHARE_OF_A_GENERAL_STRETCH = 0.5
# Placing gets these shares of the work for the qubits and of that for the CX. Scouts get this share of all.
PLACING_SHARES, SCOUTING_SHARE = (0.35, 0.03), 0.25
# Each further search keeps the start of the best network and replaces this share of what the last one replaced, but no
# more than so many couplings, over which luck would even out. A wider beam gains about as much for the same work.
# Searching the head again, on the network played backward, gains less than the tails do.
TAIL_SHARE, LONGEST_TAIL, SHORTEST_TAIL = 0.33, 500, 25
# All further work saves up to this share of the first scouts' CX. If that cannot beat a rival, the search ends there.
MOST_GAIN_ON_SCOUTS = 0.17
# Beyond this width, keeping the shortlist in order takes most of the time.
WIDEST_BEAM = 512
# Threads cost more than they save on less work than this.
LEAST_WORK_FOR_THREADS = 10_000.0
# What a search takes: to set up, for each state, for each word of each site that it copies, for each word that a
# coupling is ranked on, and for each site of a tree that is grown. Fitted to timings, within a sixth.
SETUP_WORK, STATE_WORK, COPY_WORK, RANK_WORK, TREE_WORK = 400.0, 3.0, 0.009, 0.007, 0.07
# What elimination takes for each coupling.
ELIMINATION_WORK = 20.0
# What a move of a placement takes, and each pair of qubits that it looks at.
MOVE_WORK, PAIR_WORK = 0.04, 0.0026

# A shorter list of rotations that repeats in a fixed order is searched as a whole, which saves its ways home.
FEWEST_ROTATIONS_TO_REPEAT = 8
