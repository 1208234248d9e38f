"""Layouts in which only the pairs that rarely meet lie apart. Prices are in detours: one edge there and back."""

# The pairs that the chip cannot hold beside the busier ones may have this share of the gates.
MOST_LEFT_OVER = 0.04
# Annealing finds the layout of a few qubits itself, and growing one for very many would take too long.
FEWEST_QUBITS, MOST_QUBITS = 12, 400
# The partial layouts kept, for each gate that a qubit has, and at most.
WIDTH_PER_GATE = {"fast": 150, "default": 220, "high": 1_000}
WIDEST = {"fast": 6_000, "default": 9_000, "high": 40_000}
# A layout that has paid for a detour early may be the only one that closes the next cycle. So the dearer ones are
# sampled too, up to this margin, in detours for all the gates of a pair that is left over.
MARGIN = 4.0
LONGEST_GAP = 3  # a pair that lies further apart is a stray one, and must not bend the rest of the layout
MOST_DETOURS_PER_GATE = 0.1  # beyond this, qubits that roam do better
FINALISTS = {"fast": 1, "default": 3, "high": 8}
WIDTH_OF_ROUTING = 3  # of the beam that then finds the detours
