"""`mcsim run`: run a study, print its findings, and write its result and plot."""

import json
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from mcsim.analyses.sharing.study import SharingStudy
from mcsim.analyses.study import Study
from mcsim.base.compiled import COMPILING, on_first_compiling
from mcsim.base.errors import RunError, StudyError, in_file
from mcsim.base.interrupts import uninterrupted
from mcsim.engine.budget import Budget
from mcsim.engine.checkpoint import Checkpoint, checkpoint_at
from mcsim.engine.cluster import cluster_at
from mcsim.engine.progress import in_words, progress_shown
from mcsim.engine.workers import Workers
from mcsim.files.writing import write_whole
from mcsim.report.picture import picture, png_fingerprint
from mcsim.study.cures.remedies import remedies_of
from mcsim.study.cures.request import curable
from mcsim.study.links.study import LinksStudy
from mcsim.study.load import load_study
from mcsim.study.overrides import parse_settings
from mcsim.study.provenance import fingerprint, work_key
from mcsim.study.running import budget_s, compute
from mcsim.study.saving import check_destination, fingerprints_at, save
from mcsim.study.sites.placing import UnplacedStudy
from mcsim.study.sites.study import WorstCaseStudy
from mcsim.study.sweep.sweep import Sweep, points_of

if TYPE_CHECKING:
    import xarray as xr

_RESUMES = "After Ctrl-C, the same command goes on from where it was."
_CURING = f"The result without its cures is written already. {_RESUMES}"


@contextmanager
def hired(
    jobs: int | None, scheduler: str | None, seconds: float | None = None, advice: str = ""
) -> Iterator[Workers]:
    """Yield workers with a progress bar, and dismiss them afterwards to free their memory.

    They are local, or on the Dask cluster at the address `scheduler`, and have a budget of
    `seconds`. `advice` ends the notice that a long run gets.
    """
    on_first_compiling(lambda: print(COMPILING, file=sys.stderr))
    with ExitStack() as stack:
        if scheduler:
            threads = stack.enter_context(cluster_at(scheduler))
            jobs = max(jobs or threads, 2)  # one job would mean this process
        budget = Budget.of(seconds)
        workers = Workers(jobs, stack.enter_context(progress_shown(budget, advice)), budget=budget)
        try:
            yield workers
        finally:
            workers.dismiss()


@dataclass(frozen=True)
class Job:
    """The arguments that `mcsim run` and `mcsim solve` share: a study's file and how to run it."""

    path: Path
    settings: list[str]
    jobs: int | None
    scheduler: str | None
    as_json: bool

    def _load(self, *, cure: bool) -> tuple[Study | Sweep, float | None]:
        """Return the study, and its time budget in seconds."""
        study = load_study(self.path, parse_settings(self.settings))
        with in_file(self.path):
            return curable(study) if cure else study, budget_s(study)

    def forecast(self, *, cure: bool = False) -> None:
        """Print the number of points and the estimated run time, for `--dry-run`."""
        from mcsim.study.forecast import forecast_s

        study, most_s = self._load(cure=cure)
        points, starting_s = len(points_of(study)), time.process_time()
        with hired(self.jobs, self.scheduler) as workers, in_file(self.path):
            seconds, jobs = starting_s + forecast_s(study, workers.count), workers.count
        if self.as_json:
            print(json.dumps({"points": points, "jobs": jobs, "seconds": round(seconds, 1)}))
            return
        cut = f" The budget of {most_s:g} s will cut that short." if most_s else ""
        is_search = isinstance(points_of(study)[0], WorstCaseStudy)
        more = " That leaves out refining the peaks, which may take longer." * is_search
        more += " That leaves out the cures, which take many such runs." * cure
        print(
            f"{points:,} point(s), all valid: about {in_words(seconds)} with {jobs} job(s), if "
            f"they are like the first.{more}{cut if seconds > (most_s or 0) else ''} Nothing was "
            "written."
        )

    def run(
        self, output: Path | None, *, overwrite: bool, cure: bool = False, report: bool = False
    ) -> "xr.Dataset":
        """Run the study, print its findings, write its result and plot, and return the result.

        `output` defaults to `results/STUDY.nc`, and the plot is a PNG beside it. Both paths are
        checked before the run. An interrupted run resumes from a checkpoint beside the result.
        With `cure`, the result is written before the search for cures, and again after it.
        With `report`, its page is written beside it, last of all.
        """
        study, seconds = self._load(cure=cure)
        output = output or Path("results") / f"{self.path.stem}.nc"
        if output.suffix.lower() != ".nc":
            problem = "a result is NetCDF; give -o a file name that ends in .nc"
            raise StudyError(problem, (), str(output))
        plot, own = output.with_suffix(".png"), fingerprint(study)
        written = {"result": output, "plot": plot}
        if report:
            from mcsim.report.page import page, page_fingerprint

            written["page"] = output.with_suffix(".html")

        ours = fingerprints_at(output, own)

        def check_destinations() -> None:
            check_destination(output, ours, overwrite=overwrite)
            check_destination(plot, ours, overwrite=overwrite, read_fingerprint=png_fingerprint)
            if html := written.get("page"):
                check_destination(
                    html, ours, overwrite=overwrite, read_fingerprint=page_fingerprint
                )

        check_destinations()
        kept = output.with_name(f"{output.name}.checkpoint")
        with checkpoint_at(kept, work_key(study)) as checkpoint:
            if checkpoint.has_work:
                print(f"Going on from {kept}", file=sys.stderr)
            team = hired(self.jobs, self.scheduler, seconds, _advice(study, seconds))
            with team as workers, in_file(self.path):
                result = compute(study, replace(workers, checkpoint=checkpoint))

            from mcsim.cli.terminal import print_blocks, print_result
            from mcsim.report.cures import cure_blocks
            from mcsim.report.kinds import reporter
            from mcsim.report.summary import summary

            if not self.as_json:
                # Print before writing, so that the user sees the answer even if the disk is full.
                # If the reader has gone, as `head` does, rich silences the output and exits.
                with suppress(SystemExit):
                    print_result(result)
            check_destinations()  # something else may have written there meanwhile
            with _writing():
                save(result, output, overwrite=overwrite)
            drawn = picture(reporter(result).figure(result), own)
            with _writing():
                write_whole(plot, drawn)
            if cure:
                result = self._cured(curable(study), result, checkpoint)
                with suppress(SystemExit):
                    print_blocks(() if self.as_json else ["", *cure_blocks(result)])
                with _writing():
                    save(result, output, overwrite=overwrite)
            if report:
                text = page(result, output.name)
                check_destinations()
                with _writing():
                    write_whole(written["page"], text.encode())
        paths = {name: str(path) for name, path in written.items()}
        if self.as_json:
            print(json.dumps(summary(result) | paths, indent=2))
        else:
            if not cure and _might_be_cured(study, result):
                print("Add --cure to find the least change in power or angle that would pass.")
            *others, last = paths.values()
            print(f"Wrote {', '.join(others)} and {last}")
        return result

    def _cured(self, study: Study, result: "xr.Dataset", checkpoint: Checkpoint) -> "xr.Dataset":
        """Return the result with its cures."""
        from mcsim.study.cures.dataset import with_cures

        with hired(self.jobs, self.scheduler, advice=_CURING) as workers:
            return with_cures(study, result, replace(workers, checkpoint=checkpoint), _say)


def _say(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


@contextmanager
def _writing() -> Iterator[None]:
    """Hold back Ctrl-C while a file is written, and treat a fault there as an unfinished run."""
    try:
        with uninterrupted():
            yield
    except StudyError as error:
        raise RunError(str(error)) from None


def _might_be_cured(study: Study | Sweep, result: "xr.Dataset") -> bool:
    """Whether a verdict is fail, in a study that has remedies."""
    has_failed = "verdict" in result and bool((result.verdict == "fail").any())
    return has_failed and isinstance(study, Study) and bool(remedies_of(study))


def _advice(study: Study | Sweep, seconds: float | None) -> str:
    """Return what a user can do about a long run of this study."""
    first = points_of(study)[0]
    can_stop = (
        isinstance(first, SharingStudy | LinksStudy) and first.time is None and seconds is None
    )
    can_stop &= not isinstance(first, UnplacedStudy)
    return "--max-seconds would give it a time budget. " * can_stop + _RESUMES
