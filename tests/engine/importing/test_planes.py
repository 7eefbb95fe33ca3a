import random

import pytest

import cep2p
from cep2p.importing.reading import read_source
from support.elements import as_tle, record, shell

# Planes, satellites in each, degrees between planes, inclination, mean motion, spread of nodes and of tilts
SHELLS = {
    "globalstar": (8, 3, 45, 52.0, 12.62, 7),
    "glonass": (3, 9, 120, 64.8, 2.131, 4, 1.5),
    "galileo": (3, 10, 120, 56.0, 1.7047, 1.2, 1.5),
    "gps": (6, 5, 60, 55.0, 2.0056, 18, 3.5),
    "iridium": (6, 11, 31.6, 86.4, 14.34, 0.5),
    "oneweb": (12, 49, 15.2, 87.9, 13.15, 0.6),
    "starlink": (72, 22, 5, 53.05, 15.064, 1),
    "starlink 7 km lower": (72, 22, 5, 53.22, 15.088, 0.2),
    "two close planes": (2, 20, 5, 70.0, 14.98, 0.5),
    "thin close planes": (72, 3, 5, 43.0, 15.02, 0.3),
    "retrograde": (6, 8, 60, 142.0, 13.7, 6),
}


def planes_in(names):
    planes = {}
    for name in names:
        planes.setdefault(name.split()[0], set()).add(name)
    return {frozenset(each) for each in planes.values()}


def rings_of(path, **options):
    return {frozenset(ring.phases_deg) for ring in read_source(path, **options).rings}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", SHELLS)
def test_planes_come_out_whole(saved, name, seed):
    records = shell(seed, *SHELLS[name])
    assert rings_of(saved(as_tle(records))) == planes_in(each["OBJECT_NAME"] for each in records)


def test_a_whole_catalogue_goes_in_and_a_plan_comes_out(saved, tmp_path):
    records = [each for seed, kind in enumerate(SHELLS.values()) for each in shell(seed, *kind)]
    expected, draw = planes_in(each["OBJECT_NAME"] for each in records), random.Random(1)
    for number in range(1500):
        orbit = draw.uniform(11, 15.3), draw.uniform(20, 110), draw.uniform(0, 360), draw.uniform(0, 360)
        records.append(record(0, f"DEBRIS {number}", *orbit))
    path = saved(as_tle({**each, "NORAD_CAT_ID": number} for number, each in enumerate(records, 1)))
    found = read_source(path)
    rings = [frozenset(name for name in ring.phases_deg if "DEBRIS" not in name) for ring in found.rings]
    assert set(rings) - {frozenset()} == expected
    assert sum(len(ring.phases_deg) for ring in found.rings) + len(found.left_out) == len(records)

    number = 1 + next(i for i, ring in enumerate(rings) if "86.4-0 0" in ring)
    result = cep2p.import_fleet(path, plane=number, fleet=saved("Name,Fuel\n86.4-0 3,8\n", "fuel.csv"))
    assert f"Left out: {len(found.alone):,} objects that are in no ring" in " ".join(result.notes)
    assert len(cep2p.export_oem(cep2p.solve(result.scenario), tmp_path)) == 11


def test_a_stray_between_tight_planes_joins_none(saved):
    records = shell(0, *SHELLS["iridium"])
    stray = {**records[0], "OBJECT_NAME": "STRAY", "NORAD_CAT_ID": 999}
    stray["RA_OF_ASC_NODE"] += 6
    found = read_source(saved(as_tle([*records, stray])))
    assert ([len(ring.phases_deg) for ring in found.rings], found.alone) == ([11] * 6, {"STRAY"})


def test_a_given_tolerance_overrides(saved):
    path = saved(as_tle(shell(0, *SHELLS["two close planes"])))
    assert [len(each) for each in rings_of(path, tolerance_deg=8)] == [40]
    assert len(rings_of(path, tolerance_deg=0.05)) > 2
