"""What every kind of study offers."""

from functools import singledispatch

from mcsim.base.accepted import Table
from mcsim.base.described import described
from mcsim.base.keys import Keys, Text
from mcsim.engine.settings import RunSettings


class Study(Keys):
    kind: str = described("The kind of study.")
    title: Text = described("A line of text that heads the result.", default="")
    run: Table[RunSettings] = described(
        "The seed, and how precise the simulation is to be.", default_factory=RunSettings
    )


def resolved_json(study: Study) -> str:
    """As JSON, with every default and every table that it read."""
    return study.model_dump_json(exclude_none=True)


@singledispatch
def geometry_key(study: Study) -> str | None:
    """The same for studies that can share the costly part of their work; None for no others."""
    return None
