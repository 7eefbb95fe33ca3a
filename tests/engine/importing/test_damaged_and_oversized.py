"""A file that is damaged or too large gets a message, and never a traceback or a misreading."""

import contextlib
import gzip
import io
import random
import re
import zipfile

import openpyxl
import pytest
import xlwt

import cep2p
from support.fleets import FIXTURES
from support.states import messages, ods, ods_row, ring, zipped

BODY = {"dry_mass_kg": 900, "fuel_kg": 77, "min_fuel_kg": 20, "capacity_kg": 200, "isp_s": 300}
HEADER = "Name,Phase,Fuel\n"
ODD = [
    b"",
    b"nan",
    b"1e999",
    b"-1",
    b"0",
    b"1e-320",
    b"9" * 30,
    b"\0",
    b"<",
    b"=",
    b"\n",
    b"\xff",
    b"9999-12-31",
]
MUTATIONS = 40


def imported(path):
    return cep2p.import_fleet(path, altitude_km=35786, defaults=BODY)


def xls():
    sheet = (book := xlwt.Workbook()).add_sheet("Fleet")
    for row, cells in enumerate([("Name", "Phase"), ("a", 10), ("b", 20)]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(data := io.BytesIO())
    return data.getvalue()


def xlsx(cells):
    book = openpyxl.Workbook()
    for row in (["Name", "Phase", "Fuel"], ["a", 10, 5]):
        book.active.append(row)
    for place, value in cells.items():
        book.active[place] = value
    book.save(data := io.BytesIO())
    return data.getvalue()


def sound(kind):
    if kind[:3] in ("oem", "opm") and "." not in kind:
        return zipped(messages(ring(14.34, 86.4), kind))
    return xls() if kind == "xls" else (FIXTURES / "inputs" / kind).read_bytes()


def mutated(data, draw):
    """An archive is damaged either as a whole or in one member. Half the changes replace a whole word."""
    if data.startswith(b"PK") and draw.random() < 0.8:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        name = draw.choice(list(members))
        return zipped(members | {name: mutated(members[name], draw)})
    if (words := list(re.finditer(rb"[\w.:+-]+", data))) and draw.random() < 0.5:
        word = draw.choice(words)
        return data[: word.start()] + draw.choice([*ODD, draw.choice(words)[0]]) + data[word.end() :]
    start = draw.randrange(len(data) + 1)
    cut, put = draw.choice([(1, 1), (4, 4), (40, 0), (0, 3), (len(data), 0)])
    return data[:start] + draw.randbytes(put) + data[start + cut :]


@pytest.mark.parametrize(
    "kind",
    [
        "oem",
        "oem xml",
        "opm",
        "opm xml",
        "xls",
        "fleet.ods",
        "keplerian.csv",
        "nested.json",
        "catalogue.tle.gz",
    ],
)
def test_mutations(saved, kind):
    data, draw, is_table, refused = sound(kind), random.Random(kind), kind in ("xls", "fleet.ods"), 0
    read = imported if is_table else cep2p.import_fleet
    whole = read(saved(data))
    for _ in range(MUTATIONS):
        refused += 1
        with contextlib.suppress(cep2p.InputError):
            refused -= read(saved(mutated(data, draw))) == whole
    assert refused


@pytest.mark.parametrize(
    ("make", "said"),
    [
        pytest.param(lambda: xlsx({"C1048576": "=1+1"}), "100,000", id="a formula in a far row"),
        pytest.param(lambda: HEADER + "a," * 10_000_000, "4,000,000 cells", id="ten million cells"),
        pytest.param(
            lambda: "<ndm>" + "<segment>" * 8000 + "</segment>" * 8000 + "</ndm>", "50", id="nested tags"
        ),
        pytest.param(lambda: HEADER + "a,1,2\n" * 99_000, "limit", id="99,000 satellites"),
        pytest.param(
            lambda: ods(ods_row("Name", "Phase") + ods_row("a", 1, repeated=10**9)), "100,000 rows", id="ods"
        ),
        pytest.param(lambda: gzip.compress(bytes(40 * 2**20), 1), "32 MB", id="gzip"),
        pytest.param(lambda: zipped({"a.csv": bytes(40 * 2**20)}), "32 MB", id="zip"),
        pytest.param(
            lambda: zipped(dict.fromkeys(map(str, range(2500)), "a")), "2,400 files", id="many files"
        ),
        pytest.param(
            lambda: zipped({"a": zipped({"b": zipped({"c": zipped({"d": "e"})})})}), "3 times", id="deep"
        ),
    ],
)
def test_too_much_is_refused_with_its_limit(saved, make, said):
    with pytest.raises(cep2p.InputError, match=said):
        imported(saved(make()))


def test_rows_after_a_long_blank_stretch_are_read(saved):
    rows = ods_row("Name", "Phase") + ods_row("a", 10) + ods_row(repeated=90_000) + ods_row("b", 20)
    for data in (
        HEADER + "a,10,5\n" + ",,\n" * 90_000 + "b,20,5\n",
        xlsx({"A90000": "b", "B90000": 20}),
        ods(rows),
    ):
        assert [each.name for each in imported(saved(data)).scenario.satellites] == ["a", "b"]


def test_rows_beyond_the_last_that_is_read_are_not_dropped(saved):
    for data in (HEADER + "a,10,5\n" + "\n" * 150_000 + "b,20,5\n", xlsx({"A150000": "b", "B150000": 20})):
        with pytest.raises(cep2p.InputError, match="100,000"):
            imported(saved(data))
