"""Run a sweep's points, in this process or in workers."""

import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import xarray as xr

from mcsim.analyses.study import Study, geometry_key
from mcsim.base.errors import RunError
from mcsim.engine.budget import Budget
from mcsim.engine.memo import forget
from mcsim.engine.workers import Workers, silent
from mcsim.study.budgeting import compute_in_time
from mcsim.study.sweep.axes import Axis
from mcsim.study.sweep.gather import Gathered, Packed, failed, pack

# Roughly the seconds needed to start workers, and for each to repeat the work that points share.
_STARTING_S, _SHARED_S = 4.0, 6.0


def run_points(
    axes: Sequence[Axis], points: Sequence[Study], place: Callable[[int], str], workers: Workers
) -> tuple[xr.Dataset, list[str]]:
    """Run every point that no checkpoint holds, and return the sweep's dataset and warnings.

    `place` describes a point in words, given its index. A point that fails is recorded in the
    dataset's `failure` variable, and the others still run.
    """
    gathered, left = Gathered(len(points)), []
    for index in range(len(points)):
        if found := workers.resumed(f"point {index}", None):
            gathered.add(index, found)
        else:
            left.append(index)
    done = len(points) - len(left)
    workers.progress("points", done, len(points))
    try:
        for index, packed in _run(points, grouped(points, left), workers):
            gathered.add(index, packed)
            if not packed.failure:  # a failed point is tried again when the run resumes
                workers.keep(f"point {index}", packed)
            done += 1
            workers.progress("points", done, len(points))
    finally:
        forget()
    return gathered.dataset(axes, place)


def grouped(points: Sequence[Study], indices: Sequence[int]) -> list[list[int]]:
    """Split `indices` into groups of points that have the same geometry, and so can share work."""
    groups: dict[str | int, list[int]] = {}
    for index in indices:
        groups.setdefault(geometry_key(points[index]) or index, []).append(index)
    return list(groups.values())


def _run(
    points: Sequence[Study], groups: list[list[int]], workers: Workers
) -> Iterator[tuple[int, Packed]]:
    """Yield each point's index and result, a group at a time.

    Points run one after another, each spreading its chunks of samples over the workers. Once enough
    work is left to repay starting them, the workers take whole points instead. Each point gets its
    share of the time that the budget has left.
    """
    order, token = deque(index for group in groups for index in group), uuid.uuid4().hex
    has_many, weights, count = len(groups) >= 2 * workers.count, _weights(groups), len(order)
    spent, weight_left = 0.0, sum(weights.values())

    def task(index: int) -> tuple[Study, float | None]:
        share = min(workers.count * weights[index] / weight_left, 1)
        return points[index], share * workers.budget.left_s if workers.budget.is_limited else None

    while order:
        is_worth = spent * len(order) > _STARTING_S + _SHARED_S * (not has_many)
        is_asked = has_many and workers.jobs is not None
        if 1 < workers.count <= len(order) and (is_worth or is_asked):
            results = workers.map(partial(_run_alone, len(points), token), map(task, order))
            for index, packed in zip(order, results, strict=True):
                weight_left -= weights[index]
                yield index, packed
            return
        # The first points show their own progress, until there is a pace for the whole sweep.
        progress = workers.progress if count - len(order) < 2 else silent
        index, started = order.popleft(), time.perf_counter()
        own = replace(workers, progress=progress, point=index, token=token)
        packed = _run_point(len(points), own.within(weights[index] / weight_left), points[index])
        weight_left -= weights[index]
        # The first point loads libraries and does the shared work, so it says little of the rest.
        spent = 0.0 if index == groups[0][0] else time.perf_counter() - started
        yield index, packed


def _weights(groups: list[list[int]]) -> dict[int, float]:
    """Return each point's claim on a budget.

    The first of a group does the work that the group shares, so it has as much as all the others.
    """
    weights: dict[int, float] = {}
    for first, *others in groups:
        half = (1 + len(others)) / 2
        weights |= {first: max(half, 1), **{index: half / len(others) for index in others}}
    return weights


def _run_alone(among: int, token: str, task: tuple[Study, float | None]) -> Packed:
    """Run a point in a worker, for the task's seconds, since the worker's clock may be another."""
    study, seconds = task
    return _run_point(among, Workers(1, token=token, budget=Budget.of(seconds)), study)


def _run_point(among: int, workers: Workers, study: Study) -> Packed:
    """Run one point of a sweep of `among`. Any error but `RunError` becomes its `failure`."""
    try:
        return pack(*compute_in_time(study, workers), among)
    except RunError:
        raise
    except Exception as error:  # one point must not cost the others
        return failed(error)
