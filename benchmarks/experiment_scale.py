"""Measure how the time and the memory of compiling and proving an experiment grow with its gates and its qubits.

    python benchmarks/experiment_scale.py [--gates 1000000]

The circuit is layers of small and large XX+YY rotations on a chain, with a reset in each layer. So stabilisers hold to
the end, most gates lie in the light cone, and the tolerance has much to choose from. Each size runs in a fresh process.
"""

from __future__ import annotations

import argparse
import multiprocessing
import random
import resource
import time
from concurrent.futures import ProcessPoolExecutor

import qir

CHOICES = {"keep": "counts", "tolerance": 0.01}


def chain(width: int, gates: int) -> str:
    rng, lines = random.Random(0), [f"qubit q[{width}]; bit c[{width}]", *(f"x q[{q}]" for q in range(0, width, 2))]
    while len(lines) < gates:
        for q in (*range(0, width - 1, 2), *range(1, width - 1, 2)):
            angle = rng.choice([1e-5, 0.3, 0.7, 1.1])
            lines += [f"rxx({angle}) q[{q}], q[{q + 1}]", f"ryy({angle}) q[{q}], q[{q + 1}]", f"rz(0.2) q[{q}]"]
        lines.append(f"reset q[{rng.randrange(width)}]")
    return "\n".join([*lines, "measure q -> c"])


def measured(width: int, gates: int) -> str:
    qir.compile(qir.loads(chain(6, 50)), "line:6", basis="cx,rz,sx,x", effort="fast", verify=True, **CHOICES)
    circuit, began = qir.loads(chain(width, gates)), time.process_time()
    schedule = qir.compile(circuit, f"line:{width}", basis="cx,rz,sx,x", effort="fast", **CHOICES)
    compiled = time.process_time()
    qir.verify(circuit, schedule, **CHOICES)
    seconds, megabytes = (compiled - began, time.process_time() - compiled), resource.getrusage(0).ru_maxrss / 1024
    return f"| {width:,} | {gates:,} | {seconds[0]:.1f} s | {seconds[1]:.1f} s | {megabytes:,.0f} MB |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--gates", type=int, default=1_000_000, help="of the longest circuit")
    most = parser.parse_args().gates
    print("| Qubits | Gates | Compiling | Proving | Memory |\n|--:|--:|--:|--:|--:|")
    for size in (100, most // 100), (100, most // 10), (1000, most // 10), (100, most):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            print(fresh.submit(measured, *size).result(), flush=True)


if __name__ == "__main__":
    main()
