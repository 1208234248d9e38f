"""Dense problems on too many qubits for a table of costs."""

import math
import random

import pytest

import qir
from qir.plugins._synthesis import searches, tuning


@pytest.mark.parametrize("keep", ["operator", "state"])
@pytest.mark.parametrize("allowance", [0.0, math.inf])
def test_a_roaming_search_is_proved_whether_or_not_it_has_to_begin_again(keep, allowance, monkeypatch):
    draw, windows, beam = random.Random(0), [], searches.Beam
    terms = [" ".join(f"{draw.choice('XYZ')}{q}" for q in draw.sample(range(21), 4)) for _ in range(200)]
    circuit = qir.evolution("\n".join(f"0.1 {term}" for term in terms), grouped=False)
    monkeypatch.setattr("qir.plugins._synthesis.task.QUARTETS_PER_ROTATION", math.inf)
    monkeypatch.setattr(tuning, "COUPLINGS_OF_A_STRAY", allowance)
    monkeypatch.setattr(searches, "Beam", lambda *given: windows.append(given[1].setting.window) or beam(*given))
    monkeypatch.setenv("QIR_THREADS", "1")
    qir.compile(circuit, "grid:3x7", effort="fast", keep=keep, verify=True)
    assert windows[0] == tuning.DENSE.window
    assert windows[:3].count(tuning.LARGE.window) >= (1 if allowance else 2)
