"""What every criterion offers."""

from abc import abstractmethod
from typing import Annotated

from pydantic import Field

from mcsim.analyses.margins.limits import Limit, Part
from mcsim.analyses.sharing.setting import Setting
from mcsim.analyses.victim import Way
from mcsim.base.accepted import Names
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Keys, Switch, Text
from mcsim.base.messages import nearest, shown


class Criterion(Keys):
    @abstractmethod
    def _limits(self, setting: Setting) -> list[Limit]:
        """The limits that must all hold. The criterion's margin is the least of theirs."""

    def _check(self, setting: Setting) -> list[Limit]:
        """Raise `StudyError` at any fault that is quick to find, and return the limits that are."""
        return self._limits(setting)

    def _members(self) -> dict[str, "Criterion"]:
        """The criteria that it stands for in a result, by what they add to its name."""
        return {"": self}

    def _warnings(self, setting: Setting) -> list[str]:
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

    def _parts(self, whole: Part, *, is_single_by_default: bool = False) -> list[Part]:
        names = [name for name, _ in whole]
        for name in self.interferers or ():
            if name not in names:
                problem = f"{shown(name)} is not an interferer; {nearest(name, names)}"
                raise StudyError(problem, ("interferers",))
        chosen = tuple(entry for entry in whole if entry[0] in (self.interferers or names))
        is_single = is_single_by_default if self.single_entry is None else self.single_entry
        return [((name, 1),) for name, _ in chosen] if is_single else [chosen]

    def _parts_on(self, way: Way, setting: Setting) -> list[Part]:
        own = setting.only(lambda each: each._way(setting.victim) == way)
        self._parts(setting.whole)
        if not own or set(self.interferers or ()) - set(dict(own)):
            raise StudyError(
                f"is for the {way}, but not every interferer to check is on that hop; change it, "
                "or victim.direction, or interferers"
            )
        return self._parts(own)
