"""Measure time and memory on very large circuits, beside Qiskit's level-3 layout and routing.

    python benchmarks/scale.py [--gates 100000]

Each measurement runs in a fresh process. The exit status is 1 if a limit is missed.
"""

from __future__ import annotations

import argparse
import multiprocessing
import random
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import networkx as nx
from circuits import program, qaoa

import qir

HEAVY_HEX = "heavy-hex:156"


class Figures(NamedTuple):
    swaps: int
    compile_seconds: float
    total_seconds: float
    megabytes: float


def random_circuit(width: int, gates: int) -> str:
    """Return CX on random pairs, each followed by a one-qubit gate."""
    rng, lines = random.Random(0), []
    for _ in range(gates):
        a, b = rng.sample(range(width), 2)
        lines += [f"cx q[{a}],q[{b}];", f"{rng.choice(['h', 't', 'sx', 'ry(0.3)'])} q[{rng.choice((a, b))}];"]
    return program(width, lines)


def ours(path: Path, device: str) -> Figures:
    for warm_up in (random_circuit(6, 20), qaoa(nx.complete_graph(5), 1), qaoa(nx.path_graph(5), 1)):
        qir.compile(qir.loads(warm_up), "grid:3x3", effort="fast")
    began = time.perf_counter()
    circuit, chip = qir.load(path), qir.device(device)
    loaded = time.perf_counter()
    schedule = qir.compile(circuit, chip, effort="fast")
    compiled = time.perf_counter()
    path.with_suffix(".out").write_text(qir.emit(schedule, "qasm2"))
    return Figures(schedule.swaps, compiled - loaded, time.perf_counter() - began, peak_megabytes())


def qiskits(path: Path, device: str) -> Figures:
    from peers import coupling_map, parse, qiskit_routed

    routed, seconds = qiskit_routed(parse(path.read_text()), coupling_map(qir.device(device)))
    return Figures(routed.count_ops().get("swap", 0), seconds, seconds, peak_megabytes())


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def measured(compiler: Callable[[Path, str], Figures], text: str, device: str) -> Figures:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "circuit.qasm")
        path.write_text(text)
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            return process.submit(compiler, path, device).result()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--gates", type=int, default=100_000, help="two-qubit gates in the general circuit")
    gates, met = parser.parse_args().gates, True
    cases = {
        "3-regular QAOA layer, 1,000 qubits": (qaoa(nx.random_regular_graph(3, 1000, 0), 1), "grid:32x32"),
        f"random circuit, {gates:,} CX": (random_circuit(156, gates), HEAVY_HEX),
    }
    for name, (text, device) in cases.items():
        large, peer = measured(ours, text, device), measured(qiskits, text, device)
        ratio = large.compile_seconds / peer.compile_seconds
        met &= large.swaps < peer.swaps and ratio <= 2 and large.megabytes < 1000
        print(f"{name} on {device}: {large.swaps} SWAPs against {peer.swaps}, ", end="")
        print(
            f"{large.compile_seconds:.1f} s against {peer.compile_seconds:.1f} s, {large.megabytes:.0f} MB", flush=True
        )
    small = measured(ours, random_circuit(156, gates // 10), HEAVY_HEX)
    slower, larger = large.total_seconds / small.total_seconds, large.megabytes / small.megabytes
    met &= max(slower, larger) <= 12
    print(f"ten times the gates, from file to output: {slower:.1f} times the time, {larger:.1f} times the memory")
    complete = measured(ours, qaoa(nx.Graph(combinations(range(150), 2)), 3), "grid:13x13")
    print(f"complete graph, 150 qubits, 3 layers: {complete.total_seconds:.1f} s, {complete.megabytes:.0f} MB")
    print("limits met" if met else "a limit is missed")
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
