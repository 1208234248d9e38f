"""Sort the one-qubit gates of a basis by what they do."""

from __future__ import annotations

from functools import cache

import attrs

from qir._algebra.local_cliffords import IDENTITY, INVERSE, TAKING, X, Y, Z
from qir._ir.angle_limits import Limit
from qir._ir.circuit import Gate
from qir._ir.library import STANDARD
from qir.passes.physical.native.pulses import Pulses, pulses_in
from qir.passes.physical.native.words import Words

_WITH_SX, _WITH_RX = frozenset({"rz", "sx", "x"}), frozenset({"rz", "rx"})


@attrs.frozen
class Alphabet:
    """The gates of one qubit. `diagonal` turns it about Z, and `tilt` turns Z itself, by any angle.

    With only rx and ry, all is seen through the Clifford `view`, which makes them rz and rx. If there are `pulses` or
    `words`, those are the qubit's own gates, and the others only stand in for them until `respelling`.
    """

    names: frozenset[str]
    diagonal: Gate | None
    tilt: Gate | None
    view: int = IDENTITY
    pulses: Pulses | None = None
    words: Words | None = None

    @property
    def is_whole(self) -> bool:
        """Whether it can make every gate."""
        return bool(self.tilt or (self.diagonal and "sx" in self.names))

    @property
    def is_rz_sx_x(self) -> bool:
        return self.tilt is None and self.names >= {"rz", "sx", "x"}


@cache
def alphabet(names: frozenset[str], limits: tuple[Limit, ...]) -> Alphabet:
    """A gate whose limits leave each angle a whole turn counts as having none."""
    narrow = {limit.gate for limit in limits} - {
        limit.gate for limit in limits if all(interval.is_whole_turn for interval in limit.intervals)
    }
    plain = _without_limits(names - narrow)
    if plain.is_whole:
        return plain
    if pulses := pulses_in(names, limits, plain.diagonal):
        has_range = any(pulse.angles.low < pulse.angles.high for pulse in pulses.pulses)
        return attrs.evolve(_without_limits(_WITH_RX if has_range else _WITH_SX), pulses=pulses)
    words = Words(names, limits)
    has_range = words.is_whole and any(
        rotor.axis != Z and rotor.angles.low < rotor.angles.high for rotor in words.rotors
    )
    return attrs.evolve(_without_limits(_WITH_RX if has_range else _WITH_SX), words=words)


def _without_limits(names: frozenset[str]) -> Alphabet:
    def first(*choices: str) -> Gate | None:
        return next((STANDARD[name] for name in choices if name in names), None)

    diagonal, general = first("rz", "p", "u1"), first("prx", "u3", "u")
    if not diagonal and not general and names >= {"rx", "ry"}:
        return Alphabet(names, STANDARD["rx"], STANDARD["ry"], INVERSE[TAKING[Y, X]])
    return Alphabet(names, diagonal, (diagonal and first("prx", "rx", "ry")) or general)


NO_GATES = _without_limits(frozenset())
