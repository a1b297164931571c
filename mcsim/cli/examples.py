"""`mcsim examples`: list the shipped studies and notebooks, or copy one out."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mcsim.base.errors import StudyError
from mcsim.base.interrupts import uninterrupted
from mcsim.base.messages import nearest, shown
from mcsim.base.shipped import shipped_files, shipped_notebooks
from mcsim.files.toml import read_toml
from mcsim.files.writing import check_new, write_whole


def list_examples() -> None:
    """Print the name and title of each shipped study, and then of each notebook."""
    for name, path in shipped_files().items():
        if name.endswith(".toml"):
            print(f"{path.stem:<22} {read_toml(path)['title']}")
    for path in shipped_notebooks().values():
        print(f"{path.name:<22} {json.loads(path.read_bytes())['metadata']['title']}")


def copy_example(name: str, folder: Path, *, overwrite: bool) -> None:
    """Copy a shipped notebook into `folder`, or a study with the other files that it names.

    Without `overwrite`, nothing is written if any of them would replace a different file.
    """
    contents = {folder / path.name: path.read_bytes() for path in _paths_of(name)}
    for path, content in contents.items():
        check_new(path, content, overwrite=overwrite)
    for path, content in contents.items():
        with uninterrupted():
            write_whole(path, content)
        print(f"Wrote {path}")


def _paths_of(name: str) -> list[Path]:
    """Return the files of the example `name`, which may be given with its suffix or without."""
    files, notebooks, stem = shipped_files(), shipped_notebooks(), name.removesuffix(".toml")
    if notebook := notebooks.get(name.removesuffix(".ipynb")):
        return [notebook]
    if f"{stem}.toml" not in files:
        known = [path.stem for path in files.values() if path.suffix == ".toml"]
        known += [path.name for path in notebooks.values()]
        raise StudyError(f"{shown(stem)} is not an example; {nearest(stem, known)}")
    return [files[each] for each in _named(f"{stem}.toml", files)]


def _named(value: Any, files: dict[str, Path]) -> Iterator[str]:
    """Yield each shipped file that `value` names, and those that the named studies name in turn."""
    if isinstance(value, str) and value in files:
        yield value
        value = read_toml(files[value]) if value.endswith(".toml") else None
    if isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _named(each, files)
