"""The base class of every kind of study, and the functions that apply to any study."""

import json
from collections.abc import Iterator
from functools import singledispatch

from mcsim.base.accepted import Table
from mcsim.base.described import described
from mcsim.base.errors import KeyPath
from mcsim.base.keys import Keys, Text
from mcsim.base.origins import Origins
from mcsim.engine.settings import RunSettings
from mcsim.wording.reading import Reading
from mcsim.wording.shown import as_html, as_text


class Study(Keys):
    """The base class of every kind of study. A subclass adds its own keys and fixes `kind`."""

    kind: str = described("The kind of study.")
    title: Text = described("A line of text that heads the result.", default="")
    run: Table[RunSettings] = described(
        "The seed, and how precise the simulation is to be.", default_factory=RunSettings
    )

    def __repr__(self) -> str:
        return as_text(_reading(self))

    __str__ = __repr__

    def _repr_html_(self) -> str:
        return as_html(_reading(self))


def _reading(study: Study) -> Reading:
    return Reading(json.loads(resolved_json(study)), origins_of(study))


@singledispatch
def tables_of(study: Study) -> Iterator[tuple[KeyPath, object]]:
    """Yield what holds the study's built tables, after its path. By default that is the study."""
    yield (), study


@singledispatch
def origins_of(study: Study) -> Origins:
    """Return which of a study's values are defaults, and which files it read."""
    found = Origins()
    for path, tables in tables_of(study):
        found.add(tables, path)
    return found


def resolved_json(study: Study) -> str:
    """Return the study as JSON, with its defaults and the tables read from files written out.

    Keys whose value is None are left out.
    """
    return study.model_dump_json(exclude_none=True)


@singledispatch
def geometry_key(study: Study) -> str | None:
    """Return a string that is equal for studies that can share the costly part of their work.

    A sweep runs the points with equal keys together. The default, None, means that the study shares
    its work with no other.
    """
    return None
