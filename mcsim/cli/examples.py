"""`mcsim examples`: list the shipped studies, or copy one out."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mcsim.base.errors import StudyError
from mcsim.base.interrupts import uninterrupted
from mcsim.base.messages import nearest, shown
from mcsim.base.shipped import shipped_files
from mcsim.files.toml import read_toml
from mcsim.files.writing import check_new, write_whole


def list_examples() -> None:
    """Print the name and title of each shipped study."""
    for name, path in shipped_files().items():
        if name.endswith(".toml"):
            print(f"{path.stem:<22} {read_toml(path)['title']}")


def copy_example(name: str, folder: Path, *, overwrite: bool) -> None:
    """Copy a shipped study into `folder`, with the studies and data files that it names.

    Without `overwrite`, nothing is written if any of them would replace a different file.
    """
    files, name = shipped_files(), name.removesuffix(".toml")
    if f"{name}.toml" not in files:
        known = [path.stem for path in files.values() if path.suffix == ".toml"]
        raise StudyError(f"{shown(name)} is not an example; {nearest(name, known)}")
    contents = {folder / each: files[each].read_bytes() for each in _named(f"{name}.toml", files)}
    for path, content in contents.items():
        check_new(path, content, overwrite=overwrite)
    for path, content in contents.items():
        with uninterrupted():
            write_whole(path, content)
        print(f"Wrote {path}")


def _named(value: Any, files: dict[str, Path]) -> Iterator[str]:
    """Yield each shipped file that `value` names, and those that the named studies name in turn."""
    if isinstance(value, str) and value in files:
        yield value
        value = read_toml(files[value]) if value.endswith(".toml") else None
    if isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _named(each, files)
