"""Rebuild this folder from the shipped studies, with the mcsim that is installed."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from mcsim import load_result
from mcsim.report.reasons import sky_figure

HERE = Path(__file__).parent
NAMES = [
    "ku-shell", "ka-rare", "mega", "sweep-avoidance", "ngso-fcc", "ka-rain-mask", "ka-rain-check",
    "rlan-world", "radiometer-orbit", "sa1160-readout", "bo1293-plan", "m1315", "map",
    "worst-case", "showing", "uplink-1000", "epfd-filing",
]  # fmt: skip
MOST_LINES = 28
ON_THE_FIRST = (
    "That run had `--cure --report`, and [its page](ku-shell.html) is here too. It shows where\n"
    "the harmful satellites are when the short-term limit binds:"
)


def main():
    parts = ["# Gallery\n\n`python results/gallery/rebuild.py` writes this page and its figures.\n"]
    for name in NAMES:
        study = f"../../studies/{name}.toml"
        with tempfile.TemporaryDirectory() as folder:
            words = [sys.executable, "-m", "mcsim", "run", (HERE / study).resolve()]
            words += ["--cure", "--report"] * (name == NAMES[0])
            done = subprocess.run(
                words, cwd=folder, check=True, stdout=subprocess.PIPE, encoding="utf-8"
            )
            shutil.copy(Path(folder, "results", f"{name}.png"), HERE)
            if name == NAMES[0]:
                one = load_result(Path(folder, "results", f"{name}.nc")).sel(criterion="short-term")
                sky_figure(one).savefig(HERE / "sky.png", dpi=100)
                shutil.copy(Path(folder, "results", f"{name}.html"), HERE)
        title, _, *lines, _ = (line.rstrip() for line in done.stdout.splitlines())
        most = len(lines) if name == NAMES[0] else MOST_LINES
        start = "\n".join(lines[:most] + ["..."] * (len(lines) > most))
        parts.append(
            f"## {title}\n\n[`{name}.toml`]({study})\n\n```text\n{start}\n```\n\n![]({name}.png)\n"
        )
        if name == NAMES[0]:
            parts.append(f"{ON_THE_FIRST}\n\n![](sky.png)\n")
    (HERE / "README.md").write_text("\n".join(parts), encoding="utf-8")


if __name__ == "__main__":
    main()
