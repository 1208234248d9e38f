"""What a compilation minimises."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal, NamedTuple

Figure = Callable[[], float]


class Objective(NamedTuple):
    """The figures by which two results are compared, the first that differs deciding.

    `depth` counts CX. `duration` is in cycles if latencies are given, and is otherwise the depth. `loss` is anything
    that falls as the success probability rises.
    """

    name: str
    figures: tuple[Literal["swaps", "cx", "depth", "duration", "loss"], ...]
    # On a device with error rates, the likeliest to succeed wins among results with at most this share more CX.
    leeway: float | None = None

    @property
    def is_timed(self) -> bool:
        """Whether it matters first when gates run, and not only how many there are."""
        return self.figures[0] in ("duration", "loss")

    @property
    def minds_errors(self) -> bool:
        return self.leeway is not None or "loss" in self.figures

    @property
    def foremost(self) -> Objective:
        """The objective without the figures that only break ties."""
        return self._replace(figures=self.figures[:1])

    def key(self, *, swaps: Figure, cx: Figure, depth: Figure, duration: Figure, loss: Figure) -> tuple[float, ...]:
        """Return a key that is lower for the better result. Only the figures needed are worked out."""
        measure = {"swaps": swaps, "cx": cx, "depth": depth, "duration": duration, "loss": loss}
        return tuple(measure[figure]() for figure in self.figures)


FEWEST_CX = Objective("cx", ("cx", "depth"), leeway=0.1)
FEWEST_SWAPS = Objective("swaps", ("swaps", "cx", "depth"))
LEAST_DEPTH = Objective("depth", ("duration", "cx"))
BEST_FIDELITY = Objective("fidelity", ("loss", "cx"))
OBJECTIVE = {each.name: each for each in (FEWEST_CX, FEWEST_SWAPS, LEAST_DEPTH, BEST_FIDELITY)}
