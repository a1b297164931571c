"""Find the columns of a table of levels against an angle, of which there may be several of each."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from mcsim.base.errors import StudyError
from mcsim.files import headings
from mcsim.files.headings import Headings, plain_words

# Words that an angle's heading may have beside those that say which angle it is.
_ANGLE_FILLER = "angles?|ang|deg|degs|degrees?|rad|radians?|in|of|the|from|to"
_DECIBELS = re.compile(r"\bdb(?:[icdmw]|ic|il)?\b")
_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)? ?(°|deg)?", re.IGNORECASE)
_REPEATED = re.compile(r"(?<=[^\d\s])\.\d+$")
_CUT_WORDS = (
    r"[eh]?planes?|cuts?|phi|[kmg]hz|freq|frequency|f|pol|polari[sz]ation|co ?pol\w*|co|[rl]hcp?|"
    r"az|azimuth|el|elevation|horizontal|vertical|e|h|v|beam|side|left|right|band|tx|rx|"
    r"lat|latitude|longitude"
)
_CUT = re.compile(rf"(?<![a-z])({_CUT_WORDS})(?![a-z])")
_LABEL = re.compile(rf"(({_CUT_WORDS}|hz|deg|degrees|angle|no|number|id|name|in|of)( |$))+")
# Columns that stand beside a level, and are not one.
_NO_LEVEL = re.compile(
    r"\b(phase|axial|ar|xpd|xpi|isolation|error|uncertainty|tolerance|std|sigma|margin|delta|"
    r"difference|vswr|cross|crosspol\w*|x ?pol\w*|cx|xp|efficiency|peak gain)\b"
)
_LIMIT = re.compile(r"\b(mask|limit|spec|specification|envelope|reference|itu|fcc|etsi)\b")
_SYMBOLS = str.maketrans(
    {
        "\N{GREEK SMALL LETTER THETA}": " theta ",
        "\N{GREEK SMALL LETTER PHI}": " phi ",
        "\N{GREEK SMALL LETTER ALPHA}": " alpha ",
    }
)


class Vocabulary(NamedTuple):
    """The headings of one kind of table.

    `keys` names the angle and then the level. `angles` has a regular expression for the words of
    each kind of angle, in order of preference, and `level` one that is searched for in a heading.
    """

    keys: Headings
    angles: dict[str, str]
    level: str


class Columns(NamedTuple):
    """The indices of a table's columns.

    `angles` gives the kind of each angle, `levels` the angle's column for each level's, and
    `labels` the columns whose cells tell cuts apart.
    """

    angles: dict[int, str]
    levels: dict[int, int]
    labels: list[int]


def words_of(heading: str) -> str:
    """Return a heading's plain words, without the number that pandas puts after a repeated one."""
    return plain_words(_REPEATED.sub("", heading).lower().translate(_SYMBOLS))


def has_decibels(heading: str) -> bool:
    return bool(_DECIBELS.search(words_of(heading)))


def is_plain_name(heading: str, key: str, vocabulary: Vocabulary) -> bool:
    """Whether a heading is a key or one of its usual names, however it is spaced."""
    try:
        return bool(headings.find_columns([heading], {key: vocabulary.keys[key]}))
    except StudyError:  # it has another unit
        return False


def find_columns(cells: Sequence[str], vocabulary: Vocabulary) -> Columns | None:
    """Return the columns if `cells` is a header with an angle and a level, and otherwise None."""
    words = [words_of(cell) for cell in cells]
    angles = {at: kind for at, own in enumerate(words) if (kind := _angle_kind(own, vocabulary))}
    for at, cell in enumerate(cells):
        if at not in angles and is_plain_name(cell, "angle_deg", vocabulary):
            angles[at] = "angle"
    if not angles:
        return None
    main = min(angles, key=lambda at: list(vocabulary.angles).index(angles[at]))
    levels = _levels(cells, words, angles, main, vocabulary)
    if not levels:
        return None
    angles = {at: kind for at, kind in angles.items() if at not in levels}
    # In "angle, gain, angle, gain", each gain has the angle on its left.
    left = {at: max((each for each in angles if each < at), default=main) for at in levels}
    if len(set(left.values())) == len(angles) > 1:
        return Columns(angles, left, [])
    if sum(kind == angles[main] for kind in angles.values()) > 1:
        return None
    taken = {main, *levels}
    labels = [
        at for at, own in enumerate(words) if at not in taken and (at in angles or _is_label(own))
    ]
    return Columns(angles, dict.fromkeys(levels, main), labels)


def _is_label(words: str) -> bool:
    return bool(_LABEL.fullmatch(words) and _CUT.search(words))


def _angle_kind(words: str, vocabulary: Vocabulary) -> str:
    own = " ".join(each for each in words.split() if not re.fullmatch(_ANGLE_FILLER, each))
    if not own:
        return "angle" if re.search(r"\b(ang|deg)", words) else ""
    return next((kind for kind, known in vocabulary.angles.items() if re.fullmatch(known, own)), "")


def _levels(
    cells: Sequence[str], words: list[str], angles: dict[int, str], main: int, known: Vocabulary
) -> list[int]:
    """Return the columns of levels: those that are named most plainly, and any like them."""
    free = {
        at: own
        for at, own in enumerate(words)
        # A longer cell is a title, or a whole line that was cut at the wrong delimiter.
        if at not in angles and own.count(" ") < 12 and not _NO_LEVEL.search(own)
    }
    _, key = known.keys
    plain = [at for at in free if is_plain_name(_REPEATED.sub("", cells[at]), key, known)]
    named = [at for at, own in free.items() if re.search(known.level, own)]
    cuts = [at for at, own in free.items() if _CUT.search(own)]
    in_db = [at for at in free if has_decibels(cells[at]) and (at in cuts or " " not in words[at])]
    found = plain or sorted({*named, *in_db})
    if not found:
        numbers = [at for at in free if _NUMBER.fullmatch(cells[at])]
        planes = [at for at in angles if at != main and not re.search("deg|ang", words[at])]
        found = sorted({*cuts, *planes, *(numbers if len(numbers) > 1 else ())})
        # "Frequency" heads a label, and "12 GHz" a level.
        found = [at for at in found if not re.fullmatch(r"freq.*hz|freq\w*|plane|cut", words[at])]
        found = found if len(found) > 1 or re.search("co|plane", "".join(words)) else []
    return [at for at in found if not _LIMIT.search(words[at])] or found
