"""Write OMM records in the layouts of the standard, and read a text as a file of element sets."""

import json

import mcsim

UNITS = {
    "MEAN_MOTION": "rev/day",
    **dict.fromkeys(["INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY"], "deg"),
    "BSTAR": "1/ER",
}
_HEADER = ["CREATION_DATE", "ORIGINATOR"]
_METADATA = "OBJECT_NAME OBJECT_ID CENTER_NAME REF_FRAME TIME_SYSTEM MEAN_ELEMENT_THEORY"
_MEAN = "EPOCH MEAN_MOTION ECCENTRICITY INCLINATION RA_OF_ASC_NODE ARG_OF_PERICENTER MEAN_ANOMALY"


def as_kvn(records, with_units=False):
    def line(key, value):
        unit = f" [{UNITS[key]}]" if with_units and key in UNITS else ""
        return f"{key:<19} = {'' if value is None else value}{unit}\n"

    return "\n".join(
        "CCSDS_OMM_VERS = 2.0\n" + "".join(line(*field) for field in record.items())
        for record in records
    )


def message(record):
    """A record in the standard's tree. A field that has no other place is a TLE parameter."""
    rest = dict(record)

    def taken(keys):
        return {key: rest.pop(key) for key in keys if key in rest}

    header, metadata, mean = taken(_HEADER), taken(_METADATA.split()), taken(_MEAN.split())
    segment = {"metadata": metadata, "data": {"meanElements": mean, "tleParameters": rest}}
    return {"header": header, "body": {"segment": segment}}


def as_nested_json(records):
    return json.dumps({"ndm": {"omm": [message(each) for each in records]}})


def as_xml(records, with_units=False):
    def element(tag, value):
        if isinstance(value, dict):
            value = "".join(element(*each) for each in value.items())
        unit = f' units="{UNITS[tag]}"' if with_units and tag in UNITS else ""
        return f"<{tag}{unit}>{'' if value is None else value}</{tag}>"

    body = "\n".join(element("omm", message(each)) for each in records)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<ndm xmlns="urn:ccsds:ndm">\n{body}\n</ndm>'


def read_elements(folder, text):
    path = folder / "sets.txt"
    path.write_bytes(text.encode() if isinstance(text, str) else text)
    return mcsim.Constellation(elements=path, selection="highest", pfd_dbw_m2_mhz=0).elements
