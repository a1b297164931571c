"""What a grid's values mean, by its own words: counts or densities, and in what multiples."""

import re
from typing import Literal

from mcsim.base.errors import StudyError
from mcsim.base.messages import shown
from mcsim.files.notes import Notes
from mcsim.files.scaled_units import plain_unit, split_factor

_KM = r"(?:km|kilomet(?:er|re)s?)"
_OTHER = r"(?:m|met(?:er|re)s?|mi|miles?|ft|feet|foot|deg|degrees?)"
_PER = r"(?:\bper\b|/) ?\(?"
_SQUARE, _SQUARED = r"(?:sq\.?|squared?) ?", r"(?: ?(?:\^|\*\*)?[{(]?2[})]?(?!\d)| sq\b| squared?)"
_INVERSE = r"\)? ?(?:\^|\*\*)?[{(]?-2[})]?(?!\d)"
# A cell's size may stand inside, as in "per 1 km grid cell".
_PER_CELL = re.compile(
    rf"{_PER}(?:[\w.^-]+ ){{0,4}}?(?:grid[ -]?)?(?:cell|pixel|box|gridpoint)s?\b\)?"
    r"|\b(?:grid ?)?(?:cell|pixel)\^?-1"
)
_KM2 = rf"(?:{_SQUARE}{_KM}|{_KM}{_SQUARED}|qkm)"
_PER_KM2 = re.compile(rf"{_PER}(?:1 ?)?{_KM2}|(?<![a-z]){_KM}{_INVERSE}")
_PER_OTHER = re.compile(
    rf"{_PER}(?:\d+ ?)?(?:{_SQUARE}{_OTHER}\b|{_OTHER}{_SQUARED}|(?:ha|hectares?|acres?)\b)"
    rf"|\b{_OTHER}{_INVERSE}|\bha\^?-1"
    rf"|{_PER}(?!1 ?[a-z])\d[\d,.]* ?{_KM2}|\([\d.]+ ?{_KM}{_INVERSE}"
)
_ANY_AREA = re.compile(r"\b(m|mi|ha|hectares?|acres?|sq|square)(\b|2)")
_THINGS = re.compile(
    r"persons?|people|pers|pop|population|inhabitants?|inh|hab|capita|cap|residents?|humans?|heads?"
    r"|individuals?|households?|devices?|terminals?|users?|subscribers?|counts?|numbers?|#"
)
_FILLER = {
    "of",
    "in",
    "total",
    "no",
    "n",
    "a",
    "na",
    "none",
    "unitless",
    "dimensionless",
    "unknown",
}
_MULTIPLE = re.compile(
    r"(?:\bin |[(\[,] ?)((?:thousand|million)s?\b|x? ?1,?000'?s?(?=[)\]]|$| p)|'000s?)"
    r"|^((?:thousand|million)s?\b)"
)
# The words for each in the names of the files of GPW, HYDE and WorldPop.
_DENSITY_NAME = re.compile(r"(?<![a-z])(pop)?dens(ity)?(?![a-z])|\b(popd|pd)\b")
_COUNT_NAME = re.compile(r"\b(counts?|popc|ppp)\b")

_Kind = Literal["counts", "densities"]


def unit_factor(units: str, description: str, per_km2: bool | None, notes: Notes) -> float:
    """Return what to multiply a grid's values by, such as 1,000 for "1e3 persons".

    Raises `StudyError` if the units, the description or the file's name contradict `per_km2`. The
    file's name gives only a warning if `per_km2` was set, and is not None.
    """
    unit, told = plain_unit(units), plain_unit(description)
    in_units, in_words = f"units of {shown(units)}", f"the description {shown(description)}"
    if re.search(r"\b(log|log10|log2|ln|lg|db)\b", unit):
        raise StudyError(f"has {in_units}; give the counts themselves, not their logarithms")
    kind, evidence = _stated(unit, in_units), in_units
    rest = _PER_KM2.sub(" ", _PER_CELL.sub(" ", unit))
    if not kind and re.search(rf"(?<![a-z])(sq)?{_KM}", unit):  # as in "persons km2"
        kind, rest = "densities", re.sub(rf"(sq)?{_KM}\S*", " ", rest)
    elif not kind and _ANY_AREA.search(unit):
        raise _other_area(in_units)
    # A number after "per" divides, so it must not pass for a factor.
    above, *below = re.split(_PER, rest, maxsplit=1)
    factor, above = split_factor(above)
    words = re.findall(r"[^\W_]+|[#%]", above)
    if "".join(below).strip() or any(not _THINGS.fullmatch(w) for w in set(words) - _FILLER):
        notes.warn(f"the {in_units} are not known as those of people or devices")
    if not kind:
        kind, evidence = _stated(told, in_words), in_words
    elif _stated(told, "") not in (None, kind):
        notes.warn(f"the {in_units} are followed, though {in_words} differs")
    if not kind:
        says_density, says_count = _DENSITY_NAME.search(told), _COUNT_NAME.search(told)
        has_things = any(map(_THINGS.fullmatch, words))
        if says_density and (says_count or has_things):
            notes.warn(
                f"{in_words} speaks of a density, but with no area; the values are taken as "
                f"{'densities per km2' if per_km2 else 'counts'}, as per_km2 says"
            )
        elif says_density:
            kind = "densities"
        elif says_count or has_things:
            kind, evidence = "counts", in_units if has_things else in_words
        else:
            _check_name(per_km2, notes)
    if kind and (kind == "densities") != bool(per_km2):
        raise _contradiction(evidence, kind)
    factor = _with_described_multiple(factor, unit, told, in_words, notes)
    notes.say(
        f"the values are {'densities per km2' if per_km2 else 'counts for each cell'}"
        + f", in {in_units}" * bool(unit)
        + f", and are multiplied by {factor:,.10g}" * (factor != 1)
    )
    return factor


def _stated(text: str, evidence: str) -> _Kind | None:
    """Return what a text says outright. Another area is refused, if there is `evidence` to name."""
    is_density, cell = _PER_KM2.search(text), _PER_CELL.search(text)
    # In "per km2 of the cell", the cell only says whose area is meant.
    if cell and not (is_density and is_density.start() <= cell.start()):
        return "counts"
    if evidence and _PER_OTHER.search(text):
        raise _other_area(evidence)
    return "densities" if is_density else None


def _check_name(per_km2: bool | None, notes: Notes) -> None:
    name = plain_unit(notes.path.stem)
    is_density, is_count = bool(_DENSITY_NAME.search(name)), bool(_COUNT_NAME.search(name))
    if is_density == is_count or is_density == bool(per_km2):
        return
    if per_km2 is None:
        raise StudyError(
            "is named as a grid of densities, and gives no units; add per_km2 = true, or "
            "per_km2 = false if it holds counts"
        )
    named, taken = ("densities", "counts") if is_density else ("counts", "densities")
    notes.warn(
        f"the values are taken as {taken}, as per_km2 says, though the name suggests {named}"
    )


def _with_described_multiple(
    factor: float, unit: str, told: str, in_words: str, notes: Notes
) -> float:
    """Return the factor of the units, or else one that the description gives, as "(thousands)"."""
    found = _MULTIPLE.search(told)
    if not found or (multiple := split_factor(found[1] or found[2])[0]) == factor:
        return factor
    if unit:
        raise StudyError(
            f"has {in_words}, but units of {shown(unit)}; make the two agree on the multiple"
        )
    notes.warn(f"the values are multiplied by {multiple:,.0f}, because of {in_words}")
    return multiple


def _contradiction(evidence: str, kind: _Kind) -> StudyError:
    if kind == "densities":
        return StudyError(f"has {evidence}, so it holds densities; add per_km2 = true")
    return StudyError(
        f"has {evidence}, so it holds counts for each cell; remove per_km2 = true, or give the "
        'file units of "km-2"'
    )


def _other_area(evidence: str) -> StudyError:
    return StudyError(f"has {evidence}; give the number in each cell, or per km2")
