"""The benchmark's circuits, generated as OpenQASM 2 so that every compiler reads the same text."""

from __future__ import annotations

import math
import random
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import networkx as nx

HEAVY_HEX, GRID = "heavy-hex:156", "grid:10x12"


class Case(NamedTuple):
    family: str
    name: str
    text: str
    device: str


def program(width: int, lines: Iterable[str]) -> str:
    return "\n".join(["OPENQASM 2.0;", 'include "qelib1.inc";', f"qreg q[{width}];", *lines, ""])


def gate(name: str, *qubits: int) -> str:
    return f"{name} {','.join(f'q[{q}]' for q in qubits)};"


def cost_layer(graph: nx.Graph, angle: float) -> list[str]:
    return [gate(f"rzz({angle})", a, b) for a, b in graph.edges] + ["rx(0.6) q;"]


def qaoa(graph: nx.Graph, layers: int) -> str:
    return program(len(graph), ["h q;", *(line for k in range(layers) for line in cost_layer(graph, 0.5 + k / 8))])


def changing_graphs(width: int, seed: int) -> str:
    graphs = [nx.random_regular_graph(3, width, seed + k) for k in range(3)]
    return program(width, ["h q;", *(line for graph in graphs for line in cost_layer(graph, 0.5))])


def qaoa_between(width: int, seed: int) -> str:
    """Two QAOA layers between a chain that prepares the state and a tail of Toffoli gates."""
    graph = nx.random_regular_graph(3, width, seed)
    chain = [line for q in range(width - 1) for line in (gate("ry(0.4)", q), gate("cx", q, q + 1))]
    tail = [gate("ccx", q, q + 1, q + 2) for q in range(0, 8, 2)]
    return program(width, [*chain, *cost_layer(graph, 0.5), *cost_layer(graph, 0.7), *tail])


def qft(width: int) -> str:
    lines = []
    for high in range(width):
        lines += [
            gate("h", high),
            *(gate(f"cu1({math.pi / 2 ** (q - high)})", q, high) for q in range(high + 1, width)),
        ]
    return program(width, lines)


def ripple_adder(bits: int) -> str:
    """Cuccaro's adder."""
    triples = [(2 * i, 2 * i + 1, 2 * i + 2) for i in range(bits)]
    up = [line for c, b, a in triples for line in (gate("cx", a, b), gate("cx", a, c), gate("ccx", c, b, a))]
    down = [line for c, b, a in triples[::-1] for line in (gate("ccx", c, b, a), gate("cx", a, c), gate("cx", c, b))]
    return program(2 * bits + 2, [*up, gate("cx", 2 * bits, 2 * bits + 1), *down])


def carryless_multiplier(bits: int) -> str:
    products = (gate("ccx", i, bits + j, 2 * bits + (i + j) % bits) for i in range(bits) for j in range(bits))
    return program(3 * bits, products)


def swap_test(pairs: int) -> str:
    tests = [gate("cswap", 0, 1 + i, 1 + pairs + i) for i in range(pairs)]
    return program(2 * pairs + 1, ["ry(0.7) q;", *tests, gate("h", 0)])


def reversible(width: int, gates: int, seed: int) -> str:
    rng = random.Random(seed)
    sizes = (rng.choice((1, 2, 2, 3)) for _ in range(gates))
    return program(width, (gate("c" * (size - 1) + "x", *rng.sample(range(width), size)) for size in sizes))


def quantum_volume(width: int, seed: int) -> str:
    rng, lines = random.Random(seed), []
    for _ in range(width):
        order = rng.sample(range(width), width)
        for pair in zip(order[::2], order[1::2], strict=False):
            for _ in range(3):
                lines += [gate(f"u3({rng.random()},{rng.random()},{rng.random()})", q) for q in pair]
                lines.append(gate("cx", *pair))
    return program(width, lines)


def heisenberg(side: int, steps: int) -> str:
    lattice, lines = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)), []
    for a, b in list(lattice.edges) * steps:
        turns = [[gate(f"rx({angle})", q) for q in (a, b)] for angle in ("pi/2", "-pi/2")]
        lines += [gate("rxx(0.2)", a, b), *turns[0], gate("rzz(0.3)", a, b), *turns[1], gate("rzz(0.4)", a, b)]
    return program(side * side, lines)


def pauli_strings(width: int, terms: int, seed: int) -> str:
    """Exponentials of random Pauli strings of weight four, as in chemistry."""
    rng, lines = random.Random(seed), []
    for _ in range(terms):
        qubits = sorted(rng.sample(range(width), 4))
        ladder = [gate("h", q) for q in qubits if rng.random() < 0.6] + [
            gate("cx", *qubits[i : i + 2]) for i in range(3)
        ]
        lines += [*ladder, gate(f"rz({rng.random()})", qubits[-1]), *reversed(ladder)]
    return program(width, lines)


def generated(seed: int) -> Iterator[Case]:
    """Yield every case, on a heavy-hex device and on a grid; those with commuting layers on a line as well."""
    regular = nx.random_regular_graph
    families = {
        "sparse": {f"3-regular, {n}": qaoa(regular(3, n, seed), 1) for n in (20, 50, 100)},
        "layered": {
            "3-regular, 40, 3 layers": qaoa(regular(3, 40, seed), 3),
            "5-regular, 36, 2 layers": qaoa(regular(5, 36, seed), 2),
            "scale-free, 50, 3 layers": qaoa(nx.barabasi_albert_graph(50, 2, seed), 3),
        },
        "partly commuting": {
            "3 different graphs, 30": changing_graphs(30, seed),
            "chain, QAOA, tail, 30": qaoa_between(30, seed),
        },
        "dense": {
            "half of all pairs, 26": qaoa(nx.gnp_random_graph(26, 0.5, seed), 1),
            "all pairs, 20": qaoa(nx.complete_graph(20), 1),
            "QFT, 20": qft(20),
        },
        "general": {
            "adder, 32": ripple_adder(15),
            "multiplier, 18": carryless_multiplier(6),
            "swap test, 31": swap_test(15),
            "reversible, 14": reversible(14, 120, seed),
            "quantum volume, 14": quantum_volume(14, seed),
            "Heisenberg, 36": heisenberg(6, 2),
            "Pauli strings, 12": pauli_strings(12, 60, seed),
        },
    }
    for family, members in families.items():
        for name, text in members.items():
            line = "line:" + text.partition("qreg q[")[2].partition("]")[0]
            for device in (HEAVY_HEX, GRID) if family == "general" else (HEAVY_HEX, GRID, line):
                yield Case(family, name, text, device)
