"""Follows the tutorial in the window. What is typed, and what should be seen, are read from its page."""

import csv
import re

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QAbstractButton, QLabel, QToolButton

import cep2p
from support.manual import DOCS, blocks

PAGE = DOCS / "tutorial.md"


def section(heading):
    """From a heading to the next."""
    return PAGE.read_text("utf-8").split(f"# {heading}\n")[1].split("\n#")[0]


def table_rows(heading):
    lines = re.findall(r"^ *\| (.*) \|$", section(heading), re.MULTILINE)
    return [line.split(" | ") for line in lines[1:]]


def quotations(heading):
    """The page puts what the window says in code type."""
    return re.findall(r"`(.*?)`", section(heading))


def shown(user):
    """The lines of the summary, and the title of each maneuver."""
    labels = [each for each in user.page.summary.findChildren(QLabel) if each.isVisible()]
    lines = [line for each in labels for line in each.text().splitlines()]
    listing = user.page.maneuvers
    return lines + [listing.topLevelItem(row).text(0) for row in range(listing.topLevelItemCount())]


def expect(user, texts):
    """Wait for them, since the views catch up with a plan one after another."""

    def are_shown():
        assert set(texts) <= set(shown(user))

    user.qtbot.waitUntil(are_shown, timeout=60_000)


def choose(user, path):
    """Click a command by the words of its menus, such as File → Save."""
    *_, title, text = path.split(" → ")
    assert f"**{path}**" in PAGE.read_text("utf-8")
    menu = user.window.commands.menus[title]
    user.pick(menu, next(each for each in menu.actions() if each.text().replace("&", "").startswith(text)))


def press(user, parent, text):
    buttons = parent.findChildren(QAbstractButton)
    button = next(each for each in buttons if each.isVisible() and each.text().replace("&", "") == text)
    user.click(button, QPoint(8, button.height() // 2))


def select(user, name):
    table = user.page.table
    row = [each.name for each in user.scenario.satellites].index(name)
    cells = (table.model().index(row, column) for column in range(table.model().columnCount()))
    cell = next(each for each in cells if each.data() == name)
    user.click(table.viewport(), table.visualRect(cell).center())


def draw_the_fleet(user):
    def make_a_blank_ring(dialog):
        user.type(dialog.count, "0", enter=False)
        press(user, dialog, "Create")

    user.will(make_a_blank_ring)
    choose(user, "File → New constellation")
    assert (user.scenario.altitude_km, user.scenario.duration_periods) == (1200, 30)
    plus = user.page.tabs.cornerWidget().findChild(QToolButton)
    rows = table_rows("1. Draw the fleet")
    for _ in rows:
        user.click(plus)
    for name, *values in rows[1:]:
        select(user, name)
        for field, value in zip(("phase_deg", "fuel_kg", "dry_mass_kg"), values, strict=True):
            user.type(user.page.inspector.fields[field], value)
    choose(user, "Edit → Add midway slots")


def import_the_fleet(user, path):
    def give_the_orbit(dialog):
        user.wait(lambda: not dialog.reader.busy)
        user.type(dialog.form.fields["altitude_km"], "1200", enter=False)
        user.type(dialog.form.fields["duration_periods"], "30", enter=False)
        press(user, dialog, "Import")

    user.will(path, give_the_orbit)
    choose(user, "File → Import")


@pytest.fixture
def fleet_file(tmp_path):
    table = next(each for each in blocks(PAGE) if each.file_name == "fleet.csv")
    (tmp_path / "fleet.csv").write_text(table.body, "utf-8")
    return tmp_path / "fleet.csv"


def test_the_fleet_that_is_drawn_is_the_one_in_the_file_and_has_the_plan_described(user, fleet_file):
    draw_the_fleet(user)
    user.settle()
    imported = cep2p.import_fleet(fleet_file, altitude_km=1200, duration_periods=30).scenario
    assert user.scenario.satellites == imported.satellites
    assert user.scenario.slots_deg == imported.slots_deg
    expect(user, quotations("2. Read the plan"))


def test_from_the_file_to_an_exported_plan(user, fleet_file, tmp_path):
    import_the_fleet(user, fleet_file)
    user.settle()
    expect(user, quotations("2. Read the plan"))

    press(user, user.window, "Compare")
    user.settle()
    compared = [user.window.compare_page.table.item(row, 1).text() for row in range(4)]
    assert compared == [row[-1] for row in table_rows("3. Compare the strategies")]

    fuel_with_rule, cost_of_rule, no_plan = quotations("4. Add a rule")
    press(user, user.window, "Plan")
    select(user, "s2")
    press(user, user.page.inspector, "Keeps slot")
    user.settle()
    expect(user, [fuel_with_rule, cost_of_rule])

    tabs = user.page.tabs.tabBar()
    user.click(tabs, tabs.tabRect(1).center())
    user.type(user.page.mission.fields["duration_periods"], "4")
    expect(user, [no_plan, "What would work"])
    choose(user, "Edit → Undo")
    user.settle()

    user.will(tmp_path / "plan.csv", tmp_path / "fleet.json")
    choose(user, "File → Export → Plan as CSV")
    choose(user, "File → Save")
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig") as file:
        burns = [row for row in csv.DictReader(file) if row["event"] == "burn"]
    burned_kg = sum(float(row["fuel_before_kg"]) - float(row["fuel_after_kg"]) for row in burns)
    assert f"{burned_kg:.2f} kg" == fuel_with_rule
    assert cep2p.load(tmp_path / "fleet.json").satellite("s2").keeps_slot
