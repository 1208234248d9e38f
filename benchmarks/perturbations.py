"""Look for cliffs: change each kind of circuit a little, and report how much its CX grow.

    python benchmarks/perturbations.py [--effort fast] [--only TEXT]

A Bell pair or a stray gate may add its own CX: a bridge between the places that its qubits had before the change.
The growth is what is left after that. Both counts are the mean over `--seeds` seeds, since searches vary.
The exit status is 1 if any growth is over the limit, but for a barrier that must cost more.
"""

from __future__ import annotations

import argparse
import math
import random
import sys
from collections.abc import Iterator
from itertools import combinations, pairwise
from statistics import mean
from typing import NamedTuple

import attrs
import networkx as nx
from pauli_problems import Factors, molecule, three_sat, uccsd, weighted

import qir

LIMIT = 0.15
HEAVY_HEX, GRID = "heavy-hex:156", "grid:10x12"
Call = tuple[str, tuple[int, ...]]


class Family(NamedTuple):
    """A circuit in parts, between which a gate or a barrier may stand. The calls of a `free` part take any order."""

    name: str
    width: int
    parts: list[list[Call]]
    device: str
    free: bool = False
    why_a_barrier_costs: str = ""


def ladder(weight: float, factors: Factors) -> list[Call]:
    into = [("h" if letter == "X" else "sx", (q,)) for q, letter in factors.items() if letter != "Z"]
    chain = [("cx", pair) for pair in pairwise(factors)]
    back = [("h" if name == "h" else "sxdg", qubits) for name, qubits in into]
    return [*into, *chain, (f"rz({weight})", (max(factors),)), *chain[::-1], *back]


def qaoa(graph: nx.Graph, layers: int) -> list[list[Call]]:
    cost = [("rzz(0.5)", edge) for edge in graph.edges]
    return [[("h", (q,)) for q in graph], *[[*cost, *(("rx(0.6)", (q,)) for q in graph)]] * layers]


def qft(width: int, band: int) -> list[list[Call]]:
    def phases(high: int) -> Iterator[Call]:
        return ((f"cp({math.pi / 2 ** (q - high)})", (q, high)) for q in range(high + 1, min(width, high + band + 1)))

    return [[("h", (high,)), *phases(high)] for high in range(width)]


def lucj(orbitals: int) -> list[list[Call]]:
    """Two chains of Givens rotations, which meet at every fourth orbital."""
    starts = [q for layer in range(orbitals) for q in range(layer % 2, orbitals - 1, 2)]
    turn = [("xx_plus_yy(0.4, 0.3)", (q + spin, q + spin + 1)) for q in starts for spin in (0, orbitals)]
    return [turn, [("cp(0.2)", (q, q + orbitals)) for q in range(0, orbitals, 4)], turn]


def clifford(width: int, rng: random.Random) -> list[list[Call]]:
    pairs = [tuple(rng.sample(range(width), 2)) for _ in range(2 * width * width)]
    return [[(rng.choice(["h", "s"]), pair[:1]), ("cx", pair)] for pair in pairs]


def adder(bits: int) -> list[list[Call]]:
    triples = [(2 * i, 2 * i + 1, 2 * i + 2) for i in range(bits)]
    up = [[("cx", (a, b)), ("cx", (a, c)), ("ccx", (c, b, a))] for c, b, a in triples]
    down = [[("ccx", (c, b, a)), ("cx", (a, c)), ("cx", (c, b))] for c, b, a in triples[::-1]]
    return [*up, [("cx", (2 * bits, 2 * bits + 1))], *down]


def families() -> Iterator[Family]:
    terms = [(f"r{''.join(on.values()).lower()}({w})", tuple(on)) for w, on in weighted(molecule(10, 280, 0), 0)]
    yield Family("UCCSD", 10, [ladder(*term) for term in weighted(uccsd(10, 4), 0)], HEAVY_HEX)
    yield Family("molecule", 10, [terms], GRID, free=True)
    yield Family("3-SAT", 20, [[call for term in weighted(three_sat(20, 30, 0), 0) for call in ladder(*term)]], GRID)
    yield Family("sparse QAOA", 40, qaoa(nx.random_regular_graph(3, 40, 0), 2), HEAVY_HEX)
    yield Family("dense QAOA", 24, qaoa(nx.Graph(combinations(range(24), 2)), 2), HEAVY_HEX)
    yield Family("QFT", 30, qft(30, 30), HEAVY_HEX)
    yield Family("banded QFT", 40, qft(40, 8), HEAVY_HEX)
    yield Family("LUCJ", 32, lucj(16), HEAVY_HEX)
    yield Family("fan", 80, [[("h", (0,))], *([("cx", (0, q))] for q in range(1, 80))], GRID)
    yield Family("Clifford", 24, clifford(24, random.Random(0)), HEAVY_HEX, False, "each half is as dense as the whole")
    yield Family("adder", 22, adder(10), GRID, False, "no Toffoli gate can share its phases with its mirror image")


def circuit(family: Family, front: list[Call], middle: list[Call], names: list[int]) -> qir.Circuit:
    def text(calls: list[Call]) -> str:
        return "\n".join(f"{name} {', '.join(f'q[{names[q]}]' for q in qubits)}" for name, qubits in calls)

    parts = [f"anyorder {{\n{text(part)}\n}}" if family.free else text(part) for part in family.parts]
    half = len(parts) // 2 + 1
    return qir.loads("\n".join([f"qubit q[{family.width}]", text(front), *parts[:half], text(middle), *parts[half:]]))


def damaged(device: qir.Device, schedule: qir.Schedule, rng: random.Random) -> qir.Device:
    """Kill three of the couplers that a schedule uses, but none that would cut the device in two."""
    used = sorted({tuple(sorted(t.operation.qubits)) for t in schedule.operations if len(t.operation.qubits) == 2})
    graph, dead = device.graph, []
    for edge in rng.sample(used, len(used)):
        if len(dead) < 3 and not {edge, edge[::-1]} & set(nx.bridges(graph)):
            graph.remove_edge(*edge)
            dead.append(edge)
    return attrs.evolve(device, dead_edges=dead)


def growths(family: Family, effort: str, seeds: int) -> tuple[float, dict[str, float]]:
    rng, device, plain = random.Random(1), qir.device(family.device), list(range(family.width))

    def compiled(source: qir.Circuit, chip: qir.Device) -> list[qir.Schedule]:
        choices = {"basis": "cx,rz,sx,x", "effort": effort, "verify": True}
        return [qir.compile(source, chip, seed=seed, **choices) for seed in range(seeds)]

    before = compiled(circuit(family, [], [], plain), device)
    pair = family.width // 5, 3 * family.width // 5
    apart = mean(nx.shortest_path_length(device.graph, *(each.initial_layout[q] for q in pair)) for each in before)
    bridge, base = max(4 * (apart - 1), 1), mean(each.cx_count for each in before)
    changes = {
        "Bell pair": (circuit(family, [("h", pair[:1]), ("cx", pair)], [], plain), device, bridge),
        "stray gate": (circuit(family, [], [("cx", pair)], plain), device, bridge),
        "shuffled": (circuit(family, [], [], rng.sample(plain, len(plain))), device, 0),
        "barrier": (circuit(family, [], [("barrier", tuple(plain))], plain), device, 0),
        "dead couplers": (circuit(family, [], [], plain), damaged(device, before[0], rng), 0),
    }
    after = {name: mean(each.cx_count for each in compiled(*change[:2])) for name, change in changes.items()}
    return base, {name: (after[name] - own) / base - 1 for name, (_, _, own) in changes.items()}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--effort", default="default")
    parser.add_argument("--only", default="", help="run only the families whose name holds this text")
    parser.add_argument("--seeds", type=int, default=2)
    args = parser.parse_args()
    print(
        "| Circuit | CX | Bell pair | Stray gate | Shuffled | Barrier | Dead couplers |\n|---|--:|--:|--:|--:|--:|--:|"
    )
    worst, notes = (-1.0, ""), []
    for family in (family for family in families() if args.only in family.name):
        base, found = growths(family, args.effort, args.seeds)
        print(f"| {family.name} | {base:,.0f} | {' | '.join(f'{x:+.0%}' for x in found.values())} |", flush=True)
        if family.why_a_barrier_costs:
            notes.append(
                f"{family.name}: a barrier costs {found.pop('barrier'):+.0%}, since {family.why_a_barrier_costs}."
            )
        worst = max(worst, *((growth, f"{family.name}, {name}") for name, growth in found.items()))
    print("", *notes, f"The worst other growth is {worst[0]:+.0%}: {worst[1]}.", sep="\n")
    return worst[0] > LIMIT


if __name__ == "__main__":
    sys.exit(main())
