"""`mcsim solve`: find and print the value of a key at which the margin is zero."""

import json
import math
from dataclasses import asdict

from mcsim.base.errors import StudyError, in_file
from mcsim.cli.run import Job, hired
from mcsim.files.study_folder import beside
from mcsim.report.blocks import figures
from mcsim.report.summary import strict
from mcsim.study.load import is_stored_sweep, read_keys
from mcsim.study.overrides import changed, parse_settings
from mcsim.study.solve import Solution, find_zero


def solve_study(job: Job, key: str, bracket: tuple[float, float], criterion: str | None) -> bool:
    """Solve for `key` within `bracket`, print the solution, and return whether a zero was found."""
    keys, settings = read_keys(job.path), parse_settings(job.settings)
    with in_file(job.path), beside(job.path):
        if is_stored_sweep(keys):
            raise StudyError("holds a sweep, which cannot be solved; give the study's own file")
        if "sweep" in (keys := changed(keys, settings)):
            raise StudyError("cannot be solved; remove it with --set sweep=", ("sweep",))
        with hired(job.jobs, job.scheduler) as workers:
            found = find_zero(keys, key, bracket, criterion, workers)
    if job.as_json:
        print(
            json.dumps({"key": key, **{k: strict(v) for k, v in asdict(found).items()}}, indent=2)
        )
    else:
        print(_in_words(found, key, sorted(bracket), criterion or "The least margin"))
        for warning in found.warnings:
            print(f"Warning: {warning}")
    return found.passes in ("above", "below")


def _in_words(found: Solution, key: str, bracket: list[float], whose: str) -> str:
    """Return a solution as sentences. `whose` names the margin, and is their subject."""
    if found.passes in ("everywhere", "nowhere"):
        sign = "at or above" if found.passes == "everywhere" else "below"
        return (
            f"{whose} has no zero for {key} from {bracket[0]:g} to {bracket[1]:g}: it is {sign} "
            "0 dB at both ends and at the values tried between."
        )

    def number(value: float) -> str:
        if math.isinf(value):
            return f"beyond {bracket[value > 0]:g}"
        return "none" if math.isnan(value) else figures(value, 6)

    sure = found.high if found.passes == "above" else found.low
    ending = f"The verdict is pass at {number(sure)} and just {found.passes}."
    zero = f"is zero at {key} = {number(found.simulated)}"
    if math.isnan(found.simulated):
        zero = f"has only bounds in the simulation against {key}"
    ends = f"95 % interval {number(found.low)} to {number(found.high)}"
    last = ending if math.isfinite(sure) else "No value in the bracket is sure to pass."
    return f"{whose} {zero} ({ends}); analytic: {number(found.analytic)}.\n{last}"
