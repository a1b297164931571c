"""What there is to warn of in a table of links, each thing said once."""

from collections.abc import Iterator

from mcsim.base.errors import dotted
from mcsim.base.messages import alike, shown
from mcsim.base.phrases import counted, listed
from mcsim.files.file_keys import file_warnings_of
from mcsim.link.victim import link_cn_db
from mcsim.study.links.building import Link
from mcsim.study.links.columns import CODING, FILED_CN, THRESHOLDS
from mcsim.study.links.rows import holds
from mcsim.study.links.study import LinksStudy, is_overridden, links_of
from mcsim.study.overrides import key_path, overlap

# Tables give their levels to about 0.01 dB.
_CLOSE_DB = 0.05
# What a study must have for each of these columns to be of use.
_NEEDS = {
    "rain_rate_mm_h": "P.618 fade",
    CODING: "criterion on throughput",
    **dict.fromkeys(THRESHOLDS, "criterion on outage left to take it"),
}
# Keys that describe one site or one dish, and so are likely left over from a study of one link.
_OF_ONE = {
    "sites": ("fade.rain_rate_mm_h", "fade.height_km", "fade.elevation_deg"),
    "dishes": (
        "victim.antenna.gain_dbi",
        "victim.budget.receive_gain_dbi",
        "victim.budget.g_over_t_db_k",
        "fade.dish_m",
    ),
}


def table_warnings(study: LinksStudy) -> list[str]:
    """Return what there is to warn of in the table, which is known before anything runs."""
    links = links_of(study)
    shared: dict[str, object] = {"interferers": {}}
    own = (file_warnings_of(link.study.model_copy(update=shared)) for link in links)
    on_files = dict.fromkeys(each for warnings in own for each in warnings)
    total = len(study.links.rows)
    chosen = [f"links.only leaves out {total - len(links):,} of the table's {total:,} links."]
    on_keys = [*_unused(study), *_left_over(study), *_differences(links)]
    return [*chosen * (len(links) < total), *on_files, *on_keys]


def summed_up(names: list[str], warnings: list[list[str]]) -> Iterator[str]:
    """Yield a line for each kind of warning that the named links have, in the first's words."""
    for text, at in alike((k, each) for k, own in enumerate(warnings) for each in own):
        if all(text in own for own in warnings):
            yield text
        else:
            is_same = all(text in warnings[k] for k in at)
            more = f" and{' similarly at' * (not is_same)} {len(at) - 1:,} more" * (len(at) > 1)
            yield f"At link {names[at[0]]}{more}: {text}"


def _unused(study: LinksStudy) -> Iterator[str]:
    """Warn of the columns that the study has no place for, and of keys that no link takes."""
    links = links_of(study)
    used = {change.column for link in links for change in link.changes}
    for key, lack in _NEEDS.items():
        # Adaptive coding changes nothing in a criterion on throughput, and yet is used by it.
        is_idle = key == CODING and all(link.row.get(key, True) for link in links)
        if key not in used and any(key in link.row for link in links) and not is_idle:
            yield f"The links' {key} is not used, as the study has no {lack}."
    paths = dict.fromkeys(change.path for change in links[0].changes)
    if idle := [path for path in paths if holds(study, path) and is_overridden(study, path)]:
        yield f"Every link replaces the study's {listed(map(dotted, idle))}, which has no effect."


def _left_over(study: LinksStudy) -> Iterator[str]:
    """Warn of a template's key that suits one site or dish, if links with several take it."""
    for things, keys in _OF_ONE.items():
        for key in (each for each in keys if holds(study, key_path(each))):
            victims = [
                link.study.victim
                for link in links_of(study)
                if not any(overlap(each.path, key_path(key)) for each in link.changes)
            ]
            distinct = {
                repr(each.station if things == "sites" else getattr(each.antenna, "diameter_m", 0))
                for each in victims
            }
            if len(distinct) > 1:
                yield (
                    f"{key} is the same for {len(victims):,} links whose {things} differ; remove "
                    "it, or give it a column."
                )


def _differences(links: list[Link]) -> Iterator[str]:
    """Warn where the C/N that is judged is not the one that the table's author worked out."""
    apart_db = {
        link.name: own_db - link.row[FILED_CN]
        for link in links
        if FILED_CN in link.row and (own_db := link_cn_db(link.study.victim)) is not None
    }
    if names := [name for name, each in apart_db.items() if abs(each) > _CLOSE_DB]:
        yield (
            f"The clear-sky C/N differs from the table's own figure by up to "
            f"{max(map(abs, apart_db.values())):.2f} dB, for {counted(len(names), 'link')}: "
            f"{listed(map(shown, names))}. The table's figure is not used."
        )
