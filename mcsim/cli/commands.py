"""The commands' arguments. Imports of the numerical code wait until a command needs them."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from mcsim.base.errors import RunError
from mcsim.cli.status import NOT_PASSED, UNFINISHED

_Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a dotted key; may be repeated."),
]
_Study = Annotated[Path, typer.Argument(metavar="STUDY.toml", help="A study, or a result of one.")]
_Result = Annotated[Path, typer.Argument(metavar="RESULT.nc", help="A stored result.")]
_Jobs = Annotated[
    int | None, typer.Option(min=1, max=4096, help="Processes. Default: one for each core.")
]
_Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Do the work on this Dask cluster.")
]
_Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
_Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace a different file.")]


def _output(metavar: str, meaning: str) -> Any:
    return typer.Option("--output", "-o", metavar=metavar, help=meaning)


class _Group(TyperGroup):
    """The group of commands, changed so that a cut-off input or output is reported as an error."""

    def invoke(self, ctx: Any) -> Any:
        try:
            found = super().invoke(ctx)
        except EOFError as error:  # typer would take it for the user's Ctrl-D, and say "Aborted!"
            raise RunError(f"A file or a connection ended too soon ({error})") from None
        print(end="", flush=True)  # output that cannot be written is an error too
        return found


app = typer.Typer(
    cls=_Group,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        print(f"mcsim {version('mcsim')}")
        raise typer.Exit


@app.callback()
def _mcsim(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Does this interference break that link's criterion, by how many dB, and how sure are we?"""


@app.command()
def run(
    study: _Study,
    output: Annotated[
        Path | None, _output("RESULT.nc", "Its plot goes beside it. Default: results/STUDY.nc.")
    ] = None,
    jobs: _Jobs = None,
    scheduler: _Scheduler = None,
    settings: _Settings = None,
    as_json: _Json = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 1 unless every verdict is pass.")
    ] = False,
    overwrite: _Overwrite = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only count the points and estimate the time.")
    ] = False,
    max_seconds: Annotated[
        float | None, typer.Option(help="A time budget; the same as the key run.max_seconds.")
    ] = None,
    cure: Annotated[
        bool, typer.Option("--cure", help="If it does not pass, find the least changes that would.")
    ] = False,
    report: Annotated[
        bool, typer.Option("--report", help="Also write the HTML page, beside the result.")
    ] = False,
) -> None:
    """Run a study, print its findings, and write its result and plot."""
    from mcsim.cli.run import Job

    budget = [] if max_seconds is None else [f"run.max_seconds={max_seconds}"]
    job = Job(study, [*(settings or []), *budget], jobs, scheduler, as_json)
    if dry_run:
        return job.forecast(cure=cure)
    result = job.run(output, overwrite=overwrite, cure=cure, report=report)

    from mcsim.report.summary import has_failures, has_passed

    if has_failures(result):
        raise typer.Exit(UNFINISHED)
    if strict and not has_passed(result):
        raise typer.Exit(NOT_PASSED)
    return None


@app.command()
def check(study: _Study, settings: _Settings = None) -> None:
    """Check a study without running it, and print what was understood of each of its files."""
    from mcsim.cli.check import check_study

    check_study(study, settings or [])


@app.command(context_settings={"ignore_unknown_options": True})  # an end may be negative
def solve(
    study: _Study,
    key: Annotated[str, typer.Argument(metavar="KEY", help="A dotted key.")],
    low: Annotated[float, typer.Argument(metavar="LOW", help="One end of the bracket.")],
    high: Annotated[float, typer.Argument(metavar="HIGH", help="The other end.")],
    criterion: Annotated[
        str | None, typer.Option(metavar="NAME", help="Default: whichever has the least margin.")
    ] = None,
    jobs: _Jobs = None,
    scheduler: _Scheduler = None,
    settings: _Settings = None,
    as_json: _Json = False,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with 1 if there is none.")] = False,
) -> None:
    """Find the value of a key at which the margin is zero."""
    from mcsim.cli.run import Job
    from mcsim.cli.solve import solve_study

    job = Job(study, settings or [], jobs, scheduler, as_json)
    if not solve_study(job, key, (low, high), criterion) and strict:
        raise typer.Exit(NOT_PASSED)


@app.command()
def show(result: _Result, as_json: _Json = False) -> None:
    """Print a stored result."""
    from mcsim.cli import stored

    stored.show(result, as_json=as_json)


@app.command()
def report(
    result: _Result,
    output: Annotated[
        Path | None,
        _output("FILE", ".html; or .png, .svg or .pdf for the plot. Default: RESULT.html."),
    ] = None,
    overwrite: _Overwrite = False,
) -> None:
    """Write a stored result as one HTML page."""
    from mcsim.cli import stored

    stored.report(result, output, overwrite=overwrite)


@app.command()
def export(
    result: _Result,
    output: Annotated[
        Path | None, _output("FILE.csv", "Or - to print. Default: RESULT.csv.")
    ] = None,
    by: Annotated[
        list[str] | None,
        typer.Option(metavar="DIMENSION", help="What the rows run over; may be repeated."),
    ] = None,
    overwrite: _Overwrite = False,
) -> None:
    """Write a stored result's margins, or other variables, as CSV."""
    from mcsim.cli import stored

    stored.export(result, output, by or [], overwrite=overwrite)


@app.command()
def frames(
    study: _Study,
    output: Annotated[Path, _output("FRAMES.csv", "A .csv or .nc file.")],
    seconds: Annotated[float, typer.Option(help="The length of the record.")] = 600.0,
    settings: _Settings = None,
    overwrite: _Overwrite = False,
) -> None:
    """Write the telemetry that a simulated radiometer would send."""
    from mcsim.cli.frames import write_frames

    write_frames(study, output, seconds, settings or [], overwrite=overwrite)


@app.command()
def mask(
    study: _Study,
    output: Annotated[Path, _output("MASK.xml", "A .xml or .xml.gz file.")],
    interferer: Annotated[
        str | None, typer.Option(metavar="NAME", help="The constellation, if there are several.")
    ] = None,
    band_mhz: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="LOW HIGH", help="Default: the constellation's, or the victim's."),
    ] = None,
    angles: Annotated[
        str, typer.Option("--type", metavar="TYPE", help="This or azimuth_elevation.")
    ] = "alpha_deltaLongitude",
    bandwidth_khz: Annotated[float, typer.Option(help="The reference bandwidth.")] = 40.0,
    latitude_step_deg: Annotated[float, typer.Option(help="Between the tables.")] = 2.0,
    angle_step_deg: Annotated[float, typer.Option(help="Of alpha, or both other angles.")] = 1.0,
    longitude_step_deg: Annotated[
        float | None, typer.Option(help="Of delta longitude. Default: twice the last.")
    ] = None,
    examination: Annotated[
        Path | None, typer.Option(metavar="EPFD.toml", help="Write a study that examines it.")
    ] = None,
    settings: _Settings = None,
    overwrite: _Overwrite = False,
) -> None:
    """Write the pfd mask of a sharing study's constellation, in the XML of S.1503."""
    from mcsim.cli.mask import write_mask

    options = {
        "interferer": interferer,
        "band_mhz": band_mhz,
        "type": angles,
        "bandwidth_khz": bandwidth_khz,
        "latitude_step_deg": latitude_step_deg,
        "angle_step_deg": angle_step_deg,
        "longitude_step_deg": longitude_step_deg,
    }
    write_mask(study, output, examination, settings or [], options, overwrite=overwrite)


@app.command()
def examples(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="The one to copy.")] = None,
    output: Annotated[Path, _output("FOLDER", "Where it goes.")] = Path(),
    overwrite: _Overwrite = False,
) -> None:
    """List the studies and notebooks that come with mcsim, or copy one out."""
    from mcsim.cli.examples import copy_example, list_examples

    if name is None:
        list_examples()
    else:
        copy_example(name, output, overwrite=overwrite)


@app.command()
def schema() -> None:
    """Print a JSON Schema of study files, for an editor."""
    import json

    from mcsim.study.schema import schema

    print(json.dumps(schema(), indent=1))


@app.command()
def validate(
    markdown: Annotated[bool, typer.Option("--markdown", help="Print the manual's page.")] = False,
) -> None:
    """Compute the Recommendations' printed examples again, and compare."""
    from mcsim.cli.validate import print_validation

    if not print_validation(as_markdown=markdown):
        raise typer.Exit(NOT_PASSED)
