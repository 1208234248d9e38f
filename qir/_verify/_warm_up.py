"""On the first run, let a second process compile the verifier's kernels while the circuit is compiled."""

from __future__ import annotations

from contextlib import AbstractContextManager

import numpy as np

from qir._compiling_ahead import compiling_ahead
from qir._verify._blocks import Steps, multiply, product
from qir._verify._gauss_sum import eighths_of_a_turn


def compiling_proof_kernels() -> AbstractContextManager[None]:
    return compiling_ahead(multiply, compile_proof_kernels)


def compile_proof_kernels() -> None:
    none = np.zeros(0, np.int64)
    product(Steps(none, none, none, np.zeros((0, 2, 2), complex), np.zeros((0, 4, 4), complex), 0), 0, 0.0, 0.0)
    eighths_of_a_turn([], 1)
