"""The searching strategies. Their kernels are imported only when one is run."""

from __future__ import annotations

from functools import partial

import attrs

from qir._ir.job import RoutingJob, Strategy
from qir._ir.route import Route

_DESCRIPTIONS = {
    "auto": "gives each part of the circuit to the method that suits it, and keeps the best",
    "beam": "commutation-aware beam search, for any circuit",
    "anneal": "space-time annealing of commuting layers, with beam search between them",
    "network": "swap networks along a path, for dense layers and the QFT",
}


@attrs.frozen
class SearchOptions:
    """Under `fidelity`, take the fewest CX among the results that lose at most this fraction more than the best."""

    slack: float = attrs.field(default=0.0, validator=attrs.validators.ge(0))


def _route(method: str, job: RoutingJob) -> Route:
    from qir.plugins._search.routers import route

    return route(job, method)


SEARCH_STRATEGIES = [
    Strategy(
        name, partial(_route, name), options=SearchOptions, description=text, exclusive=name != "auto", _is_movable=True
    )
    for name, text in _DESCRIPTIONS.items()
]
