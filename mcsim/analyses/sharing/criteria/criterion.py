"""The base classes of the criteria, and the functions that apply to any criterion."""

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
from mcsim.margins.comparison import OWN_SOURCE
from mcsim.margins.limits import Limit, Part


class Criterion(Keys):
    """The base class of the rules that interference must meet in a sharing study.

    A criterion only states limits, by a function registered with `limits_of`. The analytic method
    and the simulation then judge those limits.
    """


@singledispatch
def limits_of(criterion: Criterion, setting: Setting) -> list[Limit]:
    """Return the limits that must all hold. The least of their margins is the criterion's."""
    raise NotImplementedError(type(criterion).__name__)


@singledispatch
def check_criterion(criterion: Criterion, setting: Setting) -> list[Limit]:
    """Raise `StudyError` if the criterion does not fit the study, and else return its limits.

    This runs whenever a study is built, so it must be quick. The limits only show whether the study
    needs a fade or `[time]`, so a criterion that needs neither may return an empty list.
    """
    return limits_of(criterion, setting)


@singledispatch
def members_of(criterion: Criterion) -> dict[str, "Criterion"]:
    """Return the criteria that get a margin in this one's place, by the suffix to its name.

    A set has several members, with suffixes such as "/throughput". A plain criterion is its own
    only member, with the suffix "".
    """
    return {"": criterion}


@singledispatch
def criterion_warnings(criterion: Criterion, setting: Setting) -> list[str]:
    """Return the criterion's warnings. Each starts with a verb, to follow the criterion's name."""
    return []


@singledispatch
def source_of(criterion: Criterion) -> str:
    """Return the Recommendation or rule that the criterion's limit is from."""
    return OWN_SOURCE


class Scoped(Criterion):
    """The base class of criteria on I/N, which may count some interferers only, or each alone."""

    interferers: Names[Annotated[tuple[Text, ...], Field(min_length=1)] | None] = described(
        "The names of the interferers that count. By default all do, except that Article 22's epfd "
        "limits count only constellations.",
        default=None,
    )
    single_entry: Switch | None = described(
        "Whether each network is held to the limit on its own, instead of their sum. The default "
        "depends on the criterion.",
        default=None,
    )


def counted_parts(
    criterion: Scoped, whole: Part, *, is_single_by_default: bool = False
) -> list[Part]:
    """Return the sums of interferers, out of `whole`, that must each meet the criterion.

    For an aggregate limit there is one sum, of all the chosen interferers. For a single-entry limit
    each chosen interferer gives a part that holds one of its networks. `is_single_by_default`
    decides where `single_entry` is not set. Raises `StudyError` if `interferers` has a name that is
    not in `whole`.
    """
    names = [name for name, _ in whole]
    for name in criterion.interferers or ():
        if name not in names:
            problem = f"{shown(name)} is not an interferer; {nearest(name, names)}"
            raise StudyError(problem, ("interferers",))
    chosen = tuple(entry for entry in whole if entry[0] in (criterion.interferers or names))
    is_single = is_single_by_default if criterion.single_entry is None else criterion.single_entry
    return [((name, 1),) for name, _ in chosen] if is_single else [chosen]


def parts_on_hop(criterion: Scoped, way: Way, setting: Setting) -> list[Part]:
    """Return the sums of interferers that must each meet a criterion that is for one hop only.

    Raises `StudyError` if that hop has no interferer, or if the criterion names one that is not on
    it.
    """
    own = setting.only(lambda each: way_of(each, setting.victim) == way)
    counted_parts(criterion, setting.whole)
    if not own or set(criterion.interferers or ()) - set(dict(own)):
        raise StudyError(
            f"is for the {way}, but not every interferer to check is on that hop; change it, "
            "or victim.direction, or interferers"
        )
    return counted_parts(criterion, own)
