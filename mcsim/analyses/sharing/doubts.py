"""Warnings for a sharing study whose margins depend on something that its keys leave open."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from mcsim.analyses.sharing.criteria.criterion import Criterion, limits_of
from mcsim.analyses.sharing.criteria.mask import Mask
from mcsim.analyses.sharing.criteria.s1323_noise import S1323Noise
from mcsim.analyses.sharing.interferers.interferer import shift_db
from mcsim.analyses.sharing.interferers.table import TableInterferer, covered_range, worst_law
from mcsim.analyses.sharing.setting import Setting
from mcsim.base.decibels import to_db
from mcsim.base.errors import dotted
from mcsim.margins.findings import Findings
from mcsim.margins.limits import FixedLimit, Limit
from mcsim.radio.gain_table import GainTable

# An assumption gets a warning if the opposite one lowers a margin by more than this.
_NOTABLE_DB = 0.1
# A measured pattern may peak this far above its on-axis gain without a warning.
_NEGLIGIBLE_RIPPLE_DB = 0.05


def doubts(findings: Findings, setting: Setting, criteria: Mapping[str, Criterion]) -> list[str]:
    """Return the warnings about assumptions behind a judged study's margins.

    They cover time in which the victim has no satellite, antennas that peak off their axis,
    percentages of time beyond an interferer's table, and the gaps between a mask's rows.
    """
    return [
        *findings.unserved_warnings(),
        *_peaks_off_axis(findings),
        *_beyond_tables(findings, setting, criteria),
        *_between_rows(findings, setting, criteria),
    ]


def _peaks_off_axis(findings: Findings) -> Iterator[str]:
    """Yield a warning for each interfering antenna whose peak gain is not on its axis."""
    emitters = {name: one for each in findings.case.scenes for name, one in each.emitters.items()}
    for name, emitter in emitters.items():
        if emitter.antenna is not None:
            yield from peak_off_axis(name, emitter.antenna, is_eirp=emitter.is_eirp)


def peak_off_axis(name: str, gain: GainTable, *, is_eirp: bool) -> Iterator[str]:
    """Yield a warning if the peak of the interferer's antenna is not on its axis."""
    if (above_db := to_db(gain.peak) - to_db(gain.on_axis)) > _NEGLIGIBLE_RIPPLE_DB:
        meaning = (
            "eirp_dbw_mhz is the e.i.r.p. at the peak, so the axis has that much less"
            if is_eirp
            else "pfd_dbw_m2_mhz is the pfd on the axis, so the peak lays that much more"
        )
        yield (
            f"{dotted(('interferers', name))}: Its antenna's peak is {gain.peak_angle_deg:.3g} "
            f"degrees off the axis, and {above_db:.1f} dB above the gain on it; {meaning}."
        )


def _beyond_tables(
    findings: Findings, setting: Setting, criteria: Mapping[str, Criterion]
) -> Iterator[str]:
    """Yield a warning for each margin that depends on time outside an interferer's table.

    The analytic margins are worked out again with the pessimistic reading of `worst_law`, first
    beyond the tables' common ends and then beyond their rare ends. A margin that falls by over
    0.1 dB gets a warning.
    """
    case = findings.case
    tables = {n: one for n, one in setting.interferers.items() if isinstance(one, TableInterferer)}
    margins_db = case.least(findings.analytic.margins_db) | _fixed_db(case.criteria)
    for is_rare_end in (False, True):
        laws = {
            name: law.shifted(shift_db(table, setting.victim))
            for name, table in tables.items()
            if (law := worst_law(table, is_rare_end=is_rare_end))
        }
        if not laws:
            continue
        # The limit for a weighted sum of noise shares contains its margin, so it must be built
        # again from the changed distributions.
        again = case.criteria | {
            name: limits_of(each, replace(setting, stand_ins=laws))
            for name, each in criteria.items()
            if isinstance(each, S1323Noise)
        }
        worst_db = findings.least_db(replace(case, laws=case.laws | laws)) | _fixed_db(again)
        for name, limits in case.criteria.items():
            if worst_db[name] < margins_db[name] - _NOTABLE_DB:
                counted = {one for limit in limits for one, _ in case.part_of(limit)}
                ranges = " and ".join(
                    f"{dotted(('interferers', one))} covers {covered_range(tables[one])}"
                    for one in laws
                    if one in counted
                )
                yield (
                    f"{name} leans on percentages outside a table's range: {ranges}. "
                    + _assumed(worst_db[name], is_rare_end=is_rare_end)
                )


def _fixed_db(criteria: Mapping[str, list[Limit]]) -> dict[str, float]:
    """Return the margins in dB, by name, of the criteria whose limit is a `FixedLimit`."""
    firsts = {name: limits[0] for name, limits in criteria.items()}
    return {name: each.margin_db for name, each in firsts.items() if isinstance(each, FixedLimit)}


def _assumed(worst_db: float, *, is_rare_end: bool) -> str:
    """Return the end of a warning, which says what was assumed beyond that end of a table."""
    if is_rare_end:
        return "No rarer level is taken to pass the last row's; add rarer rows."
    return (
        "Interference is taken to be absent for the rest of the time; at the first row's level "
        f"it would leave a margin of {worst_db:+.2f} dB. Add commoner rows."
    )


def _between_rows(
    findings: Findings, setting: Setting, criteria: Mapping[str, Criterion]
) -> Iterator[str]:
    """Yield a warning for each mask that fares worse on the lines between its rows than at them.

    Only masks that leave `between_rows` unset are tried. The lines must lower the margin by over
    0.1 dB, or turn a pass into a fail.
    """
    case = findings.case
    margins_db = case.least(findings.analytic.margins_db)
    for name, mask in criteria.items():
        if isinstance(mask, Mask) and mask.between_rows is None:
            joined = limits_of(mask.model_copy(update={"between_rows": True}), setting)
            along_db = findings.least_db(replace(case, criteria={name: joined}))[name]
            if along_db < margins_db[name] - _NOTABLE_DB or along_db < 0 <= margins_db[name]:
                yield (
                    f"{name} is checked at its rows only; the straight lines between them would "
                    f"give {along_db:+.2f} dB. Set between_rows to true if they are limits too, or "
                    "to false if not."
                )
