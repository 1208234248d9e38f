"""Give each Toffoli gate the form that shares the most with the gates around it.

Between Hadamards on its target, a Toffoli gate is symmetric. It is four CX onto one qubit, the hub, from the other two
in turn, and a ZZ rotation on those two. Every form is exact, and all its angles may be negated. So the choices here
cannot make a circuit wrong: they only set up what cancelling and merging then find.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from math import pi

import attrs

from qir._ir.angles import Angle
from qir._ir.circuit import Gate, Operation
from qir._ir.library import BY_NAME
from qir._ir.quick import operation

CCX, _CX, _H, _X, _Z = BY_NAME.ccx, BY_NAME.cx, BY_NAME.h, BY_NAME.x, BY_NAME.z
_TARGET = 2
_LABEL_BITS = 60
_NEGATED = 1  # The lowest bit of a label.


@attrs.define
class _Form:
    """`labels` stand for Z of the controls and X of the target, and `around` for Z of the target before and after.

    The `hub`, and the qubit whose CX comes `first`, are positions among the gate's qubits. If it `is_undone`, the last
    CX is a ZZ rotation outside the Hadamards, to merge with the other gate's. That one `is_reversed` in time.
    """

    index: int
    labels: tuple[int, int, int]
    around: tuple[int, int]
    hub: int | None = None
    first: int = 1
    sign: int = 1
    is_undone: bool = False
    is_reversed: bool = False

    def pair(self, hub: int) -> int:
        return self.labels[hub - 1] ^ self.labels[hub - 2]

    def oppose(self, hub: int, earlier: _Form, theirs: int) -> None:
        """Choose the hubs of two gates, and the sign that makes their ZZ rotations cancel."""
        self.hub, earlier.hub = hub, theirs
        self.sign = 1 if (self.pair(hub) ^ earlier.pair(theirs)) & _NEGATED else -1


def without_toffolis(operations: Sequence[Operation], width: int, phases: list[Angle]) -> Sequence[Operation]:
    """Expand each `ccx`. Add to `phases` what the global one gains."""
    forms = _forms(operations, width)
    before, after = _partners(operations, width)
    for one, other in _undone(operations, forms):
        qubits = operations[one.index].qubits
        one.first = int(qubits[0] not in before[one.index, qubits[_TARGET]] | after[other.index, qubits[_TARGET]])
        other.first = operations[other.index].qubits.index(qubits[one.first])
        one.is_undone = other.is_undone = other.is_reversed = True
        other.oppose(_TARGET, one, _TARGET)
    _share_pairs(forms)
    result, start = list[Operation](), 0
    for form, following in zip(forms, [*forms[1:], forms[-1]], strict=True):
        op, hub = operations[form.index], _TARGET if form.hub is None else form.hub
        if not form.is_undone:  # The first CX merges with the gate before, or else with the gate after.
            low, high = sorted({0, 1, 2} - {hub})
            comes, goes = (partners[form.index, op.qubits[hub]] for partners in (before, after))
            form.is_reversed = len(comes) < 2 <= len(goes)
            merging, again = goes if form.is_reversed else comes, operations[following.index].qubits
            # Failing that, a qubit that the next Toffoli gate needs comes last, which routes a little better.
            form.first = max((high, low), key=lambda at: (op.qubits[at] in merging, op.qubits[at] not in again))
        result += operations[start : form.index]
        result += _gates(op, hub, form, phases)
        start = form.index + 1
    return [*result, *operations[start:]]


def _forms(operations: Sequence[Operation], width: int) -> list[_Form]:
    """Label the Paulis as merging does, to foresee which rotations will meet."""
    draw = random.Random(0).getrandbits
    x, z = ([draw(_LABEL_BITS) << 1 for _ in range(width)] for _ in "xz")
    forms = []
    for index, op in enumerate(operations):
        gate, qubits = op.gate, op.qubits
        if gate is _CX:
            x[qubits[0]] ^= x[qubits[1]]
            z[qubits[1]] ^= z[qubits[0]]
        elif gate is _H:
            x[qubits[0]], z[qubits[0]] = z[qubits[0]], x[qubits[0]]
        elif gate is _X or gate is _Z:
            (z if gate is _X else x)[qubits[0]] ^= _NEGATED
        else:
            earlier = z[qubits[-1]] if qubits else 0
            for q, axis in zip(qubits, gate.axes if gate.is_standard else [""] * len(qubits), strict=False):
                x[q] ^= (draw(_LABEL_BITS) << 1) * (axis != "x")
                z[q] ^= (draw(_LABEL_BITS) << 1) * (axis != "z")
            if gate is CCX:
                forms.append(_Form(index, (z[qubits[0]], z[qubits[1]], x[qubits[2]]), (earlier, z[qubits[2]])))
    return forms


_Partners = dict[tuple[int, int], set[int]]


def _partners(operations: Sequence[Operation], width: int) -> tuple[_Partners, _Partners]:
    """For each qubit of each Toffoli gate, return those with which it shares the gate before, and the one after."""
    before: _Partners = {}
    after: _Partners = {}
    latest = [-1] * width
    for index, op in enumerate(operations):
        if len(op.qubits) < 2:
            continue
        for q in op.qubits:
            shared = {other for other in op.qubits if latest[other] == latest[q] >= 0}
            before[index, q], after[index, q], after[latest[q], q] = shared, set(), shared
        for q in op.qubits:
            latest[q] = index
    return before, after


def _undone(operations: Sequence[Operation], forms: Sequence[_Form]) -> list[tuple[_Form, _Form]]:
    """Pair each gate with the one that undoes it, if all between leave the values of its three qubits alone."""
    waiting: dict[object, _Form] = {}
    pairs = []
    for form in forms:
        *controls, target = operations[form.index].qubits
        key = frozenset(zip(controls, (label | _NEGATED for label in form.labels), strict=False)), target
        earlier = waiting.pop(key, None)
        if earlier and earlier.around[1] | _NEGATED == form.around[0] | _NEGATED:
            pairs.append((earlier, form))
        else:
            waiting[key] = form
    return pairs


def _share_pairs(forms: Sequence[_Form]) -> None:
    """Where two gates turn about the same two-qubit Pauli, make that their ZZ rotation, with opposite signs."""
    for hubs in ((_TARGET,), (0, 1, _TARGET)):
        waiting: dict[int, tuple[_Form, int]] = {}
        for form in (form for form in forms if form.hub is None):
            for hub in hubs:
                earlier, theirs = waiting.get(form.pair(hub) | _NEGATED, (form, hub))
                if earlier is not form and earlier.hub is None:
                    form.oppose(hub, earlier, theirs)
                    break
                waiting[form.pair(hub) | _NEGATED] = form, hub


def _gates(op: Operation, hub_at: int, form: _Form, phases: list[Angle]) -> list[Operation]:
    def on(gate: Gate, *qubits: int, at: tuple[float, ...] = ()) -> Operation:
        return operation(gate, qubits, at, (), op.location, None, None, -1)

    hub, first, last = (op.qubits[at] for at in (hub_at, form.first, 3 - hub_at - form.first))
    plus, minus = (BY_NAME.t, BY_NAME.tdg)[:: form.sign]
    up, down, h = on(plus, hub), on(minus, hub), on(_H, op.qubits[_TARGET])
    core = [on(_CX, first, hub), down, on(_CX, last, hub), up, on(_CX, first, hub), down]
    pair = [on(plus, first), on(plus, last), on(BY_NAME.rzz, first, last, at=(-form.sign * pi / 4,))]
    phases.append(-form.sign * pi / 8)
    if form.is_undone:  # Moved past the Hadamard, the last CX is a CZ: S on both qubits and a ZZ rotation, either way.
        quarter, angle = (BY_NAME.sdg, pi / 2) if form.is_reversed else (BY_NAME.s, -pi / 2)
        gates = [h, up, *core, h, on(quarter, last), on(quarter, hub), on(BY_NAME.rzz, last, hub, at=(angle,)), *pair]
        phases.append(angle / 2)
    else:
        gates = [h, *core, on(_CX, last, hub), up, *([h, *pair] if hub_at == _TARGET else [*pair, h])]
    return gates[::-1] if form.is_reversed else gates
