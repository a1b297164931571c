"""What the package holds: its studies and its code."""

import hashlib
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent


def shipped_files() -> dict[str, Path]:
    """A wheel has the studies inside the package, and a checkout has them beside it."""
    inside = _PACKAGE / "studies"
    folder = inside if inside.is_dir() else _PACKAGE.parent / "studies"
    return {path.name: path for path in sorted(folder.iterdir()) if path.is_file()}


def shipped_study(name: str) -> Path:
    return shipped_files()[f"{name}.toml"]


def code_digest() -> str:
    """Tells apart two installs that have the same version number."""
    texts = sorted(path.read_text(encoding="utf-8") for path in _PACKAGE.rglob("*.py"))
    return hashlib.sha256("".join(texts).encode()).hexdigest()
