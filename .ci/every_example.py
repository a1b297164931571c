"""Check the manual's examples, and run the other shipped studies, in one process.

The arguments, such as `0 2`, are the first page and study to run and the step to each next one.
"""

import runpy
import sys
from pathlib import Path

from typer.testing import CliRunner

import mcsim
from mcsim.cli.app import app

MANUAL = runpy.run_path(str(Path(__file__).parent.parent / "docs" / "rebuild_examples.py"))


def command(*words):
    done = CliRunner().invoke(app, words, catch_exceptions=False)
    if done.exit_code:
        sys.exit(f"mcsim {' '.join(words)}: {done.output}")
    return done.stdout


def main():
    package = Path(mcsim.__file__).parent
    if not (package / "studies").is_dir() or not (package / "py.typed").is_file():
        sys.exit(f"{package} is not a whole installed wheel")
    first, step = map(int, sys.argv[1:])
    pages = MANUAL["pages"]()
    for page in pages[first::step]:
        MANUAL["check"](page)
    shown = {name for page in pages for name in MANUAL["studies_run"](page.read_text("utf-8"))}
    names = [line.split()[0] for line in command("examples").splitlines()]
    notebooks = [name for name in names if name.endswith(".ipynb")]
    if not notebooks:
        sys.exit(f"{package} has no notebooks")
    names = [name for name in names if name not in (*shown, *notebooks)][first::step]
    for name in names:
        command("examples", name)
        # The slow ones, to a precision that keeps this quick.
        is_slow = getattr(mcsim.load_study(f"{name}.toml"), "kind", "sharing") in (
            "sharing",
            "epfd",
        )
        command("run", f"{name}.toml", *["--set=run.precision_db=1"] * is_slow)
    print(f"{len(pages[first::step])} pages and {len(names)} more studies ran from {package}")


if __name__ == "__main__":
    main()
