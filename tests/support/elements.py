"""A made-up catalogue in each format: a polar ring of five, an equatorial ring of four, two strays."""

import itertools
import json
import math
import random
from datetime import datetime, timedelta

ANGLES = ("INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY")


def record(number, name, motion, inclination, node, anomaly, eccentricity=0.0002):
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
    *(record(100_001 + i, f"POLAR {i + 1}", 14.34, 86.4, 40 + i / 50, 70.0 * i) for i in range(5)),
    # Near the equator the node means nothing: these are 90° apart in one plane.
    *(record(40_001 + i, f"BELT {i + 1}", 5.0, 0.05, 90.0 * i, 10.0) for i in range(4)),
    record(50_001, "SPARE", 14.8, 86.4, 40.0, 5.0),
    record(50_002, "OVAL", 2.0, 63.4, 10.0, 5.0, 0.7),
]


def with_checksum(line):
    return line[:68] + str(sum(int(c) if c.isdigit() else c == "-" for c in line[:68]) % 10)


def tle(each, named=True, pad=""):
    """`pad` is "0" for angles with leading zeros."""
    number, epoch = each["NORAD_CAT_ID"], datetime.fromisoformat(each["EPOCH"])
    number = f"A{number - 100_000:04d}" if number > 99_999 else f"{number:05d}"
    day = 1 + (epoch - datetime(epoch.year, 1, 1)) / timedelta(1)
    first = f"1 {number}U 26001A   {epoch:%y}{day:012.8f}  .00000000  00000+0  00000+0 0  999"
    tilt, node, perigee, anomaly = (f"{each[key]:{pad}8.4f}" for key in ANGLES)
    second = (
        f"2 {number} {tilt} {node} {each['ECCENTRICITY'] * 1e7:07.0f} {perigee} {anomaly} "
        f"{each['MEAN_MOTION']:{pad}11.8f}    1"
    )
    return f"{each['OBJECT_NAME']:24}\n" * named + f"{with_checksum(first)}\n{with_checksum(second)}\n"


def _lines(each, form):
    return "".join(form.format(key=key, value="" if value is None else value) for key, value in each.items())


def as_csv(records):
    return "\n".join([",".join(records[0]), *(_lines(each, "{value},")[:-1] for each in records)])


def as_xml(records):
    bodies = (_lines(each, "<{key}>{value}</{key}>") for each in records)
    segments = "".join(f"<omm><body><segment>{each}</segment></body></omm>" for each in bodies)
    return f'<?xml version="1.0" encoding="UTF-8"?><ndm xmlns="urn:x">{segments}</ndm>'


def as_kvn(records):
    return "".join(
        "CCSDS_OMM_VERS = 2.0\nORIGINATOR =\n" + _lines(each, "{key} = {value}\n") for each in records
    )


def as_tle(records):
    return "".join(map(tle, records))


def shell(seed, planes, size, step_deg, inclination, motion, node_spread_deg, tilt_spread_deg=0.01):
    """A constellation whose satellites are named for their planes, as in "53.0-7 2"."""
    draw, records = random.Random(seed), []
    first = draw.uniform(0, 360)
    for plane, place in itertools.product(range(planes), range(size)):
        node = (first + plane * step_deg + draw.uniform(-0.5, 0.5) * node_spread_deg) % 360
        tilt = inclination + draw.uniform(-0.5, 0.5) * tilt_spread_deg
        name, rate = f"{inclination}-{plane} {place}", motion * draw.uniform(0.99995, 1.00005)
        records.append(
            record(len(records) + 1, name, rate, tilt, node, 360 * (place + draw.random() / 2) / size)
        )
    return records


TWO_LINE = "".join(tle(each, named=False) for each in RECORDS)
CATALOGUES = {
    "tle": as_tle(RECORDS),
    "json": json.dumps(RECORDS),
    "json of strings": json.dumps(
        [{key: (value and str(value)) or "0" for key, value in each.items()} for each in RECORDS]
    ),
    "csv": as_csv(RECORDS),
    "csv with decimal commas": as_csv(RECORDS).replace(",", ";").replace(".", ","),
    "xml": as_xml(RECORDS),
    "kvn": as_kvn(RECORDS),
}


def brouwer_radius_km(motion, inclination_deg):
    """From Kozai's revolutions a day, to first order in J2: his mean motion is Brouwer's times 1 + δ."""
    kepler_km = (398600.4418 * (86400 / motion / math.tau) ** 2) ** (1 / 3)
    delta = (
        0.75
        * 1.08263e-3
        * (6378.137 / kepler_km) ** 2
        * (3 * math.cos(math.radians(inclination_deg)) ** 2 - 1)
    )
    return kepler_km * (1 + delta) ** (2 / 3)
