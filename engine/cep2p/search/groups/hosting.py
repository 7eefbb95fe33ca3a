"""Labelling for groups whose hub stays put, and whose guests come to it.

Each guest flies out and back by itself, so a group's reduced cost is at least a sum:

    Σ over guests of (its least fuel − π_satellite(guest) − π_final(its end)) − the duals of the hub's staying

An *option* is a guest with an end. Each hub's options are sorted by their term, and a label takes them only
in that order, so each set comes once and the next term bounds all that follow.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Flags, Ints
from cep2p.search.groups.labelling import ROUNDING_KG, Beam, Pattern
from cep2p.search.settings.groups import PRICING
from cep2p.search.timing.groups import Groups


class _Options(NamedTuple):
    """[start, rank], or [rank] for one hub"""

    guest: Ints
    end: Ints
    term_kg: Floats
    load_kg: Floats  # the least that it takes from the hub; negative for a donor


class _Labels(NamedTuple):
    start: Ints
    guests: Ints  # [label, guest]
    ends: Ints
    reduced_kg: Floats  # the sum so far
    load_kg: Floats
    last_rank: Ints

    def extended(self, options: _Options, label: Ints, rank: Ints) -> "_Labels":
        start = self.start[label]
        return _Labels(
            start,
            np.column_stack([self.guests[label], options.guest[start, rank]]),
            np.column_stack([self.ends[label], options.end[start, rank]]),
            self.reduced_kg[label] + options.term_kg[start, rank],
            self.load_kg[label] + options.load_kg[start, rank],
            rank,
        )


def hosted_groups(beam: Beam, pattern: Pattern) -> Iterator[Groups]:
    """A batch for each number of guests."""
    ring, count = beam.ring, len(pattern.hub)
    by_hub = [
        _options(beam, pattern, *each) for each in zip(pattern.hub, pattern.may_meet(ring), strict=True)
    ]
    options = _Options._make(map(np.array, zip(*by_hub, strict=True)))
    nobody = np.zeros((count, 0), np.intp)
    labels = _Labels(
        np.arange(count), nobody, nobody, -beam.staying[pattern.hub], np.zeros(count), np.full(count, -1)
    )
    least_load_kg = options.load_kg.min()

    for size in range(1, pattern.most + 1):
        # Each array is [label, rank of the option that extends it].
        hub, term_kg = pattern.hub[labels.start], options.term_kg[labels.start]
        reduced_kg = np.where(_is_open(labels, options), labels.reduced_kg[:, None] + term_kg, np.inf)
        left_kg = (ring.spare_kg[hub] - labels.load_kg)[:, None] - options.load_kg[labels.start]
        if size >= pattern.fewest:
            if_finished = np.where(left_kg >= -ROUNDING_KG, reduced_kg, np.inf)
            finished = labels.extended(options, *beam.best_groups(hub, if_finished, size))
            yield pattern.groups(finished.start, finished.guests, finished.ends)

        more = np.full(left_kg.shape, pattern.most - size)  # guests that may follow
        if least_load_kg > 0:
            more = np.clip(left_kg // least_load_kg, 0, more)
        # The next guest's term is at least this one's. Any after that are taken only if they gain.
        if_continued = reduced_kg + term_kg + np.maximum(more - 1, 0) * np.minimum(term_kg, 0)
        labels = labels.extended(options, *beam.best_labels(hub, np.where(more > 0, if_continued, np.inf)))
        if not len(labels.start):
            return


def _is_open(labels: _Labels, options: _Options) -> Flags:
    """[label, rank]: it comes later than the label's last option, and shares no guest or end with it."""
    is_later = np.arange(options.guest.shape[1]) > labels.last_rank[:, None]
    has_guest = (options.guest[labels.start, :, None] == labels.guests[:, None]).any(axis=2)
    has_end = (options.end[labels.start, :, None] == labels.ends[:, None]).any(axis=2)
    return is_later & ~has_guest & ~has_end


def _options(beam: Beam, pattern: Pattern, hub: int, may_meet: Flags) -> _Options:
    """The best few for one hub. The arrays here are [guest, end]."""
    ring, duals, guest = beam.ring, beam.duals, pattern.pool[:, None]
    end = guest if beam.goes_home else np.delete(np.arange(ring.size), hub)[None]
    body = ring.bodies.take(guest)

    # The square-root rule of `timing/ring.py`, as if the guest kept its starting mass on the way out.
    out = np.sqrt(body.start_kg) * ring.sqrt_phasing[guest, hub]
    back = np.sqrt(body.least_kg) * ring.sqrt_phasing[hub, end]
    time = max(ring.duration - ring.docked - 2 * ring.transfers.overhead, 1e-9)
    turning = body.start_kg * ring.turning[guest, hub] + body.least_kg * ring.turning[hub, end]
    linear_kg = ((out + back) ** 2 / time + turning) / body.exhaust
    # It gets lighter as it burns, but that saves no more than if it burned everything on the way out.
    fuel_kg = -body.start_kg * np.expm1(-linear_kg / body.start_kg)
    load_kg = fuel_kg - ring.spare_kg[guest]

    least_delta_v = ring.sqrt_phasing[guest, hub] ** 2 / ring.duration + ring.turning[guest, hub]
    can_come = least_delta_v <= body.exhaust * np.log(body.start_kg / body.dry_kg)
    is_possible = (
        can_come
        & may_meet[:, None]
        & ring.rules.may_end(guest, end)
        & (load_kg <= max(ring.spare_kg[hub], 0))
    )
    term_kg = np.where(is_possible, fuel_kg - duals.satellite[guest] - duals.final[end], np.inf)

    most = int(np.clip(beam.width // PRICING.labels_an_option, PRICING.fewest_options, PRICING.most_options))
    order = np.argpartition(term_kg, min(most, term_kg.size - 1), axis=None)[: most + 1]
    order = order[np.lexsort((order, term_kg.ravel()[order]))]
    ranked = _Options._make(
        np.broadcast_to(each, term_kg.shape).flat[order] for each in (guest, end, term_kg, load_kg)
    )
    if len(order) > most:  # a group with an option that is left out has at least one more, and maybe others
        best_kg = ranked.term_kg[0]
        others_kg = best_kg + (pattern.most - 2) * min(best_kg, 0)
        beam.floor[hub] = min(beam.floor[hub], ranked.term_kg[most] + others_kg - beam.staying[hub])
    return _Options._make(each[:most] for each in ranked)
