"""`mcsim run`."""

import json
from pathlib import Path

from mcsim.base.errors import StudyError
from mcsim.base.files import write_whole
from mcsim.cli.progress import progress_bar
from mcsim.engine.workers import Workers
from mcsim.report.picture import png, png_fingerprint
from mcsim.study.load import load_study
from mcsim.study.overrides import parse_setting
from mcsim.study.provenance import fingerprint
from mcsim.study.running import compute
from mcsim.study.store import check_destination, save


def run_study(
    path: Path,
    output: Path | None,
    jobs: int | None,
    settings: list[str],
    *,
    as_json: bool,
    overwrite: bool,
) -> bool:
    """Return whether every verdict is pass."""
    study = load_study(path, dict(map(parse_setting, settings)))
    output = output or Path("results") / f"{path.stem}.nc"
    if output.suffix.lower() != ".nc":
        raise StudyError(
            "a result is NetCDF; give -o a file name that ends in .nc", (), str(output)
        )
    plot, own = output.with_suffix(".png"), fingerprint(study)

    def check_destinations() -> None:
        check_destination(output, own, overwrite=overwrite)
        check_destination(plot, own, overwrite=overwrite, read_fingerprint=png_fingerprint)

    check_destinations()
    with progress_bar() as progress:
        workers = Workers(jobs, progress)
        try:
            result = compute(study, workers)
        except StudyError as error:
            raise error.in_file(path) from None
    workers.dismiss()

    from mcsim.cli.terminal import print_result
    from mcsim.report.summary import has_passed, summary

    if not as_json:
        # Before the files, so that a full disk does not cost the answer too.
        print_result(result)
    picture = png(result)
    check_destinations()  # another run may have written there meanwhile
    save(result, output, overwrite=overwrite)
    write_whole(plot, picture)
    if as_json:
        print(json.dumps({**summary(result), "result": str(output), "plot": str(plot)}, indent=2))
    else:
        print(f"Wrote {output} and {plot}")
    return has_passed(result)
