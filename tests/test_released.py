"""Whatever a release offered is still there. `data/release-1.json` lists the first one's offer."""

import json

import pytest

from mcsim.cli.commands import app
from tests import surface
from tests.support import DATA, STUDIES

RELEASED = json.loads((DATA / "release-1.json").read_text())


def test_released_names_take_their_arguments_in_the_same_order():
    today = surface.names()
    for name, arguments in RELEASED["names"].items():
        assert today[name][: len(arguments)] == arguments, name
        assert all(each.endswith("=") for each in today[name][len(arguments) :]), name


def test_released_keys_keep_their_defaults_and_no_new_key_is_required():
    today = surface.keys()
    for table, keys in RELEASED["keys"].items():
        defaults = {key: each for key, each in keys.items() if each != "required"}
        assert keys.keys() <= today[table].keys(), table
        assert defaults.items() <= today[table].items(), table
        assert {key for key, each in today[table].items() if each == "required"} <= keys.keys()


def test_released_commands_keep_their_flags():
    today = surface.flags(app)
    for command, flags in RELEASED["flags"].items():
        assert set(flags) <= set(today[command]), command


@pytest.mark.filterwarnings("ignore::mcsim.StudyWarning")
@pytest.mark.parametrize("name", RELEASED["variables"])
def test_released_variables_keep_their_dimensions_and_units(name):
    today = surface.variables(STUDIES / f"{name}.toml")
    assert RELEASED["variables"][name].items() <= today.items()
