"""East and west, as people write them: in a cell, in a heading, or in a column of their own."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Literal

from cep2p.importing.tables.grids import Cell
from cep2p.model.errors import InputError, quoted

Side = Literal["east", "west", "either"]

_WORDS: dict[Side, str] = {
    "east": "e east eastern est este leste ost osten ostlich ol oost øst вд восток 東経 东经 elon elong",
    "west": "w west western westen westlich wl ouest oeste ovest vest vast зд запад 西経 西经 wlon wlong",
    "either": "o",
}
_SIDES = {word: side for side, words in _WORDS.items() for word in words.split()}
_SIDE_HEADING = re.compile(
    r"(lon[a-z]*)?(e(ast)?(or)?w(est)?|w(est)?(or)?e(ast)?|o(st)?w(est)?|e(st)?o(uest)?|hemi(sphere)?"
    r"|dir(ection)?|richtung|sens)"
)
_DEGREES = r"(?:°|\bdeg(?:ree)?s?\.?|(?<=\d)deg(?:ree)?s?\.?)"
_SIXTIETHS = r"(\d\d?(?:[.,]\d+)?)"
_MINUTES = re.compile(
    rf"""([+-]?)(\d+) ?[°d: ] ?{_SIXTIETHS}(?: ?['m]|(?: ?['m:] ?| ){_SIXTIETHS} ?["'s]*)?"""
)


def side_of(text: str) -> Side | None:
    """The side that this one word or letter names."""
    if re.search(r"\d", text):
        return None
    plain = unicodedata.normalize("NFKD", text.replace("º", "°")).casefold()
    return _SIDES.get(re.sub(r"^deg(ree)?s?", "", "".join(filter(str.isalpha, plain))))


def split_side(text: str) -> tuple[str, Side | None]:
    """A cell without the side written before or after its number, and that side."""
    match = re.fullmatch(r"(\D*?)([+\-−]?[.,]?\d(?:.*\d)?[\s°º'\"′″’”]*)(\D*)", text.strip(), re.DOTALL)
    if match and (side := side_of(match[3])):
        return match[1] + match[2], side
    if match and (side := side_of(match[1])):
        return match[2] + match[3], side
    return text, None


def sexagesimal(text: str) -> float | None:
    """Degrees from the likes of 19°12′30″; None if the text is not of that form."""
    match = _MINUTES.fullmatch(text.strip().translate(str.maketrans("º′’″”−", "°''\"\"-")))
    if not match:
        return None
    degrees, minutes, seconds = (float(each.replace(",", ".")) for each in match.groups("0")[1:])
    if max(minutes, seconds) >= 60:
        raise InputError(f"{quoted(text)} has 60 or more minutes or seconds")
    return (-1 if match[1] == "-" else 1) * round(degrees + minutes / 60 + seconds / 3600, 10)


def heading_side(text: str) -> tuple[str, Side | None]:
    """A heading, in lower case, without its words for east and west; and the side that it counts towards.

    One that names both sides, as "E/W" does, counts towards neither unless it gives one a sign.
    """
    positive, named = set[Side](), set[Side]()
    plus, minus = r"\+(?:ve)?|\bpos(?:itive)?\b", r"[−–](?:ve)?|-(?:ve)?(?![a-z]{2})|\bneg(?:ative)?\b"

    def signed(match: re.Match[str]) -> str:
        side, sign = side_of(match["word"]), match["sign"]
        if side is None:
            return match[0]
        opposite: Side = "west" if side == "east" else "east" if side == "west" else side
        positive.add(side if re.fullmatch(plus, sign) else opposite)
        return " "

    def plain(match: re.Match[str]) -> str:
        if side := side_of(match[0]):
            named.add(side)
        return " " if side else match[0]

    link, word = r"\s*(?:=|:|is|for|to(?: the)?)?\s*", r"(?<![^\W\d_])°?(?P<word>[^\W\d_]+)(?![^\W\d_])"
    for pattern in (
        rf"(?:^|(?<=[(\[,;]))\s*(?P<sign>{plus}|{minus}){link}{word}",
        rf"{word}{link}(?P<sign>{plus}|{minus})(?=\s*(?:$|[)\],;/]))",
        rf"(?P<sign>{plus}|\bneg(?:ative)?\b){link}{word}",
    ):
        text = re.sub(pattern, signed, text)
    text = re.sub(rf"(?:{_DEGREES}\s*)?[^\W\d_]+", plain, re.sub(r"\b(e|w) ?or ?(e|w)\b|\bew\b", "e/w", text))
    if positive or named:  # clear away ranges such as 0-360, and the punctuation that is left over
        text = re.sub(r"[-+−±]?\d+°? ?(?:to|\.\.+|[-–]) ?\+?\d+°?|[,;/+°]|\bor\b", " ", text)
        text = re.sub(r"[(\[][\s.-]*[)\]]", "", text).strip(" _-.")
    sides = positive or named
    return text, sides.pop() if len(sides) == 1 else "either" if positive else None


def holds_sides(cells: Sequence[Cell]) -> bool:
    """Whether most of what a column holds is words for east and west."""
    return 2 * len(_sides_in(cells)) > sum(cell != "" for cell in cells)


def gives_sides(title: str, cells: Sequence[Cell], longitudes: Sequence[Cell], *, beside: bool) -> bool:
    """Whether a column says on which side each longitude is, judged by its heading and what it holds."""
    sides, letters = set(_sides_in(cells)), "".join(filter(str.isalpha, title.casefold()))
    if not sides or _SIDE_HEADING.fullmatch(letters):
        return bool(sides)
    if beside and letters in ("", "unnamed"):
        return "west" in sides or holds_sides(cells)
    # Under another heading, such as "Region", the words count only if the longitudes carry no sign.
    signed = any(re.match(r"[-−] ?\d", text) or split_side(text)[1] for text in map(str, longitudes))
    return not signed and holds_sides(cells) and ("west" in sides or {"east", "either"} <= sides)


def _sides_in(cells: Sequence[Cell]) -> list[Side]:
    return [side for cell in cells if isinstance(cell, str) and (side := side_of(cell))]


def eastward(degrees: float, side: Side | None, written: str) -> float:
    """Degrees east, from degrees towards a side that was written with them."""
    if side == "either":
        raise InputError(
            f"{quoted(written)} could be east (Ost) or west (ouest, oeste); write E or W in place of O"
        )
    if side == "west" and degrees < 0:
        raise InputError(f"{quoted(written)} has both a minus sign and a W; keep one of the two")
    return -degrees if side == "west" else degrees
