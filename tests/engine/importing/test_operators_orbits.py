"""Ephemerides, orbit parameter messages and Keplerian tables, however they are written and packed."""

import gzip
import io
import math
import tarfile

import numpy as np
import pytest
import xlwt

import cep2p
from support.elements import as_tle, brouwer_radius_km
from support.states import AHEAD_DEG, messages, ods, ods_row, ring, sgp4_states, zipped

pytestmark = pytest.mark.filterwarnings("ignore")  # Astropy's, about its tables

RECORDS = ring(14.34, 86.4)
FILES = messages(RECORDS)


def ahead_deg(scenario):
    phases = [each.phase_deg for each in sorted(scenario.satellites, key=lambda each: each.name)]
    return [(each - phases[0]) % 360 for each in phases]


def check_ring(path):
    """SGP4's mean elements are what the states were made from."""
    imported = cep2p.import_fleet(path)
    scenario = imported.scenario
    assert ahead_deg(scenario) == pytest.approx(AHEAD_DEG, abs=0.02)
    assert scenario.radius_km == pytest.approx(brouwer_radius_km(14.34, 86.4), abs=0.05)
    assert (scenario.plane.inclination_deg, scenario.plane.raan_deg) == pytest.approx((86.4, 40), abs=0.02)
    return imported


@pytest.mark.parametrize(
    ("form", "frame", "system", "ahead_s"),
    [
        ("oem", "EME2000", "UTC", 0),
        ("oem xml", "GCRF", "TAI", 37),
        ("oem", "ITRF2014", "GPS", 18),
        ("opm", "TOD", "TT", 69.184),
        ("opm xml", "MOD", "UTC", 0),
    ],
)
def test_frames_and_time_systems(saved, form, frame, system, ahead_s):
    scenario = check_ring(saved(zipped(messages(RECORDS, form, frame, system, ahead_s)))).scenario
    assert f"{scenario.epoch:%F %T}" == "2026-03-01 12:00:00"
    assert scenario.satellite("SAT-1").phase_deg == pytest.approx(20, abs=0.02)


@pytest.mark.parametrize("form", ["oem", "opm"])
def test_states_of_different_times_are_brought_to_one(saved, form):
    check_ring(saved(zipped(messages(RECORDS, form, starts_s=(0, -900, -4000, 700, -20_000)))))


def test_a_folder_a_list_and_archives_hold_the_same(tmp_path, saved):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz") as archive:
        for name, text in FILES.items():
            (tmp_path / name).write_bytes(text.replace("\n", "\r\n").encode())
            archive.add(tmp_path / name, f"week 9/{name}")
    twice = zipped({f"{name}.gz": gzip.compress(text.encode()) for name, text in FILES.items()})
    for path in (tmp_path, sorted(tmp_path.iterdir()), saved(packed.getvalue(), "a.tgz"), saved(twice)):
        check_ring(path)


def test_litter_is_passed_over_and_other_files_are_named(saved):
    others = {"__MACOSX/._SAT-1.oem": b"\0\5\26\7", ".DS_Store": b"\0", "cut.oem": FILES["SAT-1.oem"][:90]}
    notes = " ".join(check_ring(saved(zipped(FILES | others))).notes)
    assert "Left out: the file cut.oem, because the ephemeris is cut short" in notes
    assert "DS_Store" not in notes


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("= EARTH", "= MOON", "CENTER_NAME is 'MOON'"),
        ("= TEME", "= RTN", "its frame is 'RTN'"),
        ("= UTC", "= MET", "its time system is 'MET'"),
        ("REF_FRAME = TEME\n", "", "REF_FRAME is missing"),
    ],
)
def test_a_satellite_that_cannot_be_placed_is_named(saved, old, new, said):
    imported = cep2p.import_fleet(saved(zipped(FILES | {"SAT-3.oem": FILES["SAT-3.oem"].replace(old, new)})))
    assert len(imported.scenario.satellites) == 4
    assert any("SAT-3" in each and said in each for each in imported.notes)


def mean_from_true_deg(true_deg, e):
    """The equation of the centre, to e²."""
    true = math.radians(true_deg)
    return math.degrees(true - 2 * e * math.sin(true) + 0.75 * e * e * math.sin(2 * true))


@pytest.mark.parametrize(
    ("header", "size", "is_mean"),
    [
        ("Name,a [km],e,i [deg],Ω [deg],ω [deg],M [deg]", 29600, True),
        ("Satellite,SMA (m),ECC,INC,RAAN,AOP,TA", 29_600_000, False),
        (
            "name,semi_major_axis_km,eccentricity,inclination_deg,raan_deg,arg_perigee_deg,mean_anomaly_deg",
            29600,
            True,
        ),
        (
            "Name,Altitude (km),Ecc,Incl.,Right ascension of the ascending node,Arg. of Perigee,True Anomaly",
            23221.863,
            False,
        ),
    ],
)
def test_keplerian_tables(saved, header, size, is_mean):
    rows = [f"SAT-{i + 1},{size},0.005,56,120,{40 * i},{(x - 40 * i) % 360}" for i, x in enumerate(AHEAD_DEG)]
    scenario = cep2p.import_fleet(saved("\n".join([header, *rows]))).scenario
    anomalies = [x - 40 * i for i, x in enumerate(AHEAD_DEG)]
    expected = [40 * i + (x if is_mean else mean_from_true_deg(x, 0.005)) for i, x in enumerate(anomalies)]
    assert ahead_deg(scenario) == pytest.approx(expected, abs=0.01)
    assert scenario.radius_km == pytest.approx(29600, abs=0.01)
    shapes = [(each.eccentricity, each.perigee_deg) for each in scenario.satellites]
    assert shapes == [(0.005, 40 * i) for i in range(5)]


def test_an_osculating_table_is_averaged(saved):
    """A low orbit's osculating semi-major axis is up to 9 km from the mean one."""
    rows = ["Name,SMA,ECC,INC,RAAN,AOP,TA"]
    for each in RECORDS:
        position, velocity = sgp4_states(each, [0]).reshape(2, 3)
        momentum, up = np.cross(position, velocity), position / np.linalg.norm(position)
        normal, vector = momentum / np.linalg.norm(momentum), np.cross(velocity, momentum) / 398600.4418 - up
        node = np.array([-normal[1], normal[0], 0])
        perigee, latitude = (np.arctan2(np.cross(node, x) @ normal, node @ x) for x in (vector, up))
        angles = np.degrees([np.arccos(normal[2]), np.arctan2(node[1], node[0]), perigee, latitude - perigee])
        axis = momentum @ momentum / 398600.4418 / (1 - vector @ vector)
        rows.append(",".join(map(str, [each["OBJECT_NAME"], axis, np.linalg.norm(vector), *angles % 360])))
    imported = cep2p.import_fleet(saved("\n".join(rows)))
    assert imported.scenario.radius_km == pytest.approx(brouwer_radius_km(14.34, 86.4), abs=0.05)
    assert any("osculating" in each for each in imported.notes)


def test_ods_and_xls_workbooks_are_merged_like_any_table(saved):
    rows = [("Name", "Fuel"), *((f"SAT-{number}", 20 + number / 4) for number in range(1, 6))]
    sheet = (book := xlwt.Workbook()).add_sheet("Fleet")
    for (row, column), _ in np.ndenumerate(rows):
        sheet.write(row, column, rows[row][column])
    book.save(old := io.BytesIO())
    for data in (old.getvalue(), ods("".join(ods_row(*each) for each in rows) + ods_row(repeated=1_048_570))):
        scenario = cep2p.import_fleet(saved(as_tle(RECORDS)), fleet=saved(data, "fuel")).scenario
        assert [scenario.satellite(name).fuel_kg for name, _ in rows[1:]] == [20.25, 20.5, 20.75, 21, 21.25]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (
            "#dP2026  3  1  0  0  0.00000000      96 ORBIT IGS20 FIT  OPS\n## 2408      0.00000000   900.0\n",
            "SP3",
        ),
        ("******** Week 360 almanac for PRN-01 ********\nID: 01\nHealth: 000\n", "YUMA"),
        ("31  CURRENT.ALM\n 360 405504\n\n1\n63\n0\n 1.2E-02 1.4E-02 -2.5E-09\n", "SEM"),
        ("stk.v.12.0\n\nBEGIN Ephemeris\nNumberOfEphemerisPoints 2\n", "STK"),
    ],
)
def test_a_format_that_is_not_read_is_named(saved, text, name):
    for data in (text, text.replace("\n", "\r\n"), zipped({"orbit": text})):
        with pytest.raises(
            cep2p.InputError, match=f"{name}.* is not read. cep2p reads TLE, OMM, OEM and OPM"
        ):
            cep2p.import_fleet(saved(data))
