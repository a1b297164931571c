"""Sample chunks until the answer is precise enough."""

import math
import time
from collections.abc import Callable, Iterable, Mapping
from itertools import accumulate
from typing import Protocol, Self, TypeVar

from mcsim.engine.chunks import Chunk, rounds
from mcsim.engine.settings import RunSettings, sample_limit
from mcsim.engine.workers import Workers


class _Addable(Protocol):
    def __add__(self, other: Self, /) -> Self: ...


_Key = TypeVar("_Key")
_Tally = TypeVar("_Tally", bound=_Addable)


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
    settings fix the number of samples, precision is not checked. The run resumes from the workers'
    checkpoint, if they have one. `work_ns` sets the size of the chunks, as `rounds` says.
    """
    done, total = workers.resumed("simulated", (0, dict[_Key, _Tally]()))
    planned, expected = 0, sample_limit(settings)
    pace = math.inf
    for chunks in rounds(settings.seed, sample_limit(settings), work_ns):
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
        if rest:
            pace = (time.perf_counter() - started) / (done - before)
        if settings.samples is None:
            shortfall = half_width_db(total) / settings.precision_db
            if shortfall <= 1:
                break
            expected = math.ceil(min(done * shortfall**2, sample_limit(settings)))
    workers.progress("simulated", done, done)
    return total, done
