"""Which methods a circuit gets, and their shares of the effort."""

# With less than this share of its nodes in commuting layers, a circuit is left to the beam. Above it, annealing's
# share of the effort is this power of that share, and the beam keeps a little unless all is one layer.
LEAST_IN_LAYERS, LAYER_SHARE_POWER, LEAST_BEAM_SHARE = 0.25, 3, 0.3
BEAM_IN_REACH = 1.25  # at high effort the beam runs only if, at the default, it is within this of annealing
SEAM_NODES = 100  # the beam does not leave much at the seams of a shorter circuit, so refining grows up to this size

# Annealing pays where there is a choice of order all over: not in a matching, and not in one star. So a layer has at
# least this many nodes; this many for each of its qubits; and this many for each node of its busiest qubit.
SMALLEST_LAYER, NODES_PER_QUBIT, NODES_PER_STAR = 4, 0.8, 1.3
# What is nearly one layer is annealed whole: nearly all of its gates are symmetric and on pairs of their own.
NEARLY_ALL, MOST_LEVELS_OF_A_LAYER = 0.85, 6
# Layers that each have a choice of order are annealed as one up to so many gates. Beyond, too many stay unserved.
MOST_GATES_OF_JOINED_LAYERS = {"fast": 0, "default": 200, "high": 400}
SHARED_GROUPS = 3  # a layer has at least this many qubits with a choice of partner
LONG_OPENING = 2  # what precedes the first layer sets the layout itself, if it is this many times as long
# A layer that is played several times is worth a slightly longer search; many different layers must share the effort.
MOST_PLAYS, WORTH_OF_PLAYS, SHARING_POWER = 4, 0.1, 0.5
RECENT_LAYERS, LEAST_REPLAYED = 4, 0.8  # a layer replays one of the last few, if it has this share of its pairs
LEAST_STRETCH_SHARE = 0.1

# A circuit is dense if this share of all pairs interact, fewer than this many times each.
DENSE_PAIRS, DENSE_MEETINGS, FEWEST_DENSE_QUBITS = 0.7, 1.5, 4
# A network is beaten only by using edges off its path. The beam's share grows with the spare edges for each site.
SHARE_PER_SPARE_EDGE, MOST_DENSE_SHARE = 12, 9
# It gains less the wider the circuit, and its share has halved at this width, falling by this power.
DENSE_HALVING_WIDTH, DENSE_FALL = 20, 3
TIGHT_WIDTH = 13  # from here on, a network with no idle SWAP leaves next to nothing to find on a line
HOPELESS_SHARE = 0.15  # with no more, the beam has no hope against such a network, so this much is taken off

# A hub has at least this share of the gates, and meets each leaf at most this often.
LEAST_ON_THE_HUB, MOST_FAN_ROUNDS = 0.6, 8
# It walks from several corners, as long as that makes no more leaves in all than these.
MOST_WALKS, LEAVES_OF_ALL_WALKS = 6, {"fast": 0, "default": 400, "high": 4_000}
HOPELESS_WALK = 2.5  # times the fewest CX that a route could have
# A search takes a time that grows with the square of the leaves, and gains less. Its share has halved at so many,
# falling by this power.
FAN_HALVING_LEAVES, FAN_FALL = 100, 3

# After a walk or a stretched layout, a search can save at most the CX by which that exceeds an estimate of the fewest.
# If those are this share of all, the search has its whole effort; if fewer, less by this power, down to the least.
ROOM_FOR_GAIN, ROOM_POWER, LEAST_SEARCH_SHARE = 0.1, 2, 0.12
ROOM_IF_NOT_CX = 0.2  # nothing estimates the best under other objectives

EARLY_RUNS_PER_QUBIT = 20  # these are ordered to suit the fresh qubits; later ones seldom meet any

# A later clean-up cancels a few CX that we do not count, so `high` must gain this many, and one in so many more.
DOUBTFUL_CX, CX_TO_A_DOUBT = 2, 400
MOST_BRIEF_NODES = 500  # up to here no kernel runs for so long that Ctrl-C or a progress report would seem to wait
# A small circuit keeps to the middle of a very large device, whose size would otherwise slow every step.
ROOM_FOR_EACH_QUBIT, LEAST_ROOM = 10, 400

# For fidelity, edges that cost more than this many typical ones are left out, in turn.
PRICE_LIMITS = {"fast": (2.0,), "default": (4.0, 2.0, 1.35), "high": (5.0, 3.0, 2.0, 1.6, 1.3, 1.1)}
# The best few results are then moved to better qubits, each by so many searches of so many steps.
RELOCATED, RELOCATION_STEPS = 6, 60_000
RELOCATION_RESTARTS = {"fast": 4, "default": 16, "high": 64}
VARIANTS_FOR_SLACK = 2  # with a slack, the whole device and its largest better part are also routed for CX
VARIANT_SHARING = 0.4  # annealing is blind to prices, so these variants share its moves, by this power of their number
SCHEDULING_ROUNDS = {"fast": 0, "default": 2, "high": 2}  # of the list scheduler, backward and forward
