import openpyxl
import pytest

import cep2p
from cep2p.formats.tables import export_fleet
from support.fleets import FIXTURES

CLEAN = """name,phase_deg,dry_mass_kg,fuel_kg,min_fuel_kg,capacity_kg,isp_s
Étoile,10.5,1200,33.25,11,35,290
Vega 2,100.5,640,4.5,9,21,235
"""
EXPECTED = (
    cep2p.Satellite("Étoile", 10.5, 1200, 33.25, 11, 35, 290),
    cep2p.Satellite("Vega 2", 100.5, 640, 4.5, 9, 21, 235),
)
HEADER, BODY = CLEAN.split("\n", 1)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def imported(tmp_path):
    def read(content, **options):
        (tmp_path / "fleet.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return cep2p.import_fleet(
            tmp_path / "fleet.csv", **{"altitude_km": 800, "duration_periods": 9, **options}
        )

    return read


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(each) for each in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        GERMAN,
        "sep=;\r\n" + GERMAN.replace("1200", "1.200"),
        CLEAN.replace("1200", '"1,200"'),
        "Fleet status, fuel\n\n" + CLEAN.replace("\n", "\n,,,\n") + "Total,,1840,37.75,,,\n",
        "SATELLITE,Phase (°),Dry mass,Fuel (kg),Minimum fuel [kg],Tank capacity in kg,Isp\n" + BODY,
        "Name,Phase,DryMass,Fuel,MinFuel,Capacity,Isp\n,deg,kg,kg,kg,kg,s\n" + BODY,
        CLEAN.replace("dry_mass_kg", "Dry mass (t)").replace("1200", "1.2").replace("640", "0.64"),
        CLEAN.replace("33.25", "33.25 kg"),
        CLEAN.replace("33.25", "٣٣.٢٥"),
        f"{HEADER}\n,-,-,-,-,-,-\n{BODY}",
    ],
)
def test_tables_as_people_save_them(imported, content):
    scenario = imported(content).scenario
    assert scenario.satellites == EXPECTED
    assert (scenario.altitude_km, scenario.duration_periods, scenario.empty_slots_deg) == (
        800,
        9,
        (55.5, 235.5),
    )


@pytest.mark.parametrize(
    ("old", "new", "field", "value"),
    [
        ("dry_mass_kg", "Dry mass (lb)", "dry_mass_kg", 544.310844),
        ("dry_mass_kg", "dry_mass_lb", "dry_mass_kg", 544.310844),
        ("isp_s", "Isp (m/s)", "isp_s", 290 / 9.80665),
    ],
)
def test_units_are_honoured(imported, old, new, field, value):
    assert getattr(imported(CLEAN.replace(old, new)).scenario.satellites[0], field) == pytest.approx(value)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            CLEAN.replace(",fuel_kg", ",Fuel (litres)"),
            "row 1: the unit 'litres' is not understood for fuel_kg",
        ),
        (CLEAN.replace(",fuel_kg", ",Fuel %"), "the unit '%'"),
        (CLEAN.replace("33.25", "33 lb"), "row 2: column 'fuel_kg': '33 lb' is not in the column's unit"),
        (CLEAN.replace("33.25", "33,25"), "row 2: it has more cells than the header"),
        (CLEAN.replace("33.25", "full"), "row 2: column 'fuel_kg': 'full' is not a number"),
        (CLEAN.replace("33.25", ""), "row 2: fuel_kg is missing.*--fuel-kg"),
        (CLEAN.replace("Vega 2", "Étoile"), "row 3: the name 'Étoile' is used twice"),
        (CLEAN.replace("isp_s", "Fuel"), "'fuel_kg' and 'Fuel' both give fuel_kg"),
        (HEADER.replace(",", ";") + "\na;1;1.200;3;2;5;300", "'1.200' could be 1200 or 1 and a fraction"),
        (CLEAN.replace("Étoile", "Звезда").encode("cp1251"), "line 2 is neither UTF-8 nor Western"),
        (BODY, "no header row"),
        (HEADER, "no satellites"),
        (b"PK\x03\x04 damaged", "not a readable xlsx"),
    ],
)
def test_what_cannot_be_read_for_certain_is_refused(imported, content, message):
    with pytest.raises(cep2p.InputError, match=message):
        imported(content)


def test_options_settle_what_is_ambiguous(imported):
    table = (HEADER.replace(",", ";") + "\nЗвезда;1;1.200;3;2;5;300").encode("cp1251")
    (satellite,) = imported(table, encoding="cp1251", decimal="comma").scenario.satellites
    assert (satellite.name, satellite.dry_mass_kg) == ("Звезда", 1200)


def test_missing_columns_take_defaults_marked_as_assumed(imported):
    defaults = {"dry_mass_kg": 70, "min_fuel_kg": 12, "capacity_kg": 30, "isp_s": 300, "fuel_kg": 1}
    result = imported("Name,Fuel,Owner\na,30,x\nb,5,y\n", defaults=defaults, space_evenly=True)
    assumed = ("phase_deg", "dry_mass_kg", "min_fuel_kg", "capacity_kg", "isp_s")
    assert result.scenario.satellites[1] == cep2p.Satellite("b", 180, 70, 5, 12, 30, 300, assumed)
    assert "Columns not used: 'Owner'." in result.notes


def test_a_workbook_with_a_cover_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Fleet report"])
    sheet = book.create_sheet("Data")
    for row in (
        ["Status"],
        [],
        HEADER.split(","),
        ["Étoile", 10.5, 1200, "33,25", 11, 35, 290],
        BODY.split("\n")[1].split(","),
    ):
        sheet.append([None, *row])
    book.save(tmp_path / "fleet.xlsx")
    assert cep2p.import_fleet(tmp_path / "fleet.xlsx", altitude_km=800).scenario.satellites == EXPECTED


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx"])
def test_the_exported_table_imports_unchanged(tmp_path, suffix):
    satellites = cep2p.load(FIXTURES / "version-1.json").satellites
    export_fleet(satellites, tmp_path / f"fleet.{suffix}")
    assert cep2p.import_fleet(tmp_path / f"fleet.{suffix}", altitude_km=800).scenario.satellites == satellites
    if suffix == "xlsx":
        assert openpyxl.load_workbook(tmp_path / "fleet.xlsx").active["A3"].data_type == "s"
