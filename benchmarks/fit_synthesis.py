"""Fit the weights of one of the synthesiser's settings by an evolution strategy.

    python benchmarks/fit_synthesis.py ORDERED [--rounds 20] [--population 12] [--seed 0]

Each round scatters the weights, scores every candidate on the same problems and seed, and moves to the geometric mean
of the best third. The score is the geometric mean of the CX. Results scatter by some percent, so the last line compares
the old and the new setting on seeds that were not used. A setting that wins there goes into
`plugins/_synthesis/tuning.py` by hand.
"""

from __future__ import annotations

import argparse
import math
import random
from collections.abc import Sequence
from statistics import geometric_mean
from typing import NamedTuple
from unittest.mock import patch

from circuits import HEAVY_HEX
from pauli_problems import GRID, Problem, bosons, hubbard, hydrogen_chain, labs, molecule, three_sat, uccsd, weighted

import qir
from qir.plugins._synthesis import portfolio, tuning
from qir.plugins._synthesis.tuning import Setting

WEIGHTS = ("lead", "per_done", "per_cost", "per_home", "per_home_at_end", "ending", "home_power", "per_layer")
SCATTER = 0.3


class Case(NamedTuple):
    circuit: qir.Circuit
    device: str


def cases(name: str) -> list[Case]:
    """Return problems of the kind that a setting is chosen for, each on two devices."""
    if name == "GENERAL":
        steps = [f"cx q[{i + 2}], q[{i}]; ccx q[{i}], q[{i + 1}], q[{i + 2}]" for i in [*range(8), *range(0, 8, 2)]]
        return [Case(qir.loads("\n".join(["qubit q[10]", *steps])), device) for device in (HEAVY_HEX, GRID)]
    lists = {
        "SPARSE": lambda: [weighted(hubbard(3, 4), 0), weighted(three_sat(30, 45, 0), 0)],
        "CLUSTERED": lambda: [weighted(bosons(8), 0), weighted(bosons(12), 0)],
        "DENSE": lambda: [hydrogen_chain(4), hydrogen_chain(6), weighted(labs(14), 0)],
        "LARGE": lambda: [weighted(molecule(24, 2000, 0), 0)],
        "ORDERED": lambda: [weighted(uccsd(8, 4), 0), weighted(uccsd(10, 4), 0)],
        "GROUPED": lambda: [hydrogen_chain(4), hydrogen_chain(6)],
    }
    options = {"keep_order": name == "ORDERED", "grouped": name == "GROUPED"}
    problems = [Problem(name, name, terms, device) for terms in lists[name]() for device in (HEAVY_HEX, GRID)]
    return [Case(qir.evolution(problem.text(), **options), problem.device) for problem in problems]


def score(setting: Setting, problems: Sequence[Case], seeds: Sequence[int]) -> float:
    with patch.object(portfolio, "settings_for", lambda *_: [setting, setting]):
        found = [
            qir.compile(*case, synthesiser="auto", effort="fast", seed=seed) for case in problems for seed in seeds
        ]
    return geometric_mean(schedule.cx_count for schedule in found)


def scattered(setting: Setting, rng: random.Random) -> Setting:
    """The decay is near 1, so it is its distance from there that scatters."""
    weights = {name: getattr(setting, name) * math.exp(rng.gauss(0, SCATTER)) for name in WEIGHTS}
    decay = 1 - min((1 - setting.decay) * math.exp(rng.gauss(0, SCATTER)), 0.9)
    return setting._replace(**weights | {name: min(weights[name], 1.0) for name in ("lead", "home_power")}, decay=decay)


def middle(settings: Sequence[Setting]) -> Setting:
    means = {name: geometric_mean(getattr(each, name) for each in settings) for name in (*WEIGHTS, "decay")}
    return settings[0]._replace(**{name: float(f"{value:.3g}") for name, value in means.items()})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("setting", choices=["SPARSE", "CLUSTERED", "DENSE", "LARGE", "ORDERED", "GENERAL", "GROUPED"])
    parser.add_argument("--rounds", type=int, default=20)
    parser.add_argument("--population", type=int, default=12)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    rng, problems = random.Random(args.seed), cases(args.setting)
    old = setting = getattr(tuning, args.setting)
    for number in range(args.rounds):
        candidates = [scattered(setting, rng) for _ in range(args.population)]
        ranked = sorted((score(each, problems, [number]), each) for each in candidates)
        setting = middle([each for _, each in ranked[: math.ceil(len(ranked) / 3)]])
        print(f"round {number + 1}: from {ranked[0][0]:.0f} to {ranked[-1][0]:.0f} CX", flush=True)
    unused = range(args.rounds, args.rounds + 5)
    print(f"{setting}\nold: {score(old, problems, unused):.0f} CX, new: {score(setting, problems, unused):.0f} CX")


if __name__ == "__main__":
    main()
