"""The studies that come with the package."""

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent


def shipped_study(name: str) -> Path:
    """A wheel has the studies inside the package, and a checkout has them beside it."""
    inside = _PACKAGE / "studies"
    return (inside if inside.is_dir() else _PACKAGE.parent / "studies") / f"{name}.toml"
