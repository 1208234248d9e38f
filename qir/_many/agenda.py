"""Which files a batch compiles, and what it calls their results."""

from __future__ import annotations

import glob
import itertools
import os
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from qir._files import PathLike
from qir._ir.errors import Location, QirError
from qir._ir.text_files import read_text
from qir._many.journal import JOURNAL
from qir.grammar.hamiltonians._read import is_hamiltonian

SUMMARY = "summary.csv"
CIRCUIT_SUFFIXES = (".gates", ".qasm", ".qasm2", ".qasm3")
HAMILTONIAN_SUFFIXES = (".txt", ".csv", ".tsv", ".json", ".data", ".fcidump")


def plan(sources: PathLike | Iterable[PathLike], output: Path, suffix: str, evolving: bool) -> dict[str, str]:
    """Map each circuit's path to its result's path inside `output`, which mirrors the folders that they are in."""
    files: dict[str, str] = {}
    folders = []
    for name in _names(sources):
        is_folder = os.path.isdir(name)
        if is_folder and os.path.isdir(output) and os.path.samefile(name, output):
            raise QirError("the results need a folder other than that of the circuits", Location(name))
        for path in _inputs_in(name, output, evolving) if is_folder else [name]:
            files.setdefault(os.path.abspath(path), path)
        folders.append(os.path.abspath(name) if is_folder else os.path.dirname(os.path.abspath(name)))
    if not files:
        raise _no_circuits()
    root = os.path.commonpath(folders)
    inside = [Path(path).relative_to(root).as_posix() for path in files]
    return dict(zip(files.values(), _distinct(inside, suffix), strict=True))


def circuit_files(sources: Iterable[PathLike], evolving: bool) -> list[str]:
    """Return each file that is named, or that a batch would find in a named folder, once."""
    files: dict[str, str] = {}
    for name in _names(sources):
        for path in _inputs_in(name, None, evolving) if os.path.isdir(name) else [name]:
            files.setdefault(os.path.abspath(path), path)
    if not files:
        raise _no_circuits()
    return list(files.values())


def _no_circuits() -> QirError:
    circuits, hamiltonians = " ".join(CIRCUIT_SUFFIXES), " ".join(HAMILTONIAN_SUFFIXES)
    hint = f"a folder is searched for {circuits}, and for Hamiltonians in {hamiltonians}"
    return QirError("there are no circuits to compile", hint=hint)


def _names(sources: PathLike | Iterable[PathLike]) -> Iterator[str]:
    is_list = isinstance(sources, Iterable) and not isinstance(sources, str | bytes)
    for source in sources if is_list else [sources]:  # type: ignore[union-attr]
        if not isinstance(source, str | os.PathLike):
            raise QirError(f"a batch takes the paths of files and folders, not {type(source).__name__}")
        if not os.fspath(source):
            raise QirError("a circuit's path is empty")
        name = os.fsdecode(source)
        # Python and the shells of Windows leave wildcards as they are.
        is_pattern = "*" in name and not os.path.lexists(name)
        yield from (sorted(glob.glob(name)) if is_pattern else []) or [name]


def _inputs_in(folder: str, output: Path | None, evolving: bool) -> list[str]:
    """Return a folder's circuits, and its Hamiltonians if it has no circuit or an evolution was asked for."""
    circuits = list(_files_in(folder, output, CIRCUIT_SUFFIXES))
    if circuits and not evolving:
        return circuits
    return circuits + list(filter(_holds_hamiltonian, _files_in(folder, output, HAMILTONIAN_SUFFIXES)))


def _holds_hamiltonian(path: str) -> bool:
    """Notes and devices have the same suffixes as Hamiltonians, so only the content tells."""
    try:
        return os.path.isfile(path) and is_hamiltonian(read_text(path))
    except QirError:
        return False


def _files_in(folder: str, output: Path | None, suffixes: tuple[str, ...]) -> Iterator[str]:
    """Yield the files at any depth, but none that is hidden or is the result of a batch."""

    def refuse(error: OSError) -> None:
        raise QirError(f"cannot list the folder: {str(error.strerror).lower()}", Location(str(error.filename)))

    def is_searched(path: Path) -> bool:
        is_output = output is not None and os.path.realpath(path) == os.path.realpath(output)
        return not is_output and not os.path.exists(path / JOURNAL) and not path.name.startswith(".")

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = sorted(name for name in folders if is_searched(Path(parent, name)))
        for name in sorted(names):
            if f".{name.lower()}".endswith(suffixes) and not name.startswith("."):
                yield os.path.join(parent, name)


def _distinct(paths: list[str], suffix: str) -> Iterator[str]:
    """Swap each path's suffix for the format's, or add it where two would meet, even if only by letter case."""
    stems = Counter(os.path.splitext(path)[0].casefold() for path in paths)
    taken = {SUMMARY, JOURNAL, *(str(folder).casefold() for path in paths for folder in Path(path).parents)}
    for path in paths:
        stem = os.path.splitext(path)[0]
        first = stem if stems[stem.casefold()] == 1 else path
        names = itertools.chain([first + suffix], (f"{path}.{n}{suffix}" for n in itertools.count(2)))
        name = next(name for name in names if name.casefold() not in taken)
        taken.add(name.casefold())
        yield name
