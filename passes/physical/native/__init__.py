"""The parts of translation, in the order in which a gate meets them.

`recipes` takes it apart into `steps`, `gathering` collects those into `runs` on a qubit and blocks on a pair, `blocks`
finds each block's fewest two-qubit gates (with `paths`), and `wiring` writes what lies between them in the fewest
pulses, which `spelling` names. Where a qubit has only fixed pulses or a small alphabet, `respelling` then writes those,
by `pulses` or by `words`, and `fitting` brings each angle within its limits.
"""

__all__: list[str] = []
