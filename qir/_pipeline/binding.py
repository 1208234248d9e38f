"""After binding, translate again where the values call for other gates. Nothing is searched for again."""

from __future__ import annotations

from qir._ir.schedule import Schedule
from qir._pipeline.translate import translate
from qir.passes.physical._translate import Translate, is_best_for_any_values, recorded_choices


def refitted(schedule: Schedule) -> Schedule:
    """Return a schedule that has just been bound, with each angle in its range and each known one in one gate."""
    if is_best_for_any_values(schedule.basis, schedule.device):
        return schedule
    step = next((step for step in reversed(schedule._history) if step.name == Translate.name), None)
    given, choices = recorded_choices(step.options if step else (), schedule.basis)
    return translate(schedule, given, **choices)
