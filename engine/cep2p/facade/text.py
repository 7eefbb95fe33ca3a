"""Plans in words and rows."""

from cep2p.formats import words
from cep2p.formats.names import shared_prefix, short_names
from cep2p.formats.notation import Notation
from cep2p.formats.plan_text import comparison_headings, comparison_row
from cep2p.formats.trains import thrust_lines
from cep2p.formats.words import amount, counted, listed, plan_name, slot_name

__all__ = [
    "Notation",
    "amount",
    "comparison_headings",
    "comparison_row",
    "counted",
    "listed",
    "plan_name",
    "shared_prefix",
    "short_names",
    "slot_name",
    "thrust_lines",
    "words",
]
