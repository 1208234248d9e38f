"""Exact identities between standard gates, global phase included, from which the modifiers are built."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import pi

from qir._ir.angles import Angle, Symbol
from qir._ir.circuit import Operation
from qir._ir.library import FIXED_PHASES, STANDARD

# The standard name of a gate under so many controls.
CONTROLLED = {(name, 1): f"c{name}" for name in ("x", "y", "z", "h", "sx", "p", "u1", "rx", "ry", "rz", "u3", "swap")}
CONTROLLED["x", 2] = "ccx"
UNCONTROLLED = {name: pair for pair, name in CONTROLLED.items()}

# Up to here a walk through every parity of the controls takes fewer CX than the construction that is linear in them.
_MOST_CONTROLS_BY_PARITY = 7


def on(name: str, *qubits: int, at: Angle | None = None) -> Operation:
    return Operation(STANDARD[name], qubits, () if at is None else (at,))


def _simpler_forms() -> dict[str, tuple[Operation, ...]]:
    theta, phi, lam = map(Symbol, ("theta", "phi", "lam"))
    h, x = on("h", 0), on("x", 0)
    zz = on("rzz", 0, 1, at=theta)
    return {name: (on("p", 0, at=angle),) for name, angle in FIXED_PHASES.items()} | {
        "u1": (on("p", 0, at=lam),),
        "x": (h, on("z", 0), h),
        "y": (on("sdg", 0), x, on("s", 0)),
        "h": (on("ry", 0, at=pi / 4), x, on("ry", 0, at=-pi / 4)),
        "sx": (h, on("s", 0), h),
        "sxdg": (h, on("sdg", 0), h),
        "rx": (h, on("rz", 0, at=theta), h),
        "ry": (on("sx", 0), on("rz", 0, at=theta), on("sxdg", 0)),
        "u3": (on("p", 0, at=lam), on("ry", 0, at=theta), on("p", 0, at=phi)),
        "rxx": (h, on("h", 1), zz, on("h", 1), h),
        "ryy": (on("sx", 0), on("sx", 1), zz, on("sxdg", 1), on("sxdg", 0)),
    }


# Bodies that end in `p` or `rz`, inside a change of basis that a control or a power can leave alone.
SIMPLER = _simpler_forms()


def undoes(first: Operation, second: Operation) -> bool:
    """Say whether two standard operations are plainly each other's inverse."""
    if first.qubits != second.qubits or not first.gate.is_standard or not second.gate.is_standard:
        return False
    if first.gate.is_rotation:
        return first.name == second.name and isinstance(first.params[0], float) and second.params == (-first.params[0],)
    return second.name == first.gate.inverse


def shell(body: Sequence[Operation]) -> int:
    """Return how many operations at the body's start are undone at its end."""
    count = 0
    while 2 * count + 2 < len(body) and undoes(body[count], body[-1 - count]):
        count += 1
    return count


def controlled_phase(angle: Angle, controls: int) -> Iterator[Operation]:
    """Yield `p` on the last qubit under all the others. It is `rz` there, and half the phase on the controls."""
    for target in range(controls, 0, -1):
        yield from controlled_rz(angle * 0.5 ** (controls - target), target)
    yield on("p", 0, at=angle * 0.5**controls)


def controlled_rz(angle: Angle, controls: int) -> Iterator[Operation]:
    """Yield `rz` on the last qubit under all the others, with no spare qubit."""
    target = controls
    if controls <= _MOST_CONTROLS_BY_PARITY:
        yield from rz_by_parities(angle, controls)
        return
    # The four quarter turns add up if both halves of the controls flip the target, and otherwise cancel.
    low, high = range(controls // 2), range(controls // 2, controls)
    flip_by_low, flip_by_high = _toffoli_ladder(low, high, target), _toffoli_ladder(high, low, target)
    half_turn = [*flip_by_low, on("rz", target, at=angle * -0.25), *flip_by_high, on("rz", target, at=angle * 0.25)]
    yield from half_turn * 2


def rz_by_parities(angle: Angle, controls: int) -> Iterator[Operation]:
    """A Gray code visits each parity of the controls, and turns the last qubit one way or the other there."""
    turns = angle * 0.5**controls, angle * -(0.5**controls)
    for step in range(1, 2**controls + 1):
        yield on("rz", controls, at=turns[(step - 1) % 2])
        yield on("cx", min((step & -step).bit_length(), controls) - 1, controls)


def _toffoli_ladder(controls: range, borrowed: range, target: int) -> list[Operation]:
    """Flip the target under three or more controls, leaving the borrowed qubits as they were.

    This is lemma 7.2 of Barenco et al., "Elementary gates for quantum computation".
    """
    rungs = [on("ccx", controls[i + 2], borrowed[i], borrowed[i + 1]) for i in range(len(controls) - 3)]
    top = on("ccx", controls[-1], borrowed[len(controls) - 3], target)
    return [top, *reversed(rungs), on("ccx", controls[0], controls[1], borrowed[0]), *rungs] * 2
