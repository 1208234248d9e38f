"""Write the runs between the joints in the fewest pulses.

Some of each run need not be written before its joint: a Z rotation passes a control, an X rotation passes a target, and
an X passes a control too, if the target takes one as well. So a pulse has a choice of where it leaves the Z axis. One
pass backward finds each run's wish: the axis from which the qubit gets furthest with no further pulse. One pass forward
writes a pulse only where nothing else will do, and then grants the wish.
"""

from __future__ import annotations

from collections.abc import Sequence

from qir._algebra.local_cliffords import (
    AXIS,
    CLIFFORDS,
    IDENTITY,
    IMAGE,
    INVERSE,
    MINUS,
    PHASE_STEP,
    PHASES,
    PREIMAGE,
    RZ,
    THEN,
    Z_SIGN,
    X,
    Y,
    Z,
    named,
    product,
)
from qir._ir.angles import Angle
from qir._ir.circuit import Operation
from qir.passes.physical.native.joints import END, Joint
from qir.passes.physical.native.native_gates import NativeGates
from qir.passes.physical.native.recipes import CLIFFORD_GATES
from qir.passes.physical.native.runs import MOST_PULSES, Run, fused, pulse_count
from qir.passes.physical.native.spelling import HoldingWire, Wire
from qir.passes.physical.native.steps import CLOSED, CONTROL, DIAGONAL, ECHOED, FLIP, PHASE_FLIP, PHASED, TARGET, S
from qir.passes.physical.native.table import Table
from qir.passes.physical.native.turns import negated

# A wish is a signed axis or ANY, plus ABSORBS if an X from here on would vanish into later pulses.
ANY, ABSORBS = 0, 8
_SIGNED = ABSORBS - 1
_SX = named("sx")
_COUNTS = (0, 1, -1, 2)
_STOPPING_Z = (TARGET, CLOSED)
_SPELT = {"id", "sx", "x"}
_SPREADING = (CONTROL, ECHOED)


def _wish_before(clifford: int, wish: int) -> int:
    """A target can take Z from the Y axis too, but nothing takes it from the X axis."""
    axis = wish & _SIGNED
    if axis == ANY:
        across = [a for a in (Z, Y) if IMAGE[clifford][a] & AXIS != X]
        return ABSORBS | (across[0] if len(across) == 1 else ANY)
    source = PREIMAGE[clifford][axis]
    return ABSORBS | ANY if source & AXIS == X else wish - axis + source


def _split(clifford: int, pulse: int, axes: Sequence[int]) -> tuple[int, int]:
    """Write a Clifford as quarter turns about Z, a pulse, and a rest that takes Z to one of the axes and keeps X."""
    rests = [(count, THEN[INVERSE[THEN[RZ[count]][pulse]]][clifford]) for count in _COUNTS]
    fitting = [(k, rest) for k, rest in rests if IMAGE[rest][Z] in axes and (pulse == _SX or IMAGE[rest][X] == X)]
    return fitting[0] if fitting else (0, -1)


_WISHES = range(2 * ABSORBS)
_WISH_BEFORE = Table[int, list[int]](lambda c: [_wish_before(c, wish) for wish in _WISHES])
_AFTER_SX = Table[int, list[tuple[int, int]]](
    lambda c: [_split(c, _SX, [axis if axis & AXIS else Z]) for axis in range(ABSORBS)]
)
_AFTER_X = Table[int, tuple[int, int]](lambda c: _split(c, FLIP, [Z]))
_AFTER_RZ = Table[int, tuple[int, int]](lambda c: _split(c, IDENTITY, [Z, Z | MINUS, Y, Y | MINUS]))
_Z_IMAGE = [image[Z] for image in IMAGE]
# A wish as a qubit that must keep Z on its axis sees it.
_UPRIGHT = [wish if wish & AXIS == Z else ABSORBS | ANY for wish in _WISHES]
_AT_A_TURN = [wish if wish & _SIGNED else ABSORBS | Z for wish in _UPRIGHT]
# ecr is cx, followed by this on its control.
_ECHO = product(S, FLIP)
_THROUGH_ECHO = [product(INVERSE[_ECHO], c, _ECHO) for c in CLIFFORDS]
_TO_WISH = {ANY: IDENTITY, Z: IDENTITY, Z | MINUS: FLIP} | {IMAGE[c][Z]: c for c in (_SX, INVERSE[_SX])}


class Wiring:
    """`written` takes the gates, and `phases` what they leave over. Nothing passes a joint unless it `commutes`."""

    def __init__(self, gates: NativeGates, phases: list[Angle], commutes: bool) -> None:
        self._gates, self._phases = gates, phases
        self._commutes = commutes and gates.lets_rotations_pass
        self._further = (
            set(() if gates.has_views or gates.is_respelled else gates.basis.names).intersection(CLIFFORD_GATES)
            - _SPELT
        )
        self._wires = Table(self._wire)
        self.written: list[Operation] = []

    def take(self, joints: list[Joint]) -> None:
        """Write the joints and their runs, and empty the list. The last joint on each qubit must be closed."""
        wires, write, run_up_to, commutes = self._wires, self.written.append, self._run_up_to, self._commutes
        if commutes:
            _find_wishes(joints)
        joints.reverse()
        while joints:
            op, entangler, runs = joints.pop()
            if entangler is None or not commutes:
                for q, run in zip(op.qubits, runs, strict=True):
                    run_up_to(wires[q], self._in_view(q, run) if self._gates.has_views else run, CLOSED, op)
                if op.gate is not END:
                    write(op)
                continue
            (a, b), (first_port, second_port) = op.qubits, entangler.ports
            first, second = wires[a], wires[b]
            run_up_to(first, runs[0], first_port, op)
            run_up_to(second, runs[1], second_port, op)
            write(op)
            if first_port == PHASED:
                if Z_SIGN[first.frame] < 0:
                    second.frame = THEN[second.frame][PHASE_FLIP]
                if Z_SIGN[second.frame] < 0:
                    first.frame = THEN[PHASE_FLIP][first.frame]
            elif first_port in _SPREADING:
                if Z_SIGN[first.frame] < 0:
                    second.frame = THEN[second.frame][FLIP]
                if first_port == ECHOED:
                    first.frame, first.angle = _THROUGH_ECHO[first.frame], first.angle and negated(first.angle)
        self._phases += [wire.frame * PHASE_STEP for wire in wires.values()]
        del self._wires  # The table refers back to this object, and the cycle would keep all that is written alive.

    def _run_up_to(self, wire: Wire, run: Run, port: int, joint: Operation) -> None:
        """Write a run, but for what may pass this port."""
        source, wish = run.source or joint, run.wish
        if self._further and self._kept(wire, run):
            return
        frame = self._turns(wire, run, port, source) if run.turns else wire.frame
        frame = THEN[frame][run.tail]
        axis = _Z_IMAGE[frame]
        if axis & AXIS == X or (axis & AXIS == Y and port != TARGET):
            count, frame = _AFTER_SX[frame][wish & _SIGNED]
            wire.pulse(count, False, source)
        elif axis != Z and (port <= DIAGONAL or (port == CONTROL and not wish & ABSORBS)):
            count, frame = _AFTER_X[frame]
            wire.pulse(count, True, source)
        if port in _STOPPING_Z:
            count, wire.frame = _AFTER_RZ[frame]
            if count or wire.angle or wire.is_holding:
                wire.finish(count, source)
        elif wire.is_holding:
            count, wire.frame = _AFTER_RZ[frame]
            wire.cross(count, source)
        else:
            wire.frame = frame

    def _kept(self, wire: Wire, run: Run) -> bool:
        """Write a run as it stands, if it is one fixed gate such as h that the basis names beside its alphabet."""
        op = run.source
        if not (op and op.gate.is_standard and op.name in self._further and self._gates.is_native(op)):
            return False
        rest = THEN[run.tail][INVERSE[CLIFFORD_GATES[op.name]]]
        if run.turns or rest >= PHASES or Z_SIGN[wire.frame] != 1:
            return False
        if (wire.angle or wire.frame >= PHASES) and self._gates.alphabet(op.qubits[0]).diagonal is None:
            return False  # The waiting rz would cost pulses of its own.
        count, wire.frame = _AFTER_RZ[THEN[wire.frame][rest]]
        wire.finish(count, op)
        self.written.append(op)
        return True

    def _turns(self, wire: Wire, run: Run, port: int, source: Operation) -> int:
        """Write a run's turns, of which the last may wait, and return the frame after them."""
        if len(run.turns) > 1:
            leaving = _TO_WISH[run.wish & _SIGNED] if port == TARGET else IDENTITY
            tail = THEN[run.tail][INVERSE[leaving]]
            run.start_with(wire.frame)
            wire.frame = IDENTITY
            is_long = pulse_count(run.turns, tail) > MOST_PULSES
            if is_long and not (self._gates.small and self._gates.keeps_angles(turn[1] for turn in run.turns)):
                shorter = fused(run.turns, tail, self._phases)
                run.turns, run.tail = shorter.turns, THEN[shorter.tail][leaving]
        frame, wishes = wire.frame, _wishes_at_turns(run)
        for clifford, angle, origin in run.turns:
            frame, wish = THEN[frame][clifford], wishes.pop()
            if not Z_SIGN[frame]:
                count, frame = _AFTER_SX[frame][wish & _SIGNED]
                wire.pulse(count, False, source)
            signed = angle if Z_SIGN[frame] > 0 else negated(angle)
            if wire.angle:
                wire.frame = frame
                wire.add(signed, origin)
                frame = wire.frame
            else:
                wire.angle, wire.origin = signed, origin
        return frame

    def _wire(self, qubit: int) -> Wire:
        letters = self._gates.alphabet(qubit)
        if letters.is_rz_sx_x:
            return Wire(qubit, self.written, self._phases)
        return HoldingWire(qubit, self.written, self._phases, letters, self._gates.lacks_rotation)

    def _in_view(self, qubit: int, run: Run) -> Run:
        view = self._gates.alphabet(qubit).view
        seen = Run(INVERSE[view])
        seen.extend(run)
        seen.tail = THEN[seen.tail][view]
        return seen


def _find_wishes(joints: Sequence[Joint]) -> None:
    """Give each run the wish at its end."""
    wishes: dict[int, int] = {}
    for op, entangler, runs in reversed(joints):
        if entangler and entangler.ports[0] != CLOSED:
            port, (a, b) = entangler.ports[0], op.qubits
            first, second = wishes[a], wishes[b]
            if port == PHASED:
                first, second = _UPRIGHT[first], _UPRIGHT[second]
            elif port == DIAGONAL:
                first = second = Z
            elif port != TARGET:
                first = Z | (_UPRIGHT[first] & second & ABSORBS)
            runs[0].wish, runs[1].wish = first, second
        for position, run in enumerate(runs):
            wish = _WISH_BEFORE[run.tail][run.wish]
            if run.turns:
                for turn in run.turns[::-1]:
                    wish = _WISH_BEFORE[turn[0]][_AT_A_TURN[wish]]
            wishes[op.qubits[position]] = wish


def _wishes_at_turns(run: Run) -> list[int]:
    """Return the wish at each turn, from the last to the first."""
    wishes, wish, following = [], run.wish, run.tail
    for turn in run.turns[::-1]:
        wish, following = _AT_A_TURN[_WISH_BEFORE[following][wish]], turn[0]
        wishes.append(wish)
    return wishes
