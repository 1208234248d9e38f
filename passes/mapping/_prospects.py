"""Tell from a stretch's rotations and its Clifford whether synthesis will beat routing."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import filterfalse
from statistics import fmean

from qir._algebra.frame import Frame
from qir._algebra.rotations import RotationForm, support
from qir._ir.circuit import Operation
from qir._ir.routed import Request
from qir._ir.walks import distances_from, neighbour_lists
from qir.passes.logical._lower import has_wide_term, is_whole_rotation
from qir.passes.logical._program import Program, Stretch, is_fence
from qir.passes.mapping._best_of import Outlook, Prospect

# A ladder takes 2(w - 1) CX for a rotation on w qubits, a Toffoli 1.5 for each wide one, and a ZZ rotation 2.
_CX_OF_A_LADDER = 3.0
# 3-SAT is mostly ZZ, but synthesis wins there too. Its CX are those of its ladders; Toffoli gates have 0.6 of them.
_SHARE_OF_LADDERS, _SHARE_OF_WIDE = 0.9, 0.125
# A Clifford that takes less than this share of the CX that are written does not decide anything.
_SHARE_OF_A_SMALL_CLIFFORD = 0.1
# On arithmetic, synthesis wins only while the circuit is narrow, and by too little for a quick compilation to try it.
_WIDEST_TRIAL = {"fast": 0, "default": 20, "high": 32}
# Below this, blocks on pairs hold several rotations each, which the routers get for three CX and synthesis cannot.
_FEWEST_CX_FOR_EACH_ROTATION = 0.6
_LONGEST_TRIAL = 20_000
_PARTS, _PARTS_READ = 16, 5  # A first look takes in at most so many parts of a circuit.
# However scrambled its frame, a Clifford on n qubits takes about so many times n² CX, a state so many, and each
# rotation so many times n.
_CX_OF_A_CLIFFORD, _CX_OF_A_STATE, _CX_OF_A_ROTATION = 0.85, 0.22, 1.0
# The routers pay so many CX for each step between the qubits of a gate, where gates have no order in space.
_CX_OF_A_STEP = 1.9
# Estimates that differ by less than this factor decide nothing.
_DOUBT = 1.5


def has_too_many_rotations(program: Program) -> bool:
    """Tell from the start of a long circuit that `of_synthesis` will say that it loses, as for most with many angles.

    The rotations, their weights and those that are `inside` only grow with the rest, which then need not be read.
    """
    operations = program.operations
    angles_read = sum([len(op.params) for op in operations]) * _PARTS_READ / _PARTS
    if angles_read < _LONGEST_TRIAL or angles_read < (written := _written(filterfalse(is_fence, operations))) / 2:
        return False
    if sum(map(is_fence, operations)) > len(program._closing) or any(
        op.term or is_whole_rotation(op) for op in operations
    ):
        return False
    form, step = RotationForm(program.num_qubits), len(operations) // _PARTS + 1
    for start in range(0, _PARTS_READ * step, step):
        for op in filterfalse(is_fence, operations[start : start + step]):
            form.add(op, start)
        if len(form.rotations) > _LONGEST_TRIAL and _outweigh(form, written):
            return True
    return False


def _outweigh(form: RotationForm, written: int) -> bool:
    width, counts = form.frame.width, Counter([rotation.bits for rotation in form.rotations]).most_common()
    extra = [(support(bits, width).bit_count() - 1, count) for bits, count in counts]
    entangling = [count for weight, count in extra if weight]
    is_unshared = written >= _SHARE_OF_LADDERS * 2 * sum([weight * count for weight, count in extra])
    # The commonest may turn out to be those on one qubit at the end.
    return sum(entangling[3 * width :]) > written / 2 and not is_unshared


def _written(gates: Iterable[Operation]) -> int:
    return sum([2 * len(op.qubits) - 2 if op.gate.is_rotation else len(op.qubits) - 1 for op in gates])


def of_synthesis(part: Stretch, source: Sequence[Operation], request: Request, takes_all: bool) -> Prospect:
    operations = [source[index] for index in part.indices]
    written = _written(operations)
    if part._form is None or not written:
        return Prospect(Outlook.LOSES, "no gate acts on several qubits")
    if takes_all:
        return Prospect(Outlook.WINS, "it takes every stretch")
    frame = part._form.frame
    weights = [support(rotation.bits, frame.width).bit_count() for rotation in part._form.rotations]
    wide, entangling = sum(weight > 2 for weight in weights), sum(weight > 1 for weight in weights)
    # Each CX spreads the rows of two qubits.
    clifford = sum(support(x | z, frame.width).bit_count() - 1 for x, z in zip(frame.x, frame.z, strict=True)) / 2
    is_unshared = written >= _SHARE_OF_LADDERS * 2 * (sum(weights) - len(weights))
    is_ladders = written >= _CX_OF_A_LADDER * entangling or (is_unshared and wide >= _SHARE_OF_WIDE * entangling)
    found = f"{written} CX are written for {entangling} entangling rotations, {wide} of them on over two qubits"
    if wide and is_ladders and clifford <= _SHARE_OF_A_SMALL_CLIFFORD * written:
        return Prospect(Outlook.WINS, found)
    busy = len({q for op in operations if len(op.qubits) > 1 for q in op.qubits})
    is_short = len(weights) <= min(_LONGEST_TRIAL, written / _FEWEST_CX_FOR_EACH_ROTATION)
    is_whole = any(map(is_whole_rotation, operations)) or has_wide_term(operations)
    is_narrow = busy <= _WIDEST_TRIAL[request.effort] and is_short
    if is_whole or (wide and (part.free or (is_unshared and not clifford))):
        by_rotations = Prospect(Outlook.MAY_WIN, found)
    else:
        is_long_shot = part.free or (is_narrow and (wide or clifford))
        by_rotations = Prospect(Outlook.LONG_SHOT if is_long_shot else Outlook.LOSES, found)
    if not clifford and entangling:
        return by_rotations
    from_zero = request.experiment.starts_in_zero and part.indices[0] == 0
    by_size = _of_elimination(part, operations, busy, written, from_zero, request)
    return max(by_rotations, by_size, key=lambda prospect: prospect.outlook.value)


def _of_elimination(
    part: Stretch, operations: Sequence[Operation], busy: int, written: int, from_zero: bool, request: Request
) -> Prospect:
    """What synthesis takes at worst does not grow with the Clifford gates that are written, and routing does."""
    assert part._form
    frame, rotations = part._form.frame, [rotation.bits for rotation in part._form.rotations]
    at_the_end = _on_one_qubit_at_the_end(frame)
    inside = sum(bits not in at_the_end and support(bits, frame.width).bit_count() > 1 for bits in rotations)
    ours = (_CX_OF_A_STATE if from_zero else _CX_OF_A_CLIFFORD) * busy**2 + _CX_OF_A_ROTATION * busy * inside
    if from_zero and not inside and ours * _DOUBT > written:
        return Prospect(Outlook.MAY_WIN, "it is a stabiliser state, which can be made on the device's graph")
    if inside > written / 2:
        return Prospect(Outlook.LOSES, "")
    edges, distance = _patch(request, busy)
    theirs = written + _CX_OF_A_STEP * _far_gates(operations, edges) * (distance - 1)
    # Routing is spared only if it would lose little even with no SWAP. Elimination is deep, too.
    is_sure = ours * _DOUBT < theirs and ours < written * _DOUBT and request.objective != "depth"
    outlook = Outlook.WINS if is_sure else Outlook.MAY_WIN if ours < theirs * _DOUBT else Outlook.LOSES
    return Prospect(outlook, f"it should take about {ours:.0f} CX, and routing {theirs:.0f}")


def _on_one_qubit_at_the_end(frame: Frame) -> set[int]:
    return {bits for x, z in zip(frame.x, frame.z, strict=True) for bits in (x, z, x ^ z)}


def _far_gates(operations: Sequence[Operation], edges: int) -> int:
    """Count the times that a qubit meets another partner than its last, but for the pairs that can be neighbours."""
    pairs: Counter[frozenset[int]] = Counter()
    last: dict[int, frozenset[int]] = {}
    for pair in (frozenset(op.qubits) for op in operations if len(op.qubits) > 1):
        pairs[pair] += any(last.get(q) != pair for q in pair)
        last.update(dict.fromkeys(pair, pair))
    return sum(count for _, count in pairs.most_common()[edges:])


def _patch(request: Request, busy: int) -> tuple[int, float]:
    """Return how many edges a compact patch of the device has, and about how far apart two of its sites are."""
    neighbours = neighbour_lists(range(request.device.num_qubits), request.device.couplers)
    hubs = [site for site in neighbours if len(neighbours[site]) > 1] or [0]
    patch = set(list(distances_from([hubs[len(hubs) // 2]], neighbours))[:busy])
    inside = {site: [near for near in neighbours[site] if near in patch] for site in patch}
    sample = sorted(patch)[:: 1 + len(patch) // 4]
    distance = fmean(d for site in sample for d in distances_from([site], inside).values())
    return sum(map(len, inside.values())) // 2, max(distance, 1.0)
