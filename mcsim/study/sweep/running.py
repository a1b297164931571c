"""Run a sweep's points, in this process or in workers."""

import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import xarray as xr

from mcsim.analyses.study import Study, geometry_key
from mcsim.base.errors import RunError, StudyError
from mcsim.engine.memo import forget
from mcsim.engine.workers import Workers, silent
from mcsim.study.kinds import compute_result
from mcsim.study.sweep.axes import Axis
from mcsim.study.sweep.gather import Gathered, Packed, pack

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
    work is left to repay starting them, the workers take whole points instead.
    """
    order, token = deque(index for group in groups for index in group), uuid.uuid4().hex
    one = partial(_run_point, len(points))
    has_many = len(groups) >= 2 * workers.count
    spent = 0.0
    while order:
        is_worth = spent * len(order) > _STARTING_S + _SHARED_S * (not has_many)
        is_asked = has_many and workers.jobs is not None
        if 1 < workers.count <= len(order) and (is_worth or is_asked):
            tasks = (points[index] for index in order)
            yield from zip(
                order, workers.map(partial(one, Workers(1, token=token)), tasks), strict=True
            )
            return
        index, started = order.popleft(), time.perf_counter()
        own = replace(workers, progress=silent, point=index, token=token)
        packed = one(own, points[index])
        # The first point loads libraries and does the shared work, so it says little of the rest.
        spent = 0.0 if index == groups[0][0] else time.perf_counter() - started
        yield index, packed


def _run_point(among: int, workers: Workers, study: Study) -> Packed:
    """Run one point of a sweep of `among`. Any error but `RunError` becomes its `failure`."""
    try:
        return pack(*compute_result(study, workers), among)
    except RunError:
        raise
    except StudyError as error:
        return Packed({}, {}, [], str(error))
    except Exception as error:  # one point must not cost the others
        return Packed({}, {}, [], " ".join(f"{type(error).__name__}: {error}".split()))
