"""Run the commands that the manual shows, and write their real output into its pages.

Each page's ```console blocks run in order, in one empty folder. "Examples in the manual", in
code.md, describes the comments that may stand above a block.
"""

import argparse
import gc
import io
import math
import re
import runpy
import shlex
import sys
import tempfile
import textwrap
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from unittest.mock import patch

import typer

from mcsim.cli.commands import app
from mcsim.cli.errors_to_status import run_command

ROOT = Path(__file__).resolve().parent.parent
BLOCK = re.compile(
    r"^(?P<marks>(?:<!-- [^\n]* -->\n+)*)```(?P<language>\w*)\n(?P<text>.*?)^```$", re.M | re.S
)
MARK = re.compile(r"<!-- (\w+):? ?(.*?) -->")
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n", re.M)
# These lines tell of a run's progress, and most of them depend on the machine.
PROGRESS = re.compile(
    r"^(Compiling, |Seeking a cure|This will be a long run|After \d+ \w+: ).*\n", re.M
)
DECIMAL = re.compile(r"([-+]?\d+\.\d+(?:e[-+]?\d+)?)")
WIDTH = 100


class ExampleError(Exception):
    """An example that cannot be run or shown as its page says."""


def pages() -> list[Path]:
    """Return the pages that show commands."""
    found = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    return [page for page in found if "```console\n" in page.read_text(encoding="utf-8")]


def studies_run(text: str) -> set[str]:
    """Return the shipped studies that a check of this page copies out and runs as they are."""
    quick = "".join(block["text"] for block in BLOCK.finditer(text) if "slow" not in _marks(block))
    copied = set(re.findall(r"^\$ mcsim examples (\S+)$", text, re.M))
    return copied & set(re.findall(r"^\$ mcsim run (\S+)\.toml$", quick, re.M))


def rebuilt(text: str, *, slow: bool = False) -> str:
    """Return a page with the output of its commands written afresh."""
    promised = set()

    def rebuilt_block(block: re.Match) -> str:
        marks = _marks(block)
        for mark, mode in (("file", "w"), ("append", "a")):
            for name in marks.get(mark, ()):
                with Path(name).open(mode, encoding="utf-8") as file:
                    file.write("\n" * (mode == "a") + block["text"])
        if block["language"] != "console":
            return block[0]
        if not (commands := COMMAND.findall(block["text"])):
            raise ExampleError("a console block has no line that starts with $")
        if "slow" in marks and not slow:
            for command in commands:
                _accept(command, promised)
            return block[0]
        outputs = [_output(command) for command in commands[:-1]]
        last = _output(commands[-1], int(marks.get("status", [0])[0]))
        outputs.append(_chosen(last, marks["show"]) if "show" in marks else last)
        lines = [
            line
            for command, output in zip(commands, outputs, strict=True)
            for line in (f"$ {command}", *map(_wrapped, output))
        ]
        return "\n".join([f"{block['marks']}```console", *lines, "```"])

    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        # The README's commands are given in a clone.
        if "$ .venv/bin/mcsim" in text:
            Path("studies").symlink_to(ROOT / "studies")
        return BLOCK.sub(rebuilt_block, text)


def agree(shown: str, printed: str) -> bool:
    """Return whether two texts differ only in spacing, and by 2 in a decimal's last place."""
    ours, theirs = (DECIMAL.split(re.sub("─+", "─", text)) for text in (shown, printed))
    if [part.split() for part in ours[::2]] != [part.split() for part in theirs[::2]]:
        return False
    for one, other in zip(ours[1::2], theirs[1::2], strict=True):
        digits, _, exponent = one.partition("e")
        place = 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))
        if not math.isclose(float(one), float(other), rel_tol=1e-9, abs_tol=2.5 * place):
            return False
    return True


def check(page: Path) -> None:
    """Raise ExampleError unless the page's commands print what it shows."""
    text = page.read_text(encoding="utf-8")
    try:
        for old, new in zip(BLOCK.finditer(text), BLOCK.finditer(rebuilt(text)), strict=True):
            if not agree(old["text"], new["text"]):
                raise ExampleError(
                    f"it shows\n\n{old['text']}\nbut the commands print\n\n{new['text']}\n"
                    "If that is right, run `python docs/rebuild_examples.py` on this page."
                )
    except ExampleError as error:
        raise ExampleError(f"{page}: {error}") from None


def _marks(block: re.Match) -> dict[str, list[str]]:
    marks = {}
    for name, value in MARK.findall(block["marks"]):
        if name not in ("file", "append", "show", "status", "slow"):
            raise ExampleError(f"<!-- {name} --> means nothing above a block")
        marks.setdefault(name, []).append(value)
    return marks


def _words(command: str) -> list[str]:
    program, *words = shlex.split(command.replace("\\\n", " "), comments=True)
    return [Path(program).name, *words]


def _output(command: str, status: int = 0) -> list[str]:
    """Run a command in this process, and return the lines that it prints."""
    words, printed, found = _words(command), io.StringIO(), 0
    with redirect_stdout(printed), redirect_stderr(printed), patch("sys.argv", words):
        try:
            match words:
                case ["mcsim", *_]:
                    run_command()
                case ["python", script]:
                    runpy.run_path(script, run_name="__main__")
                case ["cat", name]:
                    print(Path(name).read_text(encoding="utf-8"))
                case _:
                    raise ExampleError(f"`{command}` is not mcsim, `python FILE` or `cat FILE`")
        except SystemExit as stop:
            found = stop.code or 0
        finally:
            gc.unfreeze()  # the command freezes its objects, expecting the process to end
    if found != status:
        raise ExampleError(f"`{command}` exits with {found}, not {status}:\n{printed.getvalue()}")
    return [line.rstrip() for line in PROGRESS.sub("", printed.getvalue()).rstrip().splitlines()]


def _accept(command: str, promised: set[str]) -> None:
    """Check a slow command's options and study. `promised` has the files that others would make."""
    program, name, *words = _words(command)
    if program == "python":
        compile(Path(name).read_text(encoding="utf-8"), name, "exec")
    elif program == "mcsim" and name in ("examples", "check") and not promised & {*words}:
        _output(command)
    elif program == "mcsim":
        try:
            given = typer.main.get_command(app).commands[name].make_context(name, words).params
        except Exception as error:  # typer does not export the base class of its usage errors
            raise ExampleError(f"`{command}` is refused: {error!r}") from None
        promised |= {str(given.get(key)) for key in ("output", "examination")}
        study = str(given.get("study"))
        if study.endswith(".toml") and study not in promised:
            settings = [f"--set={each}" for each in given.get("settings") or ()]
            _output(shlex.join(["mcsim", "check", study, *settings]))


def _chosen(lines: list[str], choices: list[str]) -> list[str]:
    """Return the lines that the `show` comments choose, with ... for each run that is left out."""

    def find(text: str, start: int) -> int:
        for index in range(start, len(lines)):
            if text in lines[index]:
                return index
        raise ExampleError("\n".join([f"no line to show has {text!r}, in:", *lines]))

    kept = set()
    for choice in choices:
        start, dots, end = (part.strip() for part in choice.partition("..."))
        first = last = find(start, 0)
        if count := re.fullmatch(r"(\d+) lines", end):
            last = first + int(count[1]) - 1
        elif dots:
            last = find(end, first) if end else [*lines, ""].index("", first) - 1
        kept.update(range(first, last + 1))
    shown = []
    for index, line in enumerate(lines):
        if index in kept or (not line and {index - 1, index + 1} <= kept):
            shown.append(line)
        elif shown[-1:] != ["..."]:
            shown.append("...")
    return shown


def _wrapped(line: str) -> str:
    """Wrap a sentence, as a terminal would. A row of a table stays whole."""
    if len(line) <= WIDTH or "   " in line.lstrip():
        return line
    indent = re.match(" *", line)[0]
    line = line.replace("--set ", "--set\0").replace(" %", "\0%")  # no break there
    return textwrap.fill(
        line, WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    ).replace("\0", " ")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", type=Path, help="Default: every page.")
    parser.add_argument("--slow", action="store_true", help="Run the slow examples too.")
    parser.add_argument("--check", action="store_true", help="Only compare, as CI does.")
    options, problems = parser.parse_args(), []
    for page in options.pages or pages():
        text = page.read_text(encoding="utf-8")
        try:
            if options.check:
                check(page)
            elif (fresh := rebuilt(text, slow=options.slow)) != text:
                if page.read_text(encoding="utf-8") != text:
                    raise ExampleError("it was edited while its examples ran; run this again")
                page.write_text(fresh, encoding="utf-8", newline="\n")
                print(f"Rebuilt {page}")
        except ExampleError as error:
            problems.append(str(error) if options.check else f"{page}: {error}")
    sys.exit("\n\n".join(problems) or None)


if __name__ == "__main__":
    main()
