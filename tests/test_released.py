"""Whatever a release offered is still there. `data/release-N.json` lists each one's offer."""

import json

import pytest

from tests import surface
from tests.support import DATA, STUDIES

RELEASES = {path.stem: json.loads(path.read_text()) for path in sorted(DATA.glob("release-*.json"))}


@pytest.fixture(params=RELEASES)
def released(request):
    return RELEASES[request.param]


def test_released_names_take_their_arguments_in_the_same_order(released):
    today = surface.names()
    for name, arguments in released["names"].items():
        assert today[name][: len(arguments)] == arguments, name
        assert all(each.endswith("=") for each in today[name][len(arguments) :]), name


def test_released_keys_keep_their_defaults_and_no_new_key_is_required(released):
    today = surface.keys()
    for table, keys in released["keys"].items():
        defaults = {key: each for key, each in keys.items() if each != "required"}
        assert keys.keys() <= today[table].keys(), table
        assert defaults.items() <= today[table].items(), table
        assert {key for key, each in today[table].items() if each == "required"} <= keys.keys()


def test_released_commands_keep_their_flags(released):
    today = surface.flags()
    for command, flags in released["flags"].items():
        assert set(flags) <= set(today[command]), command


@pytest.mark.filterwarnings("ignore::mcsim.StudyWarning")
@pytest.mark.parametrize(
    ("release", "name"), [(key, name) for key, own in RELEASES.items() for name in own["variables"]]
)
def test_released_variables_keep_their_dimensions_and_units(release, name):
    today = surface.variables(STUDIES / f"{name}.toml")
    assert RELEASES[release]["variables"][name].items() <= today.items()


def test_a_stored_result_with_reasons_and_cures_still_prints_and_reports(command, tmp_path):
    stored = DATA / "format-1-reasons.nc"
    shown = command("show", stored).stdout
    assert all(each in shown for each in ("at most -6.00 dB", "main beam into side lobes", "--set"))
    assert command("report", stored, "-o", "page.html").returncode == 0
    assert "Pfd at the victim" in (tmp_path / "page.html").read_text(encoding="utf-8")
    assert command("run", stored).returncode == 0
