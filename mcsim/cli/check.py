"""`mcsim check`: whether a study is valid, and what was understood of each of its files."""

from pathlib import Path

from mcsim.analyses.radiometer.telemetry_file import read_frames
from mcsim.analyses.radiometer.telemetry_study import TelemetryStudy, full_scale_of
from mcsim.base.errors import in_file, under
from mcsim.files.file_keys import file_warnings_of
from mcsim.files.notes import listening
from mcsim.study.load import load_study
from mcsim.study.overrides import parse_settings
from mcsim.study.sweep.sweep import points_of


def check_study(path: Path, settings: list[str]) -> None:
    """Load a study and read every file that it names, and print what was found."""
    with listening() as heard:
        points = points_of(load_study(path, parse_settings(settings)))
        # Telemetry is too large to keep in a study, so loading one does not read it.
        records = {
            (p.telemetry, p.design, full_scale_of(p))
            for p in points
            if isinstance(p, TelemetryStudy)
        }
        with in_file(path), under("telemetry", "file"):
            for record in records:
                read_frames(*record)
    print(f"{path} is a valid {points[0].kind} study of {len(points):,} point(s).")
    # A sweep may read one file many times.
    for file, remarks in dict.fromkeys((notes.path, (*notes.understood,)) for notes in heard):
        print(f"\n{file}", *remarks, sep="\n  ")
    warnings = [each for notes in heard for each in notes.warnings]
    if warnings := list(dict.fromkeys([*warnings, *file_warnings_of(points[0])])):
        print("", *(f"Warning: {each}" for each in warnings), sep="\n")
