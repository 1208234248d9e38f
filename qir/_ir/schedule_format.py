"""What the writer and the reader of schedule files agree on."""

import re

from qir._ir.errors import Location, QirError

FORMAT = "qir-schedule"
MARK = f'"{FORMAT}"'.encode()  # A file that begins with this may have any size, since we write such files.
VERSION = 3  # The newest. A schedule is written in the oldest version that can hold it.
LABELS = ("name", "strategy", "objective", "effort")
FIGURES = ("swaps", "swaps_bound", "depth", "depth_bound", "cx_count", "cx_depth")
KEYS_SINCE = {2: ("basis", "spare_layout", "history", "results"), 3: ("keep", "error_bound", "observables")}
DECOUPLING_PULSE = -2  # The origin of an operation that is `"added": "decoupling"`, since version 3.

# What released readers know. These lists never change, so whatever is added to qir needs a later version.
GATES_OF_VERSION_1 = frozenset(
    (
        *("u3", "u", "u2", "u1", "p", "id", "u0", "x", "y", "z", "h", "s", "sdg", "t", "tdg", "rx", "ry", "rz", "sx"),
        *("sxdg", "cx", "cy", "cz", "ch", "cu1", "cp", "csx", "crz", "cry", "crx", "cu3", "cu", "rzz", "rxx", "ryy"),
        *("rzx", "swap", "iswap", "ecr", "ccx", "cswap"),
    )
)
GATES_OF_VERSION_2 = GATES_OF_VERSION_1 | {"prx", "xx_plus_yy"}
PROOFS_OF_VERSION_2 = frozenset(
    ("new source", "lowering", "routing", "rewriting", "translation", "binding", "either", "unproved", "release")
)
HINTS_OF_VERSION_2 = frozenset(("options", "values", "order", "runs", "rules"))


def is_schedule(text: str) -> bool:
    return bool(re.match(rf'\s*\{{\s*"format"\s*:\s*"{FORMAT}"', text))


def refuse_schedule(text: str, name: str) -> None:
    """Say so, if a stored schedule is given in place of a circuit or a Hamiltonian."""
    if is_schedule(text):
        hint = "qir.load_schedule reads it, qir emit writes it in another format, and qir verify takes it last"
        raise QirError("this is a compiled schedule, not a circuit or a Hamiltonian", Location(name), hint=hint)
