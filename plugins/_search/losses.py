"""A calibrated device as the searches see it: a price for each edge, and what each site loses."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qir._ir.calibration import Calibration
from qir._ir.job import RoutingJob
from qir.plugins._search.chip import Chip

READOUT, PULSE, IDLE = range(3)
_UNIT = 24
_DEAREST_EDGE = 60 * _UNIT
_MOST_SITES_FOR_PATHS = 1200
# Qubits start late and finish early, so on average each waits for only part of the circuit.
_IDLE_SHARE = 0.5


class Losses(NamedTuple):
    """Losses are -log(1 - error)."""

    per_reach: float  # of one CX, for each unit of its edge's price
    of_site: np.ndarray  # [site] (READOUT, PULSE, IDLE for as long as a SWAP takes)
    measured: np.ndarray  # [qubit]


def priced(job: RoutingJob, chip: Chip) -> tuple[Chip, Losses]:
    """Price each edge by the loss of a CX there, with a pulse on either side, and each path by its edges."""
    calibration = Calibration(job.device)
    pulse = {site: calibration.pulse(site).loss for site in job.sites}
    loss = np.array([calibration.cx(edge).loss for edge in job.edges] or [0.0])
    typical = max(float(np.median(loss)), float(loss.mean()) / 1000, 1e-9)
    prices = np.clip(np.rint(loss * _UNIT / typical), 1, _DEAREST_EDGE)[: len(job.edges)]
    a, b = np.searchsorted(job.sites, np.array(job.edges, np.int64).reshape(-1, 2)).T
    reach = chip.distance * np.float32(_UNIT)
    if len(job.sites) <= _MOST_SITES_FOR_PATHS:
        reach[chip.distance > 0] = np.iinfo(np.int16).max
        reach[a, b] = reach[b, a] = prices
        for via in range(len(reach)):
            np.minimum(reach, reach[:, via, None] + reach[via], out=reach)
    reach[a, b] = reach[b, a] = prices
    swap_ns = 3 * float(np.median([calibration.entangler(e).ns + calibration.pulse(e[0]).ns for e in job.edges] or [0]))
    idle = _IDLE_SHARE * swap_ns * np.take(calibration.idle_loss_per_ns, job.sites)
    readout = [calibration.native("measure", (site,)).loss for site in job.sites]
    losses = Losses(
        typical / _UNIT,
        np.column_stack([readout, list(pulse.values()), idle]),
        np.isin(range(job.num_qubits), job.measured),
    )
    return chip._replace(
        reach=np.minimum(reach, np.iinfo(np.int16).max - 1).astype(np.int16), unit=float(_UNIT)
    ), losses
