"""Small studies with a table of links."""

import json
import tomllib

import mcsim
from mcsim.study.links.study import links_of
from tests.support import STUDIES

SHOWING = STUDIES / "showing.toml"
# A constant I/N against a level gives margins that can be worked out by hand.
PLAIN = """
[links]
file = "links.csv"

[victim]
clear_sky_cn_db = 14

[fade]
model = "table"
degradation_db = [0, 3, 14]
percent = [5, 0.1, 0.001]

[interferers.other]
type = "constant"
i_over_n_db = -10

[criteria.level]
type = "level"
i_over_n_db = -6
percent = 20

[criteria.outage]
type = "added-unavailability"
cn_db = 6
percent = 0.1

[run]
precision_db = 0.5
"""
HEADER = "name,latitude_deg,longitude_deg,gso_longitude_deg,frequency_ghz,diameter_m"


def written(folder, table, study=PLAIN):
    """Write a study and its table, and return the study's path."""
    (folder / "links.csv").write_text(table, encoding="utf-8")
    path = folder / "study.toml"
    path.write_text(study.replace("showing-links.csv", "links.csv"), encoding="utf-8")
    return path


def studies_of(path, overrides=None):
    """Return each link's own study, by name."""
    return {link.name: link.study for link in links_of(mcsim.load_study(path, overrides))}


def keys_of(study):
    return json.loads(study.model_dump_json(exclude_none=True))


def plain(rows, **more):
    """Return the plain study, built in Python with these rows."""
    return mcsim.LinksStudy(**tomllib.loads(PLAIN) | {"links": {"rows": rows}} | more)
