"""Run the studies of many victims in groups that share a sky, in this process or in workers."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import xarray as xr

from mcsim.analyses.sharing.company import cases_of, companies
from mcsim.analyses.sharing.dataset import judged
from mcsim.analyses.sharing.study import SharingStudy
from mcsim.base.errors import RunError
from mcsim.engine.budget import Budget, OutOfTime
from mcsim.engine.memo import digest
from mcsim.engine.workers import Workers, silent
from mcsim.study.budgeting import marked
from mcsim.study.sweep.gather import Packed, failed, pack
from mcsim.study.victims.stacking import by_criterion, stacked

# With fewer victims than this, starting processes would take longer than it saves.
_WORTH_PROCESSES = 40
# A group's first victim computes the sky for the others, so it gets this share of their time.
_FIRST_SHARE = 0.6
_NO_TIME = "The budget of run.max_seconds left no time for its pilot run; raise it."
# A group's results, and the stages that its budget cut short.
_Done = tuple[list[Packed], set[str]]


def judge_victims(
    studies: Sequence[SharingStudy],
    names: Sequence[str],
    workers: Workers,
    dim: str = "link",
    *,
    has_reasons: bool = True,
) -> tuple[xr.Dataset, list[str]]:
    """Judge sharing studies that differ in their victims, and stack the results along `dim`.

    Return the dataset that `stacked` describes, with `names` as the labels, and the warnings. A
    victim that cannot be judged is marked, and the others still run. The checkpoint holds each
    group under a digest of its victims, so a run may call this several times. A search that reads
    only the margins can save time without `has_reasons`.
    """
    if studies[0].run.max_seconds is None:  # a dry run's budget must not cut the work that it times
        workers = replace(workers, budget=Budget())
    found, left = dict[int, Packed](), dict[str, list[int]]()
    for group in companies(studies):
        name = digest(*(studies[k].model_dump_json(exclude={"interferers"}) for k in group))
        name = f"victims {name} {group[0]}"
        if kept := workers.resumed(name, list[Packed]()):
            found.update(zip(group, kept, strict=True))
        else:
            left[name] = group
    workers.progress(f"{dim}s", len(found), len(studies))
    groups = [[studies[index] for index in group] for group in left.values()]
    for (name, group), (results, cuts) in zip(
        left.items(), _run(groups, workers, has_reasons), strict=True
    ):
        found.update(zip(group, results, strict=True))
        workers.budget.cuts.update(cuts)
        if not cuts and not any(each.failure for each in results):  # others are tried again
            workers.keep(name, results)
        workers.progress(f"{dim}s", len(found), len(studies))
    return stacked([found[index] for index in range(len(studies))], names, dim)


def _run(groups: list[list[SharingStudy]], workers: Workers, has_reasons: bool) -> Iterator[_Done]:
    """Yield each group's results in order. Each group gets its share of the budget that is left."""
    left = sum(map(len, groups))
    is_worth = left >= _WORTH_PROCESSES or workers.jobs is not None
    is_parallel = workers.count > 1 and len(groups) > 1 and is_worth

    def task(group: list[SharingStudy]) -> tuple[list[SharingStudy], float | None]:
        share = min(len(group) / left * (workers.count if is_parallel else 1), 1)
        return group, share * workers.budget.left_s if workers.budget.is_limited else None

    tasks = map(task, groups)
    results = (
        workers.map(partial(_run_group, 1, has_reasons), tasks)
        if is_parallel
        else map(partial(_run_group, workers.jobs, has_reasons), tasks)
    )
    for group, done in zip(groups, results, strict=True):
        left -= len(group)
        yield done


def _run_group(
    jobs: int | None, has_reasons: bool, task: tuple[list[SharingStudy], float | None]
) -> _Done:
    """Judge a group's victims within the task's seconds. Any error but `RunError` is a failure."""
    studies, seconds = task
    workers, results = Workers(jobs, silent, budget=Budget.of(seconds)), []
    for index, (study, built) in enumerate(zip(studies, cases_of(studies), strict=True)):
        own = workers.within(max(1 / (len(studies) - index), _FIRST_SHARE * (not index)))
        try:
            if isinstance(built, Exception):
                raise built
            result, warnings = judged(study, *built, own, has_reasons=has_reasons)
            if seconds is not None:
                result, _ = marked(result, [], study.run, workers.budget.cuts)
            results.append(pack(by_criterion(result), warnings, 1))
        except RunError:
            raise
        except OutOfTime:
            results.append(Packed({}, {}, [], _NO_TIME))
        except Exception as error:  # one victim must not cost the others
            results.append(failed(error))
    return results, workers.budget.cuts
