"""The keys of a sharing study."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from mcsim.analyses.faded import check_fade, fade_warnings, fading
from mcsim.analyses.margins.case import Case
from mcsim.analyses.margins.limits import OutageLimit, Part
from mcsim.analyses.sharing.catalogue import AnyCriterion, AnyInterferer
from mcsim.analyses.study import Study
from mcsim.base.errors import StudyError, dotted, under
from mcsim.base.keys import Text
from mcsim.engine.workers import Workers
from mcsim.radio.fades.catalogue import AnyFade

if TYPE_CHECKING:
    import xarray as xr


class SharingStudy(Study):
    """A victim link, its fade, and named interferers and criteria."""

    kind: Literal["sharing"] = "sharing"
    fade: AnyFade | None = None
    interferers: Annotated[dict[Text, AnyInterferer], Field(min_length=1)]
    criteria: Annotated[dict[Text, AnyCriterion], Field(min_length=1)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_fade(self.fade, self.victim)
        for name, interferer in self.interferers.items():
            with under("interferers", name):
                interferer._check(self.victim)
        for name, criterion in self.criteria.items():
            with under("criteria", name):
                limits = criterion._check(self.victim, self._whole())
            if self.fade is None and any(isinstance(limit, OutageLimit) for limit in limits):
                raise StudyError(
                    f"is missing, and {dotted(('criteria', name))} depends on it; add it, "
                    'with model = "none" if the link does not fade',
                    ("fade",),
                )
        return self

    def _whole(self) -> Part:
        return tuple((name, each._copies()) for name, each in self.interferers.items())

    def _case(self) -> Case:
        sources, criteria = {}, {}
        for name, interferer in self.interferers.items():
            with under("interferers", name):
                sources[name] = interferer._source(self.victim)
        for name, criterion in self.criteria.items():
            with under("criteria", name):
                criteria[name] = criterion._limits(self.victim, self._whole())
        return Case(sources, self._whole(), fading(self.fade, self.victim), criteria)

    def _compute(self, workers: Workers) -> tuple["xr.Dataset", list[str]]:
        # Imported late, so that a faulty study is refused at once.
        from mcsim.analyses.margins.judge import judge

        case = self._case()
        warnings = fade_warnings(case.fade, case.criteria)
        for name, criterion in self.criteria.items():
            warnings += [f"{name} {warning}" for warning in criterion._warnings()]
        return judge(case, self.run, workers)[0], warnings
