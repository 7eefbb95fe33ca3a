import openpyxl
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

import cep2p
from support.elements import CATALOGUES

BODY = {"dry_mass_kg": 900, "fuel_kg": 77, "min_fuel_kg": 20, "capacity_kg": 200, "isp_s": 300}
HEADER = ["Name", "Longitude", "Fuel"]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("books") / "fleet.xlsx"


def imported(path, **options):
    return cep2p.import_fleet(path, altitude_km=35786, defaults=BODY, **options)


def column(path, field, **options):
    return [getattr(each, field) for each in imported(path, **options).scenario.satellites]


def book_of(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def three_sheets(path, active, states):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, name in enumerate(["Old", "Now", "Next"], 1):
        sheet = book.create_sheet(name)
        sheet.append(HEADER + ["Isp"] * (number == 1))
        sheet.append(["POLAR 2", 10, number])
    book.active = active
    for sheet, state in zip(book, states, strict=True):
        sheet.sheet_state = state
    book.save(path)


@pytest.mark.parametrize(
    ("active", "first", "sheet", "fuel"),
    [
        (2, "visible", None, 3),
        (1, "hidden", None, 2),
        (0, "veryHidden", None, 2),
        (1, "hidden", "old", 1),
        (1, "hidden", "3", 3),
    ],
)
def test_the_active_visible_sheet_unless_another_is_chosen(path, active, first, sheet, fuel):
    three_sheets(path, active, [first, "visible", "visible"])
    assert column(path, "fuel_kg", sheet=sheet) == [fuel]


def test_the_sheet_of_a_joined_table_and_sheets_that_are_not_there(path, saved):
    three_sheets(path, 0, ["visible"] * 3)
    elements = saved(CATALOGUES["tle"])
    assert (
        cep2p.import_fleet(elements, plane=1, fleet=path, sheet="Next").scenario.satellite("POLAR 2").fuel_kg
        == 3
    )
    with pytest.raises(cep2p.InputError, match="no sheet 'Then'; it has 'Old', 'Now' and 'Next'"):
        imported(path, sheet="Then")
    with pytest.raises(cep2p.InputError, match="not an xlsx workbook"):
        cep2p.import_fleet(elements, sheet="Next")


def test_a_table_on_a_hidden_sheet_alone_is_offered_and_not_read(path):
    book = book_of(["Cover"])
    hidden = book.create_sheet("Data")
    hidden.append(HEADER)
    hidden.sheet_state = "hidden"
    book.save(path)
    with pytest.raises(cep2p.InputError, match=r"'Data' \(hidden\) \(--sheet\)"):
        imported(path)


@given(
    st.lists(
        st.tuples(st.integers(1, 4), st.integers(100, 400), st.sampled_from("EW")), min_size=1, max_size=4
    )
)
def test_merged_cells_hold_for_all_their_rows(path, blocks):
    book, expected = book_of(["Fuel"], ["Name", "Longitude", None, "Isp"]), []
    sheet = book.active
    sheet.merge_cells("A1:D1")
    sheet.merge_cells("B2:C2")
    for size, isp, side in blocks:
        top = 3 + len(expected)
        for row in range(top, top + size):
            sheet.append([f"S{row}", row, *([side, isp] if row == top else [])])
            expected.append((row if side == "E" else 360 - row, isp))
        for letter in "CD" * (size > 1):
            sheet.merge_cells(f"{letter}{top}:{letter}{top + size - 1}")
    book.save(path)
    assert [(each.phase_deg, each.isp_s) for each in imported(path).scenario.satellites] == expected


def test_merged_headings_over_a_row_of_units_and_a_number_merged_across(path):
    book = book_of([*HEADER, "Capacity", "Dry mass"], [None, None, "kg", None, "t"], ["a", 10, 90, None, 1.5])
    for cells in ("A1:A2", "B1:B2", "C3:D3"):
        book.active.merge_cells(cells)
    book.save(path)
    (read,) = imported(path).scenario.satellites
    assert (read.fuel_kg, read.capacity_kg, read.dry_mass_kg) == (90, 90, 1500)


def test_a_side_that_only_the_number_format_shows(path):
    book = book_of(HEADER, ["a", 101.125, 5], ["b", -30, 5], ["c", 19.2, 5])
    for cell, form in (("B2", '0.0"°W"'), ("B3", '0.0"°E";0.0"°W"'), ("B4", '0.0"°E";0.0"°W"')):
        book.active[cell].number_format = form
    book.save(path)
    assert column(path, "phase_deg") == [258.875, 330, 19.2]


@pytest.mark.parametrize("cell", ["A2", "B2", "C2", "C1"])
def test_a_formula_with_no_result_is_refused_by_cell(path, cell):
    book = book_of(HEADER, ["a", 10, 5])
    book.active[cell] = "=Z9"
    book.save(path)
    with pytest.raises(cep2p.InputError, match=f"cell {cell} of the sheet 'Sheet' holds the formula '=Z9'"):
        imported(path)


def test_formulas_that_are_not_needed_do_no_harm(path):
    book_of([*HEADER, "Years"], ["a", 10, 5, "=C2/2"], ["Total", None, "=SUM(C2:C2)"]).save(path)
    assert column(path, "fuel_kg") == [5]


def test_stored_results_are_read_but_a_writers_placeholder_zeros_are_not(path):
    def write(*results):
        with xlsxwriter.Workbook(path) as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, HEADER)
            for row, result in enumerate(results, 1):
                sheet.write_row(row, 0, [f"S{row}", row])
                sheet.write_formula(row, 2, "=Z9", None, *result)

    write([82], [0])
    assert column(path, "fuel_kg") == [82, 0]
    write([], [])
    with pytest.raises(cep2p.InputError, match="cell C2"):
        imported(path)
    write([82], ["#REF!"])
    with pytest.raises(cep2p.InputError, match="'#REF!' is not a number"):
        imported(path)
