"""Files of pfd masks: what is read, what is refused, and how a study keeps them."""

import gzip
import json
import pickle
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import xarray as xr
from pydantic import TypeAdapter

from mcsim.base.errors import StudyError
from mcsim.files.notes import listening
from mcsim.orbits.operating_file import sets_of
from mcsim.radio.masks import read, read_cells
from mcsim.radio.masks.key import MaskFile, Masks, masks_of, read_masks
from mcsim.radio.masks.mask import Grid, PfdMask
from mcsim.radio.masks.write import write_masks
from mcsim.report.assumptions import assumptions
from tests.orbits.test_operating import SET

HEADER = (
    '<pfd_mask mask_id="3" low_freq_mhz="10700" high_freq_mhz="12700" type="alpha_deltaLongitude" '
    'a_name="latitude" b_name="alpha" c_name="deltaLongitude">'
)
TABLE = """<by_a a="0">
<by_b b="5"><pfd c="20">-141</pfd><pfd c="-20">-142.5</pfd></by_b>
<by_b b="-5">
<pfd c="-20">-999</pfd>
<pfd c="20">-150</pfd>
</by_b>
</by_a>"""
MASK = f"{HEADER}\n{TABLE}\n</pfd_mask>"
FILE = f'<?xml version="1.0"?>\n<satellite_system sat_name="É">\n{MASK}\n</satellite_system>\n'
OTHER = MASK.replace('"3"', '"4"').replace("10700", "17800").replace("12700", "18600")


@pytest.fixture
def load(tmp_path):
    def load(content):
        path = tmp_path / "mask.xml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return TypeAdapter(MaskFile).validate_python(path) if content == FILE else read_masks(path)

    return load


def with_more(text):
    return FILE.replace("</satellite_system>", f"{text}</satellite_system>")


def plain(mask):
    header = (mask.mask_id, mask.low_mhz, mask.high_mhz, mask.bandwidth_khz, mask.type)
    return *header, mask.latitudes_deg.tolist(), [[x.tolist() for x in g] for g in mask.grids]


def random_mask(decimals, mask_id=1, kind="azimuth_elevation"):
    random = np.random.default_rng(mask_id)
    grids = tuple(
        Grid(
            np.sort(random.uniform(-180, 180, rows)),
            np.linspace(-90, 90, columns),
            random.uniform(-180, -140, (rows, columns)).round(decimals),
        )
        for rows, columns in ((1, 1), (40, 70), (3, 1))
    )
    return PfdMask(mask_id, 10700.5, 12700, 1000, kind, np.array([-50, 1 / 3, 50]), grids)


PREFIXED = FILE.replace("</", "\0").replace("<", "<i:").replace("\0", "</i:").replace("<i:?", "<?")
FORMS = {
    "plain": FILE,
    "byte-order mark": FILE.encode("utf-8-sig"),
    "UTF-16": FILE.replace('"1.0"', '"1.0" encoding="UTF-16"').encode("utf-16"),
    "UTF-16 in name only": FILE.replace('"1.0"', '"1.0" encoding="UTF-16"'),
    "Windows": FILE.replace("\n", "\r\n").encode("cp1252"),
    "gzip": gzip.compress(FILE.encode()),
    "blank start": "\n " + FILE,
    "namespace": FILE.replace("sat_name", 'xmlns="urn:a" xsi:schemaLocation="a b" sat_name'),
    "prefixes": PREFIXED.replace("sat_name", 'xmlns:i="urn:a" sat_name').replace(" c=", " i:c="),
    "spelling": FILE.replace("-150", " <![CDATA[-1.5]]><!-- x -->E+2\n").replace('"20"', '"+20."'),
    "dashes": FILE.replace("-", "\N{EN DASH}"),
    "the same twice": FILE.replace(TABLE, TABLE * 2),
    "split": FILE.replace('<by_b b="-5">', '</by_a><by_a a="0.0"><by_b b="-5">'),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_sorted_table_in_the_default_bandwidth(load, form):
    found = load(FORMS[form])
    grid = [[-5, 5], [-20, 20], [[-999, -150], [-142.5, -141]]]
    assert [*map(plain, found.masks)] == [
        (3, 10700, 12700, 40, "alpha_deltaLongitude", [0], [grid])
    ]
    assert not found.file_warnings


def test_a_sparse_table_is_filled_along_c_and_the_other_reading_is_named(load):
    rows = {-9: {-1: -150, 2: -160}, 0: {-3: -140, 7: -170}, 9: {2: -145}}
    text = "".join(
        f'<by_b b="{b}">' + "".join(f'<pfd c="{c}">{x}</pfd>' for c, x in row.items()) + "</by_b>"
        for b, row in rows.items()
    )
    found = load(FILE.replace(TABLE, f'<by_a a="30">{text}</by_a>' + TABLE.replace('"0"', '"-30"')))
    assert plain(found.masks[0])[-2] == [-30, 30]
    assert plain(found.masks[0])[-1][1] == [
        [-9, 0, 9],
        [-3, -1, 2, 7],
        [[-150, -150, -160, -160], [-140, -146, -155, -170], [-145] * 4],
    ]
    # Along b, the first column would be -140 throughout.
    assert "along the alpha, which would raise some by 10.0 dB" in found.file_warnings[0]


FAULTS = [
    (FILE, "", "is empty; check the path"),
    ("<sat", '<!DOCTYPE a [<!ENTITY b "c">]><sat', "line 2: <!DOCTYPE> may declare XML entities"),
    ("-150", "&b;", "line 8, column 13: is not valid XML inside <by_a> (undefined entity)"),
    ("</satellite_system>", "", "is not valid XML inside <satellite_system>"),
    ("satellite_system", "ndm", "line 2: <ndm> is the root"),
    (MASK, "", "line 2: <satellite_system> has no <pfd_mask>"),
    (MASK, MASK * 2, "line 11: <pfd_mask> repeats mask_id 3"),
    (MASK, "<a>" * 200, "nests more than 100 levels"),
    (MASK, "<eirp_mask_ss>" * 200, "nests more than 100 levels"),
    ("pfd_mask", "pfdmask", "line 3: <pfdmask> does not belong in <satellite_system>; did you"),
    (" type", ' ref_bw_khz="1000" type', 'attribute "ref_bw_khz"; did you mean "refbw_khz"?'),
    (" type", ' refbw_khz="0" type', 'line 3: <pfd_mask> has refbw_khz="0"'),
    ('type="alpha_deltaLongitude"', "", "line 3: <pfd_mask> lacks the attribute type"),
    ("alpha_delta", "X_delta", "line 3: <pfd_mask> has the type X_deltaLongitude, which"),
    ("alpha_deltaLongitude", "polar", 'has the unknown type "polar"'),
    ('b_name="alpha"', 'b_name="X"', 'line 3: <pfd_mask> has b_name="X", but b is "alpha"'),
    ("alpha_deltaLongitude", "azimuth_elevation", 'but b is "azimuth"'),
    ('"10700" high_freq_mhz="12700"', '"10.7" high_freq_mhz="12.7"', "such as 10700 for 10.7 GHz"),
    ("12700", "12700000", "give MHz"),
    ("12700", "10700", "make low_freq_mhz the lower"),
    ('"3"', '"3.5"', "give a whole number"),
    (TABLE, "", "line 3: <pfd_mask> is empty"),
    (TABLE, '<by_a a="0"/>', "line 4: <by_a> is empty"),
    ("</by_a>", '<by_b b="1"/></by_a>', "line 10: <by_b> is empty"),
    ('a="0"', 'a="91"', 'line 4: <by_a> has a="91"; give a number from -90 to 90'),
    ('b="-5"', 'b="355"', 'line 6: <by_b> has b="355"; give the alpha from -180 to 180'),
    ('b="-5"', 'b="x"', 'line 6: <by_b> has b="x"'),
    ('"-20">-999', '"340">-999', 'line 7: <pfd> has c="340"'),
    (' c="20">-150', ">-150", "line 8: <pfd> lacks the attribute c"),
    ('"20">-150', '"20" unit="W">-150', 'line 8: <pfd> has the unknown attribute "unit"'),
    ('"20">-150', '"-20">-150', "line 8: <pfd> gives -150 for b=-5 and c=-20, where line 7 gave"),
    ("-150", "<x/>", "line 8: <x> does not belong in <pfd>"),
    ("-150</pfd>", "-150</pfd>-151", 'line 4: <by_a> holds the stray text "-151" by line 9'),
    ("</by_a>", '<pfd c="1">-9</pfd></by_a>', "line 10: <pfd> stands where <by_b> belongs"),
    *(("-150", x, "line 8: <pfd> holds") for x in ("NaN", "-inf", "", "-1_5", "-1,5", "150", "0")),
]


@pytest.mark.parametrize(("old", "new", "message"), FAULTS, ids=range(len(FAULTS)))
def test_a_fault_is_named_with_its_file_line_and_element(load, old, new, message):
    with pytest.raises(StudyError) as caught:
        load(FILE.replace(old, new))
    assert message in caught.value.problem
    assert caught.value.file.endswith("mask.xml")


def test_azimuths_up_to_360_are_refused(load):
    header = HEADER.partition("type")[0] + 'type="azimuth_elevation">'
    with pytest.raises(StudyError, match="azimuth from -180 to 180 degrees, with 0 at the nadir"):
        load(FILE.replace(HEADER, header).replace('b="-5"', 'b="355"'))


def test_a_table_that_would_fill_the_memory_is_refused(load, monkeypatch):
    monkeypatch.setattr(read, "MOST_CELLS", 7)
    with pytest.raises(StudyError, match="line 13: <by_a> has 2 values of b and 2 of c"):
        load(with_more(OTHER))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (FILE.replace("-141", "-41"), "peaks at -41 dB(W/m^2) in 40 kHz, which is unlikely"),
        (FILE.replace(">-1", ">-11"), "is silent everywhere"),
        (FILE.replace(" type", ' refbw_khz="1" type'), "check that it is in kHz"),
        (FILE.replace('b="-5"', 'b="0"'), "gives the alpha only from 0 to 5 degrees"),
        (with_more('<eirp_mask_es><by_a a="0"><eirp/></by_a></eirp_mask_es>'), "mask (line 12)"),
        (with_more(OTHER.replace("alpha", "X")), "17800 to 18600 MHz is not examined"),
    ],
    ids=range(6),
)
def test_what_is_unlikely_or_left_out_is_warned_of(load, text, warning):
    found = load(text)
    assert len(found.masks) == len(found.file_warnings) == 1
    assert warning in found.file_warnings[0]


def test_a_mask_against_x_may_not_leave_a_band_half_examined(load):
    with pytest.raises(StudyError, match=r"line 12: .* shares a band with mask 3"):
        load(with_more(MASK.replace("alpha", "X")))


def test_several_masks_and_operating_parameters_in_one_file(load):
    found = Masks(**json.loads(load(with_more(OTHER + SET)).model_dump_json()))
    assert [(each.mask_id, each.low_mhz) for each in found.masks] == [(3, 10700), (4, 17800)]
    assert [each.param_id for each in sets_of(found.operating_rows)] == [7]


@pytest.mark.parametrize(("decimals", "name"), [(0, "a.xml"), (2, "a.xml.gz"), (14, "a.xml")])
def test_masks_are_written_read_and_stored_exactly(tmp_path, monkeypatch, decimals, name):
    monkeypatch.setattr(read_cells, "_CELLS_AT_ONCE", 100)
    masks = [random_mask(decimals), random_mask(decimals, 2, "alpha_deltaLongitude")]
    write_masks(tmp_path / name, masks, "a")
    found = read_masks(tmp_path / name)
    assert found == masks_of(masks) == pickle.loads(pickle.dumps(found))
    text = found.model_dump_json()
    del found
    assert [*map(plain, Masks(**json.loads(text)).masks)] == [*map(plain, masks)]


def test_another_parser_finds_the_name_and_levels_that_were_written(tmp_path):
    write_masks(tmp_path / "a.xml", [mask := random_mask(2)], "<a> & \"b\" 'É'\n\0")
    root = ElementTree.parse(tmp_path / "a.xml").getroot()
    assert root.get("sat_name") == "<a> & \"b\" 'É'\n "
    levels = np.concatenate([grid.pfd_db.ravel() for grid in mask.grids])
    assert [float(each.text) for each in root.iter("pfd")] == levels.tolist()


@pytest.mark.parametrize("level", [np.nan, -np.inf, 3.0, -1e9])
def test_a_mask_that_could_not_be_read_back_is_not_written(tmp_path, level):
    (mask := random_mask(2)).grids[1].pfd_db[3, 4] = level
    with pytest.raises(StudyError, match="level"):
        write_masks(tmp_path / "a.xml", [mask], "a")
    assert not list(tmp_path.iterdir())


def test_a_mask_made_in_memory_is_checked():
    with pytest.raises(StudyError, match="rise strictly"):
        masks_of([replace(random_mask(2), latitudes_deg=np.array([0, 2, 1.0]))])


@pytest.mark.parametrize("change", [{"sha256": "0"}, {"packed": "AAAA"}, {"packed": "?"}])
def test_damage_to_a_stored_mask_is_found(change):
    (table,) = masks_of([random_mask(2)]).model_dump()["tables"]
    with pytest.raises(StudyError, match="is damaged"):
        Masks(tables=[table | change])


def test_a_file_is_parsed_again_only_if_it_has_changed(load):
    with listening() as heard:
        first = load(FILE)
        assert load(FILE) is first
    assert heard[0].understood == heard[1].understood != []
    assert Masks(**first.model_dump()).masks[0] is first.masks[0]
    assert load(FILE.replace("-150", "-151")).masks[0].grids[0].pfd_db[0, 1] == -151


def test_a_study_keeps_few_bytes_for_a_cell_and_the_report_shows_none():
    masks = masks_of([random_mask(2)])
    assert len(masks.tables[0].packed) < 4 * 40 * 70
    study = json.dumps({"kind": "epfd", "system": {"pfd_mask": masks.model_dump()}})
    shown = str(list(assumptions(xr.Dataset(attrs={"study": study}))))
    assert masks.tables[0].sha256[:12] in shown
    assert masks.tables[0].packed[:20] not in shown + repr(masks)
