import pytest

from mcsim.cli import validate
from mcsim.validation.check import Check, Difference
from tests.support import ROOT


def test_every_example_holds_and_the_manuals_page_is_current(command):
    done = command("validate", "--markdown")
    assert done.returncode == 0
    assert done.stdout == (ROOT / "docs/methods/validation.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("computed", "known", "holds"),
    [
        (0.326, None, True),
        (0.339, None, True),
        (0.324, None, False),
        (0.341, None, False),
        (0.43, Difference("0.43", "why"), True),
        (0.5, Difference("0.43", "why"), False),
        (0.33, Difference("0.330", "why"), False),
    ],
)
def test_a_check_holds_only_to_the_last_printed_digit(computed, known, holds):
    assert Check("example", "quantity", "0.33", computed, known).holds == holds


def test_the_table_shows_failures_and_reasons(monkeypatch, capsys):
    checks = [Check("one", "x", "1.0", 2), Check("two", "y", "3", 5, Difference("5", "A slip."))]
    monkeypatch.setattr(validate, "_RECOMMENDATIONS", {"Mock": lambda: checks})
    assert not validate.print_validation(as_markdown=False)
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert {"one x 1.0 2.000 +1.000 FAILS", "two y 3 5.00 +2.00 note 1", "1. A slip."} <= set(lines)
