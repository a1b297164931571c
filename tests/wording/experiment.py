"""Change each value that a report leaves out, and see whether the result changes."""

import json

import xarray as xr

import mcsim
from mcsim.analyses.study import origins_of, resolved_json
from mcsim.base.errors import dotted
from mcsim.study.kinds import build
from mcsim.study.overrides import changed_at
from mcsim.wording.reading import Reading
from tests.support import run_quietly

_OTHER_WORDS = {"steered": "nadir", "nadir": "steered", "circular": "vertical"}
# Values to try for a key that the study does not have.
_ABSENT = {
    "max_beams_per_satellite": 1,
    "stations": [{"latitude_deg": 41, "longitude_deg": -3}],
    "modes": {"cn_db": [0, 9], "efficiency": [1, 2]},
}
# A report says that an unused fade still shapes these.
_FADE_CURVES = ("degradation_db",)


def _leaves(path, value):
    if isinstance(value, dict):
        for key, each in value.items():
            yield from _leaves((*path, key), each)
    else:
        yield path, value


def _others(value):
    """Other values of the same sort, of which a study may accept any one."""
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int | float):
        return [each for each in (value + 7, value * 0.9, value + 1) if each != value]
    if isinstance(value, list) and value and isinstance(value[0], int | float):
        return [[each * 0.9 for each in value]]
    return [_OTHER_WORDS[value]] if isinstance(value, str) and value in _OTHER_WORDS else []


def changes_at(keys, path):
    """Yield the path of each value at or under `path`, with other values to try for it."""
    holder = keys
    for step in path[:-1]:
        if (holder := holder.get(step)) is None:
            return
    if path[-1] in holder:
        yield from ((own, _others(value)) for own, value in _leaves(path, holder[path[-1]]))
    elif path[-1] in _ABSENT:
        yield path, [_ABSENT[path[-1]]]


def outcomes(study, paths=None):
    """Return "same", "differs" or "refused" for a change to each unused value, by its key."""
    keys = json.loads(resolved_json(study))
    paths = paths or Reading(keys, origins_of(study)).unused
    found, first = {}, None
    for path in paths:
        for own, others in changes_at(keys, path):
            for other in others:
                try:
                    again = run_quietly(build(changed_at(keys, own, other)))
                except mcsim.StudyError:
                    found[dotted(own)] = "refused"
                    continue
                first = run_quietly(study) if first is None else first
                is_fade = path in (("fade",), ("uplink_fade",))
                is_same = _findings(again, is_fade).equals(_findings(first, is_fade))
                found[dotted(own)] = "same" if is_same else "differs"
                break
    return found


def _findings(result: xr.Dataset, is_fade: bool):
    """A result without its warnings, which may quote any value."""
    return result.drop_vars("warnings").drop_dims(_FADE_CURVES * is_fade, errors="ignore")
