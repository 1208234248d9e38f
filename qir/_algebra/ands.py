"""Compute the AND of several qubits: the parts from which the rules for controlled gates are made."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from qir._algebra.identities import on
from qir._ir.circuit import Operation

Gates = list[Operation]


def and_of_two(outer: int, inner: int, result: int) -> Gates:
    """A Toffoli gate up to phases that depend only on its qubits' values. It is its own inverse."""
    turns = [on(name, result) for name in ("t", "tdg", "t", "tdg")]
    flips = [on("cx", control, result) for control in (outer, inner, outer)]
    return [on("h", result), turns[0], flips[0], turns[1], flips[1], turns[2], flips[2], turns[3], on("h", result)]


def and_of_three(outer: int, middle: int, inner: int, result: int) -> Gates:
    """A flip under three controls, up to phases that depend only on its qubits' values."""
    h, t, tdg = (on(name, result) for name in ("h", "t", "tdg"))
    shell = [h, t, on("cx", outer, result), tdg, h]
    return [*shell, *[on("cx", inner, result), t, on("cx", middle, result), tdg] * 2, *shell]


def inverse(gates: Gates) -> Gates:
    return [on(op.gate.inverse, *op.qubits) for op in reversed(gates)]


def gathered(terms: Sequence[int], clean: Sequence[int], as_tree: bool = False) -> tuple[list[Gates], list[int]]:
    """Return steps, each its own inverse, after which two qubits are both 1 just if all the terms were.

    When the clean qubits run out, the last two inputs serve: they are known to be 1 in the only case that matters,
    which is that their AND, the head, is 1.
    """
    terms, clean, steps, heads = list(terms), list(clean), list[Gates](), list[tuple[int, int]]()
    while len(terms) > 2:
        first, second, *terms = terms
        steps.append(and_of_two(second, first, result := clean.pop(0)))
        if clean or len(terms) < 2:
            terms = [*terms, result] if as_tree else [result, *terms]
        else:
            steps.append([on("x", first), on("x", second)])
            heads.append((result, first))
            clean = [second]
    for head, free in reversed(heads):
        steps.append(and_of_two(terms[0], terms[1], free))
        terms = [head, free]
    return steps, terms


def around(steps: Sequence[Gates], middle: Gates) -> Gates:
    return [op for step in (*steps, middle, *reversed(steps)) for op in step]


def by_borrowing(qubits: Sequence[int], ancillas: Sequence[int], under_two: Callable[[int, int], Gates]) -> Gates:
    """The chain flips the last ancilla if all other controls are 1, so the two flips of the target differ just then.

    Each link takes in one control, or two where there are too few ancillas. What a link does after its inner control
    cancels later against its inverse.
    """
    below, *controls, last = qubits
    links: list[Gates] = []
    for left, ancilla in zip(range(len(ancillas), 0, -1), ancillas, strict=True):
        if not controls:
            break
        if len(controls) > left:
            links.append(and_of_three(controls.pop(0), controls.pop(0), below, ancilla))
        else:
            links.append(and_of_two(controls.pop(0), below, ancilla))
        below = ancilla
    down = [gate for link in reversed(links[1:]) for gate in link]
    chain, flip = [*down, *links[0], *inverse(down)], under_two(last, below)
    return [*flip, *chain, *flip, *inverse(chain)]


def flipped(controls: Sequence[int], target: int, borrowed: Sequence[int] = ()) -> Gates:
    """Flip the target, up to phases that depend only on the qubits' values. Four controls or more need to borrow."""
    if len(controls) == 1:
        return [on("cx", *controls, target)]
    if len(controls) == 2:
        return and_of_two(controls[1], controls[0], target)
    if len(controls) == 3:
        return and_of_three(controls[0], controls[1], controls[2], target)
    return by_borrowing(controls, borrowed[: len(controls) - 3], lambda *two: [on("ccx", *two, target)])
