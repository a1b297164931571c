"""What a study is put into: sections, each with rows of assumptions and short tables."""

from dataclasses import dataclass, field
from typing import NamedTuple

from mcsim.base.errors import KeyPath, dotted


class Row(NamedTuple):
    """One assumption. `origin` says where its value came from, or is empty if that is unknown."""

    name: str
    value: str
    origin: str
    path: KeyPath

    @property
    def key(self) -> str:
        """The dotted key, as `--set` takes it."""
        return dotted(self.path)


class Grid(NamedTuple):
    """A short table that belongs to a row, such as a constellation's shells."""

    caption: str
    headings: list[str]
    rows: list[list[str]]


@dataclass
class Section:
    """The assumptions on one subject, and each given key that plays no part, with the reason."""

    title: str
    rows: list[Row] = field(default_factory=list)
    grids: list[Grid] = field(default_factory=list)
    idle: list[tuple[Row, str]] = field(default_factory=list)

    def notes(self) -> list[str]:
        """Return a sentence for each reason that given keys play no part."""
        keys: dict[str, list[str]] = {}
        for row, why in self.idle:
            keys.setdefault(why, []).append(row.key)
        return [
            f"The study gives {', '.join(own)}, which the findings do not depend on: {why}."
            for why, own in keys.items()
        ]
