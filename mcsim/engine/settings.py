"""A study's `[run]` table, which sets the seed and the number of samples."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Count, Keys, Number, Switch

_Samples = Annotated[Count, Field(ge=1, le=10**13)]
_DEFAULT_MAX_SAMPLES = 10**8


class RunSettings(Keys):
    """How a study is simulated: its `[run]` table.

    By default, sampling goes on until every margin is known to `precision_db`. Give `samples` to
    take a fixed number instead. `max_seconds` stops either kind of run early.
    """

    seed: Annotated[Count, Field(ge=0, lt=2**63)] = described(
        "The seed of the random numbers. One seed gives one result, for any number of jobs.",
        default=0,
    )
    precision_db: Annotated[Number, Field(ge=0.01, le=10)] = described(
        "The half-width to reach on the 95 % interval of every margin.", default=0.1
    )
    max_samples: _Samples | None = described(
        "The number of samples at which to stop short of that precision, which is 10^8 by default.",
        default=None,
    )
    samples: _Samples | None = described(
        "A fixed number of samples instead. With `[time]`, the steps set the number.", default=None
    )
    max_seconds: Annotated[Number, Field(gt=0, le=10**8)] | None = described(
        "The time budget in seconds, after which the run gives the intervals that it has.",
        default=None,
    )
    importance_sampling: Switch = described(
        "Whether rare events are drawn more often and weighted back. If not, everything is drawn "
        "as often as it happens.",
        default=True,
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.samples is not None and self.max_samples is not None:
            raise StudyError("gives both samples (a fixed count) and max_samples; keep one")
        return self


def sample_limit(settings: RunSettings) -> int:
    """Return the most samples that a run may take."""
    return settings.samples or settings.max_samples or _DEFAULT_MAX_SAMPLES


def allow_only(settings: RunSettings, *used: str) -> None:
    """Raise `StudyError` if a key outside `used` is off its default, since it would be ignored."""
    for key, field in type(settings).model_fields.items():
        if key not in used and getattr(settings, key) != field.default:
            raise StudyError("has no effect on this kind of study; remove it", ("run", key))


def shortfall_note(settings: RunSettings) -> str:
    """Return the note for a margin whose interval was still too wide when sampling stopped."""
    key = "samples" if settings.samples else "max_samples"
    return (
        f"Sampling stopped at {key} = {sample_limit(settings):,}, short of "
        f"+/-{settings.precision_db:g} dB; raise run.{key} to narrow the interval."
    )
