"""`mcsim check`: whether a study is valid, and what was understood of each of its files."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from mcsim.analyses.allowance.study import AllowanceStudy
from mcsim.analyses.noise_rise.satellite import satellite_warnings
from mcsim.analyses.noise_rise.study import NoiseRiseStudy
from mcsim.analyses.radiometer.telemetry_file import read_frames
from mcsim.analyses.radiometer.telemetry_study import TelemetryStudy, full_scale_of
from mcsim.analyses.sharing.doubts import peak_off_axis
from mcsim.analyses.sharing.interferers.network import centre_ghz
from mcsim.analyses.sharing.study import SharingStudy, interferer_warnings, networks_of
from mcsim.analyses.study import Study
from mcsim.base.errors import in_file, under
from mcsim.files.file_keys import file_warnings_of
from mcsim.files.notes import listening
from mcsim.link.victim import victim_warnings
from mcsim.radio.antennas.table import TableAntenna, by_shape
from mcsim.radio.gain_table import GainTable
from mcsim.study.links.doubts import summed_up, table_warnings
from mcsim.study.links.study import LinksStudy, links_of
from mcsim.study.load import load_study
from mcsim.study.overrides import parse_settings
from mcsim.study.running import budget_s
from mcsim.study.sites.placing import fixed_warnings
from mcsim.study.sites.study import MapStudy, WorstCaseStudy, at_one_site
from mcsim.study.sweep.sweep import points_of


def check_study(path: Path, settings: list[str]) -> None:
    """Load a study and read every file that it names, and print what was found."""
    with listening() as heard:
        points = points_of(study := load_study(path, parse_settings(settings)))
        with in_file(path):
            budget_s(study)
        # Telemetry is too large to keep in a study, so loading one does not read it.
        records = {
            (p.telemetry, p.design, full_scale_of(p))
            for p in points
            if isinstance(p, TelemetryStudy)
        }
        with in_file(path), under("telemetry", "file"):
            for record in records:
                read_frames(*record)
    first = points[0]
    links = f", with {len(links_of(first)):,} link(s)" if isinstance(first, LinksStudy) else ""
    print(f"{path} is a valid {first.kind} study of {len(points):,} point(s){links}.")
    # A sweep may read one file many times.
    for file, remarks in dict.fromkeys((notes.path, (*notes.understood,)) for notes in heard):
        print(f"\n{file}", *remarks, sep="\n  ")
    warnings = [each for notes in heard for each in notes.warnings]
    warnings += [*file_warnings_of(points[0]), *_antenna_warnings(points)]
    if warnings:
        print("", *(f"Warning: {each}" for each in dict.fromkeys(warnings)), sep="\n")


def _antenna_warnings(points: Sequence[Study]) -> Iterator[str]:
    """Yield what a run would say of the antennas, and of what is checked along with them."""
    seen = set()
    for study in points:
        if isinstance(study, MapStudy | WorstCaseStudy):
            yield from fixed_warnings(study)
            study = at_one_site(study)
        if isinstance(study, LinksStudy):
            links = links_of(study)
            yield from table_warnings(study)
            own = [list(_antenna_warnings([link.study])) for link in links]
            yield from summed_up([link.name for link in links], own)
        if isinstance(study, NoiseRiseStudy):
            yield from satellite_warnings(study.satellite)
        if isinstance(study, SharingStudy | AllowanceStudy):
            yield from victim_warnings(study.victim)
        if not isinstance(study, SharingStudy):
            continue
        yield from interferer_warnings(study)
        for name, network in networks_of(study).items():
            antenna, is_eirp = network.antenna, network.eirp_dbw_mhz is not None
            if isinstance(antenna, TableAntenna) and (name, antenna, is_eirp) not in seen:
                seen.add((name, antenna, is_eirp))
                gain = GainTable(by_shape(antenna), centre_ghz(network, study.victim))
                yield from peak_off_axis(name, gain, is_eirp=is_eirp)
