"""Arguments and exit status. Imports of the numerical code wait until a command needs them."""

import gc
import io
import sys
from pathlib import Path
from typing import Annotated

import typer

from mcsim.base.errors import StudyError

_NOT_PASSED, _BAD_INPUT = 1, 2

_Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a dotted key; may be repeated."),
]

app = typer.Typer(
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
    study: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study to run.")],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="RESULT.nc",
            help="Where the result goes, with its plot beside it. Default: results/STUDY.nc.",
        ),
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(min=1, max=4096, help="Processes. Default: one for each core.")
    ] = None,
    settings: _Settings = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, not a table.")] = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 1 unless every verdict is pass.")
    ] = False,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace the result of a different study.")
    ] = False,
) -> None:
    """Run a study, print its findings, and write its result and plot."""
    from mcsim.cli.run import run_study

    all_pass = run_study(study, output, jobs, settings or [], as_json=as_json, overwrite=overwrite)
    if strict and not all_pass:
        raise typer.Exit(_NOT_PASSED)


@app.command()
def frames(
    study: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="A radiometer study.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FRAMES.csv", help="A .csv or .nc file.")
    ],
    seconds: Annotated[float, typer.Option(help="The length of the record.")] = 600.0,
    settings: _Settings = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the file.")] = False,
) -> None:
    """Write the telemetry that a simulated radiometer would send."""
    from mcsim.cli.frames import write_frames

    write_frames(study, output, seconds, settings or [], overwrite=overwrite)


@app.command()
def validate(
    markdown: Annotated[bool, typer.Option("--markdown", help="Print the manual's page.")] = False,
) -> None:
    """Compute the Recommendations' printed examples again, and compare."""
    from mcsim.cli.validate import print_validation

    if not print_validation(as_markdown=markdown):
        raise typer.Exit(_NOT_PASSED)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a title may hold what the console cannot show
        sys.stdout.reconfigure(errors="backslashreplace")
    # The libraries make a million lasting objects; searching them for garbage takes a second.
    gc.set_threshold(100_000)
    try:
        app()
    except StudyError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(_BAD_INPUT)
    finally:
        gc.freeze()
