"""What every criterion offers."""

from functools import singledispatch
from typing import Annotated

from pydantic import Field

from mcsim.analyses.sharing.interferers.interferer import way_of
from mcsim.analyses.sharing.setting import Setting
from mcsim.base.accepted import Names
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Keys, Switch, Text
from mcsim.base.messages import nearest, shown
from mcsim.link.victim import Way
from mcsim.margins.limits import Limit, Part


class Criterion(Keys):
    """A rule that interference must meet. Each type registers its limits with `limits_of`."""


@singledispatch
def limits_of(criterion: Criterion, setting: Setting) -> list[Limit]:
    """The limits that must all hold. The criterion's margin is the least of theirs."""
    raise NotImplementedError(type(criterion).__name__)


@singledispatch
def check_criterion(criterion: Criterion, setting: Setting) -> list[Limit]:
    """Raise `StudyError` at any fault that is quick to find, and return the limits that are."""
    return limits_of(criterion, setting)


@singledispatch
def members_of(criterion: Criterion) -> dict[str, "Criterion"]:
    """The criteria that it stands for in a result, by what they add to its name."""
    return {"": criterion}


@singledispatch
def criterion_warnings(criterion: Criterion, setting: Setting) -> list[str]:
    """Sentences that follow the criterion's name."""
    return []


class Scoped(Criterion):
    """A criterion on I/N, which may look at some interferers only, or at each on its own."""

    interferers: Names[Annotated[tuple[Text, ...], Field(min_length=1)] | None] = described(
        "The names of the interferers that count. By default all do.", default=None
    )
    single_entry: Switch | None = described(
        "Whether each network is held to the limit on its own, instead of their sum. The default "
        "depends on the criterion.",
        default=None,
    )


def counted_parts(
    criterion: Scoped, whole: Part, *, is_single_by_default: bool = False
) -> list[Part]:
    names = [name for name, _ in whole]
    for name in criterion.interferers or ():
        if name not in names:
            problem = f"{shown(name)} is not an interferer; {nearest(name, names)}"
            raise StudyError(problem, ("interferers",))
    chosen = tuple(entry for entry in whole if entry[0] in (criterion.interferers or names))
    is_single = is_single_by_default if criterion.single_entry is None else criterion.single_entry
    return [((name, 1),) for name, _ in chosen] if is_single else [chosen]


def parts_on_hop(criterion: Scoped, way: Way, setting: Setting) -> list[Part]:
    own = setting.only(lambda each: way_of(each, setting.victim) == way)
    counted_parts(criterion, setting.whole)
    if not own or set(criterion.interferers or ()) - set(dict(own)):
        raise StudyError(
            f"is for the {way}, but not every interferer to check is on that hop; change it, "
            "or victim.direction, or interferers"
        )
    return counted_parts(criterion, own)
