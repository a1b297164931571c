"""Split a unit such as "1e3 persons" into its factor and the rest."""

import re
import unicodedata

from mcsim.base.errors import StudyError
from mcsim.base.messages import shown

_WORDS = {"ten": 1e1, "hundred": 1e2, "thousand": 1e3, "million": 1e6, "billion": 1e9}
_FACTOR = re.compile(
    r"(?<![\w.^*+-])(?:[x*] ?)?(?:"
    r"10 ?(?:\^|\*\*) ?[({]?(?P<power>[+-]?\d{1,3})[)}]?"
    r"|(?P<thousands>'?000'?s?\b|k\b|kilo(?!m))"
    r"|(?P<number>(?:[1-9]\d{0,2}(?:[, ]000)+|\d*\.?\d+\.?)(?:e[+-]?\d{1,3})?)(?:'?s\b)?"
    rf"|(?P<word>{'|'.join(_WORDS)})s?\b"
    r")"
)


def plain_unit(unit: object) -> str:
    """Return a unit in lower case and on one line, with superscripts written after a `^`."""
    text = unit.decode(errors="replace") if isinstance(unit, bytes) else str(unit)
    text = re.sub("[⁻⁰¹²³⁴-⁹]+", r"^\g<0>", text[:300]).replace("\N{MULTIPLICATION SIGN}", " x")
    text = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-")
    return " ".join(text.lower().replace("_", " ").split())


def split_factor(unit: str) -> tuple[float, str]:
    """Return the product of the factors in a unit that `plain_unit` gave, and the other words."""
    factor, rest = 1.0, unit
    for found in _FACTOR.finditer(unit):
        if found["number"]:
            if not _is_factor(found):
                continue
            factor *= float(re.sub("[, ]", "", found["number"]))
        elif found["power"]:
            factor *= float(f"1e{found['power']}")
        else:
            factor *= _WORDS[found["word"] or "thousand"]
        rest = rest[: found.start()] + " " * len(found[0]) + rest[found.end() :]
    if not 1e-30 < factor < 1e30:
        raise StudyError(f"has units of {shown(unit)}, whose factor cannot be meant; mend them")
    return factor, " ".join(rest.split())


def _is_factor(found: re.Match[str]) -> bool:
    """Whether a number multiplies its unit, unlike those of "people (2020)" and "aged 15-64"."""
    number, after = found["number"], found.string[found.end() :]
    if found[0].startswith(("x", "*")) or re.fullmatch(r"1([, ]?000)+0*|.*e.*", number):
        return True
    return not (found.start() or re.fullmatch(r"(19|20)\d\d", number) or re.match("[-+]", after))
