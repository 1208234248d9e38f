"""Fuzz a reader with atheris: python fuzz/run.py TARGET [libFuzzer options].

Whatever the input, a reader must give a sound result or raise QirError. See fuzz/README.md.
"""

from __future__ import annotations

import importlib
import logging
import math
import random
import re
import sys
import tempfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

import atheris

HERE = Path(__file__).parent
LOADERS = {
    "device": ("qir.grammar.devices._read", "parse_device"),
    "schedule": ("qir.grammar.schedules._read", "parse_schedule"),
}
LANGUAGES = ("gates", "qasm2", "qasm3")
HAMILTONIANS = ("hamiltonian", "fermions", "fcidump")
TARGETS = (*LANGUAGES, *LOADERS, *HAMILTONIANS, "hdf5")
LIBRARIES = {"gates": "gate included a { h a }\n", "qasm": "gate included a { h a; }\n"}
# A program within the real limit may take a minute, which would leave no time for other inputs.
OPERATIONS = 3000
OPERATORS = ("+", "-", "*", "/", "%", "**", "^", "&", "|", "&&", "||", "==", "!=", "<", ">=", "<<", "..", ":", "++")
TOKEN = re.compile(r'"[^"\n]*"|\d+\.\d+|\w+(?:\[\w+\])?|\*\*|&&|\|\||[=!<>]=|\.\.|\S')


def check_operations(operations: Iterable, qubits: int, bits: int) -> None:
    for op in operations:
        assert len(set(op.qubits)) == len(op.qubits) and all(0 <= qubit < qubits for qubit in op.qubits)
        assert op.gate.width in (0, len(op.qubits)) and len(op.params) == len(op.gate.params)
        assert all(0 <= bit < bits for bit in op.bits)
        assert all(type(x) is float and math.isfinite(x) for x in op.params if isinstance(x, int | float))
        if op.gate.value:
            assert len(op.bits) == 1 and not op.qubits and all(0 <= bit < bits for bit in op.gate.value.bits)
        if op.control:
            assert all(0 <= bit < bits for bit in op.control.condition.bits)
            check_operations(op.control.body + op.control.otherwise, qubits, bits)
        elif op.gate.kind == "defined":
            check_operations(op.gate.body, op.gate.width, 0)


def circuit_reader(language: str, folder: Path) -> Callable[[bytes], None]:
    importlib.import_module("qir.grammar.circuits._limits").MOST_OPERATIONS = OPERATIONS
    from qir._ir.text_files import decode
    from qir.grammar.circuits._read import loads

    (folder / "library.inc").write_text(LIBRARIES.get(language, LIBRARIES["qasm"]))

    def read(data: bytes) -> None:
        if re.search(r"""include[\s\S]*["'][^"'\n]*[/\\]""", decode(data, "input")):
            return  # Includes stay inside the scratch folder.
        circuit = loads(data, name=str(folder / "input"))
        check_operations(circuit.operations, circuit.num_qubits, circuit.num_bits)
        assert all(0 <= qubit < circuit.num_qubits for result in circuit.results for qubit in result.qubits)

    return read


def loader(target: str) -> Callable[[bytes], None]:
    from qir._ir.text_files import decode

    module, function = LOADERS[target]
    parse = getattr(importlib.import_module(module), function)
    return lambda data: parse(decode(data, "input"), "input")


def hamiltonian_reader() -> Callable[[bytes], None]:
    importlib.import_module("qir.grammar.hamiltonians._fermions").MOST_PRODUCTS = OPERATIONS
    from qir._evolution import Trotter
    from qir._ir.text_files import decode
    from qir.grammar.hamiltonians._read import is_hamiltonian, parse_hamiltonian

    def read(data: bytes) -> None:
        text = decode(data, "input")
        is_hamiltonian(text)
        hamiltonian = parse_hamiltonian(text, "input")
        circuit = Trotter(order=2, start=hamiltonian.hartree_fock).circuit(hamiltonian)
        check_operations(circuit.operations, circuit.num_qubits, 0)

    return read


def hdf5_reader(folder: Path) -> Callable[[bytes], None]:
    """The bytes are h5py's to read. Here the first line is the key asked for, and each other a key and its value."""
    import h5py

    from qir._hamiltonian import hamiltonian

    def read(data: bytes) -> None:
        wanted, *entries = data.split(b"\n")
        with h5py.File(folder / "input.hdf5", "w") as file:
            for key, _, value in (entry.partition(b" ") for entry in entries):
                with suppress(OSError, RuntimeError, TypeError, ValueError, OverflowError):
                    is_link = value.startswith(b"/")
                    file[key] = h5py.SoftLink(value.decode()) if is_link else int(value) if value.isdigit() else value
        hamiltonian(folder / "input.hdf5", wanted.decode(errors="replace") or None)

    return read


def vocabulary(target: str) -> list[str]:
    """List the words of the seeds and of the grammar, and values that tend to break readers."""
    words = set((HERE / "awkward.txt").read_text("utf-8").split())
    for seed in (HERE / "seeds" / target).iterdir():
        words.update(re.findall(TOKEN, seed.read_text("utf-8")))
    if target in LANGUAGES:
        from qir._ir.library import STANDARD

        grammars = (HERE.parent / "grammar" / "circuits" / f"{name}.lark" for name in (target, "common"))
        words.update(STANDARD, *(re.findall(r'"([^"\s]+)"', grammar.read_text("utf-8")) for grammar in grammars))
    return sorted(words)


def write_dictionary(words: list[str], path: Path) -> None:
    escaped = ("".join(f"\\x{byte:02x}" for byte in word.encode()[:60]) for word in words)
    path.write_text("".join(f'"{word}"\n' for word in escaped))


def mutator(target: str, words: list[str]) -> Callable[[bytes, int, int], bytes]:
    """Changing bytes seldom gets past the syntax, so mostly change whole tokens and lines."""
    seeds = sorted((HERE / "seeds" / target).iterdir())
    lines = [line for seed in seeds for line in seed.read_text("utf-8").splitlines(keepends=True)]
    values = (HERE / "awkward.txt").read_text("utf-8").split()

    def mutate(data: bytes, longest: int, seed: int) -> bytes:
        rng, text = random.Random(seed), data.decode(errors="replace")
        tokens, roll = list(TOKEN.finditer(text)), rng.random()
        if roll < 0.2 or not tokens:
            return atheris.Mutate(data, longest)
        if roll < 0.35:
            ours = text.splitlines(keepends=True)
            at = rng.randrange(len(ours) + 1)
            ours[at : at + rng.randrange(2)] = [rng.choice(lines + ours)] * rng.randrange(2)
            return "".join(ours).encode()[:longest]
        old = rng.choice(tokens)
        if old[0][0].isalnum() or old[0][0] == '"':
            pool = rng.choice([values, words, [token[0] for token in tokens if token[0][0].isalnum()] or words])
            new = rng.choice(pool) if roll < 0.9 else old[0] + rng.choice(OPERATORS) + rng.choice(pool)
        else:
            new = rng.choice(OPERATORS if old[0] in OPERATORS else words)
        return (text[: old.start()] + new + text[old.end() :]).encode()[:longest]

    return mutate


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1] not in TARGETS:
        sys.exit(f"usage: run.py {{{','.join(TARGETS)}}} [libFuzzer options]")
    target, options = sys.argv[1], sys.argv[2:]
    folder = Path(tempfile.gettempdir(), f"qir-fuzz-{target}")
    (folder / "corpus").mkdir(parents=True, exist_ok=True)
    logging.disable()
    with atheris.instrument_imports(include=["qir"]):
        from qir._ir.errors import QirError

        if target in HAMILTONIANS:
            read = hamiltonian_reader()
        elif target == "hdf5":
            read = hdf5_reader(folder)
        else:
            read = circuit_reader(target, folder) if target in LANGUAGES else loader(target)
    words = vocabulary(target)
    write_dictionary(words, folder / "dictionary")

    def test(data: bytes) -> None:
        try:
            read(data)
        except QirError as error:
            assert "input" in str(error) or "library.inc" in str(error), "an error must name the file"

    defaults = [f"-dict={folder / 'dictionary'}", f"-artifact_prefix={folder}/", "-timeout=20", "-max_total_time=600"]
    replay = any(not option.startswith("-") for option in options)
    inputs = [] if replay else [str(folder / "corpus"), str(HERE / "seeds" / target)]
    atheris.Setup([sys.argv[0], *defaults, *options, *inputs], test, custom_mutator=mutator(target, words))
    atheris.Fuzz()


if __name__ == "__main__":
    main()
