"""Reorder routed work within the freedom that commutation leaves, so that it ends sooner."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from qir._kernel import helper, kernel, wide

TIGHT_LOOPS = True

FIXED = -1
# Waiting members of a group are looked at again whenever one of them starts, so a group's size is capped.
_LARGEST_GROUP = 64


class _Tasks(NamedTuple):
    first: np.ndarray  # task t has the entries first[t]:first[t + 1]
    wire: np.ndarray  # [entry]
    group: np.ndarray  # [entry]; consecutive on each wire, with an empty group between wires
    start: np.ndarray  # group g holds member[start[g]:start[g + 1]]
    member: np.ndarray
    duration: np.ndarray  # [task]


class _Work(NamedTuple):
    waits_for: np.ndarray  # [task] wires on which its group is not open yet
    left: np.ndarray  # [group] members not started
    free: np.ndarray  # [wire] when it is next idle
    heap: np.ndarray  # [slot] (earliest start, -urgency, task)
    order: np.ndarray
    end: np.ndarray  # [task]


def shortest_order(
    first: ArrayLike, wire: ArrayLike, label: ArrayLike, duration: ArrayLike, rounds: int
) -> tuple[np.ndarray, int]:
    """Return an order of the tasks, and its length, which is never more than that of the order given.

    Task t uses the wires `wire[first[t]:first[t + 1]]`. Consecutive tasks with the same label on a wire may change
    places there, unless the label is FIXED. The first attempt ranks tasks by their critical path. Each further round
    schedules backward from the last result and then forward again, which closes the gaps that it left.
    """
    tasks = _grouped(*(np.ascontiguousarray(column, np.int64) for column in (first, wire, label, duration)))
    count = len(tasks.duration)
    if count == 0:
        return np.zeros(0, np.int64), 0
    waits_for, order, end, urgency = np.zeros((4, count), np.int64)
    free = np.zeros(tasks.wire.max() + 1, np.int64)
    work = _Work(waits_for, np.zeros(len(tasks.start), np.int64), free, np.zeros((count + 1, 3), np.int64), order, end)
    best, shortest = np.arange(count), _measure(tasks, work, urgency)
    if len(tasks.member) == np.count_nonzero(np.diff(tasks.start)):
        return best, shortest
    for attempt in range(2 * rounds + 1):
        direction = -1 if attempt % 2 else 1
        length = _schedule(tasks, work, urgency, direction)
        if length < shortest:
            best, shortest = order[::direction].copy(), length
        urgency[:] = end
    return best, shortest


def changes(values: np.ndarray) -> np.ndarray:
    """Tell which values differ from the one before. The first does."""
    differs = np.ones(len(values), np.bool_)
    differs[1:] = values[1:] != values[:-1]
    return differs


def _grouped(first: np.ndarray, wire: np.ndarray, label: np.ndarray, duration: np.ndarray) -> _Tasks:
    by_wire = np.argsort(wire, kind="stable")
    wires, labels, position = wire[by_wire], label[by_wire], np.arange(len(wire))
    new_wire = changes(wires)
    opens = new_wire | changes(labels) | (labels == FIXED)
    opens |= (position - np.maximum.accumulate(position * opens)) % _LARGEST_GROUP == 0
    sorted_groups = np.cumsum(opens) + np.cumsum(new_wire) - 1
    group = np.empty_like(wire)
    group[by_wire] = sorted_groups
    start = np.searchsorted(sorted_groups, np.arange(sorted_groups.max(initial=0) + 3))
    return _Tasks(first, wire, group, start, np.repeat(np.arange(len(duration)), np.diff(first))[by_wire], duration)


@helper
def _earliest(tasks: _Tasks, free: np.ndarray, task: int) -> int:
    start = 0
    for entry in range(tasks.first[task], tasks.first[task + 1]):
        start = max(start, free[tasks.wire[entry]])
    return start


@kernel
def _measure(tasks: _Tasks, work: _Work, urgency: np.ndarray) -> int:
    """Return the length of the order given, and set each task's urgency to its critical path from there on."""
    length = 0
    for task in range(len(urgency) - 1, -1, -1):
        urgency[task] = _earliest(tasks, work.free, task) + tasks.duration[task]
        length = max(length, urgency[task])
        for entry in range(tasks.first[task], tasks.first[task + 1]):
            work.free[tasks.wire[entry]] = urgency[task]
    highest = work.left
    for task in range(len(urgency) - 1, -1, -1):
        below = 0
        for entry in range(tasks.first[task], tasks.first[task + 1]):
            below = max(below, highest[tasks.group[entry] + 1])
        urgency[task] = below + tasks.duration[task]
        for entry in range(tasks.first[task], tasks.first[task + 1]):
            g = tasks.group[entry]
            highest[g] = max(highest[g] + tasks.duration[task], urgency[task])
    return length


@helper
def _goes_before(heap: np.ndarray, slot: int, start: int, rank: int) -> bool:
    return heap[slot, 0] < start or (heap[slot, 0] == start and heap[slot, 1] <= rank)


@helper
def _settle(heap: np.ndarray, size: int, slot: int, start: int, rank: int, task: int) -> None:
    """Put an entry into the heap's empty slot, and move it up or down to its place."""
    while True:
        other = slot // 2
        if slot == 1 or _goes_before(heap, other, start, rank):
            other = 2 * slot
            if other < size and _goes_before(heap, other + 1, heap[other, 0], heap[other, 1] - 1):
                other += 1
            if other > size or not _goes_before(heap, other, start, rank - 1):
                break
        for column in range(3):
            heap[slot, column] = heap[other, column]
        slot = other
    heap[slot, 0], heap[slot, 1], heap[slot, 2] = start, rank, task


@kernel
def _schedule(tasks: _Tasks, work: _Work, urgency: np.ndarray, direction: int) -> int:
    """Always start the task that can start first, the most urgent among equals. Return when the last one ends."""
    heap, size, done, length, root = work.heap, wide(0), 0, 0, wide(1)
    for wire in range(len(work.free)):
        work.free[wire] = 0
    for task in range(len(urgency)):
        work.waits_for[task] = 0
        for entry in range(tasks.first[task], tasks.first[task + 1]):
            g = tasks.group[entry]
            work.left[g] = tasks.start[g + 1] - tasks.start[g]
            work.waits_for[task] += tasks.start[g - direction + 1] > tasks.start[g - direction]
        if work.waits_for[task] == 0:
            size += 1
            _settle(heap, size, size, wide(0), -urgency[task], task)
    while size:
        task = heap[1, 2]
        start = _earliest(tasks, work.free, task)
        if start > heap[1, 0]:
            _settle(heap, size, root, start, -urgency[task], task)
            continue
        size -= 1
        _settle(heap, size, root, heap[size + 1, 0], heap[size + 1, 1], heap[size + 1, 2])
        work.order[done], work.end[task] = task, start + tasks.duration[task]
        done, length = done + 1, max(length, work.end[task])
        for entry in range(tasks.first[task], tasks.first[task + 1]):
            g = tasks.group[entry]
            work.free[tasks.wire[entry]] = work.end[task]
            work.left[g] -= 1
            for i in range(tasks.start[g + direction], tasks.start[g + direction + 1] if work.left[g] == 0 else 0):
                freed = tasks.member[i]
                work.waits_for[freed] -= 1
                if work.waits_for[freed] == 0:
                    size += 1
                    _settle(heap, size, size, work.end[task], -urgency[freed], freed)
    return length
