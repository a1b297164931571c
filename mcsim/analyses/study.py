"""The base class of every kind of study, and the functions that apply to any study."""

from functools import singledispatch

from mcsim.base.accepted import Table
from mcsim.base.described import described
from mcsim.base.keys import Keys, Text
from mcsim.engine.settings import RunSettings


class Study(Keys):
    """The base class of every kind of study. A subclass adds its own keys and fixes `kind`."""

    kind: str = described("The kind of study.")
    title: Text = described("A line of text that heads the result.", default="")
    run: Table[RunSettings] = described(
        "The seed, and how precise the simulation is to be.", default_factory=RunSettings
    )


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
