"""What a synthesiser is given, and what it returns."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple, TypeAlias

import attrs

from qir._ir.device import Device, Edge
from qir._ir.job import Progress


class Pauli(NamedTuple):
    """A Pauli without its sign. Bit q of `x` is set where qubit q has X or Y, and of `z` where it has Z or Y."""

    x: int
    z: int


class Coupling(NamedTuple):
    """A Clifford gate on two neighbouring physical qubits, which is one CX between one-qubit Cliffords.

    It applies the Pauli `on_b` to b where the Pauli `on_a` of a is -1, and is the same with a and b exchanged. Each
    is "x", "y" or "z": a CX from a to b is `Coupling(a, b, "z", "x")`.
    """

    a: int
    b: int
    on_a: str = "z"
    on_b: str = "x"

    def applied_to(self, pauli: Pauli) -> Pauli:
        """Return what a Pauli on the physical qubits has become after this gate."""
        x, z = pauli
        for here, own, there, other in ((self.a, self.on_a, self.b, self.on_b), (self.b, self.on_b, self.a, self.on_a)):
            if (pauli.x >> here & (own != "x")) ^ (pauli.z >> here & (own != "z")):  # It anticommutes here.
                x, z = x ^ (other != "z") << there, z ^ (other != "x") << there
        return Pauli(x, z)


class FreeRange(NamedTuple):
    """Rotations `start` up to `stop`, which may run in any order, whether they commute or not.

    One that `is_mirror` follows a range of the same length directly, and lists its Paulis backward. It must run them
    in the reverse of the order that that range takes, as far as they anticommute.
    """

    start: int
    stop: int
    is_mirror: bool = False


class GroupedRange(NamedTuple):
    """Groups of rotations, which may run in any order, each as a whole. Group i is `bounds[i]` up to `bounds[i + 1]`.

    A rotation may leave its group, or its place in it, only past those that it commutes with. `is_mirror` is as in a
    FreeRange.
    """

    bounds: tuple[int, ...]
    is_mirror: bool = False


NetworkStep: TypeAlias = Coupling | int


def _tuple(values: Iterable[NetworkStep]) -> tuple[NetworkStep, ...]:
    return tuple(values)


def _sites(sites: Iterable[int]) -> tuple[int, ...]:
    return tuple(map(int, sites))


@attrs.frozen
class Network:
    """Where each logical qubit starts, then the couplings and the rotations (by index) in order.

    When a rotation runs, the couplings before it must have brought its Pauli onto one physical qubit. All the
    couplings together must come to the job's Clifford, but for one-qubit gates and a permutation of the qubits. The
    compiler works those out, and the signs, the angles and the final layout.

    A network `from_zero`, for a job that is, is read backward from its end, where the qubits lie on `initial_layout`.
    A rotation need only be on one qubit once it is multiplied by a stabiliser of the start that commutes with it and
    with all that run before it. Undoing all the couplings must leave the start a product state, spare qubits included.
    """

    initial_layout: tuple[int, ...] = attrs.field(converter=_sites)
    steps: tuple[NetworkStep, ...] = attrs.field(converter=_tuple)
    from_zero: bool = attrs.field(default=False, kw_only=True)


@attrs.frozen(kw_only=True, repr=False, eq=False)
class SynthesisJob:
    """A stretch of gates as Pauli rotations followed by one Clifford C, to be built on the usable part of a device.

    `rotations` are on the logical qubits. Two of them keep their order only if they anticommute and do not share
    one of the ranges `free`. `clifford` holds C†·X·C for each logical qubit, then C†·Z·C for each.
    `sites`, `edges`, `pinned` and `measured` are as in a RoutingJob. A site that holds no logical qubit may be used,
    but must be given back as it was, on any site. With `restore_layout`, the compiler adds the SWAPs that bring
    each logical qubit back to its start, so a network that ends there itself saves them.

    `grouped` and `from_zero` give further freedom, which a synthesiser may ignore. The first lists ranges in which
    whole groups may change places. The second says that all qubits start in 0, and only the final state is kept.
    """

    rotations: tuple[Pauli, ...]
    free: tuple[FreeRange, ...] = ()
    clifford: tuple[Pauli, ...]
    num_qubits: int
    sites: tuple[int, ...]
    edges: tuple[Edge, ...]
    pinned: Mapping[int, int]
    device: Device
    objective: str
    effort: str
    seed: int
    measured: tuple[int, ...] = ()
    restore_layout: bool = False
    grouped: tuple[GroupedRange, ...] = ()
    from_zero: bool = False
    _cx_to_beat: int | None = None
    _progress: Progress | None = None
    _built_in: Callable[[SynthesisJob], Network] | None = None

    def complete(self, layout: Iterable[int], steps: Iterable[NetworkStep]) -> Network:
        """Make a network from steps that run every rotation, by adding the couplings that finish the Clifford."""
        begun = Network(layout, steps)
        couplings = [step for step in begun.steps if isinstance(step, Coupling)]
        sites = list(dict.fromkeys([*begun.initial_layout, *(site for step in couplings for site in step[:2])]))
        spares, width = range(self.num_qubits, len(sites)), self.num_qubits
        rows = [*self.clifford[:width], *(Pauli(1 << q, 0) for q in spares)]
        rows += [*self.clifford[width:], *(Pauli(0, 1 << q) for q in spares)]
        for a, b, on_a, on_b in couplings:
            local = Coupling(sites.index(a), sites.index(b), on_a, on_b)
            rows = [local.applied_to(row) for row in rows]
        left = attrs.evolve(
            self, rotations=(), free=(), clifford=tuple(rows), num_qubits=len(sites), pinned=dict(enumerate(sites))
        )
        left = attrs.evolve(left, grouped=(), from_zero=False)
        assert self._built_in
        return Network(begun.initial_layout, (*begun.steps, *self._built_in(left).steps))

    def report(self, activity: str, done: int, total: int) -> None:
        """Tell the user how far a long search has come."""
        if self._progress:
            self._progress(activity, done, total)


@attrs.frozen
class Synthesiser:
    """A named way to build Pauli rotations on a device. One that `joins_default` is tried without being named."""

    name: str
    synthesise: Callable[[SynthesisJob], Network]
    description: str = attrs.field(default="", kw_only=True)
    joins_default: bool = attrs.field(default=False, kw_only=True)
