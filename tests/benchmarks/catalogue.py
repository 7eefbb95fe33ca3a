"""Listing the planes of a whole catalogue, against the sgp4 library reading and propagating it alone."""

import json
import random
import sys
import tempfile
import time
from pathlib import Path

from sgp4.api import Satrec
from sgp4.io import verify_checksum

from cep2p.importing.reading import read_source

sys.path.insert(0, str(Path(__file__).parents[1]))
from support.elements import as_csv, as_kvn, as_tle, as_xml, record, shell

SHELLS = ((53.05, 15.06), (53.2, 15.09), (53.16, 15.3), (43, 15.02), (70, 14.9), (97.6, 15.0))


def catalogue():
    """Six shells of 72 planes of 25, and 4,200 objects at random."""
    draw = random.Random(0)
    records = [each for seed, kind in enumerate(SHELLS) for each in shell(seed, 72, 25, 5, *kind, 0.4)]
    for number in range(4200):
        orbit = draw.uniform(11, 15.5), draw.uniform(0, 110), draw.uniform(0, 360), draw.uniform(0, 360)
        records.append(record(0, f"DEBRIS {number}", *orbit))
    return [{**each, "NORAD_CAT_ID": number} for number, each in enumerate(records, 1)]


def main():
    records = catalogue()
    lines, started = as_tle(records).splitlines(), time.perf_counter()
    for first, second in zip(lines[1::3], lines[2::3], strict=True):
        verify_checksum(first, second)
        Satrec.twoline2rv(first, second).sgp4_tsince(0)
    peer = time.perf_counter() - started
    print(f"The peer takes {peer:.2f} s.\n\n| Format | Planes found of 432 | Time (s) | Time ÷ peer |")
    print("| --- | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "catalogue")
        for name, form in {
            "TLE": as_tle,
            "JSON": json.dumps,
            "CSV": as_csv,
            "XML": as_xml,
            "KVN": as_kvn,
        }.items():
            path.write_text(form(records))
            started = time.perf_counter()
            planes = sum(len(ring.phases_deg) >= 25 for ring in read_source(path).rings)
            took = time.perf_counter() - started
            print(f"| {name} | {planes} | {took:.1f} | {took / peer:.0f} |")


if __name__ == "__main__":
    main()
