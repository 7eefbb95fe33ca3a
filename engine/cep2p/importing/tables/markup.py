"""XML as a stream, within limits."""

import io
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import ParseError, iterparse

from cep2p.model.errors import InputError

_DEEPEST = 50  # CCSDS messages and spreadsheets nest about ten deep
_MOST_TAGS = 3_000_000  # twice as many as in a catalogue of 32 MB


def elements(markup: bytes) -> Iterator[Element]:
    """Each element, once it is whole."""
    if markup.count(b"<") > _MOST_TAGS:
        raise InputError(f"the XML is past the limit of {_MOST_TAGS:,} tags")
    depth = 0
    try:
        for event, element in iterparse(io.BytesIO(markup), ("start", "end")):
            depth += 1 if event == "start" else -1
            if depth > _DEEPEST:
                raise InputError(f"the XML is nested more than {_DEEPEST} deep")
            if event == "end":
                yield element
    except (ParseError, DefusedXmlException, LookupError) as error:
        raise InputError(f"not valid XML: {error}") from None


def elements_in(text: str) -> Iterator[Element]:
    """Of text that is already decoded, whatever encoding it declares."""
    return elements(re.sub(r"^\s*<\?xml.*?\?>", "", text).encode(errors="replace"))


def local(tag: str) -> str:
    """Without its namespace."""
    return tag.rpartition("}")[2]
