"""Fleet tables as operators and catalogues keep them: sides, long headings, unknowns and shared places."""

from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cep2p

BODY = {"dry_mass_kg": 900, "fuel_kg": 77, "min_fuel_kg": 20, "capacity_kg": 200, "isp_s": 300}


@pytest.fixture(scope="module")
def imported(saved):
    return lambda text, defaults=BODY: cep2p.import_fleet(
        saved(text, "fleet.csv"), altitude_km=35786, defaults=defaults
    )


def marked(form, east="E", west="W"):
    return lambda x: form.format(x=f"{abs(x):.2f}", side=west if x < 0 else east)


def in_minutes(x):
    degrees, seconds = divmod(round(abs(x) * 3600), 3600)
    return f"{degrees}°{seconds // 60:02d}′{seconds % 60:02d}″ {'W' if x < 0 else 'E'}"


WEST_HEADINGS = (
    "Longitude (°W)|Longitude °W|°W|Longitude [deg W]|West longitude|Longitude (degrees West)|lon_deg_w|"
    "Orbital position, °W|Longitude (+W)|Longitude (west positive)|Longitude (°W, negative = east)|"
    "Longitude (0-360 °W)|Position (° Ouest)|Longitude (E-, W+)|Longitude\u00a0(ºW)"
)
EAST_HEADINGS = (
    "Longitude (°E)|Longitude of GEO (degrees)|Longitude (+E/-W)|Longitude (west negative)|East longitude|"
    "Longitude (deg, east positive)|Longitude (-W)|Longitude (E/W)|Longitude (°E, W is negative)|"
    "Longitude (-180 to +180)|Longitude (degrees east of Greenwich)|Orbital slot [deg] (nominal)"
)
# The headings, and the cells for a longitude east
SPELLINGS = [
    *(
        ("Longitude", marked(form))
        for form in ("{x}°{side}", "{x}{side}", "{x} ° {side}", "{side}{x}", "{side} {x}°", "{x} deg {side}")
    ),
    ("Longitude (deg)", marked("{x} {side}", "east", "WEST")),
    ("Longitude (E/W)", marked("{x}{side}", "", "w")),
    ("Position", lambda x: marked("{x}° {side}", "Ost", "West")(x).replace(".", ",")),
    ("Position", marked("{x}° {side}", "Est", "Ouest")),
    ("Position", marked("{x}° {side}", "ö.L.", "w.L.")),
    ("Longitude (°W)", marked("{x}{side}")),
    ("Longitude", in_minutes),
    *(
        (f"Longitude;{title}", marked("{x};{side}"))
        for title in ("", "E/W", "Hemisphere", "Longitude E/W", "Seite")
    ),
    ("Longitude;", marked("{x};{side}", "", "°W")),
    ("Dir;Longitude", marked("{side};{x}", "East", "West")),
    ("Longitude;Owner;East or West", marked("{x};x;{side}")),
    ("Longitude;Region", lambda x: f"{x - 360:.2f};West"),
    *((title, lambda x: f"{-x}") for title in WEST_HEADINGS.split("|")),
    *((title, str) for title in EAST_HEADINGS.split("|")),
    ("Longitude\n;kg;°W", lambda x: f"{-x % 360:.2f}"),
]


@settings(max_examples=25)
@given(hundredths=st.lists(st.integers(-17999, 17999), min_size=1, max_size=8, unique=True))
def test_a_random_fleet_reads_back_in_every_spelling(imported, hundredths):
    longitudes = [each / 100 for each in hundredths]
    for headings, cells in SPELLINGS:
        rows = [f"Name;Fuel;{headings}", *(f"S{i};{50 + i};{cells(x)}" for i, x in enumerate(longitudes))]
        satellites = imported("\n".join(rows)).scenario.satellites
        assert [each.phase_deg for each in satellites] == pytest.approx([x % 360 for x in longitudes]), rows
        assert [each.fuel_kg for each in satellites] == [50 + i for i in range(len(longitudes))]


def test_sides_in_a_last_column_that_the_header_does_not_reach(imported):
    satellites = imported("Name,Fuel,Longitude\na,5,101,W\nb,6,19.2,E").scenario.satellites
    assert [each.phase_deg for each in satellites] == [259, 19.2]


def test_letters_that_are_not_sides_are_left_alone(imported):
    table = "Name,Longitude,Status,Plane\na,10,O,E\nb,20,O,W\nc,30,O,A\nd,40,O,B\ne,50,O,C"
    assert [each.phase_deg for each in imported(table).scenario.satellites] == [10, 20, 30, 40, 50]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Name;Longitude\na;19,2° O", r"row 2.*'19,2° O' could be east \(Ost\) or west"),
        ("Name;Longitude;\na;19,2;O\nb;5;W", "row 2.*could be east"),
        ("Name;Longitude;Richtung\na;19,2;O", "row 2.*could be east"),
        ("Name;Longitude (°O)\na;19,2", r"'Longitude \(°O\)' could be east"),
        ("Name;Longitude\na;-101°W", "both a minus sign and a W"),
        ("Name;Longitude;E/W\na;-101;W", "both a minus sign and a W"),
        ("Name;Longitude;E/W\na;101E;W", "two different sides"),
        ("Name;Longitude;E/W\na;101;W\nb;7;E\nc;9;", "row 4.*not marked east or west"),
        ("Name;Longitude;E/W\na;101;W\nb;7;N", "row 3.*neither east nor west"),
        ("Name;Longitude\na;10°75'E", "60 or more minutes"),
        ("Name;Longitude\na;10°N", "the unit '°N' is not understood"),
    ],
)
def test_a_side_that_cannot_be_told_is_refused(imported, table, message):
    with pytest.raises(cep2p.InputError, match=message):
        imported(table)


def test_long_headings_among_their_lookalikes(imported):
    columns = {
        "Name of Satellite, Alternate Names": "Astra 1N (Astra N)",
        "Current Official Name of Satellite": "Astra 1N",
        "Operator name": "x",
        "Longitude of GEO (degrees)": "-19.2",
        "Longitude of ascending node (degrees)": "1",
        "Inclination (degrees)": "2",
        "Launch Mass (kg.)": "5,350",
        "Dry Mass (kg.) [1]": "2,100",
        "Propellant mass (remaining, lb)": "100",
        "Fuel at launch (kg)": "3",
        "Minimum fuel required [kg]": "11.5",
        "Propellant tank capacity, kg": "250",
        "Specific impulse of the engine (sec.)": "290",
    }
    (read,) = imported("\t".join(columns) + "\n" + "\t".join(columns.values()), {}).scenario.satellites
    assert read == cep2p.Satellite("Astra 1N", 340.8, 2100, 45.359237, 11.5, 250, 290)


def test_defaults_say_what_they_filled(imported):
    result = imported(
        "#JCAT\tName\tLongitude\tDryMass\tFuel\nS1\ta\t1\t0.0\t\nS2\tb\t2\t70\tn/a\nS3\tc\t3\t70\t\nS4\td\t4\t70\t0"
    )
    assert [(each.dry_mass_kg, each.fuel_kg) for each in result.scenario.satellites] == [
        (900, 77),
        (70, 77),
        (70, 77),
        (70, 0),
    ]
    assert [each for each in result.notes if "filled" in each] == [
        "The default for fuel_kg filled 2 empty cells (rows 2 and 4).",
        "The default for fuel_kg filled 1 cell holding 'n/a', which means unknown (row 3).",
        "The default for dry_mass_kg filled 1 cell holding '0', which means unknown (row 2).",
    ]


def test_an_unknown_dry_mass_needs_a_default(imported):
    with pytest.raises(cep2p.InputError, match=r"row 2: dry_mass_kg is missing or 0.*--dry-mass-kg"):
        imported("Name,Longitude,Dry mass\na,1,0", {})


@given(
    st.lists(st.sampled_from([0, 360, 359.99, 180, -180, 19.2, 19.22, 19.18, 19.21]), min_size=1, max_size=25)
)
def test_co_located_satellites_are_spread_and_named(imported, longitudes):
    result = imported("Name,Longitude\n" + "".join(f"S{i}x,{x}\n" for i, x in enumerate(longitudes)))
    satellites, notes = result.scenario.satellites, " ".join(result.notes)
    moved = {f"S{i}x" for i, x in enumerate(longitudes) if x % 360 in [y % 360 for y in longitudes[:i]]}

    def apart(first, second):
        return abs((first - second + 180) % 360 - 180)

    for each, longitude in zip(satellites, longitudes, strict=True):
        assert (f"{each.name} +" in notes or f"{each.name} -" in notes) == (each.name in moved)
        assert apart(each.phase_deg, longitude) <= 0.02 * len(longitudes) * (each.name in moved) + 1e-9
    for one, other in combinations(satellites, 2):
        assert not {one.name, other.name} & moved or apart(one.phase_deg, other.phase_deg) > 0.0199


@pytest.mark.parametrize("slots", [("1", "2"), ("A1", "E2")])
def test_numbered_slots_are_not_taken_for_longitudes(imported, slots):
    with pytest.raises(cep2p.InputError, match=r"phase_deg is missing.*not used: 'Orbital slot'"):
        imported("Name,Orbital slot,Fuel\na,{},5\nb,{},6".format(*slots))
    satellites = imported("Name,Orbital slot,Fuel\na,13,5\nb,101W,6").scenario.satellites
    assert [each.phase_deg for each in satellites] == [13, 259]


@pytest.mark.parametrize("scale", ["1000", "'000", "1000 kg"])
def test_a_scale_in_a_heading_is_not_taken_for_a_footnote(imported, scale):
    with pytest.raises(cep2p.InputError, match="is not understood for dry_mass_kg"):
        imported(f"Name,Longitude,Dry mass ({scale})\na,1,2")
