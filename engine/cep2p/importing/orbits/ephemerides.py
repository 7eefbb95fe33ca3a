"""From the states in OEMs and OPMs to one mean orbit for each satellite."""

import contextlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from cep2p.formats.files import located
from cep2p.formats.scenario_json import ring_from
from cep2p.formats.words import listed
from cep2p.importing.orbits.elements import Catalogue, Elements, Floats, epoch_from, tidy
from cep2p.importing.orbits.mean import (
    EARTH,
    ROUND_EARTH,
    MeanOrbit,
    averaged,
    check_orbit,
    shape,
    to_teme,
    to_utc,
)
from cep2p.importing.orbits.states import STATE_KEYS, Messages, Segment
from cep2p.model.errors import InputError, quoted
from cep2p.model.scenario import Scenario

_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][+-]?\d{1,2})?)\s*(?:\[\s*(\S*)\s*\])?", re.ASCII)
_UNITS = ({"km": 1.0, "m": 1e-3}, {"km/s": 1.0, "m/s": 1e-3})
_STATES_COMPARED = 12
# Without J2 the osculating elements are steady and the mean ones are not. With it, the reverse. So the
# first must be this many times the steadier for an ephemeris to be taken as two-body.
_STEADIER = 5
# Two burns at one instant are written this far apart, around it.
_BEFORE_A_BURN = timedelta(milliseconds=1)


class _State(NamedTuple):
    moment: datetime
    segment: int
    numbers: Floats


@dataclass
class _Track:
    """One satellite's states in one file, in the file's order."""

    name: str
    identity: str
    file: str
    is_ephemeris: bool
    segments: list[Segment] = field(default_factory=list)
    states: list[_State] = field(default_factory=list)


def read_states(files: Mapping[str, Messages], epoch: datetime | None) -> Catalogue:
    """Each ephemeris is taken at `epoch` or, without one, at the first time that all of them cover."""
    catalogue, tracks = Catalogue(ring=_exported_ring(files, epoch)), []
    for file, messages in files.items():
        for track in _tracks(file, messages):
            with catalogue.record(track.name, file or "its first state"):
                _parse(track)
                tracks.append(track)
    followed = {each.name for each in tracks if each.is_ephemeris}
    if spare := [each.file for each in tracks if not each.is_ephemeris and each.name in followed]:
        catalogue.notes.append(
            f"Not needed, since there is an ephemeris of the same name: {listed(spare, 3)}."
        )
    tracks = [each for each in tracks if each.is_ephemeris or each.name not in followed]
    if not tracks:
        return catalogue
    if catalogue.ring:
        epoch = catalogue.ring.start - _BEFORE_A_BURN
    epoch = epoch or max(min(state.moment for state in each.states) for each in tracks)
    round_earth, unburned = [], []
    for each in tracks:
        with catalogue.record(each.name, each.file or "its first state"):
            orbit = _orbit(each, epoch)
            number = each.identity.lstrip("0") if re.fullmatch(r"[0-9]{1,9}", each.identity) else ""
            designator = "" if number else each.identity
            place = each.file or f"{orbit.epoch:%Y-%m-%d %H:%M}"
            catalogue.objects.append(Elements(each.name, number, designator, place, orbit.epoch, orbit))
            round_earth += [each.name] * (orbit.earth == ROUND_EARTH)
            unburned += [each.name] * ("MAN_EPOCH_IGNITION" in each.segments[0].keys)
    if len(round_earth) < len(catalogue.objects):
        catalogue.notes.append("The states were converted to mean elements under J2.")
    if round_earth:
        catalogue.notes.append(
            f"Ephemerides that show no J2 were taken as they stand: {listed(round_earth, 3)}."
        )
    if unburned:
        catalogue.notes.append(f"The maneuvers listed for {listed(unburned, 3)} were not applied.")
    return catalogue


def _exported_ring(files: Mapping[str, Messages], epoch: datetime | None) -> Scenario | None:
    """The ring that all the ephemerides name, if they are to be taken at its own epoch."""
    named = {each.ring for each in files.values() if each.is_ephemeris}
    with contextlib.suppress(InputError):
        if len(named) == 1 and epoch in (None, (ring := ring_from(named.pop())).start):
            return ring
    return None


def _tracks(file: str, messages: Messages) -> list[_Track]:
    tracks: dict[object, _Track] = {}
    for number, segment in enumerate(messages.segments):
        identity = tidy(segment.keys.get("OBJECT_ID"))
        name = tidy(segment.keys.get("OBJECT_NAME")) or identity or tidy(file) or "a satellite"
        key = (name, identity) if messages.is_ephemeris else number
        tracks.setdefault(key, _Track(name, identity, file, messages.is_ephemeris)).segments.append(segment)
    return list(tracks.values())


def _parse(track: _Track) -> None:
    for number, (keys, states) in enumerate((each.keys, each.states) for each in track.segments):
        for key in ("REF_FRAME", "TIME_SYSTEM"):
            if not keys.get(key):
                raise InputError(f"{key} is missing")
        if (centre := keys.get("CENTER_NAME") or "EARTH").upper() != "EARTH":
            raise InputError(f"CENTER_NAME is {quoted(centre)}; only orbits of the Earth can be read")
        for words in states:
            if len(words) not in (7, 10):  # the last three are accelerations
                raise InputError(f"the line {quoted(' '.join(words))} is not an epoch and six numbers")
            moment = to_utc(epoch_from("EPOCH", words[0]), keys["TIME_SYSTEM"])
            numbers = [_number(key, text) for key, text in zip(STATE_KEYS[1:], words[1:], strict=False)]
            track.states.append(_State(moment, number, np.array(numbers)))
    if not track.states:
        raise InputError("it has no states")


def _number(key: str, text: str) -> float:
    if not (found := _NUMBER.fullmatch(text)):
        raise InputError(f"{key} is {quoted(text)}, which is not a number" if text else f"{key} is missing")
    units = _UNITS[key.endswith("DOT")]
    if found[2] and found[2].lower() not in units:
        raise InputError(f"{key} is in {quoted(found[2])}; use {' or '.join(units)}")
    return float(found[1].lower().replace("d", "e")) * (units[found[2].lower()] if found[2] else 1)


def _orbit(track: _Track, epoch: datetime) -> MeanOrbit:
    """From the last state up to the epoch. At a burn there are two, and the first is the one before it."""
    earlier = [each for each in track.states if each.moment <= epoch]
    chosen = max(earlier, key=lambda x: x.moment) if earlier else min(track.states, key=lambda x: x.moment)
    keys = track.segments[chosen.segment].keys
    arc = [each for each in track.states if each.segment == chosen.segment]
    near = sorted(arc, key=lambda each: abs(each.moment - chosen.moment))[:_STATES_COMPARED]
    fixed = keys.get("REF_FRAME_EPOCH")
    frame_epoch = epoch_from("REF_FRAME_EPOCH", fixed) if fixed else None
    true = np.array([to_teme(x.numbers, keys["REF_FRAME"], x.moment, frame_epoch) for x in near])
    for state, each in zip(true, near, strict=True):
        with located(f"at {each.moment:%Y-%m-%d %H:%M:%S}"):
            check_orbit(state)
    means = averaged(true)
    if _STEADIER * _unsteadiness(true) < _unsteadiness(means):
        return MeanOrbit(chosen.moment, true[0], ROUND_EARTH)
    return MeanOrbit(chosen.moment, means[0], EARTH)


def _unsteadiness(states: Floats) -> float:
    """How far the size and the shape of the orbit vary from state to state, as a share of its size."""
    axis_km, eccentricity = shape(states)
    return float(np.ptp(axis_km) / axis_km[0] + np.ptp(eccentricity, axis=1).sum())
