"""How to repeat a run, and what tells this result from others."""

import json
import shlex
from collections.abc import Iterator
from pathlib import PurePath

import xarray as xr

from mcsim.report.page.markup import Html, tag


def how_to_repeat(result: xr.Dataset, file_name: str) -> Iterator[str]:
    """Yield how to compute the result in `file_name` again, and its provenance."""
    if "python_digest" in result.attrs["study"]:
        yield (
            "The study has a model that was written in Python. The result holds its name, its keys "
            "and a digest of its code, but not the code. To repeat the run, run the same script."
        )
    else:
        yield from _commands(result, file_name)
    if json.loads(result.attrs["study"]).get("run", {}).get("max_seconds"):
        yield "The run had a time budget, so a repeat may stop after another number of samples."
    yield _provenance(result)


def _commands(result: xr.Dataset, file_name: str) -> Iterator[str]:
    study = json.loads(result.attrs["study"])
    whose = f"The result's file, {file_name}," if file_name else "Saved as result.nc, the result"
    # A name that starts with "-" would be taken for an option.
    own = "./" * file_name.startswith("-") + (file_name or "result.nc")
    again = f"{own.removesuffix(PurePath(own).suffix)}-again"
    run = ["mcsim", "run", own, "-o", f"{again}.nc", *["--cure"] * ("cure_status" in result)]
    commands = [shlex.join(run), shlex.join(["mcsim", "report", f"{again}.nc"])]
    holds = "holds the whole study, with its seed and the data that it read"
    if "telemetry" in study:
        path = study["telemetry"]["file"]
        holds = f"holds the whole study but its telemetry, which it reads from {path}"
    yield (
        f"{whose} {holds}. In the folder of that file, these commands compute it again and write "
        "this page for the new result:"
    )
    yield tag("pre", tag("code", "\n".join(commands)))


def _provenance(result: xr.Dataset) -> Html:
    versions = json.loads(result.attrs["versions"])
    records = {
        "Study's SHA-256": str(result.attrs["study_sha256"]),
        "Seed": str(result.attrs["seed"]),
        "Versions": ", ".join(f"{name} {number}" for name, number in versions.items()),
        "Result's format": str(result.attrs["format_version"]),
    }
    lines = (Html(tag("dt", term) + tag("dd", text)) for term, text in records.items())
    return tag("dl", *lines, class_="terms")
