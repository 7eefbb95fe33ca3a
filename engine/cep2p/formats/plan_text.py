"""Plans, comparisons and sweeps as readable text."""

from collections.abc import Sequence
from functools import partial

from cep2p.flight.approaches import advisable_keep_out_km
from cep2p.flight.timeline import timelines
from cep2p.formats import words
from cep2p.formats.notation import Notation
from cep2p.formats.remedies import remedy_line
from cep2p.formats.tables import baseline_for, figures
from cep2p.formats.trains import has_finite_burns, thrust_lines
from cep2p.formats.words import amount
from cep2p.model.plan import Leg, Maneuver, Plan
from cep2p.model.scenario import Scenario
from cep2p.model.sweep import SweepPoint, year_prices

COMPARISON_HEADINGS = (
    "Strategy",
    "Fuel (kg)",
    "Of initial (%)",
    "Saving (%)",
    "ΔV (m/s)",
    "Moved",
    "Gap (%)",
    "Status",
)


def describe(plan: Plan) -> str:
    """The text that `cep2p solve` prints."""
    scenario = plan.scenario
    status = words.standing(plan) if plan.status == "optimal" else f"{plan.status}, {words.standing(plan)}"
    lines = [*_heading(scenario), f"{words.plan_name(plan)}: {status}"]
    if not plan.found:
        offers = [f"   {remedy_line(plan, each)}" for each in plan.remedies]
        heading = ["", "Each of these has been solved, and gives a plan:"] if offers else []
        return "\n".join([*lines, plan.reason or "", *heading, *offers])
    if life := words.life_text(plan):
        lines.append(f"Life {life}")
    if plan.maneuvers:
        lines.append(f"Fuel used {amount(plan.fuel_used_kg, 3)} kg, ΔV {amount(plan.delta_v_m_s)} m/s")
        lines.append(f"Proven lower bound {amount(plan.lower_bound_kg, 3)} kg")
        if plan.eta_percent is not None:
            lines[-1] += (
                f"; the paper's bound {amount(plan.assignment_bound_kg, 3)} kg, η {plan.eta_percent:.2f}%"
            )
    else:
        lines.append(words.idle_text(plan))
    if left_out := words.left_out_text(plan):
        lines.append(f"{left_out} --transfer-model drift includes it.")
    if too_long := words.long_burns_text(plan):
        lines.append(f"{too_long} --transfer-model drift plans for the thrust.")
    if receivers := words.receivers_advised(plan):
        lines.append(f"{words.TOO_FEW_DONORS} Try --receivers-per-donor {receivers}.")
    lines += filter(None, [words.rules_text(plan), words.keep_out_text(plan), plan.reason])
    notation = Notation(plan, timelines(plan))
    for group in notation.groups:
        lines += ["", f"{notation.of_group(group)}:"] if len(group) > 1 else []
        for number in group:
            lines += ["", f"{number + 1}. {notation.of(number)}", *_steps(scenario, plan.maneuvers[number])]
    if plan.close_approaches is None:
        lines += ["", "Close approaches: not screened, because the search was stopped."]
    elif approaches := words.approaches_to_list(plan):
        advised = advisable_keep_out_km(plan)
        advice = f" (--keep-out-km {advised:g} clears those under {advised:g} km)" if advised else ""
        lines += ["", f"Close approaches{advice}:"]
        lines += [f"   {words.approach_text(scenario, each)}" for each in approaches]
    else:
        lines += ["", f"Close approaches: {'no others' if plan.close_approaches else 'none'}."]
    return "\n".join(lines)


def comparison_headings(plans: Sequence[Plan]) -> list[str]:
    return [*COMPARISON_HEADINGS[:2], *["Life (years)"] * _have_lives(plans), *COMPARISON_HEADINGS[2:]]


def _have_lives(plans: Sequence[Plan]) -> bool:
    return any(each.scenario.has_usages for each in plans)


def comparison_row(plan: Plan, plans: Sequence[Plan]) -> list[str]:
    """One line under `comparison_headings`."""
    fuel, share, saving, delta_v, moved, gap, *_ = figures(plan, baseline_for(plan, plans)).values()
    numbers = (
        (fuel, 3),
        *[(plan.life_years_after, 2)] * _have_lives(plans),
        (share, 2),
        (saving and round(saving, 1), 1),
        (delta_v, 1),
        (moved, 0),
        (gap and round(gap, 2), 2),
    )
    return [words.plan_name(plan), *(amount(*each) for each in numbers), plan.status]


def describe_comparison(plans: Sequence[Plan]) -> str:
    bound = next((each.assignment_bound_kg for each in plans if each.assignment_bound_kg is not None), None)
    rows = [comparison_headings(plans), *(comparison_row(plan, plans) for plan in plans)]
    scenario = plans[0].scenario
    if not (
        scenario.tankers or scenario.allows_groups or scenario.life_years == "longest"
    ):  # it bounds pairs
        rows.append(["Lower bound (paper)", amount(bound, 3), *[""] * (len(rows[0]) - 2)])
    reasons = [
        f"{words.plan_name(plan)}: {remark}"
        for plan in plans
        for remark in filter(None, [plan.reason, words.long_burns_text(plan)])
    ]
    return "\n".join(
        [*_heading(plans[0].scenario), *aligned(rows), *filter(None, [words.verdict(plans)]), *reasons]
    )


def describe_sweep(points: Sequence[SweepPoint]) -> str:
    names = list(dict.fromkeys(words.plan_name(point.plan) for point in points))
    cells: dict[float, dict[str, str]] = {}
    for point in points:
        plan = point.plan
        text = amount(plan.fuel_used_kg, 3) + "~" * (plan.status == "feasible") if plan.found else plan.status
        cells.setdefault(point.value, {})[words.plan_name(plan)] = text
    rows = [[points[0].parameter, *(f"{name} (kg)" for name in names)]]
    rows += [[f"{value:g}", *(row.get(name, "") for name in names)] for value, row in cells.items()]
    if points[0].parameter == "life_years":
        prices = year_prices(points)
        for row, text in zip(
            rows, ["Each further year (kg)", *(amount(prices.get(x), 3) for x in cells)], strict=True
        ):
            row.append(text)
    unproven = any(point.plan.status == "feasible" for point in points)
    return "\n".join([*aligned(rows), *(["~ not proven optimal"] if unproven else [])])


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """The first column to the left and the others to the right."""
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return ["  ".join([row[0].ljust(first), *map(str.rjust, row[1:], widths)]).rstrip() for row in rows]


def _heading(scenario: Scenario) -> list[str]:
    title = (f"{scenario.name}: " if scenario.name else "") + words.mission_text(scenario)
    return [*filter(None, [title, words.assumed_text(scenario)]), ""]


def _steps(scenario: Scenario, maneuver: Maneuver) -> list[str]:
    period, place = scenario.period_s, partial(words.place, scenario, decimals=4)
    steps = [_leg_text(scenario, leg) for leg in maneuver.legs]
    exchange = (
        f"   exchange {maneuver.donor} gives {maneuver.receiver} {amount(maneuver.exchange_kg, 3)} kg "
        f"at {place(maneuver.rendezvous_deg)}, period {maneuver.exchange_start_s / period:.2f}"
    )
    steps.insert(sum(leg.trip == "forward" for leg in maneuver.legs), exchange)
    return steps


def _leg_text(scenario: Scenario, leg: Leg) -> str:
    period, place = scenario.period_s, partial(words.place, scenario, decimals=4)
    heading = (
        f"   {leg.trip:<8} {leg.satellite} {place(leg.from_deg)} → {place(leg.to_deg)}, "
        f"periods {leg.burns[0].time_s / period:.2f} to {leg.burns[-1].end_s / period:.2f}, "
        f"ΔV {amount(leg.delta_v_m_s)} m/s, {amount(leg.fuel_kg, 3)} kg"
    )
    details = [words.split_text(leg)] if scenario.is_oblate else []
    if has_finite_burns(leg):
        details += thrust_lines(leg, period)
    return "\n".join([heading, *(f"{'':12}{each}" for each in details)])
