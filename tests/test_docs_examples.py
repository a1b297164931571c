"""The script that keeps the output in the manual real. CI runs it on the pages themselves."""

import runpy
from types import SimpleNamespace

import pytest

from tests.support import ROOT

SCRIPT = SimpleNamespace(**runpy.run_path(str(ROOT / "docs" / "rebuild_examples.py")))
FILE = "<!-- file: a.txt -->\n```text\none\ntwo 1.50\n```\n\n"
FILE += "<!-- append: a.txt -->\n```text\nthree\nfour\nfive\n```\n\n"


def console(text, *marks):
    return "".join(f"<!-- {mark} -->\n" for mark in marks) + f"```console\n{text}\n```\n"


@pytest.mark.parametrize(
    ("marks", "shown"),
    [
        ([], "one\ntwo 1.50\n\nthree\nfour\nfive"),
        (["show: four"], "...\nfour\n..."),
        (["show: one ...", "show: five"], "one\ntwo 1.50\n...\nfive"),
        (["show: two", "show: three ... 2 lines"], "...\ntwo 1.50\n\nthree\nfour\n..."),
        (["show: ... three"], "one\ntwo 1.50\n\nthree\n..."),
        (["slow"], "old"),
    ],
)
def test_the_output_is_rewritten(marks, shown):
    page = FILE + console("$ cat a.txt\nold", *marks)
    assert SCRIPT.rebuilt(page) == FILE + console(f"$ cat a.txt\n{shown}", *marks)


@pytest.mark.parametrize(
    ("block", "problem"),
    [
        (console("$ cat a.txt\n...\ntwo 1.53\n...", "show: two"), "but the commands print"),
        (console("$ cat a.txt", "show: six"), "no line to show has 'six'"),
        (console("$ cat a.txt", "shown: one"), "means nothing"),
        (console("$ mcsim check none.toml"), "exits with 2, not 0"),
        (console("$ mcsim examples ku-shell", "status: 2"), "exits with 0, not 2"),
        (console("$ mcsim run none.toml --fast", "slow"), "is refused"),
        (console("$ mcsim examples map\n$ mcsim run map.toml --set x=1", "slow"), "unknown key"),
    ],
)
def test_a_faulty_example_fails_the_check(block, problem, tmp_path):
    (page := tmp_path / "page.md").write_text(FILE + block)
    with pytest.raises(SCRIPT.ExampleError, match=problem):
        SCRIPT.check(page)


def test_only_last_digits_and_spacing_may_differ():
    assert SCRIPT.agree("a  +0.01 1.25e-05 pass", "a\n-0.01 1.27e-05 pass")
    assert not SCRIPT.agree("1.25e-05", "1.25e-06")
    assert not SCRIPT.agree("+3.99", "-3.99")
    assert not SCRIPT.agree("12 links", "13 links")
    assert not SCRIPT.agree("0.01 pass", "0.01 fail")


def test_a_study_counts_as_run_only_if_the_check_runs_it_unchanged():
    page = console("$ mcsim examples a\n$ mcsim run a.toml\n$ mcsim run own.toml")
    page += console("$ mcsim examples b\n$ mcsim run b.toml", "slow")
    page += console("$ mcsim examples c\n$ mcsim run c.toml --set run.seed=2")
    assert SCRIPT.studies_run(page) == {"a"}
