"""Check the manual's examples, and run the other shipped studies, from the installed wheel.

Each piece of work gets a new folder within the current one. Several processes may share the work,
since each leaves alone a piece whose folder is there already.
"""

import contextlib
import gc
import runpy
import sys
import time
from functools import partial
from pathlib import Path

from typer.testing import CliRunner

import mcsim
from mcsim.cli.app import app

MANUAL = runpy.run_path(str(Path(__file__).parent.parent / "docs" / "rebuild_examples.py"))
ONE_LIMIT = (
    "frequency_ghz = 11.7, bandwidth_khz = 40, antenna = { pattern = 'S.1428', diameter_m = 0.6 }, "
    "epfd_dbw_m2 = [-175, -160], not_exceeded_percent = [50, 100]"
)
# The largest studies are checked as they are shipped, and then run with fewer places or steps.
SMALLER = {
    "beams-300": ["run.precision_db=3"],
    "elements": ["time.days=2"],
    "epfd-filing": [f"limits.small={{ {ONE_LIMIT} }}"],
    "map": ["map.step_deg=20"],
    "sweep-avoidance": [
        "sweep={ 'interferers.leo.gso_avoidance_deg' = [1, 7], "
        "'victim.antenna.diameter_m' = [0.6, 2.4] }"
    ],
    "uplink-1000": ["run.precision_db=3"],
    "worst-case": ["worst_case.resolution_deg=5"],
}


def command(*words):
    done = CliRunner().invoke(app, words, catch_exceptions=False)
    if done.exit_code:
        sys.exit(f"mcsim {' '.join(words)}: {done.output}")
    return done.stdout


def run_example(name, is_in_manual):
    """Run one study in the current folder, and write its page if it is the first of its kind."""
    command("examples", name)
    command("check", f"{name}.toml")
    study = mcsim.load_study(f"{name}.toml")
    kind = type(study).__name__ + "-in-time" * bool(getattr(study, "time", None))
    needs_page = claimed(Path("..", f"page-of-{kind}"))
    if is_in_manual and not needs_page:
        return
    is_slow = getattr(study, "kind", "sharing") in ("sharing", "epfd")
    settings = ["run.precision_db=1"] * is_slow + SMALLER.get(name, [])
    command("run", f"{name}.toml", "-oresult.nc", "--jobs=1", *(f"--set={s}" for s in settings))
    if needs_page:
        command("report", "result.nc", "-opage.html")
        if not Path("page.html").read_text(encoding="utf-8").startswith("<!doctype html>"):
            sys.exit(f"The page of {name} is not HTML")
        print(f"Wrote the page of a {kind}")


def claimed(folder):
    """Make a folder, and return whether this process is the one that made it."""
    try:
        folder.mkdir()
    except FileExistsError:
        return False
    return True


def main():
    package = Path(mcsim.__file__).parent
    if not (package / "studies").is_dir() or not (package / "py.typed").is_file():
        sys.exit(f"{package} is not a whole installed wheel")
    gc.set_threshold(100_000)  # as the command does
    names = [line.split()[0] for line in command("examples").splitlines()]
    notebooks = [name for name in names if name.endswith(".ipynb")]
    if not notebooks:
        sys.exit(f"{package} has no notebooks")
    names = [name for name in names if name not in notebooks]
    if unknown := set(SMALLER) - set(names):
        sys.exit(f"The wheel lacks these studies: {', '.join(sorted(unknown))}")
    pages = MANUAL["pages"]()
    shown = {name for page in pages for name in MANUAL["studies_run"](page.read_text("utf-8"))}
    work = {str(page.relative_to(MANUAL["ROOT"])): partial(MANUAL["check"], page) for page in pages}
    # The manual has run some studies, so they come last, and run again only for their kind's page.
    for name in sorted(names, key=shown.__contains__):
        work[name] = partial(run_example, name, name in shown)
    count = 0
    for name, do in work.items():
        if claimed(folder := Path(name.replace("/", "-"))):
            started, count = time.process_time(), count + 1
            with contextlib.chdir(folder):
                do()
            print(f"{name}: {time.process_time() - started:.1f} s of CPU", flush=True)
    print(f"This process took {count} of the {len(work)} pages and studies, with {package}")


if __name__ == "__main__":
    main()
