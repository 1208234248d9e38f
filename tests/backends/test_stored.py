"""Files of version 3, one of each kind, as they were first written."""

import json
from pathlib import Path

import pytest

import qir

from .test_json import SCHEMA

STORED = Path(__file__).parents[1] / "stored"
KINDS = {
    "state": {"keep": "state"},
    "counts": {"keep": "counts"},
    "observables": {"keep": "observables", "observables": ["X1 Z2", "Z0"]},
    "approximate": {"tolerance": 0.001},
    "decoupled": {},
    "fixed_angles": {},
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_stored_schedule_of_version_3_opens_whole_and_is_still_proved(kind):
    path = STORED / f"{kind}_v3.json"
    schedule, text = qir.load_schedule(path), path.read_text("utf-8")
    qir.verify(qir.load(STORED / "source_of_v3.gates"), schedule, **KINDS[kind])
    assert qir.emit(schedule, "json") == text
    assert json.loads(text)["version"] == 3 and SCHEMA.is_valid(json.loads(text))
