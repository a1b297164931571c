"""Find the studies and notebooks that ship with the package, and take a digest of its code."""

import hashlib
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent


def shipped_files() -> dict[str, Path]:
    """Return the path of every shipped study and data file, by file name.

    A wheel has them inside the package, and a checkout has them beside it.
    """
    return {path.name: path for path in sorted(_folder("studies").iterdir()) if path.is_file()}


def shipped_notebooks() -> dict[str, Path]:
    """Return the path of every shipped notebook, by its name without ".ipynb"."""
    return {path.stem: path for path in sorted(_folder("notebooks").glob("*.ipynb"))}


def _folder(name: str) -> Path:
    inside = _PACKAGE / name
    return inside if inside.is_dir() else _PACKAGE.parent / name


def shipped_study(name: str) -> Path:
    """Return the path of a shipped study, named without ".toml", or raise `KeyError`."""
    return shipped_files()[f"{name}.toml"]


def code_digest() -> str:
    """Return a SHA-256 of the package's source, to tell apart installs of the same version."""
    texts = sorted(path.read_text(encoding="utf-8") for path in _PACKAGE.rglob("*.py"))
    return hashlib.sha256("".join(texts).encode()).hexdigest()
