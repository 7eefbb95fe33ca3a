"""A made-up catalogue in each format: a polar ring of five, an equatorial ring of four, two strays."""

import json

from sgp4.io import fix_checksum


def _record(number, name, motion, inclination, node, anomaly, eccentricity=0.0002):
    return {
        "OBJECT_NAME": name,
        "OBJECT_ID": None,
        "EPOCH": "2026-03-01T12:00:00",
        "MEAN_MOTION": motion,
        "ECCENTRICITY": eccentricity,
        "INCLINATION": inclination,
        "RA_OF_ASC_NODE": node,
        "ARG_OF_PERICENTER": 20.0,
        "MEAN_ANOMALY": anomaly,
        "NORAD_CAT_ID": number,
        "BSTAR": 0.0,
    }


RECORDS = [
    *(_record(100_001 + i, f"POLAR {i + 1}", 14.34, 86.4, 40 + i / 50, 70.0 * i) for i in range(5)),
    # Near the equator the node means nothing: these are 90° apart in one plane.
    *(_record(40_001 + i, f"BELT {i + 1}", 5.0, 0.05, 90.0 * i, 10.0) for i in range(4)),
    _record(50_001, "SPARE", 14.8, 86.4, 40.0, 5.0),
    _record(50_002, "OVAL", 2.0, 63.4, 10.0, 5.0, 0.7),
]


def _tle(each, named=True):
    number = each["NORAD_CAT_ID"]
    number = f"A{number - 100_000:04d}" if number > 99_999 else number
    first = f"1 {number}U 26001A   26060.50000000  .00000000  00000+0  00000+0 0  999"
    second = (
        f"2 {number} {each['INCLINATION']:8.4f} {each['RA_OF_ASC_NODE']:8.4f} "
        f"{each['ECCENTRICITY'] * 1e7:07.0f} {each['ARG_OF_PERICENTER']:8.4f} "
        f"{each['MEAN_ANOMALY']:8.4f} {each['MEAN_MOTION']:11.8f}    1"
    )
    return f"{each['OBJECT_NAME']:24}\n" * named + f"{fix_checksum(first)}\n{fix_checksum(second)}\n"


def _lines(each, form):
    return "".join(form.format(key=key, value="" if value is None else value) for key, value in each.items())


_CSV = "\n".join([",".join(RECORDS[0]), *(_lines(each, "{value},")[:-1] for each in RECORDS)])
_SEGMENTS = (
    "<omm><body><segment>" + _lines(each, "<{key}>{value}</{key}>") + "</segment></body></omm>"
    for each in RECORDS
)
TWO_LINE = "".join(_tle(each, named=False) for each in RECORDS)
CATALOGUES = {
    "tle": "".join(map(_tle, RECORDS)),
    "json": json.dumps(RECORDS),
    "json of strings": json.dumps(
        [{key: (value and str(value)) or "0" for key, value in each.items()} for each in RECORDS]
    ),
    "csv": _CSV,
    "csv with decimal commas": _CSV.replace(",", ";").replace(".", ","),
    "xml": f'<?xml version="1.0" encoding="UTF-8"?><ndm xmlns="urn:x">{"".join(_SEGMENTS)}</ndm>',
    "kvn": "".join(
        "CCSDS_OMM_VERS = 2.0\nORIGINATOR =\n" + _lines(each, "{key} = {value}\n") for each in RECORDS
    ),
}
