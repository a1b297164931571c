"""What a grid's values mean, by its own words: counts or densities, and in what multiples."""

import re
from typing import Literal

from mcsim.base.errors import StudyError
from mcsim.base.messages import shown
from mcsim.files.grids.raster import Raster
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
_BY_WORD = r"(?:tens? (?:of )?(?=th|mi))?(?:hundreds|thousand|million|billion)s?\b"
_BY_FIGURES = r"(?:10{0,2}(?:,?000)+'?s?|1e\+?\d\d?|10(?:\^|\*\*)\d)"
_MULTIPLE = re.compile(
    rf"(?:\bin |[(\[,] ?)({_BY_WORD}|x? ?{_BY_FIGURES}(?=[)\];]|$| p)|'000s?)|^({_BY_WORD})"
)
# Words that change what the values mean, but are too loose to be acted on.
_LOOSE_MULTIPLE = re.compile(rf"{_BY_WORD}(?: of)? (?:{_THINGS.pattern})\b")
_OF_SOURCES = re.compile(
    r"\b(from|assum|deriv|based|times|multipl|conver)|\d \w+ ?(per\b|/)|.{120}"
)
_NO_COUNT = re.compile(r"\b(log(10|2|arithm\w*)?|ln)\b(?!-)|^(fraction|percent(age)?|share)\b")
# The words for each in the names of the files of GPW, HYDE and WorldPop.
_DENSITY_NAME = re.compile(
    r"(?<![a-z])((pop(ulation)?)?dens(ity|ities)?|popden)(?![a-z])|\b(popd|pd)\b"
)
_COUNT_NAME = re.compile(r"\b(counts?|popc|ppp)\b")

_Kind = Literal["counts", "densities"]


def unit_factor(raster: Raster, per_km2: bool | None, notes: Notes) -> float:
    """Return what to multiply a grid's values by, such as 1,000 for "1e3 persons".

    Raises `StudyError` if the units, the description or the file's name contradict `per_km2`. The
    file's name gives only a warning if `per_km2` was set, and is not None.
    """
    units, description = raster.units, raster.description
    unit, told = plain_unit(units), plain_unit(description)
    in_units, in_words = f"units of {shown(units)}", f"the description {shown(description)}"
    if re.search(r"\b(log|log10|log2|ln|lg|db)\b", unit):
        raise StudyError(f"has {in_units}; give the counts themselves, not their logarithms")
    if re.match(r"10{0,2}\.000 [a-z]", unit):
        raise StudyError(
            f"has {in_units}, whose point could mark decimals or thousands; write the factor "
            'like "1e3"'
        )
    if _NO_COUNT.search(told):
        notes.warn(f"the values are taken as plain numbers of devices, in spite of {in_words}")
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
        elif not _check_remarks(raster.remarks, per_km2, notes):
            _check_name(per_km2, notes)
    if kind and (kind == "densities") != bool(per_km2):
        raise _contradiction(evidence, kind)
    factor = _with_described_multiple(factor, unit, told, in_words, notes)
    if factor == 1:
        _warn_of_multiples((description, *raster.remarks), notes)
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


def _check_remarks(remarks: tuple[str, ...], per_km2: bool | None, notes: Notes) -> bool:
    """Check the first remark that tells of counts or densities, and return whether there is one.

    A remark may be about the grid's sources. So it gives only a warning if it reads that way, or
    if `per_km2` is stated.
    """
    for remark in remarks:
        text = plain_unit(remark)
        stated = _stated(text, "")
        if not stated and _PER_OTHER.search(text):
            notes.warn(f"the remark {shown(remark)} speaks of another area, and is passed over")
            return True
        kind = stated or _named(text)
        if stated == "densities" and per_km2 is None and not _OF_SOURCES.search(text):
            raise StudyError(
                f"has the remark {shown(remark)}, and gives no units; add per_km2 = true, or "
                "per_km2 = false if it holds counts"
            )
        if kind and (kind == "densities") != bool(per_km2):
            notes.warn(
                f"the values are taken as {'densities' if per_km2 else 'counts'}, as per_km2 says, "
                f"though the remark {shown(remark)} suggests {kind}"
            )
        if kind:
            return True
    return False


def _named(text: str) -> _Kind | None:
    """Return what a name suggests, unless it has the words for both kinds or for neither."""
    is_density, is_count = bool(_DENSITY_NAME.search(text)), bool(_COUNT_NAME.search(text))
    return None if is_density == is_count else "densities" if is_density else "counts"


def _warn_of_multiples(texts: tuple[str, ...], notes: Notes) -> None:
    for each in texts:
        if _LOOSE_MULTIPLE.search(text := plain_unit(each)) or _MULTIPLE.search(text):
            notes.warn(
                f"the values are not multiplied, in spite of {shown(each)}; if they should be, "
                'give the file units such as "1e3"'
            )
            return


def _check_name(per_km2: bool | None, notes: Notes) -> None:
    name = plain_unit(notes.path.stem)
    if re.search(r"\bpph\b", name):
        notes.warn("the name suggests people per hectare; give the number in each cell, or per km2")
    if not (named := _named(name)) or (named == "densities") == bool(per_km2):
        return
    if per_km2 is None:
        raise StudyError(
            "is named as a grid of densities, and gives no units; add per_km2 = true, or "
            "per_km2 = false if it holds counts"
        )
    taken = "densities" if per_km2 else "counts"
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
