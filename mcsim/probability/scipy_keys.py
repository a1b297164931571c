"""A scipy distribution as a key of a study."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, PlainSerializer, model_validator

from mcsim.base.errors import StudyError, under
from mcsim.base.identity import identity_or_unique
from mcsim.base.keys import Keys, Number
from mcsim.base.messages import nearest, shown
from mcsim.probability.law import Law
from mcsim.probability.scipy_law import law_of, parameter_names, parameters

# JSON has no number for an open end, such as that of a truncated normal distribution.
_Parameter = Number | Literal["inf", "-inf"]


def _frozen(value: Any) -> Any:
    """Turn a study file's table into a frozen scipy distribution; leave any other value alone."""
    return _from_keys(dict(value)) if isinstance(value, Mapping) else value


def _from_keys(keys: dict[str, Any]) -> Any:
    """Return the frozen distribution of a scipy.stats `name` and parameters, or raise an error."""
    from pydantic import TypeAdapter, ValidationError
    from scipy import stats

    name = keys.pop("name", "")
    if "python_digest" in keys:
        raise StudyError("was built in Python, and a result cannot hold it; run that script again")
    families = [known for known in stats.__all__ if _is_catalogued(getattr(stats, known))]
    if name not in families:
        advice = nearest(str(name), families)
        advice = advice if advice.startswith("did") else 'give one such as "lognorm"'
        raise StudyError(f"{shown(name)} is not a scipy.stats distribution; {advice}", ("name",))
    family = getattr(stats, name)
    try:
        given = TypeAdapter(dict[str, _Parameter]).validate_python(keys)
        return family(**{key: float(value) for key, value in given.items()})
    except (TypeError, ValidationError):
        raise StudyError(f"{name} takes the numbers {', '.join(parameter_names(family))}") from None


def _is_catalogued(family: Any) -> bool:
    """Return whether scipy.stats can build this family again from its name alone."""
    from scipy import stats

    is_family = isinstance(family, stats.rv_continuous | stats.rv_discrete)
    is_named = is_family and type(getattr(stats, str(family.name), None)) is type(family)
    # levy_stable has a setting beside its parameters.
    return is_named and getattr(family, "parameterization", "S1") == "S1"


def _as_keys(distribution: Any) -> dict[str, Any]:
    """Return the name and parameters that build a distribution again, to store with a study.

    A distribution that cannot be built that way gets a digest, which tells it from any other.
    """
    family = getattr(distribution, "dist", None)
    if family is not None and _is_catalogued(family):
        given = parameters(distribution)
        if all(np.ndim(value) == 0 for value in given.values()):
            numbers = {key: float(given[key]) for key in sorted(given)}
            plain = {key: x if math.isfinite(x) else str(x) for key, x in numbers.items()}
            return {"name": family.name, **plain}
    name = type(family or distribution).__name__
    return {"name": name, "python_digest": identity_or_unique(distribution)}


ScipyDistribution = Annotated[Any, BeforeValidator(_frozen), PlainSerializer(_as_keys)]


class ScipyKeys(Keys):
    """A base for the models that take a scipy `distribution`, a key that each subclass declares.

    The distribution is checked and tabulated once, when the model is built.
    """

    if TYPE_CHECKING:  # declared here, it would come before the subclass's tag in a stored study
        distribution: Any

    @model_validator(mode="after")
    def _check_distribution(self) -> Self:
        self._levels.breaks()
        return self

    @cached_property
    def _levels(self) -> Law:
        with under("distribution"):
            return law_of(self.distribution)


def tabulated(keys: ScipyKeys) -> Law:
    """Return the law of a model's `distribution`, which was tabulated when it was checked."""
    return keys._levels  # noqa: SLF001
