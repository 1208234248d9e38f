"""The error of a product formula, estimated from the commutators of its terms.

A sweep through the terms differs from their joint exponential by half the commutator of each two, with the sign of
their order. That takes a basis state to others. Each such *transition* then turns at the difference of the two states'
energies, widened by the terms that flip qubits, so the sweeps' contributions add up with phases. Those phases are what
is left when mirrored sweeps and the sub-steps of higher orders cancel, so one sum serves for every order.

Where there are too many pairs, transitions or states, a sample is taken with a fixed seed.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from statistics import NormalDist
from typing import NamedTuple, TypeAlias

import numpy as np

from qir._algebra.rotations import Anticommutation

# For each term in the order that they run, the angle a of exp(-i a P).
Sweep: TypeAlias = dict[int, float]

_MOST_PAIRS = 400_000
_STATES = 12
_TRANSITIONS = 100  # For each state.
_ROWS_TO_COUNT = 200
_SWEEPS_TO_WEIGH = 4
_SMALLEST_ANGLE, _LARGEST_ANGLE = 1e-70, 1e30  # So that fourth powers can be held.
# Where flips dominate, about this share of a mirrored step's error commutes with the Hamiltonian and never averages
# out. It was fitted to simulations of Ising, Heisenberg and Hubbard models.
_LASTING = 0.35
_GAP = 0.3
_NODES = 12
_SPREAD = np.array([NormalDist().inv_cdf((i + 0.5) / _NODES) for i in range(_NODES)])


class _Pairs(NamedTuple):
    """Terms that anticommute. The second's flips change the first's sign where `weight` is negative.

    Pairs have the same `transition` if their products flip the same qubits.
    """

    first: np.ndarray
    second: np.ndarray
    weight: np.ndarray
    transition: np.ndarray


class _Formula(NamedTuple):
    """For each sweep and term, its angle and its place in the order. Then the time at the middle of each sweep, from
    the start and from the middle of its step, and the mean Hamiltonian's coefficients. The whole takes a time of 1.
    """

    angles: np.ndarray
    places: np.ndarray
    middles: np.ndarray
    middles_in_step: np.ndarray
    coefficients: np.ndarray


def estimated_error(
    paulis: Sequence[tuple[str, Sequence[int]]], sweeps: Sequence[Sweep], width: int, ones: Collection[int] | None
) -> float:
    """Return the distance from the exact state, for a start with these qubits in 1, or on average for None."""
    largest = max((abs(angle) for sweep in sweeps for angle in sweep.values()), default=0.0)
    if largest < _SMALLEST_ANGLE:
        return 0.0
    rng, formula = np.random.default_rng(0), _formula(sweeps, len(paulis), min(1.0, _LARGEST_ANGLE / largest))
    terms = _Terms(paulis, formula.coefficients, width, rng)
    pairs = _pairs(terms, rng)
    if not len(pairs.first):
        return 0.0
    squares = []
    for sample in range(_STATES):
        if ones is None:
            state = rng.random(width) < 0.5
        else:
            state = terms.wandered(np.isin(np.arange(width), list(ones)), (sample + 0.5) / _STATES, rng)
        squares.append(_square(terms, pairs, formula, terms.phases(state), rng))
    return min(math.sqrt(2), math.sqrt(np.mean(squares)))


def _formula(sweeps: Sequence[Sweep], count: int, scale: float) -> _Formula:
    """Orders above the second have sweeps that run backward in time, and their pattern shows where a step ends."""
    angles, places = np.zeros((len(sweeps), count)), np.zeros((len(sweeps), count), np.int32)
    for row, sweep in enumerate(sweeps):
        angles[row, list(sweep)], places[row, list(sweep)] = list(sweep.values()), range(len(sweep))
    angles *= scale
    direction = np.cumprod([1, *np.where((angles[1:] * angles[:-1]).sum(axis=1) < 0, -1, 1)])
    lengths = direction * np.linalg.norm(angles, axis=1)
    whole = np.abs(np.cumsum(lengths)).max()
    middles = (np.cumsum(lengths) - lengths / 2) / whole
    period = 2
    while not np.array_equal(direction[period:], direction[:-period]):
        period *= 5
    step = np.arange(len(sweeps)) // period
    in_step = middles - (np.bincount(step, middles) / np.bincount(step))[step]
    return _Formula(angles, places, middles, in_step, direction @ angles * (whole / np.abs(lengths).sum()))


class _Terms:
    """`flips` is a linear hash of the qubits that a term flips, and `group` numbers its values. Group 0 flips none."""

    def __init__(
        self, paulis: Sequence[tuple[str, Sequence[int]]], weights: np.ndarray, width: int, rng: np.random.Generator
    ) -> None:
        self.count, self.coefficients, self._width = len(paulis), weights, width
        letters = np.frombuffer("".join([letters for letters, _ in paulis]).encode(), "S1")
        self._qubits = np.array([q for _, qubits in paulis for q in qubits])
        self._starts = np.cumsum([0, *(len(qubits) for _, qubits in paulis)])
        self._has_x, self._has_z = letters != b"z", letters != b"x"
        self._of_ys = np.array([1j ** (letters.count("y") % 4) for letters, _ in paulis])
        hashes = rng.integers(2**63, size=width)[self._qubits]
        self.flips = np.bitwise_xor.reduceat(hashes * self._has_x, self._starts[:-1])
        self.group = np.unique([0, *self.flips], return_inverse=True)[1][1:]
        self._index = Anticommutation((self._bits(term) for term in range(self.count)), width)

    def _factors(self, term: int, has: np.ndarray) -> list[int]:
        own = slice(self._starts[term], self._starts[term + 1])
        return self._qubits[own][has[own]].tolist()

    def _bits(self, term: int, with_z: bool = True) -> int:
        z = sum(1 << q for q in self._factors(term, self._has_z)) if with_z else 0
        return sum(1 << q for q in self._factors(term, self._has_x)) | z << self._width

    def against(self, *terms: int, with_z: bool = True) -> np.ndarray:
        """Mark the terms that anticommute with the product of these, or with its flips alone."""
        mask = 0
        for term in terms:
            mask ^= self._index.mask(self._bits(term, with_z))
        packed = np.frombuffer(mask.to_bytes((self.count + 7) // 8, "little"), np.uint8)
        return np.unpackbits(packed, count=self.count, bitorder="little").view(bool)

    def phases(self, state: np.ndarray) -> np.ndarray:
        """Return the factor with which each term takes this basis state to another."""
        return self._of_ys * (1 - 2 * np.logical_xor.reduceat(state[self._qubits] & self._has_z, self._starts[:-1]))

    def wandered(self, state: np.ndarray, time: float, rng: np.random.Generator) -> np.ndarray:
        """Return a basis state that the evolution may have reached, taking each group as a two-level system."""
        elements = self.coefficients * self.phases(state)
        couplings, diagonal = np.abs(_sums(self.group, elements)), np.where(self.group == 0, elements.real, 0)
        chances, members = rng.random(len(couplings)), np.zeros(len(couplings), int)
        members[self.group] = np.arange(self.count)
        state, moved = state.copy(), np.zeros(self._width, bool)
        possible = np.flatnonzero(chances < (couplings * time) ** 2)
        for group in rng.permutation(possible[possible > 0]).tolist():
            rabi = math.hypot(couplings[group], diagonal[self.against(members[group])].sum())
            flipped = self._factors(members[group], self._has_x)
            swing = math.sin(rabi * time) ** 2 if rabi * time < math.pi / 4 else 0.5
            if chances[group] < (couplings[group] / rabi) ** 2 * swing and not moved[flipped].any():
                state[flipped], moved[flipped] = ~state[flipped], True
        return state


def _sums(labels: np.ndarray, values: np.ndarray, count: int = 0) -> np.ndarray:
    return np.bincount(labels, values.real, count) + 1j * np.bincount(labels, values.imag, count)


def _pairs(terms: _Terms, rng: np.random.Generator) -> _Pairs:
    """Two groups are kept or left out together, since their terms' commutators largely cancel."""
    sizes = np.bincount(terms.group, terms.coefficients**2)[terms.group]
    luck = rng.random(terms.group.max() + 1)[terms.group]

    def rows(chosen: Sequence[int]) -> Iterator[tuple[int, np.ndarray, np.ndarray, np.ndarray]]:
        for term in chosen:
            others = np.flatnonzero(terms.against(term)[:term])
            yield term, others, sizes[term] * sizes[others], (luck[term] + luck[others]) % 1

    stride = max(1, terms.count // _ROWS_TO_COUNT)
    priorities = np.concatenate([size / draw for _, _, size, draw in rows(range(stride // 2, terms.count, stride))])
    room = _MOST_PAIRS // stride
    threshold = np.partition(priorities, -room)[-room] if len(priorities) > room else 0.0
    found = []
    for term, others, size, draw in rows(range(terms.count)):
        is_kept = size > threshold * draw
        others, weight = others[is_kept], np.sqrt(np.maximum(1, threshold / size[is_kept]))
        found.append((others, np.full(len(others), term), weight * (1 - 2 * terms.against(term, with_z=False)[others])))
    first, second, weights = map(np.concatenate, zip(*found, strict=True))
    return _Pairs(first, second, weights, np.unique(terms.flips[first] ^ terms.flips[second], return_inverse=True)[1])


def _square(terms: _Terms, pairs: _Pairs, formula: _Formula, phases: np.ndarray, rng: np.random.Generator) -> float:
    """Return the square of the error that is made on one basis state, on which the terms have these phases."""
    first, second, transition, angles = pairs.first, pairs.second, pairs.transition, formula.angles
    factors = pairs.weight * phases[first] * phases[second]

    def amplitudes(sweep: int) -> np.ndarray:
        angle, place = angles[sweep], formula.places[sweep]
        return _sums(transition, factors * angle[first] * angle[second] * np.sign(place[first] - place[second]))

    weighed = {int(x) for x in np.linspace(0, len(angles) - 1, _SWEEPS_TO_WEIGH)}
    sizes = np.sum([np.abs(amplitudes(sweep)) ** 2 for sweep in sorted(weighed)], axis=0)
    if not np.any(sizes):
        return 0.0
    draws = (np.arange(_TRANSITIONS) + rng.random()) / _TRANSITIONS * np.sum(sizes)
    drawn, counts = np.unique(np.searchsorted(np.cumsum(sizes)[:-1], draws, "right"), return_counts=True)
    shares = counts / _TRANSITIONS * np.sum(sizes) / sizes[drawn]
    is_kept = np.isin(transition, drawn)
    first, second, factors = first[is_kept], second[is_kept], factors[is_kept]
    transition = np.searchsorted(drawn, transition[is_kept])
    by_sweep = np.array([amplitudes(sweep) for sweep in range(len(angles))])

    strengths = np.abs(factors * terms.coefficients[first] * terms.coefficients[second])
    ranked = np.argsort(strengths * rng.random(len(strengths)))
    typical = np.zeros(len(drawn), int)
    typical[transition[ranked]] = ranked
    elements, total = 2 * terms.coefficients * phases, 0.0
    for column, pair in enumerate(typical):
        others = terms.against(first[pair], second[pair])
        changes = _sums(terms.group[others], elements[others], 1)
        shift, spread = -changes[0].real, np.linalg.norm(changes[1:])
        frequencies = (shift + spread * _SPREAD)[:, None]
        turning = np.exp(1j * frequencies * formula.middles) @ by_sweep[:, column]
        lasting = np.sin(frequencies * formula.middles_in_step) @ by_sweep[:, column]
        share_that_lasts = _LASTING * spread / (math.hypot(shift, spread) or 1)
        # A commutator with the Hamiltonian has little weight near the frequency 0.
        weights = np.square(frequencies[:, 0] / np.hypot(frequencies[:, 0], _GAP * spread)) if spread else None
        squares = np.abs(turning) ** 2 + np.abs(share_that_lasts * lasting) ** 2
        total += shares[column] * np.average(squares, weights=weights)
    return total
