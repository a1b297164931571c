"""The keys of a sharing study that has a table of links."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from mcsim.analyses.sharing.catalogue import AnyInterferer
from mcsim.analyses.study import Study, origins_of, tables_of
from mcsim.base.accepted import Table
from mcsim.base.described import described
from mcsim.base.errors import KeyPath, StudyError
from mcsim.base.keys import Keys, Text
from mcsim.base.messages import shown
from mcsim.base.origins import Origins
from mcsim.orbits.clock import TimeSettings
from mcsim.study.links.building import Built, Link, build_links
from mcsim.study.links.columns import TEMPLATES
from mcsim.study.links.table import Links, origin_of
from mcsim.wording.varied import Spread


def _as_template(value: object) -> object:
    """Let through a table of keys, built or not, or a scipy distribution."""
    is_law = hasattr(value, "isf") or hasattr(value, "iccdf")
    if value is None or isinstance(value, Mapping | Keys) or is_law:
        return dict(value) if isinstance(value, Mapping) else value
    raise StudyError(f"must be a table of keys, not {shown(value)}")


_Template = Annotated[Any, BeforeValidator(_as_template)]


class LinksStudy(Study):
    """A sharing study that judges every link of a table against the same interferers.

    The victim, the fades and the criteria are templates, which may be incomplete: each row fills in
    or replaces their keys. Every row is checked at once. The result has the dimension `link`.
    """

    kind: Literal["sharing"] = described(
        "The name that chooses this kind of study in a file.", default="sharing"
    )
    links: Table[Links] = described("The table of links, with one victim in each row.")
    victim: _Template = described(
        "The victim's keys that the links have in common.", default_factory=dict
    )
    fade: _Template = described("The fade's keys that the links have in common.", default=None)
    uplink_fade: _Template = described(
        "The keys of a bent pipe's uplink fade that the links have in common.", default=None
    )
    interferers: Table[Annotated[dict[Text, AnyInterferer], Field(min_length=1)]] = described(
        "The sources of interference, by name."
    )
    criteria: Annotated[dict[Text, _Template], Field(min_length=1)] = described(
        "The criteria, by name, with the keys that the links have in common."
    )
    time: Table[TimeSettings | None] = described(
        "With this table the orbits are stepped through time, for each link.", default=None
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        vars(self).update(self._built.templates, links=self._built.table)
        return self

    @cached_property
    def _built(self) -> Built:
        templates = {key: own for key in TEMPLATES if (own := getattr(self, key)) is not None}
        shared = {key: getattr(self, key) for key in ("interferers", "time", "run")}
        return build_links(self.links, templates, shared)


def links_of(study: LinksStudy) -> list[Link]:
    """Return the links to judge, each with its own sharing study, in the order of the table."""
    return study._built.links  # noqa: SLF001


@tables_of.register
def _links_tables(study: LinksStudy) -> Iterator[tuple[KeyPath, object]]:
    """Yield each link's tables too, since a template that rows add to is never built itself."""
    yield (), study
    for link in links_of(study):
        yield from (((key,), getattr(link.study, key)) for key in TEMPLATES)


@origins_of.register
def _links_origins(study: LinksStudy) -> Origins:
    """Add, for each key that rows change, its spread and how many links remove it, out of all."""
    found, links = origins_of.dispatch(Study)(study), links_of(study)
    values: dict[KeyPath, list[Any]] = {}
    for link in links:
        for path, value in {each.path: each.value for each in link.changes}.items():
            values.setdefault(path, []).append(value)
    for path, own in values.items():
        spread = Spread.of(own)
        found.rows[path] = [*spread, len(own) - spread.given, len(links)]
    if origin := origin_of(study.links):
        found.sources["links", "file"] = origin.path.name
    return found


def refuse_overridden(points: Sequence[Study], paths: Iterable[KeyPath]) -> None:
    """Raise `StudyError` at a key that is set, swept or solved for, if every link replaces it."""
    for path in paths:
        if all(isinstance(each, LinksStudy) and is_overridden(each, path) for each in points):
            raise StudyError(
                "has no effect, as every link of the table gives its own; change the table, or "
                "list the column in links.ignore",
                path,
            )


def is_overridden(study: LinksStudy, path: KeyPath) -> bool:
    """Whether every link's row replaces the key at `path`, or a table that holds it."""
    return all(
        any(path[: len(change.path)] == change.path for change in link.changes)
        for link in links_of(study)
    )
