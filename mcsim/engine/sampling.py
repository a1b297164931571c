"""Sample chunks until the answer is precise enough."""

import math
import time
from collections.abc import Callable, Iterable, Mapping
from itertools import accumulate
from typing import Protocol, Self, TypeVar

from mcsim.engine.chunks import Chunk, rounds
from mcsim.engine.settings import RunSettings, sample_limit
from mcsim.engine.workers import Workers, silent


class _Addable(Protocol):
    def __add__(self, other: Self, /) -> Self: ...


_Key = TypeVar("_Key")
_Tally = TypeVar("_Tally", bound=_Addable)
_COPIES, _NEAR = 3, 2.0


def add_up(parts: Iterable[Mapping[_Key, _Tally]]) -> dict[_Key, _Tally]:
    """Return the sum of tallies, such as histograms, key by key.

    They are added in the order given, because a sum of floats depends on its order.
    """
    total: dict[_Key, _Tally] = {}
    for part in parts:
        for key, tally in part.items():
            total[key] = total[key] + tally if key in total else tally
    return total


def sample_until_precise(
    sample: Callable[[Chunk], Mapping[_Key, _Tally]],
    half_width_db: Callable[[Mapping[_Key, _Tally]], float],
    settings: RunSettings,
    workers: Workers,
    work_ns: float = 0.0,
) -> tuple[dict[_Key, _Tally], int]:
    """Run `sample` on chunk after chunk, and return the summed tallies and the number of samples.

    After each round of chunks, `half_width_db` gives the half-width of the widest interval so far.
    Sampling stops once that is within `settings.precision_db`, or at the limit on samples. If the
    settings fix the number of samples, precision is not checked. It also stops after the chunk that
    spends the workers' budget, with the same tallies as a run of just that many samples. The run
    resumes from the workers' checkpoint, if they have one. `work_ns` sets the size of the chunks,
    as `rounds` says.
    """
    done, total = workers.resumed("simulated", (0, dict[_Key, _Tally]()))
    planned, expected, most = 0, settings.samples or 0, sample_limit(settings)
    pace, foreseen, foreseen_at = math.inf, 0, 0

    def shortfall(tallies: Mapping[_Key, _Tally]) -> float:
        return half_width_db(tallies) / settings.precision_db

    for chunks in rounds(settings.seed, most, work_ns):
        ends = list(accumulate((chunk.samples for chunk in chunks), initial=planned))[1:]
        planned, expected = ends[-1], max(expected, ends[-1])
        if planned < done:  # the checkpoint is past this look, so it did not stop the run
            continue
        rest = [chunk for chunk, end in zip(chunks, ends, strict=True) if end > done]
        if pace == math.inf:
            parts = workers.map_after_first(sample, rest)
        else:
            # An early estimate of the samples needed can be far too high, so the choice of workers
            # counts on at most eight times the samples planned so far.
            parts = workers.for_work((min(expected, 8 * planned) - done) * pace).map(sample, rest)
        workers.progress("simulated", done, expected)
        started, before = time.perf_counter(), done
        for part, chunk in zip(parts, rest, strict=True):
            done, total = done + chunk.samples, add_up([total, part])
            workers.keep("simulated", (done, total))
            workers.progress("simulated", done, expected)
            # The first chunk may load code, so it takes a second to tell the time still needed.
            if chunk.index and workers.budget.is_spent:
                break
        if rest:
            pace = (time.perf_counter() - started) / (done - before)
        if settings.samples is None and done < most:
            if (found := shortfall(total)) <= 1 and done == planned:
                break
            expected = math.ceil(min(done * found**2, most)) if found < math.inf else most
            # A closer estimate takes several looks, so it is made seldom, and only to be shown.
            if workers.progress is not silent and not found <= _NEAR:
                if done >= min(foreseen, 8 * foreseen_at):
                    foreseen, foreseen_at = _needed(total, done, found, shortfall, most), done
                expected = min(expected, foreseen)
            expected = max(expected, planned)
        if done < most and workers.budget.is_spent:
            workers.budget.cuts.add("simulated")
            workers.progress("simulated", done, expected)
            return total, done
    workers.progress("simulated", done, done)
    return total, done


def _needed(
    total: Mapping[_Key, _Tally],
    done: int,
    found: float,
    shortfall: Callable[[Mapping[_Key, _Tally]], float],
    most: int,
) -> int:
    """Estimate the samples, up to `most`, that will bring the `shortfall` down from `found` to 1.

    An interval narrows as the square root of the samples, but faster while it rests on a few rare
    ones, and at first it may have no end. So the tallies are counted several times over, until the
    interval from so many such samples is near the width that is wanted.
    """
    while not found <= _NEAR and done < most:
        total, done = add_up([total] * _COPIES), _COPIES * done
        found = shortfall(total)
    return math.ceil(min(done * max(found, 1) ** 2, most)) if found < math.inf else most
