"""The commands that plan: solve, compare, sweep and examples."""

from argparse import Namespace
from pathlib import Path

from cep2p.cli.overrides import overridden
from cep2p.cli.terminal import show, show_file, show_json, warn, working
from cep2p.formats import ccsds, plan_text, scenario_json, tables, words
from cep2p.formats.plan_json import to_dict
from cep2p.formats.spreadsheet import write_csv
from cep2p.model.errors import InputError
from cep2p.model.plan import Plan
from cep2p.model.request import MORE_EFFORT, USUAL_EFFORT
from cep2p.model.scenario import Scenario
from cep2p.model.strategies import strategies_for
from cep2p.model.sweep import SweepPoint, spaced_values, usual_range
from cep2p.service import solving, sweeping

_SWEEP_POINTS = 11


def solve(options: Namespace) -> int:
    scenario = _scenario(options)
    with working() as progress:
        plan = solving.solve(
            scenario,
            options.strategy,
            options.method,
            time_limit_s=options.time_limit,
            gap_percent=options.gap,
            on_progress=progress.of_plan,
            cancel=progress.cancel,
            remedies=True,
            effort=_effort(options),
        )
    if options.json:
        show_json(to_dict(plan))
    else:
        show(plan_text.describe(plan))
    if plan.found:
        _export(plan, options)
    _offer_more([plan], options)
    return 0 if plan.found else 1


def _export(plan: Plan, options: Namespace) -> None:
    if options.csv:
        tables.export_csv(plan, options.csv)
    if options.oem:
        ccsds.export_oem(plan, options.oem, version=options.oem_version)
    if options.opm:
        ccsds.export_opm(plan, options.opm)
    for note in ccsds.frame_text(plan.scenario) if options.oem or options.opm else ():
        warn(note)


def compare(options: Namespace) -> int:
    scenario = _scenario(options)
    with working() as progress:
        by_strategy = solving.compare(
            scenario,
            method=options.method,
            time_limit_s=options.time_limit,
            gap_percent=options.gap,
            on_progress=progress.of_plan,
            cancel=progress.cancel,
            effort=_effort(options),
        )
    plans = list(by_strategy.values())
    if options.json:
        show_json({strategy: to_dict(plan) for strategy, plan in by_strategy.items()})
    else:
        show(plan_text.describe_comparison(plans))
    if options.csv:
        write_csv(tables.comparison_table(plans), options.csv)
    _offer_more(plans, options)
    return 0 if any(plan.found for plan in plans) else 1


def sweep(options: Namespace) -> int:
    scenario = _scenario(options)
    strategies = list(dict.fromkeys(options.strategy or strategies_for(scenario)))
    values = options.values or _sweep_range(scenario, options)
    if options.workers is not None and not 1 <= options.workers <= 64:
        raise InputError(f"--workers must be between 1 and 64, not {options.workers}")
    finished: list[SweepPoint] = []
    with working() as progress:

        def count(point: SweepPoint) -> None:
            finished.append(point)
            progress.say(f"{len(finished)} of {len(values) * len(strategies)} points")

        points = sweeping.sweep(
            scenario,
            options.parameter,
            values,
            strategies,
            time_limit_s=options.time_limit,
            workers=options.workers,
            on_point=count,
            cancel=progress.cancel,
            effort=_effort(options),
        )
    table = tables.sweep_table(points)
    if options.json:
        show_json([dict(zip(table[0], row, strict=True)) for row in table[1:]])
    elif points:
        show(plan_text.describe_sweep(points))
    if options.csv and points:
        write_csv(table, options.csv)
    _offer_more([each.plan for each in points], options)
    return 0 if any(point.plan.found for point in points) else 1


def examples(options: Namespace) -> int:
    names = scenario_json.examples()
    if options.name is None:
        width = max(map(len, names))
        show(
            "\n".join(f"{name:<{width}}  {words.mission_text(scenario_json.example(name))}" for name in names)
        )
    elif options.name.lower() in names:
        show_file(scenario_json.dumps(scenario_json.example(options.name.lower())))
    else:
        raise InputError(f"there is no example {options.name!r}; the examples are {', '.join(names)}")
    return 0


def _effort(options: Namespace) -> float | None:
    return USUAL_EFFORT if options.effort is None and options.time_limit is None else options.effort


def _offer_more(plans: list[Plan], options: Namespace) -> None:
    if (stopped := [each for each in plans if each.out_of_effort]) and (effort := _effort(options)):
        gaps = [each.gap_percent for each in stopped if each.gap_percent is not None]
        which = "The search" if len(plans) == 1 else f"{len(stopped)} of {len(plans)} searches"
        left = f", within {max(gaps):.2f}% of the bound" if len(gaps) == len(stopped) else ""
        more = f"To go on, add --effort {effort * MORE_EFFORT:g}."
        warn(f"{which} stopped at an effort of {effort:g}{left}. {more}")


def _scenario(options: Namespace) -> Scenario:
    scenario, source = scenario_json.load(options.file), Path(options.file)
    if options.csv and source.exists() and Path(options.csv).exists() and source.samefile(options.csv):
        raise InputError(f"--csv {options.csv} would overwrite the scenario; choose another name")
    return overridden(scenario, options)


def _sweep_range(scenario: Scenario, options: Namespace) -> list[float]:
    first, last = usual_range(scenario, options.parameter)
    first, last = (
        usual if given is None else given for usual, given in ((first, options.first), (last, options.last))
    )
    return spaced_values(
        options.parameter, first, last, _SWEEP_POINTS if options.points is None else options.points
    )
