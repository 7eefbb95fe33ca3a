"""Which records are one satellite twice, and a distinct name for each that is not."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import timedelta

import numpy as np

from cep2p.formats.words import counted, listed
from cep2p.importing.orbits.elements import Elements

# Catalogues keep these numbers for objects that have none yet.
_PLACEHOLDER = re.compile(r"0|9\d{4}|9{6,}")
_DESIGNATOR = re.compile(r"\d{4}-\d{3}[A-Z]{1,3}")
# How far two element sets for one satellite can disagree: this, and so much for each day between them.
_SAME_KM, _SAME_KM_PER_DAY = 0.1, 50.0
# No satellite is in two places this far apart within this time, whatever its records are called.
_APART_KM, _AT_ONCE = 50.0, timedelta(hours=1)


def distinct(objects: Sequence[Elements]) -> tuple[dict[str, Elements], list[str]]:
    """The newest record of each satellite, by a name that no other has, and notes on the repeats."""
    sharing: dict[tuple[str, ...], list[Elements]] = defaultdict(list)
    for each in objects:
        sharing[_identity(each)].append(each)
    satellites = {
        id(records[0]): records for group in sharing.values() for records in _satellites(group[::-1])
    }
    kept = [each for each in objects if id(each) in satellites]
    named, notes = dict(zip(_names(kept), kept, strict=True)), []
    for name, each in named.items():
        if older := satellites[id(each)][1:]:
            notes.append(
                f"Repeated: {name} is given {counted(len(older) + 1, 'time')}. "
                f"Kept the newest ({each.place}) and not {listed([other.place for other in older])}."
            )
    return named, notes


def _is_identified(record: Elements) -> bool:
    if record.catalogue:
        return not _PLACEHOLDER.fullmatch(record.catalogue)
    return bool(_DESIGNATOR.fullmatch(record.designator))


def _identity(record: Elements) -> tuple[str, ...]:
    """Only records that agree in this can be one satellite."""
    if _is_identified(record):
        return (record.catalogue or record.designator,)
    return record.catalogue, record.designator, record.name


def _satellites(group: list[Elements]) -> list[list[Elements]]:
    """Each satellite's records, newest first. A real number and a name together vouch for a satellite
    that has maneuvered between its records; otherwise the orbits must agree."""
    if len(group) == 1:
        return [group]
    group = sorted(group, key=lambda each: each.epoch, reverse=True)
    newest = group[0]
    places = np.array([each.state(newest.epoch)[:3] for each in group])
    ages = np.array([(newest.epoch - each.epoch) / timedelta(1) for each in group])
    elsewhere = np.linalg.norm(places - places[0], axis=1) > _APART_KM
    is_operators = newest.model.is_mean  # whose names are their own, where a catalogue's may be stand-ins
    vouched = (_is_identified(newest) or is_operators) and not any(
        far and each.name == newest.name and newest.epoch - each.epoch < _AT_ONCE
        for each, far in zip(group, elsewhere, strict=True)
    )
    found: list[list[Elements]] = []
    by_name: dict[str, list[Elements]] = {}
    firsts = np.empty((4, len(group)))  # the position and age of each satellite found
    for each, place, age in zip(group, places, ages, strict=True):
        records = by_name.get(each.name) if vouched else None
        if records is None:
            offset = firsts[:3, : len(found)] - place[:, None]
            allowed = _SAME_KM + _SAME_KM_PER_DAY * (age - firsts[3, : len(found)])
            near = np.flatnonzero(np.einsum("ij,ij->j", offset, offset) <= allowed**2)
            if not len(near):
                firsts[:, len(found)] = *place, age
                found.append([])
            records = by_name[each.name] = found[near[0] if len(near) else -1]
        records.append(each)
    return found


def _names(records: list[Elements]) -> list[str]:
    """Namesakes gain their catalogue number, or failing that their designator, or failing that a count."""
    uses = Counter(each.name for each in records)
    tagged = Counter((each.name, tag) for each in records for tag in {each.catalogue, each.designator})
    taken, counts, names = set(uses), Counter[str](), []
    for each in records:
        name = each.name
        tags = [tag for tag in (each.catalogue, each.designator) if tag and tagged[name, tag] == 1]
        while uses[each.name] > 1 and name in taken:
            counts[each.name] += 1
            name = f"{each.name} ({tags.pop(0)[:20] if tags else counts[each.name]})"
        taken.add(name)
        names.append(name)
    return names
