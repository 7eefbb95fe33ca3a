import json
import math
import re
from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sgp4.api import Satrec

import cep2p
from cep2p.importing.orbits.omm import read_omm, text_records
from cep2p.importing.orbits.tle import read_tle
from cep2p.importing.reading import read_source
from support import oracle
from support.elements import (
    ANGLES,
    as_csv,
    as_kvn,
    as_tle,
    as_xml,
    brouwer_radius_km,
    record,
    tle,
    with_checksum,
)

RING = [record(101 + i, f"R{i}", 14.1, 102.5, 33.0, 90.0 * i) for i in range(4)]
ODD = record(200, "ODD", 14.1, 102.5, 33.0, 45.0)


def respelt(text, change):
    return re.sub(r"(?m)^[12] .{60,}$", lambda line: change(line[0]), text)


def in_radians(records, form):
    return [{**each, **{key: form.format(math.radians(each[key])) for key in ANGLES}} for each in records]


def by_axis(records):
    def axis(each):
        return (oracle.MU * (86400 / each["MEAN_MOTION"] / math.tau) ** 2) ** (1 / 3)

    return [
        {key: each[key] for key in each if key != "MEAN_MOTION"} | {"SEMI_MAJOR_AXIS": axis(each)}
        for each in records
    ]


SPELLINGS = {
    "tle": as_tle,
    "leading zeros": lambda records: "".join(tle(each, pad="0") for each in records),
    "numbered names": lambda records: "".join("0 " + tle(each) for each in records),
    "extra columns": lambda records: respelt(as_tle(records), lambda line: line + "   0.0  1440.0"),
    "no checksums": lambda records: respelt(as_tle(records), lambda line: line[:68]),
    "no checksums, extra columns": lambda records: respelt(as_tle(records), lambda line: line[:68] + "  7"),
    "no counters": lambda records: respelt(as_tle(records), lambda line: line[:63]),
    "non-breaking spaces": lambda records: as_tle(records).replace(" ", "\xa0"),
    "non-breaking spaces from Windows": lambda records: as_tle(records).replace(" ", "\xa0").encode("cp1252"),
    "entities": lambda records: as_tle(records).replace(" ", "&nbsp;"),
    "shrunk spaces": lambda records: re.sub(" +", " ", as_tle(records)),
    "a bulletin": lambda records: "Keplerian elements\n\n" * 40 + as_tle(records) + "/EX\n",
    "json": json.dumps,
    "headings in words": lambda records: as_csv(records).replace("_", " ").replace("MEAN", "Mean"),
    "a declared code page": lambda records: (
        as_xml([{**each, "COMMENT": "Звезда"} for each in records])
        .replace("UTF-8", "cp1251")
        .encode("cp1251")
    ),
    "kvn in radians": lambda records: as_kvn(in_radians(records, "{} [rad]")),
    "json in radians": lambda records: json.dumps(in_radians(records, "{} rad")),
    "xml in radians": lambda records: re.sub(
        f"<({'|'.join(ANGLES)})>", r'<\1 units="rad">', as_xml(in_radians(records, "{}"))
    ),
    "csv in radians": lambda records: re.sub(
        f"({'|'.join(ANGLES)})", r"\1 [rad]", as_csv(in_radians(records, "{}"))
    ),
    "radians a minute": lambda records: as_kvn(
        [{**each, "MEAN_MOTION": f"{each['MEAN_MOTION'] * math.tau / 1440} [rad/min]"} for each in records]
    ),
    "theory TLE": lambda records: as_kvn([{**each, "MEAN_ELEMENT_THEORY": "TLE"} for each in records]),
    "kvn by axis": lambda records: as_kvn(by_axis(records)),
    "csv by axis": lambda records: as_csv(by_axis(records)),
    "a placeholder for all": lambda records: as_tle([{**each, "NORAD_CAT_ID": 0} for each in records]),
    "no numbers": lambda records: json.dumps([{**each, "NORAD_CAT_ID": None} for each in records]),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@settings(max_examples=15)
@given(
    inclination=st.integers(5_0000, 175_0000).map(lambda each: each / 1e4),
    node=st.integers(0, 359_9999).map(lambda each: each / 1e4),
    motion=st.sampled_from([1.0027, 2.0056, 9.87654321, 13.4, 15.05]),
    anomalies=st.lists(st.integers(0, 359), min_size=2, max_size=6, unique=True),
)
def test_a_random_ring_reads_back(saved, spelling, inclination, node, motion, anomalies):
    records = [record(1 + 997 * i, f"S {i}", motion, inclination, node, x) for i, x in enumerate(anomalies)]
    found = read_source(saved(SPELLINGS[spelling](records)))
    (ring,) = found.rings
    assert not [each for each in found.omissions() if not each.startswith("Skipped")]
    assert ring.plane.inclination_deg == pytest.approx(inclination, abs=0.1)
    assert ring.altitude_km + oracle.EARTH == pytest.approx(brouwer_radius_km(motion, inclination), abs=0.02)
    for i, anomaly in enumerate(anomalies):
        # The Moon shifts a shallow orbit's node by up to half a degree, and the phase the other way.
        slip = (ring.plane.raan_deg - node + 180) % 360 - 180
        assert abs(slip) < 0.7
        assert abs((ring.phases_deg[f"S {i}"] - anomaly - 20 + 180) % 360 - 180) < 0.25 + abs(slip)


@pytest.mark.parametrize("drag", [" 12345-3", "-11606-4", "+00000+0", " 00000 0", " 34567+1"])
@pytest.mark.parametrize("day", ["98001.00000001", "24366.99999999", "56 59.25000000"])
def test_fields_are_read_as_the_reference_parser_reads_them(drag, day):
    first = with_checksum(f"1 T0449U 98067A   {day} -.00002182  00000-0 {drag} 0  292")
    second = with_checksum("2 T0449 151.6416 247.4627 0006703 130.5360 325.0288 14.72125391 5635")
    (read,), reference = read_tle(f"{first}\n{second}").objects, Satrec.twoline2rv(first, second)
    position, velocity = reference.sgp4_tsince(600)[1:]
    assert read.catalogue == "270449"
    assert read.state(read.epoch + timedelta(minutes=600)) == pytest.approx([*position, *velocity], abs=1e-4)


def test_a_drag_term_with_two_digits_of_power():
    text = respelt(tle(ODD), lambda line: with_checksum(line.replace(" 00000+0 0", "87000-10 0")))
    assert read_tle(text).objects[0].model.bstar == pytest.approx(0.87e-10, abs=1e-15)


def spoilt(old, new):
    return respelt(tle(ODD), lambda line: with_checksum(line.replace(old, new)))


@pytest.mark.parametrize(
    ("odd", "cause"),
    [
        (tle(ODD).replace("102.5000", "102.6000"), "the checksum of line 9 is"),
        (tle(ODD)[:-10] + "\n", "line 9 is not a TLE line"),
        (tle(ODD)[:-60] + "\n", "line 9 is not a TLE line"),
        (tle(ODD)[:-70], "line 2 of a two-line element set is missing"),
        ("ODD\n" + tle(ODD)[-70:], "line 1 of a two-line element set is missing"),
        (spoilt("2 00200", "2 00201"), "different objects"),
        (spoilt("102.5000", "1O2.5000"), "the inclination, '1O2.5000', is not a number"),
        (spoilt("102.5000", "192.5000"), "the inclination must be between 0 and 180"),
        (spoilt("14.10000000", " 0.00000000"), "the mean motion must be"),
        (spoilt(" 0  999", " 4  999"), "SGP4-XP"),
        (spoilt("26060.5", "26000.5"), "day 000 of 2026"),
        (spoilt("26060.5", "26366.5"), "day 366 of 2026"),
    ],
)
def test_an_odd_tle_is_named_and_the_rest_import(saved, odd, cause):
    result = cep2p.import_fleet(saved(as_tle(RING[:2]) + odd + as_tle(RING[2:])))
    assert [each.name for each in result.scenario.satellites] == ["R0", "R1", "R2", "R3"]
    (note,) = (each for each in result.notes if "ODD" in each)
    assert note.startswith("Left out: ODD (line 8), because")
    assert cause in note


@pytest.mark.parametrize("form", [json.dumps, as_kvn, as_xml, as_csv])
@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("EPHEMERIS_TYPE", 4, "SGP4-XP"),
        ("MEAN_ELEMENT_THEORY", "SGP4-XP", "MEAN_ELEMENT_THEORY is 'SGP4-XP'"),
        ("MEAN_ELEMENT_THEORY", "SGP8", "MEAN_ELEMENT_THEORY is 'SGP8'"),
        ("MEAN_ANOMALY", None, "MEAN_ANOMALY is missing"),
        ("INCLINATION", "52 [grad]", "the unit 'grad' is not understood"),
        ("ECCENTRICITY", "nan", "'nan' is not a number"),
        ("EPOCH", "2026-000T12:00:00", "day 000 of 2026"),
        ("EPOCH", "2026-366T12:00:00", "day 366 of 2026"),
        ("EPOCH", "2026-02-30T12:00:00", "EPOCH must be a time"),
    ],
)
def test_an_odd_omm_is_named_and_the_rest_import(saved, form, key, value, cause):
    records = [{key: None, **each} for each in (*RING[:2], {**ODD, key: value}, *RING[2:])]
    found = read_source(saved(form(records)))
    assert list(found.rings[0].phases_deg) == ["R0", "R1", "R2", "R3"]
    (note,) = found.omissions()
    assert re.match(r"Left out: ODD \((object 3|row 4|line \d+)\), because", note)
    assert cause in note


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (json.dumps([*RING, 7]), "(object 5), because it is not an OMM object"),
        (json.dumps([*RING, ODD])[:-2] + ', "EPOCH": 1}]', "ODD (object 5), because EPOCH is given twice"),
        (as_csv([*RING, ODD]) + ",1", "ODD (row 6), because it has more cells"),
        (as_csv([*RING, ODD]).removesuffix("5.0,200,0.0"), "ODD (row 6), because it is cut short"),
        (as_tle(RING).replace("R2    ", "Звезда").encode("cp1251"), "line 7 is neither UTF-8 nor Western"),
        (as_tle(RING) + "LAST\n", "line 13 ('LAST')"),
    ],
)
def test_a_damaged_record_is_named(saved, text, cause):
    found = read_source(saved(text))
    assert len(found.rings[0].phases_deg) == 4
    assert cause in found.omissions()[0]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("2016-12-31T23:59:60.25", (2017, 1, 1, 0, 0, 0, 250_000)),
        ("2016-366T23:59:60Z", (2017, 1, 1)),
        ("2024-060T06:00:00", (2024, 2, 29, 6)),
    ],
)
def test_epochs(written, meant):
    (read,) = read_omm(text_records(json.dumps([{**ODD, "EPOCH": written}]))).objects
    assert read.epoch == datetime(*meant, tzinfo=UTC)


def earlier(each, hours=6):
    """The same satellite, as it was."""
    epoch = datetime.fromisoformat(each["EPOCH"]) - timedelta(hours=hours)
    (read,) = read_tle(tle(each)).objects
    rates = {"MEAN_ANOMALY": read.model.mdot, "ARG_OF_PERICENTER": read.model.argpdot}
    rates["RA_OF_ASC_NODE"] = read.model.nodedot
    angles = {key: (each[key] - math.degrees(rate * 60 * hours)) % 360 for key, rate in rates.items()}
    return {**each, **angles, "EPOCH": epoch.isoformat()}


@pytest.mark.parametrize("number", [0, 99999, 12345, None])
@pytest.mark.parametrize("hours", [0, 0.2])
def test_one_name_and_number_in_different_orbits_are_different_satellites(saved, number, hours):
    alike = {"OBJECT_NAME": "TBA", "NORAD_CAT_ID": number}
    found = read_source(saved(json.dumps([earlier(x, hours * i) | alike for i, x in enumerate(RING)])))
    assert list(found.rings[0].phases_deg) == ["TBA (1)", "TBA (2)", "TBA (3)", "TBA (4)"]
    assert found.omissions() == []


@pytest.mark.parametrize(
    "again",
    [
        RING[1],
        earlier(RING[1]),
        earlier(RING[1]) | {"OBJECT_NAME": "OBJECT B"},
        earlier(RING[1], 200) | {"MEAN_MOTION": 14.3},  # it has maneuvered since
    ],
)
def test_a_true_repeat_keeps_the_newest_and_says_so(saved, again):
    clean, found = (read_source(saved(as_tle(each))) for each in (RING, [*RING, again]))
    assert found.rings == clean.rings
    (note,) = found.omissions()
    kept, dropped = (14, 5) if again == RING[1] else (5, 14)
    assert note == f"Repeated: R1 is given 2 times. Kept the newest (line {kept}) and not line {dropped}."


def test_a_repeat_under_a_placeholder_is_known_by_its_orbit(saved):
    records = [{**each, "OBJECT_NAME": "TBA", "NORAD_CAT_ID": 99999} for each in (*RING, earlier(RING[2]))]
    found = read_source(saved(as_tle(records)))
    assert len(found.rings[0].phases_deg) == 4
    assert "Kept the newest (line 8) and not line 14" in found.omissions()[0]


def test_docked_satellites_each_get_a_slot(saved):
    result = cep2p.import_fleet(saved(as_tle([*RING, {**RING[0], "OBJECT_NAME": "TUG", "NORAD_CAT_ID": 9}])))
    host, tug = (result.scenario.satellite(name).phase_deg for name in ("R0", "TUG"))
    assert tug - host == pytest.approx(0.02)
    assert "TUG +0.02° from R0" in " ".join(result.notes)
