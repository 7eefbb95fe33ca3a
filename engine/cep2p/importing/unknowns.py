"""What stands in for a usage, plane, thrust or rule that a table leaves unknown. None does so in silence."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from cep2p.formats.words import listed
from cep2p.importing.tables.fleet import Fleet
from cep2p.model.satellite import FLAGS, Satellite

_USAGE = "usage_kg_per_year"


def with_unknowns(
    satellites: Sequence[Satellite], table: Fleet, rows: Mapping[int, int], *, planes: bool
) -> tuple[list[Satellite], list[str]]:
    """`rows` gives the table's row by the index of a satellite. `planes` says whether theirs came from it.

    A usage of 0 would be a life without end, so an unknown one is taken as the highest in the fleet.
    """
    fleet, notes = list(satellites), []
    gaps = {index: table.row(number).gaps for index, number in rows.items()}

    def names(indices: Sequence[int]) -> str:
        return listed([f"{fleet[each].name} (row {rows[each]})" for each in indices])

    highest = max((each.usage_kg_per_year for each in fleet if not each.tanker), default=0.0)
    unknown = [
        i for i in rows if _USAGE in gaps[i] and (gaps[i][_USAGE] or (highest and not fleet[i].tanker))
    ]
    if kept := [i for i in unknown if fleet[i].usage_kg_per_year or fleet[i].tanker or not highest]:
        notes.append(f"The table gives no usage for {names(kept)}, so that was left as it was, or as none.")
    if guessed := [i for i in unknown if i not in kept]:
        notes.append(
            f"The usage of {names(guessed)} is unknown. It was assumed to be the fleet's highest, "
            f"{highest:g} kg a year, so as not to overstate the life."
        )
    for i in guessed:
        fleet[i] = replace(fleet[i], usage_kg_per_year=highest, assumed=(*fleet[i].assumed, _USAGE))
    if planes and (flat := [i for i in rows if "plane" in gaps[i]]):
        notes.append(f"No plane is given for {names(flat)}, so the ring's was assumed.")
        for i in (i for i in flat if gaps[i]["plane"]):  # the satellite table exports the ring's as empty
            fleet[i] = replace(fleet[i], assumed=(*fleet[i].assumed, "plane"))
    if unsure := [i for i in rows if "thrust_n" in gaps[i]]:
        notes.append(f"The thrust of {names(unsure)} is unknown, so that was left as it was, or as none.")
    for flag in FLAGS:
        if unsure := [i for i in rows if flag in gaps[i]]:
            notes.append(f"The table leaves {flag} unknown for {names(unsure)}, so it was not set.")
    return fleet, notes
