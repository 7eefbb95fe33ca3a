"""The PDF report: the ring, the comparison, the burns and the assumptions."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from PySide6.QtCore import QBuffer
from PySide6.QtGui import QPageSize, QPainter
from PySide6.QtWidgets import QApplication

from cep2p.facade.files import write_atomically
from cep2p.facade.flight import has_finite_burns
from cep2p.facade.model import RULE_FLAGS, Burn, Plan, Scenario, has_longitudes, rules_of, strategies_for
from cep2p.facade.solving import compare
from cep2p.facade.text import amount, comparison_headings, comparison_row, thrust_lines, words
from cep2p_gui.charts.bars import StrategyBars
from cep2p_gui.charts.life import lives
from cep2p_gui.dialogs.prompts import Steps
from cep2p_gui.exports.background import in_thread
from cep2p_gui.exports.paper import Pages
from cep2p_gui.exports.pictures import pdf_writer
from cep2p_gui.models.edits import kind_of
from cep2p_gui.models.entry import FURTHER_FIELDS, cell, heading, table_fields
from cep2p_gui.models.film import Film, Moment
from cep2p_gui.ring.figure import Figure
from cep2p_gui.ring.scene import Scene, notice_for
from cep2p_gui.style.theme import LIGHT, appearance

_OTHER_PLANS_LIMIT_S = 30


def save_report(path: Path, film: Film, title: str) -> Steps:
    plan, scenario = film.plan, film.scenario
    others = [each for each in strategies_for(scenario) if each != plan.strategy]
    solved = yield from in_thread(
        lambda cancel: compare(scenario, others, time_limit_s=_OTHER_PLANS_LIMIT_S, cancel=cancel)
    )
    plans = [solved.get(each, plan) for each in strategies_for(scenario)]
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = pdf_writer(buffer, QPageSize(QPageSize.PageSizeId.A4))
    writer.setTitle(title)
    with QPainter(writer) as painter:
        yield from _contents(Pages(writer, painter), film, plans, title)
    write_atomically(path, bytes(buffer.data().data()))


def _contents(pages: Pages, film: Film, plans: list[Plan], title: str) -> Iterator[None]:
    plan, scenario = film.plan, film.scenario
    pages.text(f"Refueling plan: {title}", 21, bold=True)
    pages.text(words.mission_text(scenario), colour=LIGHT.muted)
    pages.text(
        f"{words.plan_name(plan)}: {amount(plan.fuel_used_kg, 3)} kg of fuel, ΔV "
        f"{amount(plan.delta_v_m_s)} m/s, {words.standing(plan)}.",
        14,
    )
    if life := words.life_text(plan):
        pages.text(f"The fleet's life: {life}.", 14)
    remarks = words.rules_text(plan), words.left_out_text(plan), words.long_burns_text(plan), plan.reason
    for line in filter(None, remarks):
        pages.text(line)
    Figure(
        Scene(scenario, film, notice=notice_for(scenario, film)), pages.take(520), QApplication.font(), LIGHT
    ).paint(pages.painter, Moment())

    pages.heading("Comparison of strategies")
    bars = StrategyBars(LIGHT)
    bars.show_plans(plans)
    bars.paint_on(pages.painter, pages.take(190))
    bars.deleteLater()
    yield from pages.table([comparison_headings(plans), *(comparison_row(each, plans) for each in plans)])
    for line in filter(None, [words.verdict(plans)]):
        pages.text(line, bold=True)
    for each in (each for each in plans if each.reason not in (None, plan.reason)):
        pages.text(f"{words.plan_name(each)}: {each.reason}")

    pages.heading("Maneuvers")
    for group in (each for each in film.notation.groups if len(each) > 1):
        pages.text(f"{group[0] + 1} to {group[-1] + 1}: {film.notation.of_group(group)}.")
    yield from _maneuvers(pages, film)
    if years := lives(plan):
        pages.heading("Years of life")
        rows = ([plan.fleet[number].name, amount(before), amount(after)] for number, before, after in years)
        yield from pages.table([("Satellite", "Before", "After"), *rows])
    if film.thrusts:
        pages.heading("Legs of finite burns")
        pages.text("The plan's CSV lists every burn.", colour=LIGHT.muted)
        yield from _thrusting_legs(pages, film)
    pages.heading("Impulses and exchanges" if film.thrusts else "Burns and exchanges")
    yield from pages.table(list(_burn_rows(film)))
    pages.heading("Close approaches")
    if plan.close_approaches is None:
        pages.text("Not screened.")
    else:
        approaches = [words.approach_text(scenario, each) for each in words.approaches_to_list(plan)]
        for line in approaches or ["No others." if plan.close_approaches else "None."]:
            pages.text(line)
    pages.heading("Assumptions")
    for line in _assumptions(plan):
        pages.text(line)
    fields = [each for each in table_fields(scenario) if each not in RULE_FLAGS]
    yield from pages.table(_fleet_rows(scenario, [each for each in fields if each not in FURTHER_FIELDS]))
    if further := [each for each in fields if each in FURTHER_FIELDS]:  # the page is too narrow for them all
        pages.take(14, keep=40)
        yield from pages.table(_fleet_rows(scenario, ["name", *further]))


def _maneuvers(pages: Pages, film: Film) -> Iterator[None]:
    notation, numbered = film.notation, list(enumerate(film.plan.maneuvers))
    if not appearance.paper_notation:
        for number, each in numbered:
            cost = f"That burns {amount(each.fuel_kg, 3)} kg, for {amount(each.delta_v_m_s)} m/s."
            pages.text(f"{number + 1}. {notation.sentence(number)} {cost}")
            yield None
        return
    headings = "(Donor, receiver) → rendezvous → (final slots)", "Exchange (kg)", "ΔV (m/s)", "Fuel (kg)"
    rows = (
        [f"{n + 1}. {notation.of(n)}", amount(x.exchange_kg, 3), amount(x.delta_v_m_s), amount(x.fuel_kg, 3)]
        for n, x in numbered
    )
    yield from pages.table([headings, *rows], 0.55)


def _thrusting_legs(pages: Pages, film: Film) -> Iterator[None]:
    period_s = film.scenario.period_s
    for trip in (each for each in film.trips if has_finite_burns(each.leg)):
        leg = trip.leg
        lines = "\n".join(f"        {each}" for each in thrust_lines(leg, period_s))
        pages.text(
            f"{trip.maneuver + 1}. {leg.satellite}, {leg.trip}, from {amount(leg.burns[0].time_s, 1)} s, "
            f"burning {amount(leg.fuel_kg, 3)} kg:\n{lines}"
        )
        yield None


def _fleet_rows(scenario: Scenario, fields: Sequence[str]) -> list[list[str]]:
    headings = [heading(scenario, field, short=True) for field in fields]
    fleet = (
        [cell(scenario, each, field, 6) + "*" * (field in each.assumed) for field in fields]
        for each in scenario.satellites
    )
    return [headings, *fleet]


def _burn_rows(film: Film) -> Iterator[list[str]]:
    """The headings first, and then a row for each impulse and each side of an exchange."""
    entries = [stage.first for stage in film.stages if stage.train is None]
    parts = _parts_in_use(film.scenario, [each.burn for each in entries if each.burn])
    yield ["Satellite", "Maneuver", "Event", "Time (s)", *parts, "Before (kg)", "After (kg)"]
    for entry in entries:
        speeds = [getattr(entry.burn, field) if entry.burn else None for field in parts.values()]
        yield [
            entry.satellite,
            str(entry.maneuver + 1),
            entry.leg.trip if entry.leg else "exchange",
            amount(entry.start_s, 1),
            *(amount(each, 3) for each in (*speeds, entry.before_kg, entry.after_kg)),
        ]


def _parts_in_use(scenario: Scenario, impulses: list[Burn]) -> dict[str, str]:
    """By heading, the fields of a burn that get a column."""
    parts = {}
    if not scenario.is_oblate or any(each.radial_m_s for each in impulses):
        parts["Radial (m/s)"] = "radial_m_s"
    if scenario.is_oblate and impulses:
        parts["Cross (m/s)"] = "cross_track_m_s"
    if not scenario.is_oblate or impulses:
        parts["Along (m/s)"] = "along_track_m_s"
    return parts


def _model_text(scenario: Scenario) -> str:
    if not scenario.is_oblate:
        return "Two-body motion about a spherical Earth, one circular orbit, and impulsive burns."
    shape = "eccentric" if scenario.has_eccentricities else "circular"
    burns = "impulsive burns"
    if scenario.has_thrusts:
        burns = "burns within each satellite's thrust, or impulsive where it has none"
    return f"Motion under J2, {shape} mean orbits, each slot in its own plane, and {burns}."


def _assumptions(plan: Plan) -> list[str]:
    scenario, ring, assumed = plan.scenario, plan.scenario.ring_plane, words.assumed_text(plan.scenario)
    lines = [
        _model_text(scenario),
        (scenario.plane or scenario.is_oblate)
        and f"The ring is inclined {ring.inclination_deg:g}°, with its node at {ring.raan_deg:g}°.",
        f"Partners: {' and '.join(words.partner_limits(scenario)) or 'one donor for each receiver'}.",
        *(f"{each.name} is a {kind_of(each).lower()}, and serves any number." for each in scenario.tankers),
        *(f"Rule: {each.text}." for each in rules_of(scenario)),
        f"Transfers: {scenario.transfer_model}, never below {scenario.min_perigee_km:g} km. Time "
        f"split: {scenario.time_split}. Time docked: at least "
        f"{words.counted(scenario.exchange_periods, 'period')}.",
        scenario.epoch and f"Times count from {scenario.epoch:%Y-%m-%d %H:%M:%S} UTC.",
        has_longitudes(scenario) and "Places are longitudes at the start of the mission.",
        words.keep_out_text(plan),
        assumed and f"{assumed} They are starred below.",
        *scenario.description[:3000].splitlines(),
    ]
    return [line for line in lines if isinstance(line, str) and line]
