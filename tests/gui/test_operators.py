import math
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication

import cep2p
from cep2p_gui.application import FIRST_EXAMPLE
from support.elements import RECORDS, as_tle
from support.fleets import FIXTURES, OPTIMA, fleet

FOUR_YEARS = cep2p.load(FIXTURES / "rules" / "four-years.json")


def select_maneuver(user, donor):
    tree, number = user.page.maneuvers, [each.donor for each in user.settle().maneuvers].index(donor)
    user.wait(lambda: tree.topLevelItem(number) and tree.topLevelItem(number).text(0).startswith(donor))
    user.click(tree.viewport(), tree.visualItemRect(tree.topLevelItem(number)).center())


def test_the_first_screen_is_clean_and_tells_of_life(user):
    plan, page = user.open(fleet(FIRST_EXAMPLE)), user.page
    assert (plan.status, plan.close_approaches) == ("optimal", ())
    assert page.summary.headline.text() == f"{(15 - 10) / 5.5:.1f} → 5.0 years"
    unneeded = page.even, page.fleet.finder, page.fleet.pages, page.keep_pair, page.summary.warning
    assert not any(each.isVisible() for each in unneeded)
    user.wait(lambda: page.life_chart.rows)
    assert page.life_chart.rows[0][:2] == (1, pytest.approx(5 / 5.5))
    assert min(after for *_, after in page.life_chart.rows) == pytest.approx(5)


def test_a_maneuver_is_told_in_words_or_in_the_papers_notation(user):
    tree = user.page.maneuvers
    user.wait(tree.topLevelItemCount)
    assert user.live.film.notation.sentence(0) == (
        "s1 gives 8.00 kg to s3 after 6.0 days. "
        "They meet in s2's slot. s1 ends in s2's slot, and s3 goes home."
    )
    assert (tree.topLevelItem(0).text(1), tree.topLevelItem(0).sizeHint(0).height() > 28) == ("6.0 d", True)
    user.choose("notation")
    assert tree.topLevelItem(0).text(0) == "(s1, s3) → φ3 → (s2, s3)"


def test_pairs_are_kept_or_forbidden_in_one_click_and_follow_renaming_and_deleting(user):
    select_maneuver(user, "s1")
    user.click(user.page.never_pair)
    plan = user.settle()
    assert user.scenario.forbidden_pairs == (("s1", "s3"),)
    assert f"The rule costs {plan.fuel_used_kg - OPTIMA['c1']['phasing']['ce']:.2f}" in (
        user.page.summary.figures.text().replace(f"{plan.rules_cost_kg:.3f}", f"{plan.rules_cost_kg:.2f}")
    )
    select_maneuver(user, "s8")
    user.click(user.page.keep_pair)
    ((_, receiver),) = user.scenario.required_pairs
    user.click(user.ring, user.at(0))
    user.type(user.page.inspector.fields["name"], "first")
    assert user.scenario.forbidden_pairs == (("first", "s3"),)
    user.click(user.page.inspector.pairs.buttons[0])
    assert user.scenario.forbidden_pairs == ()
    user.click(user.ring, user.at(user.phase(receiver)))
    user.press("Del")
    assert user.scenario.required_pairs == ()


def test_rules_are_set_in_the_inspector_the_context_menu_and_the_table_and_marked(user):
    user.click(user.ring, user.at(0))
    before, box = user.ring.grab().toImage(), user.page.inspector.rules["keeps_slot"]
    user.click(box, QPoint(6, box.height() // 2))
    assert user.scenario.satellites[0].keeps_slot
    assert user.ring.grab().toImage() != before
    QApplication.sendEvent(
        user.ring, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, user.at(72), QPoint(9, 9))
    )
    user.pick(QApplication.activePopupWidget(), user.window.commands["stays_put"])
    assert user.scenario.satellites[2].stays_put
    table, pages = user.page.table, user.page.fleet.pages
    user.click(pages, pages.tabRect(2).center())
    cell = table.visualRect(table.model().index(1, table.satellites.fields.index("keeps_fuel")))
    user.click(table.viewport(), QPoint(cell.left() + 9, cell.center().y()))
    assert "without “s2 keeps its fuel”" in user.settle().reason
    user.click(user.page.summary.remedies.buttons[0])
    assert (user.scenario.satellites[1].keeps_fuel, user.settle().status) == (False, "optimal")
    table.selectAll()
    table.copy()
    ruled = user.scenario
    user.open(fleet("c1"))
    table.paste()
    assert user.scenario == ruled


def test_life_is_asked_for_swept_and_compared_with_a_pinned_baseline(user):
    user.open(FOUR_YEARS)
    summary, mission = user.page.summary, user.page.mission
    assert [each.role for each in user.ring.scene.fleet].count("receiver") == 3
    user.click(summary.pin)
    user.page.tabs.setCurrentIndex(1)
    user.click(mission.longest, QPoint(6, mission.longest.height() // 2))
    plan = user.settle()
    assert summary.headline.text() == "0.9 → 4.9 years"
    assert summary.change.text().startswith(f"Against the baseline: +{plan.fuel_used_kg - 17.5964:.2f} kg · ")
    assert summary.change.text().endswith("+0.92 years")
    user.type(mission.fields["life_years"], "")
    user.type(mission.fields["life_years"], "2")
    assert (user.settle().life_years, mission.longest.isChecked()) == (2, False)
    user.window.trade_page.count.setValue(7)
    user.choose("trade")
    user.settle()
    fuels = {x.value: x.plan.fuel_used_kg for x in user.workspace.study.points if x.plan.strategy == "ce"}
    assert (user.workspace.study.parameter, fuels[4]) == ("life_years", pytest.approx(17.5964, abs=1e-4))


def test_more_receivers_for_each_donor_are_offered_when_that_would_add_years(user):
    fleet = [
        cep2p.Satellite(f"s{n}", 5 * n, 70, kg, 10, 60, 300, usage_kg_per_year=1)
        for n, kg in enumerate([60, 11, 12, 12])
    ]
    user.open(cep2p.Scenario(35786, 90, fleet, life_years="longest"))
    offer = user.page.summary.partners
    assert (user.settle().life_years, offer.button.text()) == (2, "Serve 3 each")
    user.click(offer.button)
    assert 13.6 < user.settle().life_years < (50 + 1 + 2 + 2) / 4
    assert not offer.isVisible()


def test_the_report_tells_of_life_and_rules(user, tmp_path):
    user.open(replace(FOUR_YEARS, forbidden_pairs=[("s2", "s3")]))
    words = user.report_words(tmp_path / "report.pdf")
    for expected in ("0.9 → 4.0 years", "Rule: s2 must not serve s3.", "Years of life", " kg to s10 after "):
        assert expected in words


def test_the_reports_widest_table_keeps_its_headings_whole(user, tmp_path):
    user.open(fleet(FIRST_EXAMPLE, transfer_model="drift"))
    words = user.report_words(tmp_path / "report.pdf")
    assert all(each in words for each in ("Min (kg)", "Usage (kg/yr)", "Incl. (°)"))


def test_a_bunched_ring_is_spaced_evenly_and_everyone_can_be_picked_and_dragged(user):
    user.open(scenario := fleet("o3b-like"))
    for number, each in enumerate(scenario.satellites):
        user.click(user.ring, user.at(each.phase_deg))
        assert user.selection.satellites == {number}
    assert user.ring.figure.geometry.angles[1] == "6.29°"
    user.drag(user.at(6.29), user.at(25.455))
    assert user.phase("o2") == 25.455
    user.drag(user.at(6.27), user.at(28.0), Qt.KeyboardModifier.ShiftModifier)
    assert user.phase("o1") == pytest.approx(28, abs=0.1)
    user.click(user.page.even)
    geometry = user.ring.figure.geometry
    assert complex(geometry.at(math.pi / 2)) == pytest.approx(geometry.centre - 1j * geometry.radius)


def test_a_satellite_of_a_crowded_belt_is_found_by_name_and_brought_into_view(user):
    belt = [cep2p.Satellite(f"BIRD {n}", n * n / 400, 70, 30, 12, 30, 300) for n in range(375)]
    user.open(cep2p.Scenario(35786, 20, belt))
    assert not user.ring.figure.geometry.named
    user.press("Ctrl+F")
    user.type(QApplication.focusWidget(), "ird 21")
    assert [row for row in range(375) if not user.page.table.isRowHidden(row)] == [21, *range(210, 220)]
    assert (user.selection.satellites, user.ring.figure.geometry.named) == ({21}, True)
    assert (user.at(user.phase("BIRD 21")) - user.ring.rect().center()).manhattanLength() < 40


@pytest.mark.parametrize("scenario", [fleet("c1"), fleet("o3b-like"), fleet("low-orbit"), FOUR_YEARS])
def test_no_column_is_cut_off_and_each_can_be_reached(user, scenario):
    user.open(scenario)
    table, pages, seen = user.page.table, user.page.fleet.pages, set()
    for page in range(max(1, pages.count())):
        pages.setCurrentIndex(page)
        QApplication.processEvents()
        assert table.horizontalHeader().length() <= table.viewport().width()
        seen |= {each for each in range(table.model().columnCount()) if not table.isColumnHidden(each)}
    assert len(seen) == table.model().columnCount() >= 7


@pytest.mark.parametrize("way", ["paste", "merge", "drop"])
def test_elements_lead_on_to_a_fuel_table(user, tmp_path, way):
    (tmp_path / "a.tle").write_text(
        as_tle([{**x, "OBJECT_NAME": f"NORTHERN {x['OBJECT_NAME']}"} for x in RECORDS])
    )
    user.will(lambda dialog: (user.wait(lambda: dialog.scenario), dialog.accept()))
    user.window.files.open_path(tmp_path / "a.tle")
    user.settle()
    summary, table = user.page.summary, user.page.table
    assert (user.ring.scene.notice[0], table.model().index(0, 0).data()) == ("No fuel data yet", "1")
    text = "NORAD ID\tFuel (kg)\n100002\t10\n100003\t28\n5\t1\n"
    (tmp_path / "t.tsv").write_text(text)
    if way == "paste":
        QApplication.clipboard().setText(text)
        user.click(summary.paste)
    elif way == "merge":
        user.will(tmp_path / "t.tsv")
        user.click(summary.fuel_data.button)
    else:
        user.window.files.open_path(tmp_path / "t.tsv")
    assert [each.receiver for each in user.settle().maneuvers] == ["NORTHERN POLAR 2"]
    assert "not in this ring: 5 (row 4)" in user.page.fleet.note.text()
    assert not summary.fuel_data.isVisible()
