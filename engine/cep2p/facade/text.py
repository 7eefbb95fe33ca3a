"""Plans in words and rows."""

from cep2p.formats import words
from cep2p.formats.notation import Notation
from cep2p.formats.plan_text import COMPARISON_HEADINGS, comparison_row
from cep2p.formats.words import amount, counted, listed, plan_name, slot_name

__all__ = [
    "COMPARISON_HEADINGS",
    "Notation",
    "amount",
    "comparison_row",
    "counted",
    "listed",
    "plan_name",
    "slot_name",
    "words",
]
