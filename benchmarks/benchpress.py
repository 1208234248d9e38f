"""Run Qiskit's Benchpress circuits with qir and with Qiskit's level 3, on a real chip's graph and all to all.

    python benchmarks/benchpress.py CHECKOUT [--largest 120] [--every 1] [--only TEXT]

CHECKOUT is a clone of github.com/Qiskit/benchpress. Its OpenQASM files and its 100-qubit device tests are compiled to
cz, rz, sx and x, on the working couplers of FakeTorino and with no coupling map. Every schedule is verified. Ratios are
geometric means of our two-qubit gates, their depth and our time over Qiskit's. Each case goes to standard error.
"""

from __future__ import annotations

import argparse
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import networkx as nx
from peers import coupling_map, parse
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import efficient_su2, quantum_volume
from qiskit_ibm_runtime.fake_provider import FakeTorino

import qir

BASIS = ["cz", "rz", "sx", "x"]
SWEEPS = ("qaoa", "qft", "qv")  # These folders hold one circuit at every width.
TEST_FILES = (
    "qft/qft_N100",
    "square-heisenberg/square_heisenberg_N100",
    "qaoa/qaoa_barabasi_albert_N100_3reps",
    "clifford/clifford_100_12345",
)


class Case(NamedTuple):
    family: str
    name: str
    source: Path | QuantumCircuit


def device_tests(folder: Path) -> Iterator[Case]:
    """The circuits of Benchpress's `test_summit.py`."""
    secret, undone = QuantumCircuit(100, 99), QuantumCircuit(100)
    secret.x(99)
    secret.h(range(100))
    secret.cx(range(99), 99)
    secret.h(range(99))
    secret.measure(range(99), range(99))
    undone.cx(range(99), 99)
    undone.x(99)
    undone.z(98)
    undone.cx(range(98, -1, -1), 99)
    made = {"BV_100": secret, "BVlike_100": undone, "QV_100": quantum_volume(100, 100, seed=12345)}
    made |= {f"circSU2_{width}": efficient_su2(width, reps=3, entanglement="circular") for width in (89, 100)}
    files = {Path(name).name: folder / f"{name}.qasm" for name in TEST_FILES}
    return (Case("100-qubit tests", name, source) for name, source in (files | made).items())


def cases(folder: Path, largest: int, every: int) -> Iterator[Case]:
    for family in sorted(path for path in folder.iterdir() if path.is_dir()):
        paths = [path for path in family.rglob("*.qasm") if "transpiled" not in path.name]
        paths = sorted((p for p in paths if p.stat().st_size < largest), key=lambda p: (p.stat().st_size, p.name))
        label = "QASMBench" if family.name.startswith("qasmbench") else family.name
        yield from (Case(label, path.stem, path) for path in paths[:: -every if family.name in SWEEPS else 1])
    yield from device_tests(folder)


def working_part(backend: FakeTorino) -> qir.Device:
    """Return the largest connected part of a chip, without its calibration."""
    graph = qir.device(backend).graph
    return qir.device(nx.convert_node_labels_to_integers(graph.subgraph(max(nx.connected_components(graph), key=len))))


def compared(
    source: Path | QuantumCircuit, circuit: QuantumCircuit, chip: qir.Device | None
) -> list[tuple[float, float]]:
    """Return our gates, depth and seconds, each beside Qiskit's."""
    device, coupling = (chip, coupling_map(chip)) if chip else (qir.device(f"complete:{circuit.num_qubits}"), None)
    ours, began = qir.load(source) if isinstance(source, Path) else source, time.perf_counter()
    schedule = qir.compile(ours, device, basis=BASIS)
    between = time.perf_counter()
    basis = [*BASIS, "measure", "reset", "if_else"]
    theirs = transpile(circuit, coupling_map=coupling, basis_gates=basis, optimization_level=3, seed_transpiler=0)
    seconds = between - began, time.perf_counter() - between
    qir.verify(ours, schedule)
    figures = [figures_of(result) for result in (qir.to_qiskit(schedule), theirs)]
    return [*zip(*figures, strict=True), seconds]


def figures_of(circuit: QuantumCircuit) -> tuple[int, int]:
    inner = [block for step in circuit.data for block in getattr(step.operation, "blocks", ())]
    count = circuit.count_ops().get("cz", 0) + sum(figures_of(block)[0] for block in inner)
    return count, circuit.depth(lambda step: step.name == "cz")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("checkout", type=Path)
    parser.add_argument("--largest", type=int, default=120, help="leave out files of more kB than this")
    parser.add_argument("--every", type=int, default=1, help="of a sweep over widths, take only every so many")
    parser.add_argument("--only", default="", help="run only the cases whose family or name holds this text")
    args, chip = parser.parse_args(), working_part(FakeTorino())
    ratios: dict[tuple[str, str], list[list[float]]] = defaultdict(list)
    losses, left_out = [], []
    for warm_up in quantum_volume(6, seed=0), efficient_su2(30, entanglement="full"):
        compared(warm_up, warm_up, chip)
    for family, name, source in cases(args.checkout / "benchpress/qasm", 1000 * args.largest, args.every):
        if args.only not in f"{family} {name}":
            continue
        try:
            circuit = parse(source.read_text()) if isinstance(source, Path) else source
        except Exception as error:  # Some of the files are not valid OpenQASM.
            left_out.append(f"{name} ({type(error).__name__})")
            continue
        for where, device in {"Torino": chip, "all to all": None}.items():
            if device is None or circuit.num_qubits <= chip.num_qubits:
                pairs = compared(source, circuit, device)
                print(family, name, where, *(f"{ours:g}/{theirs:g}" for ours, theirs in pairs), file=sys.stderr)
                ratios[family, where].append([(ours or 1) / (theirs or 1) for ours, theirs in pairs])
                if any(ours > theirs for ours, theirs in pairs[:2]):
                    losses.append(f"| {name} | {where} | {' | '.join(f'{x:,}' for x in (*pairs[0], *pairs[1]))} |")
    print("| Circuits | Device | Cases | Gates | Depth | Time |\n|---|---|--:|--:|--:|--:|")
    for (family, where), rows in sorted(ratios.items(), key=lambda item: item[0][::-1]):
        means = (geometric_mean(column) for column in zip(*rows, strict=True))
        print(f"| {family} | {where} | {len(rows)} | {' | '.join(f'{mean:.2f}' for mean in means)} |")
    print("\n| Loss | Device | Gates | Qiskit's | Depth | Qiskit's |", "|---|---|--:|--:|--:|--:|", *losses, sep="\n")
    print(f"\nQiskit does not read: {', '.join(left_out) or 'none'}.")


if __name__ == "__main__":
    main()
