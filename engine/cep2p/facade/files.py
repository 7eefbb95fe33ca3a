"""Reading, importing and exporting."""

from cep2p.formats import ccsds, scenario_json, tables
from cep2p.formats.files import decode, read_bytes, write_atomically, write_failure
from cep2p.formats.scenario_json import PAPER_EXAMPLES, example, examples
from cep2p.formats.spreadsheet import delimited, unguarded, write_csv
from cep2p.formats.tables import FLEET_COLUMNS, flag_cells, flags_in_use, value_of
from cep2p.importing.colocation import spread
from cep2p.importing.merging import Matcher
from cep2p.importing.orbits.rings import Survey
from cep2p.importing.placing import longitude_notes, phase_of_row
from cep2p.importing.reading import Source, read_source, sheets_of, title_of
from cep2p.importing.shapes import with_shapes
from cep2p.importing.sources import ASSUMED_BODY, DEFAULT_PERIODS, Choices, build, with_table
from cep2p.importing.tables.columns import answer
from cep2p.importing.tables.fleet import Fleet, completed, is_fleet, read_fleet
from cep2p.importing.tables.grids import text_readings
from cep2p.importing.tables.numbers import parse_number
from cep2p.importing.tables.rows import quantity
from cep2p.importing.unknowns import with_unknowns

__all__ = [
    "ASSUMED_BODY",
    "DEFAULT_PERIODS",
    "FLEET_COLUMNS",
    "PAPER_EXAMPLES",
    "Choices",
    "Fleet",
    "Matcher",
    "Source",
    "Survey",
    "answer",
    "build",
    "ccsds",
    "completed",
    "decode",
    "delimited",
    "example",
    "examples",
    "flag_cells",
    "flags_in_use",
    "is_fleet",
    "longitude_notes",
    "parse_number",
    "phase_of_row",
    "quantity",
    "read_bytes",
    "read_fleet",
    "read_source",
    "scenario_json",
    "sheets_of",
    "spread",
    "tables",
    "text_readings",
    "title_of",
    "unguarded",
    "value_of",
    "with_shapes",
    "with_table",
    "with_unknowns",
    "write_atomically",
    "write_csv",
    "write_failure",
]
