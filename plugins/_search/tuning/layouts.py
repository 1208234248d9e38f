"""Placements, exact fits and near fits."""

# A placement starts at a heat of this times a qubit's pull and the cluster's radius, less this power of the radius:
# hot enough to rearrange it, and not to scatter it. It ends at this times the mean pair's pull.
HOT, RADIUS_DISCOUNT, COLD = 0.35, 0.25, 0.15
STAGES, BATCH = 64, 16  # the heat changes this often, and so many moves are drawn at once
# It starts round one of the most central tenth of the sites, judged from a sample of this many.
CENTRAL_SHARE, SAMPLED_SITES = 0.1, 256

# A subgraph search succeeds soon or not for a long time. So it restarts often, with 1, 4, 9 and 16 times these steps.
RESTARTS = {"fast": 40, "default": 80, "high": 300}
STEPS_PER_QUBIT, RESTART_CYCLE = 30, 4
ROOT_NOISE = 1.5  # in partners: restarts begin at different qubits of about the greatest degree
TOKENS_TO_A_PARTNER = 16  # a qubit reached this much earlier goes first as if it had one more partner
# Priced sites are tried in order of cost, times up to 1 plus this; a component's first qubit roams further.
PRICE_NOISE, ROOT_PRICE_NOISE = 0.5, 2.0
MOST_COMPONENTS = 64  # each lists every site as an option, and there is room for this many lists

# A near fit. Annealing finds that of a few qubits itself, and matching very many would take too long.
FEWEST_MATCHED, MOST_MATCHED = 24, 1_200
EARLY_GATES = 3  # for each qubit: enough to show most edges, before many qubits have changed places
LEAST_PLAUSIBLE, LEAST_SERVED = 0.8, 0.6  # the shares of those gates that must be able to fit, and then do
CYCLES_PER_QUBIT, TREE_RESTARTS = 0.05, 4  # with fewer cycles, a subgraph search has these tries instead
LEAST_FACES = 0.3  # a lattice has a shortest cycle for most of its independent ones, and a random graph next to none
LEAST_SPREAD = 0.8  # stray pairs shorten the graph's distances a little
# The partial layouts kept, for each qubit up to so many; one that trails the best by the margin never recovers.
MATCHING_WIDTH, WIDE_ENOUGH, MATCHING_MARGIN = {"fast": 1, "default": 2, "high": 10}, 150, 50
MOST_PRICE_PER_QUBIT, GRACE = 6, 4  # a graph that costs more, with so many qubits' grace, does not almost fit
# A partner that is not adjacent costs this for each edge, up to a limit beyond which it is just a stray pair.
PRICE_OF_A_GAP, LONGEST_GAP = 6, 2
# Each error in the distance to a witness costs 1, up to this. Far witnesses keep the lattice from bending.
NEAR_WITNESSES, FAR_WITNESSES, LARGEST_ERROR = 4, 6, 3
# The result is annealed at a low heat, in moves for each qubit, with later gates fading by this power.
MATCHING_POLISH, POLISHING_HEAT, MATCHING_FADE = 1_000, 0.3, 3
PRICE_OF_CROWDING, CROWDING_RANKS = 2.0, 16  # for each edge by which a site has too little room around it
# Layouts are of one family if they agree on the first few qubits. Each pays this times the root of its rank there.
FOUNDERS, PRICE_OF_LIKENESS = 3, 8.0
