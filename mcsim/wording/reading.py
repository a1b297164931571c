"""A stored study read together with its origins: what each value is, and where it came from."""

from collections.abc import Mapping
from typing import Any

from mcsim.base.errors import KeyPath
from mcsim.base.origins import Origins, overlap
from mcsim.base.phrases import counted
from mcsim.wording.unused import unused
from mcsim.wording.varied import ANYTHING, Spread, Swept, placed
from mcsim.wording.vocabulary import Scope, unset_of, value_text

GIVEN, DEFAULT, SWEPT, BY_LINK = "given", "default", "swept", "each link's row"
_TEMPLATES = ("victim", "fade", "uplink_fade", "criteria")


class Reading:
    """A study's `keys` as a result stores them, with all that is known of their origins.

    `facts` is the same keys with `ANYTHING` for each value that varies, and `unused` says why each
    unused key is so.
    """

    def __init__(self, stored: Mapping[str, Any], origins: Origins) -> None:
        keys = dict(stored)
        self.swept = Swept.of(keys.pop("sweep", {}).get("stored"))
        self.is_known, self.sources = origins.is_known, origins.sources
        self.rows = {path: (Spread(*own[:3]), own[3], own[4]) for path, own in origins.rows.items()}
        self._defaults = set(origins.defaults)
        self._spreads = {_loose(path): own for path, own in self.swept.spreads.items()}
        varying = list(self.swept.changed)
        if "links" in keys:
            # A template is stored as it was written, without its defaults or its rows' keys.
            for path, value in origins.defaults.items():
                if value is not None and path[0] in _TEMPLATES:
                    keys = placed(keys, path, value, replace=False)
            for path, (spread, *_) in self.rows.items():
                keys = placed(keys, path, None, replace=False) if spread.given else keys
            varying += self.rows or _open_to(keys["links"]["rows"])
            if any(path[0] == "links" for path in self.swept.changed):
                varying += [(key,) for key in _TEMPLATES]
        self.keys: dict[str, Any] = keys
        self.facts: Any = keys
        for path in varying:
            self.facts = placed(self.facts, path, ANYTHING)
        self.unused = unused(self.facts)

    def filled(self, scope: Scope, path: KeyPath, table: Mapping[str, Any]) -> dict[str, Any]:
        """Return a table with what holds for the optional keys that it leaves out."""
        given = {key: each for key, each in table.items() if each is not None}
        unset = {} if "python_class" in table else unset_of(scope, given)
        unset = {key: each for key, each in unset.items() if self._holds(path, table, key)}
        self._defaults |= {(*path, key) for key in unset}
        return {**table, **unset}

    def _holds(self, path: KeyPath, table: Mapping[str, Any], key: str) -> bool:
        """Whether the usual words for a key that is left out are true of this study."""
        if path[:1] in (("system",), ("systems",)):  # a file's rules replace the usual ones
            return not (
                table.get("operating_parameters") or table.get("pfd_mask", {}).get("operating_rows")
            )
        if key == "max_samples":
            return "time" not in self.keys
        if key == "exponent":
            return "ber_curve" not in table.get("victim", {})
        if key == "eirp_percent":
            return isinstance(table["eirp_dbm"], list) and len(table["eirp_dbm"]) > 1
        if "links" in self.keys and path and path[0] in _TEMPLATES:
            return bool(self.rows)  # an older result does not say which keys its rows give
        return key != "uplink_share" or "uplink" in table

    def origin(self, path: KeyPath) -> str:
        """Return whether a key was given or is a default, or "" if that is not known."""
        return DEFAULT if path in self._defaults else GIVEN if self.is_known else ""

    def stated(
        self, path: KeyPath, text: str | None, columns: tuple[str, ...], *, is_in_grid: bool
    ) -> tuple[str | None, str]:
        """Return a row's value and origin, allowing for a sweep, a table of links or a file.

        `text` is the stored value in words, or None if there is none. If the row stands for some
        `columns` of the table at `path`, only they count.
        """
        key, paths = str(path[-1]), [(*path, each) for each in columns] or [path]
        origin = self.origin(paths[0])
        if path in self.rows and not columns:
            spread, removed, links = self.rows[path]
            others = links - spread.given - removed
            parts = [(spread.text(key), spread.given), ("left out", removed)]
            parts.append((f"{text} ({origin})" if text and origin else text or "none", others))
            if spread.given == links:
                return parts[0][0], BY_LINK
            said = [f"{words} for {counted(count, 'link')}" for words, count in parts if count]
            return "; ".join(said) if removed < links else None, BY_LINK
        if text is None:
            return None, origin
        if (swept := self._spreads.get(_loose(path))) and not columns:
            return swept.text(key), SWEPT
        if any(overlap(own, each) for own in paths for each in self.rows):
            return f"{text}, unless a link's row replaces it", origin
        names = [self.sources.get(each) for each in (path, (*path, "file"), (*path[:-1], "file"))]
        name = names[0] if not columns or names[0] else names[1]
        name = names[2] if path == ("links", "rows") else name
        text += f"; from {name}" if isinstance(name, str) else ""
        if any(overlap(own, each) for own in paths for each in self._sweeping(path, is_in_grid)):
            return f"{text} (at the first point)", SWEPT
        return text, origin

    def _sweeping(self, path: KeyPath, is_in_grid: bool) -> list[KeyPath]:
        """Return the paths at which a sweep changes more of a row than the row itself shows."""
        swept = [each for each in self.swept.spreads if overlap(each, path)]
        if any(isinstance(self.sources.get(path[:end]), dict) for end in range(len(path))):
            return swept  # a layout's keys are not stored, only the stations that it made
        if is_in_grid and swept and all(len(each) == len(path) + 2 for each in swept):
            return []  # its cells show the swept values
        return [*self.swept.changed, *swept]

    def cell(self, path: KeyPath, value: Any) -> str:
        """Return an entry of a grid in words, marked if it is swept or a default."""
        key = str(path[-1])
        if swept := self._spreads.get(_loose(path)):
            return f"{swept.text(key)} ({SWEPT})"
        if value is None:
            return "-"
        return value_text(key, value) + f" ({DEFAULT})" * (path in self._defaults)


def _open_to(rows: list[dict[str, Any]]) -> list[KeyPath]:
    """Return all that a table's rows may change, for a result that does not say what they do."""
    named = {heading.partition(".")[0] for row in rows for heading in row} & {*_TEMPLATES}
    return [("victim",), ("criteria",), *((key,) for key in named)]


def _loose(path: KeyPath) -> tuple[str, ...]:
    """Return a path in a form that is the same for `shells[0]` and `shells.0`."""
    return tuple(map(str, path))
