"""Tell from a stretch's rotations whether synthesis will beat routing."""

from __future__ import annotations

from collections.abc import Sequence

from qir._algebra.rotations import support
from qir._ir.circuit import Operation
from qir._ir.routed import Request
from qir.passes.logical._lower import has_wide_term, is_whole_rotation
from qir.passes.logical._program import Stretch
from qir.passes.mapping._best_of import Outlook, Prospect

# A ladder takes 2(w - 1) CX for a rotation on w qubits, a Toffoli 1.5 for each wide one, and a ZZ rotation 2.
_CX_OF_A_LADDER = 3.0
# 3-SAT is mostly ZZ, but synthesis wins there too. Its CX are those of its ladders; Toffoli gates have 0.6 of them.
_SHARE_OF_LADDERS, _SHARE_OF_WIDE = 0.9, 0.125
# On arithmetic, synthesis wins only while the circuit is narrow, and by too little for a quick compilation to try it.
_WIDEST_TRIAL = {"fast": 0, "default": 20, "high": 32}
# Below this, blocks on pairs hold several rotations each, which the routers get for three CX and synthesis cannot.
_FEWEST_CX_FOR_EACH_ROTATION = 0.6
_LONGEST_TRIAL = 20_000


def of_synthesis(part: Stretch, source: Sequence[Operation], request: Request, takes_all: bool) -> Prospect:
    operations = [source[index] for index in part.indices]
    written = sum(2 * len(op.qubits) - 2 if op.gate.is_rotation else len(op.qubits) - 1 for op in operations)
    if part._form is None or not written:
        return Prospect(Outlook.LOSES, "no gate acts on several qubits")
    if takes_all:
        return Prospect(Outlook.WINS, "it takes every stretch")
    frame = part._form.frame
    weights = [support(rotation.bits, frame.width).bit_count() for rotation in part._form.rotations]
    wide, entangling = sum(weight > 2 for weight in weights), sum(weight > 1 for weight in weights)
    comes_home = all(support(x | z, frame.width).bit_count() == 1 for x, z in zip(frame.x, frame.z, strict=True))
    is_unshared = written >= _SHARE_OF_LADDERS * 2 * (sum(weights) - len(weights))
    is_ladders = written >= _CX_OF_A_LADDER * entangling or (is_unshared and wide >= _SHARE_OF_WIDE * entangling)
    found = f"{written} CX are written for {entangling} entangling rotations, {wide} of them on over two qubits"
    if wide and comes_home and is_ladders:
        return Prospect(Outlook.WINS, found)
    if (
        part.free
        or has_wide_term(operations)
        or any(map(is_whole_rotation, operations))
        or (wide and comes_home and is_unshared)
    ):
        return Prospect(Outlook.MAY_WIN, found)
    busy = len({q for op in operations if len(op.qubits) > 1 for q in op.qubits})
    is_short = len(weights) <= min(_LONGEST_TRIAL, written / _FEWEST_CX_FOR_EACH_ROTATION)
    may_win = busy <= _WIDEST_TRIAL[request.effort] and is_short and (wide or not comes_home)
    return Prospect(Outlook.MAY_WIN if may_win else Outlook.LOSES, found)
