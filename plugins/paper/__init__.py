"""The algorithms of Guerreschi and Park, "Two-step approach to scheduling quantum circuits", each by itself.

A graph or a device is a networkx graph or a list of edges. Where the device may be left out, it is the paper's: a
line with one site for each node.

>>> from qir.plugins import paper
>>> paper.exact([(0, 1), (1, 2), (0, 2)]).swaps
1
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING
from typing import Any as _Any

if _TYPE_CHECKING:
    from qir.plugins.paper._colour_pairing import (
        colour_pairing,
        left_accumulation,
        pairing_bound,
        right_accumulation,
        token_swapping,
    )
    from qir.plugins.paper._interaction import (
        cuthill_mckee_estimate,
        greedy_colouring,
        long_path_colouring,
        maximum_subgraph,
        misra_gries,
    )
    from qir.plugins.paper._layers import Plan, baseline, exact, forward_and_backward, greedy, long_path, subgraph

__all__ = [
    "Plan",
    "baseline",
    "colour_pairing",
    "cuthill_mckee_estimate",
    "exact",
    "forward_and_backward",
    "greedy",
    "greedy_colouring",
    "left_accumulation",
    "long_path",
    "long_path_colouring",
    "maximum_subgraph",
    "misra_gries",
    "pairing_bound",
    "right_accumulation",
    "subgraph",
    "token_swapping",
]


def __getattr__(name: str) -> _Any:
    # Imported on first use, so that registering the strategies loads neither Numba nor networkx.
    for module in ("_colour_pairing", "_interaction", "_layers") if name in __all__ else ():
        if found := getattr(_import_module(f"{__name__}.{module}"), name, None):
            return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
