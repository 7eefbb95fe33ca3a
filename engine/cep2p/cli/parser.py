"""The command line's options."""

from argparse import SUPPRESS, ArgumentParser
from importlib import metadata
from typing import get_args

from cep2p.cli import fleets, planning
from cep2p.cli.terminal import showing_log
from cep2p.formats.ccsds import OEM_VERSIONS
from cep2p.model.limits import BODY_RANGES
from cep2p.model.plan import METHODS
from cep2p.model.satellite import RULE_FLAGS
from cep2p.model.scenario import TimeSplit, TransferModel
from cep2p.model.strategies import STRATEGIES
from cep2p.model.sweep import PARAMETER_NAMES

_COMMANDS = {
    "solve": (planning.solve, "find the plan of least fuel"),
    "compare": (planning.compare, "solve under every strategy, side by side"),
    "sweep": (planning.sweep, "fuel against duration, altitude, slots, life or thrust, across cores"),
    "examples": (planning.examples, "list the built-in scenarios, or print one"),
    "import": (fleets.import_, "make a scenario from a fleet table or orbital elements"),
    "planes": (fleets.planes, "list the rings in a file of orbital elements"),
}


def dispatch(arguments: list[str]) -> int:
    options = _make_parser().parse_args(arguments)
    command, _ = _COMMANDS[options.command]
    with showing_log(getattr(options, "verbose", 0)):
        return command(options)


def _make_parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="cep2p",
        description="Plan peer-to-peer refueling of satellites on one circular orbit.",
        epilog="Exit status: 0 with a plan, 1 without one, 2 for bad input.",
    )
    version = f"cep2p {metadata.version('cep2p')}"
    parser.add_argument("--version", action="version", version=version)
    # These abbreviations mean --version, although --verbose begins with them too.
    parser.add_argument("--v", "--ve", "--ver", action="version", version=version, help=SUPPRESS)
    group = parser.add_subparsers(dest="command", required=True)
    solve, compare, sweep, examples, import_, planes = (
        group.add_parser(name, help=text, description=f"{text[0].upper()}{text[1:]}.", allow_abbrev=False)
        for name, (_, text) in _COMMANDS.items()
    )
    for each in (solve, compare, sweep):
        each.add_argument("file", metavar="FILE", help="a scenario file, or the name of an example")
        each.add_argument(
            "--time-limit", type=float, metavar="S", help="seconds for each plan; the best so far is kept"
        )
        each.add_argument(
            "--effort",
            type=float,
            metavar="N",
            help="work for each plan, the same on every run; 1 is about half a minute "
            "(default: 1, or no limit with --time-limit)",
        )
        each.add_argument(
            "--transfer-model", choices=get_args(TransferModel), help="in place of the scenario's"
        )
        each.add_argument("--time-split", choices=get_args(TimeSplit), help="in place of the scenario's")
        each.add_argument("--keep-out-km", type=float, metavar="KM", help="keep satellites this far apart")
        each.add_argument("--duration-periods", type=float, metavar="N", help="in place of the scenario's")
        each.add_argument(
            "--receivers-per-donor", type=int, metavar="N", help="the most that a donor may serve"
        )
        each.add_argument(
            "--donors-per-receiver", type=int, metavar="N", help="the most that may fill a receiver"
        )
        each.add_argument(
            "--phases-are-longitudes",
            action="store_true",
            default=None,
            help="phase 0 is over Greenwich at the epoch",
        )
        each.add_argument("--csv", metavar="PATH", help="also write a CSV file")
    for each in (solve, compare, sweep, import_):
        each.add_argument(
            "--epoch", metavar="TIME", help="when the mission starts, such as 2030-01-31T12:00Z"
        )
        _rule_options(each)
    for each in (solve, compare, sweep, planes):
        each.add_argument("--json", action="store_true", help="print JSON and nothing else")
    for each in (solve, compare):
        each.add_argument(
            "--method", choices=METHODS, default="exact", help="least fuel (default), or the paper's least ΔV"
        )
        each.add_argument(
            "--gap", type=float, default=0.0, metavar="PERCENT", help="stop once proven this close"
        )
    solve.add_argument("--strategy", choices=list(STRATEGIES), help="default: mixed with a tanker, else ce")
    solve.add_argument("--oem", metavar="FOLDER", help="also write a CCSDS ephemeris for each satellite")
    solve.add_argument(
        "--oem-version",
        type=lambda text: text if "." in text else f"{text}.0",
        choices=OEM_VERSIONS,
        default=OEM_VERSIONS[0],
        help=f"default: {OEM_VERSIONS[0]}; GMAT reads only 1.0",
    )
    solve.add_argument("--opm", metavar="FOLDER", help="also write a CCSDS maneuver file for each leg")
    examples.add_argument("name", nargs="?", metavar="NAME", help="print this example as a scenario file")
    _sweep_options(sweep)
    _import_options(import_, planes)
    for each in (parser, solve, compare, sweep, examples, import_, planes):
        each.add_argument(
            "-v",
            "--verbose",
            action="count",
            default=SUPPRESS,  # or a command's default would undo the flag given before the command
            help="log the stages and any traceback to standard error; twice, each step of the search too",
        )
    return parser


def _rule_options(command: ArgumentParser) -> None:
    add = command.add_argument_group(
        "life and rules", "Each rule may be repeated, and adds to the file's."
    ).add_argument
    add("--life-years", type=years, metavar="N", help="plan for so many years of usage, or for the longest")
    for key, text in zip(RULE_FLAGS, ("ends in its own slot", "never moves", "gives nothing"), strict=True):
        add(f"--{key.replace('_', '-')}", action="append", default=[], metavar="NAME", help=f"it {text}")
    for flag, key, text in (("require", "required_pairs", "must"), ("forbid", "forbidden_pairs", "must not")):
        pair = "DONOR", "RECEIVER"
        add(
            f"--{flag}",
            dest=key,
            action="append",
            default=[],
            nargs=2,
            metavar=pair,
            help=f"it {text} serve it",
        )


def years(text: str) -> float | str:
    return text if text == "longest" else float(text)


def _sweep_options(sweep: ArgumentParser) -> None:
    add = sweep.add_argument
    add(
        "--parameter",
        choices=list(PARAMETER_NAMES),
        default="duration_periods",
        help="default: duration_periods",
    )
    add("--from", dest="first", type=float, metavar="X", help="default: somewhat under the scenario's value")
    add("--to", dest="last", type=float, metavar="X", help="default: a few times the scenario's value")
    add("--points", type=int, metavar="N", help="default: 11, evenly spaced; thrusts by equal ratios")
    add("--values", type=float, nargs="+", metavar="X", help="these values, instead of a range")
    add(
        "--strategy",
        choices=list(STRATEGIES),
        action="append",
        help="may be repeated; default: all that the fleet can follow",
    )
    add("--workers", type=int, metavar="N", help="solver processes; default: one per core, up to 8")


def _import_options(import_: ArgumentParser, planes: ArgumentParser) -> None:
    orbits = "orbits as TLE, OMM, OEM, OPM or a Keplerian table, in files, folders or archives"
    import_.add_argument(
        "file",
        nargs="+",
        metavar="FILE",
        help=f"a fleet table as CSV, xlsx, xls or ODS; {orbits}; or, with --fleet, a scenario",
    )
    planes.add_argument("file", nargs="+", metavar="FILE", help=orbits)
    for each in (import_, planes):
        each.add_argument("--encoding", help="of a file in a code page other than Western, such as cp1251")
        each.add_argument(
            "--tolerance-deg",
            type=float,
            metavar="DEG",
            help="how far an orbit may tilt from its ring; default: found from the data",
        )
        each.add_argument(
            "--sheet", metavar="NAME", help="of a workbook, by name or number; default: the active one"
        )
    add = import_.add_argument
    add("-o", "--output", metavar="SCENARIO", help="default: standard output")
    add("--altitude-km", type=float, metavar="KM", help="the orbit of a fleet table")
    add("--duration-periods", type=float, metavar="N", help="default: 20")
    for name in BODY_RANGES:
        add(
            f"--{name.replace('_', '-')}",
            type=float,
            metavar="X",
            help="where the file gives none; marked as assumed",
        )
    add("--space-evenly", action="store_true", help="for a table with no phases")
    add(
        "--slots-between", type=int, default=1, metavar="N", help="empty slots between neighbours; default: 1"
    )
    add("--decimal", choices=("point", "comma"), help="settles numbers such as 1,234")
    add("--plane", type=int, metavar="N", help="which ring of the elements, as `cep2p planes` numbers them")
    add("--fleet", metavar="TABLE", help="masses and fuel, merged by name or catalogue number")
