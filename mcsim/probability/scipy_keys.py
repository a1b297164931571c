"""A scipy distribution as a key of a study."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, PlainSerializer

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError
from mcsim.base.keys import Number
from mcsim.base.messages import nearest, shown

_PROBES = np.array([1e-9, 1e-6, 1e-4, 1e-3, 0.01, 0.1, 0.5, 0.9, 0.999])


def exceeded(distribution: Any, percent: Floats) -> Floats:
    inverse = distribution.isf if hasattr(distribution, "isf") else distribution.iccdf
    return np.asarray(inverse(percent / 100), dtype=float)


def _frozen(value: Any) -> Any:
    if isinstance(value, Mapping):
        value = _from_keys(dict(value))
    try:
        is_sound = not np.isnan(exceeded(value, 100 * _PROBES)).any()
    except (AttributeError, TypeError, ValueError):
        raise StudyError(
            "must be a frozen scipy.stats distribution with one value for each parameter, "
            'or a table like { name = "norm", loc = -20, scale = 3 }'
        ) from None
    if not is_sound:
        raise StudyError("gives NaN; check that its parameters are in scipy's range")
    return value


def _from_keys(keys: dict[str, Any]) -> Any:
    from pydantic import TypeAdapter, ValidationError
    from scipy import stats

    name = keys.pop("name", "")
    families = [known for known in stats.__all__ if _is_catalogued(getattr(stats, known))]
    if name not in families:
        advice = nearest(str(name), families)
        advice = advice if advice.startswith("did") else 'give one such as "lognorm"'
        raise StudyError(f"{shown(name)} is not a scipy.stats distribution; {advice}", ("name",))
    family = getattr(stats, name)
    try:
        return family(**TypeAdapter(dict[str, Number]).validate_python(keys))
    except (TypeError, ValidationError):
        raise StudyError(f"{name} takes the numbers {', '.join(_parameters(family))}") from None


def _is_catalogued(family: Any) -> bool:
    from scipy import stats

    is_family = isinstance(family, stats.rv_continuous | stats.rv_discrete)
    return is_family and type(getattr(stats, str(family.name), None)) is type(family)


def _parameters(family: Any) -> list[str]:
    shapes = (family.shapes or "").replace(",", " ").split()
    return [*shapes, "loc", *(["scale"] if hasattr(family, "pdf") else [])]


def _as_keys(distribution: Any) -> dict[str, Any]:
    family = getattr(distribution, "dist", None)
    if family is not None and _is_catalogued(family):
        given = dict(zip(_parameters(family), distribution.args, strict=False)) | distribution.kwds
        if all(np.ndim(value) == 0 for value in given.values()):
            return {"name": family.name, **{key: float(given[key]) for key in sorted(given)}}
    # Not enough to build it again, but enough to tell one study from another.
    levels = exceeded(distribution, 100 * _PROBES)
    return {"name": type(family or distribution).__name__, "levels": [str(each) for each in levels]}


ScipyDistribution = Annotated[Any, BeforeValidator(_frozen), PlainSerializer(_as_keys)]
