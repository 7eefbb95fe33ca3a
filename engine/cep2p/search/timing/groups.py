"""Groups as arrays. A *group* is one satellite, its *hub*, and the *partners* that it exchanges fuel with."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Flags, Ints
from cep2p.search.timing.ring import Ring

# What the hub does. In every form but `hosts` it visits its partners in their own slots, in order.
#   gives     It is a donor or a tanker, and fills receivers.
#   collects  It is a receiver, and takes from donors.
#   relays    It has just been filled by a tanker, and passes fuel on to any number of receivers, or to none.
#   fetches   The same, but it first goes to a parked tanker itself.
#   hosts     It stays put, and its partners come to it. They are then called its *guests*.
Form = Literal["gives", "collects", "relays", "fetches", "hosts"]


class Group(NamedTuple):
    """One of `Groups`, with the start of each of its exchanges and its fuel, which is inf if it fails."""

    form: Form
    hub: int
    partners: tuple[int, ...]
    ends: tuple[int, ...]
    tanker: int
    ready: float
    times: tuple[float, ...] = ()
    fuel: float = 0.0

    @property
    def movers(self) -> tuple[int, ...]:
        """Those whose final slots are the `ends`."""
        return self.partners if self.form == "hosts" else (self.hub,)


class Groups(NamedTuple):
    """Groups of one form and one size, whose hubs are all donors, all receivers or all tankers if they give
    or host. The first axis of each array is the group."""

    form: Form
    hub: Ints
    partners: Ints  # [group, partner]
    ends: Ints  # [group, mover]: the final slot of the hub or, if it hosts, of each guest
    tanker: Ints  # that fills the hub, or `NO_TANKER`
    ready: Floats  # when the hub may set out
    origin: Ints  # the slot from which it does

    @classmethod
    def of(cls, ring: Ring, alike: Sequence[Group]) -> "Groups":
        hub = np.array([each.hub for each in alike])
        return cls(
            alike[0].form,
            hub,
            np.array([each.partners for each in alike], np.intp),
            np.array([each.ends for each in alike]),
            np.array([each.tanker for each in alike]),
            np.array([each.ready for each in alike]),
            ring.problem.home[hub],
        )

    def one_by_one(self) -> list[Group]:
        """Without times or fuel."""
        fields = (each.tolist() for each in (self.hub, self.partners, self.ends, self.tanker, self.ready))
        return [
            Group(self.form, hub, tuple(partners), tuple(ends), tanker, ready)
            for hub, partners, ends, tanker, ready in zip(*fields, strict=True)
        ]

    @property
    def size(self) -> int:
        return len(self.hub)

    @property
    def exchanges(self) -> int:
        """How many each one has times for. A hub that fetches has one with its tanker first."""
        return self.partners.shape[1] + (1 if self.form == "fetches" else 0)

    def have_donor_hubs(self, ring: Ring) -> bool:
        return bool((self.hub < len(ring.donors)).all())

    def take(self, index: Ints | Flags | slice) -> "Groups":
        form, *arrays = self
        return Groups._make([form, *(np.asarray(each)[index] for each in arrays)])

    def path(self, ring: Ring) -> Ints:
        """[group, place]: the slots through which a hub that travels goes."""
        to_tanker = [ring.problem.home[self.tanker]] if self.form == "fetches" else []
        return np.column_stack([self.origin, *to_tanker, self.partners, self.ends])

    def spare_kg(self, ring: Ring) -> Floats:
        """What all its members have above their minimums. A tanker must give what it burns beyond this."""
        hub_kg = (ring.bodies.start_kg - ring.bodies.least_kg)[self.hub]
        return hub_kg + ring.spare_kg[self.partners].sum(axis=1)


def in_batches(ring: Ring, groups: Sequence[Group]) -> list[tuple[Ints, Groups]]:
    """Those that are alike together, with their places in the list."""
    places: dict[tuple[Form, int, str], list[int]] = {}
    for place, each in enumerate(groups):
        likeness = each.form, len(each.partners), ring.problem.fleet[each.hub].role
        places.setdefault(likeness, []).append(place)
    return [(np.array(some), Groups.of(ring, [groups[each] for each in some])) for some in places.values()]
