"""Every key of every kind has a name, a unit if it needs one, and words for its choices."""

from typing import Literal, get_args, get_origin

from pydantic import BaseModel

from mcsim.base.origins import TAGS
from mcsim.study.kinds import STUDIES
from mcsim.study.links.study import LinksStudy
from mcsim.wording.sections import UNSHOWN
from mcsim.wording.summaries import SUMMARIES
from mcsim.wording.vocabulary import listed_choice, listed_name, scope_of, unit_after

# The numbers that have no unit: counts, ratios and labels.
PURE = {
    *("planes", "per_plane", "phasing", "co_frequency", "max_beams_per_satellite", "shells"),
    *("count", "seed", "samples", "max_samples", "steps", "peaks", "users", "bits", "layer"),
    *("networks", "other_systems", "devices", "per_person", "mask_id", "ntc_id", "orbit_set_id"),
    *("ber", "design_ber", "uplink_design_ber", "roll_off", "sigma", "efficiency", "exponent"),
    *("uplink_share", "long_term_share", "short_term_share", "full_scale", "only"),
}


def parts(annotation):
    """Each type within a type, including the classes that a validator chooses among."""
    yield annotation
    if get_origin(annotation) is not Literal:
        chosen = getattr(annotation, "json_schema_input_type", None)
        for inner in (*get_args(annotation), *([chosen] if get_args(chosen) else [])):
            yield from parts(inner)


def keys_under(holder, cls, seen):
    """Each key that a report words on its own, as its scope, name and the types within it."""
    tags = {key: field.default for key, field in cls.model_fields.items() if key in TAGS}
    scope = scope_of(holder, {key: each for key, each in tags.items() if isinstance(each, str)})
    if (scope, cls) in seen:
        return
    seen.add((scope, cls))
    for key, field in cls.model_fields.items():
        if key in UNSHOWN:
            continue
        inner = list(parts(field.rebuild_annotation()))
        is_summed_up = any((own, key) in SUMMARIES for own in scope)
        yield scope, key, [] if is_summed_up else inner
        tables = [each for each in inner if isinstance(each, type) and issubclass(each, BaseModel)]
        for table in tables:
            is_base = any(other is not table and issubclass(other, table) for other in tables)
            if not (is_summed_up or is_base or table.__name__ == "Bounds"):
                yield from keys_under(key, table, seen)


SEEN = set()
KEYS = [each for cls in (*STUDIES, LinksStudy) for each in keys_under("", cls, SEEN)]


def test_the_search_for_keys_reaches_every_sort_of_table():
    reached = {cls.__name__ for _, cls in SEEN}
    assert reached >= {"P618Fade", "S672Antenna", "HexagonalCells", "Grid", "FccRules", "Filing"}


def test_every_key_has_a_name():
    assert {(scope, key) for scope, key, _ in KEYS if not listed_name(scope, key)} == set()


def test_every_number_has_a_unit_or_is_known_to_have_none():
    numbers = {key for _, key, inner in KEYS if int in inner or float in inner}
    assert {key for key in numbers if not unit_after(key)} == PURE


def test_every_choice_has_words():
    choices = {
        (key, value)
        for _, key, inner in KEYS
        for each in inner
        if get_origin(each) is Literal
        for value in get_args(each)
        if isinstance(value, str)
    }
    assert {each for each in choices if not listed_choice(*each)} == set()
